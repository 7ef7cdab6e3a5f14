"""The checks of formulas know no demography, and replication reads no formula. Each informs the other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from audit.checks.formulas.departures import GAP_IN_BLOCK, TYPED_OVER
from audit.checks.formulas.siblings import UNLIKE_SIBLINGS
from audit.mapping.mapped import Block, MappedProjection
from audit.mapping.terms import Terms
from audit.pipeline.merge import joined
from audit.results.findings import Finding
from audit.tables.table import SEX
from audit.workbook.address import Cell
from audit.workbook.formula import Formula
from audit.workbook.model import Sheet, Workbook


def in_context(findings: Sequence[Finding], book: Workbook, projection: MappedProjection) -> list[Finding]:
    """Each finding in the analyst's terms and with its formula, less those on inputs set by hand."""
    terms, result = Terms(projection), []
    base = projection.populations.get(projection.periods[0].start) if projection.periods else None
    for finding in _sexes_together(findings, terms):
        sheet = book.sheets.get(finding.sheet or "")
        if sheet is None or not finding.cells or finding.workbook not in (None, book.name):
            result.append(finding)
        elif finding.category not in ("formula", "recalculation"):
            result.append(_with_formula(finding, sheet, book, terms))
        elif judged := _on_inputs(finding, sheet, terms, base):
            result.append(replace(judged, where=terms.describe(sheet.name, finding.cells) or finding.where))
    return result


def _sexes_together(findings: Sequence[Finding], terms: Terms) -> Iterator[Finding]:
    """The same odd formulas in the table of males and in that of females are one finding."""
    groups: dict[object, list[Finding]] = defaultdict(list)
    for index, f in enumerate(findings):
        is_line = f.category == "formula" and f.severity != "note" and len(f.cells) > 2 and f.effect is None
        ends = [terms.locate(Cell(f.sheet or "", *end(f.cells))) for end in (min, max)] if is_line else []
        places = tuple((end[0], end[1][:-2], end[1][-1]) for end in ends if end and SEX in end[0].table.dims)
        groups[(f.rule, len(f.cells), places) if len(places) == 2 else index].append(f)
    for first, *others in groups.values():
        also = "".join(f" The same is so in {other.range}." for other in others)
        yield joined([replace(first, message=first.message + also), *others])


def _on_inputs(finding: Finding, sheet: Sheet, terms: Terms, base: Block | None) -> Finding | None:
    """Adjustments are there to be set by hand, and anew in each period. The base population is typed in."""
    found = terms.locate(Cell(sheet.name, *min(finding.cells)))
    if found is None or finding.rule not in (TYPED_OVER.name, GAP_IN_BLOCK.name, UNLIKE_SIBLINGS.name):
        return finding
    block = found[0]
    if block.role != "adjustments" and block is not base:
        return finding
    own = {cell[1:] for cell in block.cells() if cell.sheet == sheet.name}
    if not finding.cells <= own:
        return finding
    rows = {row for row, _ in finding.cells}
    beside = [position in sheet.formulas for position in own if position[0] in rows]
    if finding.rule == UNLIKE_SIBLINGS.name or 2 * sum(beside) <= len(beside):
        return None
    return replace(finding, severity="warning") if block.role == "adjustments" else finding


def _with_formula(finding: Finding, sheet: Sheet, book: Workbook, terms: Terms) -> Finding:
    first = min(finding.cells)
    formula = sheet.formulas.get(first)
    if formula is None:
        # In a copy pasted as values no formula is expected.
        return finding if sheet.formulas else replace(finding, expected=None)
    stuck = _stuck(finding, formula, sheet, book, terms) if finding.category == "replication" else ""
    return replace(finding, formula=finding.formula or formula.text(*first), message=stuck + finding.message)


def _stuck(finding: Finding, formula: Formula, sheet: Sheet, book: Workbook, terms: Terms) -> str:
    """A sentence on the reference by which the cells of several areas all read one area, if there is one."""
    ends = min(finding.cells), max(finding.cells)
    areas = {found[1][0] for at in ends if (found := terms.locate(Cell(sheet.name, *at)))}
    if len(areas) < 2 or any(sheet.formulas.get(at) != formula for at in finding.cells):
        return ""
    for ref in (ref for ref in formula.refs if not ref.is_range):
        read = {
            terms.area_of(Cell(target.name, *ref.box(*at)[:2]))
            for target in book.sheets_of(ref, sheet)
            for at in ends
        }
        if len(read) == 1 and (area := read.pop()):
            return f"The reference {Formula(('', ''), (ref,)).text(*ends[0])[1:]} is stuck on {area}. "
    return ""
