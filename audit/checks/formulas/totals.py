"""Totals judged by what they add up, so that a fault filled across a whole row is found too."""

from __future__ import annotations

from collections.abc import Iterator

from audit.checks.formulas.departures import GAP_IN_BLOCK
from audit.checks.formulas.double_counting import counted_twice
from audit.checks.formulas.faults import Fault
from audit.checks.formulas.layout import Layout, Typed
from audit.checks.formulas.meaning import (
    aggregated_range,
    tokens,
)
from audit.checks.formulas.short_range import skips_a_term, stops_short
from audit.checks.formulas.summaries import short_summary
from audit.checks.formulas.survey import Survey
from audit.checks.formulas.total_block import Total, as_total
from audit.results.findings import Rule
from audit.workbook.address import Box

LOOSE_RANGE = Rule(
    name="loose-range",
    category="formula",
    severity="warning",
    title="A total reaches outside its figures",
    reason="The range begins or ends on a line that holds no figures, such as a heading or a spacer. That "
    "does no harm until a subtotal or a year is typed there, and it can be the trace of a lost row.",
    advice="See that no figure is missing there, then fit the range to the figures or accept the finding.",
    bad="A1 holds Rural; B2:B4 holds 10; B5 holds =SUM(B1:B4)",
    good="A1 holds Rural; B2:B4 holds 10; B5 holds =SUM(B2:B4)",
)


def check_totals(survey: Survey, known: list[Fault]) -> Iterator[Fault]:
    """A range is not blamed for reaching a cell that `known` says should be filled."""
    gaps = {
        (fault.sheet, at) for fault in known if fault.rule is GAP_IN_BLOCK for at in fault.box.positions()
    }
    for layout in survey.layouts.values():
        for box, formula in layout.formula_blocks:
            total = as_total(layout, box, formula)
            fault = counted_twice(survey, layout.sheet, box, formula)
            if total and not fault:
                fault = stops_short(survey, total)
                if not any((layout.sheet, total.cell(end)) in gaps for end in (total.start, total.stop)):
                    fault = fault or _reaches_outside(total)
            elif not fault:
                fault = short_summary(survey, layout.sheet, box, formula)
            if fault := fault or skips_a_term(survey, layout, box, formula):
                yield fault


def _reaches_outside(total: Total) -> Fault | None:
    layout = total.layout
    if tokens(total.formula)[0] not in ("SUM(", "AVERAGE(") or not aggregated_range(total.formula):
        return None
    outside = [place for place in (total.start, total.stop) if _is_bare(layout, total, place)]
    added = Box.around([total.beside(total.start)[:2], total.beside(total.stop)[2:]])
    figures = (
        [block.box for block in layout.within(added) if block.content is not Typed.TEXT] if outside else []
    )
    if not figures:
        return None
    whole = Box.around(corner for box in figures for corner in (box[:2], box[2:]))
    first, last = (whole.left, whole.right) if total.across else (whole.top, whole.bottom)
    start = max(total.start, first) if total.start in outside else total.start
    stop = min(total.stop, last) if total.stop in outside else total.stop
    if (start, stop) == (total.start, total.stop):
        return None
    says = (
        f"reads {total.stretch(total.start, total.stop)}, but its figures fill only "
        f"{total.stretch(start, stop)}. The result is right as long as the rest holds no number."
    )
    position = total.cell(total.at)
    return Fault(LOOSE_RANGE, layout.sheet, total.box, position, says, "warning", total.over(start, stop))


def _is_bare(layout: Layout, total: Total, place: int) -> bool:
    """Whether that whole row or column holds only text, but for the number of a heading."""
    runs = layout.line(*total.cell(place), not total.across)
    if place == total.stop < total.at and runs:
        return False  # a heading is never last: this is an item of the list that awaits its figure
    numbered = len(runs) > 1 and runs[0].length == 1
    return all(run.content is Typed.TEXT for run in runs[numbered:])
