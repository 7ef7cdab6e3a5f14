"""The search for the simplest cause of a gap between totals and their detail."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from audit.explain import members, slips
from audit.explain.evidence import Candidate, Gaps, Where, chance, residual
from audit.explain.phrases import phrase
from audit.explain.subtotals import find_subtotals, without
from audit.tables.table import Table
from audit.words import listing, number

MOST_CHANCE = 0.003
"""A cause is offered only if a search as large as the one that found it would fit so well this rarely."""
_MOST_OFFERED = 5

Groups = Mapping[str, Mapping[str, str]]
Rows = NDArray[np.bool_]


@dataclass(frozen=True)
class Explanation:
    kind: str
    where: Where
    """The labels involved, by dimension."""
    residual: float
    """The largest gap that is left in any total."""
    message: str
    chance: float
    """The odds that the search would fit gaps without a cause this well."""


@dataclass(frozen=True)
class _Fit:
    candidate: Candidate
    residual: float
    odds: float
    plain_odds: float
    """The odds if following the gaps' level, share or trend counted as evidence."""
    is_beyond_chance: bool


def explain(detail: Table, totals: Table, groups: Groups | None = None) -> list[Explanation]:
    """The causes that fit every gap at once, simplest first; none when nothing fits better than chance.

    `totals` has some or all of the dimensions of `detail`. `groups` gives the group of each label of a
    dimension, such as the region of each area.
    """
    gaps = Gaps.between(detail, totals)
    subtotals = find_subtotals(detail, [dim for dim in detail.dims if dim not in totals.dims])
    if not subtotals:
        return _search(gaps, groups or {})
    parts = Gaps.between(without(detail, subtotals), totals)
    if _agree(gaps) == _agree(parts):
        return _search(parts, groups or {}) or _search(gaps, groups or {})
    names = listing([phrase({dim: labels}) for dim, labels in subtotals.items()])
    if _agree(parts):
        gaps, claim = (
            parts,
            f"the detail lists subtotals beside their parts ({names}), so its sum counts them twice",
        )
    else:
        claim = f"the totals count subtotals together with their parts ({names})"
    left = float(np.abs(gaps.gap).max())
    return [Explanation("counted_twice", subtotals, left, _message(claim, gaps, left), 0.0)]


def _agree(gaps: Gaps) -> bool:
    return bool(gaps.gap.size) and not _beyond(gaps, gaps.allowance).any()


def _beyond(gaps: Gaps, limit: float) -> Rows:
    return np.abs(gaps.gap) > limit


def _search(gaps: Gaps, groups: Groups) -> list[Explanation]:
    if not _beyond(gaps, gaps.resolution).any():
        return []
    for rows in {rows.tobytes(): rows for rows in _scopes(gaps) if rows.any()}.values():
        if found := _fitting(gaps.within(rows), groups):
            return found
    return []


def _scopes(gaps: Gaps) -> Iterator[Rows]:
    """All totals; then those of the years, areas or ages that hold a gap; then only those that are off."""
    off = _beyond(gaps, gaps.allowance)
    yield np.ones_like(off)
    yield from sorted(
        (np.isin(labels, labels[off]) for labels in np.argwhere(gaps.scope).T), key=np.count_nonzero
    )
    yield off
    yield _beyond(gaps, gaps.resolution)


def _fitting(gaps: Gaps, groups: Groups) -> list[Explanation]:
    fits = list(_fits(gaps, groups))
    offered: list[_Fit] = []
    rival = min(
        (fit for fit in fits if not fit.candidate.is_constant), key=attrgetter("plain_odds"), default=None
    )
    for fit in (fit for fit in fits if fit.is_beyond_chance):
        # A member that keeps its share of the sum passes for a constant, and may be the likelier of the two.
        if rival and fit.candidate.is_constant and rival.plain_odds < fit.plain_odds:
            if not offered:
                doubt = f" The gaps cannot tell this from a constant {fit.candidate.kind}."
                return [_explanation(gaps, rival, doubt), _explanation(gaps, fit)]
        elif not any(_adds_nothing(gaps, fit, simpler) for simpler in offered):
            offered.append(fit)
    return [_explanation(gaps, fit) for fit in offered[:_MOST_OFFERED]]


def _explanation(gaps: Gaps, fit: _Fit, doubt: str = "") -> Explanation:
    candidate = fit.candidate
    narrowed = {dim: labels for dim, labels in gaps.labels().items() if dim not in candidate.where}
    claim = f"for {phrase(narrowed)}, {candidate.claim}" if narrowed else candidate.claim
    unaccounted = int((np.isnan(candidate.predicted) & _beyond(gaps, gaps.allowance)).sum())
    message = _message(claim, gaps, fit.residual, unaccounted) + doubt
    return Explanation(candidate.kind, narrowed | candidate.where, fit.residual, message, fit.odds)


def _fits(gaps: Gaps, groups: Groups) -> Iterator[_Fit]:
    """What fits within rounding, simplest first. Each answers for the tries of its sort so far."""
    for families in (
        slips.mistyped_totals(gaps),
        chain(slips.swaps(gaps), slips.shifts(gaps)),
        members.families(gaps, groups),
        members.misplaced(gaps),
        slips.round_factors(gaps),
        slips.fitted_constants(gaps),
        slips.mistyped_detail(gaps),
    ):
        tries = 0.0
        for family in families:
            tries += family.tries
            for candidate in sorted(family.candidates, key=lambda c: (residual(gaps, c), _breadth(c))):
                if (left := residual(gaps, candidate)) <= gaps.allowance * candidate.slack:
                    odds, plain_odds = (
                        chance(gaps, candidate, tries or 1.0, smooth=x) for x in (True, False)
                    )
                    evident = candidate.evident_if_exact and left < gaps.resolution
                    yield _Fit(candidate, left, odds, plain_odds, evident or odds <= MOST_CHANCE)


def _breadth(candidate: Candidate) -> int:
    return sum(len(labels) for labels in candidate.where.values())


def _adds_nothing(gaps: Gaps, fit: _Fit, simpler: _Fit) -> bool:
    """A more elaborate cause is worth offering only if it fits at least as well and is another story."""
    same_story = all(
        set(labels) & set(fit.candidate.where.get(dim, labels))
        for dim, labels in simpler.candidate.where.items()
    )
    margin = fit.residual - simpler.residual
    return margin > gaps.resolution or (same_story and margin > -gaps.resolution)


def _message(claim: str, gaps: Gaps, left: float, unaccounted: int = 0) -> str:
    fit = "within rounding" if left < 1 else f"to within {number(round(left, 1))}"
    if left < max(gaps.resolution / 100, 1e-9):
        fit = "exactly"
    totals = {1: "the total", 2: "both totals"}.get(len(gaps.gap), f"all {len(gaps.gap):,} totals")
    if unaccounted:
        totals = f"{len(gaps.gap) - unaccounted:,} of the {len(gaps.gap):,} totals"
        fit += "; the rest are at the edge of the shift"
    return f"{claim[0].upper()}{claim[1:]}. That accounts for {totals} {fit}."
