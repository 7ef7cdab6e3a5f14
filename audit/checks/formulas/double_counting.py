"""A sum that takes in the same people twice."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from math import isclose

from audit.checks.formulas.faults import Fault
from audit.checks.formulas.layout import Typed, overlap
from audit.checks.formulas.meaning import Token, as_sum, from_tokens, is_total, relative_ref, tokens
from audit.checks.formulas.setting import TOTAL_LABEL
from audit.checks.formulas.survey import Survey
from audit.results.findings import Rule, Severity
from audit.words import listing
from audit.workbook.address import Box, Position, a1
from audit.workbook.formula import Formula
from audit.workbook.model import Sheet

COUNTED_TWICE = Rule(
    name="counted-twice",
    category="formula",
    severity="error",
    title="A sum counts the same figures twice",
    reason="A sum that runs over a subtotal and over the cells behind it counts those people twice. It is "
    "a warning when the subtotal is typed, or when the sum names one cell twice.",
    advice="Add either the subtotals or their parts.",
    bad="A1:A3 holds 10; A4 holds =SUM(A1:A3); A5:A6 holds 10; A7 holds =SUM(A1:A6)",
    good="A1:A3 holds 10; A4 holds =SUM(A1:A3); A5:A6 holds 10; A7 holds =SUM(A4:A6)",
)

_SUBTOTAL_SUMS = (("SUBTOTAL(", "9"), ("SUBTOTAL(", "109"))
_MOST_RANGES = 100


def counted_twice(survey: Survey, sheet: Sheet, box: Box, formula: Formula) -> Fault | None:
    """Judged at the first cell of the block."""
    position, refs, plain = box[:2], formula.refs, _without_rounding(formula)
    if as_sum(plain) is None or not is_total(plain):
        return None
    sources = survey.book.sheets_of(refs[0], sheet)
    if len(sources) != 1 or any(ref.prefix != refs[0].prefix for ref in refs):
        return None
    ranges = [ref.box(*position) for ref in refs]
    severity: Severity = "error"
    twice = list(_subtotals(survey, sources[0], ranges, formula))
    if not twice and len(ranges) == 1:
        twice, severity = list(_typed_subtotals(survey, sources[0], ranges[0])), "warning"
    if twice:
        names = listing([refs[0].prefix + a1(*at) for at in twice], 4)
        plural = "s" * (len(twice) > 1)
        says = f"adds both the subtotal{plural} in {names} and the cells that make up the subtotal{plural}."
    elif twice := _named_twice(sources[0], ranges):
        says, severity = f"adds {listing([refs[0].prefix + a1(*at) for at in twice], 4)} twice.", "warning"
    else:
        return None
    taken_off: list[Token] = []
    for at in twice:
        taken_off += ["-", relative_ref(at, position, refs[0].sheet)]
    whole = tokens(formula)
    end = len(whole) - 3 * (whole[0] == "ROUND(")
    expected = from_tokens((*whole[:end], *taken_off, *whole[end:]))
    return Fault(COUNTED_TWICE, sheet, box, position, says, severity, expected)


@lru_cache(maxsize=4096)
def _without_rounding(formula: Formula) -> Formula:
    match tokens(formula):
        case ("ROUND(", *inner, ",", str(places), ")") if places.isdigit():
            return from_tokens(tuple(inner))
    return formula


def _subtotals(survey: Survey, sheet: Sheet, ranges: list[Box], total: Formula) -> Iterator[Position]:
    """The cells in `ranges` whose formulas add up other cells in them."""
    for area in ranges:
        for box, held in survey.layouts[sheet].within(area):
            if isinstance(held, Formula) and held is not total:
                at = max(area.top, box.top), max(area.left, box.left)
                if (parts := _parts(held, at)) and all(
                    any(overlap(part, each) == part for each in ranges) for part in parts
                ):
                    is_running = any(overlap(part, box) for part in _parts(held, box[2:]))
                    yield from () if is_running else (at,)


def _parts(subtotal: Formula, position: Position) -> list[Box]:
    """What it adds up on its own sheet. Nothing for any other formula."""
    plain = _without_rounding(subtotal)
    adds = is_total(plain) and (as_sum(plain) or tokens(plain)[:2] in _SUBTOTAL_SUMS)
    return [ref.box(*position) for ref in plain.refs] if adds and not any(r.sheet for r in plain.refs) else []


def _typed_subtotals(survey: Survey, sheet: Sheet, area: Box) -> Iterator[Position]:
    """Numbers labelled as totals that are the sum of the figures before them, or of those after them."""
    across = area.top == area.bottom
    if not across and area.left != area.right:
        return
    layout = survey.layouts[sheet]
    if all(block.content is not Typed.NUMBER for block in layout.within(area)):
        return
    values = ((at, sheet.values.get(at)) for at in sorted(sheet.used_in(area)))
    line = [(at, figure) for at, figure in values if type(figure) is float and figure]
    for cells in line, line[::-1]:
        parts, so_far = 0, 0.0
        for at, figure in cells:
            if parts > 1 and isclose(figure, so_far) and TOTAL_LABEL.search(survey.labels(sheet, at)[across]):
                yield at
                parts, so_far = 0, 0.0
            else:
                parts, so_far = parts + 1, so_far + figure
        if parts < len(line):
            return


def _named_twice(sheet: Sheet, ranges: list[Box]) -> list[Position]:
    """Ranges that overlap, or one term repeated in a long sum. In `A1+A2+A2+A3` that may be a weight."""
    if len(ranges) > _MOST_RANGES or (len(ranges) < 5 and all(each.size == 1 for each in ranges)):
        return []
    shared = [both for one, other in combinations(ranges, 2) if (both := overlap(one, other))]
    if len(shared) != 1 or 2 * shared[0].size > sum(each.size for each in ranges) // 2:
        return []
    return [at for at in sorted(sheet.used_in(shared[0])) if not isinstance(sheet.values.get(at), str)]
