"""Fertility rates from births and women by county, blended with state and national rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from audit.demography.cohort import Array
from audit.demography.fertility import Weights, blend, own_rates, pooled_rates
from audit.demography.valid import whole_years
from audit.errors import InputError
from audit.files import StrPath
from audit.rates.rebuilt import Rebuilt
from audit.tables.align import regroup_ages, require_figures, sum_of_the_others, under_areas, with_dimension
from audit.tables.births import annual_rates_of, births_of, years_of
from audit.tables.census import populations_of
from audit.tables.combine import merge
from audit.tables.labels import AgeGroup
from audit.tables.rows import Rows, read_rows
from audit.tables.table import AGE, AREA, FEMALE, PERIOD, SEX, TOTAL, YEAR, Table
from audit.words import count, listing

_FEWEST_CHILDREN, _MOST_CHILDREN = 0.7, 4.0


@dataclass(frozen=True, eq=False)
class FertilityParts:
    """The annual rates that go into a blend. `own` is NaN where an area has none."""

    path: Path
    areas: tuple[str, ...]
    ages: tuple[str, ...]
    own: Array
    state: Array
    national: Array | None
    notes: tuple[str, ...]


def fertility_rates(
    births: StrPath,
    *,
    women: StrPath | None = None,
    state: StrPath | None = None,
    national: StrPath | None = None,
    weights: Sequence[float] = (1.0, 0.0, 0.0),
    years: int | None = None,
    suppressed: float | None = None,
    step_years: int = 5,
) -> Rebuilt:
    """Births per woman in one step, by area and the mother's age.

    `weights` are those of the area, the state and the nation. `years` is how many years the births cover,
    where the file does not say. A suppressed count is taken as `suppressed`; by default the state's rate
    stands in.
    """
    step_years = whole_years(step_years, "a step")
    years = None if years is None else whole_years(years, "the span of the births")
    if len(weights) != 3:
        raise InputError(f"three weights are needed (county, state, nation), and {len(weights)} are given")
    if national is not None and not weights[2]:
        raise InputError("the national rates have no weight in the blend; give weights", national)
    state_rows, national_rows = (None if path is None else read_rows(path) for path in (state, national))
    people = [] if women is None else [read_rows(women)]
    counts = read_rows(births)
    parts = fertility_parts(counts, people, state_rows, national_rows, years, suppressed, step_years)
    return blended(parts, Weights(*weights), step_years)


def blended(parts: FertilityParts, weights: Weights, step_years: int) -> Rebuilt:
    rates = blend(parts.own, parts.state, parts.national, weights) * step_years
    table = Table({AREA: parts.areas, AGE: parts.ages}, rates, parts.path.name)
    if np.isnan(rates).any():
        age = parts.ages[np.argwhere(np.isnan(rates))[0][1]]
        raise InputError(
            f"no county has a count of births at ages {age}; add the state's row, give state or national "
            "rates, or say what a suppressed count stands for",
            parts.path,
        )
    method = (
        f"Fertility rates are births per woman in {count(step_years, 'year')}, with weights of "
        f"{weights.area:.3g} for the county, {weights.state:.3g} for the state and {weights.national:.3g} "
        "for the nation."
    )
    return Rebuilt(table, (method, *parts.notes))


def fertility_parts(
    rows: Rows,
    populations: Sequence[Rows],
    state: Rows | None,
    national: Rows | None,
    years: int | None,
    suppressed: float | None,
    step_years: int,
) -> FertilityParts:
    """The women are those of `populations`, or else those beside the births."""
    counted, path = births_of(rows), rows.page.path
    born, covered = counted.births, _years_covered(counted.births)
    withheld = int(np.isnan(born.without_totals().values).sum())
    if suppressed is not None:
        born = replace(born, values=np.where(np.isnan(born.values), suppressed, born.values))
    if covered and years not in (None, len(covered)):
        raise InputError(f"the births cover {count(len(covered), 'year')}, not {years}", path)
    span = len(covered) or years or 1
    born = born.sum(*set(born.dims) - {AREA, AGE})
    groups = _groups(born.axes[AGE], step_years)
    born = regroup_ages(born, groups)
    if populations:
        mothers = _women_of(populations, born, covered)
    elif counted.women is not None:
        mothers = regroup_ages(_mean_over_years(counted.women), groups)
    else:
        raise InputError("no column is headed 'women'; add one, or give a file of populations", path)

    whole = sum_of_the_others(mothers) or TOTAL
    areas = tuple(area for area in born.axes[AREA] if area not in (TOTAL, whole))
    births = born.reindex({AREA: areas}).values
    exposure = require_figures(mothers.reindex({AREA: areas}), "count of women", mothers.source).values * span
    state_rates, source = pooled_rates(births, exposure), "the counties whose births are shown"
    if state is not None:
        state_rates, source = _reference(state, groups), state.page.path.name
    elif whole in born.axes[AREA]:
        stated = own_rates(born.select(area=whole).values, exposure.sum(axis=0))
        state_rates, source = np.where(np.isnan(stated), state_rates, stated), "the file's row for the state"
    children = float(np.nansum(state_rates * [len(years_of(age)) for age in groups]))
    if not covered and years is None and children > _MOST_CHILDREN:
        raise InputError(
            f"as one year's births these give {children:.1f} children per woman; "
            "say how many years they cover",
            path,
        )
    notes = [
        f"The births cover {count(span, 'year')}. The state's rates come from {source}, and give "
        f"{children:.2f} children per woman."
    ]
    if span > 1 and children < _FEWEST_CHILDREN <= children * span:
        notes.append(
            f"Warning: that is very few. The births must be the sum of the {span} years and the women their "
            "mean. If both are sums, or both means, give them as one year's."
        )
    if populations:
        notes.append(f"The women are those of {mothers.source}.")
    if withheld:
        instead = "the state's rate stands in" if suppressed is None else f"each is taken as {suppressed:g}"
        notes.append(f"{withheld:,} of the counts of births are suppressed or blank; {instead}.")
    ages, own = _in_steps(own_rates(births, exposure), groups, step_years)
    nation = None if national is None else _in_steps(_reference(national, groups), groups, step_years)[1]
    state_rates = _in_steps(state_rates, groups, step_years)[1]
    return FertilityParts(path, areas, ages, own, state_rates, nation, tuple(notes))


def _years_covered(births: Table) -> list[int]:
    """Births of 2018-2022 cover five calendar years."""
    labels = (*births.axes.get(YEAR, ()), *births.axes.get(PERIOD, ()))
    if not all(label[:4].isdigit() and label[-4:].isdigit() for label in labels):
        raise InputError(f"each of {', '.join(labels)} must be a year or a run of years", births.source)
    return [year for label in labels for year in range(int(label[:4]), int(label[-4:]) + 1)]


def _groups(ages: Sequence[str], step_years: int) -> list[str]:
    """The file's age groups, with the narrow ones merged: 15-17 and 18-19 become 15-19."""
    groups, first = [], years_of(ages[0]).start
    for age in ages:
        stop = years_of(age).stop
        width = 1 if step_years == len(years_of(age)) == 1 else 5
        if stop % width == 0 or age == ages[-1]:
            groups.append(str(AgeGroup(first, stop - 1)))
            first = stop
    return groups


def _in_steps(rates: Array, groups: Sequence[str], step_years: int) -> tuple[tuple[str, ...], Array]:
    """Age groups as wide as a step, and the mean rate over the years of each. Ages beyond `groups` have 0."""
    start, stop = years_of(groups[0]).start, years_of(groups[-1]).stop
    firsts = range(start - start % step_years, stop, step_years)
    by_year = np.zeros((*rates.shape[:-1], len(firsts) * step_years))
    widths = [len(years_of(age)) for age in groups]
    by_year[..., start - firsts[0] : stop - firsts[0]] = np.repeat(rates, widths, axis=-1)
    ages = tuple(str(AgeGroup(first, first + step_years - 1)) for first in firsts)
    return ages, by_year.reshape(*rates.shape[:-1], -1, step_years).mean(axis=-1)


def _mean_over_years(table: Table) -> Table:
    total = table.sum(*(dim for dim in table.dims if dim not in (AREA, AGE)))
    return replace(total, values=total.values * total.values.size / table.values.size)


def _women_of(files: Sequence[Rows], births: Table, years: Sequence[int]) -> Table:
    """The mean number of women in those years of the births that the files have."""
    areas, tables = [area for area in births.axes[AREA] if area != TOTAL], []
    for rows in files:
        table = populations_of(rows, areas).table
        table = table.select(sex=FEMALE) if FEMALE in table.axes.get(SEX, ()) else table
        if not {AREA, AGE} <= set(table.dims) <= {AREA, AGE, YEAR}:
            raise rows.error(f"women must be by county and age group; these are by {', '.join(table.dims)}")
        if YEAR not in table.axes:
            table = with_dimension(table, YEAR, "")
        tables.append(regroup_ages(under_areas(table, areas, births.codes), births.axes[AGE]))
    women = merge([table.reindex({AREA: births.axes[AREA], AGE: births.axes[AGE]}) for table in tables])
    held = women.axes[YEAR]
    chosen = held if len(held) == 1 else [str(year) for year in years if str(year) in held]
    if not chosen:
        raise InputError(
            "the file has several years, and the births name none of them; give the births a column "
            "'year' or 'period', such as 2018-2022",
            women.source,
        )
    when = f", in {listing(chosen, 8)}" if any(chosen) else ""
    return replace(_mean_over_years(women.reindex({YEAR: chosen})), source=women.source + when)


def _reference(rows: Rows, groups: Sequence[str]) -> Array:
    """The mean rate over the years of each group. A file may print 15-17 and 18-19 in place of 15-19."""
    table = annual_rates_of(rows)
    rates = {
        year: rate for age, rate in zip(table.axes[AGE], table.values, strict=True) for year in years_of(age)
    }
    values = np.array([np.mean([rates.get(year, np.nan) for year in years_of(age)]) for age in groups])
    return require_figures(Table({AGE: tuple(groups)}, values), "fertility rate", rows.page.path).values
