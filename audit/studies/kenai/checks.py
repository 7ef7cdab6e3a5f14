"""The general checks, applied to what this publication prints."""

from dataclasses import replace

import numpy as np

from audit.checks.printed.repeats import check_repeats
from audit.checks.printed.statements import check_statements
from audit.checks.printed.two_values import check_two_values
from audit.checks.publication.sums import check_sum
from audit.demography.cohort import Array
from audit.results.findings import Outcome
from audit.studies.evidence import Evidence
from audit.studies.kenai.inputs import GROUPS, PHASES, PROFILES, Inputs
from audit.studies.printed import Printed
from audit.studies.study import MEASURE
from audit.tables.table import AGE, SEX, SEXES, YEAR, Table

PARTS = ("baseline_population", "development_migrants", "operations_migrants")
TOTAL, _OBSERVED = "total_population", "estimated_actual_population"


def read_table_9(printed: Printed) -> Table:
    return printed.table("table9", (YEAR, MEASURE), "value", "Table 9")


def check(evidence: Evidence[Inputs]) -> Outcome:
    printed, outcome = evidence.printed, _check_chapter(evidence)
    table_9 = read_table_9(printed)
    for table in (table_9, printed.table("table12", ("case", MEASURE), "value", "Table 12")):
        parts, total = table.reindex({MEASURE: PARTS}), table.select(measure=TOTAL)
        outcome.add(
            check_sum(parts, total, parts="the baseline and the migrants", whole="the total population")
        )
    outcome.add(
        check_repeats(table_9.reindex({MEASURE: (TOTAL, _OBSERVED)}), MEASURE, "Projection and observation")
    )

    projected, observed, baseline = table_9.reindex({MEASURE: (TOTAL, _OBSERVED, PARTS[0])}).values
    error, migrants = (
        dict(zip(table_9.axes[YEAR], 100 * x, strict=True))
        for x in (projected / observed - 1, 1 - baseline / projected)
    )
    table_11 = printed.table("table11", (YEAR, MEASURE), "value").select(year="1970")
    jobs, outsiders = (
        table_11.reindex({MEASURE: [f"{phase}_{x}" for phase in PHASES]}).values.sum()
        for x in ("project_employment", "primary_workers")
    )
    statements = [
        printed.statement(
            "shortfall_1970", "the percentage by which 1970 falls short of the estimate", -error["1970"]
        ),
        printed.statement("excess_1975", "the percentage by which 1975 exceeds the estimate", error["1975"]),
        printed.statement("largest_error", "the largest error, in percent", max(map(abs, error.values()))),
        *(
            printed.statement(
                f"migrant_share_{year}", f"migrants' percentage of the population in {year}", share
            )
            for year, share in migrants.items()
        ),
        printed.statement(
            "local_share_1970", "locals' percentage of project jobs in 1970", 100 * (1 - outsiders / jobs)
        ),
    ]
    outcome.add(check_statements(statements))
    return outcome


def _check_chapter(evidence: Evidence[Inputs]) -> Outcome:
    """The inputs as chapter IV prints them against those of the program listing, which were the ones run."""
    inputs, outcome = evidence.inputs, Outcome()
    community, people = inputs.community, {SEX: SEXES, AGE: inputs.ages}
    cells = {"race": inputs.races} | people
    listed = {
        "survival": Table(cells, community.survival_ratio),
        "fertility": Table({"race": inputs.races, AGE: inputs.ages}, community.fertility),
        "migration": Table(cells, community.migration_factor),
        "participation": Table(cells, community.participation),
        "unemployment": Table(cells, community.unemployment),
        "project_employment": Table(
            {YEAR: inputs.years[1:], "phase": PHASES, "skill": inputs.skills}, inputs.jobs
        ),
        "response_rates": Table(
            {"phase": PHASES, "job": (*inputs.skills, "secondary"), "group": GROUPS}, inputs.response
        ),
        "inmigrant_profiles": Table({**PROFILES, **people}, inputs.profiles),
        "scalars": Table({"name": tuple(inputs.scalars)}, np.array(list(inputs.scalars.values()))),
    }
    in_listing, in_chapter = {name: table.values for name, table in listed.items()}, {}
    for name, table in listed.items():
        words = name.replace("_", " ")
        chapter = evidence.printed.table(name, table.dims, "value", f"Chapter IV's {words}").reindex(
            table.axes
        )
        in_chapter[name] = np.where(np.isnan(chapter.values), table.values, chapter.values)
        found = check_two_values(
            [chapter, replace(table, source="the program listing", rounding=chapter.rounding)]
        )
        if found.findings:
            changed = _with(inputs, in_listing | {name: in_chapter[name]})
            evidence.reading(f"Chapter IV's {words} in place of the listing's.", inputs=changed)
            found.findings = [replace(finding, severity="warning") for finding in found.findings]
        outcome.add(found)
    evidence.reading("All of chapter IV's values.", inputs=_with(inputs, in_chapter))
    return outcome


def _with(inputs: Inputs, values: dict[str, Array]) -> Inputs:
    community = replace(
        inputs.community,
        survival_ratio=values["survival"],
        fertility=values["fertility"],
        migration_factor=values["migration"],
        participation=values["participation"],
        unemployment=values["unemployment"],
    )
    return replace(
        inputs,
        community=community,
        jobs=values["project_employment"],
        response=values["response_rates"],
        profiles=values["inmigrant_profiles"],
        scalars=dict(zip(inputs.scalars, values["scalars"].tolist(), strict=True)),
    )
