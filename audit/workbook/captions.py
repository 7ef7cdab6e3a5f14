"""The labels that a reader would use for a cell: those of its row and its column."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from weakref import WeakKeyDictionary

from audit.workbook.address import Cell, Position
from audit.workbook.model import Sheet, Workbook

_LONGEST = 60
_FIRST_YEAR, _LAST_YEAR = 1800, 2300


class _Labels:
    """A sheet's labels, sorted along each row and down each column."""

    def __init__(self, sheet: Sheet) -> None:
        self.text: dict[Position, str] = {}
        for position, value in sheet.values.items():
            if isinstance(value, str) and any(map(str.isalnum, value)):
                words = " ".join(value.split())
                self.text[position] = words if len(words) <= _LONGEST else words[: _LONGEST - 3] + "..."
        self.across: dict[int, list[int]] = defaultdict(list)
        self.down: dict[int, list[int]] = defaultdict(list)
        for row, column in self.text:
            self.across[row].append(column)
            self.down[column].append(row)
        for (row, column), value in sheet.values.items():
            if type(value) is float and _FIRST_YEAR <= value <= _LAST_YEAR and value.is_integer():
                if _in_series(sheet, row, column, 0, 1):
                    self.text[row, column] = f"{value:.0f}"
                    self.down[column].append(row)
                elif _in_series(sheet, row, column, 1, 0):
                    self.text[row, column] = f"{value:.0f}"
                    self.across[row].append(column)
        for box in sheet.merged:
            if (text := self.text.get((box.top, box.left))) and box.size <= 1000:
                for row, column in box.positions():
                    self.text[row, column] = text
                    self.across[row].append(column)
                    self.down[column].append(row)
        for line in (*self.across.values(), *self.down.values()):
            line.sort()


_LABELS: WeakKeyDictionary[Sheet, _Labels] = WeakKeyDictionary()


def _in_series(sheet: Sheet, row: int, column: int, down: int, across: int) -> bool:
    """Whether the cell is one of three years at even steps, as headings are and counts seldom are."""
    line = [sheet.values.get((row + down * step, column + across * step)) for step in range(-2, 3)]
    return any(
        type(a) is float
        and type(b) is float
        and type(c) is float
        and b - a == c - b
        and b - a in (1, 2, 5, 10)
        for a, b, c in zip(line, line[1:], line[2:], strict=False)
    )


def labels(book: Workbook, cell: Cell) -> tuple[str, str]:
    """The nearest label to the left of the cell, and the nearest above it. "" where there is none."""
    sheet = book.sheet(cell.sheet)
    if sheet is None:
        return "", ""
    if sheet not in _LABELS:
        _LABELS[sheet] = _Labels(sheet)
    found = _LABELS[sheet]
    columns, rows = found.across.get(cell.row, []), found.down.get(cell.column, [])
    left, above = bisect_left(columns, cell.column), bisect_left(rows, cell.row)
    return (
        found.text[cell.row, columns[left - 1]] if left else "",
        found.text[rows[above - 1], cell.column] if above else "",
    )


def caption(book: Workbook, cell: Cell) -> str:
    """`85+, Adams County`, or "" for a cell with no labels."""
    return ", ".join(dict.fromkeys(label for label in labels(book, cell) if label))
