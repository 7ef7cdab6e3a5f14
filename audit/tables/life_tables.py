"""The columns of life tables, by single years or abridged, in the CDC's layout or as a plain table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import isnan

from audit.tables.cells import Page, Row
from audit.tables.columns import dimension_of
from audit.tables.labels import MONTHS, AgeGroup, age_of_cell, is_total, parse_sex
from audit.tables.numbers import is_number
from audit.tables.rows import Rows
from audit.tables.table import AGE, SEX, TOTAL
from audit.words import count

_SYMBOL = re.compile(r"[n15]?[ _]?([qltem])[ _]?\(?x(?:,n)?\)?", re.IGNORECASE)
_WORDS = {
    "qx": "probability of dying|death probability",
    "lx": "number surviving|survivors|number of lives",
    "Tx": "total number of person|lived above",
    "Lx": "person.?years",
    "ex": "expectation of life|life expectancy",
    "mx": "death rate",
}


@dataclass(frozen=True)
class PrintedLifeTable:
    source: Rows
    sex: str | None
    """`male`, `female`, `total`, or None where nothing says."""
    ages: list[int]
    """The first age of each row."""
    columns: dict[str, list[float]]
    """Those of qx, lx, Lx, Tx, ex and mx that it has."""
    ends_open: bool


def life_tables_in(page: Page) -> list[PrintedLifeTable]:
    """Each life table on a page: none, one, or one for each sex, side by side in a column or stacked."""
    tables = []
    for titles, rows in _blocks(page):
        columns = {} if re.search("(?i)standard error", " ".join(titles)) else _columns(rows)
        if not columns.keys() & {"qx", "lx", "mx"}:
            continue
        sex_column = rows.find(SEX)
        parts: dict[str | None, list[Row]] = {}
        named = next(filter(None, map(_sex_named, [*reversed(titles), page.sheet, page.path.stem])), None)
        for row in rows.rows:
            sex = named if sex_column is None else _sex_named(row.cells[sex_column])
            if sex_column is not None and sex is None:
                raise rows.error(f"'{row.cells[sex_column]}' is not a sex; write male or female", row)
            parts.setdefault(sex, []).append(row)
        tables += [_read(replace(rows, rows=tuple(part)), sex, columns) for sex, part in parts.items()]
    return tables


def _blocks(page: Page) -> Iterator[tuple[list[str], Rows]]:
    """Runs of rows of figures, each with the lines of one cell and the headings above it."""
    titles: list[str] = []
    header: list[str] = []
    body: list[Row] = []
    for row in (*page.rows, Row(0, ("",))):
        if header and any(map(is_number, row.cells[1:])):
            body.append(Row(row.line, (*row.cells, *[""] * len(header))[: len(header)]))
            if len(row.cells) > len(header):
                cause = f"there are {len(row.cells)} cells under {len(header)} headings"
                raise Rows(page, (), ()).error(cause, row)
            continue
        filled = [cell for cell in row.cells if cell]
        if body:
            yield titles, Rows(page, tuple(header), tuple(body))
            titles, body = [], []
        if len(filled) == 1:
            titles += filled
        elif filled:
            # The CDC prints symbols under long headings, and others print units under symbols.
            above = [*header, *[""] * len(row.cells)]
            header = [
                cell if _telling(cell) or not _telling(upper) else upper
                for cell, upper in zip(row.cells, above, strict=False)
            ]


def _telling(heading: str) -> bool:
    return bool(
        _SYMBOL.fullmatch(heading)
        or dimension_of(heading)
        or re.search("|".join(_WORDS.values()), heading.casefold())
    )


def _columns(rows: Rows) -> dict[str, int]:
    columns: dict[str, int] = {}
    symbols = [re.sub(r".* (?=\w\(x)", "", heading) for heading in rows.header]
    letters = [match[1] if (match := _SYMBOL.fullmatch(symbol)) else None for symbol in symbols]
    for at, (heading, letter) in enumerate(zip(rows.header, letters, strict=True)):
        name = next((name for name, words in _WORDS.items() if re.search(words, heading.casefold())), None)
        if letter in ("l", "L") and not {"l", "L"} <= set(letters):
            # Letter case cannot tell them apart here. Survivors come first, and start at a round radix.
            radix = re.fullmatch(r"1[0,. ']*", rows.rows[0].cells[at])
            name = "lx" if "lx" not in columns and (radix or heading == "lx") else "Lx"
        elif letter:
            name = {"l": "lx", "L": "Lx", "t": "Tx", "T": "Tx"}.get(letter, f"{letter.lower()}x")
        if name in columns:
            raise rows.error(f"two columns give {name}; put each sex's life table in rows of its own")
        if name:
            columns[name] = at
    return columns


def _read(rows: Rows, sex: str | None, columns: dict[str, int]) -> PrintedLifeTable:
    others = [at for at, cell in enumerate(rows.rows[0].cells) if at not in columns.values() and _age(cell)]
    at = rows.find(AGE) if rows.find(AGE) is not None else next(iter(others), None)
    if at is None:
        raise rows.error("no column gives the ages; head it 'age'")
    groups: list[AgeGroup] = []
    gaps = set()
    for row in rows.rows:
        age = _age(row.cells[at])
        if age is None:
            raise rows.error(f"'{row.cells[at]}' is not an age; write it as 5-6, 5-9 or 5", row)
        if groups and age.first <= groups[-1].first:
            raise rows.error(f"age '{row.cells[at]}' is out of order; give one life table for each sex", row)
        if groups and (before := groups[-1]).last != before.first:
            # Labels either share their ends (5-10, 10-15) or do not (5-9, 10-14), all the way down.
            gaps.add(age.first - (before.last or 0))
            if gaps not in ({0}, {1}):
                raise rows.error(f"a row is missing between ages {before} and {age}", row)
        groups.append(age)
    figures = {
        name: rows.numbers(column, counts=name in ("lx", "Lx", "Tx")) for name, column in columns.items()
    }
    complete = {name: values for name, values in figures.items() if not any(map(isnan, values))}
    for name in figures.keys() & {"lx", "Lx"} - complete.keys():
        blank = next(row for row, value in zip(rows.rows, figures[name], strict=True) if isnan(value))
        raise rows.error(f"the cell under '{rows.header[columns[name]]}' is empty", blank)
    if complete.keys() >= {"lx", "Lx"}:
        _require_person_years_in_bounds(rows, groups, complete["lx"], complete["Lx"])
    last = groups[-1]
    ends_open = last.last is None or complete.get("qx", [0.0])[-1] == 1 or last.first >= 100
    return PrintedLifeTable(rows, sex, [group.first for group in groups], complete, ends_open)


def _require_person_years_in_bounds(
    rows: Rows, ages: list[AgeGroup], alive: list[float], years: list[float]
) -> None:
    """A row's years lie between those of its last survivors and those of its first, within rounding."""
    for at, row in enumerate(rows.rows[:-1]):
        width, rounding = ages[at + 1].first - ages[at].first, 1e-4 * alive[0]
        if not alive[at + 1] - rounding <= years[at] / width <= alive[at] + rounding:
            cause = f"Lx of {years[at]:,g} does not fit {count(width, 'year')} with lx of {alive[at]:,g}"
            raise rows.error(f"{cause}; a figure is wrong, or a row is missing", row)


def _age(text: str) -> AgeGroup | None:
    """Also `0?1`, whose dash an export lost, and `2-Jan` or `2024-01-02`, which Excel made of `1-2`."""
    pair: Sequence[int] = ()
    if iso := re.fullmatch(r"\d{4}-(\d\d)-(\d\d)", text):
        pair = int(iso[1]), int(iso[2])
    elif named := re.fullmatch(r"(\d\d?)[-. ]+([a-z]{3})|([a-z]{3})[-. ]+(\d\d?)", text.casefold()):
        month = MONTHS.get(named[2] or named[3])
        pair = (int(named[1] or named[4]), month) if month else ()
    age = age_of_cell(re.sub("[?\ufffd]+", "-", text))
    return age or (AgeGroup(min(pair), max(pair)) if pair else None)


def _sex_named(text: str) -> str | None:
    words = re.findall(r"[^\W\d_]+", text)
    sexes = {sex for word in words if (sex := parse_sex(word)) and (len(word) > 1 or word == words[-1])}
    if len(sexes) == 1:
        return sexes.pop()
    return TOTAL if is_total(text) or re.search("(?i)total population|both sexes", text) else None
