"""A file's rows under their headings, with titles, blank rows and footnotes set aside."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, zip_longest
from pathlib import Path

from audit.errors import InputError
from audit.files import StrPath
from audit.tables.cells import Page, Row, Stored, read_pages
from audit.tables.columns import dimension_of, heading_key, holds_counts, labels_in
from audit.tables.labels import parse_age, parse_period, parse_year
from audit.tables.numbers import Figure, Mark, find_mark, is_number, parse_figure
from audit.tables.table import VALUE, YEAR
from audit.words import listing

SUPPRESSED = ("NR", "NA", "N/A", "S", "D", "X", "(S)", "(D)", "(X)", "(NA)", "*", "**", "...", "Suppressed")
"""What statistical offices print for a figure that they withhold."""


@dataclass(frozen=True)
class Rows:
    """Each row has one cell of text for each heading."""

    page: Page
    header: tuple[str, ...]
    rows: tuple[Row, ...]
    titles: tuple[str, ...] = ()
    """The lines above the headings."""

    def error(self, cause: str, row: Row | None = None) -> InputError:
        sheet = f"sheet '{self.page.sheet}'" if self.page.sheet else None
        return InputError(cause, self.page.path, self.page.place(row.line) if row else sheet)

    def find(self, *names: str) -> int | None:
        """The first column with one of these headings, or of these dimensions (`area` finds `County`)."""
        for name in names:
            for column, heading in enumerate(self.header):
                if heading_key(heading) == heading_key(name) or dimension_of(heading) == name:
                    return column
        return None

    def column(self, *names: str) -> int:
        """As `find`, for a column that must be there."""
        column = self.find(*names)
        if column is None:
            raise self.error(f"no column is headed '{names[0]}'; the headings are {listing(self.header, 12)}")
        return column

    def numbers(self, column: int, *, missing: Collection[str] = (), counts: bool = False) -> list[float]:
        """One for each row. A blank cell, or one that holds a word of `missing`, is NaN."""
        figures = self.figures([column], missing=missing, counts=counts)[0]
        return [math.nan if figure is None else figure.value for figure in figures]

    def figures(
        self, columns: Sequence[int], *, missing: Collection[str] = (), counts: bool = False
    ) -> list[list[Figure | None]]:
        """For each of `columns`, its figures with their printed precision."""
        mark = self._mark(columns, counts or all(holds_counts(self.header[at]) for at in columns))
        blank = {"", *(word.casefold() for word in missing)}
        parse = cache(parse_figure)

        def figure(row: Row, column: int) -> Figure | None:
            text = row.cells[column]
            found = parse(text, "." if isinstance(text, Stored) else mark)
            if found is None and text.casefold() not in blank:
                cause = "is not a number; correct it, or leave the cell empty"
                if is_number(text):
                    cause = f"does not fit the other numbers, whose decimal mark is '{mark}'"
                raise self.error(f"'{text}' under '{self.header[column]}' {cause}", row)
            return found

        return [[figure(row, column) for row in self.rows] for column in columns]

    def _mark(self, columns: Sequence[int], counts: bool) -> Mark:
        def typed(among: Sequence[int]) -> set[str]:
            return {row.cells[at] for row in self.rows for at in among if type(row.cells[at]) is str}

        others = [at for at, name in enumerate(self.header) if at not in columns and not dimension_of(name)]
        marked = {text for text in typed(others) if not text.isdigit()}
        mark = find_mark(typed(columns) | marked, self.page.delimiter, counts)
        for row in self.rows if mark is None else ():
            for text in (row.cells[at] for at in columns if type(row.cells[at]) is str):
                point, comma = parse_figure(text, "."), parse_figure(text, ",")
                if point and comma and point != comma:
                    low, high = sorted((point.value, comma.value), key=abs)
                    raise self.error(
                        f"'{text}' may mean {high:g} or about {low:.1f}, and nothing in the file settles "
                        "which; save the file without thousands separators, or as an Excel workbook",
                        row,
                    )
        return mark or "."


def read_rows(path: StrPath, *, sheet: str | None = None) -> Rows:
    """The one table of a CSV or Excel file, as text. `sheet` picks among several."""
    pages = read_pages(Path(path))
    if sheet is not None:
        chosen = [page for page in pages if heading_key(page.sheet) == heading_key(sheet)]
    else:
        with_tables = [page for page in pages if sum(len(row.cells) > 1 for row in page.rows[:200]) > 1]
        chosen = with_tables or pages[:1]
    if len(chosen) != 1:
        cause = f"there is no sheet '{sheet}'" if sheet else "several sheets hold tables, and one is needed"
        raise InputError(f"{cause}; the sheets are {listing([page.sheet for page in pages])}", path)
    return rows_of(chosen[0])


def rows_of(page: Page) -> Rows:
    """Find the headings, and fit each row under them."""
    at = _header_index(page.rows)
    header = page.rows[at].cells
    if header[0] and not is_header(header) and is_number(header[-1]) and not parse_year(header[-1]):
        cause = f"the table starts with the figure '{header[-1]}' and has no headings; add a row of them"
        raise InputError(cause, page.path, page.place(page.rows[at].line))
    titles = page.rows[:at]
    body = [row for row in page.rows[at + 1 :] if row.cells != header and not _is_rule(row)]
    if titles and (joined := _with_upper_headings(titles[-1].cells, header)):
        header, titles = joined, titles[:-1]
    while body and len(header) > 1 and _is_footnote(body[-1]):
        body.pop()
    if not body:
        raise InputError("there are no rows under the headings", page.path, page.place(page.rows[at].line))
    for row in body:
        if len(row.cells) > len(header):
            cause = f"there are {len(row.cells)} cells under {len(header)} headings"
            hint = "; a number or name that holds a comma needs quotes" if page.delimiter == "," else ""
            raise InputError(
                f"{cause} (the last is '{row.cells[-1]}'){hint}", page.path, page.place(row.line)
            )
    rows = [
        Row(row.line, row.cells + ("",) * short) if (short := len(header) - len(row.cells)) else row
        for row in body
    ]
    used = [at for at, heading in enumerate(header) if heading or any(row.cells[at] for row in rows)]
    if len(used) < len(header):
        rows = [Row(row.line, tuple(row.cells[at] for at in used)) for row in rows]
    lines = tuple(" ".join(filter(None, row.cells)) for row in titles)
    return Rows(page, tuple(header[at] for at in used), tuple(rows), lines)


def is_header(cells: Sequence[str]) -> bool:
    """Whether a row names dimensions, or runs through years or periods."""
    filled = [cell for cell in cells if cell]
    years = [year for cell in filled if (year := parse_year(cell))]
    steps = {later - earlier for earlier, later in pairwise(years)}
    if len(filled) < 2:
        return False
    if any(dimension_of(cell) or heading_key(cell) == VALUE for cell in filled):
        return True
    if any(is_number(cell) and not parse_year(cell) for cell in filled):
        return False
    regular = steps and (steps == {1} or steps <= {5, 10}) and years[0] % 5 * (steps != {1}) == 0
    return bool(regular) or sum(bool(parse_period(cell)) for cell in filled) > 1


def starts_table(cells: Sequence[str], header: Sequence[str]) -> bool:
    """Whether a row below `header` is another header, and not figures that happen to look like years."""
    if any(is_number(cell) and not parse_year(cell) for cell in cells) and tuple(cells) != tuple(header):
        return False
    named = any(dimension_of(cell) for cell in cells)
    years_down = any(dimension_of(heading) == YEAR for heading in header)
    several = sum(map(is_number, cells)) != 2 or tuple(cells[-2:]) == tuple(header[-2:])
    return is_header(cells) and (named or (several and not years_down))


def _header_index(rows: Sequence[Row]) -> int:
    """The first row that is about as wide as the table, unless a likelier one follows before any figure."""
    widths = Counter(len(row.cells) for row in rows[:200] if _filled(row) > 1)
    if not widths:
        return 0
    width = max(widths, key=lambda each: (widths[each], each))
    wide = [at for at, row in enumerate(rows[:200]) if _filled(row) > 1 and len(row.cells) >= width - 1]
    likeliest = None
    for at in wide:
        if likeliest is not None and not starts_table(rows[at].cells, rows[likeliest].cells):
            break
        if is_header(rows[at].cells):
            likeliest = at
        elif at != wide[0] and any(map(is_number, rows[at].cells)):
            break
    first = next(at for at, row in enumerate(rows) if _filled(row) > 1)
    if likeliest is None and is_header(rows[first].cells):
        return first
    return wide[0] if likeliest is None else likeliest


def _with_upper_headings(upper: Sequence[str], lower: Sequence[str]) -> tuple[str, ...] | None:
    """Two rows of headings as one: `Male` over `2020`, `2025` gives `Male 2020`, `Male 2025`."""
    spans = [at for at, cell in enumerate(upper) if cell and not dimension_of(cell)]
    if len(spans) < 2 or not all(labels_in(upper[at]) for at in spans):
        # Headings that are merged down over both rows are blank in the lower one.
        merged_down = spans and dimension_of(upper[0]) and not lower[0]
        return (
            tuple(cell or own for own, cell in zip_longest(upper, lower, fillvalue=""))
            if merged_down
            else None
        )
    joined, above = [], ""
    for at, cell in enumerate(lower):
        own = upper[at] if at < len(upper) else ""
        above = own if at in spans else above
        joined.append(f"{above} {cell}" if above else cell or own)
    return tuple(joined)


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _is_rule(row: Row) -> bool:
    """A line of dashes."""
    return not row.cells[0].strip("-=_") and not "".join(row.cells).strip("-=_")


def _is_footnote(row: Row) -> bool:
    first = next(cell for cell in row.cells if cell)
    marked = bool(re.match(r"(?i)(sources?|notes?) ?:|[*#]+ ?[a-z]+ ", first))
    is_label = first.isdigit() or parse_age(first) or first.endswith(" County")
    return marked or (_filled(row) == 1 and not is_label)
