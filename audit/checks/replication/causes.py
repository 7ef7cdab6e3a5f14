"""Sort the departing cells of one step into causes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from audit.checks.replication.departures import Departure, Part, follow
from audit.checks.replication.guesses.catalogue import method_guesses, result_guesses
from audit.checks.replication.guesses.guess import Guess, Scene
from audit.checks.replication.guesses.weights import weighted_guesses
from audit.demography.cohort import Array
from audit.explain.inference.patches import Mask, patches, widen
from audit.explain.inference.search import ODDS, Hypothesis, Match, find_rules

_MOST_PATCHES = 8
_MOST_VALUES = 2
"""A rule with more fitted values than this is one cause with a value for each row or area."""


def _part(scene: Scene, period: int, cells: Mask, value: float | Array = 0.0) -> Part:
    return Part(period, cells, scene.observed, scene.expected, value)


def _continued(scene: Scene, period: int, earlier: Sequence[Departure]) -> Mask:
    """Add this period to each earlier departure that goes on in it, and return the cells so taken."""
    taken = np.zeros_like(scene.departing)
    for departure in earlier:
        if departure.step != scene.step or departure.guess is None:
            continue
        last = departure.parts[-1]
        cells = last.cells & np.isfinite(scene.observed) & ~taken
        if (cells & scene.departing).any():
            gap = np.abs(scene.observed - follow(departure.guess, last.value, scene.figures))
            if (gap <= scene.tolerance)[cells].all():
                departure.parts.append(_part(scene, period, cells, last.value))
                taken |= cells
    return taken


def _by_match(scene: Scene, period: int, guess: Guess, match: Match) -> list[Departure]:
    others = scene.departing & ~match.cells
    silent = others | np.isnan(scene.observed + scene.expected)
    if guess.kind != "fault" and (match.fits | silent).all():
        # No sound cell contradicts the setting, so it is the whole step's if most cells bear it out.
        moved = np.abs(follow(guess, match.value, scene.figures) - scene.expected) > 1e-12
        if match.cells.sum() > max(1, (others & moved).sum()):
            part = _part(scene, period, match.cells | (moved & ~silent), match.value)
            return [Departure(scene.step, [part], guess, whole=True)]
    cells = widen(match.cells, match.fits | silent) & ~silent
    return [
        Departure(scene.step, [_part(scene, period, patch, match.value)], guess)
        for patch in patches(cells, _MOST_PATCHES)
    ]


def _by_rule(scene: Scene, period: int, guess: Guess, matches: Sequence[Match]) -> list[Departure]:
    several = [match for match in matches if match.cells.sum() > 1]
    if len(several) <= _MOST_VALUES:
        return [found for match in matches for found in _by_match(scene, period, guess, match)]
    values, cells = np.zeros(scene.departing.shape), np.zeros_like(scene.departing)
    for match in matches:
        values[match.cells] = match.value
        cells |= match.cells
    return [Departure(scene.step, [_part(scene, period, cells, values)], guess)]


def explained(scene: Scene, period: int, tried: Sequence[Guess]) -> list[Departure]:
    """The departures that follow one of the rules `tried`."""
    hypotheses = [
        Hypothesis(lambda value, guess=guess: guess.work(scene.figures, value), guess.fitted, guess.cost)  # type: ignore[misc]
        for guess in tried
    ]
    by_guess: defaultdict[int, list[Match]] = defaultdict(list)
    for match in find_rules(scene.observed, scene.expected, scene.tolerance, scene.departing, hypotheses):
        by_guess[match.hypothesis].append(match)
    return [
        found for at, matches in by_guess.items() for found in _by_rule(scene, period, tried[at], matches)
    ]


def _shared_rule(scene: Scene, cell: Mask, departure: Departure) -> None:
    """One cell fits any value, but the same value in the same cell of two periods is no chance."""
    before, last = scene.figures.earlier, departure.parts[-1]
    if before is None or len(departure.parts) > 1 or cell.sum() != 1 or not np.array_equal(cell, last.cells):
        return
    play = scene.tolerance[cell].item()
    gap = abs((last.observed - last.expected)[cell].item())
    fitted = [guess for guess in (*method_guesses(scene), *result_guesses(scene)) if guess.fitted]
    # A rate that is the same in each period gives the same fitted factor too, and is the likelier cause.
    for guess in sorted(fitted, key=lambda guess: (guess.kind != "fault", guess.cost)):
        at_0, at_1 = (follow(guess, value, scene.figures)[cell].item() for value in (0.0, 1.0))
        if at_0 != at_1 and gap > ODDS * len(fitted) * play:
            value = (scene.observed[cell].item() - at_0) / (at_1 - at_0)
            if abs((follow(guess, value, before) - last.observed)[cell].item()) <= play:
                departure.guess, departure.parts = guess, [replace(last, value=value)]
                return


def _same_before(new: Departure, earlier: Sequence[Departure]) -> Departure | None:
    """The departure of an earlier period that has the same rule, or none, in much the same cells."""
    part, says = new.parts[0], new.guess.says if new.guess else None
    for departure in earlier:
        last = departure.parts[-1]
        if (
            (departure.step, departure.guess.says if departure.guess else None) == (new.step, says)
            and last.period < part.period
            and not departure.whole
            and 2 * (part.cells & last.cells).sum() > (part.cells | last.cells).sum()
        ):
            return departure
    return None


def causes(scene: Scene, period: int, earlier: Sequence[Departure]) -> list[Departure]:
    """The new departures. One that goes on from an `earlier` period gains a part instead."""
    # Another rule magnifies rounding as much as it magnifies the result.
    with np.errstate(all="ignore"):
        magnified = np.clip(np.nan_to_num(np.abs(scene.observed / scene.expected)), 1.25, 10)
    scene = replace(scene, tolerance=scene.tolerance * magnified)
    rest = scene.departing & ~_continued(scene, period, earlier)
    if not rest.any():
        return []
    left = replace(scene, departing=rest)
    found = explained(left, period, [*method_guesses(left), *result_guesses(left), *weighted_guesses(left)])
    for departure in found:
        rest = rest & ~departure.parts[0].cells
    found += [Departure(scene.step, [_part(scene, period, patch)]) for patch in patches(rest, _MOST_PATCHES)]
    new = []
    for departure in found:
        part = departure.parts[0]
        if (before := _same_before(departure, earlier)) is None:
            new.append(departure)
            continue
        if before.guess is None:
            _shared_rule(scene, part.cells, before)
            part = replace(part, value=before.parts[0].value)
        before.parts.append(part)
    return new
