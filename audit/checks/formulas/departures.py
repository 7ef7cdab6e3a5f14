"""The faults of a cell that does not hold the formula expected of it."""

from __future__ import annotations

from audit.checks.formulas.difference import Change, Difference, difference
from audit.checks.formulas.equivalence import same_meaning
from audit.checks.formulas.faults import Fault
from audit.checks.formulas.layout import Content, Typed
from audit.checks.formulas.meaning import is_link
from audit.checks.formulas.survey import Survey
from audit.results.findings import Rule, Severity
from audit.workbook.address import Box, Position
from audit.workbook.formula import Formula
from audit.workbook.model import Sheet

BROKEN_PATTERN = Rule(
    name="broken-pattern",
    category="formula",
    severity="error",
    title="A formula breaks its block's pattern",
    reason="Cells that do one job share one formula. One that reads another row, lacks a term or has its "
    "own multiplier still gives a believable number, so nobody sees it.",
    advice="Fill the neighbouring formula over it. If the exception is meant, make it an input cell.",
    bad="A1:B6 holds 10; C1:C6 holds =A1*B1; C3 holds =A3*B4",
    good="A1:B6 holds 10; C1:C6 holds =A1*B1",
)
TYPED_OVER = Rule(
    name="typed-over",
    category="formula",
    severity="error",
    title="A number is typed over a formula",
    reason="A typed number looks like its calculated neighbours, but no longer follows the inputs.",
    advice="Restore the formula. If the number is a deliberate adjustment, give it an input cell.",
    bad="A1:B6 holds 10; C1:C6 holds =A1*B1; C3 holds 95",
    good="A1:B6 holds 10; C1:C6 holds =A1*B1",
)
GAP_IN_BLOCK = Rule(
    name="gap-in-block",
    category="formula",
    severity="error",
    title="A formula is missing from its block",
    reason="A cleared cell counts as zero, so its people drop out of every total and every later period.",
    advice="Fill the neighbouring formula into the gap.",
    bad="A1:B8 holds 10; C1:C3 holds =A1*B1; C5:C8 holds =A5*B5; C9 holds =SUM(C1:C8)",
    good="A1:B8 holds 10; C1:C8 holds =A1*B1; C9 holds =SUM(C1:C8)",
)
WRONG_ANCHOR = Rule(
    name="wrong-anchor",
    category="formula",
    severity="error",
    title="A reference is stuck, or has slipped",
    reason="With a $ too many, every area takes its figure from the first. With one too few, a reference to "
    "a shared total or rate slides off it as the formula is filled.",
    advice="Correct the $ signs in the first cell and fill it again.",
    bad="A1:A4 holds 10; A5 holds =SUM(A1:A4); B1:B4 holds =A1/A5",
    good="A1:A4 holds 10; A5 holds =SUM(A1:A4); B1:B4 holds =A1/A$5",
)
SHORT_RANGE = Rule(
    name="short-range",
    category="formula",
    severity="error",
    title="A range stops short",
    reason="A total that misses its last rows loses whole age groups or areas, and is low in every year.",
    advice="Extend the range. If the cells are left out on purpose, say so in the label.",
    bad="A7 holds Total; B1:B6 holds 10; B7 holds =SUM(B1:B4)",
    good="A7 holds Total; B1:B6 holds 10; B7 holds =SUM(B1:B6)",
)


def first_difference(found: Formula, expected: Formula, box: Box) -> tuple[Position, Difference] | None:
    """Where and how they differ. A stuck anchor is right in its first cell, and shows only in the last."""
    seen = [
        (position, difference(found, expected, *position))
        for position in dict.fromkeys([box[:2], box[2:]])
        if not same_meaning(found, expected, *position)
    ]
    if not seen:
        return None
    return seen[0] if seen[0][1].change is seen[-1][1].change else seen[-1]


def departure(
    survey: Survey, sheet: Sheet, box: Box, found: Content, expected: Formula, others: str, severity: Severity
) -> Fault | None:
    """`others` names the cells that hold `expected`: `the 52 cells beside it`."""
    position = (box.top, box.left)
    if isinstance(found, Formula):
        differs = first_difference(found, expected, box)
        if differs is None:
            return None
        position, how = differs
        rule, says = _rule_for(how, position), f"{how.words}, unlike {others}."
    elif found is Typed.NUMBER:
        typed = survey.number(sheet, position) or 0.0
        rule, says = TYPED_OVER, f"holds the typed number {typed:,.10g}, where {others} hold a formula."
    else:
        text = str(sheet.values.get(position, ""))
        held = f'holds the text "{text}"' if text.strip() else "holds only spaces" if text else "is empty"
        rule, says = GAP_IN_BLOCK, f"{held}, where {others} hold a formula."
    if _is_an_own_assumption(survey, sheet, box, expected):
        severity = "note"
    if survey.adds_up_alike(sheet, box, found, expected):
        says += " The result is the same today, but will not follow every change of input."
        severity = "warning" if severity == "error" else severity
    return Fault(rule, sheet, box, position, says, severity, expected)


def _is_an_own_assumption(survey: Survey, sheet: Sheet, box: Box, expected: Formula) -> bool:
    """A scenario copies a list of parameters from another sheet, and sets a few itself.

    A parameter is one cell that formulas read with both `$` signs.
    """
    if box.size > 1 or not is_link(expected) or expected.refs[0].sheet is None:
        return False
    layout = survey.layouts[sheet]
    if any(layout.at(box.top, box.left + step) is expected for step in (-1, 1)):
        return False
    return any(
        not read.ref.is_range and all(edge and edge.fixed for edge in read.ref[:2])
        for read in survey.readers(sheet, box)
    )


def _rule_for(how: Difference, position: Position) -> Rule:
    if how.change is Change.ANCHOR:
        return WRONG_ANCHOR
    shorter = all(found.box(*position).size < expected.box(*position).size for found, expected in how.refs)
    return SHORT_RANGE if how.change is Change.RANGE and shorter else BROKEN_PATTERN
