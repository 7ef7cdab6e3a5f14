"""What a cell holds, apart from how one program or another spells it."""

from __future__ import annotations

import re
from collections.abc import Hashable
from functools import cached_property, lru_cache

from audit.workbook.address import Box, Position
from audit.workbook.formula import Formula
from audit.workbook.model import Sheet, Value
from audit.workbook.syntax import BRACKETED, QUOTED

REFERENCE = "\0"
"""Stands for a reference among the words of a formula."""

_WORD = re.compile(
    rf"""
    (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) | \#REF![$\w:]*
    | {QUOTED} | {BRACKETED} | [\w.\\]+ | \S
    """,
    re.VERBOSE,
)
_FILE_PREFIX = re.compile(r"^(?:_XL[A-Z]+\.)+")
_LAST_DIGIT = 1e-14
"""Excel shows and LibreOffice saves 15 significant digits, where other programs save 17."""


@lru_cache(maxsize=1 << 14)
def _words(parts: tuple[str, ...]) -> tuple[str, ...]:
    found: list[str] = []
    for match in _WORD.finditer(REFERENCE.join(parts)):
        word = match[0]
        if match["number"]:
            word = f"{float(word):.15g}"
        elif word.startswith("#REF!"):
            word = "#REF!"
        elif not word.startswith('"'):
            word = _FILE_PREFIX.sub("", word.upper())
        if word == ")" and found[-2:] in (["TRUE", "("], ["FALSE", "("]):
            found.pop()
        elif word != "+" or found:
            found.append(word)
    return tuple(found)


def words(formula: Formula) -> tuple[str, ...]:
    """A formula's functions, numbers and signs, whatever its spacing, letter case and references."""
    return _words(formula.parts)


def same_value(old: Value | None, new: Value | None) -> bool:
    if type(old) is float and type(new) is float:
        return abs(old - new) <= _LAST_DIGIT * abs(old)
    if isinstance(old, str) and isinstance(new, str):
        return old == new or old.splitlines() == new.splitlines()
    return type(old) is type(new) and old == new


def mark(value: Value) -> Hashable:
    """Equal for values that are the same but for their last digits."""
    return float(f"{value:.12g}") if type(value) is float and not value.is_integer() else value


class Contents:
    """What people put on a sheet, as against what it computes."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.name = sheet.name
        self.formulas = sheet.formulas
        typed = sheet.values.keys() - sheet.formulas.keys()
        for box in sheet.arrays.values():
            typed.difference_update(sheet.used_in(box))
        self.constants = {at: value for at in typed if (value := sheet.values[at]) != ""}

    @cached_property
    def filled(self) -> frozenset[Position]:
        return frozenset(self.constants).union(self.formulas)

    @cached_property
    def extent(self) -> Box:
        """From A1 to the last row and column in use."""
        rows, columns = zip((0, 0), *self.filled, strict=True)
        return Box(1, 1, max(rows), max(columns))

    def mark_of(self, at: Position) -> Hashable:
        """Something that a filled cell keeps when it is moved."""
        formula = self.formulas.get(at)
        return words(formula) if formula else mark(self.constants[at])

    @cached_property
    def marks(self) -> dict[Position, Hashable]:
        return {at: self.mark_of(at) for at in self.filled}

    @cached_property
    def results(self) -> dict[Position, Hashable]:
        values = self.sheet.values
        return {at: mark(values[at]) for at in values.keys() - self.constants.keys()}

    def entry(self, at: Position) -> Value | None:
        """What the formula bar shows."""
        text = self.sheet.formula_text(*at)
        if text is None:
            return self.constants.get(at)
        return f"{{{text}}}" if at in self.sheet.arrays else text
