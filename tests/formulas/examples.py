"""Workbooks from the wording of the rules' examples: `A1:A3 holds 10; A4 holds =SUM(A1:A3)`."""

import re

from audit.checks.formulas.check import check_formulas
from audit.workbook.address import Box
from audit.workbook.formula import parse_formula
from audit.workbook.model import ErrorValue, Sheet
from tests.books import make_book


def example_book(text, **options):
    """A formula reads as in the first cell. `A1:A3 lists x, y, z` gives each cell its own entry."""
    book = make_book({}, **options)
    for step in text.split("; "):
        if step == "calculation is manual":
            book.manual_calculation = True
        elif hidden := re.fullmatch(r"row (\d+) is hidden", step):
            book.sheets["S"].hidden_rows.add(int(hidden[1]))
        else:
            name, cells, verb, content = re.fullmatch(
                r"(?:(.+?)!)?([A-Z\d:]+) (holds|lists) (.+)", step
            ).groups()
            box, name = Box.parse(cells), name or "S"
            sheet = book.sheets.setdefault(name, Sheet(name))
            if verb == "holds":
                _fill(sheet, box, content)
            else:
                for position, entry in zip(box.positions(), content.split(", "), strict=True):
                    _fill(sheet, Box(*position, *position), entry)
    return book


def _fill(sheet, box, content):
    content, _, error = content.partition(", giving ")
    formula = parse_formula(content, box.top, box.left) if content.startswith("=") else None
    for position in box.positions():
        sheet.formulas.pop(position, None)
        sheet.values.pop(position, None)
        if formula:
            sheet.formulas[position] = formula
        if error:
            sheet.values[position] = ErrorValue(error)
        elif not formula and content != "nothing":
            sheet.values[position] = (
                float(content) if re.fullmatch(r"-?[\d.]+", content) else content.strip('"')
            )


def alarms(book):
    """The errors and warnings for a workbook, or for an example's wording."""
    book = example_book(book) if isinstance(book, str) else book
    return [finding for finding in check_formulas(book).findings if finding.severity != "note"]
