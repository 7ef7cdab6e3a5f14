"""Judges each suspect by how firm the pattern around it is, and by how it differs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from audit.checks.formulas.departures import departure, first_difference
from audit.checks.formulas.difference import Change, Difference
from audit.checks.formulas.faults import Fault
from audit.checks.formulas.idioms import Setting
from audit.checks.formulas.layout import Typed
from audit.checks.formulas.meaning import is_link, is_total, tokens
from audit.checks.formulas.pattern import along, suspects, totals_its_line
from audit.checks.formulas.survey import Survey
from audit.results.findings import Severity
from audit.tables.labels import parse_age
from audit.words import count
from audit.workbook.address import Box
from audit.workbook.formula import Formula

LONG_RUN = 5
"""From this many equal formulas on, a run is a pattern even when seen from one side."""

Verdict = Severity | None


def check_neighbours(survey: Survey) -> Iterator[Fault]:
    for sheet, layout in survey.layouts.items():
        found = [
            suspect
            for suspect in suspects(layout)
            if suspect.expected.refs and suspect.found not in (Typed.ARRAY, Typed.DIGITS)
        ]
        directions: dict[tuple[Box, Formula], set[bool]] = defaultdict(set)
        for suspect in found:
            if suspect.touching:
                directions[suspect.box, suspect.expected].add(suspect.across)
        for suspect in sorted(found, key=lambda each: (each.place != "inside", -each.support)):
            setting = Setting(survey, layout, suspect)
            both_ways = len(directions[suspect.box, suspect.expected]) == 2 and suspect.support >= 3
            verdict = _verdict(setting, both_ways and (suspect.place == "inside" or setting.squares_off))
            others = f"{count(suspect.support, 'other cell')} in its {'row' if suspect.across else 'column'}"
            if verdict and (
                fault := departure(
                    survey, sheet, suspect.box, suspect.found, suspect.expected, others, verdict
                )
            ):
                yield fault


def _verdict(setting: Setting, in_block: bool) -> Verdict:
    """`in_block`: its row and its column expect the same formula."""
    found = setting.suspect.found
    if not isinstance(found, Formula) and found is not Typed.NUMBER:
        return _gap(setting, in_block)
    if isinstance(setting.layout.sheet.values.get(setting.model), str) and not in_block:
        return None
    return (
        _other_formula(setting, found, in_block) if isinstance(found, Formula) else _typed(setting, in_block)
    )


def _gap(setting: Setting, in_block: bool) -> Verdict:
    suspect, sheet = setting.suspect, setting.layout.sheet
    inside = suspect.place == "inside" and suspect.touching and suspect.found is Typed.BLANK
    if not (in_block or (inside and suspect.support >= LONG_RUN)) or not setting.is_rare(2):
        return None
    if (
        not setting.fits
        or not setting.reads_as_much
        or any(box.holds(*setting.first) for box in sheet.merged)
    ):
        return None
    is_read = next(setting.survey.readers(sheet, suspect.box), None) is not None
    if in_block:
        return "error" if is_read else "warning"
    if (
        setting.length > 2
        or setting.is_one_of_many_gaps
        or not setting.layout.line(*setting.first, not suspect.across)
    ):
        return None
    if setting.survey.sum_at(sheet, suspect.expected, setting.first) == 0:
        return None
    if setting.in_line_of_sums and not is_read:
        return "warning" if setting.reads_the_same_formulas else None
    return "warning" if is_read else "note"


def _typed(setting: Setting, in_block: bool) -> Verdict:
    suspect = setting.suspect
    if (not setting.is_rare(2) and not in_block and not setting.in_line_of_sums) or not setting.fits:
        return None
    if in_block:
        return "error"
    if setting.is_a_year_heading or setting.ends_the_ages:
        return None
    if setting.in_line_of_sums and (gap := _gap_to_sum(setting)) is not None and gap < 0.1:
        return "note" if setting.may_be_the_base or (gap < 1e-9 and not setting.is_rare(1)) else "warning"
    if not setting.is_rare(2) or setting.is_labelled_total:
        return None
    if suspect.place != "inside":
        return _at_plain_end(setting)
    if (setting.steps and suspect.support < 4) or (not suspect.touching and suspect.support < 3):
        return None
    if setting.recurs and (setting.steps or not setting.is_rare(LONG_RUN)):
        return None
    return "error" if _is_firm(setting) else "warning"


def _gap_to_sum(setting: Setting) -> float | None:
    """How far the stored number is from the expected sum, as a share of that."""
    survey, sheet = setting.survey, setting.layout.sheet
    wanted, stored = (
        survey.sum_at(sheet, setting.suspect.expected, setting.first),
        survey.number(sheet, setting.first),
    )
    return abs(stored / wanted - 1) if wanted and stored is not None else None


def _is_firm(setting: Setting) -> bool:
    """A line of totals, or a whole line through a block, with little else out of place."""
    wide = setting.width >= LONG_RUN or setting.in_line_of_sums
    return wide and setting.fits and setting.is_rare(LONG_RUN)


def _ends_a_plain_run(setting: Setting) -> bool:
    suspect = setting.suspect
    return suspect.touching and setting.length == 1 and suspect.support >= LONG_RUN and not setting.steps


def _at_plain_end(setting: Setting) -> Verdict:
    """At the end of a long run, where no open age group, base year or recursion gives a reason to differ."""
    suspect = setting.suspect
    if not _ends_a_plain_run(setting):
        return None
    if setting.may_be_the_base or parse_age(setting.label) or setting.is_labelled_total:
        return None
    named = bool(setting.label) if suspect.place == "after" else setting.is_labelled_alike
    return "warning" if named and not is_link(suspect.expected) else "note"


def _other_formula(setting: Setting, found: Formula, in_block: bool) -> Verdict:
    suspect, name = setting.suspect, setting.layout.sheet.name
    if not setting.is_rare(2) or "#REF!" in tokens(suspect.expected):
        return None
    if setting.follows_its_other_line or (setting.is_as_usual and not in_block):
        return None
    if _sums_up_the_line(setting, found) and not (in_block and suspect.place == "inside"):
        return "warning" if _fails_to_cross_foot(setting) else None
    expand = setting.survey.references.expand
    differs = first_difference(expand(name, found), expand(name, suspect.expected), suspect.box)
    if differs is None:
        return None
    position, how = differs
    verdict: Verdict
    if in_block and setting.fits:
        verdict = "warning" if how.change is Change.UNRELATED else "error"
    elif suspect.place == "inside" and not setting.ends_the_ages:
        verdict = _inside(setting, found, how)
    else:
        verdict = _at_the_end(setting, how)
    return None if verdict and setting.reads_by_label(how, position) else verdict


def _sums_up_the_line(setting: Setting, found: Formula) -> bool:
    """A subtotal, a grand total over the whole table, or a whole line that repeats another."""
    across = setting.suspect.across
    if totals_its_line(setting.suspect.expected, across):
        return False
    boxes = [ref.box(*setting.first) for ref in found.refs if ref.sheet is None]
    whole_table = setting.in_line_of_sums and any(
        box.top < box.bottom and box.left < box.right for box in boxes
    )
    repeats = is_link(found) and setting.width > 1 and not setting.steps and len(boxes) == 1
    return totals_its_line(found, across) or whole_table or (repeats and boxes[0][not across] == setting.line)


def _fails_to_cross_foot(setting: Setting) -> bool:
    """A total among totals that adds up the other way, under a heading like theirs, and disagrees."""
    found, layout = setting.suspect.found, setting.layout
    if not setting.in_line_of_sums or setting.width > 1 or not setting.label or setting.is_labelled_total:
        return False
    reads = {layout.at(*ref.box(*setting.first)[2:]) for ref in setting.suspect.expected.refs}
    if not isinstance(found, Formula) or not is_total(found) or reads - {Typed.NUMBER, Typed.BLANK}:
        return False
    return (_gap_to_sum(setting) or 0) > 0.01 and setting.reads_as_much


def _inside(setting: Setting, found: Formula, how: Difference) -> Verdict:
    suspect, sheet = setting.suspect, setting.layout.sheet
    if setting.recurs or (setting.width > 2 and suspect.support < 4):
        return None
    if how.change in (Change.REFERENCE, Change.SHEET, Change.UNRELATED) and not setting.fits:
        return None
    if is_link(suspect.expected) and is_link(found) and setting.width == 1:
        return (
            None if setting.survey.adds_up_alike(sheet, suspect.box, found, suspect.expected) else "warning"
        )
    if how.change is Change.UNRELATED:
        if suspect.support < 4 or setting.is_labelled_total:
            return None
        return "warning" if setting.width <= 2 or setting.is_rare(2 * LONG_RUN) else "note"
    if how.change is Change.CONSTANT and not setting.in_line_of_sums and not setting.is_rare(2 * LONG_RUN):
        return ("warning" if setting.width >= LONG_RUN else "note") if setting.is_rare(4) else None
    return "error" if _is_firm(setting) else "warning"


def _at_the_end(setting: Setting, how: Difference) -> Verdict:
    if how.change is Change.UNRELATED:
        return None
    if setting.in_line_of_sums and not setting.steps:
        if how.change in (Change.RANGE, Change.ANCHOR, Change.CONSTANT):
            return "warning" if setting.fits else None
        if setting.width <= 2 and how.change is not Change.OPERATOR and not setting.may_be_the_base:
            return "warning" if setting.fits or how.change is Change.TERM_LOST else None
    if not setting.fits:
        return None
    if _strays_sideways(setting, how):
        return "warning"
    verdict = _at_plain_end(setting)
    if not verdict and how.refs and setting.width == 1 and _ends_a_plain_run(setting):
        return "note"
    return verdict and ("note" if how.change is Change.CONSTANT and setting.width == 1 else verdict)


def _strays_sideways(setting: Setting, how: Difference) -> bool:
    """Whether a whole edge of a block reads one area, or the next one, where the rest read their own."""
    side = not setting.suspect.across
    return (
        setting.width >= LONG_RUN
        and setting.suspect.support >= LONG_RUN
        and any(
            along(found, side) != along(expected, side)
            and found.prefix == expected.prefix
            and all(edge and not edge.fixed for edge in along(expected, side))
            for found, expected in how.refs
        )
    )
