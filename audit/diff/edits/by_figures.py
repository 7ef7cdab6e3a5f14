"""Edits read from mapped figures, where a snapshot or a copy pasted as values shows no formulas."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from audit.diff.alignment.content import Contents
from audit.diff.alignment.layout import Alignment, SheetPair
from audit.diff.edits.edit import Edit
from audit.diff.figures import MappedFigures, input_blocks
from audit.diff.version import Version
from audit.mapping.mapped import RATES, ROLE_NAMES, Block, MappedProjection
from audit.tables.table import AREA
from audit.words import listing
from audit.workbook.address import Box, Cell
from audit.workbook.model import Sheet, Workbook
from audit.workbook.references import References
from audit.workbook.showing import shown

DIGITS = 10
"""The significant digits that a snapshot keeps."""


def changed_inputs(old: MappedFigures, new: Version) -> Alignment:
    """Two workbooks in the new version's layout that hold only the inputs which differ, old and new.

    An input that a formula works out from other mapped figures is a result, and is left out.
    """
    assert new.projection
    books = [Workbook(new.book.path, {name: Sheet(name) for name in new.book.sheets}) for _ in range(2)]
    references, mapped = References(new.book), mapped_cells(new.projection)
    by_rule = _adjusted_by_rule(new)
    for key, block in input_blocks(new.projection):
        table = old.tables.get(key)
        if table is None or table.dims != block.table.dims:
            continue
        before, after = table.reindex(block.table.axes).values, block.table.values
        known = replace(table, values=np.ones_like(table.values)).reindex(block.table.axes).values == 1
        moved = known & ~np.isclose(before, after, rtol=10.0 ** (1 - DIGITS), atol=0, equal_nan=True)
        for index in map(tuple, np.argwhere(moved).tolist()):
            cell = block.cell(index)
            if (
                cell
                and cell not in by_rule
                and mapped.isdisjoint(Cell(a.sheet, *a.box[:2]) for a in references.reads(cell))
            ):
                for book, value in zip(books, (before[index], after[index]), strict=True):
                    if not np.isnan(value):
                        book.sheets[cell.sheet].values[cell[1:]] = float(value)
    pairs = {
        name.casefold(): SheetPair(Contents(books[0].sheets[name]), Contents(books[1].sheets[name]))
        for name in new.book.sheets
    }
    return Alignment(books[0], books[1], pairs)


def mapped_cells(projection: MappedProjection) -> set[Cell]:
    return {
        cell for _, block in projection.blocks() for part in (block, *block.sums) for cell in part.cells()
    }


def result_cells(version: Version) -> set[Cell]:
    """The cells that the method computes."""
    assert version.projection
    inputs = (block.cells() for _, block in input_blocks(version.projection))
    return mapped_cells(version.projection).difference(*inputs) | _adjusted_by_rule(version)


def _adjusted_by_rule(version: Version) -> set[Cell]:
    """Pasted adjustments that are a fixed share of another figure, and so move with it."""
    cells: set[Cell] = set()
    for walk in () if version.has_formulas else version.replication.walks:
        laid = walk.ledger.inputs.get("adjustments")
        if laid and laid.places is not None and laid.present.shape == walk.adjusted.by_formula.shape:
            places = laid.places[walk.adjusted.by_formula & laid.present].tolist()
            cells.update(Cell(laid.sheets[sheet], row, column) for sheet, row, column in places)
    return cells


def with_multipliers(edits: Sequence[Edit], old: MappedFigures, new: Version) -> list[Edit]:
    """Add the multipliers that the figures imply have changed, unless an edited cell shows it."""
    assert new.projection and new.figures
    edits = list(edits)
    for period in new.projection.periods:
        before, after = old.multipliers.get(period.label), new.figures.multipliers.get(period.label)
        if before is None or after is None or np.isclose(before, after, rtol=1e-6, atol=0):
            continue
        typed = [
            n for n, edit in enumerate(edits) if (edit.old, edit.new) == (before, after) and not edit.period
        ]
        if typed and new.has_formulas:
            continue
        if typed:
            edits[typed[0]] = replace(edits[typed[0]], period=period.label)
            continue
        cells = period.blocks["migration"].cells()
        here = Box.around(cell[1:] for cell in cells if cell.sheet == cells[0].sheet)
        edits.append(
            Edit(
                kind="input",
                what=f"the multiplier that the figures imply changed from {shown(before)} to {shown(after)}",
                sheet=cells[0].sheet,
                range=str(here),
                old=before,
                new=after,
                where=f"migration, {period.label}",
                period=period.label,
            )
        )
    return edits


def changed_scope(old: MappedFigures, new: Version, year: int | None) -> Iterator[Edit]:
    """Areas and tables that only one version has. A removed area takes its population in `year` with it."""
    assert new.projection and new.figures
    before, after = (side.population(year) if year else None for side in (old, new.figures))
    if year and before and after and AREA in before.axes and AREA in after.axes:
        for area in (area for area in before.axes[AREA] if area not in after.axes[AREA]):
            people = float(np.nansum(before.select(**{AREA: area}).values))
            yield Edit(kind="structure", what=f"{area} removed", where=area, effect=-people)
        blocks = [new.projection.populations[year], *(block for _, block in input_blocks(new.projection))]
        for area in (area for area in after.axes[AREA] if area not in before.axes[AREA]):
            cells = tuple((None, cell) for block in blocks for cell in _cells_of(block, area))
            yield Edit(kind="structure", what=f"{area} added", where=area, cells=cells)
    names: dict[str, str] = dict(ROLE_NAMES.items())
    for verb, one, other in ("tables no longer found", old, new.figures), ("tables added", new.figures, old):
        if only := [f"{names.get(key[0], key[0])} {key[1]}" for key in one.tables if key not in other.tables]:
            yield Edit(kind="structure", what=f"{verb}: {listing(only)}")


def _cells_of(block: Block, area: str) -> list[Cell]:
    """The cells that count one area's people."""
    if block.role in RATES or block.places is None or AREA not in block.table.axes:
        return []
    own = block.places.take([block.table.axes[AREA].index(area)], block.table.dims.index(AREA))
    return replace(block, places=own).cells()
