"""What a fault does to the last year's total, found by recalculating with the fault repaired."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from audit.checks.recalculation import STALE_RESULT
from audit.results.findings import Finding
from audit.workbook.address import Cell
from audit.workbook.calculator import Calculator, Edits
from audit.workbook.formula import parse_formula
from audit.workbook.model import ErrorValue, Value, Workbook

_MOST_REPAIRS_TRIED = 300


def total_of(values: Iterable[Value | None], book: Workbook, cells: Sequence[Cell]) -> float | None:
    """The sum of `cells`, as Excel's SUM takes it. None if one is an error or an unknown result."""
    numbers = []
    for value, cell in zip(values, cells, strict=True):
        if isinstance(value, ErrorValue) or (value is None and cell[1:] in book.sheets[cell.sheet].used):
            return None
        if isinstance(value, float):
            numbers.append(value)
    return math.fsum(numbers) if numbers else None


def recalculated_total(
    calculator: Calculator, cells: Sequence[Cell], edits: Edits | None = None
) -> float | None:
    return total_of(calculator.what_if(edits or {}, cells), calculator.book, cells)


def with_effects(findings: Sequence[Finding], calculator: Calculator, cells: Sequence[Cell]) -> list[Finding]:
    """Fill in the effect of findings that have a repair and no effect yet. `cells` sum to the total."""
    total = recalculated_total(calculator, cells) if cells else None
    result = list(findings)
    if total is None:
        return result
    waiting = [i for i, f in enumerate(result) if f.effect is None and f.repairs and f.severity != "note"]
    for index in waiting[:_MOST_REPAIRS_TRIED]:
        repaired = recalculated_total(calculator, cells, _edits(result[index]))
        if repaired is not None:
            result[index] = replace(result[index], effect=total - repaired)
    return result


def _edits(finding: Finding) -> Edits:
    return {
        Cell(sheet, *position): (
            parse_formula(repair, *position) if isinstance(repair, str) else float(repair)
        )
        for sheet, repairs in [(finding.sheet or "", finding.repairs), *finding.repairs_elsewhere.items()]
        for position, repair in repairs.items()
    }


def with_stale_effects(
    findings: Sequence[Finding], calculator: Calculator, cells: Sequence[Cell]
) -> list[Finding]:
    """Share the gap between the stored and the recalculated total among the stale results.

    A stale result may or may not have been taken in by the cells that read it. So several get their own
    effects only when those add up to the gap.
    """
    book, result = calculator.book, list(findings)
    stale = [i for i, finding in enumerate(result) if finding.rule == STALE_RESULT.name][:_MOST_REPAIRS_TRIED]
    if not stale or not cells:
        return result
    stored, total = total_of(map(book.value, cells), book, cells), recalculated_total(calculator, cells)
    if stored is None or total is None:
        return result
    gap = stored - total
    effects = [gap] * len(stale)
    if len(stale) > 1 and not math.isclose(stored, total):
        held = [[Cell(result[i].sheet or "", *at) for at in result[i].cells] for i in stale]
        totals = [
            recalculated_total(calculator, cells, {cell: book.value(cell) for cell in own}) for own in held
        ]
        effects = [math.nan if kept is None else kept - total for kept in totals]
        if not math.isclose(math.fsum(effects), gap, rel_tol=1e-3):
            return result
    for index, effect in zip(stale, effects, strict=True):
        result[index] = replace(result[index], effect=effect)
    return result
