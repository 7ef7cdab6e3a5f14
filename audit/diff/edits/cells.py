"""Edits to inputs, formulas and labels, in words."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import timedelta
from difflib import SequenceMatcher

from audit.diff.alignment.content import REFERENCE, Contents, words
from audit.diff.alignment.differences import differences
from audit.diff.alignment.follow import Follower
from audit.diff.alignment.layout import Alignment, Difference, SheetPair
from audit.diff.edits.edit import Edit, Kind, as_entry, entries_apart
from audit.diff.edits.grouping import Group, grouped
from audit.words import listing
from audit.workbook.address import Box, Cell, Position
from audit.workbook.dates import DAY_ZERO, DAYS_TO_1904
from audit.workbook.formula import Formula, Ref
from audit.workbook.model import Value, Workbook

_MOST_SWAPS = 3
_FIRST_SERIAL, _LAST_SERIAL = 61, 2_900_000
"""Excel counts a day too many before March 1900, and dates end with the year 9999."""


def cell_edits(alignment: Alignment, results: Collection[Cell] = ()) -> Iterator[Edit]:
    """`results` are cells of the new version that hold pasted results: a change there is no edit."""
    for pair in alignment.pairs.values():
        changed = [each for each in differences(alignment, pair) if _cell(pair.new, each.new) not in results]
        for group in grouped(alignment, pair, changed):
            yield _edit(alignment, pair, group)


def _edit(alignment: Alignment, pair: SheetPair, group: Group) -> Edit:
    old, new = _entries(pair, group.cells[0])
    places = [cell.new for cell in group.cells if cell.new]
    edit = Edit(
        kind=_kind(pair, group),
        what=_what(alignment, pair, group),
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


def _what(alignment: Alignment, pair: SheetPair, group: Group) -> str:
    first, size = group.cells[0], len(group.cells)
    old, new = entries_apart(*_entries(pair, first))
    days = _day(alignment.old, pair.old, first.old), _day(alignment.new, pair.new, first.new)
    if days[0] != days[1]:
        old, new = days[0] or old, days[1] or new
    if group.family == "rewritten":
        change = _rewritten(Follower(alignment, pair), pair, first)
        if size > 1:
            return f"{change or f'{old} changed to {new}'} in {size:,} formulas"
        return f"in the formula, {change}" if change else f"{old} changed to {new}"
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


def _day(book: Workbook, sheet: Contents, at: Position | None) -> str | None:
    """A typed date, as Excel shows it and not as its serial number."""
    serial = sheet.constants.get(at) if at and at in sheet.sheet.dates else None
    if not isinstance(serial, float) or not _FIRST_SERIAL <= serial <= _LAST_SERIAL:
        return None
    return str(DAY_ZERO + timedelta(days=int(serial) + DAYS_TO_1904 * book.date_1904))


def _rewritten(follower: Follower, pair: SheetPair, cell: Difference) -> str | None:
    """The parts of a formula that changed; None if the whole formulas say it better."""
    assert cell.old and cell.new
    old, new = pair.old.formulas[cell.old], pair.new.formulas[cell.new]
    before, after = [_spelled(r, cell.old) for r in old.refs], [_spelled(r, cell.new) for r in new.refs]
    goals = dict(zip(after, new.refs, strict=True))
    meant = [
        next((text for text, goal in goals.items() if follower.followed(ref, cell.old, goal, cell.new)), "")
        for ref in old.refs
    ]
    was, now = _terms(old, before), _terms(new, after)
    steps = SequenceMatcher(None, _terms(old, meant), now, autojunk=False).get_opcodes()
    changes = list(dict.fromkeys((was[a:b], now[c:d]) for step, a, b, c, d in steps if step != "equal"))
    reordered = len(changes) > 1 and not all(map(all, changes))
    tangled = any({"(", ")"}.intersection(side) for change in changes for side in change)
    if reordered or tangled or len(changes) > _MOST_SWAPS:
        return None
    phrases = [_swap("".join(out), "".join(put)) for out, put in changes]
    return listing(phrases) or "the array's range changed"


def _terms(formula: Formula, references: Iterable[str]) -> tuple[str, ...]:
    texts = iter(references)
    return tuple(next(texts) if word == REFERENCE else word for word in words(formula))


def _swap(before: str, after: str) -> str:
    if before == after:
        return f"{before} left behind when its cell moved"
    if before and after:
        return f"{before} changed to {after}"
    return f"{after} added" if after else f"{before} taken out"


def _spelled(ref: Ref, at: Position) -> str:
    return Formula(("", ""), (ref,)).text(*at)[1:]
