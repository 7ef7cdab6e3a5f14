"""What a fault does to the last year's total, found by recalculating with the fault repaired."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from audit.results.findings import Finding
from audit.workbook.address import Cell
from audit.workbook.calculator import Calculator, Edits
from audit.workbook.formula import parse_formula
from audit.workbook.model import ErrorValue, Value, Workbook

_MOST_REPAIRS_TRIED = 300


def total_of(values: Iterable[Value | None], book: Workbook, cells: Sequence[Cell]) -> float | None:
    """The sum of what `cells` hold, as Excel's SUM takes it. None if one is an error, or an unknown result."""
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
        Cell(finding.sheet or "", *position): (
            parse_formula(repair, *position) if isinstance(repair, str) else float(repair)
        )
        for position, repair in finding.repairs.items()
    }
