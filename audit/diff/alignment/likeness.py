"""How alike an old and a new row, column or sheet are. What few others hold counts for most."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from audit.diff.alignment.content import Contents
from audit.diff.alignment.lines import Lines

LABEL, FIGURE, RESULT = range(3)
_RARE = 3
"""A mark that no more lines than this hold is a lead worth following."""
_LONGEST_KEY = 12

Sighting = tuple[int, Hashable, int]
"""A line, a mark that it holds, and which sort of cell holds it."""


@dataclass(frozen=True)
class _Profile:
    labels: dict[Hashable, float]
    figures: dict[Hashable, float]
    label_weight: float
    figure_weight: float


def sightings(sheet: Contents, axis: int, across: Lines | None, *, is_old: bool) -> Iterator[Sighting]:
    """The marks of each row (axis 0) or column. Once the lines `across` are known, marks keep their place."""
    for marks, is_result in (sheet.marks, False), (sheet.results, True):
        for at, mark in marks.items():
            sort = RESULT if is_result else LABEL if type(mark) is str else FIGURE
            if across is None:
                yield at[axis], mark, sort
            elif (place := (across if is_old else across.back).follow(at[1 - axis])) is not None:
                yield at[axis], (place if is_old else at[1 - axis], mark), sort


def _with_keys(seen: Counter[Sighting]) -> Counter[Sighting]:
    """In a long table no label is rare, but county, sex and age together are; or all of a row's codes."""
    held: dict[tuple[int, int], list[Hashable]] = defaultdict(list)
    for line, mark, sort in seen:
        if sort != RESULT:
            held[line, sort].append(mark)
    for (line, sort), marks in held.items():
        if 1 < len(marks) <= _LONGEST_KEY:
            seen[line, frozenset(marks), LABEL if sort == LABEL else RESULT] = 1
    return seen


class Likeness:
    """From 0 to 1: half for the labels that two lines share, and half for their numbers and formulas."""

    def __init__(self, old: Iterable[Sighting], new: Iterable[Sighting]) -> None:
        seen = _with_keys(Counter(old)), _with_keys(Counter(new))
        self._holders: tuple[dict[Hashable, set[int]], ...] = (defaultdict(set), defaultdict(set))
        for side, holders in zip(seen, self._holders, strict=True):
            for line, mark, _ in side:
                holders[mark].add(line)
        self._labels = {mark for side in seen for _, mark, sort in side if sort == LABEL}
        self._old, self._new = (self._profiles(side) for side in seen)
        self._known: dict[tuple[int, int], float] = {}

    def _profiles(self, seen: Mapping[Sighting, int]) -> dict[int, _Profile]:
        lines: dict[int, tuple[dict[Hashable, float], ...]] = defaultdict(lambda: ({}, {}))
        old, new = self._holders
        for (line, mark, sort), times in seen.items():
            before, after = len(old.get(mark, ())), len(new.get(mark, ()))
            # Any edit upstream changes a result, so one that only one version has says nothing.
            if sort != RESULT or (before and after):
                weights = lines[line][mark not in self._labels]
                weights[mark] = weights.get(mark, 0.0) + times / max(before, after)
        return {line: _Profile(a, b, sum(a.values()), sum(b.values())) for line, (a, b) in lines.items()}

    def __call__(self, old: int, new: int) -> float:
        if (old, new) not in self._known:
            self._known[old, new] = self._measure(self._old.get(old), self._new.get(new))
        return self._known[old, new]

    @staticmethod
    def _measure(old: _Profile | None, new: _Profile | None) -> float:
        if old is None or new is None:
            return 0.0
        halves = [
            2 * sum(min(a[mark], b[mark]) for mark in a.keys() & b.keys()) / weight
            for a, b, weight in (
                (old.labels, new.labels, old.label_weight + new.label_weight),
                (old.figures, new.figures, old.figure_weight + new.figure_weight),
            )
            if weight
        ]
        return sum(halves) / len(halves)

    def leads(self) -> set[tuple[int, int]]:
        """For each old line, the new lines that share the most rare marks with it."""
        votes: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        old, new = self._holders
        for mark, before in old.items():
            after = new.get(mark, ())
            if after and max(len(before), len(after)) <= _RARE:
                for line in before:
                    for other in after:
                        votes[line][other] += (1 + (mark in self._labels)) / len(before) / len(after)
        return {
            (line, other)
            for line, others in votes.items()
            for other in sorted(others, key=lambda each: (-others[each], abs(each - line)))[:_RARE]
        }
