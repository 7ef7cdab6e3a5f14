"""Cells and their values as messages print them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from audit.workbook.address import Box, Cell
from audit.workbook.model import Value
from audit.workbook.references import Area

_LONGEST_TEXT = 60


def shown(value: Value | None, digits: int = 7) -> str:
    """A number keeps all of its whole part, and `digits` significant digits at least."""
    if value is None:
        return "a blank"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return format(value + 0.0, ",.0f" if 10 ** (digits - 1) <= abs(value) < 1e15 else f",.{digits}g")
    if isinstance(value, str):
        return f'"{value}"' if len(value) <= _LONGEST_TEXT else f'"{value[:_LONGEST_TEXT]}..."'
    return str(value)


def shown_apart(first: Value | None, second: Value | None) -> tuple[str, str]:
    """Two values, with enough digits to tell them apart."""
    pairs = [(shown(first, digits), shown(second, digits)) for digits in (7, 10, 15)]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])


def neighbours(cells: Iterable[Cell]) -> list[list[Cell]]:
    """Groups of cells that touch at a side or a corner, each in reading order."""
    left = dict.fromkeys(cells)
    groups = []
    for start in list(left):
        group = [start] if left.pop(start, False) is None else []
        for sheet, row, column in group:
            around = (Cell(sheet, *at) for at in Box(row - 1, column - 1, row + 1, column + 1).positions())
            group += [cell for cell in around if left.pop(cell, False) is None]
        groups += [sorted(group)] if group else []
    return groups


def by_sheet(cells: Iterable[Cell]) -> dict[str, list[Cell]]:
    found = defaultdict(list)
    for cell in cells:
        found[cell.sheet].append(cell)
    return dict(found)


def area_around(cells: list[Cell]) -> Area:
    """Of cells on one sheet."""
    return Area(cells[0].sheet, Box.around(cell[1:] for cell in cells))
