"""Past populations from one file or several, lined up under the same areas and age groups."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from audit.errors import InputError
from audit.tables.align import (
    age_groups,
    even_age_groups,
    regroup_ages,
    require_figures,
    require_within,
    under_areas,
    with_dimension,
)
from audit.tables.areas import match_areas
from audit.tables.census import populations_of
from audit.tables.combine import merge
from audit.tables.labels import parse_year
from audit.tables.rows import Rows
from audit.tables.table import AGE, AREA, SEX, SEXES, VALUE, YEAR, Table
from audit.words import count, listing


def with_year(table: Table, rows: Rows, stated: int | None = None) -> Table:
    """A table without years takes that of its heading, else `stated`, else that of its sheet or file."""
    if YEAR in table.axes:
        return table
    named = parse_year(rows.page.sheet) or parse_year(rows.page.path.stem)
    year = parse_year(table.headings.get(VALUE, "")) or stated or named
    if year is None:
        raise rows.error("the figures have no year; add a column 'year', or head them with theirs")
    return with_dimension(table, YEAR, str(year))


def past_populations(files: Sequence[Rows], areas: Collection[str] = ()) -> list[Table]:
    """Each table by area, sex, age and year. `areas` pick a state from a file of several."""
    if not files:
        raise InputError("there is no table of past populations by county, sex and age")
    tables = []
    for rows in files:
        table = with_year(populations_of(rows, areas).table, rows)
        if set(table.dims) != {AREA, SEX, AGE, YEAR}:
            raise rows.error(
                f"people by county, sex, age and year are needed; these are by {', '.join(table.dims)}"
            )
        tables.append(table)
    return tables


def year_labels(tables: Sequence[Table]) -> dict[int, str]:
    """The label of each year. A July estimate is preferred to the April count of the same year."""
    labels = sorted((label for table in tables for label in table.axes[YEAR]), key=str.isdigit)
    return {int(label[-4:]): label for label in labels if label[-4:].isdigit()}


def population_series(
    tables: Sequence[Table],
    first_year: int | None,
    last_year: int | None,
    step_years: int,
    open_age: int | None = None,
) -> dict[str, Table]:
    """For each year, its people by area, sex and age. Of two tables with one figure, the later counts."""
    parts = {
        label: [table.select(year=label) for table in tables if label in table.axes[YEAR]]
        for label in _chosen_years(tables, first_year, last_year, step_years)
    }
    oldest = min(age_groups(x.axes[AGE], x.source)[-1].first for own in parts.values() for x in own)
    ages = even_age_groups(step_years, open_age or oldest // step_years * step_years)
    joined = {label: _joined([regroup_ages(x, ages) for x in own]) for label, own in parts.items()}
    *_, latest = joined.values()
    series = {}
    for label, table in joined.items():
        areas, what = latest.axes[AREA], f"population in {label}"
        table = under_areas(table, areas, latest.codes).reindex({AREA: areas, SEX: SEXES, AGE: ages})
        require_figures(table, what, table.source)
        series[label] = require_within(table, what, 0, np.inf, table.source)
    return series


def _joined(parts: list[Table]) -> Table:
    """One year's tables as one: those of other areas or the other sex, and revisions."""
    whole = parts.pop()
    for part in reversed(parts):
        if match_areas(part.axes[AREA], whole.axes[AREA], codes={**part.codes, **whole.codes}):
            part = under_areas(part, whole.axes[AREA], whole.codes)
        both = merge([whole, part])
        if np.isfinite(both.values).sum() > np.isfinite(whole.values).sum():
            whole = replace(both, source=f"{part.source} and {whole.source}")
    return whole


def _chosen_years(tables: Sequence[Table], first: int | None, last: int | None, step_years: int) -> list[str]:
    labels, file = year_labels(tables), tables[0].source if len(tables) == 1 else None
    span = f"the populations are for {listing([str(year) for year in sorted(labels)], 12)}"
    years = range(first or min(labels, default=0), (last or max(labels, default=0)) + 1, step_years)
    if len(years) < 2:
        raise InputError(f"two years that are {count(step_years, 'year')} apart are needed; {span}", file)
    if last not in (None, years[-1]):
        raise InputError(f"{years[0]} to {last} is not a whole number of {step_years}-year steps")
    if absent := [str(year) for year in years if year not in labels]:
        raise InputError(f"there is no population for {listing(absent)}; {span}", file)
    return [labels[year] for year in years]
