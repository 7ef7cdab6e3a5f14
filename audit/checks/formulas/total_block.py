"""A block of totals, with the stretch of its line that each adds up."""

from __future__ import annotations

from typing import NamedTuple

from audit.checks.formulas.layout import Layout
from audit.checks.formulas.meaning import aggregated_range, unwrapped, with_ref
from audit.checks.formulas.pattern import along, with_edges
from audit.workbook.address import Box, Position
from audit.workbook.formula import Edge, Formula, Ref


class Total(NamedTuple):
    """A block of aggregates, each over a stretch of its own row (`across`) or column."""

    layout: Layout
    box: Box
    formula: Formula
    ref: Ref
    across: bool
    start: int
    stop: int
    at: int
    """Its own place along the line."""

    def cell(self, place: int) -> Position:
        return (self.box.top, place) if self.across else (place, self.box.left)

    def stretch(self, start: int, stop: int) -> Box:
        return Box(*self.cell(start), *self.cell(stop))

    def beside(self, place: int) -> Box:
        """One line of the cells that the whole block adds up."""
        if self.across:
            return self.box._replace(left=place, right=place)
        return self.box._replace(top=place, bottom=place)

    def over(self, start: int, stop: int) -> Formula:
        """The same formula over another stretch."""
        first, last = (
            Edge(place if edge and edge.fixed else place - self.at, bool(edge and edge.fixed))
            for edge, place in zip(along(self.ref, self.across), (start, stop), strict=True)
        )
        return with_ref(self.formula, self.ref, with_edges(self.ref, self.across, first, last))


def as_total(layout: Layout, box: Box, formula: Formula) -> Total | None:
    ref = aggregated_range(unwrapped(formula))
    if ref is None or ref.sheet is not None or None in ref[:4]:
        return None
    top, left, bottom, right = ref.box(box.top, box.left)
    if top == bottom == box.top and box.left == box.right and not left <= box.left <= right:
        return Total(layout, box, formula, ref, True, left, right, box.left)
    if left == right == box.left and box.top == box.bottom and not top <= box.top <= bottom:
        return Total(layout, box, formula, ref, False, top, bottom, box.top)
    return None
