"""What makes a sound workbook hard to trust: hidden parts, constants, manual calculation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from audit.checks.formulas.layout import overlap
from audit.checks.formulas.meaning import ARITHMETIC, constant, tokens
from audit.checks.formulas.survey import Survey
from audit.results.findings import Finding, Rule
from audit.words import count, listing
from audit.workbook.address import LAST_COLUMN, LAST_ROW, Box, Cell, column_letters, quote_sheet
from audit.workbook.formula import Formula
from audit.workbook.model import Sheet

MANUAL_CALCULATION = Rule(
    name="manual-calculation",
    category="formula",
    severity="warning",
    title="Calculation is set to manual",
    reason="Results do not follow a changed input until someone presses F9.",
    advice="In Excel, choose Formulas, Calculation Options, Automatic, and save.",
    bad="A1 holds 10; A2 holds =A1*2; calculation is manual",
    good="A1 holds 10; A2 holds =A1*2",
)
HIDDEN_INPUT = Rule(
    name="hidden-input",
    category="formula",
    severity="note",
    title="Hidden cells feed visible results",
    reason="A reader cannot check what is not shown, and the visible figures do not add up.",
    advice="Unhide them and see that they are meant.",
    bad="A1:A3 holds 10; A4 holds =SUM(A1:A3); row 2 is hidden",
    good="A1:A3 holds 10; A4 holds =SUM(A1:A3)",
)
CONSTANT_IN_FORMULA = Rule(
    name="constant-in-formula",
    category="formula",
    severity="note",
    title="An assumption is typed inside formulas",
    reason="A rate inside formulas cannot be seen, and a change can miss some of its copies. Plain "
    "conversions such as 2, 12 and 1,000 are not reported.",
    advice="Put the number in a labelled cell and refer to that.",
    bad="A1:A3 holds 10; B1:B3 holds =A1*0.6",
    good="A1:A3 holds 10; C1 holds 0.6; B1:B3 holds =A1*$C$1",
)

_CONVERSIONS = frozenset({0, 1, 2, 3, 4, 5, 7, 10, 12, 24, 52, 60, 100, 365, 1e3, 1e4, 1e5, 1e6, 1e9})
_MOST_CONSTANTS = 8


def check_calculation_mode(survey: Survey) -> Iterator[Finding]:
    if survey.book.manual_calculation:
        message = (
            "The workbook is saved in manual calculation mode, so its results can lag behind its inputs."
        )
        yield MANUAL_CALCULATION.finding(message, workbook=survey.book.name)


def check_hidden(survey: Survey) -> Iterator[Finding]:
    for sheet in survey.layouts:
        whole = Box(1, 1, LAST_ROW, LAST_COLUMN)
        if sheet.hidden:
            parts = {"The sheet": whole}
        else:
            parts = {
                _named("row", str(first), str(last)): whole._replace(top=first, bottom=last)
                for first, last in _spans(sheet.hidden_rows)
            } | {
                _named("column", column_letters(first), column_letters(last)): whole._replace(
                    left=first, right=last
                )
                for first, last in _spans(sheet.hidden_columns)
            }
        feeding = {
            name: reader for name, box in parts.items() if (reader := _visible_reader(survey, sheet, box))
        }
        if feeding:
            what = "This sheet is hidden" if sheet.hidden else f"Hidden: {listing(list(feeding))}"
            yield HIDDEN_INPUT.finding(
                f"{what}. Visible formulas read figures there, such as {next(iter(feeding.values()))}.",
                key=sheet.name,
                workbook=survey.book.name,
                sheet=sheet.name,
                size=float(len(feeding)),
            )


def _named(kind: str, first: str, last: str) -> str:
    return f"{kind} {first}" if first == last else f"{kind}s {first} to {last}"


def _spans(numbers: set[int]) -> Iterator[tuple[int, int]]:
    starts = sorted(number for number in numbers if number - 1 not in numbers)
    return zip(starts, sorted(number for number in numbers if number + 1 not in numbers), strict=True)


def _visible_reader(survey: Survey, sheet: Sheet, hidden: Box) -> Cell | None:
    for read in survey.readers(sheet, hidden):
        shared = overlap(read.reach, hidden)
        if read.home.hidden or not shared or not survey.has_figures(sheet, shared):
            continue
        reader = read.reader_of(shared[:2])
        if reader.row not in read.home.hidden_rows and reader.column not in read.home.hidden_columns:
            return reader
    return None


def _assumptions(formula: Formula) -> set[float]:
    found = ("", *tokens(formula), "")
    return {
        value
        for before, token, after in zip(found, found[1:], found[2:], strict=False)
        if (before in ARITHMETIC or after in ARITHMETIC) and (value := constant(token)) is not None
    } - _CONVERSIONS


def check_constants(survey: Survey, reported: list[Finding]) -> Iterator[Finding]:
    """One note for each of the most used constants. Cells in `reported` have had their say."""
    at_fault = {(finding.sheet, *cell) for finding in reported for cell in finding.cells}
    uses: dict[float, list[tuple[Sheet, Box]]] = defaultdict(list)
    for sheet, layout in survey.layouts.items():
        for box, formula in layout.formula_blocks:
            if formula.refs and (sheet.name, box.top, box.left) not in at_fault:
                for value in _assumptions(formula):
                    uses[value].append((sheet, box))
    sizes = {value: sum(box.size for _, box in places) for value, places in uses.items()}
    ranked = sorted(uses, key=lambda value: (-sizes[value], value))
    for value in ranked[:_MOST_CONSTANTS]:
        sheet, box = uses[value][0]
        names = list(dict.fromkeys(quote_sheet(each.name) for each, _ in uses[value]))
        yield CONSTANT_IN_FORMULA.finding(
            f"{value:.15g} is typed inside {count(sizes[value], 'formula')} on {listing(names, 4)}.",
            key=f"{value:.15g}",
            workbook=survey.book.name,
            sheet=sheet.name,
            range=str(box),
            size=float(sizes[value]),
            formula=sheet.formula_text(box.top, box.left),
        )
    if rest := ranked[_MOST_CONSTANTS:]:
        numbers = listing([f"{value:.15g}" for value in rest])
        message = f"Other numbers are typed inside fewer formulas: {numbers}."
        yield CONSTANT_IN_FORMULA.finding(
            message, key="others", workbook=survey.book.name, size=float(len(rest))
        )
