"""The ways in which an office may have turned its sources into rates."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from audit.demography.cohort import Array, Method
from audit.demography.fertility import Weights, fit_weights
from audit.demography.life_table import survival_ratios
from audit.demography.residual_migration import ResidualMethod
from audit.demography.valid import ratio
from audit.errors import InputError
from audit.rates.fertility import blended, fertility_parts
from audit.rates.migration import rates_from
from audit.rates.populations import past_populations, population_series, year_labels
from audit.rates.sources import Sources
from audit.rates.survival import LifeTables, choose_life_tables, ratios_from
from audit.tables.align import age_groups, under_areas
from audit.tables.births import births_of
from audit.tables.rows import Rows
from audit.tables.table import AGE, AREA, SEXES, Table
from audit.words import listing

TOLERANCE = 1e-4
"""Rates agree within this, which allows for life tables printed in whole people."""
_ESTIMATED_DEATHS = 0.05
"""Where person-years had to be estimated, the share who die may be off by this part of itself."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """Rates under the labels of those being checked. NaN where the sources give none."""

    values: Array
    how: str
    """The sources and the method, as the end of a sentence that begins `rebuilt from`."""
    tolerance: float | Array = TOLERANCE


def survival_candidates(sources: Sources, held: Table, step: int) -> list[Candidate]:
    """One for each rule for the oldest and for newborns. `held` are the projection's own rates."""
    tables, found = _life_tables(sources), []
    for rebuilt, oldest in _life_table_ratios(sources, held, step):
        values = figures_like(rebuilt, held.axes)
        slack = 0.0 if tables.exact_person_years else _ESTIMATED_DEATHS * (1 - values)
        how = f"{tables.source}, as L(x+{step})/L(x) with {oldest} ratios for the last two age groups"
        found.append(Candidate(values, how, TOLERANCE + slack))
    # The first ratio also serves newborns, so an office may well put theirs there.
    newborn = [survival_ratios(table, step, step, "pooled").births for table in tables.by_sex.values()]
    for each in list(found):
        values = each.values.copy()
        values[..., 0] = newborn
        found.append(replace(each, values=values, how=f"{each.how}, and that of births for the first"))
    return found


def survival_slips(sources: Sources, held: Table, step: int, right: Array) -> dict[str, Array]:
    """What the ratios would be after each of the usual slips."""
    tables = list(_life_tables(sources).by_sex.values())
    firsts = np.array([age.first for age in age_groups(held.axes[AGE])])

    def chance(years: int) -> Array:
        alive = [dict(zip(table.ages.tolist(), table.lx.tolist(), strict=True)) for table in tables]
        start, end = (
            [[own.get(age + n, np.nan) for age in firsts.tolist()] for own in alive] for n in (0, years)
        )
        return np.broadcast_to(ratio(end, start, np.nan), right.shape)

    edge = np.full((*right.shape[:-1], 1), np.nan)
    slips = {
        "the ratios of the next younger age group, one row off": np.concatenate([edge, right[..., :-1]], -1),
        "the ratios of the next older age group, one row off": np.concatenate([right[..., 1:], edge], -1),
        "the ratios of the other sex": right[..., ::-1, :],
        f"l(x+{step})/l(x), the chance at an exact age and not that of an age group": chance(step),
    }
    if step > 1:
        slips[f"l(x+{step - 1})/l(x), which leaves out one year of deaths"] = chance(step - 1)
        slips["the chance of living one more year"] = chance(1)
    return slips


def fertility_candidates(
    sources: Sources, held: Table, method: Method, codes: Mapping[str, str]
) -> list[Candidate]:
    """The blend at the stated weights, or else at those that come nearest to the projection's rates."""
    stated = sources.settings.fertility
    births = _one(sources.births, "births by county and age")
    if births is None:
        raise InputError("there is no table of births by county and age")
    state, national = (
        _one(sources.state_fertility, "the state's rates"),
        _one(sources.national_fertility, "national rates"),
    )
    people = [] if births_of(births).women else sources.populations
    parts = fertility_parts(
        births, people, state, national, stated.years, stated.suppressed, method.step_years
    )
    years = method.step_years if method.fertility == "period" else 1
    if stated.weights:
        weights, origin = Weights(*stated.weights), "stated"
    else:
        own = under_areas(
            Table({AREA: parts.areas, AGE: parts.ages}, parts.own, parts.path.name),
            held.axes.get(AREA, ()),
            codes,
        )
        rates = figures_like(held, own.axes) / years
        weights, origin = fit_weights(rates, parts.own, parts.state, parts.national), "fitted"
    rebuilt = under_areas(blended(parts, weights, years).table, held.axes.get(AREA, ()), codes)
    shares = "/".join(f"{round(weight, 3):g}" for weight in weights)
    how = f"{rebuilt.source}, with {origin} county/state/nation weights of {shares}"
    return [Candidate(figures_like(rebuilt, held.axes), how)]


def migration_candidates(
    sources: Sources, held: Table, survival: Table | None, step: int, base_year: int, codes: Mapping[str, str]
) -> list[Candidate]:
    """One for each residual method and set of survival ratios, over the steps up to `base_year`."""
    stated, areas = sources.settings.migration, held.axes.get(AREA, ())
    tables = past_populations(sources.populations, areas)
    years = year_labels(tables)
    last = stated.last_year or max((year for year in years if year <= base_year), default=base_year)
    first = stated.first_year or last
    while stated.first_year is None and first - step in years:
        first -= step
    series = population_series(tables, first, last, step, age_groups(held.axes[AGE])[-1].first)
    series = {year: under_areas(table, areas, codes) for year, table in series.items()}
    ratios = {}
    with suppress(InputError):  # The check of the survival rates says what is wrong with the life tables.
        ratios = {
            f"the life tables' {oldest} ratios": table
            for table, oldest in _life_table_ratios(sources, held, step)
        }
    if survival is not None and np.all((survival.values >= 0) & (survival.values <= 1)):
        ratios["the projection's own survival rates"] = survival
    if not ratios:
        raise InputError("there are no survival rates to rebuild them with; add the life tables")
    found = []
    for name, table in ratios.items():
        people = next(iter(series.values()))
        covered = {AREA: [area for area in people.axes[AREA] if area in table.axes.get(AREA, (area,))]}
        counts = {year: own.reindex(covered) for year, own in series.items()}
        people = people.reindex(covered)
        aligned = Table(people.axes, figures_like(table, people.axes), table.source)
        for method in [stated.method] if stated.method else get_args(ResidualMethod):
            rebuilt = rates_from(counts, aligned, method).table
            how = f"{rebuilt.source}, {first} to {last}, by the {method} method with {name}"
            found.append(Candidate(figures_like(rebuilt, held.axes), how))
    return found


def _life_tables(sources: Sources) -> LifeTables:
    return choose_life_tables({sex: [t for t in sources.life_tables if t.sex == sex] for sex in SEXES}, None)


def _life_table_ratios(sources: Sources, held: Table, step: int) -> Iterator[tuple[Table, str]]:
    tables, stated = _life_tables(sources), sources.settings.survival.oldest
    open_age = age_groups(held.axes[AGE])[-1].first
    if stated == "separate" or (stated is None and tables.reach(open_age + step)):
        yield ratios_from(tables, step, open_age, "separate").table, "separate"
    if stated != "separate":
        yield ratios_from(tables, step, open_age, "pooled").table, "pooled"


def _one(tables: list[Rows], what: str) -> Rows | None:
    if len(tables) > 1:
        names = listing([rows.page.sheet or rows.page.path.name for rows in tables])
        raise InputError(f"{names} each give {what}; keep one")
    return tables[0] if tables else None


def figures_like(table: Table, axes: Mapping[str, Sequence[str]]) -> Array:
    """The figures under the labels `axes`, repeated along each dimension that `table` lacks."""
    if extra := [dim for dim in table.dims if dim not in axes]:
        raise InputError(f"the sources give rates by {listing(extra)}, and the projection does not")
    values = table.reindex({dim: labels for dim, labels in axes.items() if dim in table.axes}).values
    missing = [at for at, dim in enumerate(axes) if dim not in table.axes]
    return np.broadcast_to(np.expand_dims(values, missing), [len(labels) for labels in axes.values()])
