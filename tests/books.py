"""Small workbooks for tests, written as {sheet: {"A1": value, "=formula" or ("=formula", stored result)}}."""

from pathlib import Path

import xlsxwriter

from audit.workbook.address import parse_position
from audit.workbook.formula import parse_formula
from audit.workbook.model import Sheet, Workbook


def _split(content):
    if isinstance(content, tuple):
        return content
    return (content, None) if isinstance(content, str) and content.startswith("=") else (None, content)


def make_book(sheets, **options):
    """A workbook in memory."""
    book = Workbook(Path("book.xlsx"), {name: Sheet(name) for name in sheets}, **options)
    for name, cells in sheets.items():
        for address, content in cells.items():
            position = parse_position(address)
            formula, value = _split(content)
            if formula:
                book.sheets[name].formulas[position] = parse_formula(formula, *position)
            if value is not None:
                book.sheets[name].values[position] = float(value) if type(value) is int else value
    return book


def write_book(path, sheets):
    """A workbook on disk."""
    with xlsxwriter.Workbook(path) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for address, content in cells.items():
                formula, value = _split(content)
                if formula:
                    sheet.write_formula(address, formula, None, "" if value is None else value)
                else:
                    sheet.write(address, value)
    return path
