"""Edits to the layout: sheets, rows, columns and blocks that came, went or moved."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from audit.diff.alignment.content import Contents
from audit.diff.alignment.layout import Alignment, SheetPair
from audit.diff.alignment.lines import Lines, longest_rising, runs
from audit.diff.edits.edit import Edit
from audit.words import count, listing
from audit.workbook.address import Cell, Position, column_letters
from audit.workbook.showing import shown

_MOST_MOVES = 3
"""More moves than this on one sheet are one reordering."""


def structure_edits(alignment: Alignment) -> Iterator[Edit]:
    yield from _settings(alignment)
    yield from _sheets(alignment)
    for pair in alignment.pairs.values():
        for axis, lines in enumerate((pair.rows, pair.columns)):
            yield from _came_and_went(pair, axis, lines)
            yield from _moves(pair, axis, lines)
            yield from _hidden(pair, axis, lines)
        for source, goal in pair.blocks:
            yield _edit(f"{source} moved to {goal}", pair.new.name, str(goal), str(source), str(goal))


def _edit(
    what: str,
    sheet: str | None = None,
    place: str | None = None,
    old: str | None = None,
    new: str | None = None,
    cells: Iterable[tuple[Cell | None, Cell | None]] = (),
) -> Edit:
    return Edit(kind="structure", what=what, sheet=sheet, range=place, old=old, new=new, cells=tuple(cells))


def _settings(alignment: Alignment) -> Iterator[Edit]:
    old, new = alignment.old, alignment.new
    if alignment.pasted and not (old.formulas_unread or new.formulas_unread):
        was, now = ("formulas" if book.formula_count else "values only" for book in (old, new))
        yield _edit(f"the old version has {was}, and the new one has {now}", old=was, new=now)
    for setting, before, after in (
        ("manual calculation", old.manual_calculation, new.manual_calculation),
        ("iterative calculation", old.iterative, new.iterative),
        ("precision as displayed", old.precision_as_displayed, new.precision_as_displayed),
        ("the 1904 date system", old.date_1904, new.date_1904),
    ):
        if before != after:
            was, now = ("off", "on") if after else ("on", "off")
            yield _edit(f"{setting} turned {now}", old=was, new=now)


def _sheets(alignment: Alignment) -> Iterator[Edit]:
    for name, sheet in alignment.old.sheets.items():
        if alignment.pair(name) is None:
            gone = [(Cell(name, *at), None) for at in sorted(Contents(sheet).filled)]
            yield _edit(f"sheet {shown(name)} removed, with {count(len(gone), 'cell')}", old=name, cells=gone)
    for name, sheet in alignment.new.sheets.items():
        if alignment.back.pair(name) is None:
            come = [(None, Cell(name, *at)) for at in sorted(Contents(sheet).filled)]
            yield _edit(f"sheet added, with {count(len(come), 'cell')}", name, new=name, cells=come)
    for before, after in alignment.renamed.items():
        yield _edit(f"sheet renamed from {shown(before)}", after, old=before, new=after)
    was, now = ({name: n for n, name in enumerate(book.sheets, 1)} for book in (alignment.old, alignment.new))
    stayed = longest_rising({was[pair.old.name]: now[pair.new.name] for pair in alignment.pairs.values()})
    for pair in alignment.pairs.values():
        old, new = pair.old.sheet, pair.new.sheet
        if was[old.name] not in stayed:
            source, goal = f"place {was[old.name]}", f"place {now[new.name]}"
            yield _edit(f"sheet moved from {source} to {goal}", new.name, old=source, new=goal)
        if old.hidden != new.hidden:
            before, after = ("shown", "hidden") if new.hidden else ("hidden", "shown")
            yield _edit(f"sheet {after}", new.name, old=before, new=after)


def _came_and_went(pair: SheetPair, axis: int, lines: Lines) -> Iterator[Edit]:
    for run, cells in _deleted(pair, axis, lines):
        what = f"{_named(axis, run)}{_headings(pair.old, axis, cells)} deleted"
        gone = ((Cell(pair.old.name, *at), None) for at in cells)
        yield _edit(what, pair.new.name, old=_named(axis, run), cells=gone)
    for run, cells in _deleted(pair.back, axis, lines.back):
        what = f"{_named(axis, run)}{_headings(pair.new, axis, cells)} inserted"
        come = ((None, Cell(pair.new.name, *at)) for at in cells)
        yield _edit(what, pair.new.name, _span(axis, run), new=_named(axis, run), cells=come)


def _deleted(pair: SheetPair, axis: int, lines: Lines) -> Iterator[tuple[range, list[Position]]]:
    """Each run of deleted lines with its cells. One at a crossing goes with the column."""
    cells: dict[int, list[Position]] = {line: [] for line in lines.deleted}
    for at in pair.lost:
        if at[axis] in cells and (axis or pair.columns.follow(at[1]) is not None):
            cells[at[axis]].append(at)
    return ((run, sorted(at for line in run for at in cells[line])) for run in runs(lines.deleted))


def _headings(sheet: Contents, axis: int, cells: Sequence[Position]) -> str:
    first: dict[int, str] = {}
    for at in cells:
        if isinstance(label := sheet.constants.get(at), str):
            first.setdefault(at[axis], shown(label))
    if first:
        return f" ({listing(list(dict.fromkeys(first.values())), 3)})"
    return f" ({count(len(cells), 'cell')})" if cells else " (blank)"


def _moves(pair: SheetPair, axis: int, lines: Lines) -> Iterator[Edit]:
    by_shift: dict[int, list[int]] = defaultdict(list)
    for line in lines.moved:
        by_shift[line - lines.kept[line]].append(lines.kept[line])
    moves = [
        (range(run.start + shift, run.stop + shift), run)
        for shift, goals in by_shift.items()
        for run in runs(goals)
    ]
    if len(moves) > _MOST_MOVES:
        order = [lines.kept[line] for line in sorted(lines.kept)]
        touched = [line for line, in_order in zip(order, sorted(order), strict=True) if line != in_order]
        run = range(min(touched), max(touched) + 1)
        yield _edit(f"{_named(axis, run)} put in another order", pair.new.name, _span(axis, run))
        return
    for source, goal in moves:
        cells = sorted(at for at in pair.new.filled if at[axis] in goal)
        what = f"{_named(axis, source)}{_headings(pair.new, axis, cells)} moved to {_named(axis, goal)}"
        yield _edit(what, pair.new.name, _span(axis, goal), _named(axis, source), _named(axis, goal))


def _hidden(pair: SheetPair, axis: int, lines: Lines) -> Iterator[Edit]:
    was, now = (
        side.sheet.hidden_columns if axis else side.sheet.hidden_rows for side in (pair.old, pair.new)
    )
    still = {line for line in map(lines.follow, was) if line}
    for changed, before, after in (now - still, "shown", "hidden"), (still - now, "hidden", "shown"):
        if changed and (filled := sorted(changed & {at[axis] for at in pair.new.filled})):
            names = listing([_named(axis, run) for run in runs(filled)], 4)
            place = _span(axis, range(filled[0], filled[-1] + 1))
            yield _edit(f"{names} {after}", pair.new.name, place, before, after)


def _span(axis: int, run: range) -> str:
    """`5:7` or `K:K`."""
    return ":".join(column_letters(line) if axis else str(line) for line in (run[0], run[-1]))


def _named(axis: int, run: range) -> str:
    """`rows 5:7` or `column K`."""
    noun, span = "column" if axis else "row", _span(axis, run)
    return f"{noun}s {span}" if len(run) > 1 else f"{noun} {span.partition(':')[0]}"
