"""The rows of a study's file as a labelled table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from audit.checks.printed.age_labels import in_sequence
from audit.tables.cells import Row
from audit.tables.columns import heading_key
from audit.tables.labels import age_of_cell, is_total, parse_period, parse_sex, parse_year
from audit.tables.rows import Rows
from audit.tables.table import AGE, PERIOD, SEX, TOTAL, YEAR, Table

BIRTH = "birth"
"""In a column of ages, the row for those not yet born at the start of a step."""


@dataclass(frozen=True)
class Pivot:
    """One column of figures. A blank cell has its row, and NaN for a figure."""

    table: Table
    rounding: Table
    """Of each figure, from its printed digits."""
    rows: dict[tuple[str, ...], Row]


def without_year(name: str) -> str:
    """`population` for `Population 2010`: a user's base year need not be the publication's."""
    return re.sub(r"_(1[89]|2[01])\d\d(?=_|$)", "", heading_key(name))


def dimension(heading: str) -> str:
    return AGE if re.fullmatch(r"age(_group|_from|_\d{4})?", heading) else heading


def find_column(rows: Rows, heading: str) -> int | None:
    """By its heading, or else by its heading with another year or none."""
    if rows.header.count(heading) == 1:
        return rows.header.index(heading)
    keys = [heading_key(own) for own in rows.header]
    for wanted, among in (
        (heading_key(heading), keys),
        (without_year(heading), list(map(without_year, keys))),
    ):
        if among.count(wanted) > 1:
            raise rows.error(f"two columns are headed '{wanted}'; remove one")
        if wanted in among:
            return among.index(wanted)
    return rows.find(dimension(heading))


def column(rows: Rows, heading: str) -> int:
    found = find_column(rows, heading)
    return rows.column(heading) if found is None else found


def labels_as_printed(rows: Rows, heading: str) -> list[str]:
    """One label for each row, in our spelling."""
    at, dim = column(rows, heading), dimension(heading)
    return [_label(rows, row, at, dim) for row in rows.rows]


def labels(rows: Rows, heading: str) -> list[str]:
    """As `labels_as_printed`, but where the rows are numbered, their order says which ages they hold."""
    found = labels_as_printed(rows, heading)
    first = age_of_cell(found[0]) if dimension(heading) == AGE and rows.find("row") is not None else None
    return in_sequence(found, first.first) if first else found


def pivot(rows: Rows, headings: Sequence[str], figures: str) -> Pivot:
    """The column `figures`, by the labels under `headings`."""
    at = column(rows, figures)
    if any(not row.cells[at] for row in rows.rows):
        places = [column(rows, heading) for heading in headings]
        kept = [row for row in rows.rows if row.cells[at] or all(row.cells[x] for x in places)]
        rows = replace(rows, rows=tuple(kept or rows.rows))
    keys = list(zip(*(labels(rows, heading) for heading in headings), strict=True))
    axes = {
        dimension(x): tuple(dict.fromkeys(own))
        for x, own in zip(headings, zip(*keys, strict=True), strict=True)
    }
    positions = [{label: index for index, label in enumerate(own)} for own in axes.values()]
    values, halves = np.full((2, *map(len, positions)), np.nan)
    seen: dict[tuple[str, ...], Row] = {}
    for key, row, figure in zip(keys, rows.rows, rows.figures([at])[0], strict=True):
        if seen.setdefault(key, row) is not row:
            raise rows.error(
                f"{', '.join(key)} is given twice, here and on {rows.page.place(seen[key].line)}", row
            )
        if figure is not None:
            index = tuple(own[label] for own, label in zip(positions, key, strict=True))
            values[index], halves[index] = figure.value, 0.5 * 10.0**-figure.decimals
    printed = halves[np.isfinite(halves)]
    table = Table(axes, values, rows.page.path.name, float(printed.min()) if printed.size else 0.0)
    return Pivot(table, Table(axes, halves), seen)


def _label(rows: Rows, row: Row, at: int, dim: str) -> str:
    text = row.cells[at]
    if dim in (AGE, SEX, YEAR, PERIOD) and (is_total(text) or (not text and any(map(is_total, row.cells)))):
        return TOTAL
    label: object
    if dim == AGE:
        label, kind = (
            age_of_cell(text) or (BIRTH if heading_key(text) == BIRTH else None),
            "an age group such as 5-9",
        )
    elif dim == SEX:
        label, kind = parse_sex(text), "male or female"
    elif dim.endswith(YEAR):
        label, kind = parse_year(text.replace(",", "")), "a year"
    elif dim == PERIOD:
        label, kind = parse_period(text), "a period such as 2011-2012"
    else:
        label, kind = heading_key(text), "a name"
    if not label:
        raise rows.error(f"'{text}' under '{rows.header[at]}' is not {kind}", row)
    return str(label)
