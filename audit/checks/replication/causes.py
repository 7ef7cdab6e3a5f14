"""Sort the departing cells of one step into causes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from audit.checks.replication.departures import Departure, Part, follow
from audit.checks.replication.guesses.catalogue import TYPED, all_guesses
from audit.checks.replication.guesses.guess import Guess, Scene
from audit.checks.replication.guesses.weights import weighted_guesses
from audit.demography.cohort import Array
from audit.explain.inference.patches import Mask, patches, span, widen
from audit.explain.inference.search import ODDS, Hypothesis, Match, find_rules

_MOST_PATCHES = 8
_UNROUNDED = 0.01
"""Under this tolerance results are not rounded, so a whole number among them was typed."""
_MOST_VALUES = 2
"""A rule with more fitted values than this is one cause with a value for each row or area."""


def _part(scene: Scene, period: int, cells: Mask, value: float | Array = 0.0) -> Part:
    return Part(period, cells, scene.observed, scene.expected, value)


def _fits(scene: Scene, guess: Guess, value: float | Array) -> Mask:
    return np.abs(scene.observed - follow(guess, value, scene.figures)) <= scene.tolerance


def _continued(scene: Scene, period: int, earlier: Sequence[Departure]) -> Mask:
    """Add this period to each earlier departure that goes on in it, and return the cells so taken."""
    taken = np.zeros_like(scene.departing)
    for departure in earlier:
        if departure.step != scene.step or departure.guess is None:
            continue
        last = departure.parts[-1]
        free = np.isfinite(scene.observed) & ~taken
        if not (last.cells & free & scene.departing).any():
            continue
        fits = _fits(scene, departure.guess, last.value) | ~free
        # A slip that changed nothing in some cells before may change them now.
        for cells in (last.cells | (scene.departing & fits), last.cells):
            if fits[cells if cells is last.cells else span(cells)].all():
                departure.parts.append(_part(scene, period, cells & free, last.value))
                taken |= cells & free
                break
    return taken


def _by_match(scene: Scene, period: int, guess: Guess, match: Match) -> list[Departure]:
    others = scene.departing & ~match.cells
    silent = others | np.isnan(scene.observed + scene.expected)
    allowed = match.fits | silent
    if guess.kind != "fault" and allowed.all():
        # No sound cell contradicts the setting, so it is the whole step's if most cells bear it out.
        moved = np.abs(follow(guess, match.value, scene.figures) - scene.expected) > 1e-12
        if match.cells.sum() > max(1, (others & moved).sum()):
            part = _part(scene, period, match.cells | (moved & ~silent), match.value)
            return [Departure(scene.step, [part], guess, whole=True)]
    cells = widen(match.cells, allowed) & ~silent
    if scene.step == "natural_growth" and not match.cells[..., 0].any():
        cells[..., 0] = False  # Newborns have a formula of their own.
    # Cells lie apart only if a sound one between them contradicts the rule.
    apart = patches(cells, _MOST_PATCHES) if not allowed[span(cells)].all() else [cells]
    return [Departure(scene.step, [_part(scene, period, patch, match.value)], guess) for patch in apart]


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


def _in_one_line(cells: Mask) -> bool:
    """Whether they are all of one area, or all of one sex and age."""
    by_area = cells.reshape(len(cells), -1)
    return bool(by_area.any(axis=0).sum() == 1 or by_area.any(axis=1).sum() == 1)


def _with_the_rest(scene: Scene, period: int, found: Sequence[Departure]) -> list[Departure]:
    """Add the cells that follow no rule. A rule for a few cells of a larger such patch is chance."""
    none = np.zeros_like(scene.departing)
    kept = [each for each in found if each.guess is not TYPED]
    rest = scene.departing & ~np.logical_or.reduce([none, *(each.parts[0].cells for each in kept)])
    for each in list(kept):
        cells = each.parts[0].cells
        if cells.sum() <= _MOST_VALUES < rest.sum() and not each.whole:
            around = next(patch for patch in patches(rest | cells, _MOST_PATCHES) if (patch & cells).any())
            if around.sum() > 3 * cells.sum() and around[span(around)].mean() > 0.5:
                kept.remove(each)
                rest |= cells
    typed = np.logical_or.reduce([none, *(each.parts[0].cells for each in found if each.guess is TYPED)])
    typed |= (scene.observed == np.rint(scene.observed)) & (scene.tolerance < _UNROUNDED)
    # Rounding hides a fault in the smaller cells of its row or column.
    in_one = rest.sum() > 2 and _in_one_line(rest) and (scene.tolerance[rest] >= _UNROUNDED).all()
    for patch in [rest] if in_one else patches(rest, _MOST_PATCHES):
        guess = TYPED if typed[patch].all() else None
        value = np.where(patch, scene.observed, 0.0) if guess else 0.0
        kept.append(Departure(scene.step, [_part(scene, period, patch, value)], guess))
    return kept


def _shared_rule(scene: Scene, part: Part, departure: Departure) -> bool:
    """Give `departure` a rule that also holds for `part`, its cells in the next period, if there is one.

    One period may fit several rules, and one cell any value. The same in two periods is no chance.
    """
    before, last, cells = scene.figures.earlier, departure.parts[-1], part.cells
    if before is None or len(departure.parts) > 1 or last.period != part.period - 1:
        return False
    tried = all_guesses(replace(scene, departing=cells))
    play = scene.tolerance[cells]
    evidence = np.log(np.maximum(np.abs(last.observed - last.expected)[cells] / play, 1.0)).sum()
    if evidence <= np.log(ODDS * len(tried)):
        return False
    # A rate that is the same in each period gives the same fitted factor too, and is the likelier cause.
    for guess in sorted(tried, key=lambda guess: (guess.fitted, guess.kind != "fault", guess.cost)):
        at_0, at_1 = (
            np.broadcast_to(follow(guess, x, scene.figures), cells.shape)[cells] for x in (0.0, 1.0)
        )
        slope = at_1 - at_0
        value = float(slope @ (scene.observed[cells] - at_0) / (slope @ slope)) if slope.any() else 0.0
        if (
            _fits(scene, guess, value)[cells].all()
            and (np.abs(follow(guess, value, before) - last.observed)[cells] <= play).all()
        ):
            departure.guess = guess
            departure.parts = [replace(last, value=value), replace(part, value=value)]
            return True
    return False


def _joins_earlier(scene: Scene, new: Departure, earlier: Sequence[Departure]) -> bool:
    """Add `new` to an earlier departure that has the same rule, or none, in much the same cells."""
    part, says = new.parts[0], new.guess.says if new.guess else None
    for departure in earlier:
        last = departure.parts[-1]
        if departure.step != new.step or last.period >= part.period or departure.whole:
            continue
        if not new.whole and np.array_equal(part.cells, last.cells) and _shared_rule(scene, part, departure):
            return True
        alike = 2 * (part.cells & last.cells).sum() > (part.cells | last.cells).sum()
        typed_afresh = new.guess is TYPED and part.cells.sum() <= _MOST_VALUES
        if alike and not typed_afresh and says == (departure.guess.says if departure.guess else None):
            departure.parts.append(part)
            return True
    return False


def causes(scene: Scene, period: int, earlier: Sequence[Departure]) -> list[Departure]:
    """The new departures. One that goes on from an `earlier` period gains a part instead."""
    # Another rule magnifies rounding as much as it magnifies the result.
    with np.errstate(all="ignore"):
        magnified = np.clip(np.nan_to_num(np.abs(scene.observed / scene.expected)), 1.25, 10)
    scene = replace(scene, tolerance=scene.tolerance * magnified)
    scene = replace(scene, departing=scene.departing & ~_continued(scene, period, earlier))
    if not scene.departing.any():
        return []
    found = explained(scene, period, [*all_guesses(scene), *weighted_guesses(scene)])
    return [each for each in _with_the_rest(scene, period, found) if not _joins_earlier(scene, each, earlier)]
