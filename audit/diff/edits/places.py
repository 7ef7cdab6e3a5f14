"""Where each edit is, in the analyst's terms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from audit.diff.edits.edit import Edit
from audit.diff.version import Version
from audit.mapping.terms import Terms
from audit.words import listing
from audit.workbook.address import Cell
from audit.workbook.captions import labels


def with_places(edits: Sequence[Edit], old: Version | None, new: Version) -> list[Edit]:
    """By the mapping, or else by the labels of the cells' rows and columns."""
    sides = [
        (version, version and version.projection and Terms(version.projection)) for version in (old, new)
    ]
    placed = []
    for edit in edits:
        side = int(any(now for _, now in edit.cells))
        version, terms = sides[side]
        cells = [cell for pair in edit.cells if (cell := pair[side])]
        if cells and version and not edit.where and not edit.other_sheets:
            where = terms.describe(cells[0].sheet, [cell[1:] for cell in cells]) if terms else None
            if not where and edit.kind in ("input", "formula"):
                where = _as_multiplier(edit, old, new) or _captioned(version, cells)
            edit = replace(edit, where=where)
        placed.append(edit)
    return placed


def _as_multiplier(edit: Edit, old: Version | None, new: Version) -> str | None:
    """No mapping names a multiplier's cell, but the migration figures show the same change."""
    before, after = (side.figures.multipliers if side and side.figures else {} for side in (old, new))
    periods = [period for period in after if (before.get(period), after[period]) == (edit.old, edit.new)]
    return f"migration multiplier, {listing(periods)}" if periods else None


def _captioned(version: Version, cells: Sequence[Cell]) -> str | None:
    """The labels that the first and the last cell share."""
    ends = zip(labels(version.book, cells[0]), labels(version.book, cells[-1]), strict=True)
    return ", ".join(dict.fromkeys(first for first, last in ends if first and first == last)) or None
