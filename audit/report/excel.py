"""report.xlsx: the summary, the findings, and the figures behind every table and chart."""

import io
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from audit.files import writing
from audit.report.grids import as_grid
from audit.report.wording import column_decimals, totals_grid, verdict
from audit.results.exhibits import Entry, Grid, Section
from audit.results.report import Report

_FINDING_COLUMNS = {
    "severity": ("Severity", 10),
    "title": ("Finding", 30),
    "workbook": ("Workbook", 22),
    "sheet": ("Sheet", 22),
    "range": ("Cells", 11),
    "where": ("About", 32),
    "effect": ("Effect (people)", 12),
    "message": ("What is wrong", 70),
    "formula": ("Found", 40),
    "expected": ("Expected", 40),
    "advice": ("What to do", 50),
    "source": ("Source", 24),
    "accepted": ("Accepted because", 24),
    "category": ("Category", 14),
    "id": ("Id", 30),
}
_LONGEST_TEXT = 32_767
_LONGEST_SHEET_NAME = 31


class _Sheet:
    """Writes downwards. Strings go in as strings, whatever they begin with."""

    def __init__(self, book: Any, title: str, widths: Sequence[int]) -> None:
        self.book = book
        self.sheet = book.add_worksheet(_free_name(title, book))
        self.at = 0
        self.formats: dict[str, Any] = {}
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)

    def _format(self, **style: Any) -> Any:
        if (key := repr(style)) not in self.formats:
            self.formats[key] = self.book.add_format(style | {"valign": "top"})
        return self.formats[key]

    def row(self, entries: Sequence[Entry], decimals: Sequence[int] = (), **style: Any) -> None:
        for column, entry in enumerate(entries):
            if isinstance(entry, str):
                self.sheet.write_string(self.at, column, entry[:_LONGEST_TEXT], self._format(**style))
            elif entry is not None and math.isfinite(entry):
                digits = decimals[column] if decimals else 1
                shown = self._format(num_format="#,##0" + ("." + "0" * digits if digits else ""))
                self.sheet.write_number(self.at, column, entry, shown)
        self.at += 1

    def heading(self, text: str, size: int = 12) -> None:
        self.at += self.at > 0
        self.row([text], bold=True, font_size=size)

    def header(self, columns: Sequence[str]) -> None:
        self.row(columns, bold=True, bottom=1, bg_color="#E8EDF2", text_wrap=True)

    def grid(self, grid: Grid) -> None:
        self.heading(grid.title)
        self.header(grid.columns)
        decimals = column_decimals(grid)
        for row in grid.rows:
            self.row(row, decimals)
        if grid.note:
            self.row([grid.note], italic=True)


def write_excel(report: Report, path: Path) -> None:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        _summary(_Sheet(book, "Summary", [14, *[16] * 6]), report)
        _findings(_Sheet(book, "Findings", [width for _, width in _FINDING_COLUMNS.values()]), report)
        for section in report.sections:
            _section(_Sheet(book, section.title, [38, *[15] * 12]), section)
    with writing(path) as scratch:
        scratch.write_bytes(buffer.getvalue())


def _summary(sheet: _Sheet, report: Report) -> None:
    result = verdict(report)
    sheet.heading(report.title, 15)
    sheet.row([report.subtitle], italic=True)
    sheet.heading(result.headline)
    for sentence in result.details:
        sheet.row([sentence])
    if report.totals:
        sheet.grid(totals_grid(report))
    lists = {
        "Not checked": [f"{item.what}: {item.why}" for item in report.not_checked],
        "Checked": list(report.checked),
        "Files (SHA-256)": [f"{item.path} ({item.sha256})" for item in report.inputs],
    }
    for title, lines in lists.items():
        sheet.heading(title)
        for line in lines or ["Nothing."]:
            sheet.row([line])


def _findings(sheet: _Sheet, report: Report) -> None:
    sheet.header([title for title, _ in _FINDING_COLUMNS.values()])
    for finding in report.findings:
        sheet.row([getattr(finding, name) for name in _FINDING_COLUMNS], text_wrap=True)
    sheet.sheet.freeze_panes(1, 2)
    sheet.sheet.autofilter(0, 0, len(report.findings), len(_FINDING_COLUMNS) - 1)


def _section(sheet: _Sheet, section: Section) -> None:
    sheet.heading(section.title, 15)
    for paragraph in section.paragraphs:
        sheet.row([paragraph])
    for exhibit in section.exhibits:
        sheet.grid(as_grid(exhibit))


def _free_name(title: str, book: Any) -> str:
    """A legal sheet name that is not yet taken."""
    taken = {name.casefold() for name in book.sheetnames} | {"history"}
    stem = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title).split()) or "Section"
    name, copy = stem[:_LONGEST_SHEET_NAME], 1
    while name.casefold() in taken:
        copy += 1
        name = f"{stem[: _LONGEST_SHEET_NAME - len(str(copy)) - 1]} {copy}"
    return name
