"""Raw cells become a sheet's values and formulas."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import datetime

from audit.errors import InputError
from audit.workbook import limits
from audit.workbook.address import LAST_COLUMN, Box, Cell, Position, parse_position, quote_sheet
from audit.workbook.dates import serial_number
from audit.workbook.formula import Formula
from audit.workbook.model import ErrorValue, Sheet, Value
from audit.workbook.xlsx import scan
from audit.workbook.xlsx.filled import FormulaReader
from audit.workbook.xlsx.package import Package, decode_text, is_true


class _Positions(dict[str, Position]):
    """One tuple for each address, shared by all sheets."""

    def __missing__(self, address: str) -> Position:
        position = self[address] = parse_position(address)
        return position


class SheetReader:
    """Reads the sheets of one workbook, so that equal formulas are one object throughout."""

    def __init__(self, package: Package, strings: list[str], date_styles: set[str], date_1904: bool) -> None:
        self._package = package
        self._strings = strings
        self._date_styles = date_styles
        self._date_1904 = date_1904
        self._positions = _Positions()
        self._formulas: dict[Formula, Formula] = {}
        self._kinds: dict[str, str] = {}

    def read(self, name: str, part: str) -> Sheet:
        try:
            with self._package.open(part) as stream:
                layout = scan.Layout()
                sheet = self._fill(Sheet(name), scan.match_cells(stream, layout))
                return _laid_out(sheet, layout)
        except scan.IrregularSheetError:
            with self._package.open(part) as stream:
                layout = scan.Layout()
                sheet = self._fill(Sheet(name), scan.parse_cells(stream, layout))
                return _laid_out(sheet, layout)

    def _fill(self, sheet: Sheet, batches: Iterator[list[scan.RawCell]]) -> Sheet:
        values, formulas, positions, kinds = sheet.values, sheet.formulas, self._positions, self._kinds
        filled = FormulaReader(sheet, self._formulas)
        isfinite, read_formula = math.isfinite, filled.read
        for batch in batches:
            try:
                for address, stated, tag, text, stored in batch:
                    position = positions[address]
                    if tag and (formula := read_formula(position, tag, text)):
                        formulas[position] = formula
                    kind = kinds.get(stated) or self._kind(stated)
                    if kind == "n":
                        if stored:
                            number = float(stored)
                            values[position] = number if isfinite(number) else ErrorValue("#NUM!")
                    elif stored or (tag and kind == "str"):
                        values[position] = self._value(kind, stored)
                        if kind in ("date", "d"):
                            sheet.dates.add(position)
            except ValueError as error:
                cause = str(error).replace("could not convert string to float", "its number is garbled")
                place = f"{quote_sheet(sheet.name)}!{address:.12}"
                if isinstance(error, limits.LimitError):
                    raise InputError(cause, self._package.path, place) from None
                raise self._package.damaged(cause[:100], place) from None
        if orphan := filled.finish():
            cause = "the cell shares a formula that the file does not hold"
            raise self._package.damaged(cause, str(Cell(sheet.name, *orphan)))
        return sheet

    def _kind(self, stated: str) -> str:
        found = scan.attributes(stated)
        kind = found.get("t", "n")
        self._kinds[stated] = "date" if kind == "n" and found.get("s", "0") in self._date_styles else kind
        return self._kinds[stated]

    def _value(self, kind: str, stored: str) -> Value:
        if kind == "s":
            if not stored.strip().isdecimal() or int(stored) >= len(self._strings):
                raise ValueError("the cell's text is missing from it")
            return self._strings[int(stored)]
        if kind == "d":
            moment = stored if "-" in stored[:5] else f"1899-12-31T{stored.lstrip('T')}"
            return serial_number(datetime.fromisoformat(moment), self._date_1904 and moment is stored)
        return plain_value(kind, scan.unescape(stored))


def plain_value(kind: str, stored: str) -> Value:
    """A value of a kind that needs nothing else from the workbook."""
    if kind in ("n", "date"):
        return float(stored) if math.isfinite(float(stored)) else ErrorValue("#NUM!")
    if kind == "b":
        return is_true(stored.strip().lower())
    return ErrorValue(stored) if kind == "e" else decode_text(stored)


def _laid_out(sheet: Sheet, layout: scan.Layout) -> Sheet:
    sheet.hidden_rows = layout.hidden_rows
    hidden = (each for each in layout.root.iterfind("{*}cols/{*}col") if is_true(each.get("hidden")))
    done = 0  # Spans may overlap, and each column is entered once.
    for first, last in sorted((int(each.attrib["min"]), int(each.attrib["max"])) for each in hidden):
        sheet.hidden_columns.update(range(max(first, done + 1), min(last, LAST_COLUMN) + 1))
        done = max(done, last)
    sheet.merged = [
        Box.parse(each.attrib["ref"]) for each in layout.root.iterfind("{*}mergeCells/{*}mergeCell")
    ]
    sheet.filtered = layout.root.find("{*}autoFilter/{*}filterColumn") is not None
    return sheet
