"""Findings of one check that another check shows to be no fault of their own."""

from collections import defaultdict
from collections.abc import Sequence

from audit.checks.formulas.departures import TYPED_OVER
from audit.checks.replication.end_to_end import Replication
from audit.results.findings import Finding
from audit.workbook.address import Cell, Position
from audit.workbook.model import Workbook
from audit.workbook.recalculation import Recalculation
from audit.workbook.references import References

_NO_EFFECT = 1e-6


def without_echoes(
    findings: Sequence[Finding], book: Workbook, recalculation: Recalculation
) -> list[Finding]:
    """Drop the departures from the method that only repeat a stale result, at its cell or at its readers."""
    stale: dict[str, list[Position]] = defaultdict(list)
    for cell in recalculation.stale_cells:
        stale[cell.sheet].append((cell.row, cell.column))
    if not stale:
        return list(findings)
    references = References(book)

    def touches_stale(cell: Cell) -> bool:
        return cell in recalculation.stale_cells or any(
            area.box.holds(*position)
            for area in references.reads(cell)
            if not area.book
            for position in stale.get(area.sheet, ())
        )

    return [
        f
        for f in findings
        if not (f.category == "replication" and f.severity != "note" and f.sheet and f.cells)
        or not all(touches_stale(Cell(f.sheet, *position)) for position in f.cells)
    ]


def without_refuted(findings: Sequence[Finding], replication: Replication | None) -> list[Finding]:
    """Drop the odd formulas that give just the method's results, where their repair would give others."""
    return [
        f
        for f in findings
        if not (f.category == "formula" and f.sheet and f.cells and abs(f.effect or 0) > _NO_EFFECT)
        or f.rule == TYPED_OVER.name
        or replication is None
        or not all(replication.follows_method(Cell(f.sheet, *position)) for position in f.cells)
    ]
