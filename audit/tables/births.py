"""Births and women by area and the mother's age, and tables of fertility rates."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from audit.tables.align import age_groups, require_figures, require_within, without_groupings
from audit.tables.kinds import kinds_in
from audit.tables.labels import AgeGroup, parse_age
from audit.tables.read import table_of
from audit.tables.rows import SUPPRESSED, Rows
from audit.tables.table import AGE, AREA, PERIOD, TOTAL, VALUE, YEAR, Table

_WOMEN = ("women", "females", "female_population", "female_pop", "population", "pop")
_UNKNOWN_AGE = re.compile(r"(?i)unknown|not stated|unk\.?|n/?s")
_MOTHERS_AGE = re.compile(
    r"(?i)(mother'?s?|maternal)[ _]age([ _]group)?|age([ _]group)?[ _]of[ _]mother( \d+)?"
)
_BELOW = re.compile(r"(?:<|\u2264|<=) ?\d+")
_MOST_CHILDREN = 9


@dataclass(frozen=True, eq=False)
class Births:
    """Tables by area and age, and by year or period where the file has them. NaN births are suppressed."""

    births: Table
    women: Table | None


def births_of(rows: Rows) -> Births:
    """A table with a column of births, or with ages or years across. The state's row is kept, as `total`."""
    rows = _with_ages(rows)
    withheld = {*SUPPRESSED, *(cell for row in rows.rows for cell in row.cells if _BELOW.fullmatch(cell))}
    heading = kinds_in(rows).get("births", VALUE)
    births = without_groupings(table_of(rows, value=(heading, "births"), missing=withheld, counts=True))
    women = None
    if rows.find(*_WOMEN) is not None and rows.find(heading, "births") is not None:
        women = without_groupings(table_of(rows, value=_WOMEN, missing=withheld, counts=True))
    if not {AREA, AGE} <= set(births.dims) <= {AREA, AGE, YEAR, PERIOD}:
        raise rows.error(
            f"births must be by county and age group, and may be by year; "
            f"these are by {', '.join(births.dims)}"
        )
    return Births(_tidy(births, rows, "count of births"), women and _tidy(women, rows, "count of women"))


def annual_rates_of(rows: Rows) -> Table:
    """Births per woman and year, by age: from rates, rates per 1,000, or births and women."""
    rows = _with_ages(rows)
    kinds = kinds_in(rows)
    if "births" in kinds and rows.find(*_WOMEN) is not None:
        born, women = (table_of(rows, value=v, dims=(AGE,), counts=True) for v in (kinds["births"], _WOMEN))
        rates = replace(born, values=born.values / np.where(women.values > 0, women.values, np.nan))
    else:
        rates = table_of(rows, value=(kinds.get("fertility", VALUE), "rate"), dims=(AGE,))
    if rates.dims != (AGE,):
        raise rows.error("the rates must be by the mother's age, under the heading 'age_group'")
    rates = require_figures(_tidy(rates, rows, "fertility rate"), "fertility rate", rows.page.path)
    if rates.values.max() > 2:
        rates = replace(rates, values=rates.values / 1000)
    widths = [len(years_of(label)) for label in rates.axes[AGE]]
    if (children := float(rates.values @ widths)) > _MOST_CHILDREN:
        raise rows.error(f"these rates give {children:.1f} children per woman; give the rates of one year")
    return replace(rates, rounding=0.0)


def years_of(age: str) -> range:
    """The single years of a closed age group."""
    group = parse_age(age) or AgeGroup(0, -1)
    return range(group.first, (group.first if group.last is None else group.last) + 1)


def _with_ages(rows: Rows) -> Rows:
    header = tuple(AGE if _MOTHERS_AGE.fullmatch(heading) else heading for heading in rows.header)
    return replace(rows, header=header)


def _tidy(table: Table, rows: Rows, what: str) -> Table:
    """In order of age, with `Under 15` as 10-14 and `45 and over` as 45-49, as vital statistics have it."""
    labels = [age for age in table.axes[AGE] if age != TOTAL and not _UNKNOWN_AGE.fullmatch(age)]
    axes: Mapping[str, list[str]] = {
        dim: [str(group) for group in age_groups(labels, rows.page.path)]
        if dim == AGE
        else [label for label in table.axes[dim] if label != TOTAL or dim == AREA]
        for dim in (AREA, AGE, YEAR, PERIOD)
        if dim in table.axes
    }
    closed = {}
    for group in age_groups(axes[AGE]):
        if group.last is None:
            closed[str(group)] = str(AgeGroup(group.first, max(group.first + 4, 49)))
        elif group.first == 0 and group.last >= 14:
            closed[str(group)] = str(AgeGroup(10, group.last))
    return require_within(table.reindex(axes), what, 0, np.inf, rows.page.path).relabel(AGE, closed)
