"""Line two versions up. Of the readings of a sheet, the one that takes the fewest edits wins."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

from audit.checks.formulas.layout import overlap
from audit.diff.alignment.blocks import possible_moves
from audit.diff.alignment.content import Contents, same_value
from audit.diff.alignment.differences import differences
from audit.diff.alignment.layout import Alignment, SheetPair
from audit.diff.alignment.likeness import Likeness, Sighting, sightings
from audit.diff.alignment.lines import Lines, runs
from audit.diff.alignment.match_lines import match_lines, match_names
from audit.tables.labels import name_key
from audit.workbook.model import Workbook

_RENAMED = 0.3
"""The least likeness of a sheet under a new name."""


def align(old: Workbook, new: Workbook) -> Alignment:
    """Most sheets are settled by a quick reading. Those that it leaves in doubt are weighed line by line."""
    sheets = _match_sheets(old, new)
    still = {before.name for before, after in sheets if _stayed(before, after)}
    weighed = cache(partial(_line_up, moves=True))
    pairs = [SheetPair(a, b) if a.name in still else _by_names(a, b) or weighed(a, b) for a, b in sheets]
    quick = alignment = Alignment(old, new, {pair.old.name.casefold(): pair for pair in pairs})
    doubtful = [
        weighed(pair.old, pair.new)
        for pair in pairs
        if pair.old.name not in still and not _settled(quick, pair)
    ]
    for pair in doubtful:
        alignment = alignment.using(pair)
    for pair in doubtful:
        if not pair.in_place:
            alignment = _simplest(alignment, pair)
    for pair in doubtful:
        alignment = _with_blocks(alignment, alignment.pairs[pair.old.name.casefold()])
    for pair in list(alignment.pairs.values()):
        if pair.rows.moved or pair.columns.moved:
            alignment = _relabelled(alignment, pair)
    return alignment


def _match_sheets(old: Workbook, new: Workbook) -> list[tuple[Contents, Contents]]:
    """By name, and then by what they hold."""
    before = [Contents(sheet) for sheet in old.sheets.values()]
    after = [Contents(sheet) for sheet in new.sheets.values()]
    numbers = {sheet.name.casefold(): number for number, sheet in enumerate(before)}
    source = {j: numbers[name] for j, sheet in enumerate(after) if (name := sheet.name.casefold()) in numbers}
    gone = [i for i in range(len(before)) if i not in source.values()]
    come = [j for j in range(len(after)) if j not in source]
    if gone and come:
        alike = Likeness(_sheet_marks(before, gone), _sheet_marks(after, come))
        scores = {
            (i, j): round(alike(i, j), 9) if before[i].filled or after[j].filled else float(i == j)
            for i in gone
            for j in come
        }
        for i, j in sorted(scores, key=lambda each: (-scores[each], abs(each[0] - each[1]))):
            if scores[i, j] >= _RENAMED and j not in source and i not in source.values():
                source[j] = i
    return [(before[source[j]], after[j]) for j in sorted(source)]


def _sheet_marks(sheets: Sequence[Contents], numbers: Sequence[int]) -> Iterator[Sighting]:
    for number in numbers:
        yield from ((number, held, sort) for _, held, sort in sightings(sheets[number], 0, None, is_old=True))


def _by_names(old: Contents, new: Contents) -> SheetPair | None:
    rows, columns = match_names(old, new, 0), match_names(old, new, 1)
    return SheetPair(old, new, rows, columns) if rows and columns else None


def _settled(alignment: Alignment, pair: SheetPair) -> bool:
    """Whether no other reading could spare an edit, as nothing that left a cell turns up elsewhere."""
    found = differences(alignment, pair)
    left, came = (
        {side.old.mark_of(at) for at in (*(each[n] for each in found), *side.lost) if at in side.old.filled}
        for n, side in enumerate((pair, pair.back))
    )
    return left.isdisjoint(came) and not _dropped(pair)


def _line_up(old: Contents, new: Contents, *, moves: bool) -> SheetPair:
    # The longer lines go first: they hold more to know them by.
    first = int(new.extent.bottom > new.extent.right)
    lines: dict[int, Lines] = {}
    for axis in first, 1 - first, first:
        if axis not in lines or not lines[axis].unchanged:
            lines[axis] = match_lines(old, new, axis, lines.get(1 - axis), moves=moves)
    return SheetPair(old, new, lines[0], lines[1])


def _stayed(old: Contents, new: Contents) -> bool:
    """Whether the same lines are in use, and no entry that left one cell turns up in another."""
    unshared = old.formulas.keys() ^ new.formulas.keys()
    if not unshared and old.constants == new.constants:
        return True
    unshared |= old.constants.keys() ^ new.constants.keys()
    if unshared and any(
        {at[axis] for at in old.filled} != {at[axis] for at in new.filled} for axis in (0, 1)
    ):
        return False
    changed = unshared.union(
        at for at, value in old.constants.items() if not same_value(value, new.constants.get(at))
    )
    marks = ([side.mark_of(at) for at in changed if at in side.filled] for side in (old, new))
    left, came = ({name_key(each) if isinstance(each, str) else each for each in own} for own in marks)
    return left.isdisjoint(came)


def _simplest(alignment: Alignment, found: SheetPair) -> Alignment:
    """Entries that changed places look like a move, and results that shifted like an insertion."""
    least = _cost(alignment, found)
    if least == _steps(found) and not _dropped(found):
        return alignment
    readings = [SheetPair(found.old, found.new)]
    if found.rows.moved or found.columns.moved:
        readings.append(_line_up(found.old, found.new, moves=False))
    for reading in readings:
        other = alignment.using(reading)
        cost = _cost(other, reading)
        # On a tie, nothing moved.
        if cost + _dropped(reading) < least + _dropped(found) + reading.in_place:
            alignment, found, least = other, reading, cost
    return alignment


def _relabelled(alignment: Alignment, moved: SheetPair) -> Alignment:
    """Two heading rows that differ only in Males and Females did not move, unless formulas followed them."""
    retyped = {at for at, _ in moved.old.constants.items() ^ moved.new.constants.items()}
    if len(retyped) > _steps(moved):
        return alignment
    other = alignment.using(still := SheetPair(moved.old, moved.new))
    return other if _tally(other, still)[1] <= _tally(alignment, moved)[1] + len(retyped) else alignment


def _cost(alignment: Alignment, pair: SheetPair) -> int:
    return len(differences(alignment, pair)) + _steps(pair)


def _steps(pair: SheetPair) -> int:
    axes = pair.rows, pair.columns
    return sum(len(runs(each)) for lines in axes for each in (lines.inserted, lines.deleted, lines.moved))


def _dropped(pair: SheetPair) -> int:
    """The cells that a reading explains by deleting lines and inserting others."""
    return min(len(pair.lost), len(pair.back.lost))


def _with_blocks(alignment: Alignment, pair: SheetPair) -> Alignment:
    """A block moved if formulas followed it, or if its labels went with it and no formula stayed behind."""
    for source, goal in list(possible_moves(pair, differences(alignment, pair))):
        if any(overlap(source, old) or overlap(goal, new) for old, new in pair.blocks):
            continue
        moved = replace(pair, blocks=(*pair.blocks, (source, goal)))
        other = alignment.using(moved)
        (formulas, cells), (formulas_then, cells_then) = _tally(alignment, pair), _tally(other, moved)
        labelled = any(type(pair.old.constants.get(at)) is str for at in pair.old.sheet.used_in(source))
        if cells_then < cells and formulas_then < formulas + (labelled and source.size > 1):
            alignment, pair = other, moved
    return alignment


def _tally(alignment: Alignment, changed: SheetPair) -> tuple[int, int]:
    """The formulas, and all the cells, that differ on a sheet and on those that read it."""
    name = changed.old.name.casefold()
    formulas = cells = 0
    for pair in alignment.pairs.values():
        distinct = pair.old.sheet.distinct_formulas().values()
        if pair is changed or any((ref.sheet or "").casefold() == name for f in distinct for ref in f.refs):
            found = differences(alignment, pair)
            formulas += sum(each.old in pair.old.formulas for each in found)
            cells += len(found)
    return formulas, cells
