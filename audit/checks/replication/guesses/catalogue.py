"""All the rules to try on one step."""

import numpy as np

from audit.checks.replication.figures import NAMES, RATES, SETTINGS
from audit.checks.replication.guesses.guess import Guess, Scene, changed, filled
from audit.checks.replication.guesses.misplaced import misplaced, mistimed
from audit.checks.replication.guesses.variants import settings, slips
from audit.demography.cohort import Array

TYPED = Guess("{value} seems to have been typed in", lambda _, value: np.full(1, value), True, 1.5)


def _whole(values: Array, _: float) -> Array:
    return np.asarray(np.sign(values) * np.floor(np.abs(values) + 0.5))


def method_guesses(scene: Scene) -> list[Guess]:
    """Rules that change a setting or a source. The more natural reading comes first, and wins a tie."""
    step = scene.step
    behind = scene.figures.behind(step)
    sources = sorted(behind & scene.figures.held.keys() - set(SETTINGS))
    worked = {step} | behind - scene.figures.held.keys()
    found = [*slips(scene, worked), *settings(scene, worked)]
    for name in sources:
        found += [*misplaced(scene, name), *mistimed(scene, name)]
    for name in (name for name in RATES if name in sources):
        rate = scene.figures[name]
        if name == "survival":
            by_end_age = np.concatenate([rate[..., :1], rate[..., :-1]], axis=-1)
            rate = rate[..., 1:, :] if scene.expected.shape != rate.shape else by_end_age
        says = f"the {NAMES[name]} is {{value}}"
        found.append(Guess(says, changed(step, name, filled), True, 1.0, instead_of=rate))
    return found


def all_guesses(scene: Scene) -> list[Guess]:
    """Those, and the rules that change the result, whatever its sources."""
    step = scene.step
    return [
        *method_guesses(scene),
        Guess("the result is rounded to whole people", changed(step, None, _whole), kind="rounding"),
        Guess("the result is 0", changed(step, None, filled), cost=-0.1),
        *misplaced(scene, None),
        Guess("the result is {value} times the method's", changed(step, None, np.multiply), True, 1.5),
        Guess("the result is the method's plus {value}", changed(step, None, np.add), True, 1.5),
        TYPED,
    ]
