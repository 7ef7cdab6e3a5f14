"""One pass over a workbook that all formula rules share: its blocks, and what each of them reads."""

from __future__ import annotations

from collections.abc import Iterator
from math import isclose
from typing import NamedTuple

import numpy as np

from audit.checks.formulas.layout import Content, Layout, Typed, overlap, swept
from audit.checks.formulas.meaning import aggregated_range, as_sum, signs_beside, summands, tokens
from audit.workbook.address import Box, Cell, Position
from audit.workbook.captions import labels
from audit.workbook.formula import Formula, Ref
from audit.workbook.model import Sheet, Workbook
from audit.workbook.references import References
from audit.workbook.syntax import functions

_EXPECT_BLANKS = frozenset({"IF", "IFS", "ISBLANK", "IFERROR", "ISNUMBER", "N", "CHOOSE", "OFFSET"})


class Read(NamedTuple):
    """One reference of one block of formulas."""

    home: Sheet
    box: Box
    formula: Formula
    """With names and tables written out."""
    ref: Ref
    source: Sheet
    reach: Box
    """All the cells of `source` that the block reads through this reference."""

    @property
    def signs(self) -> frozenset[str]:
        return signs_beside(self.formula)[self.ref]

    @property
    def is_operand(self) -> bool:
        """Whether it is one cell in plain arithmetic, with no test for its being empty."""
        if self.ref.is_range or min(self.reach) < 1 or not self.signs:
            return False
        return not functions(self.formula) & _EXPECT_BLANKS

    @property
    def is_factor(self) -> bool:
        return bool(self.signs - {"+", "-"})

    def reader_of(self, position: Position) -> Cell:
        """The first formula of the block that reads a cell within its reach."""
        first = self.ref.box(self.box.top, self.box.left)
        row = self.box.top + max(0, position[0] - first.bottom)
        return Cell(self.home.name, row, self.box.left + max(0, position[1] - first.right))


class Survey:
    def __init__(self, book: Workbook) -> None:
        self.book = book
        self.references = References(book)
        self.layouts = {sheet: Layout(sheet) for sheet in book.sheets.values()}
        self.reads = [
            Read(sheet, box, expanded, ref, source, swept(ref, box))
            for sheet, layout in self.layouts.items()
            for box, formula in layout.formula_blocks
            for expanded in [self.references.expand(sheet.name, formula)]
            for ref in expanded.refs
            for source in book.sheets_of(ref, sheet)
        ]
        self._reads_of: dict[Sheet, list[Read]] = {sheet: [] for sheet in self.layouts}
        for read in self.reads:
            self._reads_of[read.source].append(read)
        self._reaches = {
            sheet: np.array([read.reach for read in reads], dtype=np.int32).reshape(-1, 4).T.copy()
            for sheet, reads in self._reads_of.items()
        }

    def readers(self, sheet: Sheet, box: Box) -> Iterator[Read]:
        top, left, bottom, right = self._reaches[sheet]
        touching = (top <= box.bottom) & (bottom >= box.top) & (left <= box.right) & (right >= box.left)
        return (self._reads_of[sheet][index] for index in np.flatnonzero(touching))

    def labels(self, sheet: Sheet, position: Position) -> tuple[str, str]:
        """Of the row and of the column."""
        return labels(self.book, Cell(sheet.name, *position))

    def number(self, sheet: Sheet, position: Position) -> float | None:
        value = sheet.values.get(position)
        return value if isinstance(value, float) else None

    def amount_in(self, sheet: Sheet, box: Box) -> float:
        """The sum of its numbers."""
        return sum(self.number(sheet, at) or 0.0 for at in sheet.used_in(box))

    def has_figures(self, sheet: Sheet, box: Box) -> bool:
        """Whether any cell holds a number, or a formula that does not give text."""
        for block in self.layouts[sheet].within(box):
            if block.content in (Typed.NUMBER, Typed.ARRAY):
                return True
            shared = overlap(block.box, box) if isinstance(block.content, Formula) else None
            if shared and any(not isinstance(sheet.values.get(at), str) for at in shared.positions()):
                return True
        return False

    def fits(self, sheet: Sheet, formula: Formula, position: Position, model: Position | None = None) -> bool:
        """Whether a formula would find figures to read here, wherever it finds them at `model`."""
        refs = self.references.expand(sheet.name, formula).refs
        for ref in refs:
            box, sources = ref.box(*position), self.book.sheets_of(ref, sheet)
            if min(box) < 1 or (sheet in sources and box.holds(*position)):
                return False
            found = not sources or any(self.has_figures(source, box) for source in sources)
            if not found and (model is None or self.has_figures(sources[0], ref.box(*model))):
                return False
        return bool(refs)

    def sum_at(self, sheet: Sheet, formula: Formula, position: Position) -> float | None:
        """What a formula that only adds and subtracts would give here, from the stored values."""
        added = as_sum(formula)
        if added is None or summands(formula, *position) is None:
            return None
        total = added.constant
        for sign, ref in added.terms:
            sources = self.book.sheets_of(ref, sheet)
            if not sources:
                return None
            for source in sources:
                for at in source.used_in(ref.box(*position)):
                    if at not in source.values:
                        return None
                    total += sign * (self.number(source, at) or 0.0)
        return total

    def adds_up_alike(self, sheet: Sheet, box: Box, found: Content, expected: Formula) -> bool:
        """Whether the cells give today what `expected` would. Only sums and aggregates can be told so."""
        return all(self._alike(sheet, position, found, expected) for position in box.positions())

    def _alike(self, sheet: Sheet, position: Position, found: Content, expected: Formula) -> bool:
        wanted = self.sum_at(sheet, expected, position)
        if wanted is not None:
            stored = self.number(sheet, position) or 0.0
            given = self.sum_at(sheet, found, position) if isinstance(found, Formula) else stored
            return given is not None and isclose(given, wanted, rel_tol=1e-12, abs_tol=1e-9)
        if not isinstance(found, Formula) or tokens(found)[:-2] != tokens(expected)[:-2]:
            return False
        figures = []
        for ref in (aggregated_range(found), aggregated_range(expected)):
            if ref is None or ref.sheet is not None:
                return False
            figures.append(
                [at for at in sheet.used_in(ref.box(*position)) if self.has_figures(sheet, Box(*at, *at))]
            )
        return figures[0] == figures[1]
