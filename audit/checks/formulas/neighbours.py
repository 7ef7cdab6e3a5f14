"""Judges each suspect by how firm the pattern around it is, and by how it differs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from audit.checks.formulas import idioms
from audit.checks.formulas.departures import departure, first_difference
from audit.checks.formulas.difference import Change, Difference
from audit.checks.formulas.ends import gap_at_end, other_formula_at_end, typed_at_end
from audit.checks.formulas.faults import Fault
from audit.checks.formulas.layout import Typed
from audit.checks.formulas.meaning import constant, is_link, is_total, tokens
from audit.checks.formulas.pattern import suspects, totals_its_line
from audit.checks.formulas.setting import LONG_RUN, SHORT_RUN, Setting, Verdict
from audit.checks.formulas.survey import Survey
from audit.words import count
from audit.workbook.address import Box
from audit.workbook.formula import Formula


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
        verdict = _gap(setting, in_block)
    elif isinstance(found, Formula):
        verdict = _other_formula(setting, found, in_block)
    else:
        verdict = _typed(setting, in_block)
    if not verdict or in_block:
        return verdict
    return None if setting.gives_text or idioms.lies_between_stripes(setting) else verdict


def _may_be_a_gap(setting: Setting) -> bool:
    """Every run ends on an empty cell, so the quick tests come first."""
    suspect = setting.suspect
    if not suspect.touching or not setting.looks_empty or setting.length > 2:
        return False
    if suspect.place != "inside":
        return suspect.support >= SHORT_RUN and setting.width == 1 and not setting.steps and setting.is_read
    return suspect.support >= SHORT_RUN or (setting.in_line_of_sums and setting.is_labelled_in_series)


def _gap(setting: Setting, in_block: bool) -> Verdict:
    suspect, sheet = setting.suspect, setting.layout.sheet
    if not in_block and not _may_be_a_gap(setting):
        return None
    if not setting.is_rare(2) or (suspect.found is not Typed.BLANK and setting.gives_text):
        return None
    if (
        not setting.fits
        or not setting.reads_as_much
        or any(box.holds(*setting.first) for box in sheet.merged)
    ):
        return None
    if in_block:
        return "error" if setting.is_read else "warning"
    if idioms.is_one_of_many_gaps(setting) or not setting.layout.line(*setting.first, not suspect.across):
        return None
    if setting.survey.sum_at(sheet, suspect.expected, setting.first) == 0:
        return None
    if suspect.place != "inside":
        return gap_at_end(setting)
    if setting.in_line_of_sums and not setting.is_read:
        return "warning" if setting.reads_the_same_formulas or setting.is_labelled_in_series else None
    return "warning" if setting.is_read or setting.leaves_an_input_unread else "note"


def _typed(setting: Setting, in_block: bool) -> Verdict:
    suspect = setting.suspect
    if not in_block and _is_a_pasted_patch(setting):
        return "warning"
    if (not setting.is_rare(2) and not in_block and not setting.in_line_of_sums) or not setting.fits:
        return None
    if in_block:
        return "error"
    if idioms.is_a_year_heading(setting) or idioms.ends_the_ages(setting):
        return None
    if setting.in_line_of_sums and (gap := setting.gap_to_sum) is not None and gap < 0.1:
        return "note" if setting.may_be_the_base or (gap < 1e-9 and not setting.is_rare(1)) else "warning"
    if not setting.is_rare(2) or setting.is_labelled_total:
        return None
    if suspect.place != "inside":
        return typed_at_end(setting)
    if (setting.steps and suspect.support < 4) or (not suspect.touching and suspect.support < 3):
        return None
    if is_link(suspect.expected) and suspect.support < SHORT_RUN:
        return "note"
    if idioms.recurs(setting) and (setting.steps or not setting.is_rare(LONG_RUN)):
        return None
    return "error" if _is_firm(setting) else "warning"


def _is_a_pasted_patch(setting: Setting) -> bool:
    """Several typed numbers together in a list, with the inputs of their formula still beside them."""
    suspect = setting.suspect
    if setting.length < 2 or suspect.support < SHORT_RUN or not suspect.touching or setting.steps:
        return False
    if suspect.place == "inside":
        is_alone = suspect.odd == setting.length and not setting.is_rare(2)
    else:  # Years or ages at an end may be history, or have no use for the formula.
        is_alone = not suspect.odd and setting.is_rare(2) and setting.ends_a_list_of_names
        is_alone &= setting.survey.number(setting.layout.sheet, setting.first) not in (0, 1)
    return is_alone and setting.fits and setting.leaves_an_input_unread


def _is_firm(setting: Setting) -> bool:
    """A line of totals, or a whole line through a block, with little else out of place."""
    wide = setting.width >= LONG_RUN or setting.in_line_of_sums
    return wide and setting.fits and setting.is_rare(LONG_RUN)


def _other_formula(setting: Setting, found: Formula, in_block: bool) -> Verdict:
    suspect, name = setting.suspect, setting.layout.sheet.name
    if not setting.is_rare(2) or "#REF!" in tokens(suspect.expected):
        return None
    if idioms.follows_its_other_line(setting) or (idioms.is_as_usual(setting) and not in_block):
        return None
    if _sums_up_the_line(setting, found) and not (in_block and suspect.place == "inside"):
        return "warning" if _fails_to_cross_foot(setting) else None
    expand = setting.survey.references.expand
    differs = first_difference(expand(name, found), expand(name, suspect.expected), suspect.box)
    if differs is None:
        return None
    position, how = differs
    if how.change is Change.RANGE and totals_its_line(found, suspect.across):
        return None  # subtotals of groups of different lengths; each is judged by the list above it
    if how.change is Change.PLUG and _evens_out_rounding(found):
        return "note"
    verdict: Verdict
    if in_block and setting.fits:
        verdict = "warning" if how.change is Change.UNRELATED else "error"
    elif suspect.place == "inside" and not idioms.ends_the_ages(setting):
        verdict = _inside(setting, found, how)
    else:
        verdict = other_formula_at_end(setting, found, how)
    if verdict and (idioms.has_its_own_anchor(setting, how) or idioms.reads_by_label(setting, how, position)):
        return None
    return verdict


def _evens_out_rounding(found: Formula) -> bool:
    """`ROUND(B5/B$9,3)-0.001`: a unit or two in the last place, so that rounded parts add up."""
    match tokens(found):
        case ("ROUND(", *_, ",", str(places), ")", "+" | "-", plug) if places.isdigit():
            return (constant(plug) or 0.0) < 2.5 * 0.1 ** int(places)
    return False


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
    return (setting.gap_to_sum or 0) > 0.01 and setting.reads_as_much


def _inside(setting: Setting, found: Formula, how: Difference) -> Verdict:
    suspect, sheet = setting.suspect, setting.layout.sheet
    if idioms.recurs(setting) or (setting.width > 2 and suspect.support < 4):
        return None
    if how.change in (Change.REFERENCE, Change.SHEET, Change.UNRELATED) and not setting.fits:
        return None
    if is_link(suspect.expected) and is_link(found) and setting.width == 1:
        return (
            None if setting.survey.adds_up_alike(sheet, suspect.box, found, suspect.expected) else "warning"
        )
    if how.change is Change.UNRELATED:
        if suspect.support < SHORT_RUN or setting.is_labelled_total:
            return None
        return "warning" if setting.width <= 2 or setting.is_rare(2 * LONG_RUN) else "note"
    if how.change is Change.CONSTANT and not setting.in_line_of_sums and not setting.is_rare(2 * LONG_RUN):
        return ("warning" if setting.width >= LONG_RUN else "note") if setting.is_rare(4) else None
    return "error" if _is_firm(setting) else "warning"
