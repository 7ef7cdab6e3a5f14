"""Survival ratios from life tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from audit.demography.life_table import LifeTable, from_columns, from_death_rates, survival_ratios
from audit.demography.valid import ratio
from audit.errors import InputError
from audit.files import StrPath, as_paths
from audit.rates.rebuilt import Rebuilt
from audit.tables.align import even_age_groups
from audit.tables.cells import read_pages
from audit.tables.kinds import table_files
from audit.tables.life_tables import PrintedLifeTable, life_tables_in
from audit.tables.table import AGE, SEX, SEXES, Table
from audit.words import listing

Oldest = Literal["separate", "pooled"]

_FEW_LEFT_AT = 100
"""An open group this old is so small that it can be given the death rate of the row before it."""


@dataclass(frozen=True, eq=False)
class LifeTables:
    by_sex: Mapping[str, LifeTable]
    files: Mapping[str, Path]
    exact_person_years: bool
    """Whether both tables print their person-years, which otherwise have to be estimated."""

    @property
    def source(self) -> str:
        return listing(list(dict.fromkeys(path.name for path in self.files.values())))

    def reach(self, age: int) -> bool:
        """Whether both tables have a row that starts at `age`."""
        return all(age in table.ages for table in self.by_sex.values())


def survival_rates(
    life_tables: StrPath | Sequence[StrPath] = (),
    *,
    male: StrPath | None = None,
    female: StrPath | None = None,
    step_years: int = 5,
    open_age: int = 85,
    oldest: Oldest | None = None,
) -> Rebuilt:
    """Survival ratios by sex and by the age group at the start of a step.

    `life_tables` are files or folders whose titles, sheets or names tell the sexes apart; `male` and `female`
    are for files that do not. `oldest="pooled"` gives the last two groups one ratio, such as T(85)/T(80).
    """
    given = as_paths(life_tables)
    printed = [table for file in table_files(given) for table in _printed(file, required=file in given)]
    by_sex = {sex: [table for table in printed if table.sex == sex] for sex in SEXES}
    for sex, file in zip(SEXES, (male, female), strict=True):
        if file is not None:
            own = _printed(Path(file), required=True)
            by_sex[sex] = [table for table in own if table.sex == sex] or own
    named = given[0] if len(given) == 1 else None
    return ratios_from(choose_life_tables(by_sex, named), step_years, open_age, oldest)


def choose_life_tables(by_sex: Mapping[str, Sequence[PrintedLifeTable]], file: StrPath | None) -> LifeTables:
    """The one table of each sex."""
    for sex, tables in by_sex.items():
        if not tables:
            raise InputError(
                f"there is no life table for {sex}s; one is needed for each sex, with the sex in its title, "
                "in a column, or in the name of its sheet or file",
                file,
            )
        if len(tables) > 1:
            names = listing([table.source.page.sheet or table.source.page.path.name for table in tables])
            raise InputError(f"there are {len(tables)} life tables for {sex}s ({names}); keep one", file)
    return LifeTables(
        {sex: _life_table(tables[0]) for sex, tables in by_sex.items()},
        {sex: tables[0].source.page.path for sex, tables in by_sex.items()},
        all(tables[0].columns.keys() & {"Lx", "Tx"} for tables in by_sex.values()),
    )


def ratios_from(tables: LifeTables, step_years: int, open_age: int, oldest: Oldest | None = None) -> Rebuilt:
    if oldest is None:
        oldest = "separate" if tables.reach(open_age + step_years) else "pooled"
    ratios = []
    for sex in SEXES:
        try:
            ratios.append(survival_ratios(tables.by_sex[sex], step_years, open_age, oldest))
        except InputError as error:
            raise InputError(error.cause, tables.files[sex]) from None
    ages = even_age_groups(step_years, open_age)
    last = f"{ages[-2]} and {ages[-1]} share the ratio T({open_age})/T({open_age - step_years})"
    if oldest == "separate":
        last = f"{ages[-1]} has the ratio T({open_age + step_years})/T({open_age})"
    notes = [
        f"Survival ratios are L(x+{step_years})/L(x) of {tables.source}, by the age at the start; {last}.",
        f"Of a period's births, {ratios[0].births:.5f} of boys and {ratios[1].births:.5f} of girls live "
        "to its end. The SDC method gives them the ratio of the first age group instead.",
    ]
    if not tables.exact_person_years:
        notes.append(
            "Person-years were not given; they are estimated, with deaths spread evenly after age 1."
        )
    values = np.stack([each.by_age for each in ratios])
    return Rebuilt(Table({SEX: SEXES, AGE: ages}, values, tables.source), tuple(notes))


def printed_life_tables(files: Iterable[Path]) -> list[PrintedLifeTable]:
    return [table for file in files for page in read_pages(file) for table in life_tables_in(page)]


def _printed(file: Path, required: bool) -> list[PrintedLifeTable]:
    tables = printed_life_tables([file])
    if required and not tables:
        raise InputError("this is not a life table: no column of figures is headed qx, lx or mx", file)
    return tables


def _life_table(printed: PrintedLifeTable) -> LifeTable:
    columns = dict(printed.columns)
    if not printed.ends_open and "Tx" not in columns:
        raise printed.source.error(
            f"the life table stops at age {printed.ages[-1]} with people still alive; it must end in an open "
            "age group, written as 85+ or 100 and over"
        )
    if "Lx" in columns and "Tx" in columns:
        columns["Lx"] = [*columns["Lx"][:-1], columns["Tx"][-1]]
    try:
        if "mx" in columns and not columns.keys() & {"Lx", "Tx", "ex"}:
            return from_death_rates(printed.ages, columns["mx"])
        qx, lx, years, remaining, expected = (columns.get(name) for name in ("qx", "lx", "Lx", "Tx", "ex"))
        if not (years or remaining or expected) and printed.ages[-1] >= _FEW_LEFT_AT:
            last_death_rate = from_columns(printed.ages, qx=qx, lx=lx, ex=[0.0]).mx[-2]
            expected = [float(ratio(1, last_death_rate))]
        return from_columns(printed.ages, qx=qx, lx=lx, Lx=years, Tx=remaining, ex=expected)
    except InputError as error:
        raise printed.source.error(error.cause) from None
