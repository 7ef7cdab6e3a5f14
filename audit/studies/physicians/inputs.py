"""The population, the workforce, its entrants and the scenarios."""

import math
from dataclasses import dataclass

import numpy as np

from audit.demography.cohort import Array
from audit.demography.fertility import birth_shares
from audit.demography.valid import within
from audit.studies.folder import Folder
from audit.tables.table import SEXES

BASELINE = "baseline"


@dataclass(frozen=True)
class Change:
    """One row of a scenario."""

    parameter: str
    value: float
    from_year: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    years: tuple[str, ...]
    sexes: tuple[str, ...]
    """Those whose ages are known."""
    ages: tuple[str, ...]
    population: Array
    survival_ratio: Array
    other_men: float
    """All men, if their ages are not known."""
    fertility: Array
    birth_shares: Array
    infant_survival: Array
    growth: dict[str, float]
    """Per step, by variant."""
    working_ages: tuple[str, ...]
    domestic: Array
    international: float
    workforce_survival: Array
    migration_rate: Array
    rates_on_all_survivors: bool
    retirement_rate: Array
    routes: tuple[str, ...]
    places: Array
    retention: Array
    entry_ages: Array
    international_share: float
    international_ages: Array | None
    scenarios: dict[str, list[Change]]


def read(folder: Folder) -> Inputs:
    sexes = SEXES if folder.has("input_male_population") else SEXES[1:]
    ages, working_ages = folder.ages("input_female_population"), folder.ages("input_usmg", first=None)
    by_age, working, files = (
        {"age": ages},
        {"age": working_ages},
        [f"input_{sex}_population" for sex in sexes],
    )
    survival = folder.array("input_usmg", "survival_rate", working, high=1, absent=math.nan, blanks=True)
    if np.isnan(survival[:-1]).any():
        raise folder.rows("input_usmg").error("every age group but the last needs its survival_rate")
    retirement = np.zeros(len(working_ages))
    if folder.has_column("input_usmg", "retirement_rate"):
        retirement = folder.array("input_usmg", "retirement_rate", working, high=1, absent=0, blanks=True)
    entry_ages = np.array([folder.parameter(f"new_share_{age}", 0, high=1) for age in working_ages])
    if abs(entry_ages.sum() - 1) > 0.01:
        raise folder.rows("parameters").error(f"the new_share values must sum to 1, not {entry_ages.sum():g}")
    growth = {x: folder.parameter(f"growth_5yr_{x}", math.nan, low=-1, high=1) for x in ("low", "high")}
    growth = {
        "low": growth["low"],
        "stable": folder.parameter("growth_5yr", low=-1, high=1),
        "high": growth["high"],
    }
    routes, places, retention = _entrants(folder)
    abroad = "input_img_distribution"
    return Inputs(
        years=folder.years(2010, 6),
        sexes=sexes,
        ages=ages,
        population=np.array([folder.array(file, "population_2010", by_age) for file in files]),
        survival_ratio=np.array([folder.array(file, "survival_rate", by_age, high=1) for file in files]),
        other_men=0.0 if sexes == SEXES else folder.parameter("male_2010"),
        fertility=folder.array("input_fertility", "rate_5yr", by_age, high=5, absent=0),
        birth_shares=birth_shares(folder.parameter("sex_ratio_birth", low=50, high=200)),
        infant_survival=np.array([folder.parameter(f"infant_survival_{sex}", high=1) for sex in SEXES]),
        growth={variant: rate for variant, rate in growth.items() if not math.isnan(rate)},
        working_ages=working_ages,
        domestic=folder.array("input_usmg", "usmg_2010", working),
        international=folder.parameter("img_2010", 0),
        workforce_survival=np.nan_to_num(survival),
        migration_rate=folder.array("input_usmg_migration", "rate", working, low=-1, absent=0),
        rates_on_all_survivors=bool(folder.whole("migration_on_all_survivors", 0, 0, 1)),
        retirement_rate=retirement,
        routes=routes,
        places=places,
        retention=retention,
        entry_ages=entry_ages,
        international_share=1 / (1 + folder.parameter("usmg_per_img", math.inf)),
        international_ages=folder.array(abroad, "proportion", working, absent=0)
        if folder.has(abroad)
        else None,
        scenarios={BASELINE: []} | (_scenarios(folder, routes) if folder.has("input_scenarios") else {}),
    )


def _entrants(folder: Folder) -> tuple[tuple[str, ...], Array, Array]:
    """By route, or else as the one parameter `new_usmg_5yr`."""
    file = "input_entrants"
    if not folder.has(file) and not math.isnan(total := folder.parameter("new_usmg_5yr", math.nan)):
        return ("all",), np.array([total]), np.ones(1)
    routes = {"route": folder.labels(file, "route")}
    return (
        routes["route"],
        folder.array(file, "places", routes),
        folder.array(file, "retention", routes, high=1),
    )


def _scenarios(folder: Folder, routes: tuple[str, ...]) -> dict[str, list[Change]]:
    file = "input_scenarios"
    known = (
        "international_share",
        *(f"{kind}_{x}" for x in routes for kind in ("growth", "places", "retention")),
    )
    names, years = folder.labels(file, "scenario"), sorted(folder.labels(file, "from_year"))
    if BASELINE in names:
        raise folder.rows(file).error(
            f"'{BASELINE}' is the run without changes; give the scenario another name"
        )
    values = folder.array(
        file, "value", {"scenario": names, "from_year": years, "parameter": known}, low=-1, absent=math.nan
    )
    with folder.naming(file):
        for at, parameter in enumerate(known):
            most = math.inf if parameter.startswith(("growth", "places")) else 1
            for value in values[..., at][~np.isnan(values[..., at])]:
                within(value, parameter, -1 if parameter.startswith("growth") else 0, most)
    return {
        name: [
            Change(known[at], float(own[when, at]), int(years[when]))
            for when, at in np.argwhere(~np.isnan(own))
        ]
        for name, own in zip(names, values, strict=True)
    }
