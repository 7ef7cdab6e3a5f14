"""Which formulas read a cell, and so what a change there can reach."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from audit.workbook.address import Box, Cell
from audit.workbook.model import Workbook
from audit.workbook.references import Area

_WIDEST = 64
"""A range that is both taller and wider than this is looked up by sheet, not by row or column."""

Reads = Iterable[tuple[Cell, Iterable[Area]]]
_Line = tuple[str, int, int]
"""A row (sheet, row, 0), a column (sheet, 0, column) or a whole sheet (sheet, 0, 0)."""


class Graph:
    """Ranges are kept whole, so the cost follows the formulas and not the cells that they cover."""

    def __init__(self, book: Workbook, reads: Reads, on_demand: Callable[[str], Reads] | None = None) -> None:
        """`on_demand` gives further reads of a sheet, when a cell there is first asked about."""
        self._book = book
        self._of_cell: dict[tuple[str, int, int], list[Cell]] = defaultdict(list)
        self._on_line: dict[_Line, list[tuple[Box, list[Cell]]]] = defaultdict(list)
        self._on_demand = on_demand
        self._asked: set[str] = set()
        self._add(reads)

    def _add(self, reads: Reads) -> None:
        of_range: dict[Area, list[Cell]] = defaultdict(list)
        for cell, areas in reads:
            for area in areas:
                top, left, bottom, right = area.box
                if top == bottom and left == right:
                    self._of_cell[area.sheet, top, left].append(cell)
                else:
                    of_range[area].append(cell)
        for area, cells in of_range.items():
            for line in _lines(area):
                self._on_line[line].append((area.box, cells))

    def readers(self, cell: Cell) -> Iterator[Cell]:
        return self._readers(cell, None)

    def downstream(self, cells: Iterable[Cell], stop: Iterable[Cell] = ()) -> set[Cell]:
        """`cells` and all that depends on them, other than through `stop`."""
        reached, barred = set(cells), set(stop)
        waiting = list(reached)
        unvisited: dict[_Line, list[tuple[Box, list[Cell]]]] = {}
        while waiting:
            for reader in self._readers(waiting.pop(), unvisited):
                if reader not in reached and reader not in barred:
                    reached.add(reader)
                    waiting.append(reader)
        return reached

    def _readers(
        self, cell: Cell, unvisited: dict[_Line, list[tuple[Box, list[Cell]]]] | None
    ) -> Iterator[Cell]:
        """With `unvisited`, each range gives its readers only once."""
        name, row, column = cell
        if self._on_demand and name not in self._asked:
            self._asked.add(name)
            self._add(self._on_demand(name))
        sheet = self._book.sheets[name]
        if filled := sheet.arrays.get((row, column)):
            yield from (Cell(name, *at) for at in sheet.used_in(filled) if at != (row, column))
        yield from self._of_cell.get(cell, ())
        for line in (name, row, 0), (name, 0, column), (name, 0, 0):
            ranges = unvisited[line] if unvisited and line in unvisited else self._on_line.get(line)
            if ranges:
                missed = []
                for entry in ranges:
                    if entry[0].holds(row, column):
                        yield from entry[1]
                    else:
                        missed.append(entry)
                if unvisited is not None:
                    unvisited[line] = missed

    def circular(self, starts: Iterable[Cell]) -> set[Cell]:
        """The cells that depend on themselves, among `starts` and all downstream (Tarjan's method)."""
        order: dict[Cell, int] = {}
        low: dict[Cell, int] = {}
        stack: list[Cell] = []
        found: set[Cell] = set()
        for start in starts:
            path = [] if start in order else [(start, self.readers(start))]
            while path:
                cell, readers = path[-1]
                if cell not in order:
                    order[cell] = low[cell] = len(order)
                    stack.append(cell)
                reader = next(readers, None)
                if reader is None:
                    path.pop()
                    if low[cell] < order[cell]:
                        low[path[-1][0]] = min(low[path[-1][0]], low[cell])
                    else:
                        _close(cell, stack, low, found)
                elif reader == cell:
                    found.add(cell)
                elif reader not in order:
                    path.append((reader, self.readers(reader)))
                elif reader in low:
                    low[cell] = min(low[cell], order[reader])
        return found


def _close(root: Cell, stack: list[Cell], low: dict[Cell, int], found: set[Cell]) -> None:
    while (cell := stack.pop()) != root:
        found.update((cell, root))
        del low[cell]
    del low[root]


def _lines(area: Area) -> list[_Line]:
    top, left, bottom, right = area.box
    if min(bottom - top, right - left) > _WIDEST:
        return [(area.sheet, 0, 0)]
    if bottom - top < right - left:
        return [(area.sheet, row, 0) for row in range(top, bottom + 1)]
    return [(area.sheet, 0, column) for column in range(left, right + 1)]
