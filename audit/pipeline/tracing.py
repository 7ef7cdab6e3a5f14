"""The trace of a figure, labelled in the terms of the mapping that fits."""

from audit.files import StrPath
from audit.mapping.apply import choose_mapping
from audit.mapping.terms import Terms
from audit.workbook.load import load_workbook
from audit.workbook.trace import Trace, find_cell, trace


def trace_cell(
    workbook: StrPath, cell: str, *, depth: int = 3, width: int = 8, mapping: StrPath | None = None
) -> Trace:
    """What lies behind a cell such as `"'2050 Pro'!E20"`, to `depth` formulas back.

    Of a range, the first `width` cells are listed.
    """
    book = load_workbook(workbook)
    start = find_cell(book, cell)
    projection = choose_mapping(book, mapping)
    if projection is None:
        return trace(book, start, depth, width)
    terms = Terms(projection)
    return trace(book, start, depth, width, lambda each: terms.describe(each.sheet, [each[1:]]))
