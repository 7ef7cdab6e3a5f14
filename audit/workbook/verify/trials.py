"""Workbooks made to put one question to an engine: what do these formulas give from the stored values?"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from audit.workbook.address import Cell, Position
from audit.workbook.engines.answers import Wanted
from audit.workbook.engines.ask import EngineName, ask
from audit.workbook.formula import Edge, Formula, Ref
from audit.workbook.model import Sheet, Value, Workbook
from audit.workbook.references import Area, References, is_dynamic
from audit.workbook.syntax import functions
from audit.workbook.verify.restating import spare_name

Result = tuple[Value | None, ...]
"""One value for each cell that a formula fills."""

_SUBTOTALS = {"SUBTOTAL", "AGGREGATE"}
_RESIZING = {"SUMIF", "AVERAGEIF"}
"""They stretch their last range to the size of their first."""
_FEW = 500
"""Up to this many formulas, picking out the cells that they read is quicker than taking whole sheets."""


def filled(sheet: Sheet, position: Position) -> list[Position]:
    """The cells that hold a formula's result."""
    return list(sheet.used_in(sheet.arrays[position])) if position in sheet.arrays else [position]


def stored_result(book: Workbook, cell: Cell) -> Result:
    sheet = book.sheets[cell.sheet]
    return tuple(map(sheet.values.get, filled(sheet, cell[1:])))


@dataclass(frozen=True)
class Trial:
    book: Workbook
    places: Mapping[Cell, tuple[str, list[Position]]]
    """Where in `book` each formula's result appears."""

    def results(self, engine: EngineName) -> dict[Cell, Result]:
        """Raises EngineError."""
        wanted: Wanted = defaultdict(list)
        for name, positions in self.places.values():
            wanted[name] += positions
        answers = {name: iter(values) for name, values in ask(engine, self.book, dict(wanted)).items()}
        return {cell: tuple(next(answers[name]) for _ in at) for cell, (name, at) in self.places.items()}


def each_alone(book: Workbook, formulas: Mapping[Cell, Formula], *, arrays: bool = True) -> Trial:
    """Each formula at its own position on a spare sheet, so that it reads stored values and nothing else."""
    trial = _stored_values(book, formulas)
    spares = {name: spare_name(book, f"~trial {index}") for index, name in enumerate(book.sheets)}
    moved: dict[tuple[str, Formula], Formula] = {}
    places = {}
    for cell, formula in formulas.items():
        home, position, name = book.sheets[cell.sheet], cell[1:], spares[cell.sheet]
        if name not in trial.sheets:
            trial.sheets[name] = Sheet(name)
        if (home.name, formula) not in moved:
            refs = tuple(ref if ref.sheet else ref._replace(sheet=home.name) for ref in formula.refs)
            moved[home.name, formula] = Formula(formula.parts, refs)
        spare = trial.sheets[name]
        spare.formulas[position] = moved[home.name, formula]
        places[cell] = (name, filled(home, position) if arrays else [position])
        if arrays and position in home.arrays:
            spare.arrays[position] = home.arrays[position]
            spare.values.update(dict.fromkeys(places[cell][1], 0.0))
    return Trial(trial, places)


def together(book: Workbook, cells: Collection[Cell]) -> Trial:
    """These formulas where they stand, feeding one another. All other cells keep their stored values."""
    formulas = {cell: book.sheets[cell.sheet].formulas[cell[1:]] for cell in cells}
    trial = _stored_values(book, formulas)
    for cell, formula in formulas.items():
        trial.sheets[cell.sheet].formulas[cell[1:]] = formula
        if box := book.sheets[cell.sheet].arrays.get(cell[1:]):
            trial.sheets[cell.sheet].arrays[cell[1:]] = box
    return Trial(trial, {cell: (cell.sheet, filled(book.sheets[cell.sheet], cell[1:])) for cell in cells})


def _stored_values(book: Workbook, formulas: Mapping[Cell, Formula]) -> Workbook:
    """What these formulas read, with values in place of formulas."""
    distinct = {(cell.sheet, formula) for cell, formula in formulas.items()}
    used = {name for _, formula in distinct for name in functions(formula)}
    read = {ref.sheet for _, formula in distinct for ref in formula.refs} | {home for home, _ in distinct}
    sheets = {
        name: Sheet(name, sheet.values, hidden_rows=sheet.hidden_rows)
        for name, sheet in book.sheets.items()
        if name in read or "INDIRECT" in used
    }
    if len(formulas) <= _FEW and not used & _RESIZING and not any(is_dynamic(each) for _, each in distinct):
        references = References(book)
        areas = {area for cell, formula in formulas.items() for area in references.reads(cell, formula)}
        areas |= {
            Area(cell.sheet, box)
            for cell in formulas
            if (box := book.sheets[cell.sheet].arrays.get(cell[1:]))
        }
        for sheet in sheets.values():
            sheet.values = {}
        for name, box, _ in areas:
            values = book.sheets[name].values
            sheets[name].values.update(
                (at, values[at]) for at in book.sheets[name].used_in(box) if at in values
            )
    if used & _SUBTOTALS:
        _keep_subtotals(book, sheets)
    return replace(book, sheets=sheets, iterative=False)


def _keep_subtotals(book: Workbook, sheets: dict[str, Sheet]) -> None:
    """SUBTOTAL skips other subtotals, so each stays one: of a single cell that holds its stored result."""
    kept = Sheet(spare_name(book, "~subtotals"))
    for name, sheet in sheets.items():
        for position, formula in book.sheets[name].formulas.items():
            if type(sheet.values.get(position)) is float and functions(formula) & _SUBTOTALS:
                row, column = Edge(len(kept.values) + 1, True), Edge(1, True)
                kept.values[row.at, column.at] = sheet.values[position]
                sheet.formulas[position] = Formula(
                    ("SUBTOTAL(9,", ")"), (Ref(row, column, row, column, sheet=kept.name),)
                )
    sheets[kept.name] = kept
