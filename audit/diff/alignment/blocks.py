"""Blocks of cells that were cut and pasted, or shifted, apart from their rows and columns."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

from audit.diff.alignment.layout import Difference, SheetPair
from audit.workbook.address import Box, Position

_MOST_BLOCKS = 6
_RARE = 2


def possible_moves(pair: SheetPair, changed: Sequence[Difference]) -> Iterator[tuple[Box, Box]]:
    """Where entries that left one place turn up at another, best supported first."""
    old, new = pair.old.marks, pair.new.marks
    left = {each.old for each in changed if each.old in old and old[each.old] != new.get(each.new or (0, 0))}
    came = {each.new for each in changed if each.new in new and new[each.new] != old.get(each.old or (0, 0))}
    sources: dict[Hashable, list[Position]] = defaultdict(list)
    goals: dict[Hashable, list[Position]] = defaultdict(list)
    for places, cells, marks in (sources, left, old), (goals, came, new):
        for at in sorted(filter(None, cells)):
            places[marks[at]].append(at)
    votes = Counter(
        (to[0] - at[0], to[1] - at[1])
        for mark, cells in sources.items()
        if max(len(cells), len(goals[mark])) <= _RARE
        for at in cells
        for to in goals[mark]
    )
    for (down, across), _ in votes.most_common(_MOST_BLOCKS):
        moved = [
            at
            for mark, cells in sources.items()
            for at in cells
            if (to := (at[0] + down, at[1] + across)) in came and new[to] == mark
        ]
        box = Box.around(moved)
        if 2 * len(moved) >= sum(1 for _ in pair.old.sheet.used_in(box)):
            yield box, Box(box.top + down, box.left + across, box.bottom + down, box.right + across)
