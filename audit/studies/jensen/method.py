"""Life tables from deaths, fertility from births, migration from tax returns, and a projection."""

from dataclasses import replace

import numpy as np

from audit.demography.age_groups import merge_groups
from audit.demography.ageing import age_forward
from audit.demography.cohort import Array, Method, births_by_mother
from audit.demography.crude_migration import add_migrants, tax_return_rate
from audit.demography.fertility import age_specific_rates, birth_shares, total_fertility
from audit.demography.life_table import LifeTable, from_death_rates, survival_ratios
from audit.demography.residual_migration import residual_migration
from audit.results.exhibits import Pyramid
from audit.studies.folder import first_ages
from audit.studies.jensen.inputs import STEP, Inputs
from audit.studies.study import Results, Switches, tabulate
from audit.tables.align import even_age_groups
from audit.tables.table import AGE, PERIOD, SEX, SEXES, YEAR, Table

MALE_RATES_SHIFTED = "male_rates_shifted"
BIRTHS_REPEATED = "births_repeated"
SURVIVAL_FROM_PX = "survival_from_px"
EQUATION_6_AS_WRITTEN = "equation_6_as_written"
LIFE_TABLES, FERTILITY, TAX_RETURNS = "Life tables", "Fertility", "Migration from tax returns"
PROJECTION, BOTH_SEXES = "Projection", "Both sexes"
_ANNUAL_RATES_OF_STARTING_WOMEN = Method(male_share=0.0, mothers="starting", fertility="annual")


def compute(inputs: Inputs, slips: Switches) -> Results:
    firsts = first_ages(inputs.ages)
    groups = even_age_groups(STEP, firsts[-1])
    life = from_death_rates(firsts, inputs.deaths / inputs.population, inputs.ax, inputs.radix)
    if EQUATION_6_AS_WRITTEN in slips:
        widths, lives_on = np.diff(firsts), life.lx[:, 1:]
        closed = widths * lives_on + (life.Lx[:, :-1] - widths * lives_on) / widths
        life = replace(life, Lx=np.c_[closed, life.Lx[:, -1]])
    annual = age_specific_rates(inputs.births, inputs.women)
    fertility = Table({AGE: inputs.mothers}, annual).reindex({AGE: groups}).values
    tax_rates = tax_return_rate(*inputs.tax_returns)
    rate = STEP * float(tax_rates.mean()) if inputs.migration_rate is None else inputs.migration_rate
    base = merge_groups(inputs.population, firsts, first_ages(groups))
    aged, survivors, projected = _project(inputs, base, life, np.nan_to_num(fertility), rate, slips)
    both_sexes = np.concatenate([base[None], projected]).sum(axis=1)

    arrived, stayed, left = inputs.tax_returns
    columns = {name: getattr(life, name) for name in ("qx", "px", "lx", "dx", "Lx", "Tx", "ex")}
    tables = {
        LIFE_TABLES: tabulate(
            {SEX: SEXES, AGE: inputs.ages}, rates={"Mx": inputs.deaths / inputs.population} | columns
        ),
        FERTILITY: tabulate(
            {AGE: inputs.mothers},
            {"births_5yr": STEP * inputs.births},
            {"asfr_per_1000": 1000 * annual, "rate_1yr": annual, "rate_5yr": STEP * annual},
        ),
        TAX_RETURNS: tabulate(
            {PERIOD: inputs.periods},
            {"net_migrants": arrived - left, "denominator": stayed + left, "net_rate": tax_rates},
        ),
        PROJECTION: tabulate(
            {YEAR: inputs.years[1:], SEX: SEXES, AGE: groups},
            {"aged": aged, "survivors": survivors, "with_migrants": projected},
        ),
        BOTH_SEXES: tabulate({YEAR: inputs.years, AGE: groups}, {"population": both_sexes}),
    }
    if inputs.earlier:
        tables["Residual migration up to the base year, by age at its end"] = _residual(
            inputs, *inputs.earlier
        )
    origin = (
        "five times the mean tax-return rate"
        if inputs.migration_rate is None
        else "as given among the parameters"
    )
    summary = (
        f"Life expectancy is {life.ex[0, 0]:.2f} years for men and {life.ex[1, 0]:.2f} for women, and total "
        f"fertility is {total_fertility(annual):.2f}. Net migration is {rate:.2%} a step, {origin}."
    )
    ends = {inputs.years[0]: base, inputs.years[-1]: projected[-1]}
    pyramid = Pyramid(
        "Age and sex", groups, {year: (x[0].tolist(), x[1].tolist()) for year, x in ends.items()}
    )
    return Results(
        dict(zip(inputs.years, both_sexes.sum(axis=1).tolist(), strict=True)), tables, [summary], [pyramid]
    )


def _project(
    inputs: Inputs, base: Array, life: LifeTable, fertility: Array, rate: float, slips: Switches
) -> Array:
    """The aged population, its survivors, and those with migrants, each by step, sex and age."""
    population, steps = base, []
    for step in range(len(inputs.years) - 1):
        newborn, survival = _survival(life, step, slips)
        women = (base if BIRTHS_REPEATED in slips else population)[1]
        born = births_by_mother(women, survival[1], fertility, _ANNUAL_RATES_OF_STARTING_WOMEN).sum()
        births = born * birth_shares(inputs.sex_ratio_at_birth)
        aged = age_forward(population, np.ones_like(survival), births)
        survivors = age_forward(population, survival, births * newborn)
        population = add_migrants(population, survivors, rate)
        steps.append([aged, survivors, population])
    return np.array(steps).swapaxes(0, 1)


def _survival(life: LifeTable, step: int, slips: Switches) -> tuple[Array, Array]:
    """The survival of births, and of each group by its age at the start."""
    ratios = survival_ratios(life, STEP, int(life.ages[-1]))
    newborn, by_age = ratios.births, ratios.by_age.copy()
    if SURVIVAL_FROM_PX in slips:
        newborn, by_age[:, :-2] = life.px[:, :2].mean(axis=1), life.px[:, 2:-1]
    if MALE_RATES_SHIFTED in slips and step == 0:
        second_row = life.px[0, 1] if SURVIVAL_FROM_PX in slips else newborn[0]
        by_age[0] = [second_row, *by_age[0, :-2], by_age[0, -3]]
    return newborn, by_age


def _residual(inputs: Inputs, gap: int, earlier: Array) -> Table:
    """Both sexes together, in groups as wide as the time between the counts."""
    firsts = first_ages(inputs.ages)
    open_age = firsts[-1] - firsts[-1] % gap
    groups, people = even_age_groups(gap, open_age), inputs.population.sum(axis=0)
    ratios = survival_ratios(from_death_rates(firsts, inputs.deaths.sum(axis=0) / people), gap, open_age)
    start = merge_groups(earlier, range(0, firsts[-1] + 1, STEP), first_ages(groups))
    end = merge_groups(people, firsts, first_ages(groups))
    found = {
        x: residual_migration(start, end, ratios.by_age, x).migrants for x in ("forward", "reverse", "mean")
    }
    return tabulate({AGE: groups}, dict(found))
