"""The publication: its tables, its slips, and how far it can be reproduced."""

from itertools import pairwise
from pathlib import Path

from audit.demography.control_total import control_totals
from audit.demography.workforce import entrants_by_route, per_10000
from audit.results.findings import NotChecked
from audit.studies.physicians import method
from audit.studies.physicians.checks import FIRST_STEP, TABLE_1, check
from audit.studies.physicians.inputs import BASELINE, Inputs, read
from audit.studies.printed import Printed
from audit.studies.study import Comparison, Slip, Study, same_columns, tabulate
from audit.tables.table import AGE, FEMALE, SEX, YEAR

_QUOTED_YEARS = ("2010", "2015", "2040")
_WOMEN = FIRST_STEP | {SEX: FEMALE}
_ENTRANTS = "Circular in the number of entrants, which is the sum of table B3's cells"


def _comparisons(inputs: Inputs, printed: Printed) -> list[Comparison]:
    older = dict(pairwise(inputs.working_ages))
    people = control_totals(
        printed.value("population_2010"), list(inputs.growth.values()), len(inputs.years) - 1
    )
    counts = [printed.value(f"physicians_{year}") if year in _QUOTED_YEARS else 0 for year in inputs.years]
    rates = tabulate(
        {"population_variant": list(inputs.growth), YEAR: inputs.years},
        rates={"rate": per_10000(counts, people)},
    )
    by_route = entrants_by_route(inputs.places, inputs.retention, inputs.entry_ages)
    routes = tabulate({AGE: inputs.working_ages}, rates=dict(zip(inputs.routes, by_route, strict=True)))
    supply = {
        "projected_usmg": "domestic",
        "projected_img": "international",
        "projected_physicians": "physicians",
    }
    return [
        Comparison(
            "Table A1", "a1_survival", ["age_2015"], {"survived": "survivors"}, method.POPULATION, at=_WOMEN
        ),
        Comparison(
            "Table A2",
            "a2_births",
            ["age_2010"],
            {"average_women": "mean_women", "births": "births"},
            method.BIRTHS,
            {"births": 1.5},
            2.5,
            at=FIRST_STEP,
        ),
        Comparison(
            "Table A3",
            "a3_infants",
            [SEX],
            same_columns("births", "survivors"),
            method.INFANTS,
            1.5,
            at=FIRST_STEP,
        ),
        Comparison(
            "Table A4",
            "a4_shares",
            ["age"],
            {"raw_population": "with_births", "share_pct": "share_pct"},
            method.POPULATION,
            {"with_births": 1},
            1.5,
            at=_WOMEN,
        ),
        Comparison(
            "Table A5",
            "a5_projection",
            ["age"],
            {"share_pct": "share_pct", "population_2015": "population"},
            method.POPULATION,
            {"population": 1.5},
            at=_WOMEN,
            standing="The growth rate was taken from the printed 2040 total",
        ),
        Comparison(
            "Table B1",
            "b1_survival",
            ["age_2015"],
            {"survived": "survivors"},
            method.WORKFORCE,
            at=FIRST_STEP,
        ),
        Comparison(
            "Table B2",
            "b2_migration",
            ["age_2010"],
            {"survived": "survivors", "change": "migration", "after_migration": "after_migration"},
            method.WORKFORCE,
            at=FIRST_STEP,
            ages=older,
        ),
        Comparison(
            "Table B3, entrants",
            "b3_usmg",
            ["age"],
            same_columns(*inputs.routes),
            lambda _: routes,
            standing=_ENTRANTS,
        ),
        Comparison(
            "Table B3",
            "b3_usmg",
            ["age"],
            {"after_migration": "after_migration", "projected_usmg": "domestic"},
            method.WORKFORCE,
            0.6,
            at=FIRST_STEP,
            standing=_ENTRANTS,
        ),
        Comparison(
            "Table B4",
            "b4_img",
            ["age"],
            {"projected_img": "international"},
            method.WORKFORCE,
            0.6,
            at=FIRST_STEP,
            standing=_ENTRANTS,
        ),
        Comparison(
            "Table B5",
            "b5_physicians",
            ["age"],
            supply,
            method.WORKFORCE,
            0.6,
            at=FIRST_STEP,
            standing=_ENTRANTS,
        ),
        Comparison(
            "Table 1, from the summary's counts of physicians",
            *TABLE_1,
            {"physicians_per_10000": "rate"},
            lambda _: rates,
            only={YEAR: _QUOTED_YEARS},
            at={"scenario": BASELINE},
            standing="Uses the quoted counts, and growth rates taken from 2040",
        ),
    ]


def _totals(printed: Printed) -> dict[str, float]:
    return {year: printed.value(f"population_{year}") for year in _QUOTED_YEARS}


STUDY = Study(
    name="physicians-2012",
    title="North Dakota's physicians, 2010-2040 (Peterson, Klug and Hart, 2012)",
    citation="M.-L. Peterson, M. G. Klug and G. Hart (2012), Projection of North Dakota Physicians "
    "2010-2040, Center for Rural Health, University of North Dakota.",
    methods="Projection to control totals with variants, workforce supply, scenarios, rates per 10,000.",
    data=Path(__file__).parent / "data",
    read=read,
    compute=method.compute,
    slips=(
        Slip(
            method.MIGRATION_ON_ALL_SURVIVORS,
            "Table B2 applies each age's migration rate to the survivors of all ages, where its equation "
            "applies it to that age's own. The rates may have been estimated on either base.",
            "warning",
        ),
    ),
    comparisons=_comparisons,
    published_totals=_totals,
    checks=check,
    recovered=(
        "Recovered: the three growth rates, from the printed 2040 populations, since the text rounds one "
        "to 0.26% and omits the others. The 2040 totals are therefore circular.",
        "Recovered: the 121 entrants of each step, from the cells of table B3, since places and retention "
        "are not printed. Tables B3 to B5, and the 1,508 physicians of 2015, are circular in that number.",
    ),
    not_reproducible=(
        NotChecked(
            "Physicians after 2015, and the scenarios",
            "Repeating the printed step does not give table 1, and the later inputs are not printed.",
        ),
        NotChecked("Men by age, trends by age group, and the oil patch", "Their inputs are not printed."),
        NotChecked("The low and high variants as a 95% interval", "Its calculation is not printed."),
    ),
)
