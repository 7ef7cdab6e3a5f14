"""What a mapping matched where, for the report."""

from __future__ import annotations

import numpy as np

from audit.mapping.locate.context import named
from audit.mapping.mapped import ROLE_NAMES, Block, MappedProjection
from audit.results.exhibits import Entry, Grid, Section
from audit.results.findings import NotChecked, Outcome
from audit.tables.table import AGE, AREA
from audit.words import count, listing
from audit.workbook.address import Box, quote_sheet


def overview(projection: MappedProjection) -> Outcome:
    """A folded section that lists each table and its cells, with all that was assumed or not found."""
    not_checked = list(projection.not_checked)
    if others := [named(name) for name in projection.other_sheets]:
        what = f"The figures on {listing(others, most=12)}"
        why = "The mapping does not describe them, so only their formulas are checked, and not their method."
        not_checked.append(NotChecked(what, why))
    rows: list[list[Entry]] = [
        [
            ROLE_NAMES[block.role].capitalize(),
            when or "several",
            place_of(block),
            int(np.isfinite(block.table.values).sum()),
        ]
        for when, block in projection.blocks()
    ]
    if not rows:
        return Outcome(not_checked=not_checked)
    summary = (
        f"{projection.source} was read with the mapping {projection.mapping.name}: {extent(projection)}."
    )
    checked = f"{summary[:-1]}, in {count(len(rows), 'table')}."
    paragraphs = [summary]
    if projection.assumptions:
        checked += (
            f" Labels left {count(len(projection.assumptions), 'point')} open: see 'What was matched where'."
        )
        paragraphs += [
            "Labels alone did not settle the following. Please confirm each.",
            *projection.assumptions,
        ]
    if projection.mapping.published.totals and not projection.published:
        whole = projection.mapping.areas.whole
        paragraphs.append(f"These are not the areas of {whole}, so its published figures were not compared.")
    grid = Grid("Tables", ["Table", "Year or period", "Cells", "Figures"], rows)
    section = Section(f"What was matched where in {projection.source}", paragraphs, [grid], "detail")
    return Outcome(checked=[checked], not_checked=not_checked, sections=[section])


def extent(projection: MappedProjection) -> str:
    """`53 counties, 18 age groups, 2020 to 2050`."""
    axes, years = projection.axes, sorted(projection.populations)
    parts = [count(len(axes[AREA]), projection.mapping.areas.word)]
    parts += [f"{dim} ({listing(axes[dim])})" for dim in projection.mapping.dimensions if dim in axes]
    span = f"{years[0]} to {years[-1]}" if len(years) > 1 else str(years[0])
    return ", ".join([*parts, count(len(axes[AGE]), "age group"), span])


def place_of(block: Block) -> str:
    """The ranges that hold a block: one for each run of rows on its first sheet."""
    if block.places is None:
        return block.table.source
    places = block.places.reshape(-1, 3)
    places = places[places[:, 1] > 0]
    own = places[places[:, 0] == places[0, 0]]
    rows = np.flatnonzero(np.bincount(own[:, 1]))
    boxes = []
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1):
        columns = own[(own[:, 1] >= run[0]) & (own[:, 1] <= run[-1]), 2]
        boxes.append(str(Box(int(run[0]), int(columns.min()), int(run[-1]), int(columns.max()))))
    others = len(set(places[:, 0].tolist())) - 1
    place = f"{quote_sheet(block.sheets[places[0, 0]])}!{listing(boxes, most=4)}"
    return f"{place}, and {count(others, 'more sheet')}" if others else place
