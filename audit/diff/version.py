"""One version of a workbook: audited, mapped, and with results that can be relied on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from audit.diff.alignment.layout import count_formulas
from audit.diff.figures import MappedFigures, mapped_figures
from audit.files import StrPath
from audit.mapping.apply import choose_mapping
from audit.mapping.load import load_mapping
from audit.mapping.mapped import MappedProjection
from audit.pipeline.examine import examine
from audit.results.findings import Finding, NotChecked
from audit.results.report import Input
from audit.words import count
from audit.workbook.address import Cell
from audit.workbook.calculator import Calculator
from audit.workbook.load import load_workbook
from audit.workbook.model import Workbook


@dataclass(frozen=True, eq=False)
class Version:
    book: Workbook
    """As the file stores it."""
    current: Workbook
    """With its results recalculated, if any were stale or not stored."""
    calculator: Calculator
    projection: MappedProjection | None
    figures: MappedFigures | None
    findings: tuple[Finding, ...]
    stale: int
    unstored: int
    unknown: int
    """Formulas that have no stored result and could not be recalculated."""

    @property
    def source(self) -> Input:
        return Input(str(self.book.path), self.book.sha256)

    @property
    def has_formulas(self) -> bool:
        return count_formulas(self.book) > 0

    @property
    def notes(self) -> Iterator[str]:
        if self.stale or self.unstored:
            causes = (
                f"{count(self.stale, 'stale result')}" if self.stale else "",
                f"{count(self.unstored, 'formula')} with no stored result" if self.unstored else "",
            )
            yield f"{self.book.name} has {' and '.join(filter(None, causes))}, so its figures here are recalculated."

    @property
    def not_checked(self) -> Iterator[NotChecked]:
        if self.book.formulas_unread:
            yield NotChecked(f"The formulas of {self.book.name}", self.book.formulas_unread)
        if self.unknown:
            why = "They are not stored and could not be recalculated. Open the file in Excel and save it."
            yield NotChecked(f"{count(self.unknown, 'result')} of {self.book.name}", why)


@contextmanager
def examined(path: Path, mapping: StrPath | None) -> Iterator[Version]:
    book = load_workbook(path)
    given = None if mapping is None else load_mapping(mapping)
    audit = examine(book, given)
    with closing(audit.calculator):
        current, projection, stale = book, audit.projection, audit.report.recalculation.stale
        unstored = _unstored(book)
        if stale or unstored:
            current = _recalculated(book, audit.calculator)
            projection = choose_mapping(current, projection.mapping if projection else given)
        figures = mapped_figures(current, projection) if projection else None
        unknown = unstored and _unstored(current)
        yield Version(
            book,
            current,
            audit.calculator,
            projection,
            figures,
            audit.report.findings,
            stale,
            unstored,
            unknown,
        )


def _unstored(book: Workbook) -> int:
    return sum(len(sheet.formulas.keys() - sheet.values.keys()) for sheet in book.sheets.values())


def _recalculated(book: Workbook, calculator: Calculator) -> Workbook:
    """A result that cannot be recalculated stays as it is stored."""
    cells = [
        Cell(name, *at)
        for name, sheet in book.sheets.items()
        for at in (*sheet.formulas, *(at for box in sheet.arrays.values() for at in sheet.used_in(box)))
    ]
    sheets = {name: replace(sheet, values=dict(sheet.values)) for name, sheet in book.sheets.items()}
    for cell, value in zip(cells, calculator.values(cells), strict=True):
        if value is not None:
            sheets[cell.sheet].values[cell[1:]] = value
    return replace(book, sheets=sheets)
