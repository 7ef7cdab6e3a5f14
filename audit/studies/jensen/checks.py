"""The general checks, applied to what this publication prints."""

from dataclasses import replace

import numpy as np

from audit.checks.printed.age_labels import check_age_labels
from audit.checks.printed.computed import check_computed
from audit.checks.printed.pairing import pair
from audit.checks.printed.repeats import check_repeats
from audit.checks.printed.shifted import check_shifted
from audit.checks.printed.statements import check_age_pattern, check_rising, check_statements
from audit.checks.printed.two_values import check_two_values
from audit.demography.crude_migration import tax_return_rate
from audit.demography.fertility import birth_shares
from audit.results.findings import Outcome
from audit.studies.evidence import Evidence
from audit.studies.jensen import method
from audit.studies.jensen.inputs import STEP, Inputs
from audit.tables.table import AGE, FEMALE, MALE, PERIOD, SEX, SEXES, YEAR, Table

LIFE_FILE, PROJECTION_FILE, BOTH_SEXES_FILE = "table2_3_life_tables", "table7_8_projection", "table6_total"
_NEWBORNS = ("boys", "girls")
_COHORTS = {
    "cohort_male_10_14_2000_2010": (MALE, "10-14", "20-24", 2000, 1),
    "cohort_male_10_14_1990_2000": (MALE, "10-14", "20-24", 1990, 1),
    "cohort_female_15_19_2000_2010": (FEMALE, "15-19", "25-29", 2000, -1),
    "cohort_male_15_19_2000_2010": (MALE, "15-19", "25-29", 2000, -1),
}
"""The cohorts whose change in share the text quotes: sex, ages at both ends, first year, rise or fall."""


def check(evidence: Evidence[Inputs]) -> Outcome:
    outcome = Outcome()
    for part in (_check_projection, _check_migration, _check_text):
        outcome.add(part(evidence))
    text = "Equation 6 leaves the width of the age group out of the years lived by those who die."
    outcome.add(evidence.as_written("equation 6", text, switch=method.EQUATION_6_AS_WRITTEN))
    return outcome


def _check_projection(evidence: Evidence[Inputs]) -> Outcome:
    printed, inputs, outcome = evidence.printed, evidence.inputs, Outcome()
    aged, survivors, ending = (
        printed.table(PROJECTION_FILE, (SEX, YEAR, "age"), column, "Tables 7 and 8").without_totals()
        for column in ("aged", "survivors", "with_migrants")
    )
    rates = printed.table("table7_8_base", (SEX, "age"), "survival_rate", "Tables 7 and 8").without_totals()
    outcome.add(
        evidence.attributed(
            check_shifted(aged, rates, survivors, "survival rates"), method.MALE_RATES_SHIFTED
        )
    )
    # The text misnames where the open group's rate comes from; no result rests on the zero.
    found = check_two_values([rates, printed.table(LIFE_FILE, (SEX, "age"), "px", "the life tables' p")])
    outcome.add(replace(found, findings=[replace(x, severity="warning") for x in found.findings]))
    outcome.add(check_age_pattern(survivors, ending))

    # Births as the printed women of each step and the printed fertility would give them.
    women = ending.select(**{SEX: FEMALE}).reindex({YEAR: inputs.years[1:-1], AGE: inputs.mothers}).values
    born = STEP * np.vstack([inputs.women, women]) @ (inputs.births / inputs.women)
    expected = np.outer(birth_shares(inputs.sex_ratio_at_birth), born)
    births = aged.select(**{AGE: "0-4"}).relabel(SEX, dict(zip(SEXES, _NEWBORNS, strict=True)))
    found = check_repeats(births, YEAR, "Births", Table({SEX: _NEWBORNS, YEAR: inputs.years[1:]}, expected))
    outcome.add(evidence.attributed(found, method.BIRTHS_REPEATED))
    return outcome


def _check_migration(evidence: Evidence[Inputs]) -> Outcome:
    printed, inputs, outcome = evidence.printed, evidence.inputs, Outcome()
    stated, peak = printed.value("migration_per_5_years"), float(tax_return_rate(*inputs.tax_returns).max())
    used = f"the tables add {inputs.migration_rate:.2%} in each five-year step"
    for key, text, rate in (
        (
            "stated rate",
            f"Chapter III gives net migration as {stated:g}% in five years, but {used}.",
            stated / 100,
        ),
        ("equation 15", f"Equation 15 gives {peak:.3%} a year at the peak, but {used}.", STEP * peak),
    ):
        outcome.add(evidence.as_written(key, text, inputs=replace(inputs, migration_rate=rate)))
    evidence.reading("Net migration at the mean of table 5.", inputs=replace(inputs, migration_rate=None))

    net = printed.table("table5_migration", [PERIOD], "net_migrants", "Table 5")
    periods = sorted(period for period in net.axes[PERIOD] if period >= "2008")
    later = net.reindex({PERIOD: periods[1:]})
    earlier = replace(later, values=net.reindex({PERIOD: periods[:-1]}).values)
    outcome.add(
        check_rising(earlier, later, "Chapter III has net migration rising every year after 2008-2009.")
    )
    return outcome


def _check_text(evidence: Evidence[Inputs]) -> Outcome:
    printed, years, outcome = evidence.printed, evidence.inputs.years, Outcome()
    both = printed.table(BOTH_SEXES_FILE, (YEAR, "age"), "population", "Table 6").without_totals()
    outcome.add(check_age_labels(both.axes[AGE], 0, "Table 6"))
    claim = f"Chapter IV has every age group growing from {years[0]} to {years[-1]}."
    outcome.add(check_rising(both.select(year=years[0]), both.select(year=years[-1]), claim))

    shares = printed.table("appendix_shares", (YEAR, SEX, "age"), "share_pct")
    names, quoted, changes, points = [], [], [], []
    for key, (sex, young, old, year, sign) in _COHORTS.items():
        before, after = (
            shares.select(year=str(y), sex=sex, age_group=x).values
            for y, x in ((year, young), (year + 10, old))
        )
        names.append(f"{sex}s aged {young} in {year}")
        quoted.append(sign * printed.value(key))
        changes.append(100 * (after / before - 1))
        points.append(after - before)
    axes = {"cohort": tuple(names)}
    source = "Text, on the percent change in cohorts' shares"
    in_text = Table(axes, np.array(quoted), source, 0.5)
    found = check_computed(pair(in_text, Table(axes, np.array(changes))))
    cause = ""
    if np.allclose(quoted, 10 * np.array(points), rtol=0, atol=in_text.rounding):
        cause = " Each printed figure is ten times the change in percentage points."
    found.findings = [replace(x, severity="warning", message=x.message + cause) for x in found.findings]
    outcome.add(found)

    at_birth = evidence.replicated.results.tables[method.LIFE_TABLES].select(age_group="0", measure="ex")
    statements = [
        printed.statement(f"e0_{x}", f"{x} life expectancy", float(at_birth.select(sex=x).values))
        for x in SEXES
    ]
    outcome.add(check_statements(statements))
    return outcome
