"""What to put in the new version's cells to take edits back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from audit.diff.alignment.follow import Follower
from audit.diff.alignment.layout import Alignment
from audit.diff.edits.edit import Edit
from audit.diff.edits.names import with_old_names
from audit.diff.effects.meters import Content, Undo
from audit.workbook.address import Cell
from audit.workbook.formula import Formula
from audit.workbook.references import References
from audit.workbook.syntax import from_outline, outline, slot


def can_undo(edit: Edit) -> bool:
    return bool(edit.name or (edit.period and edit.new)) or any(new for _, new in edit.cells)


def reversed_edits(edits: Sequence[Edit]) -> list[Edit]:
    """The edits that would lead from the new version to the old."""
    return [replace(edit, cells=tuple((new, old) for old, new in edit.cells)) for edit in edits]


def pinned_formulas(alignment: Alignment, edits: Sequence[Edit]) -> dict[Cell, Content]:
    """The old version's edited formulas that read deleted cells, with those cells' values written in."""
    cells = (old for edit in edits if edit.kind == "formula" for old, new in edit.cells if old and new)
    formulas = ((cell, alignment.old.sheets[cell.sheet].formulas.get(cell[1:])) for cell in cells)
    return {
        cell: pinned for cell, own in formulas if own and (pinned := _pinned(alignment, cell, own)) is not own
    }


def _pinned(alignment: Alignment, cell: Cell, formula: Formula) -> Formula:
    """So that ceasing to read a cell is the formula's doing, and not that of the cell's deletion."""
    text = written = outline(formula)
    for index, ref in enumerate(formula.refs):
        read = Cell(ref.sheet or cell.sheet, *ref.box(cell.row, cell.column)[:2])
        value = None if ref.book or ref.is_range or ref.last_sheet else alignment.old.value(read)
        if type(value) is float and alignment.follow(read) is None:
            written = written.replace(slot(index), f"({value!r})")
    return formula if written == text else from_outline(written, formula.refs)


class Undoer:
    def __init__(self, alignment: Alignment, edits: Sequence[Edit]) -> None:
        self._alignment = alignment
        self._edits = edits
        self._followers = {pair.old.name: Follower(alignment, pair) for pair in alignment.pairs.values()}
        self._formulas: dict[Formula, Formula] = {}
        self._cells: dict[int, dict[Cell, Content]] = {}

    def undo(self, numbers: Iterable[int]) -> Undo:
        edits = {number: self._edits[number] for number in numbers}
        for number in edits.keys() - self._cells.keys():
            pairs = edits[number].cells
            self._cells[number] = {new: old and self._content(old, new) for old, new in pairs if new}
        cells = {cell: content for number in edits for cell, content in self._cells[number].items()}
        if self._alignment.old.names or self._alignment.old.tables:
            cells |= self._named(cells, {edit.name.casefold() for edit in edits.values() if edit.name})
        periods = {
            edit.period: edit.old / edit.new
            for edit in edits.values()
            if edit.period and isinstance(edit.old, float) and isinstance(edit.new, float) and edit.new
        }
        return Undo(cells, periods)

    def _content(self, old: Cell, new: Cell) -> Content:
        sheet = self._alignment.old.sheets[old.sheet]
        formula = sheet.formulas.get(old[1:])
        if formula is None:
            return sheet.values.get(old[1:])
        follower = self._followers[old.sheet]
        if old[1:] == new[1:] and follower.reads_in_place(formula):
            return formula
        carried = follower.carry(_pinned(self._alignment, old, formula), old[1:], new[1:])
        return self._formulas.setdefault(carried, carried)

    def _named(self, undone: dict[Cell, Content], restored: set[str]) -> dict[Cell, Content]:
        """The formulas that use a name which the new version lacks, or defines otherwise, written out."""
        book = self._alignment.new
        formulas = {cell: content for cell, content in undone.items() if isinstance(content, Formula)}
        for sheet in book.sheets.values() if restored else ():
            kept = ((Cell(sheet.name, *at), formula) for at, formula in sheet.formulas.items())
            formulas |= {cell: formula for cell, formula in kept if cell not in undone}
        if not formulas:
            return {}
        then, now = References(with_old_names(self._alignment, restored)), References(book)
        return {
            cell: meant
            for cell, formula in formulas.items()
            if (meant := then.expand(cell.sheet, formula)) != now.expand(cell.sheet, formula)
        }
