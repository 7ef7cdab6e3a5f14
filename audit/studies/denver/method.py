"""Women projected by a Leslie matrix, then both sexes, growth and dependency."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from audit.demography.age_groups import split_groups
from audit.demography.cohort import Array
from audit.demography.crude_migration import spread
from audit.demography.dependency import dependency
from audit.demography.fertility import age_specific_rates, scale_to_total_fertility, total_fertility
from audit.demography.growth import growth_rate, increase
from audit.demography.leslie import leslie_matrix, project_leslie
from audit.results.exhibits import Lines
from audit.studies.denver.inputs import Inputs
from audit.studies.folder import first_ages
from audit.studies.study import Results, Switches, tabulate
from audit.tables.table import AGE, YEAR, Table

FIRST_ROW_SHIFTED, OMITS_20_24 = "first_row_shifted", "omits_20_24"
SPLIT_AS_WRITTEN = "split_as_written"
BASELINE, PROJECTION = "Baseline, fertility and migration", "Projection"


def compute(inputs: Inputs, slips: Switches) -> Results:
    ages, years, firsts = inputs.ages, inputs.years, first_ages(inputs.ages)
    women = split_groups(inputs.census, first_ages(inputs.census_ages), firsts, inputs.split_weights)
    person_years = inputs.infant_years * np.cumprod([1, *inputs.survival_ratio[:-1]])
    if SPLIT_AS_WRITTEN in slips:
        at_65, at_75 = firsts.index(65), firsts.index(75)
        women[at_75:] *= person_years[at_75:].sum() / person_years[at_65:at_75].sum()
    rates = age_specific_rates(inputs.births, women)
    level = (
        rates
        if math.isnan(inputs.total_fertility)
        else scale_to_total_fertility(rates, inputs.total_fertility)
    )
    daughters = level * inputs.female_birth_share
    migrants = spread(inputs.migrants, inputs.migration_pattern) if inputs.migrants else np.zeros(len(ages))
    infant_years = np.append(0, person_years[:-1]) if FIRST_ROW_SHIFTED in slips else inputs.infant_years
    matrix = leslie_matrix(inputs.survival_ratio, daughters, infant_years)
    projected = project_leslie(matrix, women, len(years) - 1, migrants)
    people = projected * inputs.people_per_woman
    totals = people.sum(axis=1)

    ratios = dependency_table(years, ages, people, inputs.aged_weight, slips)
    tables = {
        BASELINE: tabulate(
            {AGE: ages},
            {"women": women, "births_average": inputs.births, "net_migrants": migrants},
            {
                "rate_total": rates,
                "rate_female": rates * inputs.female_birth_share,
                "rate_female_adjusted": daughters,
            },
        ),
        PROJECTION: tabulate({YEAR: years, AGE: ages}, {"women": projected, "both_sexes": people}),
        "Growth": growth_table(years, totals),
        "Dependency": ratios,
    }
    summary = [
        f"Total fertility is {total_fertility(rates):.3f} as observed and {total_fertility(level):.3f} as "
        "projected."
    ]
    if curve := inputs.logistic:
        later = [year for year in years if int(year) >= curve.origin]
        both = {
            "logistic_curve": curve.at([int(year) for year in later]),
            "projection": totals[len(years) - len(later) :],
        }
        tables["Logistic curve"] = tabulate({YEAR: later}, both)
        summary.append(f"The logistic curve through the three given totals levels off at {curve.limit:,.0f}.")
    series = {
        name.capitalize(): ratios.select(measure=name).values.tolist() for name in ("youth", "aged", "total")
    }
    chart = Lines(
        "Dependents per 100 people of working age",
        years,
        {k: [100 * x for x in v] for k, v in series.items()},
    )
    key_figures = {f"Dependents per 100 in {years[-1]}": 100 * series["Total"][-1]}
    return Results(dict(zip(years, totals.tolist(), strict=True)), tables, summary, [chart], key_figures)


def growth_table(years: Sequence[str], totals: Array) -> Table:
    spans = [int(end) - int(start) for start, end in pairwise(years)]
    rates = {
        "geometric_rate_pct": 100 * growth_rate(totals[:-1], totals[1:], spans),
        "increase_pct": 100 * increase(totals[:-1], totals[1:]),
    }
    return tabulate({"end_year": years[1:]}, rates=rates)


def dependency_table(
    years: Sequence[str], ages: Sequence[str], people: Array, aged_weight: float, slips: Switches
) -> Table:
    parts = dependency(people, first_ages(ages))
    if OMITS_20_24 in slips:
        parts = replace(parts, working=parts.working - people[:, ages.index("20-24")])
    counts = {"ages_0_19": parts.young, "ages_20_64": parts.working, "ages_65_plus": parts.old}
    ratios = {
        "youth": parts.youth,
        "aged": parts.aged,
        "total": parts.total,
        "expenditure": parts.expenditure(aged_weight),
    }
    return tabulate({YEAR: years}, counts, ratios)
