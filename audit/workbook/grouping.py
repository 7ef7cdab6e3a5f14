"""Cells gathered into the groups that a finding names."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from audit.workbook.address import Box, Cell
from audit.workbook.references import Area


def neighbours(cells: Iterable[Cell]) -> list[list[Cell]]:
    """Groups of cells that touch at a side or a corner, each in reading order."""
    given = dict.fromkeys(cells)
    seen: set[Cell] = set()
    groups = []
    for start in given:
        if start in seen:
            continue
        group = [start]
        seen.add(start)
        for sheet, row, column in group:
            around = (Cell(sheet, *at) for at in Box(row - 1, column - 1, row + 1, column + 1).positions())
            found = [cell for cell in around if cell in given and cell not in seen]
            seen.update(found)
            group += found
        groups.append(sorted(group))
    return groups


def by_sheet(cells: Iterable[Cell]) -> dict[str, list[Cell]]:
    found = defaultdict(list)
    for cell in cells:
        found[cell.sheet].append(cell)
    return dict(found)


def area_around(cells: list[Cell]) -> Area:
    """Of cells on one sheet."""
    return Area(cells[0].sheet, Box.around(cell[1:] for cell in cells))
