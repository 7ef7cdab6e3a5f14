"""The general checks, applied to what this publication prints."""

from dataclasses import replace
from pathlib import Path

from audit.checks.printed.readings import FOLLOWS_SLIP, check_reading
from audit.checks.printed.statements import check_statements
from audit.checks.publication.sums import check_sum
from audit.demography.fertility import total_fertility
from audit.results.findings import Outcome
from audit.studies.denver import method
from audit.studies.denver.inputs import Inputs, read_survival
from audit.studies.evidence import Evidence
from audit.studies.folder import Folder, first_ages
from audit.studies.printed import Printed
from audit.tables.table import AGE, YEAR, Table

DATA = Path(__file__).parent / "data"
BANDS = {"ages_0_19": range(20), "ages_20_64": range(20, 65), "ages_65_plus": range(65, 200)}
SHIFT = (
    "The first row of the matrix seems to use a later age's L in each column, not L0, as a reference that "
    "slid when copied would. This is inferred: the matrix is not in the text."
)


def as_described(inputs: Inputs) -> Inputs:
    """With the survival that gives the printed 1990 women when the first row is as the text describes."""
    infant_years, survival = read_survival(Folder(DATA / "as_described"), inputs.ages)
    return replace(inputs, infant_years=infant_years, survival_ratio=survival)


def printed_people(printed: Printed, file: str = "projection_both_sexes") -> Table:
    return printed.table(file, (YEAR, "age"), "population", "Projection of both sexes")


def check(evidence: Evidence[Inputs]) -> Outcome:
    printed, inputs, outcome = evidence.printed, evidence.inputs, Outcome()
    for column, band in BANDS.items():
        ages = [age for age, first in zip(inputs.ages, first_ages(inputs.ages), strict=True) if first in band]
        detail, totals = (
            printed_people(printed).reindex({AGE: ages}),
            printed.table("dependency", [YEAR], column, "Dependency table"),
        )
        span = f"{band.start}-{band.stop - 1}" if ages[-1] != inputs.ages[-1] else f"{band.start}+"
        found = check_sum(detail, totals, parts="the age groups", whole=f"the column for ages {span}")
        outcome.add(evidence.attributed(found, method.OMITS_20_24) if 20 in band else found)

    # Survival is refitted for the rival, since the replication's was fitted with the shift.
    rival = evidence.run(evidence.replicated.switches - {method.FIRST_ROW_SHIFTED}, as_described(inputs))
    evidence.other_readings["The first row as described, with survival solved again from 1990."] = rival
    text = f"{SHIFT} Survival is fitted afresh to test it, and held fixed for its effect."
    found = check_reading(
        FOLLOWS_SLIP, method.FIRST_ROW_SHIFTED, text, evidence.replicated.pairings, rival.pairings
    )
    outcome.add(evidence.attributed(found, method.FIRST_ROW_SHIFTED))
    text = "The formula that splits ages 75+ divides by the person-years at 65-74, not by those at 75+."
    outcome.add(evidence.as_written("split of 75+", text, switch=method.SPLIT_AS_WRITTEN))

    aged = printed.table("dependency", [YEAR], "aged")
    rise = aged.select(year="2020").values / aged.select(year="1990").values - 1
    rates = evidence.replicated.results.tables[method.BASELINE].select(measure="rate_total").without_totals()
    women = printed.table("baseline_female", ["age"], "population").reindex({AGE: ["25-29", "30-34"]}).values
    colorado = printed.value("colorado_25_34") * women[0] / women.sum()
    statements = [
        printed.statement("tfr_observed_table", "total fertility", float(total_fertility(rates.values))),
        printed.statement(
            "female_birth_share", "girls as a percentage of births", 100 * inputs.female_birth_share
        ),
        printed.statement(
            "colorado_25_29", "Colorado's people of 25-29, as the baseline's split implies", colorado, 2
        ),
        printed.statement(
            "aged_ratio_rise", "the percentage rise of the aged ratio, 1990-2020", 100 * float(rise)
        ),
    ]
    outcome.add(check_statements(statements))
    return outcome
