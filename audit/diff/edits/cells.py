"""Edits to inputs, formulas and labels, in words."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace

from audit.diff.alignment.content import REFERENCE, Contents, words
from audit.diff.alignment.differences import Difference, differences
from audit.diff.alignment.follow import Follower
from audit.diff.alignment.layout import Alignment, SheetPair
from audit.diff.edits.edit import Edit, Kind, as_entry, entries_apart
from audit.diff.edits.grouping import Group, grouped, swaps
from audit.words import listing
from audit.workbook.address import Box, Cell, Position
from audit.workbook.formula import Formula, Ref
from audit.workbook.model import Value

_MOST_SWAPS = 3


def cell_edits(alignment: Alignment, results: Collection[Cell] = ()) -> Iterator[Edit]:
    """`results` are cells of the new version that hold pasted results: a change there is no edit."""
    for pair in alignment.pairs.values():
        changed = [each for each in differences(alignment, pair) if _cell(pair.new, each.new) not in results]
        for group in grouped(alignment, pair, changed):
            yield _edit(Follower(alignment, pair), pair, group)


def _edit(follower: Follower, pair: SheetPair, group: Group) -> Edit:
    old, new = _entries(pair, group.cells[0])
    places = [cell.new for cell in group.cells if cell.new]
    edit = Edit(
        kind=_kind(pair, group),
        what=_what(follower, pair, group),
        sheet=pair.new.name,
        range=str(Box.around(places)) if places else None,
        old=as_entry(old),
        new=as_entry(new),
        cells=tuple((_cell(pair.old, cell.old), _cell(pair.new, cell.new)) for cell in group.cells),
    )
    return edit if places else replace(edit, what=f"{edit.what}, where other cells were pasted")


def _cell(sheet: Contents, at: Position | None) -> Cell | None:
    return at and Cell(sheet.name, *at)


def _entries(pair: SheetPair, cell: Difference) -> tuple[Value | None, Value | None]:
    return cell.old and pair.old.entry(cell.old), cell.new and pair.new.entry(cell.new)


def _kind(pair: SheetPair, group: Group) -> Kind:
    if any(cell.old in pair.old.formulas or cell.new in pair.new.formulas for cell in group.cells):
        return "formula"
    entries = (entry for cell in group.cells for entry in _entries(pair, cell))
    return "label" if all(entry is None or isinstance(entry, str) for entry in entries) else "input"


def _what(follower: Follower, pair: SheetPair, group: Group) -> str:
    first, size = group.cells[0], len(group.cells)
    old, new = entries_apart(*_entries(pair, first))
    if group.family == "rewritten":
        change = _rewritten(follower, pair, first)
        return f"{change} in {size:,} formulas" if size > 1 else change
    noun = "labels" if group.family == "label" else "values"
    if size == 1:
        return {
            "added": f"{new} entered in a blank cell",
            "cleared": f"{old} cleared",
            "typed over": f"{new} typed over the formula {old}",
            "computed": f"{old} replaced by the formula {new}",
        }.get(group.family, f"{old} changed to {new}")
    if group.family == "input" and group.relation:
        rule, amount = group.relation
        change = {"value": f"set to {new}", "factor": f"multiplied by {amount}"}.get(
            rule, f"changed by {amount}"
        )
        return f"{size:,} values {change}"
    return {
        "added": f"{size:,} blank cells filled, the first with {new}",
        "cleared": f"{size:,} cells cleared, the first of which held {old}",
        "typed over": f"values typed or pasted over {size:,} formulas such as {old}",
        "computed": f"{size:,} values replaced by formulas such as {new}",
    }.get(
        group.family,
        f"{size:,} {noun} changed, the first from {old} to {new}",
    )


def _rewritten(follower: Follower, pair: SheetPair, cell: Difference) -> str:
    assert cell.old and cell.new
    old, new = pair.old.formulas[cell.old], pair.new.formulas[cell.new]
    changes = swaps(words(old), words(new))
    tangled = any({REFERENCE, "(", ")"}.intersection(side) for change in changes for side in change)
    if tangled or len(changes) > _MOST_SWAPS:
        return " changed to ".join(entries_apart(*_entries(pair, cell)))
    phrases = [_swap("".join(before), "".join(after)) for before, after in changes]
    phrases += [
        _swap(_spelled(before, cell.old), _spelled(after, cell.new))
        for before, after in zip(old.refs, new.refs, strict=True)
        if not follower.followed(before, cell.old, after, cell.new)
    ]
    return listing(list(dict.fromkeys(phrases)), _MOST_SWAPS) or "the cells that the array fills changed"


def _swap(before: str, after: str) -> str:
    if before == after:
        return f"{before} left behind when its cell moved"
    if before and after:
        return f"{before} changed to {after}"
    return f"{after} added" if after else f"{before} taken out"


def _spelled(ref: Ref, at: Position) -> str:
    return Formula(("", ""), (ref,)).text(*at)[1:]
