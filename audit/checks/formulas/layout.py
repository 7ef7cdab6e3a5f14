"""A sheet as rectangles of equal content, so that the cost of a check follows its structure, not its size."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator
from enum import Enum
from functools import lru_cache
from itertools import chain, pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from audit.checks.formulas.meaning import Token, tokens
from audit.tables.numbers import parse_number
from audit.workbook.address import Box
from audit.workbook.formula import Formula, Ref
from audit.workbook.model import Sheet, Value

_CODE = re.compile(r"0\d|.*\d[-.]$")
"""`007`, or the `1.` and `85-` of a list."""
_MARK = re.compile(r"\W*(?:n\W?a|x|nil|none)?\W*", re.IGNORECASE)


class Typed(Enum):
    """What a cell with no formula holds."""

    NUMBER = 0
    DIGITS = 1
    """A number stored as text."""
    MARK = 2
    """A dash or the like, standing for nothing."""
    TEXT = 3
    ARRAY = 4
    """A result of an array formula in another cell."""
    BLANK = 5


Content = Formula | Typed


class Block(NamedTuple):
    box: Box
    content: Content


class Run(NamedTuple):
    """Equal cells along a line, ends included."""

    start: int
    stop: int
    content: Content

    @property
    def length(self) -> int:
        return self.stop - self.start + 1


class Band(NamedTuple):
    """Neighbouring rows (or columns) that cross the same blocks."""

    first: int
    last: int
    runs: list[Run]
    blocks: list[Block]
    """In order along the band."""


def number_in_text(text: str) -> float | None:
    """The number that `text` spells, with either decimal mark, a currency sign or a footnote mark."""
    text = text.strip().lstrip("$\u20ac\u00a3").rstrip("*\u2020")
    if _CODE.match(text):
        return None
    number = parse_number(text)
    return parse_number(text, ",") if number is None else number


class Layout:
    """The blocks of a sheet. Formulas that differ only in spacing count as one."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.blocks = _blocks(sheet)
        self.formula_blocks = [(box, held) for box, held in self.blocks if isinstance(held, Formula)]
        self.rows = _bands(self.blocks, across=True)
        self.columns = _bands(self.blocks, across=False)

    def bands(self, across: bool) -> list[Band]:
        return self.rows if across else self.columns

    def line(self, row: int, column: int, across: bool) -> list[Run]:
        """The runs of the row (`across`) or the column through a cell."""
        bands, at = (self.rows, row) if across else (self.columns, column)
        index = bisect_left(bands, at, key=_LAST)
        return bands[index].runs if index < len(bands) and bands[index].first <= at else []

    def at(self, row: int, column: int) -> Content:
        runs = self.line(row, column, across=True)
        index = bisect_left(runs, column, key=STOP)
        return runs[index].content if index < len(runs) and runs[index].start <= column else Typed.BLANK

    def filled(self, box: Box) -> int:
        """The number of cells in use."""
        return sum(shared.size for block in self.within(box) if (shared := overlap(block.box, box)))

    def within(self, box: Box) -> Iterator[Block]:
        """Each block that `box` touches, once and whole."""
        across = box.bottom - box.top <= box.right - box.left
        first, start, last, stop = box if across else transposed(box)
        bands, edge = self.bands(across), _RIGHT if across else _BOTTOM
        side, flank = (1, 0) if across else (0, 1)
        opening = bisect_left(bands, first, key=_LAST)
        for index in range(opening, len(bands)):
            band = bands[index]
            if band.first > last:
                break
            for at in range(bisect_left(band.blocks, start, key=edge), len(band.blocks)):
                block = band.blocks[at]
                if block.box[side] > stop:
                    break
                if index == opening or block.box[flank] == band.first:
                    yield block


STOP, _LAST = attrgetter("stop"), attrgetter("last")
_RIGHT, _BOTTOM = attrgetter("box.right"), attrgetter("box.bottom")


def transposed(box: Box) -> Box:
    return Box(box.left, box.top, box.right, box.bottom)


def overlap(one: Box, other: Box) -> Box | None:
    top, left = max(one.top, other.top), max(one.left, other.left)
    bottom, right = min(one.bottom, other.bottom), min(one.right, other.right)
    return Box(top, left, bottom, right) if top <= bottom and left <= right else None


def swept(ref: Ref, box: Box) -> Box:
    """All that a reference reaches from the cells of `box`."""
    first = ref.box(box.top, box.left)
    if box.top == box.bottom and box.left == box.right:
        return first
    last = ref.box(box.bottom, box.right)
    return Box(*map(min, first[:2], last[:2]), *map(max, first[2:], last[2:]))


@lru_cache(maxsize=65_536)
def _typed(value: Value) -> Typed:
    if not isinstance(value, str):
        return Typed.TEXT
    if number_in_text(value) is not None:
        return Typed.DIGITS
    return Typed.MARK if len(value) < 20 and _MARK.fullmatch(value) else Typed.TEXT


def _without_own_name(formula: Formula, name: str) -> Formula:
    refs = tuple(ref._replace(sheet=None) if ref[5:] == (name, None, None) else ref for ref in formula.refs)
    return formula if refs == formula.refs else Formula(formula.parts, refs)


def _coded(sheet: Sheet) -> tuple[dict[tuple[int, int], int], list[Content]]:
    """A small number for the content of each cell, and what each number stands for."""
    contents: list[Content] = list(Typed)
    by_tokens: dict[tuple[Token, ...], int] = {}
    by_object: dict[int, int] = {}
    identities = list(map(id, sheet.formulas.values()))
    for identity, formula in dict(zip(identities, sheet.formulas.values(), strict=True)).items():
        plain = _without_own_name(formula, sheet.name)
        code = by_object[identity] = by_tokens.setdefault(tokens(plain), len(contents))
        if code == len(contents):
            contents.append(plain)
    codes = {
        position: 0 if type(value) is float or position in sheet.formulas else _typed(value).value
        for position, value in sheet.values.items()
    }
    for box in sheet.arrays.values():
        codes.update(dict.fromkeys(sheet.used_in(box), Typed.ARRAY.value))
    codes.update(zip(sheet.formulas, map(by_object.__getitem__, identities), strict=True))
    return codes, contents


def _blocks(sheet: Sheet) -> list[Block]:
    codes, contents = _coded(sheet)
    if not codes:
        return []
    places = np.fromiter(chain.from_iterable(codes), np.int64, 2 * len(codes)).reshape(-1, 2)
    order = np.argsort(places[:, 0] * 2**15 + places[:, 1], kind="stable")
    rows, columns = places[order].T
    code = np.fromiter(codes.values(), np.int64, len(codes))[order]
    breaks = np.flatnonzero(
        (rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1] + 1) | (code[1:] != code[:-1])
    )
    starts, stops = np.append(0, breaks + 1), np.append(breaks, len(codes) - 1)
    stacks: dict[tuple[int, ...], list[int]] = {}
    found: list[list[int]] = []
    for row, *run in np.stack([rows[starts], columns[starts], columns[stops], code[starts]], axis=1).tolist():
        stack = stacks.get(key := tuple(run))
        if stack and stack[1] == row - 1:
            stack[1] = row
        else:
            stacks[key] = [row, row, *run]
            found.append(stacks[key])
    return [Block(Box(top, left, bottom, right), contents[n]) for top, bottom, left, right, n in found]


def _bands(blocks: list[Block], across: bool) -> list[Band]:
    spans = sorted(
        ((block.box if across else transposed(block.box), block) for block in blocks), key=lambda s: s[0].left
    )
    cuts = sorted({edge for box, _ in spans for edge in (box.top, box.bottom + 1)})
    number = {cut: index for index, cut in enumerate(cuts)}
    bands = [Band(cut, after - 1, [], []) for cut, after in pairwise(cuts)]
    for box, block in spans:
        run = Run(box.left, box.right, block.content)
        for band in bands[number[box.top] : number[box.bottom + 1]]:
            band.blocks.append(block)
            if band.runs and band.runs[-1].content is run.content and band.runs[-1].stop == run.start - 1:
                band.runs[-1] = Run(band.runs[-1].start, run.stop, run.content)
            else:
                band.runs.append(run)
    return [band for band in bands if band.runs]
