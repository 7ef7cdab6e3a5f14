"""The first and last cells of a run. They often differ with reason, so only what no reason covers counts."""

from __future__ import annotations

from audit.checks.formulas.difference import Change, Difference
from audit.checks.formulas.meaning import is_link, tokens
from audit.checks.formulas.pattern import along
from audit.checks.formulas.setting import LONG_RUN, SHORT_RUN, Setting, Verdict
from audit.workbook.formula import Formula, Ref


def _ends_a_run(setting: Setting) -> bool:
    suspect = setting.suspect
    return suspect.touching and setting.length == 1 and suspect.support >= SHORT_RUN and setting.fits


def _is_ordinary(setting: Setting) -> bool:
    """One more of the same list: no seed of a chain, base year, total, or youngest or open age group."""
    if not setting.has_a_sound_twin and (setting.must_differ or setting.is_an_age):
        return False
    return not (setting.may_be_the_base or setting.is_labelled_total)


def gap_at_end(setting: Setting) -> Verdict:
    """A formula that was not filled to the end of its inputs, though a total expects it there."""
    if not _ends_a_run(setting) or setting.is_labelled_total or setting.may_be_the_base:
        return None
    return "warning" if setting.leaves_an_input_unread else None


def typed_at_end(setting: Setting) -> Verdict:
    if _is_a_typed_total(setting):
        return "warning"
    if not _ends_a_run(setting):
        return None
    is_a_bound = setting.survey.number(setting.layout.sheet, setting.first) in (0, 1)
    if _is_ordinary(setting):
        return "note" if is_a_bound or _is_doubtful(setting) or _is_a_target(setting) else "warning"
    in_place_of_inputs = setting.is_an_age and not setting.steps and setting.leaves_an_input_unread
    return "warning" if in_place_of_inputs and not is_a_bound else None


def _is_a_typed_total(setting: Setting) -> bool:
    """In a line of totals, a number larger than any average of the figures. A code may lead the line."""
    survey, sheet, suspect = setting.survey, setting.layout.sheet, setting.suspect
    if not setting.in_line_of_sums or not suspect.touching or setting.may_be_the_base:
        return False
    if setting.gap_to_sum is None or (setting.gap_to_sum > 0.5 and suspect.place == "before"):
        return False
    added = (at for ref in suspect.expected.refs for at in sheet.used_in(ref.box(*setting.first)))
    typed = survey.number(sheet, setting.first) or 0.0
    return all((survey.number(sheet, at) or 0.0) < typed for at in added)


def _is_a_target(setting: Setting) -> bool:
    """The given last figure of a series, which the steps towards it are worked out from."""
    readers = setting.survey.readers(setting.layout.sheet, setting.suspect.box)
    return setting.steps and not setting.has_a_sound_twin and any(not read.ref.is_range for read in readers)


def _is_doubtful(setting: Setting) -> bool:
    """Lists of links pick what they need, and a whole first line is often of another kind than the rest."""
    leads = setting.suspect.place == "before" and setting.width > 1 and not setting.is_labelled_alike
    return leads or is_link(setting.suspect.expected)


def other_formula_at_end(setting: Setting, found: Formula, how: Difference) -> Verdict:
    if how.change is Change.UNRELATED:
        return None
    if setting.in_line_of_sums and not setting.steps:
        if how.change in (Change.RANGE, Change.ANCHOR, Change.CONSTANT, Change.PLUG):
            return "warning" if setting.fits else None
        if (
            setting.width <= 2
            and how.change not in (Change.OPERATOR, Change.SIGN)
            and not setting.may_be_the_base
        ):
            return "warning" if setting.fits or how.change is Change.TERM_LOST else None
        if tokens(found)[0] == "AVERAGE(" and not (
            setting.is_labelled_in_series or setting.is_labelled_alike
        ):
            return "note"  # a column of rates has no total
        if how.change is Change.REFERENCE and setting.width == 1 and setting.fits:
            return "warning"
    if setting.fits and _strays_sideways(setting, how):
        return "warning"
    if not _ends_a_run(setting):
        return "warning" if _is_a_shifted_tail(setting, how) else None
    if _is_a_slip(setting, found, how):
        return "warning"
    if not _is_ordinary(setting):
        return "note" if how.refs and setting.width == 1 and not setting.steps else None
    own_rate = how.change is Change.CONSTANT and setting.width == 1
    closes_a_chain = setting.steps and not how.refs and not setting.has_a_sound_twin
    return "note" if own_rate or closes_a_chain or _is_doubtful(setting) else "warning"


def _is_a_slip(setting: Setting, found: Formula, how: Difference) -> bool:
    """Whether it differs in a way that no base year or open age group calls for."""
    survey, sheet = setting.survey, setting.layout.sheet
    if how.change is Change.PLUG:
        return not setting.must_differ or setting.is_an_age
    if how.refs and not survey.fits(sheet, found, setting.first):
        return survey.fits(sheet, setting.suspect.expected, setting.first)
    if setting.steps:
        return False
    if how.change is Change.TERM_LOST:
        slipped = setting.leaves_an_input_unread
    else:
        slipped = how.change is Change.SIGN or (len(how.refs) == 1 and _is_off_by_one(setting, *how.refs[0]))
    return slipped and not setting.is_labelled_total


def _is_a_shifted_tail(setting: Setting, how: Difference) -> bool:
    """After one cell is inserted or deleted, the rest of a list reads its neighbour's line."""
    suspect = setting.suspect
    if suspect.place != "after" or not suspect.touching or suspect.support < SHORT_RUN or setting.steps:
        return False
    if len(how.refs) != 1 or len(suspect.expected.refs) < 2 or how.change is not Change.REFERENCE:
        return False
    found, expected = how.refs[0]
    along_the_line = along(found, suspect.across) != along(expected, suspect.across)
    return along_the_line and setting.fits and _is_off_by_one(setting, found, expected)


def _is_off_by_one(setting: Setting, found: Ref, expected: Ref) -> bool:
    """Whether it reads the cell next to the right one, and gets another figure there."""
    one, other = found.box(*setting.first), expected.box(*setting.first)
    sources = setting.survey.book.sheets_of(expected, setting.layout.sheet)
    if found.prefix != expected.prefix or abs(one.top - other.top) + abs(one.left - other.left) != 1:
        return False
    if is_link(setting.suspect.expected) and one != expected.box(*setting.model):
        return False
    figures = [setting.survey.number(source, box[:2]) for source in sources[:1] for box in (one, other)]
    return bool(figures) and figures[0] != figures[1]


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
