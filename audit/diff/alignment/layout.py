"""Which cell of the new version each cell of the old one became."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from audit.diff.alignment.content import Contents
from audit.diff.alignment.lines import Lines
from audit.workbook.address import Box, Cell, Position
from audit.workbook.model import Workbook

_FEW_FORMULAS = 3


class Difference(NamedTuple):
    """A side is None where a block that was cut and pasted left no counterpart."""

    old: Position | None
    new: Position | None


@dataclass(frozen=True, eq=False)
class SheetPair:
    old: Contents
    new: Contents
    rows: Lines = field(default_factory=Lines)
    columns: Lines = field(default_factory=Lines)
    blocks: tuple[tuple[Box, Box], ...] = ()
    """Cells that were cut and pasted: from where, and to where."""

    @cached_property
    def in_place(self) -> bool:
        return self.rows.unchanged and self.columns.unchanged and not self.blocks

    @cached_property
    def back(self) -> SheetPair:
        blocks = tuple((new, old) for old, new in self.blocks)
        return SheetPair(self.new, self.old, self.rows.back, self.columns.back, blocks)

    @cached_property
    def lost(self) -> list[Position]:
        """The filled cells that went with their rows and columns."""
        rows, columns = set(self.rows.deleted), set(self.columns.deleted)
        cells = self.old.filled if rows or columns else ()
        return [at for at in cells if (at[0] in rows or at[1] in columns) and not self.carried(at)]

    def carried(self, at: Position) -> Position | None:
        """Where a cell went with its block, if it was in one."""
        for old, new in self.blocks:
            if old.holds(*at):
                return at[0] - old.top + new.top, at[1] - old.left + new.left
        return None

    def follow(self, at: Position) -> Position | None:
        """None for a cell that was deleted, or that a block was pasted over."""
        if self.blocks and (moved := self.carried(at)):
            return moved
        row, column = self.rows.follow(at[0]), self.columns.follow(at[1])
        if row is None or column is None or (self.blocks and self.back.carried((row, column))):
            return None
        return row, column

    def deleted(self, at: Position) -> bool:
        """Whether a cell went with its row or column."""
        lost = self.rows.follow(at[0]) is None or self.columns.follow(at[1]) is None
        return lost and not self.carried(at)


@dataclass(frozen=True, eq=False)
class Alignment:
    old: Workbook
    new: Workbook
    pairs: Mapping[str, SheetPair]
    """By the old name, in lower case, in the order of the new version."""
    compared: dict[SheetPair, list[Difference]] = field(default_factory=dict, init=False, repr=False)
    """The differences found so far, so that no sheet is compared twice."""

    @cached_property
    def back(self) -> Alignment:
        return Alignment(self.new, self.old, {p.new.name.casefold(): p.back for p in self.pairs.values()})

    @cached_property
    def pasted(self) -> bool:
        """Whether one version is a copy as values: it has no formulas, and the other more than a few."""
        fewer, more = sorted((self.old.formula_count, self.new.formula_count))
        return fewer == 0 and more > _FEW_FORMULAS

    @cached_property
    def renamed(self) -> dict[str, str]:
        return {p.old.name: p.new.name for p in self.pairs.values() if p.old.name != p.new.name}

    @cached_property
    def links(self) -> dict[str, str]:
        """The new number of each link: by its file's name, or else the same number if that is free."""
        numbers = {link.file_name.casefold(): key for key, link in self.new.links.items()}
        named = {
            key: numbers[name]
            for key, link in self.old.links.items()
            if (name := link.file_name.casefold()) in numbers
        }
        free = (self.old.links.keys() - named.keys()) & (self.new.links.keys() - set(named.values()))
        return named | {key: key for key in sorted(free)}

    def pair(self, old_sheet: str) -> SheetPair | None:
        return self.pairs.get(old_sheet.casefold())

    def follow(self, cell: Cell) -> Cell | None:
        pair = self.pair(cell.sheet)
        at = pair and pair.follow((cell.row, cell.column))
        return Cell(pair.new.name, *at) if pair and at else None

    def using(self, pair: SheetPair) -> Alignment:
        """With another reading of one sheet."""
        return replace(self, pairs={**self.pairs, pair.old.name.casefold(): pair})
