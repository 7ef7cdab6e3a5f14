"""A1 addresses. Rows and columns count from 1."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

Position = tuple[int, int]
"""(row, column)"""

_CORNER = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")
_BARE_SHEET = re.compile(r"(?![A-Za-z]{1,3}\d+$|[Rr]\d*[Cc]?\d*$|[Cc]\d*$)[^\W\d][\w.]*")


@cache
def column_letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (column_letters(before) if before > 0 else "") + chr(65 + last)


@cache
def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def a1(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def parse_position(text: str) -> Position:
    """`$B$3` as (3, 2). Raises ValueError for anything else."""
    match = _CORNER.fullmatch(text.strip())
    if not match or not 1 <= int(match[2]) <= LAST_ROW or column_number(match[1]) > LAST_COLUMN:
        raise ValueError(f"{text!r} is not a cell address such as B3")
    return int(match[2]), column_number(match[1])


def quote_sheet(name: str) -> str:
    """A sheet's name as a formula writes it."""
    return name if _BARE_SHEET.fullmatch(name) else "'" + name.replace("'", "''") + "'"


class Cell(NamedTuple):
    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return f"{quote_sheet(self.sheet)}!{a1(self.row, self.column)}"


class Box(NamedTuple):
    """A rectangle of cells, edges included."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, text: str) -> Box:
        return cls.around(parse_position(corner) for corner in text.split(":"))

    @classmethod
    def around(cls, positions: Iterable[Position]) -> Box:
        rows, columns = zip(*positions, strict=True)
        return cls(min(rows), min(columns), max(rows), max(columns))

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def positions(self) -> Iterator[Position]:
        columns = range(self.left, self.right + 1)
        return ((row, column) for row in range(self.top, self.bottom + 1) for column in columns)

    def __str__(self) -> str:
        first = a1(self.top, self.left)
        return first if self.size == 1 else f"{first}:{a1(self.bottom, self.right)}"
