"""A workbook as its file stores it. Nothing changes one after it is loaded."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from audit.workbook.address import Box, Cell, Position
from audit.workbook.formula import Formula, Ref


@dataclass(frozen=True)
class ErrorValue:
    """An error such as #DIV/0!, which is not the text "#DIV/0!"."""

    code: str

    def __str__(self) -> str:
        return self.code


Value = float | str | bool | ErrorValue
"""Numbers are always floats, and dates are their serial numbers."""


@dataclass(eq=False)
class Sheet:
    name: str
    values: dict[Position, Value] = field(default_factory=dict)
    """Constants and stored results. A blank cell, or a formula with no stored result, has no entry."""
    formulas: dict[Position, Formula] = field(default_factory=dict)
    arrays: dict[Position, Box] = field(default_factory=dict)
    """For each array formula, the cells that it fills. Only the first of them is in `formulas`."""
    dates: set[Position] = field(default_factory=set)
    """Cells whose number is shown as a date."""
    merged: list[Box] = field(default_factory=list)
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    filtered: bool = False
    """A filter is in force, so some of the hidden rows may be hidden by it."""

    def formula_text(self, row: int, column: int) -> str | None:
        formula = self.formulas.get((row, column))
        return formula.text(row, column) if formula else None

    def distinct_formulas(self) -> dict[int, Formula]:
        """Each formula object once, by its `id`, which is quicker to look up than the formula."""
        return dict(zip(map(id, self.formulas.values()), self.formulas.values(), strict=True))

    @cached_property
    def used(self) -> frozenset[Position]:
        """Every cell with a value or a formula."""
        return frozenset(self.values).union(self.formulas)

    @cached_property
    def end(self) -> Position:
        """The last row and the last column in use, where Ctrl+End goes."""
        return Box.around([(1, 1), *self.values, *self.formulas])[2:]

    def used_in(self, box: Box) -> Iterator[Position]:
        """The used cells of `box` in reading order, at a cost that never exceeds the cells in use."""
        if box.size <= len(self.used):
            return (position for position in box.positions() if position in self.used)
        return iter(sorted(position for position in self.used if box.holds(*position)))


@dataclass(frozen=True)
class DefinedName:
    name: str
    text: str
    """What it stands for, without the `=`."""
    sheet: str | None = None
    """The sheet that it is local to."""


@dataclass(frozen=True)
class ExcelTable:
    """A named table, which formulas reach as `Name[Column]`."""

    name: str
    sheet: str
    box: Box
    """With its header and totals."""
    columns: tuple[str, ...]
    header_rows: int = 1
    totals_rows: int = 0


@dataclass(eq=False)
class Link:
    """Another workbook that formulas refer to, with the values last read from it."""

    stored_path: str
    """For showing only. It is never opened."""
    file_name: str
    sheets: dict[str, Sheet] = field(default_factory=dict)
    names: list[DefinedName] = field(default_factory=list)


@dataclass(eq=False)
class Workbook:
    path: Path
    sheets: dict[str, Sheet]
    sha256: str = ""
    names: list[DefinedName] = field(default_factory=list)
    links: dict[str, Link] = field(default_factory=dict)
    """By `Ref.book`."""
    manual_calculation: bool = False
    iterative: bool = False
    date_1904: bool = False
    formulas_unread: str | None = None
    """Why only values could be read, where that is so."""
    tables: list[ExcelTable] = field(default_factory=list)
    iteration_limit: int = 100
    iteration_change: float = 0.001
    precision_as_displayed: bool = False
    calculate_on_load: bool = False
    """The file asks Excel to recalculate it on opening, as files written by scripts do."""
    by_libreoffice: bool = False
    """The stored results are LibreOffice's."""
    converted_from: str | None = None
    """The format, such as `.xls`, where LibreOffice translated the formulas."""

    @property
    def formula_count(self) -> int:
        return sum(len(sheet.formulas) for sheet in self.sheets.values())

    @property
    def name(self) -> str:
        return self.path.name

    @cached_property
    def _by_folded_name(self) -> dict[str, Sheet]:
        return {name.casefold(): sheet for name, sheet in self.sheets.items()}

    def sheet(self, name: str) -> Sheet | None:
        """Excel ignores letter case in sheet names."""
        return self.sheets.get(name) or self._by_folded_name.get(name.casefold())

    def value(self, cell: Cell) -> Value | None:
        sheet = self.sheet(cell.sheet)
        return sheet.values.get((cell.row, cell.column)) if sheet else None

    def sheets_of(self, ref: Ref, home: Sheet) -> list[Sheet]:
        """The sheets of this workbook that a reference on `home` covers: none for a link or a lost sheet."""
        if ref.sheet is None:
            return [home]
        first, last = self.sheet(ref.sheet), self.sheet(ref.last_sheet or ref.sheet)
        if ref.book or first is None or last is None:
            return []
        if first is last:
            return [first]
        order = list(self.sheets.values())
        start, stop = sorted((order.index(first), order.index(last)))
        return order[start : stop + 1]
