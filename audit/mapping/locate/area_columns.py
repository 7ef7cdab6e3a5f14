"""Which column of a table holds which area."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from audit.mapping.locate.context import Context, named
from audit.mapping.locate.page import Page
from audit.mapping.locate.panel import Panel
from audit.mapping.locate.roster import WHOLE, Roster
from audit.tables.labels import is_plain_total
from audit.words import listing

Columns = dict[str, int]


def area_columns(context: Context, roster: Roster, page: Page) -> dict[Panel, Columns]:
    """The tables of a sheet that have areas across. One without headings takes those of the one above."""
    found: dict[Panel, Columns] = {}
    above: dict[int, Columns] = {}
    for panel in page.panels:
        columns = _by_headings(context, roster, panel)
        if not columns.keys() - {WHOLE} and _fits(panel, above.get(panel.ladder.column, {})):
            columns = above[panel.ladder.column]
        if columns.keys() - {WHOLE}:
            found[panel] = above[panel.ladder.column] = columns
    if not found:
        # A sheet of rates may have columns for other things, so every area's column must be filled.
        bare = [panel for panel in page.panels if len(roster.layout) > 1 and not roster.header(panel)]
        found = {
            panel: dict(roster.layout) for panel in bare if {*roster.layout.values()} <= {*panel.columns}
        }
        if found:
            sentence = (
                f"With no {roster.word} headings on {{}}, the columns were read as on the other sheets."
            )
            context.assume(sentence, named(page.name))
    return found


def _fits(panel: Panel, columns: Columns) -> bool:
    return bool(set(columns.values()) & set(panel.columns))


def _by_headings(context: Context, roster: Roster, panel: Panel) -> Columns:
    header = roster.header(panel)
    claims: dict[str, list[int]] = defaultdict(list)
    unread: dict[str, int] = {}
    for column, text in header.items():
        area = roster.read(text)
        if area is None:
            unread[text] = column
        else:
            claims[area].append(column)
    wholes = sorted(claims.pop(WHOLE, []), key=lambda column: is_plain_total(header[column]))
    if not claims:
        return {}
    for text, area in roster.misspelt(unread, set(roster.areas) - set(claims)).items():
        context.assume("A heading was taken for a misspelling: {}.", f"'{text}' as {area}")
        claims[area].append(unread.pop(text))
    figures = set(panel.columns)
    if left_out := [f"'{text}'" for text, column in unread.items() if column in figures]:
        for text in left_out:
            context.assume(f"Columns were left out as no {roster.word}: {{}}.", text)
    repeated = {area: [c for c in own if c in figures] or own[:1] for area, own in claims.items()}
    columns = {area: own[0] for area, own in repeated.items() if len(own) == 1}
    repeated = {area: own for area, own in repeated.items() if len(own) > 1}
    if len(repeated) > max(len(columns), 1):
        context.assume("The headings come round again on {}; the first set was read.", named(panel.page.name))
        columns |= {area: own[0] for area, own in repeated.items()}
    elif len(columns) < len(roster.areas):
        doubtful = [column for own in repeated.values() for column in own]
        columns |= _by_neighbours(context, roster, panel, columns, doubtful, figures - header.keys())
        taken = set(columns.values())
        for area, own in repeated.items():
            if area not in columns:
                columns |= _one_of(context, panel, area, [column for column in own if column not in taken])
    return columns | ({WHOLE: wholes[0]} if wholes else {})


def _by_neighbours(
    context: Context,
    roster: Roster,
    panel: Panel,
    sure: Mapping[str, int],
    repeated: Sequence[int],
    headless: set[int],
) -> Columns:
    """Areas whose heading is blank or repeated, where they stand between their neighbours of other sheets."""
    found: Columns = {}
    runs = [list(run) for _, run in groupby(roster.areas, key=sure.__contains__)]
    for index, run in enumerate(runs):
        if run[0] in sure or len(runs) == 1:
            continue
        inner = 0 < index < len(runs) - 1
        left = sure[runs[index - 1][-1]] if index else sure[runs[1][0]] - len(run) - 1
        right = sure[runs[index + 1][0]] if index + 1 < len(runs) else left + len(run) + 1
        between = [column for column in panel.columns if left < column < right]
        if len(between) == len(run) and set(between) <= {*repeated, *(headless if inner else ())}:
            found |= dict(zip(run, between, strict=True))
    for area, column in found.items():
        sentence = "A blank or repeated heading was settled by its neighbours: {}."
        context.assume(sentence, f"{area} is {panel.page.place(panel.ladder.rows, [column])}")
    return found


def _one_of(context: Context, panel: Panel, area: str, columns: list[int]) -> Columns:
    """The one of several columns with the same heading that formulas use, or the first if all are alike."""
    page, rows = panel.page, panel.ladder.rows
    if not columns:
        return {}
    middle = rows[len(rows) // 2]
    readers = {c: context.readers.of_cell(page.cell(middle, c)) for c in columns}
    used = [c for c in columns if any(cell.sheet != page.name for cell in readers[c])] or columns
    values = page.figures(rows, used)[0]
    if all(np.array_equal(values[0], other, equal_nan=True) for other in values[1:]):
        reason = "formulas use" if len(used) == 1 else "comes first, as their figures are the same"
        sentence = f"Of columns with the same heading, the one was read that {reason}: {{}}."
        context.assume(sentence, f"{area} is {page.place(rows, used[:1])}")
        return {area: used[0]}
    places = listing([page.place(rows, [column]) for column in columns])
    why = "They have the same heading and different figures. Correct the heading, or delete the spare."
    context.skip(f"{area} in {places}", why)
    return {}
