"""What engines cannot know, and where they could share a mistake. None of it may be called stale."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from audit.workbook.address import Cell
from audit.workbook.formula import Formula
from audit.workbook.model import Value, Workbook
from audit.workbook.references import Area
from audit.workbook.syntax import SLOT, calls, functions, outline
from audit.workbook.verify.intersection import COMMON_FUNCTIONS, uses

NOT_STORED = "the file stores no result"
CIRCULAR_REFERENCE = "it is part of a circular reference"
CATCHERS = frozenset({"IFERROR", "ISERR", "ISERROR"})

_UNREPEATABLE = {
    "{} gives a new result at every calculation": "NOW RAND RANDARRAY RANDBETWEEN TODAY",
    "{} asks about the file or the computer, not about cells": "CELL FORMULATEXT INFO ISFORMULA SHEET SHEETS",
    "{} reads from outside the cells": "CUBEMEMBER CUBEVALUE GETPIVOTDATA RTD STOCKHISTORY WEBSERVICE",
    "a what-if data table is worked out by Excel alone": "TABLE",
}
_UNSURE = {
    "{} depends on the regional settings of the computer that saved the file": (
        "CHAR CODE DATEVALUE DOLLAR FIXED NUMBERVALUE TEXT TIMEVALUE VALUE"
    ),
    "the engines cannot follow this {}": "ANCHORARRAY INDIRECT",
    "{} is found by search, and may have more than one answer": "IRR RATE XIRR YIELD",
    "programs differ over {}": "DATEDIF DAYS360 GROWTH LINEST LOGEST PERCENTRANK TREND YEARFRAC",
}
_APPROXIMATED = re.compile(r"^(X?IRR|RATE|YIELD|ERFC?|GAMMALN|BESSEL.)$|INV|DIST|TEST")
_LOCAL_TEXT = re.compile(r"\s*[-+($€£]*\s*\d[\d\s]*(?:[,/:%)-][\d\s,./:%)-]*|\.\d+[.,][\d.,]+)")
_CRITERIA = {"AVERAGEIF", "AVERAGEIFS", "COUNTIF", "COUNTIFS", "MAXIFS", "MINIFS", "SUMIF", "SUMIFS"}
_WITH_HIDDEN_ROWS = {str(mode) for mode in range(1, 12)}
_MODE_ARGUMENT = {"MATCH": 2, "VLOOKUP": 3, "HLOOKUP": 3, "LOOKUP": 3}


def _reason(formula: Formula, table: dict[str, str]) -> str | None:
    used = functions(formula)
    found = (why.format(name) for why, names in table.items() for name in names.split() if name in used)
    return next(found, None) if used else None


def unrepeatable(formula: Formula) -> str | None:
    """Why no recalculation could confirm this formula's stored result."""
    return _reason(formula, _UNREPEATABLE)


def may_fail_unseen(formula: Formula) -> bool:
    """Whether an engine's failure at this formula could pass for a result, if no stored result tells."""
    used = functions(formula)
    return "INDIRECT" in used or bool(used & CATCHERS and used - COMMON_FUNCTIONS - {"FALSE", "NA", "TRUE"})


def is_approximated(formula: Formula) -> bool:
    """Whether it calls a function that Excel itself works out to fewer digits."""
    return any(_APPROXIMATED.search(name) for name in functions(formula))


def missing_input(book: Workbook, areas: Iterable[Area], link_sheets: Iterable[str]) -> str | None:
    """Why the stored values that a formula reads are not all there."""
    for name, box, _ in areas:
        sheet = book.sheets[name]
        used = list(sheet.used_in(box))
        if name in link_sheets and not used:
            return "the file stores no value for the linked cell that it reads"
        if any(position not in sheet.values for position in used):
            return "it reads a formula that has no stored result"
    return None


def shared_quirk(book: Workbook, cell: Cell, formula: Formula, areas: list[Area]) -> str | None:
    """Why the engines might agree with each other, and still not with Excel."""
    used = functions(formula)
    if reason := _reason(formula, _UNSURE):
        return reason
    if "unknown" in uses(formula) and cell[1:] not in book.sheets[cell.sheet].arrays:
        return "it is not known whether Excel takes all of its range or one cell of it"
    if book.precision_as_displayed:
        return "the workbook rounds results as they are displayed"
    if book.date_1904 and used & {"DATE", "DAY", "EDATE", "EOMONTH", "MONTH", "WEEKDAY", "WEEKNUM", "YEAR"}:
        return "the workbook counts dates from 1904, which not every engine does"
    if not all(map(_ascending, _searched(book, cell, formula))):
        return "it looks up the nearest match in a list that is not sorted"
    return next(filter(None, (_quirk_of_area(book, formula, area) for area in areas)), None)


def _quirk_of_area(book: Workbook, formula: Formula, area: Area) -> str | None:
    sheet, box, used = book.sheets[area.sheet], area.box, functions(formula)
    if used & {"SUBTOTAL", "AGGREGATE"} and any(box.top <= row <= box.bottom for row in sheet.hidden_rows):
        modes = {call.arguments[0] for call in calls(outline(formula)) if call.name == "SUBTOTAL"}
        if sheet.filtered or "AGGREGATE" in used or not modes <= _WITH_HIDDEN_ROWS:
            return "its subtotal depends on which rows are hidden or filtered"
    read = [sheet.values.get(position) for position in sheet.used_in(box)]
    if book.converted_from == ".ods" and any(isinstance(value, str | bool) for value in read):
        return "it reads text or TRUE and FALSE, which LibreOffice treats otherwise than Excel"
    as_number = used & _CRITERIA or (box.size == 1 and not used & _MODE_ARGUMENT.keys())
    if as_number and any(isinstance(value, str) and _LOCAL_TEXT.fullmatch(value) for value in read):
        return "it reads text that regional settings may turn into a number or a date"
    return None


def _searched(book: Workbook, cell: Cell, formula: Formula) -> Iterator[list[Value]]:
    """The lists that the formula's approximate lookups search by halving."""
    for call in calls(outline(formula)):
        if call.name not in _MODE_ARGUMENT or len(call.arguments) < 2:
            continue
        mode = [argument.upper() for argument in call.arguments[_MODE_ARGUMENT[call.name] :]]
        if mode not in (["0"], ["FALSE"], ["FALSE()"], [""]) and (where := SLOT.fullmatch(call.arguments[1])):
            ref = formula.refs[int(where[1])]
            sheet, box = book.sheets[ref.sheet or cell.sheet], ref.box(cell.row, cell.column)
            across = call.name == "HLOOKUP" or (call.name != "VLOOKUP" and box.top == box.bottom)
            line = box._replace(bottom=box.top) if across else box._replace(right=box.left)
            values = [sheet.values[at] for at in sheet.used_in(line) if at in sheet.values]
            yield values[::-1] if mode == ["-1"] else values


def _ascending(values: list[Value]) -> bool:
    numbers = [value for value in values if type(value) is float]
    texts = [value.casefold() for value in values if isinstance(value, str)]
    return all(a <= b for a, b in pairwise(numbers)) and all(a <= b for a, b in pairwise(texts))
