"""The publication: its tables, its slips, and how far it can be reproduced."""

from pathlib import Path

from audit.results.findings import NotChecked
from audit.studies.jensen import method
from audit.studies.jensen.checks import BOTH_SEXES_FILE, LIFE_FILE, PROJECTION_FILE, check
from audit.studies.jensen.inputs import Inputs, read
from audit.studies.printed import Printed
from audit.studies.study import Comparison, Slip, Study, same_columns
from audit.tables.table import AGE, PERIOD, SEX, TOTAL, YEAR

_FROM_RECOVERED = "Rests on the recovered deaths"
_INFERRED = "Rests on the recovered deaths and the inferred migration rate"


def _comparisons(inputs: Inputs, printed: Printed) -> list[Comparison]:
    life = (LIFE_FILE, (SEX, "age"))
    return [
        Comparison(
            "Tables 2 and 3, death rates",
            *life,
            same_columns("Mx"),
            method.LIFE_TABLES,
            standing="Circular: the deaths were recovered from these rates",
        ),
        Comparison(
            "Tables 2 and 3",
            *life,
            same_columns("qx", "px", "lx", "dx", "Lx", "Tx", "ex"),
            method.LIFE_TABLES,
            {"Tx": 1},
            standing=_FROM_RECOVERED,
        ),
        Comparison(
            "Table 4",
            "table4_fertility",
            ["age"],
            same_columns("asfr_per_1000", "rate_1yr", "rate_5yr", "births_5yr"),
            method.FERTILITY,
        ),
        Comparison(
            "Table 5",
            "table5_migration",
            [PERIOD],
            same_columns("net_migrants", "denominator", "net_rate"),
            method.TAX_RETURNS,
        ),
        Comparison(
            "Table 6",
            BOTH_SEXES_FILE,
            (YEAR, "age"),
            same_columns("population"),
            method.BOTH_SEXES,
            1,
            3,
            only={YEAR: inputs.years},
            ages={"1-4": "0-4"},
            standing=_INFERRED,
        ),
        Comparison(
            "Tables 7 and 8",
            PROJECTION_FILE,
            (SEX, YEAR, "age"),
            same_columns("aged", "survivors", "with_migrants"),
            method.PROJECTION,
            1,
            3,
            standing=_INFERRED,
        ),
    ]


def _totals(printed: Printed) -> dict[str, float]:
    totals = printed.table(BOTH_SEXES_FILE, (YEAR, "age"), "population").select(**{AGE: TOTAL})
    return dict(zip(totals.axes[YEAR], totals.values.tolist(), strict=True))


STUDY = Study(
    name="jensen-2015",
    title="North Dakota to 2020 (Jensen, 2015)",
    citation="J. L. Jensen (2015), Population Dynamics: A Case Study of the North Dakota Oil Boom, master's "
    "thesis, University of North Dakota.",
    methods="Abridged life table, age-specific fertility, migration from tax returns and as a residual, "
    "projection.",
    data=Path(__file__).parent / "data",
    read=read,
    compute=method.compute,
    slips=(
        Slip(
            method.MALE_RATES_SHIFTED, "Men's survival to 2015 is taken from the row before.", own_check=True
        ),
        Slip(
            method.BIRTHS_REPEATED,
            "The births of the first step are used again in the second.",
            own_check=True,
        ),
        Slip(
            method.SURVIVAL_FROM_PX,
            "Each cohort survives at p of the age group that it enters, not at the ratio of person-years, "
            "so it has the mortality of people about two and a half years older.",
            "warning",
        ),
    ),
    comparisons=_comparisons,
    published_totals=_totals,
    checks=check,
    recovered=(
        "Recovered: three years' deaths, as three times the printed death rate times the population, since "
        "the printed deaths are rounded means. The comparison of death rates is therefore circular. The "
        "other columns test the life table's arithmetic, and not the deaths.",
        "Inferred from the printed projection: the migration rate (five times 9,873 net migrants over "
        "539,483 non-migrants), its spread over ages, and the survival of ages 0-4 and 90+. The thesis "
        "states none of them, so agreement shows that these rules fit, and not that they were the author's.",
    ),
    not_reproducible=(
        NotChecked(
            "Table 6 for 2000, and the appendix's shares",
            "They are census figures, not results of the method.",
        ),
        NotChecked(
            "Forward and reverse migration",
            "The thesis prints neither its results nor the 2000 counts by sex. Ours are for both sexes "
            "together.",
        ),
    ),
)
