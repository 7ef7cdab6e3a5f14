"""A sheet as a reader sees it: tables with ages down the side, headings above and a title nearby."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from audit.demography.cohort import Array
from audit.mapping.locate.ladders import Ladder, labelled_ladders, numbered_ladders
from audit.mapping.locate.panel import Panel
from audit.tables.numbers import parse_number
from audit.workbook.address import LAST_ROW, Box, Cell, Position
from audit.workbook.dates import DAYS_TO_1904
from audit.workbook.formula import Formula
from audit.workbook.model import Sheet, Value

_MOST_ROWS_ABOVE = 30
_MOST_ROWS_BELOW = 12


class Page:
    """With `turned`, rows and columns change places, so ages that run across are read like any others."""

    def __init__(self, sheet: Sheet, *, turned: bool, step: int, open_age: int, date_1904: bool) -> None:
        self.name = sheet.name
        self.turned = turned
        self.values: Mapping[Position, Value] = sheet.values
        self._formulas = sheet.formulas
        dates = sheet.dates
        if turned:
            self.values = {(column, row): value for (row, column), value in sheet.values.items()}
            dates = {(column, row) for row, column in dates}
        texts = {position: value for position, value in self.values.items() if type(value) is str}
        self.texts: dict[int, dict[int, str]] = defaultdict(dict)
        for (row, column), text in sorted(texts.items()):
            if text.strip() and _number(text) is None:
                self.texts[row][column] = text.strip()
        shift = DAYS_TO_1904 * date_1904
        self.days = {at: day + shift for at in dates if isinstance(day := self.values.get(at), float)}
        ladders = labelled_ladders({**texts, **self.days}, self.values)
        before = min((ladder.column for ladder in ladders), default=LAST_ROW)
        if before > 3:
            ladders += numbered_ladders(self.values, before, step, open_age)
        self._ladders = sorted(ladders, key=lambda ladder: (ladder.top, ladder.column))
        self._figures: dict[tuple[tuple[int, ...], tuple[int, ...]], tuple[Array, NDArray[np.bool_]]] = {}

    @property
    def has_formulas(self) -> bool:
        return bool(self._formulas)

    @cached_property
    def panels(self) -> list[Panel]:
        """The tables of the sheet, in reading order."""
        if not self._ladders:
            return []
        used = {column for _, column in self.values} | {at[not self.turned] for at in self._formulas}
        bands: dict[int, list[Ladder]] = defaultdict(list)
        for ladder in self._ladders:
            bands[ladder.column].append(ladder)
        columns = sorted(used)
        panels = [self._panel(ladder, bands, columns) for ladder in self._ladders]
        return [panel for panel in panels if panel.columns]

    def cell(self, row: int, column: int) -> Cell:
        return Cell(self.name, column, row) if self.turned else Cell(self.name, row, column)

    def formula(self, row: int, column: int) -> Formula | None:
        return self._formulas.get((column, row) if self.turned else (row, column))

    def has_figure(self, row: int, column: int) -> bool:
        value = self.values.get((row, column))
        if isinstance(value, str):
            return _number(value) is not None
        return value is not None or self.formula(row, column) is not None

    def figures(self, rows: Sequence[int], columns: Sequence[int]) -> tuple[Array, NDArray[np.bool_]]:
        """The numbers by column and row, NaN where there is none, and which of them are stored as text."""
        key = tuple(rows), tuple(columns)
        if key not in self._figures:
            cells: list[Value | None] = list(map(self.values.get, product(rows, columns)))
            as_text = np.zeros(len(cells), dtype=np.bool_)
            if not set(map(type, cells)) <= {float, type(None)}:
                for index, value in enumerate(cells):
                    if not isinstance(value, float):
                        cells[index] = _number(value) if isinstance(value, str) else None
                        as_text[index] = cells[index] is not None
            shape = len(rows), len(columns)
            self._figures[key] = np.array(cells, dtype=np.float64).reshape(shape).T, as_text.reshape(shape).T
        return self._figures[key]

    def place(self, rows: Sequence[int], columns: Sequence[int]) -> str:
        corners = self.cell(min(rows), min(columns)), self.cell(max(rows), max(columns))
        box = Box.around(corner[1:] for corner in corners)
        return f"{str(corners[0]).rpartition('!')[0]}!{box}"

    def _panel(self, ladder: Ladder, bands: Mapping[int, list[Ladder]], used: list[int]) -> Panel:
        beside = [
            column
            for column, others in bands.items()
            if any(other.top <= ladder.bottom and other.bottom >= ladder.top for other in others)
        ]
        right = min((column - 1 for column in beside if column > ladder.column), default=LAST_ROW)
        neighbour = max((column for column in beside if column < ladder.column), default=0)
        columns = [c for c in used if ladder.column < c <= right and self._holds_figures(ladder, c)]
        is_blank = not columns
        if is_blank:
            rows = (self.texts.get(row, {}) for row in range(ladder.top - 1, ladder.top - 4, -1))
            headed = ([column for column in texts if ladder.column < column <= right] for texts in rows)
            columns = next((own for own in headed if len(own) > 1), [])
        left = 1
        if neighbour:
            taken = [c for c in used if neighbour < c < ladder.column and self._holds_figures(ladder, c)]
            left = max(taken, default=0) + 1
        last = max(columns, default=0)
        stacked = [other for column, others in bands.items() if left <= column <= last for other in others]
        above = max((other.bottom for other in stacked if other.bottom < ladder.top), default=0)
        below = min((other.top for other in stacked if other.top > ladder.bottom), default=LAST_ROW)
        head = range(ladder.top - 1, max(above, ladder.top - _MOST_ROWS_ABOVE), -1)
        tail = range(ladder.bottom + 1, min(below, ladder.bottom + _MOST_ROWS_BELOW))
        span = [column for column in used if columns and columns[0] <= column <= right][:8]
        own_head = tuple(row for row in head if not above or not self._is_row_of_figures(row, span))
        return Panel(self, ladder, tuple(columns), own_head, tail, left, right, is_blank)

    def _holds_figures(self, ladder: Ladder, column: int) -> bool:
        """Not if it only numbers the rows."""
        first = self.values.get((ladder.top, column))
        if isinstance(first, float):
            if self.values.get((ladder.rows[1], column)) != first + 1:
                return True
            return any(self.values.get((row, column)) != first + n for n, row in enumerate(ladder.rows))
        return any(self.has_figure(row, column) for row in ladder.rows)

    def _is_row_of_figures(self, row: int, columns: Sequence[int]) -> bool:
        """A total of the table above, and not a row of years or of area codes."""
        found = [self.values.get((row, column)) for column in columns if self.has_figure(row, column)]
        numbers = [number for number in found if isinstance(number, float) and number.is_integer()]
        if len(numbers) < len(found):
            return not all(isinstance(value, str) for value in found)
        are_codes = len(numbers) > 3 and all(0 < b - a <= 10 for a, b in pairwise(numbers[1:]))
        formulas = [formula for column in columns if (formula := self.formula(row, column))]
        are_sums = any(ref.is_range for formula in formulas for ref in formula.refs)
        are_years = not are_sums and all(1800 <= number < 2300 for number in numbers)
        return not are_codes and not are_years


@lru_cache(maxsize=8192)
def _number(text: str) -> float | None:
    """As Excel's arithmetic reads text, with a decimal comma where only that makes sense of it."""
    if len(text) > 40 or text[-1:].isalpha():
        return None
    by_point = parse_number(text)
    return parse_number(text, ",") if by_point is None else by_point
