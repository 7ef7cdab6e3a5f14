"""Judges each suspect by the evidence of its neighbours, and lets the idioms of real tables pass."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum, auto

from audit.checks.formulas.departures import departure, first_difference
from audit.checks.formulas.difference import Change, Difference
from audit.checks.formulas.faults import Fault
from audit.checks.formulas.layout import Layout, Typed
from audit.checks.formulas.meaning import is_total, tokens
from audit.checks.formulas.pattern import SPACER, Suspect, along, suspects, totals_its_line
from audit.checks.formulas.survey import Survey
from audit.tables.labels import parse_age
from audit.words import count
from audit.workbook.address import Box, Position
from audit.workbook.formula import Edge, Formula

LONG_RUN = 5
"""From this many equal formulas on, a run is a pattern even seen from one side."""

TOTAL_LABEL = re.compile(r"total|\bsum\b|\ball\b|average|\bmean\b|\bboth\b", re.IGNORECASE)


class Verdict(Enum):
    SOUND = auto()
    LIKELY = auto()
    SURE = auto()


def check_neighbours(survey: Survey) -> Iterator[Fault]:
    for sheet, layout in survey.layouts.items():
        found = [suspect for suspect in suspects(layout) if suspect.found not in (Typed.ARRAY, Typed.DIGITS)]
        directions: dict[tuple[Box, Formula], set[bool]] = defaultdict(set)
        for suspect in found:
            if suspect.touching:
                directions[suspect.box, suspect.expected].add(suspect.across)
        for suspect in sorted(found, key=lambda each: (each.place != "inside", -each.support)):
            both_ways = len(directions[suspect.box, suspect.expected]) == 2
            verdict = _verdict(survey, layout, suspect, both_ways and _squares_off(layout, suspect))
            if verdict is Verdict.SOUND:
                continue
            others = f"{count(suspect.support, 'other cell')} in its {'row' if suspect.across else 'column'}"
            fault = departure(
                survey,
                sheet,
                suspect.box,
                suspect.found,
                suspect.expected,
                others,
                sure=verdict is Verdict.SURE,
            )
            if fault:
                yield fault


def _squares_off(layout: Layout, suspect: Suspect) -> bool:
    """Whether the suspect completes a rectangle, and is not one step of a staircase of cohorts."""
    if suspect.place == "inside":
        return True
    top, left, bottom, right = suspect.box
    for row, down in ((top - 1, -1), (bottom + 1, 1)):
        for column, over in ((left - 1, -1), (right + 1, 1)):
            beyond_row, beyond_column = (
                (bottom + 1 if down < 0 else top - 1),
                (right + 1 if over < 0 else left - 1),
            )
            inner = [(row, column), (row + down, column + over)]
            outer = [(row + n * down, beyond_column) for n in (0, 1)] + [
                (beyond_row, column + n * over) for n in (0, 1)
            ]
            if all(layout.at(*at) is suspect.expected for at in inner):
                return all(layout.at(*at) is not suspect.expected for at in outer)
    return False


def _verdict(survey: Survey, layout: Layout, suspect: Suspect, both_ways: bool) -> Verdict:
    if not suspect.expected.refs:
        return Verdict.SOUND
    if isinstance(suspect.found, Formula):
        return _other_formula(survey, layout, suspect, suspect.found, both_ways)
    if suspect.found is Typed.NUMBER:
        return _typed_number(survey, layout, suspect, both_ways)
    return _gap(survey, layout, suspect, both_ways)


def _length(suspect: Suspect) -> int:
    """Along its line."""
    box = suspect.box
    return box.right - box.left + 1 if suspect.across else box.bottom - box.top + 1


def _width(suspect: Suspect) -> int:
    return suspect.box.size // _length(suspect)


def _model(layout: Layout, suspect: Suspect) -> Position:
    """The nearest cell of the line that holds the expected formula."""
    row, column = suspect.box[:2]
    at = column if suspect.across else row
    runs = [run for run in layout.line(row, column, suspect.across) if run.content is suspect.expected]
    nearest = min((end for run in runs for end in run[:2]), key=lambda end: abs(end - at))
    return (row, nearest) if suspect.across else (nearest, column)


def _fits(survey: Survey, layout: Layout, suspect: Suspect) -> bool:
    model = _model(layout, suspect)
    return all(
        survey.fits(layout.sheet, suspect.expected, at, model) for at in {suspect.box[:2], suspect.box[2:]}
    )


def _label(survey: Survey, layout: Layout, suspect: Suspect) -> str:
    """What sets the suspect apart from the rest of its line."""
    return survey.labels(layout.sheet, suspect.box[:2])[suspect.across]


def _heads_a_total(survey: Survey, layout: Layout, suspect: Suspect) -> bool:
    own = _label(survey, layout, suspect)
    return (
        bool(TOTAL_LABEL.search(own))
        and own != survey.labels(layout.sheet, _model(layout, suspect))[suspect.across]
    )


def _steps(suspect: Suspect) -> bool:
    """Whether each cell of the run reads an earlier or later one, so that its ends must differ."""
    return any(
        edge and not edge.fixed and edge.at != 0
        for ref in suspect.expected.refs
        if ref.sheet is None
        for edge in along(ref, suspect.across)
    )


def _is_a_cross_total(suspect: Suspect) -> bool:
    return is_total(suspect.expected) and totals_its_line(suspect.expected, not suspect.across)


def _is_rare(suspect: Suspect, times: int) -> bool:
    return suspect.support >= times * max(suspect.odd, _length(suspect))


def _recurs(layout: Layout, suspect: Suspect) -> bool:
    """Whether the same thing comes back along the line at even steps, as census years and subtotals do."""
    line = layout.line(*suspect.box[:2], suspect.across)
    starts = {run.start for run in line if run.content is suspect.found}
    at = suspect.box.left if suspect.across else suspect.box.top
    steps = sorted(abs(start - at) for start in starts if start != at)[:2]
    return any(
        all(at + (first + n) * step in starts for n in range(3)) for step in steps for first in (-2, -1, 0)
    )


def _gap(survey: Survey, layout: Layout, suspect: Suspect, both_ways: bool) -> Verdict:
    inside = suspect.place == "inside" and suspect.touching
    if not (both_ways or (inside and suspect.found is Typed.BLANK)):
        return Verdict.SOUND
    if suspect.support < LONG_RUN - both_ways * 2 or not _is_rare(suspect, 2):
        return Verdict.SOUND
    sheet, first = layout.sheet, suspect.box[:2]
    if any(merged.holds(*first) for merged in sheet.merged) or not _fits(survey, layout, suspect):
        return Verdict.SOUND
    if not layout.line(*first, not suspect.across) or next(survey.readers(sheet, suspect.box), None) is None:
        return Verdict.LIKELY if both_ways else Verdict.SOUND
    return Verdict.SURE if both_ways else Verdict.LIKELY


def _typed_number(survey: Survey, layout: Layout, suspect: Suspect, both_ways: bool) -> Verdict:
    if not _fits(survey, layout, suspect):
        return Verdict.SOUND
    if both_ways and suspect.support >= 3:
        return Verdict.SURE
    if _is_a_cross_total(suspect) and _is_total_of_figures(survey, layout, suspect):
        return Verdict.LIKELY
    if _heads_a_total(survey, layout, suspect) or not _is_rare(suspect, 2):
        return Verdict.SOUND
    if suspect.place == "inside":
        if (_recurs(layout, suspect) and not _is_rare(suspect, LONG_RUN)) or (
            not suspect.touching and suspect.support < 3
        ):
            return Verdict.SOUND
        return (
            Verdict.SURE
            if suspect.support >= 2 * LONG_RUN and _is_rare(suspect, LONG_RUN)
            else Verdict.LIKELY
        )
    if suspect.place == "after" and _is_plain_end(survey, layout, suspect):
        return Verdict.LIKELY
    return Verdict.SOUND


def _is_total_of_figures(survey: Survey, layout: Layout, suspect: Suspect) -> bool:
    """Whether a number in a line of totals is itself such a total: near the sum, and not typed history."""
    wanted = survey.sum_at(layout.sheet, suspect.expected, suspect.box[:2])
    typed = survey.number(layout.sheet, suspect.box[:2]) or 0.0
    if not wanted or abs(typed - wanted) > 0.1 * abs(wanted):
        return False
    return suspect.place != "before" or abs(typed - wanted) > 0.005 * abs(wanted)


def _is_plain_end(survey: Survey, layout: Layout, suspect: Suspect) -> bool:
    """Whether the last cell of a run has no reason to differ: no open age group, no end of a recursion."""
    if not suspect.touching or _length(suspect) > 1 or suspect.support < LONG_RUN or _steps(suspect):
        return False
    label = _label(survey, layout, suspect)
    return bool(label) and parse_age(label) is None and not _heads_a_total(survey, layout, suspect)


def _follows_its_other_line(layout: Layout, suspect: Suspect) -> bool:
    """A ratio that crosses a row of totals keeps to its column."""
    row, column = suspect.box[:2]
    start = row if suspect.across else column
    stop = start + _width(suspect) - 1
    own = sum(
        run.length
        for run in layout.line(row, column, not suspect.across)
        if run.content is suspect.found and run.stop >= start - SPACER - 1 and run.start <= stop + SPACER + 1
    )
    return own > 1.5 * _width(suspect)


def _other_formula(
    survey: Survey, layout: Layout, suspect: Suspect, found: Formula, both_ways: bool
) -> Verdict:
    if not _is_rare(suspect, 2) or "#REF!" in tokens(found) or "#REF!" in tokens(suspect.expected):
        return Verdict.SOUND
    if _follows_its_other_line(layout, suspect):
        return Verdict.SOUND
    if totals_its_line(found, suspect.across) and not totals_its_line(suspect.expected, suspect.across):
        return Verdict.SOUND
    expand, name = survey.references.expand, layout.sheet.name
    differs = first_difference(expand(name, found), expand(name, suspect.expected), suspect.box)
    if differs is None:
        return Verdict.SOUND
    position, how = differs
    if how.refs and _reads_by_label(survey, layout, how, position):
        return Verdict.SOUND
    fits = _fits(survey, layout, suspect)
    if both_ways and fits and suspect.support >= 3:
        return Verdict.SURE
    if suspect.place == "inside":
        return _inside(survey, layout, suspect, how, fits)
    return Verdict.LIKELY if fits and _wrong_at_the_end(survey, layout, suspect, how) else Verdict.SOUND


def _inside(survey: Survey, layout: Layout, suspect: Suspect, how: Difference, fits: bool) -> Verdict:
    if how.change in (Change.REFERENCE, Change.SHEET, Change.UNRELATED) and not fits:
        return Verdict.SOUND
    if how.change is Change.UNRELATED and (suspect.support < 4 or _heads_a_total(survey, layout, suspect)):
        return Verdict.SOUND
    if how.change is Change.CONSTANT and not _is_a_cross_total(suspect) and not _is_rare(suspect, 4):
        return Verdict.SOUND
    if _recurs(layout, suspect):
        return Verdict.SOUND
    sure = fits and suspect.support >= 2 * LONG_RUN and _is_rare(suspect, LONG_RUN)
    return Verdict.SURE if sure else Verdict.LIKELY


def _wrong_at_the_end(survey: Survey, layout: Layout, suspect: Suspect, how: Difference) -> bool:
    if how.change is Change.UNRELATED:
        return False
    if _is_a_cross_total(suspect):
        return how.change is not Change.OPERATOR
    if how.change is Change.ANCHOR and _is_stuck(suspect, how):
        return True
    return (
        how.change is not Change.CONSTANT
        and suspect.place == "after"
        and _is_plain_end(survey, layout, suspect)
    )


def _is_stuck(suspect: Suspect, how: Difference) -> bool:
    """Whether a whole edge of the block reads one cell, where the rest of it reads one for each."""

    def moves(edges: tuple[Edge | None, Edge | None]) -> bool:
        return any(edge and not edge.fixed for edge in edges)

    return _width(suspect) > 1 and any(
        moves(along(expected, not suspect.across)) and not moves(along(found, not suspect.across))
        for found, expected in how.refs
    )


def _reads_by_label(survey: Survey, layout: Layout, how: Difference, position: Position) -> bool:
    """Whether the formula reads the row or column of its own label, where the expected one would not."""
    own = survey.labels(layout.sheet, position)
    for refs in how.refs:
        sources = [survey.book.sheets_of(ref, layout.sheet) for ref in refs]
        if not all(sources):
            return False
        have, want = (
            survey.labels(source[0], ref.box(*position)[:2])
            for source, ref in zip(sources, refs, strict=True)
        )
        if not any(
            mine and mine == read != wanted for mine, read, wanted in zip(own, have, want, strict=True)
        ):
            return False
    return True
