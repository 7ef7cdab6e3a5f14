"""In a circle that Excel iterates, a result can depart from its formula merely because iteration stopped."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

from audit.workbook.address import Cell
from audit.workbook.verify.baseline import Baseline
from audit.workbook.verify.noise import within
from audit.workbook.verify.trials import Result, Trial, each_alone, filled, stored_result

_SINGLE_TRIES = 4


def settled_by_mending(
    baseline: Baseline, off: Mapping[Cell, Result], opinions: Callable[[Trial], list[dict[Cell, Result]]]
) -> tuple[set[Cell], set[Cell]]:
    """Of the cells that are `off`: those whose mending alone leaves the circle at rest, and their readers.

    Had iteration stopped early, mending one cell would move the next.
    """
    readers = {
        cell: {
            each
            for each in baseline.graph.readers(cell)
            if each[1:] in baseline.book.sheets[each.sheet].formulas
        }
        for cell in off
    }
    reading = {each for cell in off for each in readers[cell] if each != cell}
    first = [cell for cell in off if cell not in reading]
    causes: set[Cell] = set()
    cleared: set[Cell] = set()
    for group in [first, *([cell] for cell in [cell for cell in off if cell in reading][:_SINGLE_TRIES])]:
        if group and not cleared.issuperset(group):
            tried = {each for cell in group for each in readers[cell]}
            at_rest = _at_rest(baseline, {cell: off[cell] for cell in group}, tried, opinions)
            for cell in group:
                if readers[cell] <= at_rest:
                    causes.add(cell)
                    cleared |= readers[cell] - {cell}
    return causes - cleared, cleared - causes


def _at_rest(
    baseline: Baseline,
    mended: Mapping[Cell, Result],
    cells: set[Cell],
    opinions: Callable[[Trial], list[dict[Cell, Result]]],
) -> set[Cell]:
    sheets = dict(baseline.book.sheets)
    for name in {cell.sheet for cell in mended}:
        sheets[name] = replace(sheets[name], values=dict(sheets[name].values))
    for cell, result in mended.items():
        values = (0.0 if value is None else value for value in result)
        sheets[cell.sheet].values.update(
            zip(filled(baseline.book.sheets[cell.sheet], cell[1:]), values, strict=True)
        )
    book = replace(baseline.book, sheets=sheets)
    found = opinions(each_alone(book, {cell: baseline.formula(cell) for cell in cells}))
    return {
        cell
        for results in found
        for cell, result in results.items()
        if within(stored_result(book, cell), result, book.iteration_change)
    }
