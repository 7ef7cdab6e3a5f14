"""The rules that a step may follow in place of the method. Each is the method with one thing changed."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Literal

import numpy as np

from audit.checks.replication.figures import NAMES, RATES, SETTINGS, Figures
from audit.demography.cohort import Array, by_starting_age, survive
from audit.explain.inference.patches import Mask
from audit.tables.table import AGE, AREA, SEX
from audit.words import listing

Axes = Mapping[str, tuple[str, ...]]
Work = Callable[[Figures, float], Array]

_MOTHERS = {
    "starting": "the women at the start of the period",
    "mean": "the mean of starting and surviving women",
    "mean_with_migrants": "the mean of starting women and their cohort after migration",
}
_FERTILITY = {"period": "rates for the whole period", "annual": "annual rates"}


@dataclass(frozen=True, eq=False)
class Guess:
    says: str
    """A clause for the analyst, with `{value}` for the fitted value and `{area}` for the kind of area."""
    work: Work
    """The step's results from the figures before it. A straight line in the fitted value."""
    fitted: bool = False
    cost: float = 0.0
    kind: Literal["fault", "setting", "rounding"] = "fault"
    """A setting is a choice that the mapping can state."""
    instead_of: Array | None = None
    """What the method has in place of the fitted value, cell by cell."""
    counting: str = ""
    """The people that the fitted value stands for, where they are only a part of the result."""


@dataclass(frozen=True, eq=False)
class Scene:
    """One step of one period, where some cells depart."""

    step: str
    figures: Figures
    observed: Array
    expected: Array
    tolerance: Array
    departing: Mask
    axes: Axes
    other_periods: Mapping[str, Mapping[str, Array]]
    """Their inputs, by label."""


def _changed(step: str, name: str | None, change: Callable[[Array, float], Array]) -> Work:
    """The step with one of its sources changed or, with no name, its result."""
    if name is None:
        return lambda f, value: change(f.work_out(step), value)
    return lambda f, value: f.holding(**{name: change(f[name], value)}).work_out(step)


def _filled(values: Array, value: float) -> Array:
    return np.full_like(values, value)


def _replaced(other: Array, _: Array, __: float) -> Array:
    return other


def _with_last(values: Array, value: float) -> Array:
    return np.concatenate([values[..., :-1], _filled(values[..., -1:], value)], axis=-1)


def _shifted(axis: int, by: int, values: Array, _: float) -> Array:
    """Each figure replaced by the one `by` places on; by 0, as for a blank, past the end."""
    source = np.arange(values.shape[axis]) + by
    inside = (source >= 0) & (source < source.size)
    taken = values.take(source, axis, mode="clip")
    return np.where(inside.reshape(-1, *[1] * (values.ndim - axis - 1)), taken, 0.0)


def _anchored(axis: int, at: int, values: Array, _: float) -> Array:
    return np.broadcast_to(values.take([at], axis), values.shape)


def _settings(scene: Scene, behind: set[str]) -> Iterator[Guess]:
    step, method = scene.step, scene.figures.method
    worked = {step} | behind - scene.figures.held.keys()

    def under(changes: Mapping[str, object], share: bool, f: Figures, value: float) -> Array:
        f = f.holding(male_share=_filled(f["male_share"], value)) if share else f
        return replace(f, method=replace(f.method, **changes)).work_out(step)  # type: ignore[arg-type]

    choices = [each for each in _MOTHERS if each != "starting" or step != "women_surviving"]
    for mothers, fertility, share in product(
        choices if worked & {"women_surviving", "births_by_mother"} else [method.mothers],
        _FERTILITY if "births_by_mother" in worked else [method.fertility],
        (False, True) if "births" in worked else (False,),
    ):
        says = [
            f"the mothers are {_MOTHERS[mothers]}, not {_MOTHERS[method.mothers]}"
            * (mothers != method.mothers),
            f"fertility is used as {_FERTILITY[fertility]}, not as {_FERTILITY[method.fertility]}"
            * (fertility != method.fertility),
            "the male share of births is {value}" * share,
        ]
        if says := [clause for clause in says if clause]:
            work = partial(under, {"mothers": mothers, "fertility": fertility}, share)
            yield Guess(
                ", and ".join(says),
                work,
                share,
                2.0 * (len(says) - 1),
                "setting",
                scene.figures["male_share"],
            )
    if step == "women_mean":
        says_starting = f"the mothers are {_MOTHERS['starting']}, not {_MOTHERS[method.mothers]}"
        yield Guess(says_starting, lambda f, _: f["women_starting"], kind="setting")
    if "multiplier" in behind:
        work = _changed(step, "multiplier", _filled)
        yield Guess("the multiplier is {value}", work, True, 0.0, "setting", scene.figures["multiplier"])


def _of_the_step(scene: Scene, behind: set[str]) -> Iterator[Guess]:
    """Slips that only one step can have."""
    step, ages = scene.step, scene.axes[AGE]
    worked = {step} | behind - scene.figures.held.keys()
    if "natural_growth" in worked:

        def same_survivors(f: Figures, value: float) -> Array:
            changed = f.holding(start=_with_last(f["start"], value), survival=_with_last(f["survival"], 1))
            return changed.work_out(step)

        already = f"those already {ages[-1]}"
        yield Guess(f"no survivors of {already} are counted", lambda f, _: same_survivors(f, 0))
        survival, counting = scene.figures["survival"], "such survivors" * (step == "natural_growth")
        says, work = f"{already} survive at {{value}}", _changed(step, "survival", _with_last)
        yield Guess(says, work, True, instead_of=survival, counting=counting)
        says = (
            f"the survivors of {already} are the same {{value}} in every {{area}}, as a stuck reference gives"
        )
        yield Guess(says, same_survivors, True, 0.5, counting=counting)

        def newborns_survive(f: Figures, value: float) -> Array:
            return f.holding(births=f["births"] * value / f["survival"][..., :1]).work_out(step)

        yield Guess("newborns survive at {value}", newborns_survive, True, instead_of=survival)
    if step == "women_surviving" and scene.figures.method.mothers == "mean_with_migrants":
        says = "the women are counted before migration, not after it"
        yield Guess(says, lambda f, _: by_starting_age(f["natural_growth"][..., 1:, :]), kind="setting")
    if step == "migration":
        for says, people in (
            ("of the same age", lambda f: f["start"]),
            ("of the same cohort", lambda f: survive(f["start"], np.ones(1), f["births"][..., 0])),
        ):
            yield Guess(
                f"the rate is applied to the starting population {says}, not to natural growth",
                lambda f, _, people=people: f.holding(natural_growth=people(f)).work_out(step),  # type: ignore[misc]
            )
    if step == "population":
        for name in ("natural_growth", "migration", "adjustments"):
            for factor, fate in ((0, "leaves out"), (-1, "subtracts"), (2, "counts twice")):
                work = _changed(step, name, lambda values, _, factor=factor: values * factor)  # type: ignore[misc]
                yield Guess(f"the sum {fate} the {NAMES[name]}", work)
            work = _changed(step, name, np.multiply)
            yield Guess(f"the sum takes {{value}} times the {NAMES[name]}", work, True, 2.0)
    if step == "all_births":
        order = np.arange(len(ages))
        for at, age in enumerate(ages):
            for kept, side in ((order < at, "and over"), (order > at, "and under")):
                work = _changed(step, "births_by_mother", lambda values, _, kept=kept: values * kept)  # type: ignore[misc]
                yield Guess(f"the sum leaves out mothers aged {age} {side}", work, cost=1e-2 * (~kept).sum())


def _likely_areas(scene: Scene, name: str | None) -> set[int]:
    """The areas whose figure for `name` would best account for a few of the departing areas."""
    counts = scene.departing.reshape(len(scene.departing), -1).sum(axis=1)
    off = np.flatnonzero(counts)
    found = {0}
    for area in {int(off[0]), int(off[-1]), int(counts.argmax())}:
        # With all else held at this area, one pass tries every area's figure.
        held = {
            k: v if k == name or len(v) == 1 else v[area : area + 1] for k, v in scene.figures.held.items()
        }
        if name is None:
            tried = scene.expected
        else:
            wide = {k: np.broadcast_to(v, (len(counts), *v.shape[1:])) for k, v in held.items()}
            tried = replace(scene.figures, held=wide).work_out(scene.step)
        met = (np.abs(tried - scene.observed[area]) <= scene.tolerance[area]) & scene.departing[area]
        if met.any():
            found.add(int(met.reshape(len(met), -1).sum(axis=1).argmax()))
    return found


def _misplaced(scene: Scene, name: str | None) -> Iterator[Guess]:
    """One source, or the whole result, taken from another area, sex or age."""
    step = scene.step
    shape = (scene.expected if name is None else scene.figures[name]).shape
    what = f"the {NAMES[name]}" if name else "the result"
    extra = 0.1 * (name is None)
    for axis, (dim, labels) in enumerate(scene.axes.items()):
        if shape[axis] == 1:
            continue
        if dim == SEX:
            work = _changed(step, name, lambda values, _: values[..., ::-1, :])
            yield Guess(f"{what} comes from the other sex", work, cost=extra)
            continue
        spanned = np.unique(np.nonzero(scene.departing)[axis])
        if dim == AGE:
            anchors = {max(int(spanned[0]) - back, 0) for back in (1, 2)} if spanned.size > 2 else set()
            sides: Sequence[str] = ("the next younger age group", "the next older age group")
        else:
            anchors = _likely_areas(scene, name) if axis == 0 else set(range(len(labels)))
            word = "{area}" if dim == AREA else dim
            sides = (f"the {word} before", f"the next {word}")
        for at in sorted(anchors):
            work = _changed(step, name, partial(_anchored, axis, at))
            label = f"age {labels[at]}" if dim == AGE else labels[at].replace("{", "{{").replace("}", "}}")
            picked = 0.0 if dim != AGE and np.abs(spanned - at).min() <= 1 else math.log(len(labels))
            yield Guess(f"{what} comes from {label}", work, cost=extra + picked)
        for by, side in zip((-1, 1), sides, strict=True):
            work = _changed(step, name, partial(_shifted, axis, by))
            yield Guess(f"{what} comes from {side}", work, cost=extra + 0.2)


def _mistimed(scene: Scene, name: str) -> Iterator[Guess]:
    """One source taken from another period."""
    step, figures = scene.step, scene.figures
    if name in (*RATES, "adjustments"):
        others = {label: inputs[name] for label, inputs in scene.other_periods.items()}
        while others:
            other = next(iter(others.values()))
            labels = [label for label, each in others.items() if np.array_equal(each, other, equal_nan=True)]
            others = {label: each for label, each in others.items() if label not in labels}
            if not np.array_equal(other, figures[name], equal_nan=True):
                work = _changed(step, name, partial(_replaced, other))
                yield Guess(f"the {NAMES[name]} is that of {listing(labels, most=3)}", work, cost=0.3)
    elif figures.earlier is not None:
        yield Guess(
            f"the {NAMES[name]} comes from the period before",
            lambda f, _: f.holding(**{name: (f.earlier or f)[name]}).work_out(step),
        )


def _whole(values: Array, _: float) -> Array:
    return np.asarray(np.sign(values) * np.floor(np.abs(values) + 0.5))


def method_guesses(scene: Scene) -> list[Guess]:
    """Rules that change a setting or a source. The more natural reading comes first, and wins a tie."""
    step = scene.step
    behind = scene.figures.behind(step)
    sources = sorted(behind & scene.figures.held.keys() - set(SETTINGS))
    found = [*_of_the_step(scene, behind), *_settings(scene, behind)]
    for name in sources:
        found += [*_misplaced(scene, name), *_mistimed(scene, name)]
    for name in (name for name in RATES if name in sources):
        rate = scene.figures[name]
        if name == "survival":
            by_end_age = np.concatenate([rate[..., :1], rate[..., :-1]], axis=-1)
            rate = rate[..., 1:, :] if scene.expected.shape != rate.shape else by_end_age
        says = f"the {NAMES[name]} is {{value}}"
        found.append(Guess(says, _changed(step, name, _filled), True, 1.0, instead_of=rate))
    return found


def result_guesses(scene: Scene) -> list[Guess]:
    """Rules that change the result, whatever its sources."""
    step = scene.step
    return [
        Guess("the result is rounded to whole people", _changed(step, None, _whole), kind="rounding"),
        Guess("the result is 0", _changed(step, None, _filled), cost=-0.1),
        *_misplaced(scene, None),
        Guess("the result is {value} times the method's", _changed(step, None, np.multiply), True, 1.5),
        Guess("the result is the method's plus {value}", _changed(step, None, np.add), True, 1.5),
        Guess("the result is a fixed {value}, as if typed in", _changed(step, None, _filled), True, 1.5),
    ]
