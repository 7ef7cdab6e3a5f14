"""Error values where they start, and references to what no longer exists."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from audit.checks.formulas.families import skeleton
from audit.checks.formulas.faults import Fault
from audit.checks.formulas.meaning import tokens
from audit.checks.formulas.survey import Survey
from audit.results.findings import Rule, Severity
from audit.words import count
from audit.workbook.address import Box, Cell, Position
from audit.workbook.formula import Formula
from audit.workbook.model import ErrorValue, Sheet
from audit.workbook.syntax import functions

ERROR_VALUE = Rule(
    name="error-value",
    category="formula",
    severity="error",
    title="An error value starts here",
    reason="An error spreads to every formula that reads it, so only its source is reported. One that "
    "spreads no further is a warning. It is a note when it only shows that a divisor is yet to be filled in, "
    "or that a lookup found nothing.",
    advice="Mend this cell, and the errors that follow from it will clear.",
    bad="A1 holds 0; A2 holds =5/A1, giving #DIV/0!; A3 holds =A2+1, giving #DIV/0!",
    good="A1 holds 4; A2 holds =5/A1; A3 holds =A2+1",
)
BROKEN_REFERENCE = Rule(
    name="broken-reference",
    category="formula",
    severity="error",
    title="A reference is broken",
    reason="The row, column or sheet that the formula read was deleted. Inside IF or IFERROR this shows no "
    "error, and the formula quietly gives its fallback.",
    advice="Point the formula, or the defined name that it uses, at the right cells again.",
    bad="A1 holds 10; B1 holds =IFERROR(A1*#REF!,0)",
    good="A1:A2 holds 10; B1 holds =IFERROR(A1*A2,0)",
)

_MEANINGS = {
    "#DIV/0!": "it divides by zero or by an empty cell",
    "#VALUE!": "it finds text where it needs a number",
    "#NAME?": "it uses a name or function that Excel does not know",
    "#N/A": "a value that it looks for is not there",
    "#NUM!": "the result is not a number that Excel can hold",
    "#REF!": "it reads a cell that does not exist",
}


def check_broken_references(survey: Survey) -> Iterator[Fault]:
    for sheet, layout in survey.layouts.items():
        for box, formula in layout.formula_blocks:
            if says := _broken(survey, sheet, formula):
                shows = isinstance(sheet.values.get(box[:2]), ErrorValue | None)
                severity: Severity = "error" if shows else "warning"
                yield Fault(BROKEN_REFERENCE, sheet, box, box[:2], says, severity, cause=skeleton(formula))


def _broken(survey: Survey, sheet: Sheet, formula: Formula) -> str | None:
    expanded = survey.references.expand(sheet.name, formula)
    if "#REF!" in tokens(formula):
        return "refers to cells that were deleted (#REF!)."
    if "#REF!" in tokens(expanded):
        return "uses a defined name or table column whose cells were deleted."
    for ref in expanded.refs:
        if not ref.book and not survey.book.sheets_of(ref, sheet):
            return f"refers to {ref.prefix[:-1]}, which is not a sheet of this workbook."
    return None


def check_error_values(survey: Survey) -> Iterator[Fault]:
    book = survey.book
    errors = {
        Cell(sheet.name, *position): value
        for sheet in survey.layouts
        if ErrorValue in set(map(type, sheet.values.values()))
        for position, value in sheet.values.items()
        if isinstance(value, ErrorValue)
    }
    rows: dict[tuple[str, ErrorValue], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for cell in sorted(errors):
        rows[cell.sheet, errors[cell]][cell.column].append(cell.row)
    sources: dict[tuple[Sheet, str, Severity], list[Position]] = defaultdict(list)
    for cell, error in errors.items():
        sheet, position = book.sheets[cell.sheet], cell[1:]
        formula = sheet.formulas.get(position)
        if formula and ("NA" in functions(formula) or _broken(survey, sheet, formula)):
            continue
        areas = (area for area in survey.references.reads(cell) if not area.book)
        if any(_holds_any(area.box, rows[area.sheet, error]) for area in areas):
            continue
        readers = (read.reader_of(position) for read in survey.readers(sheet, Box(*position, *position)))
        if any(reader in errors for reader in readers):
            severity: Severity = "error"
        else:
            severity = "note" if _awaits_figures(survey, cell, error) else "warning"
        sources[sheet, error.code, severity].append(position)
    for (sheet, code, severity), positions in sources.items():
        yield from _sources(sheet, code, severity, sorted(positions))


def _awaits_figures(survey: Survey, cell: Cell, error: ErrorValue) -> bool:
    """A lookup that finds nothing, or a division in a form yet to be filled in: not one by a typed zero."""
    sheet = survey.book.sheets[cell.sheet]
    if error.code != "#DIV/0!" or cell[1:] not in sheet.formulas:
        return error.code == "#N/A"
    formula = survey.references.expand(sheet.name, sheet.formulas[cell[1:]])
    operands = [
        (survey.number(source, at), at in source.formulas)
        for ref in formula.refs
        if not ref.is_range
        for at in [ref.box(*cell[1:])[:2]]
        for source in survey.book.sheets_of(ref, sheet)
    ]
    by_typed_zero = (0, False) in operands and any(figure for figure, _ in operands)
    return bool(formula.refs) and not by_typed_zero


def _holds_any(box: Box, rows_by_column: dict[int, list[int]]) -> bool:
    narrow = box.right - box.left < len(rows_by_column)
    return any(
        bisect_left(rows, box.top) < bisect_left(rows, box.bottom + 1)
        for column in (range(box.left, box.right + 1) if narrow else rows_by_column)
        if box.left <= column <= box.right and (rows := rows_by_column.get(column))
    )


def _sources(sheet: Sheet, code: str, severity: Severity, positions: list[Position]) -> Iterator[Fault]:
    def says(position: Position) -> str:
        if position not in sheet.formulas:
            return f"holds {code}."
        return f"gives {code}: {_MEANINGS[code]}." if code in _MEANINGS else f"gives {code}."

    first = positions[0]
    if severity == "note":
        more = f" It shows in {count(len(positions), 'cell')} of this sheet, and spreads to no other."
        yield Fault(ERROR_VALUE, sheet, Box(*first, *first), first, says(first) + more, "note")
        return
    spread = " Other formulas inherit the error." * (severity == "error")
    for position in positions:
        formula = sheet.formulas.get(position)
        box, cause = Box(*position, *position), (code, formula and skeleton(formula))
        yield Fault(ERROR_VALUE, sheet, box, position, says(position) + spread, severity, cause=cause)
