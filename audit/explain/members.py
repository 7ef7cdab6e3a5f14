"""Causes inside the sum: members left out, counted twice, or taken for one another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np
from numpy.typing import NDArray

from audit.explain.evidence import Array, Axes, Candidate, Family, Gaps, Where, shifted
from audit.explain.phrases import noun, phrase

Indices = NDArray[np.intp]

_MOST_COMPARED = 4_000_000
"""Figures compared in full for one family. With more candidates than that near the gap, none stands out."""
_MOST_KEPT = 20
_SLACK = 2.0
"""A member counted twice brings its rounding twice."""


@dataclass(frozen=True)
class _Margin:
    """The detail summed over all but some dimensions."""

    axes: Axes
    values: Array
    """One row for each member, the last dimension running fastest, and one column for each total."""

    def where(self, *members: int) -> Where:
        found = np.unravel_index(np.array(members), [len(labels) for labels in self.axes.values()])
        return {
            dim: [labels[index] for index in np.unique(indices)]
            for (dim, labels), indices in zip(self.axes.items(), found, strict=True)
        }


def families(gaps: Gaps, memberships: Mapping[str, Mapping[str, str]]) -> list[Family]:
    """Simplest first."""
    found = (*_singles(gaps), *_groups(gaps, memberships), *_runs(gaps), *_pairs(gaps))
    return sorted(found, key=lambda family: family.size)


def misplaced(gaps: Gaps) -> Iterator[Family]:
    """One member is read a place too early or too late, or goes into another label's totals."""
    for own in (dim for dim, labels in gaps.summed.items() if len(labels) > 1):
        kept = len(gaps.axes) + list(gaps.summed).index(own)
        figures = gaps.all_detail.sum(axis=tuple({*range(len(gaps.axes), gaps.all_detail.ndim)} - {kept}))
        for axis, dim in enumerate(gaps.axes):
            for kind, labels, how, change in _misplacements(gaps, np.moveaxis(figures, axis, 0), axis):
                predicted = np.moveaxis(change, 0, axis)[gaps.scope].T
                misses = np.nan_to_num(np.abs(predicted - gaps.gap)).max(axis=1)
                member = [gaps.summed[own][best := int(misses.argmin())]]
                claim = f"the totals {how.replace('MEMBER', phrase({own: member}), 1)}"
                where = {own: member} | ({dim: labels} if labels else {})
                yield Family(len(predicted), [Candidate(kind, where, claim, predicted[best], slack=_SLACK)])


def _misplacements(gaps: Gaps, figures: Array, axis: int) -> Iterator[tuple[str, list[str], str, Array]]:
    """Each as its kind, labels and wording, and how it changes `figures`, whose first axis is `axis`."""
    dim, labels = list(gaps.axes.items())[axis]
    used = np.unique(np.nonzero(gaps.scope)[axis]).tolist()
    if len(used) > 2:
        for step, side in ((1, "before"), (-1, "after")):
            yield (
                "shifted",
                [],
                f"take MEMBER from the {noun(dim)} {side}",
                shifted(figures, step, 0) - figures,
            )
    elif len(used) == 2:
        names = [labels[at] for at in used]
        for left, joined in (used, used[::-1]):
            change = np.zeros_like(figures)
            change[left], change[joined] = -figures[left], figures[left]
            yield "moved", names, f"count MEMBER under {labels[joined]} and not under {labels[left]}", change
        change = np.zeros_like(figures)
        change[used] = figures[used[::-1]] - figures[used]
        yield "swapped", names, f"have {phrase({dim: names})} swapped for MEMBER", change


def _singles(gaps: Gaps) -> Iterator[Family]:
    """One member, from the widest (one sex) to the narrowest (one sex at one age in one area)."""
    for dims in _subsets(gaps):
        margin = _margin(gaps, dims)
        for sign in (-1, 1):
            tries, found = _match(gaps, sign * margin.values[None], np.zeros((1, 1, len(gaps.gap))))
            candidates = [_counted(margin, sign, [member]) for _, member, _ in found]
            yield Family(tries, candidates, len(margin.values))


def _groups(gaps: Gaps, memberships: Mapping[str, Mapping[str, str]]) -> Iterator[Family]:
    """All members of one group, such as the counties of a region."""
    for dim in (dim for dim in gaps.summed if dim in memberships):
        margin = _margin(gaps, (dim,))
        named: dict[str, list[int]] = {}
        for index, label in enumerate(margin.axes[dim]):
            if label in memberships[dim]:
                named.setdefault(memberships[dim][label], []).append(index)
        for name, members in named.items():
            for sign in (-1, 1):
                yield Family(0.5, [_counted(margin, sign, members, f"all of {name}")], len(margin.values))


def _runs(gaps: Gaps) -> Iterator[Family]:
    """Neighbours along one dimension: what a range that stops short, or overlaps another, gives."""
    for dims in _subsets(gaps):
        for along in dims:
            margin = _margin(gaps, (*(dim for dim in dims if dim != along), along))
            length = len(margin.axes[along])
            if length < 3:
                continue
            lines = margin.values.reshape(-1, length, len(gaps.gap))
            upto = np.concatenate([np.zeros_like(lines[:, :1]), lines.cumsum(axis=1)], axis=1)
            for sign in (-1, 1):
                tries, found = _match(gaps, -sign * upto, sign * upto)
                spans = [
                    list(range(line * length + start, line * length + stop))
                    for line, start, stop in found
                    if 2 <= stop - start < length
                ]
                yield Family(
                    tries, [_counted(margin, sign, span) for span in spans], len(lines) * comb(length, 2)
                )


def _pairs(gaps: Gaps) -> Iterator[Family]:
    """Two members anywhere: both left out, both counted twice, or one taken for the other."""
    for dims in _subsets(gaps):
        margin = _margin(gaps, dims)
        members, size = margin.values[None], comb(len(margin.values), 2)
        for sign in (-1, 1):
            tries, found = _match(gaps, sign * members, sign * members)
            candidates = [
                _counted(margin, sign, [a, b], f"{phrase(margin.where(a))} and {phrase(margin.where(b))}")
                for _, a, b in found
                if a < b
            ]
            yield Family(tries / 2, candidates, size)
        tries, found = _match(gaps, members, -members)
        candidates = [_replaced(margin, used, lost) for _, used, lost in found if used != lost]
        yield Family(tries, candidates, 2 * size)


def _counted(margin: _Margin, sign: int, members: list[int], name: str | None = None) -> Candidate:
    where = margin.where(*members)
    name = name or phrase(where)
    predicted = sign * margin.values[members].sum(axis=0)
    if sign < 0:
        return Candidate("omitted", where, f"the totals leave out {name}", predicted)
    hint = ", as when a subtotal is added to its parts" if len(members) > 2 else ""
    return Candidate("counted_twice", where, f"the totals count {name} twice{hint}", predicted, slack=_SLACK)


def _replaced(margin: _Margin, used: int, lost: int) -> Candidate:
    claim = f"the totals take {phrase(margin.where(used))} in place of {phrase(margin.where(lost))}"
    predicted = margin.values[used] - margin.values[lost]
    return Candidate("replaced", margin.where(used, lost), claim, predicted, slack=_SLACK)


def _subsets(gaps: Gaps) -> list[tuple[str, ...]]:
    dims = [dim for dim, labels in gaps.summed.items() if len(labels) > 1]
    return [subset for size in range(1, min(len(dims), 3) + 1) for subset in combinations(dims, size)]


def _margin(gaps: Gaps, dims: tuple[str, ...]) -> _Margin:
    order = list(gaps.summed)
    kept = [1 + order.index(dim) for dim in dims]
    others = [axis for axis in range(1, 1 + len(order)) if axis not in kept]
    values = gaps.detail.transpose(*others, *kept, 0).sum(axis=tuple(range(len(others))))
    return _Margin({dim: gaps.summed[dim] for dim in dims}, values.reshape(-1, len(gaps.gap)))


def _match(gaps: Gaps, first: Array, second: Array) -> tuple[float, list[tuple[int, int, int]]]:
    """Each (line, i, j) where `first[line, i] + second[line, j]` is the gap, best first.

    Also the number of tries: the combinations between half and twice the size of the gap. Each row is
    reduced to one number and the numbers are sorted, so the cost is n log n and not n squared.
    """
    weights = np.where(gaps.gap < 0, -1.0, 1.0)
    target = float(gaps.gap @ weights)
    left, right = first @ weights, second @ weights
    tolerance = _SLACK * gaps.allowance
    reach = tolerance * len(weights)
    # Lines are set far apart on one number line, so that one sorted array serves them all.
    spacing = 4 * (np.abs(left).max() + np.abs(right).max() + target + reach)
    offsets = spacing * np.arange(len(left))[:, None]
    reach += 4 * float(np.spacing(offsets.max() + spacing))
    order = np.argsort((right + offsets).ravel(), kind="stable")
    keys = (right + offsets).ravel()[order]
    origins = (offsets - left).ravel()

    def between(low: float, high: float) -> tuple[Indices, Indices]:
        start = np.searchsorted(keys, origins + low)
        return start, np.searchsorted(keys, origins + high, side="right") - start

    tries = float(between(target / 2, target * 2)[1].sum())
    start, counts = between(target - reach, target + reach)
    if counts.sum() > _MOST_COMPARED:
        return tries, []
    i = np.repeat(np.arange(len(origins)), counts)
    j = order[np.repeat(start - (counts.cumsum() - counts), counts) + np.arange(len(i))]
    rows, others = first.reshape(-1, len(weights)), second.reshape(-1, len(weights))
    misses = np.zeros(len(i))
    for column, gap in enumerate(gaps.gap):
        misses = np.maximum(misses, np.abs(rows[i, column] + others[j, column] - gap))
        near = misses <= tolerance
        i, j, misses = i[near], j[near], misses[near]
        if not len(i):
            break
    best = np.argsort(misses, kind="stable")[:_MOST_KEPT]
    found = [(*divmod(int(i[k]), first.shape[1]), int(j[k]) % second.shape[1]) for k in best]
    return tries, found
