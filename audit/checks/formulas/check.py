"""Every check on a workbook's formulas that needs no mapping."""

from audit.results.findings import NotChecked, Outcome
from audit.workbook.model import Workbook


def check_formulas(book: Workbook) -> Outcome:
    """The faults in the formulas of `book`, one finding for each cause."""
    return Outcome(not_checked=[NotChecked(f"Formula patterns in {book.name}", "No formula rule exists yet.")])
