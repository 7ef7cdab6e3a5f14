"""The tables on a PDF page, found from how their figures line up under their headings."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from audit.tables.labels import is_plain_total, parse_sex
from audit.tables.numbers import is_number
from audit.tables.printed.pdf_headers import Header, Line, headers_in, joined, phrases
from audit.tables.printed.pdf_words import Word
from audit.tables.printed.subjects import LONGEST_TITLE

_NO_FIGURE = re.compile(r"[-\u2013\u2014]+|\(?(N/?A|NR|[SDX])\)?|\*+|\.{2,}")
_FOOTNOTE_MARKS = "*\u2020\u2021\u00b9\u00b2\u00b3"


@dataclass
class _Row:
    label: list[Word]
    cells: list[str]
    first: Word
    """Its first figure."""


@dataclass
class FoundTable:
    header: Header
    titles: list[str]
    rows: list[tuple[str, ...]] = field(default_factory=list)
    words: set[int] = field(default_factory=set)
    """The `order` of each word that belongs to it."""
    ends_page: bool = False


def find_tables(lines: Sequence[Line], unfinished: Sequence[FoundTable]) -> list[FoundTable]:
    """`unfinished` tables ended the page before, and may go on here without their headings."""
    tables: list[FoundTable] = []
    headers = [headers_in(line) for line in lines]
    for table in unfinished:
        starts = (at for at in range(min(len(lines), 4)) if _continues(lines[at : at + 2], table.header))
        if (at := next(starts, None)) is not None and not any(headers[: at + 1]):
            tables.append(
                _filled(FoundTable(table.header, table.titles), lines[max(at - 1, 0) :], lines[at][0].y, [])
            )
    for at, own in enumerate(headers):
        if any(word.order in table.words for word in lines[at] for table in tables):
            continue
        beside: list[FoundTable] = []
        for header in own:
            titles = _titles(lines[:at], header, tables, len(own) > 1)
            stub = [
                word for line in lines[max(at - 1, 0) : at + 2] for word in line if _in_stub(word, header)
            ]
            stub.sort(key=lambda word: word.order)
            aligned = _over_figures(header, lines[at + 1 : at + 5])
            table = FoundTable(replace(aligned, label=joined(stub).text) if stub else aligned, titles)
            table.words = {word.order for word in (*lines[at], *stub)}
            if _filled(table, lines[at + 1 :], lines[at][0].y, beside).rows:
                beside.append(table)
        tables += beside
    return [table for table in tables if table.rows]


def has_stray_rows(lines: Sequence[Line], taken: Collection[int]) -> bool:
    """Whether there are rows of a table, or more bare figures than a chart has, that belong to no table."""
    rows = [row for line in lines if (row := [word for word in line if word.order not in taken])]
    labelled = sum(
        len(row) > 3 and not _is_figure(row[0]) and all(map(_is_figure, row[-3:])) and not headers_in(row)
        for row in rows
    )
    return labelled > 2 or sum(all(map(_is_figure, row)) for row in rows) > 20


def _continues(lines: Sequence[Line], header: Header) -> bool:
    """Without headings of its own, a row must fit those of the page before in every column."""
    line = lines[0]
    row = _as_row(line, header)
    if row is None or not all(map(is_number, row.cells)):
        return False
    aligned = all(
        any(_distance(word, column) < 2 * word.height for word in line) for column in header.columns
    )
    wrapped_label = [word for word in lines[-1] if lines[-1][-1].right < header.columns[0].left]
    return aligned and not all(is_number(word.text) for word in row.label or wrapped_label)


def _over_figures(header: Header, below: Sequence[Line]) -> Header:
    """Headings moved over the first full row, as they may be set flush left above figures set flush right."""
    columns = header.columns
    reach = columns[-1].right + 0.8 * _pitch(header)
    for line in below:
        words = [word for word in line if word.right > columns[0].left and word.left < reach]
        if len(words) == len(columns) and all(map(_is_figure, words)):
            pairs = zip(columns, words, strict=True)
            moved = (own._replace(left=min(own.left, word.left), right=word.right) for own, word in pairs)
            return replace(header, columns=tuple(moved))
    return header


def _pitch(header: Header) -> float:
    first, last = header.columns[0], header.columns[-1]
    return 8 * first.height if first is last else (last.right - first.right) / (len(header.columns) - 1)


def _in_stub(word: Word, header: Header) -> bool:
    """The heading of the row labels may be wrapped around the line of the other headings."""
    first = header.columns[0]
    return (
        header.label_from < word.left
        and word.right < first.left
        and abs(word.y - first.y) < 0.8 * first.height
    )


def _filled(table: FoundTable, lines: Sequence[Line], y: float, beside: Sequence[FoundTable]) -> FoundTable:
    header, rows, loose = table.header, list[_Row](), list[Line]()
    height, end = header.columns[0].height, len(lines)
    for at, whole_line in enumerate(lines):
        line = [word for word in whole_line if word.order not in table.words and _is_within(word, header)]
        if not line:
            continue
        row = _as_row(line, header)
        in_margin = all(word.right < header.columns[0].left for word in line)
        # Units, or words such as `Projected`, may stand between the headings and the first row.
        tolerated = in_margin or (not rows and at < 3 and len(line) <= 2 * len(header.columns))
        if (
            line[0].y - y > 5 * height
            or not (row or tolerated)
            or (rows and _heads_next_table(whole_line, header))
        ):
            end = at
            break
        if row:
            rows.append(row)
            y = line[0].y
            table.words |= {word.order for word in line}
        elif in_margin:
            loose.append(line)
    table.ends_page = sum(len(line) for line in lines[end:]) < 2 * LONGEST_TITLE
    sections = _attach(loose, rows, table.words)
    labelled = [(row.first.y, (_text(row.label), *row.cells)) for row in rows] + sections
    table.rows = [cells for _, cells in sorted(labelled)] if rows else []
    if beside and not any(row.label for row in rows) and len(beside[0].rows) == len(table.rows):
        table.header = replace(header, label=beside[0].header.label)
        table.rows = [(left[0], *own[1:]) for left, own in zip(beside[0].rows, table.rows, strict=True)]
    elif not any(row.label for row in rows):
        table.rows = [("Total", *table.rows[0][1:])] if len(table.rows) == 1 else []
    return table


def _heads_next_table(line: Line, header: Header) -> bool:
    """Figures such as 2020 and 2025 are headings only if they are round, or are those of this table."""
    own = [column.text for column in header.columns]
    return any(
        texts == own or all(not text.isdigit() or int(text) % 5 == 0 for text in texts)
        for texts in ([column.text for column in other.columns] for other in headers_in(line))
    )


def _is_within(word: Word, header: Header) -> bool:
    """Not a figure of a column further right, such as one of changes, even where it stands close."""
    last = header.columns[-1]
    reach = last.height if word.right < last.right + _pitch(header) / 2 else 0
    return header.label_from < word.left < last.right + reach


def _as_row(line: Line, header: Header) -> _Row | None:
    columns, pitch = header.columns, _pitch(header)
    cells: list[list[Word]] = [[] for _ in columns]
    label: list[Word] = []
    for word in (word for word in line if _is_within(word, header)):
        distances = [_distance(word, column) for column in columns]
        at = distances.index(min(distances))
        in_label = word.right < columns[0].left and (distances[0] > pitch / 2 or _runs_on(label, word))
        if not any(cells) and (in_label or not _is_figure(word)):
            label.append(word)
        elif _is_figure(word):
            cells[at].append(word)
        else:
            return None
    texts = [" ".join(word.text.rstrip(_FOOTNOTE_MARKS) for word in cell) for cell in cells]
    figures = [cell[0] for cell, text in zip(cells, texts, strict=True) if is_number(text)]
    if 2 * len(figures) < len(columns) or (label and label[-1].right > columns[0].right):
        return None
    return _Row(label, ["" if _NO_FIGURE.fullmatch(text) else text for text in texts], figures[0])


def _distance(word: Word, column: Word) -> float:
    """Columns may be set flush left, flush right or centred."""
    left, right = word.left - column.left, word.right - column.right
    return min(abs(left), abs(right), abs(left + right) / 2)


def _runs_on(label: Sequence[Word], word: Word) -> bool:
    return not label or word.left - label[-1].right < 0.55 * word.height


def _is_figure(word: Word) -> bool:
    return is_number(word.text.rstrip(_FOOTNOTE_MARKS)) or bool(_NO_FIGURE.fullmatch(word.text))


def _attach(
    loose: Sequence[Line], rows: Sequence[_Row], used: set[int]
) -> list[tuple[float, tuple[str, ...]]]:
    """Join each wrapped label to its row. What is left over heads a section, as `Females` does."""
    sections: list[tuple[float, tuple[str, ...]]] = []
    for line in loose:
        word = joined(line)
        near = [row for row in rows if abs(row.first.y - word.y) < 1.6 * word.height]
        beside = [row for row in near if abs(row.first.y - word.y) < 0.8 * word.height]
        # A row's label is read just before its figures.
        next_read = min(
            (row for row in rows if row.first.order > word.order),
            key=lambda row: row.first.order,
            default=None,
        )
        owners = beside or [row for row in near if row is next_read]
        if not beside and (parse_sex(word.text) or re.match(r"(?i)both|region\b", word.text)):
            sections += [(word.y, (word.text,))] * bool(parse_sex(word.text) or is_plain_total(word.text))
        elif owners:
            min(owners, key=lambda row: abs(row.first.y - word.y)).label.extend(line)
        else:
            continue
        used |= {each.order for each in line}
    return sections


def _titles(above: Sequence[Line], header: Header, tables: Sequence[FoundTable], shared: bool) -> list[str]:
    """The short lines between the table and the text or table before it, from the top down."""
    titles: list[str] = []
    y = header.columns[0].y
    for line in reversed(above[-5:]):
        taken = any(word.order in table.words for word in line for table in tables)
        if (
            taken
            or len(line) > LONGEST_TITLE
            or line[-1].text.endswith(".")
            or y - line[0].y > 8 * line[0].height
        ):
            break
        parts = phrases(line)
        if shared and len(parts) > 1:
            parts = [part for part in parts if _is_within(part, header)]
        titles.insert(0, " ".join(part.text for part in parts))
        y = line[0].y
    return [title for title in titles if title]


def _text(label: Sequence[Word]) -> str:
    words = sorted(label, key=lambda word: word.order)
    return re.sub(r"(\s*\.){2,}", "", " ".join(word.text for word in words)).rstrip(_FOOTNOTE_MARKS + " ")
