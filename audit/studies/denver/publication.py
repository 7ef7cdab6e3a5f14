"""The publication: its tables, its slips, and how far it can be reproduced."""

from functools import partial

from audit.results.findings import NotChecked
from audit.studies.denver import method
from audit.studies.denver.checks import BANDS, DATA, SHIFT, as_described, check, printed_people
from audit.studies.denver.inputs import Inputs, read
from audit.studies.printed import Printed
from audit.studies.study import Comparison, Slip, Study, same_columns, tabulate
from audit.tables.table import AGE, TOTAL, YEAR

_LATER = {YEAR: ("2020", "2050", "2080")}
_FEMALE_RATES = 5e-7 + 0.12 * 5e-7
"""Their own rounding, and that of the share of girls times the largest rate."""


def _comparisons(inputs: Inputs, printed: Printed) -> list[Comparison]:
    people, women = (
        printed_people(printed),
        printed_people(printed, "projection_female").reindex({AGE: inputs.ages}),
    )
    years, totals = people.axes[YEAR], people.select(**{AGE: TOTAL}).values
    by_age = people.reindex({YEAR: years, AGE: inputs.ages}).values
    from_women = women.reindex({YEAR: years}).values * inputs.people_per_woman
    both_sexes = tabulate({YEAR: years, AGE: inputs.ages}, {"both_sexes": from_women})
    described = method.compute(as_described(inputs), frozenset()).tables[method.PROJECTION]
    female = ("projection_female", (YEAR, "age"), {"population": "women"})
    both = ("projection_both_sexes", (YEAR, "age"), {"population": "both_sexes"})
    rates = same_columns("births_average", "rate_total", "rate_female", "rate_female_adjusted")
    ratios = dict.fromkeys(("youth", "aged", "total", "expenditure"), 4e-6)
    return [
        Comparison(
            "Baseline women",
            "baseline_female",
            ["age"],
            {"population": "women"},
            method.BASELINE,
            standing="Circular from age 25: the split was taken from these figures",
        ),
        Comparison("Mean births", "births_average", ["age"], same_columns("births_average"), method.BASELINE),
        Comparison(
            "Fertility",
            "fertility",
            ["age"],
            rates,
            method.BASELINE,
            dict.fromkeys(("rate_female", "rate_female_adjusted"), _FEMALE_RATES),
            standing="The share of girls was inferred from the female rates",
        ),
        Comparison(
            "Migration", "migration", ["age"], {"net_migrants_female": "net_migrants"}, method.BASELINE
        ),
        Comparison(
            "Women in 1990",
            *female,
            method.PROJECTION,
            only={YEAR: ["1990"]},
            standing="Circular: survival was solved from these figures",
        ),
        Comparison(
            "Women 2020-2080, first row shifted",
            *female,
            method.PROJECTION,
            5,
            27,
            only=_LATER,
            standing="Not fitted to these years, but the shift was chosen after seeing them",
        ),
        Comparison("Women 2020-2080, as described", *female, lambda _: described, 38, 242, only=_LATER),
        Comparison(
            "Both sexes, from the printed women",
            *both,
            lambda _: both_sexes,
            2,
            4,
            standing="Circular for 1980, which gave the multipliers",
        ),
        Comparison(
            "Growth, from the printed totals",
            "growth_rates",
            ["end_year"],
            same_columns("geometric_rate_pct", "increase_pct"),
            lambda _: method.growth_table(years, totals),
        ),
        Comparison(
            "Dependency, from the printed ages",
            "dependency",
            [YEAR],
            same_columns(*BANDS, *ratios),
            partial(method.dependency_table, years, inputs.ages, by_age, inputs.aged_weight),
            dict.fromkeys(BANDS, 1) | ratios,
        ),
    ]


def _totals(printed: Printed) -> dict[str, float]:
    totals = printed_people(printed).select(**{AGE: TOTAL})
    return dict(zip(totals.axes[YEAR], totals.values.tolist(), strict=True))


STUDY = Study(
    name="denver-1995",
    title="Denver-Boulder, 1980-2080 (Peckinpaugh, 1995)",
    citation="B. D. Peckinpaugh (1995), Population Projection for the Denver-Boulder Standard Metropolitan "
    "Statistical Area, honors thesis, Ball State University.",
    methods="Leslie matrix with migration, splitting age groups, logistic curve, growth rates, dependency "
    "ratios.",
    data=DATA,
    read=read,
    compute=method.compute,
    slips=(
        Slip(method.FIRST_ROW_SHIFTED, SHIFT, "warning", own_check=True),
        Slip(
            method.OMITS_20_24,
            "The working ages of the dependency ratios leave out ages 20-24.",
            own_check=True,
        ),
    ),
    comparisons=_comparisons,
    published_totals=_totals,
    checks=check,
    recovered=(
        "Fitted: the 21 survival ratios and L0/l0, solved from the 22 printed counts of women in 1990, "
        "once for each reading of the first row. 1990 is therefore circular. The later years were not "
        "fitted, but the shifted reading was chosen after seeing them, so the one as described is the "
        "stricter test.",
        "Recovered: the split of the census groups, from the printed baseline; people per woman, from "
        "1980; and the share of girls, 0.487129, from the fertility table. Comparisons with those same "
        "figures are circular.",
    ),
    not_reproducible=(
        NotChecked(
            "The life table and the Leslie matrix", "Neither is in the text, so survival had to be fitted."
        ),
        NotChecked("The split of ages 35 and over, and the men", "The counts behind them are not printed."),
        NotChecked(
            "The logistic curve",
            "The thesis never fits one. Ours passes through its totals for 1990, 2020 and 2050, as an "
            "illustration.",
        ),
    ),
)
