"""Where each row, or each column, of a sheet went."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property


@dataclass(frozen=True, eq=False)
class Lines:
    """With no arguments, every line stayed where it was."""

    kept: Mapping[int, int] = field(default_factory=dict)
    """The new number of each old line up to `old_end` that was not deleted."""
    old_end: int = 0
    new_end: int = 0
    """Past the two ends, lines follow each other one for one."""
    old_used: frozenset[int] = frozenset()
    new_used: frozenset[int] = frozenset()
    _spans: dict[tuple[tuple[int, int], tuple[int, int]], bool] = field(
        default_factory=dict, init=False, repr=False
    )

    def follow(self, line: int) -> int | None:
        return self.kept.get(line) if line <= self.old_end else line - self.old_end + self.new_end

    @cached_property
    def back(self) -> Lines:
        kept = {new: old for old, new in self.kept.items()}
        return Lines(kept, self.new_end, self.old_end, self.new_used, self.old_used)

    @cached_property
    def unchanged(self) -> bool:
        return self.old_end == self.new_end == len(self.kept) and all(a == b for a, b in self.kept.items())

    @cached_property
    def deleted(self) -> list[int]:
        return [line for line in range(1, self.old_end + 1) if line not in self.kept]

    @property
    def inserted(self) -> list[int]:
        return self.back.deleted

    @cached_property
    def moved(self) -> list[int]:
        """The fewest old lines whose moves account for the new order."""
        stayed = longest_rising(self.kept)
        return sorted(line for line in self.kept if line not in stayed)

    @cached_property
    def _landmarks(self) -> list[int]:
        return sorted(self.old_used.intersection(self.kept))

    def leads_to(self, old: int, new: int) -> bool:
        """Whether line `old` may have become line `new`. One blank line cannot be told from the next."""
        if self.follow(old) == new:
            return True
        if old in self.old_used or new in self.new_used:
            return False
        at = bisect_left(self._landmarks, old)
        shifts = [self.kept[line] - line for line in self._landmarks[max(at - 1, 0) : at + 1]]
        if at in (0, len(self._landmarks)):
            shifts += [0, self.new_end - self.old_end] if at else [0]
        return min(shifts, default=0) <= new - old <= max(shifts, default=0)

    def span_leads_to(self, old: tuple[int, int], new: tuple[int, int]) -> bool:
        """Whether a range kept its two ends, or else the same lines but for inserted and deleted ones."""
        if self.leads_to(old[0], new[0]) and self.leads_to(old[1], new[1]):
            return True
        if self.unchanged:
            return False
        if (old, new) not in self._spans:
            self._spans[old, new] = self._same_lines(old, new)
        return self._spans[old, new]

    def _same_lines(self, old: tuple[int, int], new: tuple[int, int]) -> bool:
        odd = self._covered(*old) ^ self._common(*new)
        # Among lines that changed order, nothing tells where a blank one went.
        return not odd or (
            bool(self.moved) and all(line not in self.new_used and line <= self.new_end for line in odd)
        )

    def carry(self, first: int, last: int) -> tuple[int, int] | None:
        """Where a range went: None if all of it was deleted."""
        ends = self.follow(first), self.follow(last)
        inside = [*self._covered(first, last)] if first != last else []
        reached = [line for line in ends if line is not None] + inside
        return (min(reached), max(reached)) if reached else None

    def _covered(self, first: int, last: int) -> set[int]:
        """The new numbers of the lines of an old range. Past the end, only its ends stand for the rest."""
        lines = {self.kept[line] for line in range(first, min(last, self.old_end) + 1) if line in self.kept}
        return lines | {end - self.old_end + self.new_end for end in (first, last) if end > self.old_end}

    def _common(self, first: int, last: int) -> set[int]:
        lines = {line for line in range(first, min(last, self.new_end) + 1) if line in self.back.kept}
        return lines | {end for end in (first, last) if end > self.new_end}


def longest_rising(pairs: Mapping[int, int]) -> dict[int, int]:
    """The most pairs that keep their order."""
    tails: list[int] = []
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for old in sorted(pairs):
        at = bisect_left(tails, pairs[old])
        before[old] = ends[at - 1] if at else None
        tails[at : at + 1] = [pairs[old]]
        ends[at : at + 1] = [old]
    chain = []
    last = ends[-1] if ends else None
    while last is not None:
        chain.append(last)
        last = before[last]
    return {old: pairs[old] for old in reversed(chain)}


def runs(lines: Iterable[int]) -> list[range]:
    """Sorted numbers as unbroken runs."""
    found: list[range] = []
    for line in lines:
        if found and found[-1].stop == line:
            found[-1] = range(found[-1].start, line + 1)
        else:
            found.append(range(line, line + 1))
    return found
