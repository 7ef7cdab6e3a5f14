"""The general checks, applied to what this publication prints."""

from dataclasses import replace

import numpy as np

from audit.checks.printed.age_labels import check_age_labels
from audit.checks.printed.statements import Statement, check_statements
from audit.checks.publication.sums import check_sum
from audit.results.exhibits import Entry, Grid, Section
from audit.results.findings import Outcome
from audit.studies.evidence import Evidence
from audit.studies.folder import first_ages
from audit.studies.physicians import method
from audit.studies.physicians.inputs import Inputs
from audit.tables.table import TOTAL, YEAR, Table

FIRST_STEP = {YEAR: "2015"}
TABLE_1 = ("table1_rates", ("scenario", YEAR, "population_variant"))


def check(evidence: Evidence[Inputs]) -> Outcome:
    printed, outcome = evidence.printed, Outcome()
    for keys, total, parts, whole in (
        (
            ("male_survivors", "male_births"),
            "male_raw_2015",
            "surviving men and boys born",
            "their printed sum",
        ),
        (("male_2010", "female_2010"), "population_2010", "men and women", "the population in 2010"),
        (("male_2015", "female_2015"), "population_2015", "men and women", "the population in 2015"),
        (
            ("usmg_2010", "img_2010"),
            "physicians_2010",
            "US and international graduates",
            "the count of physicians in 2010",
        ),
    ):
        detail = Table({"part": keys}, np.array([printed.value(key) for key in keys]), "Text", 0.5)
        found = check_sum(
            detail, Table({}, np.array(printed.value(total)), "Text", 0.5), parts=parts, whole=whole
        )
        outcome.add(
            replace(found, findings=[replace(finding, severity="error") for finding in found.findings])
        )
    for source, file in (("Table B3", "b3_usmg"), ("Table B4", "b4_img"), ("Table B5", "b5_physicians")):
        outcome.add(
            check_age_labels(printed.labels(file, "age"), first_ages(evidence.inputs.working_ages)[0], source)
        )
    text = (
        "The birth equation uses the surviving women, where table A2 uses the mean of them and the "
        "starting ones."
    )
    outcome.add(evidence.as_written("birth equation", text, switch=method.BIRTHS_AS_WRITTEN))
    outcome.add(check_statements(_statements(evidence)))
    outcome.sections.append(_later_years(evidence))
    return outcome


def _statements(evidence: Evidence[Inputs]) -> list[Statement]:
    quote, value, inputs = evidence.printed.statement, evidence.printed.value, evidence.inputs
    tables = evidence.replicated.results.tables
    supply = tables[method.WORKFORCE].select(**FIRST_STEP)
    survivors, moved = (supply.select(measure=x).without_totals().values for x in ("survivors", "migration"))
    base, growth = value("population_2010"), inputs.growth
    mirrored = base * (1 + 2 * growth["stable"] - growth["high"]) ** (len(inputs.years) - 1)
    alive = survivors.sum() + inputs.domestic[-1]
    found = [
        quote(
            "physicians_2015",
            "physicians in 2015",
            float(supply.select(age_group=TOTAL, measure="physicians").values),
        ),
        quote("population_2015", "the population in 2015", evidence.replicated.results.totals["2015"], 0.5),
        quote("male_2015", "men in 2015", inputs.other_men * (1 + growth["stable"]), 0.5),
        quote("population_2040_low", "the low 2040 population, mirrored from the high one", mirrored, 1),
        quote("growth_per_step_pct", "growth per step, in percent", 100 * growth["stable"]),
        quote(
            "physician_growth_pct",
            "physicians' growth to 2015, in percent",
            100 * (value("physicians_2015") / value("physicians_2010") - 1),
        ),
        quote(
            "usmg_survived",
            "the US graduates left after deaths alone, where table B1 also drops ages 70-74",
            alive,
        ),
        quote(
            "retirement_65_69_pct",
            "the percentage who retire at 65-69, where table B2 counts migration too",
            -100 * moved[-2] / survivors[-2],
        ),
        quote(
            "retirement_70_plus_pct",
            "the percentage who retire at 70-74, where table B2 counts migration too",
            -100 * moved[-1] / survivors[-1],
        ),
        quote(
            "img_share_current_pct",
            "international graduates' percentage of physicians in 2010",
            100 * value("img_2010") / value("physicians_2010"),
        ),
        quote(
            "oil_patch_rise_500k",
            "the factor by which people per physician rise in the oil patch",
            value("oil_patch_ratio_500k") / value("oil_patch_ratio"),
        ),
    ]
    for suffix, variant in (("", "stable"), ("_low", "low"), ("_high", "high")):
        change = 100 * (value(f"population_2040{suffix}") / base - 1)
        found.append(
            quote(f"change_2040{suffix}_pct", f"the {variant} variant's growth to 2040, in percent", change)
        )
    return found


def _later_years(evidence: Evidence[Inputs]) -> Section:
    """The counts of physicians that each row of table 1 allows, beside the first step repeated."""
    tables = evidence.replicated.results.tables
    rates = evidence.printed.table(*TABLE_1, "physicians_per_10000")
    people = tables[method.VARIANTS].reindex(
        {YEAR: rates.axes[YEAR], "measure": rates.axes["population_variant"]}
    )
    least = ((rates.values - rates.rounding) * people.values / 10_000).max(axis=-1)
    most = ((rates.values + rates.rounding) * people.values / 10_000).min(axis=-1)
    rows: list[list[Entry]] = [
        [
            name.replace("_", " "),
            year,
            least[i, j],
            most[i, j],
            float(tables[method.SCENARIOS].select(year=year, measure=name).values),
        ]
        for i, name in enumerate(rates.axes["scenario"])
        for j, year in enumerate(rates.axes[YEAR])
    ]
    text = (
        "Table 1 gives three rates for each year, and together they allow only a narrow range of "
        "physicians. Repeating the printed step does not stay within it after 2015. Our scenarios compound "
        "the stated rise in places once in each step from 2020, which is one reading of the text."
    )
    columns = ["Scenario", "Year", "Table 1 allows, from", "To", "Step repeated"]
    return Section(
        "Physicians after 2015", [text], [Grid("Physicians that table 1 implies", columns, rows, 1)]
    )
