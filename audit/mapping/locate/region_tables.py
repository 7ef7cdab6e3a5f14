"""Figures that stand beside, or under, the names of regions."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from audit.mapping.locate.context import Context
from audit.mapping.mapped import RegionTable
from audit.tables.labels import name_key
from audit.workbook.address import Position
from audit.workbook.model import Sheet

_NUMBERED = re.compile(r"\s*(?:planning )?reg(?:ion|\.)?\s*(\d+|[IVX]+)\b", re.IGNORECASE)
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


def region_tables(context: Context, regions: Collection[str]) -> dict[str, list[RegionTable]]:
    """By sheet, for those with figures that name several regions, be they of `regions` or others."""
    return {
        name: list(_tables(sheet, labels))
        for name, sheet in context.book.sheets.items()
        if name not in context.accounted_for
        and len(labels := _labels(sheet, regions)) > 1
        and (sheet.formulas or float in map(type, sheet.values.values()))
    }


def _key(text: str) -> str:
    """The same for `Region 3`, `Planning Region III` and `Region 3 (Devils Lake)`."""
    if not (found := _NUMBERED.match(text)):
        return name_key(text)
    number = found[1].upper()
    return f"#{_ROMAN.index(number) + 1 if number in _ROMAN else number.lstrip('0')}"


def _labels(sheet: Sheet, regions: Collection[str]) -> dict[str, str | None]:
    """The sheet's texts that name a region, each with the one of `regions` that it is, if any."""
    known = {_key(region): region for region in regions}
    keys = {text: _key(text) for text in {value for value in sheet.values.values() if type(value) is str}}
    return {text: known.get(key) for text, key in keys.items() if key in known or key.startswith("#")}


def _tables(sheet: Sheet, labels: Mapping[str, str | None]) -> Iterator[RegionTable]:
    """One for each run of several regions down a column or along a row."""
    named = {
        at: region for at, text in sheet.values.items() if type(text) is str and (region := labels.get(text))
    }
    for along in (0, 1):
        runs: dict[int, list[dict[str, Position]]] = defaultdict(lambda: [{}])
        for at, region in sorted(named.items()):
            own = runs[at[1 - along]]
            if region in own[-1]:
                own.append({})
            own[-1][region] = at
        # Headings that are repeated further on lead to the same cells.
        distinct = {
            tuple((region, at[along]) for region, at in run.items()) for own in runs.values() for run in own
        }
        yield from (_table(sheet, dict(run), along) for run in sorted(distinct) if len(run) > 1)


def _table(sheet: Sheet, lines: Mapping[str, int], along: int) -> RegionTable:
    """`lines` has each region's row or, if `along` is 1, its column."""
    wanted = set(lines.values())
    figures = {
        at: value for at, value in sheet.values.items() if at[along] in wanted and type(value) is float
    }
    across = sorted({at[1 - along] for at in figures})
    cells = [[(other, line) if along else (line, other) for line in lines.values()] for other in across]
    values = np.array([[figures.get(at, np.nan) for at in row] for row in cells]).reshape(-1, len(lines))
    return RegionTable(tuple(lines), values, cells)
