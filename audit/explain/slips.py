"""Causes outside the sum: totals shifted, swapped, repeated, scaled or mistyped."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from audit.explain.evidence import Array, Candidate, Family, Gaps, shifted
from audit.explain.phrases import noun, phrase
from audit.words import listing, number

_ROUND_FACTORS = (-1, 2, 5, 10, 100, 1000, 1 / 2, 1 / 5, 1 / 10, 1 / 100, 1 / 1000)
_WHOLE_PERCENTS = tuple(1 + percent / 100 for percent in range(-25, 26) if percent)
_MOST_MISTYPED = 3
_SWAPS_NEAR = 1 / (2 * math.log(10))
"""A figure has one swap of digits for each power of ten, up or down; so many lie near a given gap."""


def shifts(gaps: Gaps) -> Iterator[Family]:
    """Each total belongs to its neighbour. The one at the edge has none, and may hold anything."""
    for axis, (dim, labels) in enumerate(gaps.axes.items()):
        for step, side in ((1, "before"), (-1, "after")):
            moved = shifted(gaps.all_sums, step, axis)
            used = gaps.labels().get(dim, list(labels))
            if len(used) > 2:
                claim = (
                    f"the totals from {used[0]} to {used[-1]} are shifted by one place: "
                    f"each is the sum for the {noun(dim)} {side}"
                )
                yield Family(1, [Candidate("shifted", {dim: used}, claim, moved[gaps.scope] - gaps.sums)])


def swaps(gaps: Gaps) -> Iterator[Family]:
    """Two labels have each other's totals, or one has another's."""
    for axis, (dim, labels) in enumerate(gaps.axes.items()):
        used = np.unique(np.nonzero(gaps.scope)[axis]).tolist()
        names = [phrase({dim: [label]}) for label in labels] if len(used) <= 2 else []
        if len(used) == 2:
            a, b = used
            claim = f"the totals for {names[a]} and {names[b]} are swapped"
            predicted = _taking(gaps, axis, {a: b, b: a})
            yield Family(1, [Candidate("swapped", {dim: [labels[a], labels[b]]}, claim, predicted)])
        elif len(used) == 1:
            own = used[0]
            candidates = [
                Candidate(
                    "repeated",
                    {dim: [labels[own]]},
                    f"the totals for {names[own]} are those of {names[other]}",
                    _taking(gaps, axis, {own: other}),
                )
                for other in range(len(labels))
                if other != own
            ]
            yield _family(gaps, candidates)


def round_factors(gaps: Gaps) -> Iterator[Family]:
    """The totals are in another unit, or a whole percentage off."""
    for factors in (_ROUND_FACTORS, _WHOLE_PERCENTS):
        yield _family(gaps, [_factor(gaps, factor) for factor in factors])


def fitted_constants(gaps: Gaps) -> Iterator[Family]:
    """The totals are the sums times a constant, or plus one."""
    if len(gaps.gap) < 2:
        return
    offset = float(gaps.gap.min() + gaps.gap.max()) / 2
    claim = f"the totals are the sums {'plus' if offset > 0 else 'less'} a constant {number(abs(offset))}"
    fitted = [Candidate("offset", {}, f"{claim} (fitted)", np.full_like(gaps.gap, offset), fitted=True)]
    if gaps.sums.any():
        factor = _factor(gaps, _fitted_factor(gaps))
        fitted.append(replace(factor, claim=f"{factor.claim} (fitted)", fitted=True))
    yield Family(1, fitted)


def mistyped_totals(gaps: Gaps) -> Iterator[Family]:
    """Two neighbouring digits change places in each total that is off."""
    if len(gaps.gap) > _MOST_MISTYPED or not gaps.total_rounding or min(abs(gaps.gap)) <= gaps.resolution:
        return
    meant = _transposed(gaps.totals, gaps.total_rounding)
    best = meant[np.abs(meant - gaps.sums).argmin(axis=0), np.arange(len(gaps.gap))]
    slips = "; ".join(f"{a:,.15g} for {b:,.15g}" for a, b in zip(gaps.totals, best, strict=True))
    claim = f"two digits of the total are transposed: {slips}"
    # Of the 99 wrong ways to write two digits, only one exchanges them.
    evident = bool(min(abs(gaps.gap)) > gaps.allowance)
    candidate = Candidate("transposed_digits", {}, claim, gaps.totals - best, evident_if_exact=evident)
    yield Family(_SWAPS_NEAR, [candidate])


def mistyped_detail(gaps: Gaps) -> Iterator[Family]:
    """Two neighbouring digits change places in one figure of the detail."""
    if len(gaps.gap) > 1 or not gaps.detail_rounding or not gaps.summed:
        return
    figures = gaps.detail[0]
    changes = _transposed(figures, gaps.detail_rounding) - figures
    fitting = np.argwhere(np.abs(changes - gaps.gap[0]) <= gaps.allowance)
    if not len(fitting):
        return
    misses = np.abs(changes[tuple(fitting.T)] - gaps.gap[0])
    fitting = fitting[misses <= misses.min() + gaps.resolution]
    places, slips = [], []
    for at in map(tuple, fitting):
        places.append({dim: [own[i]] for (dim, own), i in zip(gaps.summed.items(), at[1:], strict=True)})
        typed = figures[at[1:]]
        slips.append(f"{phrase(places[-1])} ({typed:,.15g} for {typed + changes[at]:,.15g})")
    claim = f"two digits of the detail are transposed, for {'one of ' * (len(slips) > 1)}{listing(slips, 4)}"
    where = {dim: list(dict.fromkeys(place[dim][0] for place in places)) for dim in gaps.summed}
    candidate = Candidate("transposed_digits", where, claim, np.array([changes[tuple(fitting[0])]]))
    # Many figures give the same change, and each change is one try.
    yield Family(float(_comparable(np.unique(changes), gaps.gap).sum()), [candidate])


def _taking(gaps: Gaps, axis: int, sources: dict[int, int]) -> Array:
    order = [sources.get(index, index) for index in range(gaps.all_sums.shape[axis])]
    predicted: Array = gaps.all_sums.take(order, axis)[gaps.scope] - gaps.sums
    return np.where(np.isnan(predicted), 0.0, predicted)


def _factor(gaps: Gaps, factor: float) -> Candidate:
    claim = f"the totals are the sums times {factor:.6g}"
    return Candidate("factor", {}, claim, gaps.sums * (factor - 1), slack=max(abs(factor), 1))


def _fitted_factor(gaps: Gaps) -> float:
    """By least squares, but among the factors that fit every total, if there are any."""
    used = gaps.sums != 0
    ratios, leeway = gaps.totals[used] / gaps.sums[used], 0.999 * gaps.allowance / np.abs(gaps.sums[used])
    least, most = (ratios - leeway).max(), (ratios + leeway).min()
    factor = float(gaps.totals @ gaps.sums / (gaps.sums @ gaps.sums))
    return float(np.clip(factor, least, most)) if least <= most else factor


def _comparable(predicted: Array, gap: Array) -> Array:
    """1 where a prediction lies between half and twice the gap."""
    size = predicted * np.sign(gap)
    return ((size >= np.abs(gap) / 2) & (size <= np.abs(gap) * 2)).astype(np.float64)


def _family(gaps: Gaps, candidates: list[Candidate]) -> Family:
    largest = int(np.abs(gaps.gap).argmax())
    predicted = np.array([candidate.predicted[largest] for candidate in candidates])
    return Family(float(_comparable(predicted, gaps.gap[largest]).sum()), candidates)


def _transposed(figures: Array, rounding: float) -> Array:
    """Each figure with each pair of neighbouring digits exchanged, along a new first axis."""
    unit = 2 * rounding
    digits = np.rint(np.abs(figures) / unit)
    places = 10.0 ** np.arange(max(len(str(int(digits.max()))) - 1, 1)).reshape(-1, *[1] * figures.ndim)
    low, high = digits // places % 10, digits // (10 * places) % 10
    # A figure cannot start with 0.
    change = np.where(
        (digits >= 100 * places) | (digits >= 10 * places) & (low > 0), 9 * places * (low - high), 0
    )
    exchanged: Array = figures + np.sign(figures) * change * unit
    return exchanged
