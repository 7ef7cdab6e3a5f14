"""The workbook's own totals against the figures that they sum."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from audit.checks.replication.ledger import Laid, lay
from audit.checks.replication.tolerance import RELATIVE, float_noise
from audit.demography.cohort import Array
from audit.explain.evidence import rounding_allowance
from audit.explain.inference.patches import Mask
from audit.explain.inference.rounding import rounding_of
from audit.mapping.mapped import Axes, Block

_MOST_STRAYS = 20
_MANY_TOTALS = 1.5
"""A workbook has thousands of totals, and one would pass the allowance for a single total by chance."""


@dataclass(frozen=True, eq=False)
class Total:
    """One kind of total of a block, such as that over ages."""

    laid: Laid
    over: tuple[int, ...]
    """The axes that it sums over."""
    expected: Array
    departing: Mask
    """Where it is neither the sum of the figures nor that of the block's own subtotals."""

    @property
    def gap(self) -> Array:
        return self.laid.values - self.expected


@dataclass(frozen=True, eq=False)
class Stray:
    """Cells that their totals disagree with."""

    cells: Mask
    implied: Array
    """What the totals take them to hold."""
    as_text: bool = False


def _allowance(detail: Array, total: Laid, over: tuple[int, ...]) -> Array:
    each = np.broadcast_to(rounding_of(detail), detail.shape).max(over, keepdims=True)
    terms = int(np.prod([detail.shape[axis] for axis in over]))
    # Small figures that round to 0 all err the same way.
    vanished = (detail == 0).sum(over, keepdims=True)
    likely = _MANY_TOTALS * rounding_allowance(terms, 1, 0) + vanished
    return np.asarray(rounding_of(total.values) + each * np.minimum(likely, terms))


def _shows_no_rounding(agree: Mask, terms: Array) -> bool:
    """Whether far more totals agree exactly than would if the figures were rounded after they were summed."""
    telling = terms >= 4
    # A rounded total meets the sum of n rounded figures about once in sqrt(n * pi / 6).
    surprise = 0.5 * np.log(terms[telling & agree] * np.pi / 6).sum()
    return bool(surprise > 15 and agree[terms >= 2].mean() > 0.9)


def totals_of(
    block: Block, axes: Axes, versions: Sequence[Array] = (), others: Sequence[Array] = ()
) -> list[Total]:
    """Compare each total of `block`.

    A total may also follow other `versions` of the figures, or one of the `others` that has its shape: in
    either case what is wrong starts elsewhere.
    """
    laid = lay(block, axes, beyond=0.0)
    if 2 * laid.blank.sum() > laid.present.sum():
        return []
    detail = np.where(laid.blank, 0.0, laid.values)
    sums = [lay(total, axes, beyond=0.0) for total in block.sums]
    overs = [
        tuple(at for at, dim in enumerate(axes) if dim in block.table.dims and dim not in total.table.dims)
        for total in block.sums
    ]
    gaps, noises, direct = [], [], []
    for total, over in zip(sums, overs, strict=True):
        parts = [
            detail,
            *versions,
            *(s.values for s, o in zip(sums, overs, strict=True) if set(o) < set(over)),
        ]
        routes = [part.sum(over, keepdims=True) for part in parts]
        routes += [other for other in others if other.shape == total.values.shape]
        gap = np.fmin.reduce(np.abs(total.values - np.stack(routes)))
        gaps.append(np.where(total.present & np.isfinite(routes[0]), gap, np.nan))
        noises.append(
            float_noise(total.values, routes[0]) + RELATIVE * np.abs(detail).sum(over, keepdims=True)
        )
        direct.append(routes[0])

    if any((gap > noise).any() for gap, noise in zip(gaps, noises, strict=True)):
        agree = [np.abs(s.values - d) <= n for s, d, n in zip(sums, direct, noises, strict=True)]
        terms = [
            np.where(np.isfinite(g), (detail != 0).sum(o, keepdims=True), 0)
            for g, o in zip(gaps, overs, strict=True)
        ]
        if versions or not _shows_no_rounding(
            np.concatenate(agree, axis=None), np.concatenate(terms, axis=None)
        ):
            noises = [n + _allowance(detail, s, o) for n, s, o in zip(noises, sums, overs, strict=True)]
    return [
        Total(total, over, np.where(np.isfinite(gap), expected, np.nan), gap > noise)
        for total, over, expected, gap, noise in zip(sums, overs, direct, gaps, noises, strict=True)
    ]


def _crossings(detail: Laid, totals: Sequence[Total]) -> Stray | None:
    """The cells where a row's total and a column's total, say, miss by the same amount."""
    cells, implied = np.zeros_like(detail.present), detail.values
    for one, other in combinations([total for total in totals if total.departing.any()], 2):
        if set(one.over) & set(other.over):
            continue
        play = 2 * (rounding_of(one.laid.values) if one.laid.values.size > 1 else 0.0)
        same = np.abs(one.gap - other.gap) <= 1e-6 * np.abs(one.gap) + np.minimum(
            4 * play, 0.1 * np.abs(one.gap)
        )
        crossing = one.departing & other.departing & same & detail.present & ~cells
        cells, implied = cells | crossing, np.where(crossing, np.nan_to_num(detail.values) + one.gap, implied)
    return Stray(cells, implied) if 0 < cells.sum() <= _MOST_STRAYS else None


def strays_and_totals(
    block: Block, axes: Axes, versions: Sequence[Array] = (), others: Sequence[Array] = ()
) -> tuple[list[Stray], list[Total]]:
    """The cells that the totals leave out or take otherwise, and the totals once those are allowed for."""
    totals = totals_of(block, axes, versions, others)
    strays: list[Stray] = []
    if not any(total.departing.any() for total in totals):
        return strays, totals
    detail = lay(block, axes, beyond=0.0)
    for as_text in (True, False):
        if not as_text:
            stray = _crossings(detail, totals)
        elif detail.as_text is not None:
            stray = Stray(detail.as_text, np.where(detail.as_text, 0.0, detail.values), as_text)
        else:
            continue
        if stray is not None:
            after = totals_of(block, axes, [*versions, stray.implied], others)
            if sum(t.departing.sum() for t in after) < sum(t.departing.sum() for t in totals):
                strays.append(stray)
                versions, totals = [*versions, stray.implied], after
    return strays, totals
