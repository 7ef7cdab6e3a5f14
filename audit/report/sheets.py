"""Exhibits as plain tables, and tables as CSV in which text stays text."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from audit.files import writing
from audit.results.exhibits import Bars, Entry, Exhibit, Grid, HeatMap, Lines, Waterfall

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Entry]]) -> None:
    """UTF-8. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    with writing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_csv_entry, columns))
        writer.writerows(map(_csv_entry, row) for row in rows)


def _csv_entry(entry: Entry) -> Entry:
    if isinstance(entry, str):
        return f"'{entry}" if entry.lstrip(" ").startswith(_FORMULA_STARTS) else entry
    return entry if entry is not None and math.isfinite(entry) else None


def as_grid(exhibit: Exhibit) -> Grid:
    """The figures behind any exhibit."""
    rows: list[Sequence[Entry]]
    if isinstance(exhibit, Grid):
        return exhibit
    if isinstance(exhibit, Lines | Bars):
        columns, rows = (
            ["", *exhibit.series],
            list(zip(exhibit.labels, *exhibit.series.values(), strict=True)),
        )
    elif isinstance(exhibit, Waterfall):
        columns, rows = ["", "Amount"], [exhibit.start, *exhibit.steps, exhibit.end]
    elif isinstance(exhibit, HeatMap):
        columns = ["", *exhibit.columns]
        rows = [[label, *values] for label, values in zip(exhibit.rows, exhibit.values, strict=True)]
    else:
        columns = ["Age", *(f"{name}, {sex}" for name in exhibit.series for sex in ("males", "females"))]
        sides = (side for pair in exhibit.series.values() for side in pair)
        rows = list(zip(exhibit.ages, *sides, strict=True))
    sizes = [abs(x) for row in rows for x in row if x and not isinstance(x, str) and math.isfinite(x)]
    return Grid(exhibit.title, columns, rows, 0 if max(sizes, default=100) >= 100 else 2, exhibit.note)
