"""A total that leaves out some of the list that it stands beside."""

from __future__ import annotations

import re
from itertools import accumulate
from math import isclose

from audit.checks.formulas.departures import SHORT_RANGE
from audit.checks.formulas.faults import Fault
from audit.checks.formulas.layout import Content, Layout, Typed
from audit.checks.formulas.meaning import (
    from_tokens,
    is_link,
    relative_ref,
    tokens,
)
from audit.checks.formulas.pattern import SPACER, totals_its_line
from audit.checks.formulas.setting import LONG_RUN, SHORT_RUN, TOTAL_LABEL, is_year, names_a_base
from audit.checks.formulas.survey import Survey
from audit.checks.formulas.total_block import Total, as_total
from audit.results.findings import Severity
from audit.tables.labels import parse_age
from audit.words import count, listing, number
from audit.workbook.address import Box, a1
from audit.workbook.formula import Edge, Formula, Ref

_ONE_YEAR = re.compile(r"(?<![-\u2013\d])(?:19|20|21)\d\d(?!\s*(?:[-\u2013\d]|to\b))")
_EXCLUDING = re.compile(r"\b(?:excl|except|without|other than|less\b|before\b|non-)", re.IGNORECASE)
_OF_WHICH = re.compile(r"\b(?:of wh(?:ich|om)|thereof|memo)", re.IGNORECASE)
_RATE = re.compile(r"\b(?:rate|ratio|share|per ?cent|per|size|index)\b|%", re.IGNORECASE)


def _is_figure(content: Content, across: bool) -> bool:
    return content is Typed.NUMBER or (isinstance(content, Formula) and not totals_its_line(content, across))


def stops_short(survey: Survey, total: Total) -> Fault | None:
    if total.stop - total.start < 2 or tokens(total.formula)[0] in ("COUNT(", "COUNTA("):
        return None
    start, stop = _extended(survey, total, total.start, -1), _extended(survey, total, total.stop, 1)
    left_out = [*range(start, total.start), *range(total.stop + 1, stop + 1)]
    if not left_out or len(left_out) > total.stop - total.start or not _adjoins(total, start, stop):
        return None
    sheet = total.layout.sheet
    severity: Severity = "warning"
    if _is_labelled_a_part(survey, total, left_out):
        # `Vermont` under all but the last of its counties cannot be told from `Rest of the state`.
        if left_out != [total.at - 1] or total.stop - total.start < LONG_RUN:
            return None
        severity = "note"
    if any(_added_elsewhere(survey, total, place) for place in left_out):
        return None
    names = [
        survey.labels(sheet, total.cell(place))[total.across] or a1(*total.cell(place)) for place in left_out
    ]
    amount = sum(survey.number(sheet, total.cell(place)) or 0.0 for place in left_out)
    says = (
        f"reads {total.stretch(total.start, total.stop)}, but its figures fill {total.stretch(start, stop)}. "
        f"It leaves out {count(len(names), 'cell')} ({listing(names, 4)}), worth {number(amount)}."
    )
    return Fault(SHORT_RANGE, sheet, total.box, total.cell(total.at), says, severity, total.over(start, stop))


def skips_a_term(survey: Survey, layout: Layout, box: Box, formula: Formula) -> Fault | None:
    """`B2+B3+B5+B6` called a total: unlike a range, such a chain does not take in an inserted row."""
    refs = formula.refs
    if (
        len(refs) < SHORT_RUN
        or set(tokens(formula)[1::2]) != {"+"}
        or any(ref.is_range or ref.sheet for ref in refs)
    ):
        return None
    read = [ref.box(*box[:2])[:2] for ref in refs]
    top, left, bottom, right = (Edge(at, True) for at in Box.around(read))
    total = as_total(layout, box, from_tokens(("SUM(", Ref(top, left, bottom, right, True), ")")))
    if total is None or total.at < total.stop:
        return None
    sheet, own = layout.sheet, survey.labels(layout.sheet, box[:2])[total.across]
    left_out = [place for place in range(total.start, total.at) if total.cell(place) not in read]
    if len(left_out) != 1 or not TOTAL_LABEL.search(own) or _is_labelled_a_part(survey, total, left_out):
        return None
    cell = total.cell(left_out[0])
    label, amount = survey.labels(sheet, cell)[total.across], survey.number(sheet, cell)
    if not amount or not label or _stands_apart(survey, total, left_out[0]):
        return None
    is_one_list = _is_age(survey, total, left_out[0]) or _same_wording(survey, total, label)
    if len(_ONE_YEAR.sub("", own).split()) > 1 and not is_one_list:
        return None  # `Total gains` picks its items
    if {layout.at(*at) for at in read} != {layout.at(*cell)} or _added_elsewhere(survey, total, left_out[0]):
        return None
    says = f"adds its figures one by one, and leaves out {a1(*cell)} ({label}), worth {number(amount)}."
    expected = from_tokens((*tokens(formula), "+", relative_ref(cell, box[:2])))
    return Fault(SHORT_RANGE, sheet, box, box[:2], says, "warning", expected)


def _is_labelled_a_part(survey: Survey, total: Total, left_out: list[int]) -> bool:
    """`Total 15-64`, `All adults`, `Total excluding Cass` and `Metro` do not claim the whole list."""
    own = survey.labels(total.layout.sheet, total.cell(total.at))[total.across]
    if any(map(str.isdigit, _ONE_YEAR.sub("", own) if TOTAL_LABEL.search(own) else own)):
        return True
    if _EXCLUDING.search(own):
        return True
    if left_out[1:2] and left_out[1] < total.start and _is_age(survey, total, left_out[0]):
        return len(own.split()) > 1
    return bool(own) and total.at > total.stop and not TOTAL_LABEL.search(own)


def _adjoins(total: Total, start: int, stop: int) -> bool:
    """Whether only spacing and other totals part it from the figures."""
    parting = range(stop + 1, total.at) if total.at > stop else range(total.at + 1, start)
    contents = (total.layout.at(*total.cell(place)) for place in parting)
    return (
        len(parting) <= 3 * SPACER
        and sum(not totals_its_line(each, total.across) for each in contents) <= SPACER
    )


def _extended(survey: Survey, total: Total, end: int, step: int) -> int:
    """How far the figures go on past one end of the range."""
    last = end
    for place in range(end + step, end + step * (total.stop - total.start + 2), step):
        if place in (0, total.at):
            break
        cell = total.cell(place)
        gives_text = cell in total.layout.sheet.formulas and isinstance(
            total.layout.sheet.values.get(cell), str
        )
        if not gives_text and total.layout.at(*cell) is not Typed.MARK:
            if not _goes_on(survey, total, end, place):
                break
            last = place
    return last


def _goes_on(survey: Survey, total: Total, end: int, place: int) -> bool:
    """Whether a cell past the `end` of the range is one more of the same list, and no heading or total."""
    layout, cell = total.layout, total.cell(place)
    content, value = layout.at(*cell), layout.sheet.values.get(cell)
    if not _is_figure(content, total.across) or cell in layout.sheet.dates:
        return False
    label = survey.labels(layout.sheet, cell)[total.across]
    if _stands_apart(survey, total, place):
        return False
    if _is_age(survey, total, end) and _is_age(survey, total, place):
        return True
    if _is_their_sum(survey, total, end, place):
        return False
    held = {block.content for block in layout.within(total.stretch(total.start, total.stop))}
    if (total.at > end) == (place > end):
        is_copied = isinstance(content, Formula) and is_link(content) and content.refs[0].sheet is not None
        return content in held or (is_copied and Typed.NUMBER in held)
    like_its_end = content is layout.at(*total.cell(end)) and not is_year(value)
    if isinstance(content, Formula) or not like_its_end:
        return like_its_end
    return _same_wording(survey, total, label) or _completes_the_list(survey, total, end, place, label)


def _stands_apart(survey: Survey, total: Total, place: int) -> bool:
    """Whether a figure beside those added is a total, an `of which`, a rate, or the whole area."""
    sheet = total.layout.sheet
    label, usual = (survey.labels(sheet, total.cell(at))[total.across] for at in (place, total.start))
    if (
        TOTAL_LABEL.search(label)
        or _OF_WHICH.search(label)
        or (_RATE.search(label) and not _RATE.search(usual))
    ):
        return True
    if total.stop - total.start < LONG_RUN or not label or _same_wording(survey, total, label):
        return False
    added = survey.amount_in(sheet, total.stretch(total.start, total.stop))
    return (survey.number(sheet, total.cell(place)) or 0.0) > 0.9 * added > 0 and not _is_age(
        survey, total, place
    )


def _completes_the_list(survey: Survey, total: Total, end: int, place: int, label: str) -> bool:
    """One named row at the far end from a sum that is called a total: under the heading, or the last."""
    layout = total.layout
    own = survey.labels(layout.sheet, total.cell(total.at))[total.across]
    if total.across or abs(place - end) > 1 or not label or names_a_base(label):
        return False
    shapes = [[run[:2] for run in layout.line(*total.cell(at), True)] for at in (place, end)]
    is_last = layout.at(*total.cell(2 * place - end)) is (Typed.TEXT if place < end else Typed.BLANK)
    return is_last and shapes[0] == shapes[1] and bool(TOTAL_LABEL.search(own))


def _is_their_sum(survey: Survey, total: Total, end: int, place: int) -> bool:
    """Whether a cell equals the sum of several from that `end` of the range on, as a subtotal does."""
    sheet = total.layout.sheet
    value = survey.number(sheet, total.cell(place))
    if not value or abs(place - end) > 1:
        return False
    inward = range(total.start, total.stop + 1)[:: 1 if end == total.start else -1]
    figures = [figure for at in inward if (figure := survey.number(sheet, total.cell(at)))]
    return any(isclose(value, partial) for partial in list(accumulate(figures))[1:])


def _is_age(survey: Survey, total: Total, place: int) -> bool:
    return parse_age(survey.labels(total.layout.sheet, total.cell(place))[total.across]) is not None


def _same_wording(survey: Survey, total: Total, label: str) -> bool:
    """`Ward County` and `Williams County` belong to one list."""
    words = [
        survey.labels(total.layout.sheet, total.cell(place))[total.across].split()
        for place in (total.start, total.stop)
    ]
    return all(len(each) > 1 and each[-1:] == label.split()[-1:] for each in words)


def _added_elsewhere(survey: Survey, total: Total, place: int) -> bool:
    """Whether another sum in the same line takes the cell in, so that this one is a part by design."""
    cell = total.cell(place)
    for read in survey.readers(total.layout.sheet, Box(*cell, *cell)):
        in_line = read.box.holds(*total.cell(read.box.left if total.across else read.box.top))
        if read.home is total.layout.sheet and in_line and totals_its_line(read.formula, total.across):
            return True
    return False
