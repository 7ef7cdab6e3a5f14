"""A sum that stands apart from its figures, and lacks the last ages, an area or a sheet."""

from __future__ import annotations

import re
from itertools import compress, pairwise, takewhile

from audit.checks.formulas.departures import SHORT_RANGE
from audit.checks.formulas.faults import Fault
from audit.checks.formulas.layout import overlap, swept, transposed
from audit.checks.formulas.meaning import as_sum, from_tokens, tokens, unwrapped, with_ref
from audit.checks.formulas.pattern import along, with_edges
from audit.checks.formulas.survey import Survey
from audit.tables.labels import parse_age
from audit.words import listing, number
from audit.workbook.address import Box, Position, quote_sheet
from audit.workbook.formula import Edge, Formula, Ref
from audit.workbook.model import Sheet

_OF_A_WHOLE = re.compile(
    r"\b(?:(?:19|20|21)\d\d|totals?|grand|sum|all|ages|both|sexes|pop|population|people|persons|projected"
    r"|projection|state|statewide|counties|(?:fe)?males?|(?:wo)?men|year|of|the|in)\b|[\W_]",
    re.IGNORECASE,
)
_CLAIM = re.compile(r"total|\ball\b|\bpop|male|men\b", re.IGNORECASE)
_MEMBERS_FOR_EACH_LOST = 5
"""A sum that lacks a larger share of the areas or sheets is taken for that of a region."""


def short_summary(survey: Survey, sheet: Sheet, box: Box, formula: Formula) -> Fault | None:
    added = as_sum(unwrapped(formula))
    if added is None or any(sign < 0 or None in ref[:4] for sign, ref in added.terms):
        return None
    refs = [ref for _, ref in added.terms]
    fault = _lacks_a_sheet(survey, sheet, box, formula, refs)
    return fault or _stops_short(survey, sheet, box, formula, refs)


def _stops_short(survey: Survey, sheet: Sheet, box: Box, formula: Formula, refs: list[Ref]) -> Fault | None:
    position, expected, short = box[:2], formula, []
    for ref in (ref for ref in refs if ref.is_range):
        sources, read = survey.book.sheets_of(ref, sheet), ref.box(*position)
        if (
            len(sources) != 1
            or min(read) < 1
            or not _claims_a_whole(survey, sheet, position, sources[0], read)
        ):
            continue
        for across in (False, True):
            slides = swept(ref, box)[across::2] != read[across::2]
            if slides or not (lost := _rest_of_list(survey, sources[0], read, across)):
                continue
            longer = _longer(ref, len(lost), across)
            start = {"left": read.right + 1} if across else {"top": read.bottom + 1}
            rest = longer.box(*position)._replace(**start)
            amount = survey.amount_in(sources[0], rest)
            if amount and not _summed_apart(survey, sheet, sources[0], read, rest):
                expected = with_ref(expected, ref, longer)
                names = listing(lost, 4)
                short.append(f"{ref.prefix}{read}, which leaves out {names}, worth {number(amount)}")
                break
    if not short:
        return None
    says = f"is labelled as a whole, but adds {' and '.join(short)}."
    return Fault(SHORT_RANGE, sheet, box, position, says, "warning", expected)


def _claims_a_whole(survey: Survey, sheet: Sheet, position: Position, source: Sheet, read: Box) -> bool:
    """`Total population`, `2050` and the name of what is added do; `Children` and `Under 75` do not."""
    own, theirs = survey.labels(sheet, position), survey.labels(source, read[:2])
    shared = list(compress(theirs, (read.top == read.bottom, read.left == read.right)))
    return any(map(_CLAIM.search, own)) and all(x in shared or not _OF_A_WHOLE.sub("", x) for x in own)


def _rest_of_list(survey: Survey, source: Sheet, read: Box, across: bool) -> list[str]:
    """The labels of the age groups or areas that follow a range which starts with the first of them."""
    first, line, last, _ = transposed(read) if across else read
    size = last - first + 1

    def label(place: int) -> str:
        return survey.labels(source, (line, place) if across else (place, line))[across]

    if youngest := parse_age(label(first)):
        older = [label(place) for place in range(last, last + size)] if youngest.first == 0 else []
        return _up_to_the_open_group(older)
    kind = _kind(label(first))
    if not kind or _kind(label(last)) != kind or _kind(label(first - 1)) == kind:
        return []
    following = (label(place) for place in range(last + 1, last + size))
    members = list(takewhile(lambda name: _kind(name) == kind, following))
    return members if len(members) * _MEMBERS_FOR_EACH_LOST <= size else []


def _up_to_the_open_group(labels: list[str]) -> list[str]:
    """Those after the first, if the ages run on without a break to an open age group."""
    for at, (age, following) in enumerate(pairwise(map(parse_age, labels)), 2):
        if not age or not following or age.last is None or following.first != age.last + 1:
            break
        if following.last is None:
            return labels[1:at]
    return []


def _kind(label: str) -> str:
    """The `County` of `Cass County`."""
    return "".join(label.split()[1:][-1:])


def _summed_apart(survey: Survey, home: Sheet, source: Sheet, read: Box, rest: Box) -> bool:
    """Whether the sheet also adds what was left out, and only that: then each sum is a part by design."""
    return any(
        other.home is home and other.ref.is_range and not overlap(other.reach, read)
        for other in survey.readers(source, rest)
    )


def _longer(ref: Ref, more: int, across: bool) -> Ref:
    first, last = along(ref, across)
    assert last
    return with_edges(ref, across, first, Edge(last.at + more, last.fixed))


def _lacks_a_sheet(survey: Survey, sheet: Sheet, box: Box, formula: Formula, refs: list[Ref]) -> Fault | None:
    """One cell of `CO1` to `CO52`, where `CO53` has that cell too."""
    if len({ref[:5] for ref in refs}) != 1 or not (len(refs) > 1 or refs[0].last_sheet):
        return None
    added = [source for ref in refs for source in survey.book.sheets_of(ref, sheet)]
    patterns = {_name_pattern(source) for source in added}
    if len(patterns) != 1 or any(re.search(r"(?:19|20)\d\d", source.name) for source in added):
        return None  # a sum over periods may well end before the last
    read = refs[0].box(*box[:2])
    lost = [
        other
        for other in survey.layouts
        if _name_pattern(other) in patterns
        and other not in (sheet, *added)
        and survey.has_figures(other, read)
        and not ((own := other.formulas.get(read[:2])) and _is_sum_of_sheets(own))
        and not any(_is_sum_of_sheets(each.formula) for each in survey.readers(other, read))
    ]
    if not lost or len(lost) * _MEMBERS_FOR_EACH_LOST > len(added):
        return None
    terms = (("+", refs[0]._replace(sheet=other.name, last_sheet=None)) for other in lost)
    whole = as_sum(formula) is not None and read.size == 1
    expected = (
        from_tokens((*tokens(formula), *(token for term in terms for token in term))) if whole else None
    )
    names = listing([quote_sheet(other.name) for other in lost], 4)
    says = (
        f"adds {read} of {len(added)} sheets, and leaves out {names}, which no other sum of sheets takes in."
    )
    return Fault(SHORT_RANGE, sheet, box, box[:2], says, "warning", expected)


def _name_pattern(sheet: Sheet) -> str:
    return re.sub(r"\d+", "#", sheet.name)


def _is_sum_of_sheets(formula: Formula) -> bool:
    return len({ref.sheet for ref in formula.refs}) > 1 or any(ref.last_sheet for ref in formula.refs)
