"""The search for the simplest cause of a gap between totals and their detail."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain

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
    offered: list[Candidate] = []
    found, best_rival = [], math.inf
    for candidate, tries in _fits(gaps, groups):
        odds, plain_odds = chance(gaps, candidate, tries), chance(gaps, candidate, tries, smooth=False)
        # A small member can pass for a constant. Where that is likelier, the gaps do not tell which it is.
        outdone = candidate.fitted and best_rival < plain_odds
        best_rival = best_rival if candidate.kind in ("factor", "offset") else min(best_rival, plain_odds)
        if odds > MOST_CHANCE or outdone or any(_adds_nothing(gaps, candidate, x) for x in offered):
            continue
        offered.append(candidate)
        narrowed = {dim: labels for dim, labels in gaps.labels().items() if dim not in candidate.where}
        claim = f"for {phrase(narrowed)}, {candidate.claim}" if narrowed else candidate.claim
        where, left = narrowed | candidate.where, residual(gaps, candidate)
        found.append(Explanation(candidate.kind, where, left, _message(claim, gaps, left), odds))
    return found[:_MOST_OFFERED]


def _fits(gaps: Gaps, groups: Groups) -> Iterator[tuple[Candidate, float]]:
    """What fits within rounding, simplest first. Each answers for the tries of its sort so far."""
    for families in (
        slips.mistyped_totals(gaps),
        chain(slips.swaps(gaps), slips.shifts(gaps)),
        members.families(gaps, groups),
        slips.round_factors(gaps),
        slips.fitted_constants(gaps),
        slips.mistyped_detail(gaps),
    ):
        tries = 0.0
        for family in families:
            tries += family.tries
            for candidate in sorted(family.candidates, key=lambda c: (residual(gaps, c), _breadth(c))):
                if residual(gaps, candidate) <= gaps.allowance * candidate.slack:
                    yield candidate, tries or 1.0


def _breadth(candidate: Candidate) -> int:
    return sum(len(labels) for labels in candidate.where.values())


def _adds_nothing(gaps: Gaps, candidate: Candidate, simpler: Candidate) -> bool:
    """A more elaborate cause is worth offering only if it fits at least as well and is another story."""
    same_story = all(
        set(labels) & set(candidate.where.get(dim, labels)) for dim, labels in simpler.where.items()
    )
    margin = residual(gaps, candidate) - residual(gaps, simpler)
    return margin > gaps.resolution or (same_story and margin > -gaps.resolution)


def _message(claim: str, gaps: Gaps, left: float) -> str:
    fit = "within rounding" if left < 1 else f"to within {number(round(left, 1))}"
    if left < max(gaps.resolution / 100, 1e-9):
        fit = "exactly"
    totals = {1: "the total", 2: "both totals"}.get(len(gaps.gap), f"all {len(gaps.gap):,} totals")
    return f"{claim[0].upper()}{claim[1:]}. That accounts for {totals} {fit}."
