"""The publication: its tables, its slips, and how far it can be reproduced."""

from pathlib import Path

from audit.results.findings import NotChecked
from audit.studies.kenai import method
from audit.studies.kenai.checks import PARTS, TOTAL, check, read_table_9
from audit.studies.kenai.inputs import Inputs, read
from audit.studies.printed import Printed
from audit.studies.study import MEASURE, Comparison, Slip, Study
from audit.tables.table import AGE, SEX, YEAR

_HELPED = "Not wholly independent: seven damaged inputs were settled with the help of appendix C"


def _comparisons(inputs: Inputs, printed: Printed) -> list[Comparison]:
    by_year, by_case = (YEAR, MEASURE), ("case", YEAR, MEASURE)
    cases = [case for case in inputs.cases if case != "b"]
    return [
        Comparison(
            "Table 9",
            "table9",
            by_year,
            {},
            method.IMPACT,
            only={MEASURE: (*PARTS, TOTAL)},
            standing=_HELPED,
        ),
        Comparison(
            "Table 10",
            "table10",
            ("series", YEAR, SEX, AGE),
            {"percent": "percent"},
            method.SHARES,
            at={"series": "projected"},
            standing=_HELPED,
        ),
        Comparison("Table 11", "table11", by_year, {}, method.IMPACT, standing=_HELPED),
        Comparison(
            "Table 12",
            "table12",
            by_case,
            {},
            method.CASES,
            only={"case": cases},
            standing="The multipliers of cases c, d and f, and the rounding of d's rates, were inferred "
            "from this table",
        ),
        Comparison(
            "Table 12, case b",
            "table12",
            by_case,
            {},
            method.CASES,
            only={"case": ["b"]},
            standing="Circular: two response rates were fitted to these figures",
        ),
        Comparison("Appendix C", "appendix_c_totals", by_year, {}, method.IMPACT, standing=_HELPED),
        Comparison(
            "Appendix C, cohorts",
            "appendix_c_cells",
            (YEAR, "race", SEX, AGE, "block"),
            {},
            method.CELLS,
            standing=_HELPED,
        ),
    ]


def _totals(printed: Printed) -> dict[str, float]:
    totals = read_table_9(printed).select(measure=TOTAL)
    return dict(zip(totals.axes[YEAR], totals.values.tolist(), strict=True))


STUDY = Study(
    name="kenai-1979",
    title="The Kenai oil boom, 1960-1975 (Huskey, Serow and Volin, 1979)",
    citation="Huskey, Serow and Volin (1979), Design of a Population Distribution Model, Alaska OCS "
    "Socioeconomic Studies Program, Technical Report 24.",
    methods="Impact of a project: baseline, labour supply, development, operations, families, sensitivity "
    "cases.",
    data=Path(__file__).parent / "data",
    read=read,
    compute=method.compute,
    slips=(
        Slip(
            method.GIRLS_AS_BOYS,
            "From the second cycle girls have the boys' share of births, so the two sum to 1.006.",
        ),
        Slip(
            "oldest_overwritten",
            "Secondary workers and spouses of 65+ are overwritten by those of 60-64.",
            "warning",
        ),
        Slip(
            "locals_fill_imported_jobs",
            "Locals are hired even for the jobs reserved for outsiders, so some jobs are filled twice.",
            "warning",
        ),
        Slip(
            "enclave_deducted_twice",
            "Enclave workers are deducted twice from the development phase's secondary demand.",
        ),
        Slip(
            method.PROFILE_OVER_ONE,
            "The age profile of development workers sums to 1.006, not to 1.",
            "warning",
        ),
        Slip(
            method.CASES_MIX_MULTIPLIERS,
            "Cases b, c, d and f use a development multiplier of 0.47 and the base case 0.49, so each "
            "comparison confounds two changes.",
        ),
        Slip(
            "skills_pooled",
            "After operations open, spare workers of one skill offset a shortage of the other.",
        ),
        Slip(
            "leavers_by_profile",
            "Those who leave are taken by a shifted profile, which can leave negative cells.",
        ),
    ),
    comparisons=_comparisons,
    published_totals=_totals,
    checks=check,
    recovered=(
        "The inputs are those of the program listing in appendix B, since chapter IV's do not give the "
        "printed results. Damaged digits were repaired from the other copy; the data files mark each as "
        "repaired.",
        "Recovered with the help of appendix C: six base counts and one unemployment rate, so agreement "
        "with it is partly circular. Inferred from results: the share of girls after the first cycle, the "
        "cases' multipliers, and the rounding of case d's rates. Fitted: two response rates of case b, "
        "which is therefore circular.",
        "The code that ages secondary dependents is missing from the scan, and is taken to mirror that of "
        "primary ones.",
    ),
    not_reproducible=(
        NotChecked(
            "Net out-migration", "No printed figure has operations shrinking, so nothing tests that branch."
        ),
        NotChecked(
            "The observed populations of tables 9 and 10",
            "They are estimates and census counts, not results.",
        ),
        NotChecked("Much of appendix C", "Only 262 of its cohort cells are legible."),
    ),
)
