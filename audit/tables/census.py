"""The US Census Bureau's county population estimates, as it distributes them.

Three layouts are read: dates across (`POPESTIMATE2005`), coded years and ages down (`YEAR`, `AGE` or
`AGEGRP`), and coded years down with ages across (`AGE1014_MALE`).
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from audit.tables.align import without_groupings
from audit.tables.areas import area_names
from audit.tables.columns import heading_key
from audit.tables.labels import AgeGroup, name_key
from audit.tables.numbers import parse_number
from audit.tables.read import table_of
from audit.tables.rows import Rows
from audit.tables.table import AGE, AREA, FEMALE, MALE, SEX, SEXES, TOTAL, YEAR, Table

POPULATION_HEADINGS = ("population", "pop", "base_population", "estimate", "projection", "people", "persons")

_OPEN_AGE = 85
_FIVE_YEARS = [*(AgeGroup(age, age + 4) for age in range(0, _OPEN_AGE, 5)), AgeGroup(_OPEN_AGE, None)]
_AGE_COLUMNS = {f"AGE{age.first}{age.last or 'PLUS'}": str(age) for age in _FIVE_YEARS}
_DATE_COLUMN = re.compile(r"(ESTIMATESBASE|CENSUS|POPESTIMATE)(\d{4})(POP)?")
_VINTAGE = re.compile(r"est(00|\d{4})(int)?", re.IGNORECASE)
_SEX_CODES = {0: TOTAL, 1: MALE, 2: FEMALE}
_SHARE_THAT_PICKS_A_STATE = 0.9


@dataclass(frozen=True, eq=False)
class Populations:
    """People by year and by any of area, sex and age, without totals."""

    table: Table
    dates: Mapping[str, date] = field(default_factory=dict)
    """The day of each year, where the file fixes it. `2020` is a July estimate, `April 2020` a count."""


def populations_of(rows: Rows, areas: Collection[str] = ()) -> Populations:
    """A Census Bureau county file, or any table of people.

    From a file of several states, the one state that holds `areas` is kept, if there is one.
    """
    if is_census_file(rows):
        return _census(_counties(rows, areas))
    if rows.find("level") is not None and {row.cells[rows.column("level")] for row in rows.rows} >= {AREA}:
        rows = replace(rows, rows=tuple(row for row in rows.rows if row.cells[rows.column("level")] == AREA))
        return Populations(
            table_of(rows, value=POPULATION_HEADINGS, dims=(AREA, SEX, AGE, YEAR), counts=True)
        )
    return Populations(
        without_groupings(table_of(rows, value=POPULATION_HEADINGS, counts=True).without_totals())
    )


def is_census_file(rows: Rows) -> bool:
    return {"STATE", "COUNTY", "CTYNAME"} <= {heading.upper() for heading in rows.header}


def _counties(rows: Rows, areas: Collection[str]) -> Rows:
    """Without the rows of whole states."""
    rows = replace(rows, header=tuple(heading_key(heading).upper() for heading in rows.header))
    state, name = rows.header.index("STATE"), rows.header.index("CTYNAME")
    kept = [row for row, county in zip(rows.rows, _codes(rows, "COUNTY"), strict=True) if county]
    if not kept:
        raise rows.error("the file has rows for states only, and counties are needed")
    wanted, held = {name_key(area) for area in areas}, dict[str, set[str]]()
    for row in kept:
        held.setdefault(row.cells[state], set()).add(name_key(row.cells[name]))
    enough = _SHARE_THAT_PICKS_A_STATE * len(wanted)
    fitting = [code for code, names in held.items() if len(names & wanted) >= enough]
    if len(fitting) == 1:
        kept = [row for row in kept if row.cells[state] == fitting[0]]
    return replace(rows, rows=tuple(kept))


def _census(rows: Rows) -> Populations:
    states, counties = _codes(rows, "STATE"), _codes(rows, "COUNTY")
    names = [row.cells[rows.header.index("CTYNAME")] for row in rows.rows]
    first: dict[tuple[int, int], str] = {}
    for row, state, county, name in zip(rows.rows, states, counties, names, strict=True):
        if name_key(above := first.setdefault((state, county), name)) != name_key(name):
            raise rows.error(f"county {county} is '{name}' here and '{above}' above; correct one", row)
    if len(set(states)) > 1:
        at = rows.header.index("STNAME" if "STNAME" in rows.header else "STATE")
        names = [f"{name}, {row.cells[at]}" for name, row in zip(names, rows.rows, strict=True)]
    short = area_names(names)
    down = {AREA: [short[name] for name in names]}
    if "SEX" in rows.header:
        down[SEX] = _decode(rows, "SEX", _SEX_CODES)
    if "AGEGRP" in rows.header:
        down[AGE] = _decode(rows, "AGEGRP", _age_group_codes(rows))
    elif "AGE" in rows.header:
        single_years = {age: str(age) for age in range(_OPEN_AGE)}
        down[AGE] = _decode(rows, "AGE", single_years | {_OPEN_AGE: f"{_OPEN_AGE}+", 999: TOTAL})
    if "YEAR" in rows.header:
        days = _year_codes(rows)
        down[YEAR] = _decode(
            rows, "YEAR", {code: _label(day) if day else TOTAL for code, day in days.items()}
        )
        across = _sex_and_age_columns(rows)
    else:
        days = _date_columns(rows)
        across = {at: {YEAR: _label(day)} for at, day in days.items() if day}
    if not across:
        raise rows.error("no column holds a population, such as POPESTIMATE2020, TOT_MALE or AGE04_MALE")
    codes = {a: f"{s:02}{c:03}" for a, s, c in zip(down[AREA], states, counties, strict=True)}
    table = replace(_table(rows, down, across), codes=codes).without_totals()
    known = {_label(day): day for day in sorted(filter(None, days.values()))}
    dates = {label: day for label, day in known.items() if label in table.axes[YEAR]}
    order = {dim: table.axes[dim] for dim in (AREA, SEX, AGE) if dim in table.axes}
    return Populations(table.reindex(order | {YEAR: tuple(dates)}), dates)


def _table(rows: Rows, down: Mapping[str, Sequence[str]], across: Mapping[int, Mapping[str, str]]) -> Table:
    sideways = {dim: [own[dim] for own in across.values()] for dim in next(iter(across.values()))}
    axes, index = {}, []
    for dim, labels in {**down, **sideways}.items():
        axes[dim] = tuple(dict.fromkeys(labels))
        position = {label: at for at, label in enumerate(axes[dim])}
        own = np.array([position[label] for label in labels])
        index.append(own if dim in down else own[:, None])
    seen: dict[tuple[str, ...], int] = {}
    for row, key in zip(rows.rows, zip(*down.values(), strict=True), strict=True):
        if seen.setdefault(key, row.line) != row.line and TOTAL not in key:
            raise rows.error(f"{', '.join(key)} is also on {rows.page.place(seen[key])}", row)
    values = np.full([len(labels) for labels in axes.values()], np.nan)
    values[tuple(index)] = [rows.numbers(at, missing=("X",), counts=True) for at in across]
    return Table(axes, values, source=rows.page.path.name, rounding=0.5)


def _codes(rows: Rows, heading: str) -> list[int]:
    column = rows.header.index(heading)
    texts = [row.cells[column] for row in rows.rows]
    codes = {}
    for text in dict.fromkeys(texts):
        code = parse_number(text.replace(",", "."))
        if code is None or code < 0 or code % 1:
            cause = f"'{text}' under '{heading}' is not one of the Bureau's codes"
            raise rows.error(cause, rows.rows[texts.index(text)])
        codes[text] = int(code)
    return [codes[text] for text in texts]


def _decode(rows: Rows, heading: str, meanings: Mapping[int, str]) -> list[str]:
    codes = _codes(rows, heading)
    for row, code in zip(rows.rows, codes, strict=True):
        if code not in meanings:
            raise rows.error(f"{code} under '{heading}' is not a code that this kind of file uses", row)
    return [meanings[code] for code in codes]


def _age_group_codes(rows: Rows) -> dict[int, str]:
    """Where 99 stands for all ages, 0 is the infants; elsewhere 0 is all ages."""
    codes = dict(enumerate([TOTAL, *map(str, _FIVE_YEARS)]))
    return codes | {0: "0", 1: "1-4", 99: TOTAL} if 99 in _codes(rows, "AGEGRP") else codes


def _year_codes(rows: Rows) -> dict[int, date | None]:
    """The day of each code. It depends on the vintage, which only the file's name gives."""
    named = _VINTAGE.search(rows.page.path.name)
    if named:
        vintage = 2010 if named[1] == "00" else int(named[1])
    elif "AGE" in rows.header and max(_codes(rows, "YEAR")) < 12:
        vintage = 2029  # Counties have had single years of age only since the 2020 census.
    else:
        raise rows.error(
            "what the codes under 'YEAR' mean depends on the vintage; keep the Census Bureau's name for "
            "the file, such as cc-est2023-alldata-38.csv"
        )
    base = (vintage - 1) // 10 * 10
    days: list[date | None] = [date(base, 4, 1), *(date(year, 7, 1) for year in range(base, vintage + 1))]
    if named and named[2]:
        days.insert(-1, date(vintage, 4, 1))
    elif base < 2020:
        days.insert(0, None)  # The census count comes before the revised base of the same day.
        if max(_codes(rows, "YEAR")) > len(days) and vintage == base + 10:
            days.insert(-1, date(vintage, 4, 1))
    return dict(enumerate(days, 1))


def _date_columns(rows: Rows) -> dict[int, date | None]:
    """Of two columns for one day, the later: the revised base follows the census count."""
    found = ((at, _DATE_COLUMN.fullmatch(heading)) for at, heading in enumerate(rows.header))
    columns = {date(int(m[2]), 7 if m[1] == "POPESTIMATE" else 4, 1): at for at, m in found if m}
    return {at: day for day, at in columns.items()}


def _sex_and_age_columns(rows: Rows) -> dict[int, dict[str, str]]:
    by_age = {
        f"{name}_{suffix}": {SEX: sex, AGE: age}
        for sex, suffix in zip(SEXES, ("MALE", "FEM"), strict=True)
        for name, age in _AGE_COLUMNS.items()
    }
    for layout in ({"TOT_MALE": {SEX: MALE}, "TOT_FEMALE": {SEX: FEMALE}}, by_age):
        if layout.keys() <= set(rows.header):
            return {rows.header.index(heading): labels for heading, labels in layout.items()}
    return {
        rows.header.index(heading): {} for heading in ("TOT_POP", "POPESTIMATE") if heading in rows.header
    }


def _label(day: date) -> str:
    return str(day.year) if day.month == 7 else f"April {day.year}"
