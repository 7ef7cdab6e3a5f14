"""Which columns of a file hold labels, and which hold figures."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from audit.tables.columns import (
    FIPS,
    dimension_of,
    heading_key,
    holds_notes,
    is_derived,
    labels_in,
    names_a_measure,
    names_ages,
)
from audit.tables.labels import age_of_cell, is_total, parse_period, parse_sex, parse_year
from audit.tables.numbers import is_number
from audit.tables.rows import Rows
from audit.tables.table import AGE, AREA, PERIOD, SEX, TOTAL, VALUE, YEAR
from audit.words import listing


@dataclass(frozen=True)
class Layout:
    labels: dict[str, int]
    """The column of each dimension that runs down the rows."""
    figures: dict[int, dict[str, str]]
    """Each column of figures, with the labels that its heading gives them."""
    codes: int | None = None
    """A column of FIPS codes beside the names of the areas."""


def find_layout(rows: Rows, value: Sequence[str], dims: Collection[str] | None) -> Layout:
    free = [at for at in range(len(rows.header)) if not _is_aside(rows, at)]
    unnamed = [at for at in free if not dimension_of(rows.header[at])]
    figures = _figure_columns(rows, unnamed, value)
    wide = any(figures.values())
    labels: dict[str, int] = {}
    for at in sorted((at for at in free if at not in figures), key=lambda at: at in unnamed):
        heading = rows.header[at]
        dim = dimension_of(heading)
        if dim is None and _is_numeric(rows, at) and not dimension_by_content(rows, at):
            is_key = wide and at < min(figures) and not labels_in(heading)
            if not (is_key or heading_key(rows.header[min(figures)]) == VALUE):
                continue
            if _is_second_measure(rows, at, labels.values()):
                continue
        if dim is None and not heading_key(heading):
            dim = dimension_by_content(rows, at)
        if dim is None or dim in labels or dim in figures[min(figures)]:
            dim = heading_key(heading) or "label"
        if dim in labels or dim in figures[min(figures)]:
            raise rows.error(f"two columns give the {dim.replace('_', ' ')}; remove or rename one")
        if at not in unnamed or not any(_same_grouping(rows, at, other) for other in labels.values()):
            labels[dim] = at
    codes = labels.pop(FIPS, None)
    if codes is not None and AREA not in labels:
        labels[AREA], codes = codes, None
    if dims is not None and len(figures) == 1:
        figures = {at: {dim: x for dim, x in own.items() if dim in dims} for at, own in figures.items()}
    kept = sorted((at, dim) for dim, at in labels.items() if dims is None or dim in dims)
    return Layout({dim: at for at, dim in kept}, figures, codes)


def _figure_columns(rows: Rows, unnamed: list[int], value: Sequence[str]) -> dict[int, dict[str, str]]:
    named = rows.find(*value, VALUE)
    if named is not None:
        if rows.header.count(rows.header[named]) > 1:
            raise rows.error(f"two columns are headed '{rows.header[named]}'; remove or rename one")
        return {named: {}}
    down = {dimension_of(heading) for heading in rows.header}
    if across := _across(rows, unnamed, down):
        return across
    numeric = [at for at in unnamed if _is_numeric(rows, at) and rows.header[at]]
    if len(numeric) > 1:
        numeric = [at for at in numeric if not _is_row_number(rows, at)]
    if len(numeric) == 1:
        return {numeric[0]: {}}
    if not numeric:
        raise rows.error(f"no column holds figures; the headings are {listing(rows.header, 12)}")
    if down & {AREA, FIPS} or any(names_a_measure(rows.header[at]) for at in numeric):
        names = listing([f"'{rows.header[at]}'" for at in numeric])
        raise rows.error(f"{names} hold figures; head the one to use '{next(iter(value), VALUE)}'")
    return {at: {AREA: rows.header[at]} for at in unnamed if at >= numeric[0] and rows.header[at]}


def _across(rows: Rows, unnamed: list[int], down: Collection[str | None]) -> dict[int, dict[str, str]]:
    """Columns headed by years, periods, ages or sexes. A change or a share beside them is left out."""
    found = {at: labels_in(rows.header[at]) for at in unnamed}
    plain = {at: labels for at, labels in found.items() if not is_derived(rows.header[at])}
    for among in (plain, found):
        for dim in (YEAR, PERIOD, AGE, SEX):
            if dim in down or not any(dim in labels for labels in among.values()):
                continue
            by_sex = SEX not in down and any(SEX in each and dim in each for each in among.values())
            columns = {}
            for at, labels in among.items():
                if dim in labels or (dim in (AGE, SEX) and TOTAL in labels):
                    own = {dim: labels.get(dim, TOTAL)}
                    columns[at] = ({SEX: labels.get(SEX, TOTAL)} if by_sex else {}) | own
                elif dim == AGE and names_ages(rows.header[at]) and _is_numeric(rows, at):
                    columns[at] = {AGE: rows.header[at]}
            if len({own[dim] for own in columns.values()} - {TOTAL}) > (dim in (AGE, SEX)):
                return columns
    return {}


def _is_numeric(rows: Rows, column: int) -> bool:
    filled = [row.cells[column] for row in rows.rows[:300] if row.cells[column]]
    return bool(filled) and sum(map(is_number, filled)) * 3 >= len(filled)


def _is_aside(rows: Rows, column: int) -> bool:
    """Notes, or the numbers that a script gave to the rows."""
    if rows.header[column]:
        return holds_notes(rows.header[column])
    return all(is_number(row.cells[column]) for row in rows.rows) and not dimension_by_content(rows, column)


def _is_second_measure(rows: Rows, column: int, labels: Collection[int]) -> bool:
    """Numbers such as a margin of error: they vary, and are not needed to tell rows apart."""
    told_apart = len({tuple(row.cells[at] for at in labels) for row in rows.rows}) == len(rows.rows)
    return told_apart and 2 * len({row.cells[column] for row in rows.rows}) > len(rows.rows)


def _is_row_number(rows: Rows, column: int) -> bool:
    return heading_key(rows.header[column]).rpartition("_")[2] in ("id", "index", "no", "code")


def dimension_by_content(rows: Rows, column: int) -> str | None:
    """What a column holds whose heading does not say."""
    texts = {row.cells[column] for row in rows.rows} - {""}
    texts = {text for text in texts if not is_total(text)}
    tests = {
        SEX: parse_sex,
        PERIOD: parse_period,
        YEAR: lambda text: text.isdigit() and parse_year(text) and column < len(rows.header) - 1,
        AGE: lambda text: not text.isdigit() and age_of_cell(text),
    }
    return next((dim for dim, test in tests.items() if texts and all(map(test, texts))), None)


def _same_grouping(rows: Rows, column: int, other: int) -> bool:
    """Whether one column only repeats another in other words, as an index does beside age groups."""
    pairs = {(row.cells[column], row.cells[other]) for row in rows.rows}
    return 1 < len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})
