"""Every check on a workbook's formulas that needs no mapping."""

from collections.abc import Iterator
from itertools import chain

from audit.checks.formulas.anchors import check_anchors
from audit.checks.formulas.circular import with_circles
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
from audit.workbook.address import Cell
from audit.workbook.model import Workbook
from audit.workbook.references import is_dynamic


def check_formulas(book: Workbook) -> Outcome:
    """The faults in the formulas of `book`, one finding for each cause."""
    formulas = book.formula_count
    if book.formulas_unread or not formulas:
        why = book.formulas_unread or "It holds values only. If a copy with its formulas exists, audit that."
        return Outcome(not_checked=[NotChecked(f"The formulas of {book.name}", why)])
    survey = Survey(book)
    related = families(list(survey.layouts.values()))
    departures = [
        *check_neighbours(survey),
        *(fault for each in related for fault in check_siblings(survey, each)),
    ]
    faults = chain(
        check_broken_references(survey),
        check_text_numbers(survey),
        departures,
        check_totals(survey, departures),
        check_anchors(survey),
        check_blanks(survey),
        check_error_values(survey),
    )
    found = with_circles(survey, findings(survey, faults))
    found += [*check_calculation_mode(survey), *check_hidden(survey), *check_constants(survey, found)]
    checked = [
        f"{count(formulas, 'formula')} of {book.name}: against their neighbours, and for faulty ranges, "
        "numbers stored as text, empty inputs, error values, and broken and circular references."
    ]
    if related:
        sheets = count(sum(map(len, related)), "sheet")
        checked.append(
            f"{sheets} of {book.name}, in {count(len(related), 'set')} of copies: against one another."
        )
    return Outcome(found, checked, list(_out_of_reach(survey)))


def _out_of_reach(survey: Survey) -> Iterator[NotChecked]:
    dynamic = [
        (sheet, box)
        for sheet, layout in survey.layouts.items()
        for box, formula in layout.formula_blocks
        if is_dynamic(survey.references.expand(sheet.name, formula))
    ]
    if dynamic:
        (sheet, box), cells = dynamic[0], sum(box.size for _, box in dynamic)
        yield NotChecked(
            f"The cells read by {count(cells, 'formula')} of {survey.book.name}",
            f"Formulas such as {Cell(sheet.name, *box[:2])} work out where to read, with OFFSET, INDIRECT or "
            "INDEX. Circles, text and empty cells behind them are seen only through direct references.",
        )
    if not any(position in sheet.values for sheet in survey.layouts for position in sheet.formulas):
        yield NotChecked(
            f"Error values in {survey.book.name}",
            "The file stores no results, and none could be worked out. Save it in Excel, and audit it again.",
        )
