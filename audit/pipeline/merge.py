"""One cause is one finding, even when several checks see it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from audit.results.findings import SEVERITIES, Finding
from audit.workbook.address import Box, Cell, Position
from audit.workbook.model import Workbook
from audit.workbook.recalculation import Recalculation
from audit.workbook.references import References


def merge_findings(findings: Sequence[Finding]) -> list[Finding]:
    """Join the errors and warnings that different kinds of check raise on the same cells."""
    merged: list[Finding] = []
    on_sheet: dict[str, list[int]] = defaultdict(list)
    for finding in findings:
        if finding.severity == "note" or not finding.sheet or not finding.cells:
            merged.append(finding)
            continue
        twin = next((index for index in on_sheet[finding.sheet] if _same_cause(merged[index], finding)), None)
        if twin is None:
            on_sheet[finding.sheet].append(len(merged))
            merged.append(finding)
        else:
            merged[twin] = _joined(*sorted((merged[twin], finding), key=_precedence))
    return merged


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


def _same_cause(a: Finding, b: Finding) -> bool:
    if a.category == b.category or "recalculation" in (a.category, b.category):
        return False
    common = len(a.cells & b.cells)
    # A faulty formula need not change every one of its values, so fewer cells may show it.
    shown_in_part = any(x.category == "formula" and y.cells <= x.cells for x, y in ((a, b), (b, a)))
    return shown_in_part or 2 * common >= len(a.cells | b.cells)


def _precedence(finding: Finding) -> int:
    """A departure of many cells is best told as the rule that they follow, and one of few by its formula."""
    if finding.category == "replication":
        return 0 if len(finding.cells) > 2 else 2
    return 1 if finding.category == "formula" else 3


def _joined(lead: Finding, other: Finding) -> Finding:
    cells = lead.cells | other.cells
    ranges = [Box.parse(finding.range) for finding in (lead, other) if finding.range]
    corners = [corner for box in ranges for corner in ((box.top, box.left), (box.bottom, box.right))]
    shown = next(
        (finding for finding in (lead, other) if finding.expected and finding.category == "formula"), lead
    )
    return replace(
        lead,
        severity=min(lead.severity, other.severity, key=SEVERITIES.index),
        evidence=(*lead.evidence, other.message, *other.evidence),
        range=str(Box.around([*corners, *cells])),
        cells=cells,
        where=lead.where or other.where,
        effect=other.effect if lead.effect is None else lead.effect,
        formula=shown.formula or other.formula,
        expected=shown.expected or other.expected,
        repairs=shown.repairs or other.repairs,
        also_seen_by=(*lead.also_seen_by, other.rule, *other.also_seen_by),
    )
