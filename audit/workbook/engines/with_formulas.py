"""formulas: slow, but written apart from the other two. It works out each formula from stored values."""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import formulas
import numpy as np
import schedula
from formulas.tokens.operand import Error, XlError

from audit.workbook.address import LAST_COLUMN, LAST_ROW, Box, Position
from audit.workbook.engines.answers import UNSUPPORTED, Answers, Wanted
from audit.workbook.formula import Formula
from audit.workbook.model import ErrorValue, Sheet, Value, Workbook
from audit.workbook.references import is_dynamic
from audit.workbook.syntax import QUOTED, SLOT, calls, functions, outline

_LARGEST_RANGE = 2_000_000
_LONGEST_LIST = 2_000
_POSITIONS = {"ROW", "COLUMN"}
_DOUBLE_MINUS = re.compile(rf"({QUOTED})|(?<![^(,*])\s*--")
"""It cancels the two signs, and so leaves TRUE where Excel has made it 1."""


class Engine:
    def calculate(self, book: Workbook, wanted: Wanted, seconds: float) -> Answers:
        """What is not reached in `seconds` is left unanswered."""
        deadline = time.monotonic() + seconds
        grids = _Grids(book)
        answers: Answers = {}
        for name, positions in wanted.items():
            sheet, found = book.sheets[name], {}
            for position in positions:
                if position in sheet.formulas and time.monotonic() < deadline:
                    try:
                        found.update(_results(grids, sheet, position))
                    except Exception:  # It has many ways to say that it cannot.
                        continue
            answers[name] = [found.get(position, UNSUPPORTED) for position in positions]
        return answers


class _Grids:
    """Ranges of stored values as arrays. A whole row or column ends where the workbook's cells do."""

    def __init__(self, book: Workbook) -> None:
        self.book = book
        self._bottom = max((row for sheet in book.sheets.values() for row, _ in sheet.values), default=1)
        self._right = max((column for sheet in book.sheets.values() for _, column in sheet.values), default=1)
        self.grid = lru_cache(maxsize=64)(self._grid)

    def _grid(self, sheet: Sheet, box: Box) -> Any:
        bottom = max(box.top, self._bottom) if box.bottom == LAST_ROW else box.bottom
        right = max(box.left, self._right) if box.right == LAST_COLUMN else box.right
        box = box._replace(bottom=bottom, right=right)
        if box.size > _LARGEST_RANGE:
            raise NotImplementedError
        cells = (sheet.values.get(position, schedula.EMPTY) for position in box.positions())
        flat = [Error.errors[cell.code] if isinstance(cell, ErrorValue) else cell for cell in cells]
        return np.array(flat, dtype=object).reshape(bottom - box.top + 1, -1)


def _results(grids: _Grids, sheet: Sheet, position: Position) -> dict[Position, Value]:
    formula = sheet.formulas[position]
    compiled = _compiled(_text(formula, position)) if not is_dynamic(formula) else None
    if compiled is None:
        return {}
    function, order = compiled
    refs = [formula.refs[index] for index in order]
    result = function(*(grids.grid(grids.book.sheets_of(ref, sheet)[0], ref.box(*position)) for ref in refs))
    result = np.atleast_2d(np.asarray(getattr(result, "value", result), dtype=object))
    box = sheet.arrays.get(position, Box(*position, *position))
    if position not in sheet.arrays and result.size > 1:
        return {}
    height, width = result.shape
    return {
        (row, column): _value(result[(row - box.top) * (height > 1), (column - box.left) * (width > 1)])
        for row, column in sheet.used_in(box)
    }


def _text(formula: Formula, position: Position) -> str:
    """With a name for each reference, so that a filled formula is compiled once."""
    text = outline(formula)
    for call in calls(text) if functions(formula) & _POSITIONS else ():
        if call.name in _POSITIONS:
            ref = SLOT.fullmatch(call.arguments[0])
            box = formula.refs[int(ref[1])].box(*position) if ref else Box(*position, *position)
            if call.arguments[0] and not ref:
                raise NotImplementedError
            text = text.replace(outline(formula)[call.start : call.end], _numbers(call.name, box))
    return "=" + SLOT.sub(r"INPUT_\1", _DOUBLE_MINUS.sub(lambda match: match[1] or "1*", text))


def _numbers(function: str, box: Box) -> str:
    """What ROW or COLUMN gives for `box`, as a constant."""
    first, last, between = (box.top, box.bottom, ";") if function == "ROW" else (box.left, box.right, ",")
    if last - first > _LONGEST_LIST:
        raise NotImplementedError
    return str(first) if first == last else "{" + between.join(map(str, range(first, last + 1))) + "}"


@lru_cache(maxsize=4096)
def _compiled(text: str) -> tuple[Callable[..., Any], list[int]] | None:
    try:
        function = formulas.Parser().ast(text)[1].compile()
        return function, [int(name.removeprefix("INPUT_")) for name in function.inputs]
    except Exception:
        return None


def _value(raw: Any) -> Value:
    if isinstance(raw, XlError):
        return ErrorValue(str(raw))
    if raw is schedula.EMPTY:
        return 0.0
    if isinstance(raw, bool | np.bool_):
        return bool(raw)
    return str(raw) if isinstance(raw, str) else float(raw)
