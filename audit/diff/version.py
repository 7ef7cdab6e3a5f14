"""One version of a workbook: audited, mapped, and with results that can be relied on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from audit.checks.replication.end_to_end import Replication, replicate
from audit.diff.alignment.layout import count_formulas
from audit.diff.figures import MappedFigures, mapped_figures
from audit.files import StrPath
from audit.mapping.apply import choose_mapping
from audit.mapping.carried import carried_mapping
from audit.mapping.load import load_mapping
from audit.mapping.mapped import MappedProjection
from audit.pipeline.examine import examine
from audit.pipeline.recalculated import unstored, with_results
from audit.results.findings import Finding, NotChecked
from audit.results.report import Input
from audit.words import count
from audit.workbook import limits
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

    @cached_property
    def replication(self) -> Replication:
        assert self.projection
        return replicate(self.projection)

    @property
    def notes(self) -> Iterator[str]:
        if self.stale or self.unstored:
            causes = (
                f"{count(self.stale, 'stale result')}" if self.stale else "",
                f"{count(self.unstored, 'formula')} with no stored result" if self.unstored else "",
            )
            found = " and ".join(filter(None, causes))
            yield f"{self.book.name} has {found}, so its figures here are recalculated."

    @property
    def not_checked(self) -> Iterator[NotChecked]:
        if self.book.formulas_unread:
            yield NotChecked(f"The formulas of {self.book.name}", self.book.formulas_unread)
        if self.unknown:
            why = "They are not stored and could not be recalculated. Open the file in Excel and save it."
            yield NotChecked(f"{count(self.unknown, 'result')} of {self.book.name}", why)


@contextmanager
def examined(path: Path, mapping: StrPath | None, other: Path | None = None) -> Iterator[Version]:
    """A workbook with no mapping of its own borrows the one beside the `other` version."""
    book = load_workbook(path)
    if mapping is None and other and _beside(other) and not _beside(path) and carried_mapping(book) is None:
        mapping = _beside(other)
    given = None if mapping is None else load_mapping(mapping)
    audit = examine(book, given)
    with closing(audit.calculator):
        counts, projection = audit.report.recalculation, audit.projection
        lacking = unstored(book) if counts.unverified else []
        current = with_results(audit.calculator, _computed(book) if counts.stale or lacking else [])
        if counts.stale and projection:
            projection = choose_mapping(current, projection.mapping)
        yield Version(
            book=book,
            current=current,
            calculator=audit.calculator,
            projection=projection,
            figures=mapped_figures(current, projection) if projection else None,
            findings=audit.report.findings,
            stale=counts.stale,
            unstored=len(lacking),
            unknown=len(unstored(current)) if lacking else 0,
        )


def _beside(workbook: Path) -> Path | None:
    path = workbook.with_suffix(".mapping.toml")
    return path if path.is_file() else None


def _computed(book: Workbook) -> list[Cell]:
    return [
        Cell(name, *at)
        for name, sheet in book.sheets.items()
        for at in (
            *sheet.formulas,
            *(at for box in sheet.arrays.values() for at in box.positions() if box.size <= limits.CELLS),
        )
    ]
