"""Tables of measures as a report shows them."""

from collections.abc import Mapping

import numpy as np

from audit.checks.printed.pairing import Pairing, decimals_of
from audit.demography.cohort import Array
from audit.results.exhibits import Entry, Grid
from audit.studies.study import MEASURE
from audit.tables.table import Table


def grid(title: str, table: Table) -> Grid:
    """One column for each measure."""
    columns = {_words(x): table.select(**{MEASURE: x}).values for x in table.axes[MEASURE]}
    labels = {dim: own for dim, own in table.axes.items() if dim != MEASURE}
    return _grid(title, labels, {name: (values, _decimals(values)) for name, values in columns.items()})


def side_by_side(printed: Table, pairing: Pairing, corrected: Table, across: bool) -> Grid:
    """Each printed figure beside its recomputation, and beside the corrected one if that differs.

    The measures run `across` the page, or else down it.
    """
    measures = printed.axes[MEASURE]
    columns: dict[str, tuple[Array, int]] = {}
    for at, measure in enumerate(measures) if across else [(slice(None), "")]:
        own, computed, mended = (table.values[..., at] for table in (printed, pairing.computed, corrected))
        if np.isnan(own).all():
            continue
        decimals = decimals_of(float(np.nanmin(pairing.rounding[..., at])))
        sides = {"printed": (own, decimals), "computed": (computed, decimals + 1)}
        if not np.allclose(computed, mended, equal_nan=True):
            sides["corrected"] = (mended, decimals + 1)
        blank = np.isnan(own)
        for side, (values, places) in sides.items():
            name = f"{_words(measure)}, {side}" if across else _words(side)
            columns[name] = (np.where(blank, np.nan, values), places)
    labels = {dim: own for dim, own in printed.axes.items() if dim != MEASURE or not across}
    return _grid(printed.source, labels, columns)


def _grid(
    title: str, labels: Mapping[str, tuple[str, ...]], columns: Mapping[str, tuple[Array, int]]
) -> Grid:
    rows: list[list[Entry]] = []
    for index in np.ndindex(*map(len, labels.values())):
        figures = [float(values[index]) for values, _ in columns.values()]
        if not np.isnan(figures).all():
            names = [own[at].replace("_", " ") for own, at in zip(labels.values(), index, strict=True)]
            rows.append([*names, *figures])
    decimals = [0] * len(labels) + [places for _, places in columns.values()]
    return Grid(title, [*map(_words, labels), *columns], rows, decimals)


def _words(name: str) -> str:
    """`Net migrants` for `net_migrants`. A symbol such as `lx` keeps its case."""
    return name if len(name) <= 2 else name.replace("_", " ").capitalize()


def _decimals(values: Array) -> int:
    largest = np.abs(values[np.isfinite(values)]).max(initial=0.0)
    return 0 if largest >= 5000 else 1 if largest >= 200 else 2 if largest >= 5 else 6
