"""Choose, among many rules, those that departing values follow, without being taken in by chance.

Evidence is counted in natural logarithms of odds. A cell that lies `gap` from the method, and that a rule
meets within `tolerance`, is worth log(gap / tolerance). From the sum we take what the search spent: the
number of rules tried, the choice of cells, and one cell for a fitted value unless that value is round.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from audit.explain.inference.patches import Mask
from audit.explain.inference.rounding import Array, shortest_between

ODDS = 1000.0
"""How much likelier than chance a rule must be."""
_SAMPLE = 4000
_MOST_ROUNDS = 16
_MOST_VALUES = 200


@dataclass(frozen=True)
class Hypothesis:
    values: Callable[[float], Array]
    """What the cells would hold. A straight line in its argument if `fitted`, else it ignores it."""
    fitted: bool = False
    cost: float = 0.0
    """Evidence to give up for being a less natural reading, or one picked from many."""


@dataclass(frozen=True, eq=False)
class Match:
    hypothesis: int
    value: float
    """The fitted value, or 0."""
    cells: Mask
    """The departing cells that the rule accounts for."""
    fits: Mask
    """All the cells that agree with the rule, departing or not."""


@dataclass(frozen=True, eq=False)
class _Cells:
    """A sample of the departing cells, flat."""

    observed: Array
    tolerance: Array
    evidence: Array
    lines: tuple[NDArray[np.intp], ...]
    """Two ways to group them: by the first axis, and by all the others."""


@dataclass(frozen=True, eq=False)
class _Fit:
    score: float
    chosen: Mask | None = None
    lines: int | None = None
    """Which grouping the cells were chosen by, if by any."""


def _log_choices(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def _commonest(low: Array, high: Array, weight: Array) -> float:
    """The point that the heaviest set of intervals shares."""
    edges = np.concatenate([low, high])
    order = np.argsort(edges, kind="stable")
    return float(edges[order][np.cumsum(np.concatenate([weight, -weight])[order]).argmax()])


def _selections(cells: _Cells, met: Mask, left: Mask) -> list[tuple[Mask, float, int | None]]:
    """Ways to choose among the cells that a rule meets, each with the cost of the choice."""
    ways: list[tuple[Mask, float, int | None]] = [(met, _log_choices(int(left.sum()), int(met.sum())), None)]
    if 3 <= met.sum() < left.sum():
        for kind, line in enumerate(cells.lines):
            held, hits = np.bincount(line, left), np.bincount(line, met)
            full = 2 * hits > held
            if full.any():
                cost = _log_choices(int(np.count_nonzero(held)), int(full.sum()))
                cost += _log_choices(int(held[full].sum()), int(hits[full].sum()))
                ways.append((met & full[line], cost, kind))
    return ways


def _fit(cells: _Cells, left: Mask, base: Array, slope: Array | None) -> _Fit:
    if slope is None:
        met = left & (np.abs(cells.observed - base) <= cells.tolerance)
    else:
        moves = left & (np.abs(slope) > 0) & np.isfinite(base)
        if not moves.any():
            return _Fit(-math.inf)
        implied, play = (cells.observed - base) / slope, cells.tolerance / np.abs(slope)
        low, high = implied - play, implied + play
        point = _commonest(low[moves], high[moves], cells.evidence[moves])
        met = moves & (low <= point) & (point <= high)
    best = _Fit(-math.inf)
    for chosen, cost, lines in _selections(cells, met, left) if met.any() else ():
        score = float(cells.evidence[chosen].sum()) - cost
        if slope is not None:
            least, most = float(low[chosen].max()), float(high[chosen].min())
            unit = shortest_between(least, most)[1]
            spent = float(cells.evidence[chosen].max())
            roundness = math.log(unit / (most - least)) if 0 < most - least < unit else 0.0
            score -= max(spent - roundness, 1.0)
        if score > best.score:
            best = _Fit(score, chosen, lines)
    return best


def _value(cells: _Cells, fit: _Fit, base: Array, slope: Array | None) -> float:
    """The shortest number that the chosen cells allow, and that their scatter cannot tell from the best."""
    if slope is None:
        return 0.0
    implied = ((cells.observed - base) / slope)[fit.chosen]
    play = (cells.tolerance / np.abs(slope))[fit.chosen]
    low, high = float((implied - play).max()), float((implied + play).min())
    if implied.size > 2:
        best = float(np.clip(np.average(implied, weights=play**-2), low, high))
        error = float(np.sqrt(np.mean(((implied - best) / play) ** 2) / np.sum(play**-2)))
        reach = 3 * error + 1e-12 * abs(best)
        low, high = max(low, best - reach), min(high, best + reach)
    return shortest_between(low, high)[0]


def _sample(observed: Array, expected: Array, tolerance: Array, at: NDArray[np.intp]) -> _Cells:
    seen, due, play = observed.flat[at], expected.flat[at], tolerance.flat[at]
    evidence = np.log(np.maximum(np.abs(seen - due) / play, 1.0))
    # Cells with the same figures are one piece of evidence.
    first = np.zeros(at.size, bool)
    first[np.unique(seen + 1j * due, return_index=True)[1]] = True
    return _Cells(seen, play, evidence * first, np.divmod(at, observed.size // observed.shape[0]))


def find_rules(
    observed: Array, expected: Array, tolerance: Array, departing: Mask, hypotheses: Sequence[Hypothesis]
) -> list[Match]:
    """The rules that the `departing` cells follow, best supported first. Ties go to the earlier hypothesis.

    All arrays have one shape, and `tolerance` is above zero. No cell is in two matches; some may be in none.
    """
    at = np.flatnonzero(departing)
    if not at.size or not hypotheses:
        return []
    if at.size > _SAMPLE:
        at = np.sort(np.random.default_rng(0).choice(at, _SAMPLE, replace=False))
    cells = _sample(observed, expected, tolerance, at)
    needed = math.log(ODDS * len(hypotheses))

    def whole(index: int, value: float) -> Array:
        return np.broadcast_to(hypotheses[index].values(value), observed.shape)

    def fit(index: int) -> _Fit:
        return _fit(cells, rest.flat[at], bases[index], slopes[index])

    matches: list[Match] = []
    rest = departing.copy()
    with np.errstate(all="ignore"):
        bases = [whole(index, 0.0).flat[at] for index in range(len(hypotheses))]
        slopes = [whole(i, 1.0).flat[at] - bases[i] if h.fitted else None for i, h in enumerate(hypotheses)]
        for _ in range(_MOST_ROUNDS):
            fits = [fit(index) for index in range(len(hypotheses))]
            best = max(range(len(fits)), key=lambda i: np.round(fits[i].score - hypotheses[i].cost, 3))
            found = fits[best]
            if found.score - hypotheses[best].cost < needed:
                break
            # A rule that wins twice has one value for each row or area, and takes them all in turn.
            for _ in range(_MOST_VALUES):
                value = _value(cells, found, bases[best], slopes[best])
                agrees = np.abs(observed - whole(best, value)) <= tolerance
                taken = rest & agrees & _within_lines(found, cells, observed.shape)
                if not taken.any():
                    return matches
                matches.append(Match(best, value, taken, agrees))
                rest &= ~taken
                if sum(match.hypothesis == best for match in matches) < 2:
                    break
                found = fit(best)
                if found.score - hypotheses[best].cost < needed:
                    break
            if not rest.any():
                break
    return matches


def _within_lines(fit: _Fit, cells: _Cells, shape: tuple[int, ...]) -> Mask:
    if fit.lines is None:
        return np.ones(shape, bool)
    line = np.divmod(np.arange(math.prod(shape)), math.prod(shape[1:]))[fit.lines]
    return np.isin(line, cells.lines[fit.lines][fit.chosen]).reshape(shape)
