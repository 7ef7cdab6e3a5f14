"""A population scaled to control totals, a workforce under scenarios, and the one per 10,000 of the other."""

import numpy as np

from audit.demography.cohort import Array
from audit.demography.control_total import control_totals, project_to_totals
from audit.demography.valid import ratio
from audit.demography.workforce import WorkforceRates, entrants_by_route, per_10000, project_workforce
from audit.results.exhibits import Lines
from audit.studies.physicians.inputs import BASELINE, Change, Inputs
from audit.studies.study import Results, Switches, tabulate
from audit.tables.table import AGE, SEX, SEXES, YEAR, Table

MIGRATION_ON_ALL_SURVIVORS = "migration_on_all_survivors"
BIRTHS_AS_WRITTEN = "births_as_written"
POPULATION = "Population by age, stable variant"
BIRTHS, INFANTS = "Births by the mother's age at the start", "Infants"
VARIANTS, WORKFORCE = "Population variants", "Physicians by age, baseline"
SCENARIOS, RATES = "Physicians by scenario", "Physicians per 10,000 people"


def compute(inputs: Inputs, slips: Switches) -> Results:
    years, steps = inputs.years, len(inputs.years) - 1
    variants = control_totals(inputs.population.sum() + inputs.other_men, list(inputs.growth.values()), steps)
    by_variant = dict(zip(inputs.growth, variants, strict=True))
    runs = {
        name: project_workforce(
            inputs.domestic, [_rates(inputs, changes, int(year), slips) for year in years[:-1]]
        )
        for name, changes in inputs.scenarios.items()
    }
    now = inputs.domestic.sum() + inputs.international
    physicians = {name: np.array([now, *(step.total.sum() for step in run)]) for name, run in runs.items()}
    flows = ("survivors", "migration", "retired", "entrants", "domestic", "international")
    by_age = {name: np.array([getattr(step, name) for step in runs[BASELINE]]) for name in flows}
    by_age["after_migration"] = by_age["domestic"] - by_age["entrants"]
    by_age["physicians"] = by_age["domestic"] + by_age["international"]
    rates = per_10000(np.array(list(physicians.values()))[:, None], variants)
    tables = _population_tables(inputs, slips) | {
        VARIANTS: tabulate({YEAR: years}, by_variant),
        WORKFORCE: tabulate({YEAR: years[1:], AGE: inputs.working_ages}, by_age),
        SCENARIOS: tabulate({YEAR: years}, physicians),
        RATES: tabulate(
            {"scenario": list(runs), "population_variant": list(by_variant), YEAR: years},
            rates={"rate": rates},
        ),
    }
    path = physicians[BASELINE]
    summary = f"The baseline has {path[0]:,.0f} physicians in {years[0]}, {path[1]:,.0f} in {years[1]}"
    summary += f" and, with the same step repeated, {path[-1]:,.0f} in {years[-1]}." if steps > 1 else "."
    charts = [
        Lines(SCENARIOS, years, {name.replace("_", " "): own.tolist() for name, own in physicians.items()}),
        Lines(VARIANTS, years, {name: own.tolist() for name, own in by_variant.items()}),
    ]
    totals = dict(zip(years, by_variant["stable"].tolist(), strict=True))
    return Results(totals, tables, [summary], charts, {f"Physicians in {years[1]}": float(path[1])})


def _population_tables(inputs: Inputs, slips: Switches) -> dict[str, Table]:
    ends, survival, fertility = inputs.years[1:], inputs.survival_ratio, inputs.fertility
    if BIRTHS_AS_WRITTEN in slips:
        fertility = fertility * 2 * survival[-1] / (1 + survival[-1])
    infants = inputs.birth_shares * inputs.infant_survival
    totals = control_totals(inputs.population.sum(axis=1), inputs.growth["stable"], len(ends))[:, 1:]
    steps = project_to_totals(inputs.population, survival, fertility, infants[-len(inputs.sexes) :], totals)
    births = np.array([step.births for step in steps])
    natural, final = (
        np.array([step.natural_growth for step in steps]),
        np.array([step.population for step in steps]),
    )
    survivors = natural.copy()
    survivors[..., 0] = np.nan
    women = np.array([inputs.population[-1], *final[:-1, -1]])
    bearing = np.where(inputs.fertility > 0, births, np.nan)
    born = births.sum(axis=1, keepdims=True)
    return {
        POPULATION: tabulate(
            {YEAR: ends, SEX: inputs.sexes, AGE: inputs.ages},
            {"survivors": survivors, "with_births": natural, "population": final},
            {"share_pct": 100 * ratio(natural, natural.sum(axis=-1, keepdims=True))},
        ),
        BIRTHS: tabulate(
            {YEAR: ends, AGE: inputs.ages},
            {"births": bearing},
            {"mean_women": women * (1 + survival[-1]) / 2},
        ),
        INFANTS: tabulate(
            {YEAR: ends, SEX: SEXES}, {"births": born * inputs.birth_shares, "survivors": born * infants}
        ),
    }


def _rates(inputs: Inputs, changes: list[Change], year: int, slips: Switches) -> WorkforceRates:
    """The assumptions of the step that starts in `year`. A later change replaces an earlier one."""

    def setting(parameter: str, default: float, start: int = year) -> float:
        return [default, *(x.value for x in changes if x.parameter == parameter and x.from_year <= start)][-1]

    def by_route(kind: str, defaults: Array, start: int = year) -> Array:
        return np.array(
            [setting(f"{kind}_{x}", own, start) for x, own in zip(inputs.routes, defaults, strict=True)]
        )

    starts = [int(start) for start in inputs.years if int(start) <= year]
    growth = np.prod(
        [1 + by_route("growth", np.zeros(len(inputs.routes)), start) for start in starts], axis=0
    )
    places = by_route("places", inputs.places) * growth
    return WorkforceRates(
        survival_ratio=inputs.workforce_survival,
        migration_rate=inputs.migration_rate,
        retirement_rate=inputs.retirement_rate,
        entrants=entrants_by_route(places, by_route("retention", inputs.retention), inputs.entry_ages).sum(
            axis=0
        ),
        international_share=setting("international_share", inputs.international_share),
        international_ages=inputs.international_ages,
        migration_base="all"
        if inputs.rates_on_all_survivors or MIGRATION_ON_ALL_SURVIVORS in slips
        else "cohort",
    )
