"""One full recalculation from the inputs, and where it departs from the stored results."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from audit.workbook import limits
from audit.workbook.address import LAST_COLUMN, LAST_ROW, Box, Cell, Position
from audit.workbook.engines.answers import Wanted
from audit.workbook.engines.ask import ask
from audit.workbook.engines.worker import EngineError, Worker
from audit.workbook.formula import Formula, parse_formula
from audit.workbook.graph import Graph, Reads
from audit.workbook.model import Value, Workbook
from audit.workbook.references import Area, References, is_dynamic
from audit.workbook.syntax import functions
from audit.workbook.verify.agreement import TOLERANCE, agree
from audit.workbook.verify.doubts import unrepeatable
from audit.workbook.verify.indirect import pin_indirect
from audit.workbook.verify.quirks import Quirks
from audit.workbook.verify.restating import Restater
from audit.workbook.verify.trials import filled

_WHOLE_SHEET = Box(1, 1, LAST_ROW, LAST_COLUMN)
_SMALL_ARRAY = 200


class Baseline:
    def __init__(self, original: Workbook) -> None:
        self.restater = Restater(original)
        self.steering = pin_indirect(self.restater)
        """For each cell whose INDIRECT was written out, the formula that gave the address."""
        self.book = self.restater.book
        self.references = References(self.book)
        self.unrepeatable: dict[Cell, str] = {}
        """Formulas such as TODAY(), with the reason. They are held at their stored results."""
        self.quirks = Quirks(self.book, self.restater.link_sheets.values())
        self._distinct = {name: sheet.distinct_formulas() for name, sheet in self.book.sheets.items()}
        for sheet in self.book.sheets.values():
            distinct = self._distinct[sheet.name]
            if reasons := {
                key: reason for key, formula in distinct.items() if (reason := unrepeatable(formula))
            }:
                found = ((at, reasons.get(id(formula))) for at, formula in sheet.formulas.items())
                self.unrepeatable.update((Cell(sheet.name, *at), reason) for at, reason in found if reason)
            if vast := {key for key, formula in distinct.items() if _has_vast_range(formula)}:
                cells = (Cell(sheet.name, *at) for at, each in sheet.formulas.items() if id(each) in vast)
                self.unrepeatable.update((cell, why) for cell in cells if (why := self._too_far(cell)))
        for cell, formula in self.steering.items():
            if reason := unrepeatable(formula):
                self.unrepeatable[cell] = reason
        self.worker = Worker()
        self.loaded = False
        """Whether the engine in `worker` was given the workbook."""
        self.failure: str | None = None
        """Why the engine gave no answer, if it gave none."""

    def _too_far(self, cell: Cell) -> str | None:
        """A stray cell in a far corner makes `SUM(C:XFD)` a walk over billions of blanks."""
        for name, (top, left, bottom, right), _ in self.references.reads(cell):
            end = Cell(name, *self.book.sheets[name].end)
            rows, columns = min(bottom, end.row) - top, min(right, end.column) - left
            if rows > 0 and rows * columns > limits.RANGE_CELLS:
                return f"its range is too large to go through, as stray cells stretch the sheet to {end}"
        return None

    @cached_property
    def departures(self) -> dict[Cell, Value | None]:
        """Formulas whose stored result is missing or not what the inputs give, with the engine's result."""
        book = holding(self.book, self.unrepeatable)
        wanted: Wanted = {}
        first_of: dict[tuple[str, Position], Position] = {}
        for name, sheet in book.sheets.items():
            spilled = {
                at: first for first in sheet.arrays if first in sheet.formulas for at in filled(sheet, first)
            }
            first_of.update(((name, at), first) for at, first in spilled.items())
            wanted[name] = [*sheet.formulas, *(spilled.keys() - sheet.formulas.keys())]
        if not any(wanted.values()):
            return {}
        try:
            answers = ask("formualizer", unspilled(book), wanted, self.worker)
        except EngineError as error:
            self.failure = f"formualizer {error}"
            return dict.fromkeys(cell for cell, _ in formula_cells(book))
        self.loaded = True
        found: dict[Cell, Value | None] = {}
        for name, positions in wanted.items():
            stored = map(book.sheets[name].values.get, positions)
            for position, old, new in zip(positions, stored, answers[name], strict=True):
                if type(old) is type(new) is float and abs(old - new) <= TOLERANCE * abs(old):
                    continue
                if old is None or not agree(old, new):
                    found.setdefault(Cell(name, *first_of.get((name, position), position)), new)
        return found

    def formula(self, cell: Cell) -> Formula:
        return self.book.sheets[cell.sheet].formulas[cell[1:]]

    def reads(self, cell: Cell) -> list[Area]:
        """What the formula reads, and the cells from which its INDIRECT got its address."""
        steering = self.references.reads(cell, self.steering[cell]) if cell in self.steering else []
        return self.references.reads(cell) + steering

    def may_read(self, cell: Cell, formula: Formula) -> list[Area]:
        """All that a formula could reach: for OFFSET its sheets, and for INDIRECT any sheet."""
        areas = self.references.reads(cell, formula)
        if not is_dynamic(formula):
            return areas
        names = self.book.sheets if "INDIRECT" in functions(formula) else {area.sheet for area in areas}
        return [Area(name, _WHOLE_SHEET) for name in names]

    @cached_property
    def graph(self) -> Graph:
        """Errs towards too many readers. Built sheet by sheet, so a TODAY() among the notes costs nothing."""
        steering = ((cell, self.may_read(cell, formula)) for cell, formula in self.steering.items())
        return Graph(self.book, steering, self._reads_of_sheet)

    def _reads_of_sheet(self, name: str) -> Reads:
        for home, distinct in self._distinct.items():
            wanted = {
                key
                for key, formula in distinct.items()
                if any((ref.sheet or home) == name for ref in formula.refs)
                or "INDIRECT" in functions(formula)
            }
            for position, formula in self.book.sheets[home].formulas.items() if wanted else ():
                if id(formula) in wanted:
                    cell = Cell(home, *position)
                    yield cell, [area for area in self.may_read(cell, formula) if area.sheet == name]

    def graph_of(self, cells: Iterable[Cell]) -> Graph:
        """The dependency graph of these formulas alone."""
        return Graph(self.book, ((cell, self.may_read(cell, self.formula(cell))) for cell in cells))

    def circular(self, cells: Iterable[Cell]) -> set[Cell]:
        """Those of `cells` that depend on themselves through one another."""
        cells = list(cells)
        return Graph(self.book, ((cell, self.reads(cell)) for cell in cells)).circular(cells)


def _has_vast_range(formula: Formula) -> bool:
    return any(ref.is_range and ref.box(1, 1).size > limits.RANGE_CELLS for ref in formula.refs)


def formula_cells(book: Workbook) -> Iterator[tuple[Cell, Formula]]:
    return (
        (Cell(name, *at), formula)
        for name, sheet in book.sheets.items()
        for at, formula in sheet.formulas.items()
    )


def holding(book: Workbook, cells: Iterable[Cell]) -> Workbook:
    """The workbook with stored results in place of these formulas."""
    sheets = dict(book.sheets)
    for name, row, column in cells:
        if sheets[name] is book.sheets[name]:
            sheets[name] = replace(sheets[name], formulas=dict(sheets[name].formulas))
        sheets[name].formulas.pop((row, column), None)
    return replace(book, sheets=sheets)


def unspilled(book: Workbook) -> Workbook:
    """With a formula for each cell of a small array. formualizer starts over whenever an array spills."""
    sheets = dict(book.sheets)
    for name, sheet in book.sheets.items():
        small = {
            at: box
            for at, box in sheet.arrays.items()
            if 1 < box.size <= _SMALL_ARRAY and at in sheet.formulas
        }
        if small:
            arrays = {at: box for at, box in sheet.arrays.items() if at not in small}
            sheets[name] = replace(sheet, formulas=dict(sheet.formulas), arrays=arrays)
        for first, box in small.items():
            text = sheet.formulas[first].text(*first)[1:]
            for row, column in box.positions():
                one = f"INDEX({text},{row - box.top + 1},{column - box.left + 1})"
                sheets[name].formulas[row, column] = parse_formula(one, row, column)
    return replace(book, sheets=sheets)
