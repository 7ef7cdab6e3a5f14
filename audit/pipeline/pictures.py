"""A sketch of each sheet that has an error or a warning."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal

from audit.results.exhibits import SheetPicture
from audit.results.findings import Finding
from audit.workbook.address import Box
from audit.workbook.model import Sheet, Workbook

Content = Literal["text", "number", "formula"]

_MOST_SHEETS = 24
_MOST_AREAS = 1200
"""A busier sheet is drawn by its largest areas."""
_MARGIN = 100
"""Rows and columns drawn past the last fault."""


def sheet_pictures(book: Workbook, findings: Sequence[Finding]) -> list[SheetPicture]:
    marks: dict[str, list[Box]] = defaultdict(list)
    for finding in findings:
        if finding.severity != "note" and finding.workbook == book.name and finding.range:
            marks[finding.sheet or ""].append(Box.parse(finding.range))
    shown = [name for name in marks if name in book.sheets][:_MOST_SHEETS]
    return [_picture(book.name, sheet, marks[name]) for name, sheet in book.sheets.items() if name in shown]


def _picture(workbook: str, sheet: Sheet, marks: list[Box]) -> SheetPicture:
    bottom, right = max(box.bottom for box in marks), max(box.right for box in marks)
    areas = list(_areas(sheet, Box(1, 1, bottom + _MARGIN, right + _MARGIN)))
    extent = max([bottom, *(box.bottom for _, box in areas)]), max([right, *(box.right for _, box in areas)])
    areas.sort(key=lambda area: -area[1].size)
    return SheetPicture(workbook, sheet.name, extent, areas[:_MOST_AREAS])


def _areas(sheet: Sheet, window: Box) -> Iterator[tuple[Content, Box]]:
    """Runs of like cells in each row, joined with the same run in the row above."""
    growing: dict[tuple[Content, int, int], Box] = {}
    cells = enumerate(sheet.used_in(window))
    for (content, row, _), run in groupby(cells, lambda x: (_content(sheet, x[1]), x[1][0], x[1][1] - x[0])):
        columns = [column for _, (_, column) in run]
        key = (content, columns[0], columns[-1])
        above = growing.get(key)
        if above and above.bottom < row - 1:
            yield content, above
            above = None
        growing[key] = Box(above.top if above else row, columns[0], row, columns[-1])
    yield from ((content, box) for (content, _, _), box in growing.items())


def _content(sheet: Sheet, position: tuple[int, int]) -> Content:
    if position in sheet.formulas:
        return "formula"
    return "number" if isinstance(sheet.values[position], float) else "text"
