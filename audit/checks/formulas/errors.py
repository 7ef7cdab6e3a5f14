"""Error values where they start, and references to what no longer exists."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from audit.checks.formulas.faults import Fault
from audit.checks.formulas.meaning import tokens
from audit.checks.formulas.survey import Survey
from audit.results.findings import Rule, Severity
from audit.words import count
from audit.workbook.address import Box, Cell, Position
from audit.workbook.formula import Formula
from audit.workbook.graph import Graph
from audit.workbook.model import ErrorValue, Sheet
from audit.workbook.syntax import functions

ERROR_VALUE = Rule(
    name="error-value",
    category="formula",
    severity="error",
    title="An error value starts here",
    reason="An error spreads to every formula that reads it, so only its source is reported. One that "
    "spreads no further is a warning. It is a note when it only shows that a divisor is zero or a lookup "
    "found nothing.",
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
                yield Fault(BROKEN_REFERENCE, sheet, box, box[:2], says, "error" if shows else "warning")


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
    graph = Graph(
        book, ((cell, [area for area in survey.references.reads(cell) if not area.book]) for cell in errors)
    )
    passed_on = {
        reader
        for cell, error in errors.items()
        for reader in graph.readers(cell)
        if reader != cell and errors.get(reader) == error
    }
    sources: dict[tuple[Sheet, str, bool], list[Position]] = defaultdict(list)
    for cell, error in errors.items():
        sheet = book.sheets[cell.sheet]
        formula = sheet.formulas.get(cell[1:])
        if cell in passed_on or (formula and ("NA" in functions(formula) or _broken(survey, sheet, formula))):
            continue
        spreads = next(graph.readers(cell), None) is not None
        sources[sheet, error.code, spreads].append(cell[1:])
    for (sheet, code, spreads), positions in sources.items():
        yield from _sources(graph, sheet, code, spreads, sorted(positions))


def _sources(
    graph: Graph, sheet: Sheet, code: str, spreads: bool, positions: list[Position]
) -> Iterator[Fault]:
    def says(position: Position) -> str:
        if position not in sheet.formulas:
            return f"holds {code}."
        return f"gives {code}: {_MEANINGS[code]}." if code in _MEANINGS else f"gives {code}."

    first = positions[0]
    if not spreads and code in ("#DIV/0!", "#N/A"):
        more = f" It shows in {count(len(positions), 'cell')} of this sheet, and spreads to no other."
        yield Fault(ERROR_VALUE, sheet, Box(*first, *first), first, says(first) + more, "note")
        return
    severity: Severity = "error" if spreads else "warning"
    spread = " Other formulas inherit the error." * spreads
    for position in positions:
        yield Fault(
            ERROR_VALUE, sheet, Box(*position, *position), position, says(position) + spread, severity
        )
