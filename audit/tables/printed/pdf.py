"""A PDF report as tables and sentences, each with its page."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path

from audit.errors import InputError
from audit.tables.cells import Page, Row
from audit.tables.columns import FIPS
from audit.tables.combine import join_sources
from audit.tables.labels import is_plain_total, is_total, parse_age, parse_sex
from audit.tables.printed.pdf_headers import joined, lines_of
from audit.tables.printed.pdf_tables import FoundTable, find_tables, has_stray_rows
from audit.tables.printed.pdf_words import Word, read_words
from audit.tables.printed.subjects import is_region
from audit.tables.publication import Statement
from audit.tables.table import AGE, AREA, SEX, Table

_GIVES_FIGURE = re.compile(
    r"\d,\d{3}|\d million|\d\s*(%|percent)|(?i:\bmales\b).*\b100\b|Region \w+.*(:|includes)"
)
_CODE = r"(?:fips(?: code)?|code|geoid)"
_CODE_AND_NAME = re.compile(rf"(?i){_CODE} ((?:county|area)(?: name)?)|((?:county|area)(?: name)?) {_CODE}")
_SENTENCE_END = re.compile(r"(?<!\b[A-Z]\.)(?<!\bSt\.)(?<=[.!?])\s+(?=[A-Z(\u201c])")


@dataclass
class PdfTable:
    """A table, joined with its continuation on later pages."""

    path: Path
    titles: list[str]
    header: tuple[str, ...]
    rows: list[Row]
    """The `line` of each is its page."""

    def page(self) -> Page:
        header, rows = self.header, self.rows
        split = [Row(row.line, (*_sex_and_age(row.cells[0]), *row.cells[1:])) for row in rows]
        if any(row.cells[0] and parse_age(row.cells[1]) for row in split):
            header, rows = (SEX, AGE, *header[1:]), split
        elif (coded := _CODE_AND_NAME.fullmatch(header[0])) and not rows[0].cells[0].isdigit():
            header = (FIPS, coded[1] or coded[2], *header[1:])
            rows = [Row(row.line, (*_code_and_name(row.cells[0]), *row.cells[1:])) for row in rows]
        first = rows[0].line
        above = [*((title,) for title in self.titles), header]
        return Page(self.path, (*(Row(first, cells) for cells in above), *rows), unit="page")

    def source(self, rows: Iterable[Row]) -> str:
        return join_sources([f"{self.path.name}, page {row.line}" for row in rows])

    def by_page(self, table: Table) -> Iterator[Table]:
        """A table of areas in parts, each citing the page where its rows are."""
        printed = {row.cells[0]: row for row in self.rows}
        rows = [printed.get(table.spellings.get(AREA, {}).get(x, "")) for x in table.axes.get(AREA, ())]
        if len(printed) < len(self.rows) or not rows or None in rows:
            yield table
            return
        sources = {x: self.source([row]) for x, row in zip(table.axes[AREA], rows, strict=True) if row}
        for source in dict.fromkeys(sources.values()):
            yield replace(table.reindex({AREA: [x for x in sources if sources[x] == source]}), source=source)

    def goes_on_in(self, other: "PdfTable", running_head: str) -> bool:
        """The same headings, no new title, and rows of the same kind that do not start again."""
        known = {re.sub(r"\d", "", title) for title in (running_head, *self.titles) if not is_region(title)}
        untitled = all(
            title in self.titles or re.sub(r"\d", "", title) in known or re.search(r"(?i)\bcont", title)
            for title in other.titles
        )
        ours = {row.cells[0] for row in takewhile(lambda row: len(row.cells) > 1, reversed(self.rows))}
        theirs = {row.cells[0] for row in takewhile(lambda row: len(row.cells) > 1, other.rows)}
        of_ages = {
            any(map(parse_age, labels)) for labels in (ours, theirs) if any(not is_total(x) for x in labels)
        }
        same_headings = other.header[1:] == self.header[1:] and other.header[0] in ("", self.header[0])
        return same_headings and untitled and not ours & theirs and len(of_ages) < 2


@dataclass
class PdfReport:
    tables: list[PdfTable] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    unread: list[tuple[str, str]] = field(default_factory=list)


def read_pdf(path: Path) -> PdfReport:
    """Pages are numbered as a PDF viewer counts them."""
    pages = read_words(path)
    if not any(pages):
        cause = "the PDF holds no text, so it is probably a scan; give its tables as CSV or Excel"
        raise InputError(cause, path)
    report, unfinished, running_head = PdfReport(), list[FoundTable](), ""
    blank, strays = [], []
    for number, words in enumerate(pages, 1):
        source, lines = f"{path.name}, page {number}", lines_of(words)
        found = find_tables(lines, unfinished)
        for each in found:
            header = (each.header.label, *(column.text for column in each.header.columns))
            table = PdfTable(path, each.titles, header, [Row(number, cells) for cells in each.rows])
            if unfinished and each is found[0] and report.tables[-1].goes_on_in(table, running_head):
                report.tables[-1].rows += table.rows
            else:
                report.tables.append(table)
        taken = {order for each in found for order in each.words}
        report.statements += _statements([word for word in words if word.order not in taken], source)
        blank += [source] * (not words)
        strays += [source] * has_stray_rows(lines, taken)
        unfinished = [each for each in found if each.ends_page]
        running_head = joined(lines[0]).text if lines else ""
    for sources, why in (
        (blank, "there is no text, and a table that is a picture cannot be read"),
        (strays, "some rows of figures there have no labels, or no heading of years, periods or sexes"),
    ):
        report.unread += [(join_sources(sources), why)] * bool(sources)
    return report


def _sex_and_age(label: str) -> tuple[str, str]:
    """Two columns of labels come out of a page as one: `Female 20-24`."""
    match = re.fullmatch(r"(?i)(both sexes|\w+),? (.+)", label)
    is_sex = match and (parse_sex(match[1]) or is_plain_total(match[1])) and not is_plain_total(label)
    return (match[1], match[2]) if match and is_sex else ("", label)


def _code_and_name(label: str) -> tuple[str, str]:
    """`38017 Cass` or `Cass 38017`. A row of totals has no code."""
    code = re.search(r"^\d+ | \d+$", label)
    return (code[0].strip(), label.replace(code[0], "", 1)) if code else ("", label)


def _statements(words: Sequence[Word], source: str) -> Iterator[Statement]:
    heading = ""
    for paragraph in _paragraphs(words):
        if (
            len(paragraph.split()) <= 12
            and not paragraph.endswith(".")
            and not _GIVES_FIGURE.search(paragraph)
        ):
            heading = paragraph
            continue
        for sentence in _SENTENCE_END.split(paragraph):
            if _GIVES_FIGURE.search(sentence):
                yield Statement(sentence, source, heading)


def _paragraphs(words: Sequence[Word]) -> Iterator[str]:
    """Running text in the order of reading. Rows of figures and the labels of charts are left out."""
    lines: list[list[Word]] = []
    for word in words:
        if lines and abs(word.y - lines[-1][-1].y) < word.height / 2:
            lines[-1].append(word)
        else:
            lines.append([word])
    text, last = "", None
    for line in map(joined, lines):
        if not re.search(r"[^\W\d_]{2}|[.,;]$", line.text) or re.search(r"( [\d,.]*\d){3}$", line.text):
            continue
        if last and not line.text[0].islower():
            apart = not 0 < line.y - last.y < 1.7 * line.height
            if apart or abs(line.height - last.height) > 0.05 * line.height:
                yield text
                text = ""
        text, last = f"{text} {line.text}".strip(), line
    yield text
