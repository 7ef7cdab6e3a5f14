"""One version of a workbook: audited, mapped, and with results that can be relied on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from audit.checks.replication.end_to_end import Replication, replicate
from audit.diff.figures import MappedFigures, mapped_figures
from audit.files import StrPath
from audit.mapping.apply import OWN_SUFFIX, choose_mapping
from audit.mapping.carried import carried_mapping
from audit.mapping.load import load_mapping
from audit.mapping.mapped import MappedProjection
from audit.mapping.schema import MappingFile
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
    name: str
    """The file's name, with its folder if the other version has the same."""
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
        return self.book.formula_count > 0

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
            yield f"{self.name} has {found}, so its figures here are recalculated."

    @property
    def not_checked(self) -> Iterator[NotChecked]:
        if self.book.formulas_unread:
            yield NotChecked(f"The formulas of {self.name}", self.book.formulas_unread)
        if self.unknown:
            why = "Not stored, and could not be recalculated. Open the file in Excel and save it."
            yield NotChecked(f"{count(self.unknown, 'result')} of {self.name}", why)


@contextmanager
def examined(paths: Sequence[Path], mapping: StrPath | None) -> Iterator[list[Version]]:
    """Each engine starts as soon as its workbook is read, and works while the rest is read and checked."""
    given = None if mapping is None else load_mapping(mapping)
    with ExitStack() as stack:
        calculators = []
        for path in paths:
            calculators.append(stack.enter_context(closing(Calculator(load_workbook(path)))))
            with suppress(Exception):  # The audit meets it again, and reports it.
                calculators[-1].start()
        names = [path.name for path in paths]
        if len(set(names)) < len(names):
            names = list(map(str, paths))
        yield [
            _version(name, each, given or _borrowed(each.book, paths))
            for name, each in zip(names, calculators, strict=True)
        ]


def _borrowed(book: Workbook, versions: Sequence[Path]) -> MappingFile | None:
    """A workbook with no mapping of its own takes the one beside another version."""
    beside = {path: own for path in versions if (own := path.with_suffix(OWN_SUFFIX)).is_file()}
    if not beside or book.path in beside or carried_mapping(book):
        return None
    return load_mapping(next(iter(beside.values())))


def _version(name: str, calculator: Calculator, mapping: MappingFile | None) -> Version:
    book = calculator.book
    audit = examine(book, mapping, calculator=calculator)
    counts, projection = audit.report.recalculation, audit.projection
    lacking = unstored(book) if counts.unverified else []
    current = with_results(calculator, _computed(book) if counts.stale or lacking else [])
    if counts.stale and projection:
        projection = choose_mapping(current, projection.mapping)
    return Version(
        name=name,
        book=book,
        current=current,
        calculator=calculator,
        projection=projection,
        figures=mapped_figures(current, projection) if projection else None,
        findings=audit.report.findings,
        stale=counts.stale,
        unstored=len(lacking),
        unknown=len(unstored(current)) if lacking else 0,
    )


def _computed(book: Workbook) -> list[Cell]:
    return [
        Cell(name, *at)
        for name, sheet in book.sheets.items()
        for at in (
            *sheet.formulas,
            *(at for box in sheet.arrays.values() for at in box.positions() if box.size <= limits.CELLS),
        )
    ]
