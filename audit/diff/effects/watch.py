"""The figures that effects are measured on: the final total, and the cells that the user watches."""

from __future__ import annotations

from dataclasses import dataclass

from audit.diff.alignment.layout import Alignment
from audit.diff.effects.meters import Target
from audit.diff.tolerance import Tolerance
from audit.diff.version import Version
from audit.errors import InputError
from audit.pipeline.effects import total_of
from audit.words import listing
from audit.workbook.address import Box, Cell
from audit.workbook.captions import caption
from audit.workbook.formula import Formula, parse_formula
from audit.workbook.model import Workbook
from audit.workbook.references import References


@dataclass(frozen=True)
class Figure:
    """One figure in both versions; None where it is not a number, or cannot be had."""

    name: str
    old: float | None
    new: float | None

    @property
    def change(self) -> float | None:
        if self.old is None or self.new is None:
            return None
        return 0.0 if abs(self.new - self.old) <= 1e-12 * abs(self.old) else self.new - self.old

    def moved(self, tolerance: Tolerance) -> bool:
        if self.old is None or self.new is None:
            return self.old != self.new
        return tolerance.exceeded(self.old, self.new)


@dataclass(frozen=True)
class Watched:
    figure: Figure
    old_cells: Target
    new_cells: Target


def watched(text: str, alignment: Alignment, old: Version, new: Version) -> Watched:
    """`text` is a cell or a defined name of the new version. A range stands for its sum."""
    cells = _find(text, new.book)
    if cells is None and (earlier := _find(text, old.book)):
        cells = [cell for cell in map(alignment.follow, earlier) if cell]
    if cells is None:
        sheets = listing(list(new.book.sheets))
        cause = f"--watch {text} names no cell; write it as 'Sheet name'!B3. The sheets are {sheets}"
        raise InputError(cause, new.book.path)
    if not cells:
        raise InputError(f"--watch {text} is blank", new.book.path)
    if all(isinstance(new.current.value(cell), str | bool) for cell in cells):
        raise InputError(f"--watch {text} holds text, and a number is needed", new.book.path)
    before = [cell for cell in map(alignment.back.follow, cells) if cell]
    if not _parsed(text).refs:
        before = _find(text, old.book) or before
    elif len(cells) > 1:
        before = _spanned(before, old.book)
    about = caption(new.book, cells[0]) if len(cells) == 1 else ""
    name = f"{text} ({about})" if about else text
    before, cells = _numeric(before, old.current), _numeric(cells, new.current)
    return Watched(Figure(name, _sum(before, old.current), _sum(cells, new.current)), before, cells)


def _parsed(text: str) -> Formula:
    """A shell may have taken the quotes from around the sheet's name."""
    sheet, mark, place = text.strip().removeprefix("=").rpartition("!")
    if mark and not (sheet.startswith("'") and sheet.endswith("'")):
        sheet = "'" + sheet.replace("'", "''") + "'"
    return parse_formula(f"{sheet}{mark}{place}", 1, 1)


def _find(text: str, book: Workbook) -> list[Cell] | None:
    """The cells in use. None if `text` names no place."""
    first = next(iter(book.sheets.values()), None)
    formula = References(book).expand(first.name, _parsed(text)) if first else None
    if first is None or formula is None or formula.parts != ("", ""):
        return None
    ref = formula.refs[0]
    sheets = book.sheets_of(ref, first) if ref.sheet or len(book.sheets) == 1 else []
    return [Cell(s.name, *at) for s in sheets for at in s.used_in(ref.box(1, 1))] if sheets else None


def _spanned(cells: list[Cell], book: Workbook) -> list[Cell]:
    """With the cells between them, which the new version may have lost."""
    if len({cell.sheet for cell in cells}) != 1:
        return cells
    sheet = book.sheets[cells[0].sheet]
    return [Cell(sheet.name, *at) for at in sheet.used_in(Box.around(cell[1:] for cell in cells))]


def _numeric(cells: list[Cell], book: Workbook) -> list[Cell]:
    return [cell for cell in cells if not isinstance(book.value(cell), str | bool)]


def _sum(cells: Target, book: Workbook) -> float | None:
    return total_of(map(book.value, cells), book, cells)
