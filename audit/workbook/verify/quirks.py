"""Where engines could agree with each other, and still not with the program that saved the file."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from audit.workbook.address import Cell
from audit.workbook.formula import Formula
from audit.workbook.model import ErrorValue, Workbook
from audit.workbook.references import Area
from audit.workbook.syntax import SLOT, calls, functions, outline, without_text
from audit.workbook.verify.doubts import unsure_function
from audit.workbook.verify.intersection import uses

_LOCAL_TEXT = re.compile(
    r"[<>=]*\s*(?:[-+($€£]*\s*\d[\d\s]*(?:[,/:%)-][\d\s,./:%)-]*|\.\d+[.,%][\d.,]*)|[$€£]\s*[\d.]+)"
)
"""Text that Excel may read as a number or a date: `1,500`, `7/1/2020`, or a criterion such as `>=90%`."""
_SPAN = re.compile(r"(?:<>|=)?\d{1,4} ?- ?\d{1,4}")
"""An age group or a period. Excel may take `5-9` for a date, but as a criterion it matches its own label."""
_TEXT = re.compile(r'"((?:[^"]|"")*)"')
_UNKNOWN_TO_LIBREOFFICE = re.compile(r"_xl(?:fn|ws)\.[a-z]")
"""It writes the name of a function that it lacks in small letters."""
_DIGITS = re.compile(r"\s*-?[\d.]+\s*")
_ORDER = re.compile(r"<(?!>)|(?<!<)>")
_CRITERIA = {"AVERAGEIF", "AVERAGEIFS", "COUNTIF", "COUNTIFS", "MAXIFS", "MINIFS", "SUMIF", "SUMIFS"}
_DATES = {"DATE", "DAY", "EDATE", "EOMONTH", "MONTH", "WEEKDAY", "WEEKNUM", "YEAR"}
_WITH_HIDDEN_ROWS = {str(mode) for mode in range(1, 12)}
_BY_CHARACTER = {"FIND", "LEN", "MID", "RIGHT", "SEARCH"}
_REGIONAL = "it reads text that regional settings may turn into a number or a date"
_MODE_ARGUMENT = {"MATCH": 2, "VLOOKUP": 3, "HLOOKUP": 3, "LOOKUP": 3}


@dataclass(frozen=True)
class _Contents:
    """What matters here about the cells of an area."""

    empty: bool
    unstored: bool
    hidden_rows: bool
    logical: bool
    fractions: bool
    accents: bool
    text: bool
    digits_as_text: bool
    local_text: bool
    spans: bool
    ascending: bool
    descending: bool


class Quirks:
    def __init__(self, book: Workbook, link_sheets: Collection[str]) -> None:
        self._book = book
        self._link_sheets = link_sheets
        self._contents = cache(lambda area: _contents(book, area))

    def missing_input(self, areas: list[Area]) -> str | None:
        """Why the stored values that a formula reads are not all there."""
        if any(area.sheet in self._link_sheets and self._contents(area).empty for area in areas):
            return "the file stores no value for the linked cell that it reads"
        if any(self._contents(area).unstored for area in areas):
            return "it reads a formula that has no stored result"
        return None

    def against_stale(self, cell: Cell, formula: Formula, areas: list[Area]) -> str | None:
        """Why this cell may not be called stale, whatever the engines agree on."""
        return (
            self.missing_input(areas)
            or unsure_function(formula)
            or self._of_file(cell, formula)
            or self._of_inputs(cell, formula, areas)
        )

    def _of_file(self, cell: Cell, formula: Formula) -> str | None:
        book, used, text = self._book, functions(formula), outline(formula)
        if book.calculate_on_load and book.value(cell) == 0:
            return "its stored 0 may only hold the place of a result, as a script saved the file"
        if "unknown" in uses(formula) and cell[1:] not in book.sheets[cell.sheet].arrays:
            return "it is not known whether Excel takes all of its range or one cell of it"
        if ("_xlfn." in text and book.value(cell) == ErrorValue("#NAME?")) or (
            book.by_libreoffice and _UNKNOWN_TO_LIBREOFFICE.search(text)
        ):
            return "the program that saved the file did not know one of its functions"
        if book.by_libreoffice and isinstance(book.value(cell), ErrorValue):
            return "LibreOffice saved it, and gives errors where Excel does not"
        if book.precision_as_displayed:
            return "the workbook rounds results as they are displayed"
        if used & _DATES and (book.date_1904 or book.by_libreoffice):
            return "the workbook counts dates from another day than the engines do"
        return None

    def _of_inputs(self, cell: Cell, formula: Formula, areas: list[Area]) -> str | None:
        used, text = functions(formula), outline(formula)
        signs, contents = without_text(text), list(map(self._contents, areas))
        singles = [each for area, each in zip(areas, contents, strict=True) if area.box.size == 1]
        if used & _BY_CHARACTER and ("/" in signs or any(each.fractions for each in contents)):
            return "it may take a fraction apart as text, where the engines write more digits than Excel"
        if used & _CRITERIA and "&" in signs and any(each.fractions for each in singles):
            return "it joins a fraction into a criterion, where Excel keeps only 15 digits"
        if any(map(_is_local, _TEXT.findall(text))):
            return _REGIONAL
        if _ORDER.search(signs) and any(each.accents for each in contents):
            return "it may compare accented text, whose order depends on the language of the computer"
        if used & _MODE_ARGUMENT.keys() and any(each.empty for each in singles):
            return "it may look up a blank, which some programs match with 0 and others do not"
        for area, descending in _searched(cell, formula):
            if not (self._contents(area).descending if descending else self._contents(area).ascending):
                return "it looks up the nearest match in a list that is not sorted"
        return next(filter(None, (self._of_area(formula, area) for area in areas)), None)

    def _of_area(self, formula: Formula, area: Area) -> str | None:
        book, held, used = self._book, self._contents(area), functions(formula)
        if held.hidden_rows and used & {"SUBTOTAL", "AGGREGATE"}:
            modes = {call.arguments[0] for call in calls(outline(formula)) if call.name == "SUBTOTAL"}
            if book.sheets[area.sheet].filtered or "AGGREGATE" in used or not modes <= _WITH_HIDDEN_ROWS:
                return "its subtotal depends on which rows are hidden or filtered"
        odd = held.logical or held.digits_as_text or (held.text and book.converted_from == ".ods")
        if book.by_libreoffice and odd:
            return "LibreOffice saved it, and treats text and TRUE or FALSE otherwise than Excel does"
        as_number = used & _CRITERIA or (area.box.size == 1 and not used & _MODE_ARGUMENT.keys())
        if as_number and (held.local_text or (held.spans and "ISNUMBER" in used)):
            return _REGIONAL
        return None


def _is_local(text: str) -> bool:
    return bool(_LOCAL_TEXT.fullmatch(text)) and not _SPAN.fullmatch(text)


def _contents(book: Workbook, area: Area) -> _Contents:
    sheet, box = book.sheets[area.sheet], area.box
    values = [sheet.values.get(position) for position in sheet.used_in(box)]
    numbers = [value for value in values if type(value) is float]
    texts = [value.casefold() for value in values if isinstance(value, str)]
    return _Contents(
        empty=not values,
        unstored=None in values,
        hidden_rows=any(box.top <= row <= box.bottom for row in sheet.hidden_rows),
        logical=any(isinstance(value, bool) for value in values),
        fractions=not all(map(float.is_integer, numbers)),
        accents=not all(map(str.isascii, texts)),
        text=bool(texts),
        digits_as_text=any(map(_DIGITS.fullmatch, texts)),
        local_text=any(map(_LOCAL_TEXT.fullmatch if numbers else _is_local, texts)),
        spans=any(map(_SPAN.fullmatch, texts)),
        ascending=all(a <= b for a, b in pairwise(numbers)) and all(a <= b for a, b in pairwise(texts)),
        descending=all(a >= b for a, b in pairwise(numbers)) and all(a >= b for a, b in pairwise(texts)),
    )


def _searched(cell: Cell, formula: Formula) -> Iterator[tuple[Area, bool]]:
    """The lists that the formula's approximate lookups search by halving, and whether they should descend."""
    for call in calls(outline(formula)):
        if call.name not in _MODE_ARGUMENT or len(call.arguments) < 2:
            continue
        mode = [argument.upper() for argument in call.arguments[_MODE_ARGUMENT[call.name] :]]
        if mode not in (["0"], ["FALSE"], ["FALSE()"], [""]) and (where := SLOT.fullmatch(call.arguments[1])):
            ref = formula.refs[int(where[1])]
            box = ref.box(cell.row, cell.column)
            across = call.name == "HLOOKUP" or (call.name != "VLOOKUP" and box.top == box.bottom)
            line = box._replace(bottom=box.top) if across else box._replace(right=box.left)
            yield Area(ref.sheet or cell.sheet, line), mode == ["-1"]
