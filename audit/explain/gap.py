"""The search for the simplest cause of a gap between totals and their detail."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain

import numpy as np

from audit.explain import members, slips
from audit.explain.evidence import Candidate, Gaps, Where, chance, residual
from audit.explain.phrases import phrase
from audit.explain.subtotals import find_subtotals
from audit.tables.table import Table
from audit.words import count, listing, number

MOST_CHANCE = 0.003
"""A cause is offered only if a search as large as the one that found it would fit so well this rarely."""
_MOST_OFFERED = 5

Groups = Mapping[str, Mapping[str, str]]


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
    if not _beyond(gaps, gaps.resolution).any():
        return []
    parts, subtotals = without_subtotals(detail, totals)
    if subtotals:
        rest = Gaps.between(parts, totals)
        if rest.gap.size and not _beyond(rest, rest.allowance).any():
            names = listing([phrase({dim: labels}) for dim, labels in subtotals.items()])
            claim = f"the detail lists subtotals beside their parts ({names}), so its sum counts them twice"
            left = float(np.abs(rest.gap).max())
            return [Explanation("counted_twice", subtotals, left, _message(claim, rest, left), 0.0)]
        if found := _search(rest, groups or {}):
            return found
    return _search(gaps, groups or {})


def without_subtotals(detail: Table, totals: Table) -> tuple[Table, Where]:
    """The detail less the rows that are sums of its other rows, and the labels of those."""
    subtotals = find_subtotals(detail, [dim for dim in detail.dims if dim not in totals.dims])
    kept = {
        dim: [x for x in labels if x not in subtotals.get(dim, ())] for dim, labels in detail.axes.items()
    }
    return detail.reindex(kept), subtotals


def _beyond(gaps: Gaps, limit: float) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
    return np.abs(gaps.gap) > limit


def _search(gaps: Gaps, groups: Groups) -> list[Explanation]:
    """Try all totals first, and then only those that are off."""
    tried: set[bytes] = set()
    for rows in (np.ones(len(gaps.gap), bool), _beyond(gaps, gaps.allowance), _beyond(gaps, gaps.resolution)):
        if rows.any() and rows.tobytes() not in tried:
            tried.add(rows.tobytes())
            if found := list(_fitting(gaps.within(rows), groups)):
                return found
    return []


def _fitting(gaps: Gaps, groups: Groups) -> Iterator[Explanation]:
    """Families come simplest first, and each answers for the tries of all before it."""
    families = chain(
        slips.mistyped_totals(gaps),
        slips.swaps(gaps),
        slips.shifts(gaps),
        members.singles(gaps),
        members.groups(gaps, groups),
        members.runs(gaps),
        slips.scalings(gaps),
        slips.mistyped_detail(gaps),
        members.pairs(gaps),
    )
    tries = 0.0
    offered: list[Candidate] = []
    scope = gaps.labels()
    for family in families:
        tries += family.tries
        for candidate in sorted(family.candidates, key=lambda c: (residual(gaps, c), _breadth(c))):
            left = residual(gaps, candidate)
            if left > gaps.allowance * candidate.slack:
                continue
            odds = chance(gaps, candidate, max(tries, 1))
            if odds > MOST_CHANCE or any(_adds_nothing(gaps, candidate, simpler) for simpler in offered):
                continue
            offered.append(candidate)
            narrowed = {dim: labels for dim, labels in scope.items() if dim not in candidate.where}
            claim = f"for {phrase(narrowed)}, {candidate.claim}" if narrowed else candidate.claim
            yield Explanation(
                candidate.kind, narrowed | candidate.where, left, _message(claim, gaps, left), odds
            )
            if len(offered) == _MOST_OFFERED:
                return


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
    fit = "exactly" if left < gaps.resolution / 100 or left < 1e-9 else f"to within {number(left)}"
    totals = "the total" if len(gaps.gap) == 1 else f"all {count(len(gaps.gap), 'total')}"
    return f"{claim[0].upper()}{claim[1:]}. That accounts for {totals} {fit}."
