"""calamine calculates nothing: it reads the stored values of .xls, .xlsb and .ods files.

It runs beside the engines because a damaged file can make it abort.
"""

from __future__ import annotations

import io
from datetime import date, datetime, time, timedelta

import python_calamine as calamine

from audit.workbook import limits
from audit.workbook.dates import serial_number
from audit.workbook.model import Sheet, Value


class Engine:
    def read(self, data: bytes) -> list[Sheet] | str:
        """The sheets, or the cause of a refusal. It gives errors as blanks, and counts dates from 1900."""
        try:
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        except calamine.PasswordError:
            return "the workbook is password-protected; save a copy without the password"
        sheets, cells = [], 0
        for entry in book.sheets_metadata:
            if entry.typ == calamine.SheetTypeEnum.WorkSheet:
                source = book.get_sheet_by_name(entry.name)
                for line in source.iter_rows() if source.start else ():
                    if (cells := cells + len(line) - line.count("")) > limits.CELLS:
                        return limits.too_many_cells()
                sheets.append(Sheet(entry.name, hidden=entry.visible != calamine.SheetVisibleEnum.Visible))
                _fill(sheets[-1], source)
        return sheets or "the workbook has no worksheets"


def _fill(sheet: Sheet, source: calamine.CalamineSheet) -> None:
    top, left = source.start or (0, 0)
    for row, line in enumerate(source.to_python(), top + 1):
        for column, raw in enumerate(line, left + 1):
            if raw != "":
                sheet.values[row, column] = _value(raw)
                if isinstance(raw, date):
                    sheet.dates.add((row, column))


def _value(raw: float | str | date | time | timedelta) -> Value:
    if isinstance(raw, date):
        return serial_number(raw if isinstance(raw, datetime) else datetime.combine(raw, time()), False)
    if isinstance(raw, time):
        raw = datetime.combine(date.min, raw) - datetime.min
    if isinstance(raw, timedelta):
        return raw / timedelta(days=1)
    return raw if isinstance(raw, str | bool) else float(raw)
