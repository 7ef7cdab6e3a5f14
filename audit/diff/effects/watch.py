"""The figures that effects are measured on: the final total, and the cells that the user watches."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from audit.diff.alignment.layout import Alignment
from audit.diff.effects.meters import Target
from audit.diff.tolerance import Tolerance
from audit.diff.version import Version
from audit.errors import InputError
from audit.workbook.address import Cell
from audit.workbook.captions import caption
from audit.workbook.showing import shown
from audit.workbook.trace import find_cell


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
    """`text` is a cell or a defined name of the new version, or else of the old one."""
    try:
        cell = find_cell(new.book, text)
    except InputError as unfound:
        cell = _followed(text, alignment, unfound)
    if cell[1:] not in new.book.sheets[cell.sheet].used or isinstance(new.current.value(cell), str | bool):
        cause = f"it holds {shown(new.current.value(cell))}, and --watch needs a number"
        raise InputError(cause, new.book.path, str(cell))
    before = alignment.back.follow(cell)
    if any(name.name.casefold() == text.casefold() for name in old.book.names):
        with suppress(InputError):
            before = find_cell(old.book, text)
    about = caption(new.book, cell)
    was, now = old.current.value(before) if before else None, new.current.value(cell)
    numbers = (value if type(value) is float else None for value in (was, now))
    return Watched(
        Figure(f"{cell} ({about})" if about else str(cell), *numbers), [before] if before else [], [cell]
    )


def _followed(text: str, alignment: Alignment, unfound: InputError) -> Cell:
    with suppress(InputError):
        if cell := alignment.follow(find_cell(alignment.old, text)):
            return cell
    raise unfound
