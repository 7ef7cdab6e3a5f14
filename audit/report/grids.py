"""Exhibits as plain tables."""

import math
from collections.abc import Sequence

from audit.results.exhibits import Bars, Entry, Exhibit, Grid, HeatMap, Lines, Waterfall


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
