"""A PDF report as tables and sentences, each with its page."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from audit.errors import InputError
from audit.tables.cells import Page, Row
from audit.tables.combine import join_sources
from audit.tables.printed.pdf_headers import joined, lines_of
from audit.tables.printed.pdf_tables import FoundTable, find_tables
from audit.tables.printed.pdf_words import Word, read_words
from audit.tables.publication import Statement

_GIVES_FIGURE = re.compile(
    r"\d,\d{3}|\d million|\d\s*(%|percent)|(?i:\bmales\b).*\b100\b|Region \w+.*(:|includes)"
)
_SENTENCE_END = re.compile(r"(?<!\b[A-Z]\.)(?<!\bSt\.)(?<=[.!?])\s+(?=[A-Z(\u201c])")


@dataclass
class PdfReport:
    tables: list[tuple[str, Page]] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    unread: list[tuple[str, str]] = field(default_factory=list)


def read_pdf(path: Path) -> PdfReport:
    """Pages are numbered as a PDF viewer counts them."""
    pages = read_words(path)
    if not any(pages):
        raise InputError(
            "the PDF holds no text, so it is probably a scan; give its tables as CSV or Excel", path
        )
    report, tables, blank = PdfReport(), list[FoundTable](), []
    for number, words in enumerate(pages, 1):
        source = f"{path.name}, page {number}"
        tables = find_tables(lines_of(words), [table for table in tables if table.ends_page])
        report.tables += [(source, _as_page(path, table)) for table in tables]
        taken = {order for table in tables for order in table.words}
        report.statements += _statements([word for word in words if word.order not in taken], source)
        blank += [source] * (not words)
    if blank:
        report.unread.append(
            (join_sources(blank), "there is no text; a table that is a picture cannot be read")
        )
    return report


def _as_page(path: Path, table: FoundTable) -> Page:
    header = (table.header.label, *(column.text for column in table.header.columns))
    rows = [*((title,) for title in table.titles), header, *table.rows]
    return Page(path, tuple(Row(line, cells) for line, cells in enumerate(rows, 1)))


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
    """Running text in the order of reading. Lines of bare figures label a chart, and are left out."""
    lines: list[list[Word]] = []
    for word in words:
        if lines and abs(word.y - lines[-1][-1].y) < word.height / 2:
            lines[-1].append(word)
        else:
            lines.append([word])
    text, last = "", None
    for line in map(joined, lines):
        if not re.search(r"[^\W\d_]{2}|[.,;]$", line.text):
            continue
        if last and not line.text[0].islower():
            apart = not 0 < line.y - last.y < 1.7 * line.height
            if apart or abs(line.height - last.height) > 0.05 * line.height:
                yield text
                text = ""
        text, last = f"{text} {line.text}".strip(), line
    yield text
