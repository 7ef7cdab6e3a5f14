"""Which cells and sheets the workbook's own formulas use. That settles a doubt between look-alikes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from audit.workbook.address import Cell, Position
from audit.workbook.formula import Ref
from audit.workbook.model import Workbook


class Readers:
    """Nothing is worked out until there is a doubt."""

    def __init__(self, book: Workbook) -> None:
        self._book = book

    @cached_property
    def _references(self) -> dict[str, list[tuple[str, Ref, set[Position]]]]:
        """By the sheet referred to: the sheet, the reference and the cells of each distinct formula."""
        found = defaultdict(list)
        for home in self._book.sheets.values():
            cells: dict[int, set[Position]] = defaultdict(set)
            for position, formula in home.formulas.items():
                cells[id(formula)].add(position)
            for positions in cells.values():
                for ref in home.formulas[next(iter(positions))].refs:
                    for target in self._book.sheets_of(ref, home):
                        found[target.name].append((home.name, ref, positions))
        return found

    def of_sheet(self, name: str) -> set[str]:
        """The other sheets with a formula that refers to this one."""
        return {home for home, _, _ in self._references.get(name, ())} - {name}

    def of_cell(self, cell: Cell) -> Iterator[Cell]:
        """The formulas that refer to this very cell. Ranges are left out: totals use every table alike."""
        for home, ref, positions in self._references.get(cell.sheet, ()):
            if ref.is_range or ref.top is None or ref.left is None:
                continue
            if (ref.top.fixed and ref.top.at != cell.row) or (ref.left.fixed and ref.left.at != cell.column):
                continue
            origin = cell.row - ref.top.at, cell.column - ref.left.at
            for position in positions if ref.top.fixed or ref.left.fixed else positions & {origin}:
                if ref.box(*position).holds(cell.row, cell.column):
                    yield Cell(home, *position)
