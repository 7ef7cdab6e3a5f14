"""Every check on a workbook's formulas that needs no mapping."""

from itertools import chain

from audit.checks.formulas.circular import check_circles
from audit.checks.formulas.errors import check_broken_references, check_error_values
from audit.checks.formulas.families import families
from audit.checks.formulas.faults import findings
from audit.checks.formulas.inputs import check_blanks, check_text_numbers
from audit.checks.formulas.neighbours import check_neighbours
from audit.checks.formulas.siblings import check_siblings
from audit.checks.formulas.survey import Survey
from audit.checks.formulas.totals import check_totals
from audit.checks.formulas.upkeep import check_calculation_mode, check_constants, check_hidden
from audit.results.findings import NotChecked, Outcome
from audit.words import count
from audit.workbook.model import Workbook


def check_formulas(book: Workbook) -> Outcome:
    """The faults in the formulas of `book`, one finding for each cause."""
    formulas = sum(len(sheet.formulas) for sheet in book.sheets.values())
    if book.formulas_unread or not formulas:
        why = book.formulas_unread or "It holds values only. If a copy with its formulas exists, audit that."
        return Outcome(not_checked=[NotChecked(f"The formulas of {book.name}", why)])
    survey = Survey(book)
    related = families(list(survey.layouts.values()))
    faults = chain(
        check_broken_references(survey),
        check_text_numbers(survey),
        check_neighbours(survey),
        check_totals(survey),
        check_blanks(survey),
        *(check_siblings(survey, family) for family in related),
        check_error_values(survey),
    )
    found = [*check_circles(survey), *findings(survey, faults), *check_calculation_mode(survey)]
    return Outcome(
        [*found, *check_hidden(survey), *check_constants(survey, found)], [f"{count(formulas, 'formula')}"]
    )
