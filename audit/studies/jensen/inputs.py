"""The counts from which the rates and the projection are built."""

import math
from dataclasses import dataclass

import numpy as np

from audit.demography.cohort import Array
from audit.demography.life_table import RADIX
from audit.studies.folder import Folder, first_ages
from audit.tables.labels import AgeGroup
from audit.tables.table import PERIOD, SEX, SEXES

STEP = 5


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
    file, years = "input_population_deaths", folder.years(2010, 2)
    ages = folder.ages(file, width=None)
    firsts = first_ages(ages)
    if not ages[-1].endswith("+") or firsts[-1] % STEP or set(range(0, firsts[-1], STEP)) - set(firsts):
        raise folder.rows(file).error(
            "an age group must start at every fifth year, and the last be open, as 90+ is"
        )
    axes, groups = {SEX: SEXES, "age": ages}, {"age": age_groups(firsts[-1], STEP)}
    population, deaths = folder.array(file, "population", axes), folder.array(file, "deaths", axes)
    if (population == 0).any():
        raise folder.rows(file).error(
            f"nobody is aged {ages[np.argwhere(population == 0)[0][1]]}, so there is no death rate"
        )
    ax = None
    if folder.has_column(file, "ax"):
        ax = folder.array(file, "ax", axes, high=1, absent=math.nan, blanks=True)
        for sex, age in np.argwhere(np.isnan(ax[:, :-1]))[:1]:
            raise folder.rows(file).error(f"there is no 'ax' for {SEXES[sex]}, {ages[age]}")
    if folder.has("derived_deaths_3yr"):
        exact = folder.array(
            "derived_deaths_3yr",
            "deaths_3yr_total",
            {SEX: SEXES, "age": folder.labels("derived_deaths_3yr", "age")},
        )
        if folder.labels("derived_deaths_3yr", "age") == ages and np.abs(exact / 3 - deaths).max() <= 0.5:
            deaths = exact / 3
        else:
            folder.set_aside(
                "derived_deaths_3yr", f"Its means do not round to the deaths in {file}, which were used."
            )
    mothers = {"age": folder.ages("input_births", first=None)}
    if strange := set(mothers["age"]) - set(groups["age"]):
        raise folder.rows("input_births").error(f"{min(strange)} is not a five-year group of the population")
    periods = folder.labels("input_irs_migration", PERIOD)
    if longer := [period for period in periods if int(period[5:]) - int(period[:4]) != 1]:
        raise folder.rows("input_irs_migration").error(
            f"each row must cover one year, and {longer[0]} does not"
        )
    flows = ("in_migrants", "non_migrants", "out_migrants")
    rate = folder.parameter("migration_rate_5yr", math.nan, low=-1)
    earlier = None
    if folder.has("input_earlier_population"):
        gap = int(years[0]) - folder.whole("earlier_year", int(years[0]) - 10, 1700, 2200)
        if gap not in (5, 10):
            raise folder.rows("parameters").error("earlier_year must be 5 or 10 years before base_year")
        earlier = gap, folder.array("input_earlier_population", "population", groups)
    return Inputs(
        years=years,
        ages=ages,
        population=population,
        deaths=deaths,
        ax=ax,
        radix=folder.parameter("radix", RADIX),
        births=folder.array("input_births", "births", mothers),
        women=folder.array("input_births", "women", mothers),
        mothers=mothers["age"],
        sex_ratio_at_birth=folder.parameter("sex_ratio_birth", low=50, high=200),
        periods=periods,
        tax_returns=np.array([folder.array("input_irs_migration", x, {PERIOD: periods}) for x in flows]),
        migration_rate=None if math.isnan(rate) else rate,
        earlier=earlier,
    )


def age_groups(open_age: int, width: int) -> tuple[str, ...]:
    return (*(str(AgeGroup(age, age + width - 1)) for age in range(0, open_age, width)), f"{open_age}+")
