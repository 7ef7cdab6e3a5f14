"""Stored results that their formulas do not give."""

from __future__ import annotations

from collections import defaultdict

from audit.results.findings import Finding, NotChecked, Outcome, Rule
from audit.words import count, listing
from audit.workbook.address import Cell
from audit.workbook.captions import caption
from audit.workbook.grouping import area_around, by_sheet, neighbours
from audit.workbook.model import Workbook
from audit.workbook.recalculation import Recalculation
from audit.workbook.showing import shown_apart
from audit.workbook.verify.agreement import distance
from audit.workbook.verify.doubts import CIRCULAR_REFERENCE, NOT_STORED

STALE_RESULT = Rule(
    name="stale-result",
    category="recalculation",
    severity="error",
    title="A stored result is not what its formula gives",
    reason=(
        "The figure in the file is not the one that its formula gives from the cells it reads, and two "
        "calculation engines agree on that. It happens when a workbook is saved without recalculating, or is "
        "edited by a program that does not calculate. The figure will change when Excel next recalculates."
    ),
    advice="Open the workbook in Excel, press Ctrl+Alt+F9, save it, and check the figures taken from it.",
    bad="A1 is 100, and B1 holds =A1*2 but shows 180.",
    good="A1 is 100, and B1 holds =A1*2 and shows 200.",
)

_MOST_GROUPS = 10
"""Past this many separate groups, a sheet was simply not recalculated, and is one finding."""
_REMEDIES = {
    NOT_STORED: "A script saved it, most likely. Open it in Excel and save it, so that results are stored.",
    CIRCULAR_REFERENCE: "Break the circle, or switch on iterative calculation if it is meant.",
}
_OTHERWISE = "This is a limit of the audit, and does not show the result to be right or wrong."


def check_recalculation(book: Workbook, recalculation: Recalculation) -> Outcome:
    outcome = Outcome()
    if book.formulas_unread:
        why = "It needs the formulas, which could not be read."
        outcome.not_checked.append(NotChecked(f"Recalculation of {book.name}", why))
    elif not recalculation.formulas:
        why = "The workbook holds values only, so there is nothing to recalculate."
        outcome.not_checked.append(NotChecked(f"Recalculation of {book.name}", why))
    elif recalculation.verified or recalculation.stale:
        translated = ", as LibreOffice translated them" if book.converted_from else ""
        outcome.checked.append(
            f"Recalculated the formulas of {book.name}{translated}: {recalculation.verified:,} of "
            f"{recalculation.formulas:,} give their stored results, and {recalculation.stale:,} do not."
        )
    for cells in by_sheet(recalculation.stale_cells).values():
        groups = neighbours(cells)
        for group in groups if len(groups) <= _MOST_GROUPS else [sorted(cells)]:
            outcome.findings.append(_finding(book, recalculation, group))
    by_reason = defaultdict(list)
    for cell, reason in recalculation.unverified_cells.items():
        by_reason[reason].append(cell)
    outcome.not_checked += [_unverified(book, reason, cells) for reason, cells in by_reason.items()]
    return outcome


def _finding(book: Workbook, recalculation: Recalculation, cells: list[Cell]) -> Finding:
    gaps = {cell: distance(*recalculation.stale_cells[cell]) for cell in cells}
    worst = max(cells, key=gaps.__getitem__)
    stored, recalculated = shown_apart(*recalculation.stale_cells[worst])
    label = caption(book, worst)
    message = f"{worst} stores {stored}, but its formula gives {recalculated} from the cells that it reads."
    if len(cells) > 1:
        message = f"{len(cells):,} stored results are out of date. The furthest off: {message}"
    if book.manual_calculation:
        message += " The workbook is set to calculate manually."
    area = area_around(cells)
    return STALE_RESULT.finding(
        message,
        key=f"{area.sheet}|{caption(book, cells[0])}",
        workbook=book.name,
        sheet=area.sheet,
        range=str(area.box),
        where=label if label and len(cells) == 1 else None,
        size=sum(gaps.values()) or len(cells),
        formula=book.sheets[area.sheet].formula_text(*cells[0][1:]),
        cells=frozenset(cell[1:] for cell in cells),
    )


def _unverified(book: Workbook, reason: str, cells: list[Cell]) -> NotChecked:
    order = {name: index for index, name in enumerate(book.sheets)}
    cells.sort(key=lambda cell: (order[cell.sheet], cell))
    if reason == CIRCULAR_REFERENCE or len(cells) <= 3:
        places = listing([str(cell) for cell in cells], 50)
    else:
        places = listing([str(area_around(group)) for group in by_sheet(cells).values()], 4)
    remedy = _REMEDIES.get(reason, _OTHERWISE)
    subject = "Unverified" if len(cells) == 1 else "Each is unverified"
    what = f"{count(len(cells), 'formula')} of {book.name}, in {places}"
    return NotChecked(what, f"{subject} because {reason}. {remedy}")
