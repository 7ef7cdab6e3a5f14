"""The list of edits between two aligned versions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable
from dataclasses import replace

from audit.diff.alignment.layout import Alignment
from audit.diff.edits.cells import cell_edits
from audit.diff.edits.edit import Edit
from audit.diff.edits.names import link_edits, name_edits
from audit.diff.edits.structure import structure_edits
from audit.workbook.address import Box, Cell


def list_edits(alignment: Alignment, results: Collection[Cell] = ()) -> list[Edit]:
    """The layout first. A new county, or a label changed on every sheet, is one edit."""
    found = [
        *structure_edits(alignment),
        *name_edits(alignment),
        *link_edits(alignment),
        *cell_edits(alignment, results),
    ]
    alike: dict[Hashable, list[Edit]] = defaultdict(list)
    for number, edit in enumerate(found):
        alike[_repeatable(edit) or number].append(edit)
    return [_merged(edits) for edits in alike.values()]


def _repeatable(edit: Edit) -> Hashable:
    if edit.kind == "label" and len(edit.cells) == 1 and edit.old and edit.new:
        return edit.old, edit.new
    if edit.kind == "structure" and edit.what.startswith(("row", "column")):
        return edit.what
    return None


def _merged(edits: list[Edit]) -> Edit:
    first = edits[0]
    if len(edits) == 1:
        return first
    cells = tuple(cell for edit in edits for cell in edit.cells)
    sheets = dict.fromkeys(edit.sheet for edit in edits if edit.sheet and edit.sheet != first.sheet)
    if first.kind == "label":
        here = [(new.row, new.column) for _, new in cells if new and new.sheet == first.sheet]
        first = replace(first, what=f"{first.what} in {len(cells):,} cells", range=str(Box.around(here)))
    return replace(first, cells=cells, other_sheets=tuple(sheets))
