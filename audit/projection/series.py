"""People over time, from whatever holds a projection or estimates."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

import numpy as np

from audit.errors import InputError
from audit.mapping.apply import choose_mapping
from audit.mapping.folder import is_inputs_folder
from audit.projection.project import project
from audit.rates.populations import with_year
from audit.tables.align import sum_of_the_others
from audit.tables.cells import EXCEL_SUFFIXES, read_pages
from audit.tables.census import populations_of
from audit.tables.combine import covers_all_ages
from audit.tables.labels import parse_year
from audit.tables.publication import read_publication
from audit.tables.rows import Rows, read_rows
from audit.tables.table import AGE, AREA, SEX, SEXES, TOTAL, YEAR, Table
from audit.workbook.load import load_workbook

_LEVELS: tuple[tuple[str, ...], ...] = ((), (AREA,), (AGE,), (AREA, AGE))
_MONTHS = {
    1: r"(?<![a-z])jan(uary)?(?![a-z])|\d{4}-01-01|\b0?1/0?1/\d{4}",
    4: r"(?<![a-z])apr(il)?(?![a-z])|\d{4}-04-01|\b0?4/0?1/\d{4}",
    7: r"(?<![a-z])(july?|popestimate)(?![a-z])|\d{4}-07-01|\b0?7/0?1/\d{4}",
}
"""The usual reference days are the first of these months. The Census Bureau's POPESTIMATE is for July."""
_MONTH = r"(?:jan(?:uary)?|apr(?:il)?|july?)\b\.?"
_FIRST_OF_MONTH = re.compile(rf"(?i)\b(?:{_MONTH} 1(?:st)?\b|1(?:st)? {_MONTH})(?:,? (?P<year>\d{{4}}))?")


@dataclass(frozen=True, eq=False)
class Series:
    path: Path
    levels: Mapping[tuple[str, ...], Table]
    """Whichever are known of the whole, by area, by age and by both. The year is the last dimension."""
    dates: Mapping[str, date] = field(default_factory=dict)
    """The day of each year, where the file fixes it."""

    @property
    def name(self) -> str:
        return self.path.resolve().name

    @property
    def areas(self) -> tuple[str, ...]:
        return self.levels[AREA,].axes[AREA] if (AREA,) in self.levels else ()

    def days(self, month: int, day: int) -> dict[str, date]:
        """The day of each year, earliest first."""
        years = sorted({year for table in self.levels.values() for year in table.axes[YEAR]})
        return dict(self.dates) or {year: date(int(year), month, day) for year in years}


def read_series(path: Path, areas: Collection[str] = (), year: int | None = None) -> Series:
    """A table, a Census Bureau file, a report or its tables, a workbook, or the input or output of `project`.

    `areas` pick a state from a file of several. `year` is that of a table that does not give one.
    """
    if (path / "population.csv").is_file() and (path / "components.csv").is_file():
        return replace(read_series(path / "population.csv"), path=path)
    if is_inputs_folder(path):
        return Series(path, _levels(project(path).population, path))
    several_sheets = path.suffix.lower() in EXCEL_SUFFIXES and len(read_pages(path)) > 1
    if several_sheets and (table := _workbook_population(path)):
        return Series(path, _levels(table, path))
    if several_sheets or path.is_dir() or path.suffix.lower() == ".pdf":
        publication = read_publication(path)
        levels = {dims: table for dims in _LEVELS if (table := publication.population(*dims))}
        if not levels:
            raise InputError("no table here gives people by year", path)
        return Series(path, levels)
    rows = read_rows(path)
    people = populations_of(rows, areas)
    table = with_year(people.table, rows, year)
    if odd := [label for label in table.axes[YEAR] if not label.isdigit() and label not in people.dates]:
        raise InputError(f"'{odd[0]}' is not a year", path)
    return Series(path, _levels(table, path), people.dates or _stated_dates(table, rows))


def _stated_dates(table: Table, rows: Rows) -> dict[str, date]:
    """The day of each year, if every year has one: from its own label, or else from the text above."""
    above = [cell for row in rows.page.rows if row.line < rows.rows[0].line for cell in row.cells]
    # As in `Estimates as of July 1` or `1 April 2020`. A day without a year holds for every year.
    named = {day["year"]: _month(day[0]) for text in above for day in _FIRST_OF_MONTH.finditer(text)}
    headings = {str(parse_year(heading)): heading for heading in rows.header}
    labels, days = {**table.spellings.get(YEAR, {}), **headings}, {}
    for year in sorted(table.axes[YEAR]):
        if not (month := _month(labels.get(year, "")) or named.get(None) or named.get(year)):
            return {}
        days[year] = date(int(year), month, 1)
    return days


def _month(text: str) -> int | None:
    return next((month for month, pattern in _MONTHS.items() if re.search(pattern, text.casefold())), None)


def _workbook_population(path: Path) -> Table | None:
    """The stored populations of a workbook that a mapping fits."""
    mapped = choose_mapping(load_workbook(path))
    if mapped is None or not mapped.populations:
        return None
    years = sorted(mapped.populations)
    tables = [mapped.populations[year].table for year in years]
    axes = {**tables[0].axes, YEAR: tuple(map(str, years))}
    table = Table(axes, np.stack([own.values for own in tables], axis=-1), codes=mapped.mapping.areas.fips)
    return table.sum(*mapped.mapping.dimensions.keys() & axes.keys())


def _levels(table: Table, path: Path) -> dict[tuple[str, ...], Table]:
    if others := [dim for dim in table.dims if dim not in (AREA, SEX, AGE, YEAR)]:
        raise InputError(
            f"the figures are also by {', '.join(others)}; keep one set of them, or sum them first", path
        )
    if set(table.axes.get(SEX, SEXES)) not in (set(SEXES), {TOTAL}):
        raise InputError(f"both sexes are needed, and the file has {', '.join(table.axes[SEX])}", path)
    if AGE in table.axes and table.axes[AGE] != (TOTAL,) and not covers_all_ages(table.axes[AGE]):
        raise InputError("the age groups must run from 0 to an open group, with no gap or overlap", path)
    table = table.sum(*(dim for dim, labels in table.axes.items() if dim == SEX or labels == (TOTAL,)))
    if AREA in table.axes and (whole := sum_of_the_others(table)):
        table = table.reindex({AREA: [area for area in table.axes[AREA] if area != whole]})
    table = replace(table, source=table.source or path.name)
    return {
        dims: table.sum(*set(table.dims) - {*dims, YEAR}).reindex({dim: table.axes[dim] for dim in dims})
        for dims in _LEVELS
        if set(dims) <= set(table.dims)
    }
