"""A sheet's formulas. Most are a neighbour's filled across or down, and need no parsing."""

from __future__ import annotations

from functools import lru_cache

from audit.workbook import limits
from audit.workbook.address import LAST_COLUMN, Box, Position, column_letters
from audit.workbook.formula import Formula, parse_formula
from audit.workbook.model import Sheet
from audit.workbook.xlsx import scan
from audit.workbook.xlsx.package import decode_text, is_true


class _Letters(dict[int, tuple[str, ...]]):
    """For each column, the letters of the columns at given offsets from it."""

    def __init__(self, offsets: tuple[int, ...]) -> None:
        self._offsets = offsets

    def __missing__(self, column: int) -> tuple[str, ...]:
        self[column] = tuple(column_letters((column + each - 1) % LAST_COLUMN + 1) for each in self._offsets)
        return self[column]


class FormulaReader:
    def __init__(self, sheet: Sheet, known: dict[Formula, Formula]) -> None:
        self._sheet = sheet
        self._known = known
        self._left: Formula | None = None
        self._above: dict[int, Formula] = {}
        self._attributes = lru_cache(maxsize=None)(scan.attributes)
        self._shared: dict[str | None, Formula] = {}
        self._waiting: dict[Position, str | None] = {}
        self._run = (0, "", "", _Letters(()))
        """The row and tag of a formula seen twice in a row, and what spells it in any column there."""

    def read(self, position: Position, tag: str, text: str) -> Formula | None:
        row, column = position
        run_row, run_tag, template, letters = self._run
        if row == run_row and tag == run_tag and template % letters[column] == text:
            return self._left
        stated = self._attributes(tag)
        kind = stated.get("t", "normal")
        if kind == "dataTable":
            text = _data_table(stated)
        elif not text:
            formula = self._shared.get(stated.get("si"))
            if formula is None and kind == "shared":
                self._waiting[position] = stated.get("si")
            return formula
        formula = self._formula("=" + scan.unescape(text), row, column)
        self._run = (0, "", "", letters)
        if kind == "shared":
            self._shared[stated.get("si", "")] = formula
        elif kind in ("array", "dataTable"):
            self._sheet.arrays[position] = _array(position, stated.get("ref"))
        elif formula is self._left and "&" not in text:
            self._run = (row, tag, formula.row_template(row)[1:], _letters(formula.column_offsets))
        self._left = formula
        return formula

    def _formula(self, text: str, row: int, column: int) -> Formula:
        for neighbour in self._left, self._above.get(column):
            if neighbour and neighbour.text(row, column) == text:
                return neighbour
        limits.check_formula(text)
        formula = parse_formula(decode_text(text[1:]), row, column)
        self._above[column] = self._known.setdefault(formula, formula)
        return self._above[column]

    def finish(self) -> Position | None:
        """Fill the cells that came before the formula they share. Returns one that has none."""
        for position, number in self._waiting.items():
            if number not in self._shared:
                return position
            self._sheet.formulas[position] = self._shared[number]
        return None


_letters = lru_cache(maxsize=64)(_Letters)


def _array(first: Position, ref: str | None) -> Box:
    box = Box.parse(ref) if ref else Box(*first, *first)
    if box[:2] != first:
        raise ValueError(f"its array formula claims the cells {box}, which do not start there")
    if box.size > limits.CELLS:
        raise limits.LimitError(f"its array formula fills {box}, past the limit of {limits.CELLS:,} cells")
    return box


def _data_table(stated: dict[str, str]) -> str:
    """A what-if table has no formula in the file. This is what Excel shows for it."""
    first, second = stated.get("r1", ""), stated.get("r2", "")
    return f"TABLE({first},{second})" if second or is_true(stated.get("dtr")) else f"TABLE(,{first})"
