"""Residual migration rates from populations one step apart, averaged over periods."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from audit.demography.cohort import Array
from audit.demography.residual_migration import ResidualMethod, residual_migration
from audit.demography.valid import ratio, whole_years
from audit.files import StrPath, as_paths
from audit.rates.populations import past_populations, population_series
from audit.rates.rebuilt import Rebuilt
from audit.rates.survival import printed_life_tables, survival_rates
from audit.tables.align import (
    age_groups,
    require_figures,
    require_within,
    under_areas,
)
from audit.tables.kinds import kind_named, kinds_in, table_files
from audit.tables.read import table_of
from audit.tables.rows import read_rows
from audit.tables.table import AGE, AREA, PERIOD, SEX, VALUE, Table
from audit.words import count, listing

_MOTHERS = range(15, 45)


def migration_rates(
    populations: StrPath | Sequence[StrPath],
    *,
    survival: StrPath | Sequence[StrPath],
    first_year: int | None = None,
    last_year: int | None = None,
    method: ResidualMethod = "forward",
    step_years: int = 5,
) -> Rebuilt:
    """Net migrants per expected survivor, by area, sex and the age at the end of a step.

    `populations` are Census Bureau county files or other tables by area, sex, age and year. `survival` is a
    table of ratios, or life tables. The years run in steps, by default from the earliest as far as they can.
    """
    step_years = whole_years(step_years, "a step")
    tables = past_populations([read_rows(path) for path in table_files(as_paths(populations))])
    series = population_series(tables, first_year, last_year, step_years)
    ratios = _survival(as_paths(survival), next(iter(series.values())), step_years)
    return rates_from(series, ratios, method)


def rates_from(series: Mapping[str, Table], survival: Table, method: ResidualMethod) -> Rebuilt:
    """`series` has the people of each year, all under the same labels."""
    labels = list(series)
    axes = series[labels[0]].axes
    mothers = [group.first in _MOTHERS for group in age_groups(axes[AGE])]
    rates = []
    for start, end in pairwise(series.values()):
        residual = residual_migration(start.values, end.values, survival.values, method)
        residual.rate[..., 0] = _child_rates(end.values, residual.migrants, mothers)
        rates.append(residual.rate)
    by_period = np.stack(rates, axis=-1)
    known = ~np.isnan(by_period)
    mean = ratio(np.nansum(by_period, axis=-1), known.sum(axis=-1))
    periods = tuple(f"{start[-4:]}-{end[-4:]}" for start, end in pairwise(labels))
    notes = [
        f"Migration rates are net migrants per expected survivor, by the {method} method and the age at the "
        f"end, averaged over {listing(periods)}. Survival comes from {survival.source}.",
        f"The youngest ({axes[AGE][0]}) were not alive at the start, so their rate is an estimate: about "
        "half that of the women aged 15-44, with whom they move.",
    ]
    if empty := int((~known).sum()):
        notes.append(
            f"{count(empty, 'cohort')} had nobody at the start, and so no rate. The mean is that of the "
            "other periods, or zero."
        )
    if april := [label for label in labels if not label.isdigit()]:
        notes.append(f"{listing(april)} stands in for July, so its period is three months off.")
    sources = list(dict.fromkeys(table.source for table in series.values()))
    if len(sources) > 1:
        each = "; ".join(f"{label}, {table.source}" for label, table in series.items())
        notes.append(f"The populations come from these files: {each}.")
    source = listing(sources)
    return Rebuilt(
        Table(axes, mean, source), tuple(notes), Table({**axes, PERIOD: periods}, by_period, source)
    )


def _child_rates(end: Array, migrants: Array, mothers: list[bool]) -> Array:
    """Half of the children that migrant women have at the end were born before the move."""
    moved = ratio(np.nansum(migrants[:, 1, mothers], axis=-1), end[:, 1, mothers].sum(axis=-1)) / 2
    return ratio(moved, 1 - moved)[:, None]


def _survival(paths: Sequence[StrPath], people: Table, step_years: int) -> Table:
    files = table_files(paths)
    if len(files) > 1 and not printed_life_tables(files):
        files = [file for file in files if kind_named(file.stem) == "survival"]
    if len(files) != 1 or printed_life_tables(files):
        open_age = age_groups(people.axes[AGE])[-1].first
        return survival_rates(paths, step_years=step_years, open_age=open_age).table
    rows = read_rows(files[0])
    table = table_of(rows, value=kinds_in(rows).get("survival", VALUE)).without_totals()
    if not {SEX, AGE} <= set(table.dims) <= {AREA, SEX, AGE}:
        raise rows.error(f"survival must be by sex and age group; this is by {', '.join(table.dims)}")
    table = under_areas(table, people.axes[AREA], people.codes)
    table = table.reindex({dim: labels for dim, labels in people.axes.items() if dim in table.axes})
    return require_within(
        require_figures(table, "survival ratio", files[0]), "survival ratio", 0, 1, files[0]
    )
