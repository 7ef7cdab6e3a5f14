"""Workbooks saved as .xls, .xlsb or .ods: values from the file itself, and formulas through LibreOffice."""

from __future__ import annotations

from pathlib import Path

from audit.errors import InputError
from audit.workbook import limits
from audit.workbook.convert import ConversionError, to_xlsx
from audit.workbook.dates import DAYS_TO_1904
from audit.workbook.engines.worker import EngineError, Worker
from audit.workbook.model import ErrorValue, Sheet, Workbook
from audit.workbook.xlsx.book import read_xlsx
from audit.workbook.xlsx.package import Package

_MILLISECOND = 1 / 86_400_000


def read_other_format(path: Path, data: bytes, suffix: str) -> Workbook:
    stored = _stored_values(path, data, suffix)
    try:
        book = read_xlsx(Package(path, to_xlsx(data, suffix)), "xl/workbook.xml")
        pairs = _paired(book, stored)
    except ConversionError as error:
        why = (
            f"Formulas in {suffix} files are read through LibreOffice, and {error}. "
            "Save the workbook from Excel as .xlsx to have them checked."
        )
        return Workbook(path, {sheet.name: sheet for sheet in stored}, formulas_unread=why)
    for converted, original in pairs:
        _restore_values(converted, original, book.date_1904)
    book.converted_from, book.by_libreoffice = suffix, suffix == ".ods"
    return book


def _stored_values(path: Path, data: bytes, suffix: str) -> list[Sheet]:
    worker = Worker()
    try:
        sheets: list[Sheet] | str = worker.call("calamine", "read", data, seconds=limits.CONVERSION_SECONDS)
    except EngineError as error:
        sheets = (
            f"the file is cut off or damaged, too large, or not a workbook: the {suffix} reader {error}. "
            "If Excel opens it, save it from there as .xlsx"
        )
    finally:
        worker.close()
    if isinstance(sheets, str):
        raise InputError(sheets, path)
    return sheets


def _paired(book: Workbook, stored: list[Sheet]) -> list[tuple[Sheet, Sheet]]:
    """By name where LibreOffice kept it, and else by order: .xlsx allows only 31 characters."""
    own = [sheet for sheet in stored if not sheet.name.startswith("'file:")]  # An .ods keeps links as sheets.
    if all(sheet.name in book.sheets for sheet in own):
        return [(book.sheets[sheet.name], sheet) for sheet in own]
    if len(own) != len(book.sheets):
        raise ConversionError("LibreOffice did not keep its sheets")
    return list(zip(book.sheets.values(), own, strict=True))


def _restore_values(converted: Sheet, original: Sheet, date_1904: bool) -> None:
    """LibreOffice rounds to 15 digits and may recalculate, which would hide a stale result."""
    for position, value in original.values.items():
        other = converted.values.get(position)
        if isinstance(other, ErrorValue) and value == other.code:
            continue
        if type(value) is float:
            value -= DAYS_TO_1904 * (date_1904 and position in original.dates)
            if isinstance(other, bool) and value in (0, 1):
                value = bool(value)
            elif type(other) is float and position in original.dates and abs(other - value) < _MILLISECOND:
                value = other
        converted.values[position] = value
    for position in converted.formulas.keys() - original.values.keys():
        if converted.values.get(position, "") != "" and not isinstance(
            converted.values[position], ErrorValue
        ):
            del converted.values[position]
