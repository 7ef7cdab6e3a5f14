"""Formulas across a change of layout: a reference that followed its cell is the same reference."""

from __future__ import annotations

from typing import NamedTuple

from audit.diff.alignment.content import words
from audit.diff.alignment.layout import Alignment, SheetPair
from audit.diff.alignment.lines import Lines
from audit.workbook.address import LAST_COLUMN, LAST_ROW, Box, Position, quote_sheet
from audit.workbook.formula import Edge, Formula, Ref
from audit.workbook.syntax import from_outline, outline, slot

_STILL = Lines()


class _Reading(NamedTuple):
    targets: list[SheetPair | None] | None
    """The sheet that each reference reads; None if a reference changed its sheet or its $ signs."""
    still: bool
    any_blocks: bool


class Follower:
    """Compares and rewrites the formulas of one sheet. It knows them by identity, so they must outlive it."""

    def __init__(self, alignment: Alignment, home: SheetPair) -> None:
        self._alignment = alignment
        self._home = home
        self._worded_alike: dict[tuple[int, int], bool] = {}
        self._readings: dict[tuple[int, int], _Reading] = {}
        self._lines: dict[tuple[int, int, int, int, int], bool] = {}

    def same_in_place(self, old: Formula, new: Formula) -> bool:
        """Whether the two are the same wherever they stand, as nothing that they read has moved."""
        return self._same_words(old, new) and self._reading(old, new).still

    def same(self, old: Formula, old_at: Position, new: Formula, new_at: Position) -> bool:
        return self._same_words(old, new) and self.same_references(old, old_at, new, new_at)

    def same_references(self, old: Formula, old_at: Position, new: Formula, new_at: Position) -> bool:
        """For two formulas with as many references."""
        targets, still, any_blocks = self._reading(old, new)
        if still and old_at == new_at:
            return True
        if targets is None:
            return False
        if any_blocks:
            return all(self.followed(a, old_at, b, new_at) for a, b in zip(old.refs, new.refs, strict=True))
        # Rows and columns move apart from each other, so one verdict serves a whole row or column.
        for axis in 0, 1:
            key = (id(old), id(new), axis, old_at[axis], new_at[axis])
            if key not in self._lines:
                self._lines[key] = all(
                    _followed_along(axis, target, a, a.box(*old_at), b, b.box(*new_at))
                    for target, a, b in zip(targets, old.refs, new.refs, strict=True)
                )
            if not self._lines[key]:
                return False
        return True

    def followed(self, old: Ref, old_at: Position, new: Ref, new_at: Position) -> bool:
        """Whether one reference means the cells that it meant before."""
        if not self._same_sheets(old, new) or not _same_anchors(old, new):
            return False
        target, before, after = self._target(old), old.box(*old_at), new.box(*new_at)
        if target and target.blocks:
            if _carried_box(target, before) == after:
                return True
            if before.size == 1:
                return False
        return all(_followed_along(axis, target, old, before, new, after) for axis in (0, 1))

    def reads_in_place(self, old: Formula) -> bool:
        """Whether an old formula means the same, as it stands, in the new version."""
        return (
            self._respelled(old) is old
            and all(self._target(ref) for ref in old.refs)
            and self._reading(old, old).still
        )

    def carry(self, old: Formula, old_at: Position, new_at: Position) -> Formula:
        """An old formula as it would read in the new layout. Cells that are gone count as 0."""
        text, refs = outline(self._respelled(old)), []
        for index, ref in enumerate(old.refs):
            moved = self.carried(ref, old_at, new_at)
            refs.append(moved or ref)
            if moved is None:
                text = text.replace(slot(index), "0")
        return from_outline(text, refs)

    def carried(self, ref: Ref, old_at: Position, new_at: Position) -> Ref | None:
        """None for a reference to cells that are gone."""
        box: Box | None = ref.box(*old_at)
        if ref.book:
            ref = ref._replace(book=self._alignment.links.get(ref.book, ref.book))
        elif target := self._target(ref):
            box = _carried_box(target, ref.box(*old_at))
            last = ref.last_sheet and self._alignment.renamed.get(ref.last_sheet, ref.last_sheet)
            ref = ref._replace(sheet=ref.sheet and target.new.name, last_sheet=last)
        else:
            return None
        if box is None:
            return None
        top, left, bottom, right = (
            edge and Edge(at if edge.fixed else at - origin, edge.fixed)
            for edge, at, origin in zip(ref[:4], box, new_at * 2, strict=True)
        )
        return Ref(top, left, bottom, right, *ref[4:])

    def _target(self, ref: Ref) -> SheetPair | None:
        if ref.book:
            return None
        return self._home if ref.sheet is None else self._alignment.pair(ref.sheet)

    def _same_words(self, old: Formula, new: Formula) -> bool:
        key = id(old), id(new)
        if key not in self._worded_alike:
            self._worded_alike[key] = words(self._respelled(old)) == words(new)
        return self._worded_alike[key]

    def _reading(self, old: Formula, new: Formula) -> _Reading:
        key = id(old), id(new)
        if key not in self._readings:
            refs = list(zip(old.refs, new.refs, strict=True))
            targets = [self._target(ref) for ref in old.refs]
            alike = all(self._same_sheets(a, b) and _same_anchors(a, b) for a, b in refs)
            still = all(a[:4] == b[:4] for a, b in refs) and all(t.in_place for t in targets if t)
            any_blocks = any(target.blocks for target in targets if target)
            self._readings[key] = _Reading(targets if alike else None, alike and still, any_blocks)
        return self._readings[key]

    def _same_sheets(self, old: Ref, new: Ref) -> bool:
        if (old.book and self._alignment.links.get(old.book, old.book)) != new.book:
            return False
        before = [old.sheet or self._home.old.name, old.last_sheet or ""]
        if not old.book:
            before = [pair.new.name if (pair := self._alignment.pair(name)) else name for name in before]
        after = [new.sheet or self._home.new.name, new.last_sheet or ""]
        return [name.casefold() for name in before] == [name.casefold() for name in after]

    def _respelled(self, old: Formula) -> Formula:
        """With the new names of sheets where they stand before a defined name or a broken reference."""
        parts = old.parts
        if any("!" in part for part in parts):
            for before, after in self._alignment.renamed.items():
                parts = tuple(p.replace(f"{quote_sheet(before)}!", f"{quote_sheet(after)}!") for p in parts)
        return old if parts == old.parts else Formula(parts, old.refs)


def _same_anchors(old: Ref, new: Ref) -> bool:
    return all(a is None or b is None or a.fixed == b.fixed for a, b in zip(old[:4], new[:4], strict=True))


def _followed_along(axis: int, target: SheetPair | None, old: Ref, before: Box, new: Ref, after: Box) -> bool:
    lines = _STILL if target is None else target.columns if axis else target.rows
    was, now = (before[axis], before[axis + 2]), (after[axis], after[axis + 2])
    # Excel shifts neither a range that runs to the sheet's edge nor, for one sheet's sake, a 3-D one.
    if was[1] == now[1] == (LAST_COLUMN if axis else LAST_ROW):
        return was[0] == now[0] == 1 or lines.leads_to(was[0], now[0])
    if old.last_sheet and was == now:
        return True
    return lines.span_leads_to(was, now) if old.is_range or new.is_range else lines.leads_to(was[0], now[0])


def _carried_box(target: SheetPair, box: Box) -> Box | None:
    corners = target.carried((box.top, box.left)), target.carried((box.bottom, box.right))
    if corners[0] and corners[1]:
        return Box(*corners[0], *corners[1])
    if box.size == 1:
        at = target.follow((box.top, box.left))
        return at and Box(*at, *at)
    rows, columns = target.rows.carry(box.top, box.bottom), target.columns.carry(box.left, box.right)
    if rows is None or columns is None:
        return None
    return Box(rows[0], columns[0], min(rows[1], LAST_ROW), min(columns[1], LAST_COLUMN))
