"""A workbook with results that its file lacks, or has wrong."""

from collections.abc import Sequence
from dataclasses import replace

from audit.workbook.address import Cell
from audit.workbook.calculator import Calculator
from audit.workbook.model import Workbook


def unstored(book: Workbook) -> list[Cell]:
    """The formulas with no stored result, as in any workbook that a script saved."""
    return [
        Cell(name, *at)
        for name, sheet in book.sheets.items()
        for at in sheet.formulas.keys() - sheet.values.keys()
    ]


def with_results(calculator: Calculator, cells: Sequence[Cell]) -> Workbook:
    """The calculator's workbook with `cells` recalculated. One that cannot be stays as it is stored."""
    book = calculator.book
    if not cells:
        return book
    sheets = {name: replace(sheet, values=dict(sheet.values)) for name, sheet in book.sheets.items()}
    for cell, value in zip(cells, calculator.values(cells), strict=True):
        if value is not None:
            sheets[cell.sheet].values[cell[1:]] = value
    return replace(book, sheets=sheets)
