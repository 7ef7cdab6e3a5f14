"""A user's CSV or Excel file as one labelled table."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from math import prod

import numpy as np
from numpy.typing import NDArray

from audit.files import StrPath
from audit.tables.areas import area_names
from audit.tables.cells import Row
from audit.tables.labels import age_of_cell, is_plain_total, is_total, parse_period, parse_sex, parse_year
from audit.tables.layout import Layout, find_layout
from audit.tables.numbers import Figure, rounding_of
from audit.tables.rows import Rows, read_rows
from audit.tables.table import AGE, AREA, PERIOD, REGION, SEX, TOTAL, VALUE, YEAR, Table

MOST_CELLS = 50_000_000


def read_table(
    path: StrPath,
    *,
    value: str | Sequence[str] = (),
    dims: Collection[str] | None = None,
    missing: Collection[str] = (),
    counts: bool = False,
    sheet: str | None = None,
) -> Table:
    """Read a long table, or a wide one with years, periods, ages, sexes or areas across.

    `value` gives headings that the column of figures may have, for files with several such columns.
    `dims` limits the columns of labels that are read. `missing` lists words, such as `NR`, that stand
    for no figure. `counts` says that the figures are people, so that `1,234` is over a thousand.
    Printed totals are kept under the label `total`; `Table.without_totals` drops them.
    """
    return table_of(read_rows(path, sheet=sheet), value=value, dims=dims, missing=missing, counts=counts)


def table_of(
    rows: Rows,
    *,
    value: str | Sequence[str] = (),
    dims: Collection[str] | None = None,
    missing: Collection[str] = (),
    counts: bool = False,
) -> Table:
    """As `read_table`, for rows that are already read."""
    rows = _with_sections(rows)
    layout = find_layout(rows, [value] if isinstance(value, str) else value, dims)
    columns = list(layout.figures)
    figures = rows.figures(columns, missing=missing, counts=counts)
    texts = _label_texts(rows, layout)
    texts |= {dim: [own[dim] for own in layout.figures.values()] for dim in layout.figures[columns[0]]}
    names = {dim: normalised(dim, own) for dim, own in texts.items()}
    axes = {dim: tuple(dict.fromkeys(own.values())) for dim, own in names.items()}
    shape = [len(labels) for labels in axes.values()]
    if prod(shape) > MOST_CELLS:
        raise rows.error(f"the columns {', '.join(axes)} combine in too many ways to be labels; remove some")

    places = np.zeros((len(rows.rows), len(columns)), np.int64)
    for dim, labels in axes.items():
        index = {label: at for at, label in enumerate(labels)}
        index = {text: index[name] for text, name in names[dim].items()}
        own = np.fromiter(map(index.__getitem__, texts[dim]), np.int64)
        places = places * len(labels) + (own[:, None] if dim in layout.labels else own[None, :])
    _refuse_duplicates(rows, layout, places)
    values = np.full(prod(shape), np.nan)
    values[places.T] = [[np.nan if each is None else each.value for each in column] for column in figures]
    headings = {dim: rows.header[at] for dim, at in layout.labels.items() if rows.header[at]}
    if not layout.figures[columns[0]]:
        headings[VALUE] = rows.header[columns[0]]
    codes = [] if layout.codes is None else [row.cells[layout.codes] for row in rows.rows]
    table = Table(
        axes,
        values.reshape(shape),
        source=rows.page.path.name + (f", sheet '{rows.page.sheet}'" if rows.page.sheet else ""),
        rounding=rounding_of(each for column in figures for each in column if each),
        headings=headings,
        spellings={dim: {name: text for text, name in reversed(own.items())} for dim, own in names.items()},
        codes={
            names[AREA][text]: code for text, code in zip(texts.get(AREA, ()), codes, strict=False) if code
        },
    )
    return replace(table, rounding=_rounding_of_later_years(table)) if counts else table


def _rounding_of_later_years(table: Table) -> float:
    """Censuses are often printed in full, beside projections that are rounded to tens or hundreds."""
    if YEAR not in table.dims or table.rounding != 0.5:
        return table.rounding
    later = table.reindex({YEAR: sorted(table.axes[YEAR])[len(table.axes[YEAR]) // 2 :]}).values
    later = later[np.isfinite(later)]
    return 0.5 if (later % 5).any() else rounding_of(Figure(x, 0) for x in np.unique(later).tolist())


def _with_sections(rows: Rows) -> Rows:
    """Lines that say only `Males` or `Females` become a column of sexes."""

    def sex_of(cells: Iterable[str]) -> str | None:
        text, *more = [cell for cell in cells if cell]
        return text if not more and (parse_sex(text) or is_plain_total(text)) else None

    if rows.find(SEX) is not None:
        return rows
    sections = [sex_of(row.cells) if len(row.cells) - row.cells.count("") == 1 else None for row in rows.rows]
    if not any(text and parse_sex(text) for text in sections):
        return rows
    current = sex_of(rows.titles[-1:]) if rows.titles else None
    body = []
    for row, section in zip(rows.rows, sections, strict=True):
        current = section or current
        if not section:
            body.append(Row(row.line, (current or "", *row.cells)))
    return replace(rows, header=(SEX, *rows.header), rows=tuple(body))


def _label_texts(rows: Rows, layout: Layout) -> dict[str, list[str]]:
    """A blank takes the label above it, as under a merged cell, or is a total in a row of totals."""
    texts = {dim: [row.cells[at] for row in rows.rows] for dim, at in layout.labels.items()}
    for position, (dim, own) in enumerate(texts.items()):
        for at in (at for at, text in enumerate(own) if not text) if "" in own else ():
            row = rows.rows[at]
            labels = [row.cells[column] for column in layout.labels.values()]
            to_the_left, to_the_right = any(labels[:position]), any(labels[position:])
            if any(map(is_total, labels[:position])) or (at == 0 and any(map(is_total, labels))):
                own[at] = TOTAL
            elif at and to_the_right and not to_the_left:
                own[at] = own[at - 1]
            else:
                raise rows.error(f"the cell under '{rows.header[layout.labels[dim]] or dim}' is empty", row)
    return texts


def normalised(dim: str, texts: Iterable[str]) -> dict[str, str]:
    """The label of dimension `dim` for each spelling."""
    distinct = list(dict.fromkeys(texts))
    totals = [text for text in distinct if is_plain_total(text)]
    if dim in (AREA, REGION) and not totals:
        named = [text for text in distinct if is_total(text)]
        totals = named if len(named) == 1 else []
    elif dim in (AGE, SEX):
        totals = [text for text in distinct if is_total(text)]
    elif dim not in (AREA, REGION):
        totals = [text for text in totals if not text.casefold().startswith(("state", "persons"))]
    if dim == AREA:
        names = area_names(distinct)
    else:
        first: dict[str, str] = {}
        names = {
            text: _label(dim, text) or first.setdefault(text.casefold().rstrip("."), text)
            for text in distinct
        }
    return {text: TOTAL if text in totals else names[text] for text in distinct}


def _label(dim: str, text: str) -> str | None:
    if dim == AGE:
        return str(age) if (age := age_of_cell(text)) else None
    if dim == SEX:
        return parse_sex(text)
    if dim in (YEAR, PERIOD):
        year = parse_year(text.replace(",", "") if len(text) == 5 else text)
        return parse_period(text) or (str(year) if year else None)
    return None


def _refuse_duplicates(rows: Rows, layout: Layout, places: NDArray[np.int64]) -> None:
    columns = list(layout.figures)
    if repeat := _first_repeat(places[0].tolist()):
        first, second = (rows.header[columns[at]] for at in repeat)
        raise rows.error(f"the columns '{first}' and '{second}' stand for the same thing; remove one")
    if repeat := _first_repeat(places[:, 0].tolist()):
        earlier, later = (rows.rows[at] for at in repeat)
        what = ", ".join(filter(None, (later.cells[at] for at in layout.labels.values()))) or "the figure"
        raise rows.error(
            f"{what} is given twice: '{later.cells[columns[0]]}' here, and '{earlier.cells[columns[0]]}' "
            f"on {rows.page.place(earlier.line)}; remove one, or add the column that tells them apart",
            later,
        )


def _first_repeat(places: list[int]) -> tuple[int, int] | None:
    seen: dict[int, int] = {}
    for at, place in enumerate(places):
        if seen.setdefault(place, at) != at:
            return seen[place], at
    return None
