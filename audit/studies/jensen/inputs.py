"""The counts from which the rates and the projection are built."""

import math
from dataclasses import dataclass

import numpy as np

from audit.demography.cohort import Array
from audit.demography.life_table import RADIX, from_death_rates
from audit.studies.folder import Folder, first_ages
from audit.tables.align import even_age_groups
from audit.tables.table import PERIOD, SEX, SEXES

STEP = 5
_PEOPLE = "input_population_deaths"


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    years: tuple[str, ...]
    ages: tuple[str, ...]
    """The rows of the life table."""
    population: Array
    deaths: Array
    ax: Array | None
    radix: float
    births: Array
    women: Array
    mothers: tuple[str, ...]
    """The ages of `births` and `women`."""
    sex_ratio_at_birth: float
    periods: tuple[str, ...]
    tax_returns: Array
    """In-migrants, non-migrants and out-migrants, by period."""
    migration_rate: float | None
    """Per step. If it is not given, it is five times the mean of the tax-return rates."""
    earlier: tuple[int, Array] | None
    """How many years before the base there was a count of both sexes, and that count."""


def read(folder: Folder) -> Inputs:
    years, ages = folder.years(2010, 2), folder.ages(_PEOPLE, width=None)
    firsts = first_ages(ages)
    if not ages[-1].endswith("+") or firsts[-1] % STEP or set(range(0, firsts[-1], STEP)) - set(firsts):
        raise folder.rows(_PEOPLE).error(
            "an age group must start at every fifth year, and the last be open, as 90+ is"
        )
    groups = even_age_groups(STEP, firsts[-1])
    population, deaths, ax = _mortality(folder, ages)
    mothers, births, women = _births(folder, groups)
    periods, tax_returns = _tax_returns(folder)
    rate = folder.parameter("migration_rate_5yr", math.nan, low=-1)
    if not math.isnan(rate):
        why = f"The parameter migration_rate_5yr, {rate:.2%}, was used instead. Delete its row to use them."
        folder.set_aside("The tax returns as the source of the projection's migration", why)
    return Inputs(
        years=years,
        ages=ages,
        population=population,
        deaths=deaths,
        ax=ax,
        radix=folder.parameter("radix", RADIX, low=1),
        births=births,
        women=women,
        mothers=mothers,
        sex_ratio_at_birth=folder.parameter("sex_ratio_birth", low=50, high=200),
        periods=periods,
        tax_returns=tax_returns,
        migration_rate=None if math.isnan(rate) else rate,
        earlier=_earlier(folder, int(years[0]), groups) if folder.has("input_earlier_population") else None,
    )


def _mortality(folder: Folder, ages: tuple[str, ...]) -> tuple[Array, Array, Array | None]:
    """The population, its deaths and ax, if they make a life table."""
    rows, axes = folder.rows(_PEOPLE), {SEX: SEXES, "age": ages}
    population, deaths = folder.array(_PEOPLE, "population", axes), folder.array(_PEOPLE, "deaths", axes)
    if (population == 0).any():
        raise rows.error(
            f"nobody is aged {ages[np.argwhere(population == 0)[0][1]]}, so there is no death rate"
        )
    ax = None
    if folder.has_column(_PEOPLE, "ax"):
        ax = folder.array(_PEOPLE, "ax", axes, high=1, absent=math.nan, blanks=True)
        for sex, age in np.argwhere(np.isnan(ax[:, :-1]))[:1]:
            raise rows.error(f"there is no 'ax' for {SEXES[sex]}, {ages[age]}")
    if folder.has(file := "derived_deaths_3yr"):
        own_ages = folder.labels(file, "age")
        exact = folder.array(file, "deaths_3yr_total", {SEX: SEXES, "age": own_ages}) / 3
        if own_ages == ages and np.abs(exact - deaths).max() <= 0.5:
            deaths = exact
        else:
            folder.set_aside(file, f"Its means do not round to the deaths in {_PEOPLE}, which were used.")
    with folder.naming(_PEOPLE):
        from_death_rates(first_ages(ages), deaths / population, ax)
    return population, deaths, ax


def _births(folder: Folder, groups: tuple[str, ...]) -> tuple[tuple[str, ...], Array, Array]:
    """The mothers' ages, their births, and the women of those ages."""
    file = "input_births"
    rows, ages = folder.rows(file), folder.ages(file, first=None)
    if strange := set(ages) - set(groups):
        raise rows.error(f"{min(strange)} is not a five-year group of the population")
    births, women = (folder.array(file, heading, {"age": ages}) for heading in ("births", "women"))
    if (births > women).any():
        age = ages[int(np.argmax(births > women))]
        raise rows.error(f"there are more births than women at ages {age}; give one year's births")
    return ages, births, women


def _tax_returns(folder: Folder) -> tuple[tuple[str, ...], Array]:
    file = "input_irs_migration"
    periods = folder.labels(file, PERIOD)
    if longer := [period for period in periods if int(period[5:]) - int(period[:4]) != 1]:
        raise folder.rows(file).error(f"each row must cover one year, and {longer[0]} does not")
    flows = ("in_migrants", "non_migrants", "out_migrants")
    return periods, np.array([folder.array(file, heading, {PERIOD: periods}) for heading in flows])


def _earlier(folder: Folder, base_year: int, groups: tuple[str, ...]) -> tuple[int, Array]:
    gap = base_year - folder.whole("earlier_year", base_year - 10, 1700, 2200)
    if gap not in (5, 10):
        raise folder.rows("parameters").error("earlier_year must be 5 or 10 years before base_year")
    return gap, folder.array("input_earlier_population", "population", {"age": groups})
