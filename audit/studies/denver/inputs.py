"""The women, their births, survival and migration."""

from dataclasses import dataclass

import numpy as np

from audit.demography.cohort import Array
from audit.demography.growth import Logistic, logistic_through
from audit.studies.folder import Folder
from audit.studies.pivot import BIRTH
from audit.tables.table import YEAR

STEP = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    years: tuple[str, ...]
    ages: tuple[str, ...]
    census_ages: tuple[str, ...]
    census: Array
    split_weights: Array
    births: Array
    """In a mean year."""
    female_birth_share: float
    total_fertility: float
    """NaN to keep the observed one."""
    infant_years: float
    survival_ratio: Array
    migration_pattern: Array
    migrants: float
    people_per_woman: Array
    aged_weight: float
    logistic: Logistic | None


def read(folder: Folder) -> Inputs:
    ages = folder.ages("input_migration_pattern")
    by_age, census = {"age": ages}, "input_census_1980_female"
    census_ages = folder.ages(census, width=None)
    wide = [age for age in ages if age not in census_ages]
    weights = np.ones(len(ages))
    if wide:
        weights = folder.array("derived_split_fractions", "fraction", by_age, absent=np.nan)
        if lacking := [
            age for age, weight in zip(ages, weights, strict=True) if age in wide and np.isnan(weight)
        ]:
            raise folder.rows("derived_split_fractions").error(f"there is no 'fraction' for {lacking[0]}")
    mothers = {YEAR: folder.labels("input_births", YEAR), "age": folder.ages("input_births", first=None)}
    if strange := set(mothers["age"]) - set(ages):
        raise folder.rows("input_births").error(f"{min(strange)} is not an age group of the projection")
    births = dict(
        zip(mothers["age"], folder.array("input_births", "births", mothers).mean(axis=0), strict=True)
    )
    infant_years, survival = read_survival(folder, ages)
    return Inputs(
        years=folder.years(1980, 20),
        ages=ages,
        census_ages=census_ages,
        census=folder.array(census, "population", {"age": census_ages}),
        split_weights=np.nan_to_num(weights, nan=1.0),
        births=np.array([births.get(age, 0.0) for age in ages]),
        female_birth_share=folder.parameter("female_birth_share", high=1),
        total_fertility=folder.parameter("tfr_adjusted", np.nan, high=15),
        infant_years=infant_years,
        survival_ratio=survival,
        migration_pattern=folder.array("input_migration_pattern", "census_low_female", by_age, low=-np.inf),
        migrants=folder.parameter("female_migrants_5yr", low=-np.inf),
        people_per_woman=folder.array("derived_sex_multipliers", "total_per_female", by_age, low=1),
        aged_weight=folder.parameter("aged_cost_weight"),
        logistic=_logistic(folder) if folder.has("input_counts") else None,
    )


def read_survival(folder: Folder, ages: tuple[str, ...]) -> tuple[float, Array]:
    """L0/l0, and a survival ratio for every group."""
    file = "derived_survival"
    rows, surviving = folder.rows(file), ages if ages[-1].endswith("+") else ages[:-1]
    column = "shifted" if folder.has_column(file, "shifted") else "value"
    values = folder.array(file, column, {"age_from": (BIRTH, *surviving)})
    if not 1 < values[0] <= STEP:
        raise rows.error(f"L0/l0 is years lived under age five per birth, about 4.95, but is {values[0]:g}")
    for age, ratio in zip(surviving, values[1:], strict=True):
        if ratio > 1:
            raise rows.error(f"the survival ratio from {age} cannot be above 1, but is {ratio:.10g}")
    return float(values[0]), np.append(values[1:], [0.0] * (len(ages) - len(surviving)))


def _logistic(folder: Folder) -> Logistic:
    years = sorted(folder.labels("input_counts", YEAR))
    counts = folder.array("input_counts", "population", {YEAR: years})
    with folder.naming("input_counts"):
        return logistic_through([int(year) for year in years], counts)
