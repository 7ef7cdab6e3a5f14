"""What formulas find in the cells that they read: text for a number, or nothing at all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from audit.checks.formulas.anchors import slipped
from audit.checks.formulas.faults import Fault
from audit.checks.formulas.layout import Typed, number_in_text
from audit.checks.formulas.meaning import Argument, arguments, is_link, tokens
from audit.checks.formulas.setting import SHORT_RUN, is_year
from audit.checks.formulas.survey import Read, Survey
from audit.results.findings import Rule
from audit.words import count
from audit.workbook.address import Box, Position
from audit.workbook.formula import Formula
from audit.workbook.model import Sheet

NUMBER_AS_TEXT = Rule(
    name="number-as-text",
    category="formula",
    severity="error",
    title="A number is stored as text",
    reason="SUM and AVERAGE skip text, while + and * convert it, so totals and their parts disagree.",
    advice="Set the cell's format to General and enter the number again.",
    bad='A1:A5 holds 10; A3 holds "83"; A6 holds =SUM(A1:A5)',
    good="A1:A5 holds 10; A3 holds 83; A6 holds =SUM(A1:A5)",
)
READS_BLANK = Rule(
    name="reads-blank",
    category="formula",
    severity="warning",
    title="A formula reads an empty cell",
    reason="Excel takes an empty cell as zero, so a lost rate wipes out a cohort with no sign. A hole in a "
    "full table of factors is a warning, and so is an empty rate that a block shares. Other empty cells "
    "that formulas name are one note for each sheet.",
    advice="Enter the missing figure, or 0 if that is what it is.",
    bad="A1:A12 holds 10; B1:B5 holds 0.9; B7:B12 holds 0.9; C1:C12 holds =A1*B1",
    good="A1:A12 holds 10; B1:B12 holds 0.9; C1:C12 holds =A1*B1",
)

_SKIP_TEXT = frozenset({"SUM", "AVERAGE", "MIN", "MAX", "MEDIAN", "SUBTOTAL", "SUMPRODUCT", "PRODUCT"})
_FULL = 10
"""A table is full when at most one cell in this many is empty."""


def check_text_numbers(survey: Survey) -> Iterator[Fault]:
    for sheet, layout in survey.layouts.items():
        for block in layout.blocks:
            if block.content is Typed.DIGITS and (fault := _text_number(survey, sheet, block.box)):
                yield fault


def _text_number(survey: Survey, sheet: Sheet, box: Box) -> Fault | None:
    numbers = {at: number_in_text(str(sheet.values[at])) or 0.0 for at in box.positions()}
    first = box[:2]
    is_heading = box.size > 1 or (box.top - 1, box.left) not in sheet.used
    if is_heading and all(map(is_year, numbers.values())):
        return None
    for read in survey.readers(sheet, box):
        if any(each.ref == read.ref and _skips_text(each) for each in arguments(read.formula)):
            says = f'holds "{sheet.values[first]}" as text, so {read.reader_of(first)} leaves it out.'
            return Fault(NUMBER_AS_TEXT, sheet, box, first, says, "error", numbers=numbers)
    for read in survey.readers(sheet, box):
        if (read.signs or is_link(read.formula)) and _is_among_numbers(survey, read, box):
            says = f'holds "{sheet.values[first]}" as text, among numbers. A sum over it would leave it out.'
            return Fault(NUMBER_AS_TEXT, sheet, box, first, says, "warning", numbers=numbers)
    return None


def _skips_text(argument: Argument) -> bool:
    if argument.function in ("SUMIF", "AVERAGEIF"):
        return argument.place == 2
    if argument.function in ("SUMIFS", "AVERAGEIFS"):
        return argument.place == 0
    return argument.function in _SKIP_TEXT


def _is_among_numbers(survey: Survey, read: Read, box: Box) -> bool:
    """Between two numbers, or at the end of a list of numbers that one block reads."""
    top, left, bottom, right = box
    for pair in ((top - 1, left), (bottom + 1, left)), ((top, left - 1), (top, right + 1)):
        numbers = [at for at in pair if survey.number(read.source, at) is not None]
        if len(numbers) == 2 or (read.signs and any(read.reach.holds(*at) for at in numbers)):
            return True
    return False


def check_blanks(survey: Survey) -> Iterator[Fault]:
    blank: dict[Sheet, dict[Position, Read]] = defaultdict(dict)
    for read in survey.reads:
        if not read.is_operand or survey.layouts[read.source].filled(read.reach) == read.reach.size:
            continue
        if slipped(survey, read):
            continue
        empty = [at for at in read.reach.positions() if at not in read.source.used]
        for at in empty:
            if read.is_factor and (hole := _hole(survey, read, at, len(empty))):
                yield hole
            else:
                blank[read.source].setdefault(at, read)
    for sheet, readers in blank.items():
        first = min(readers)
        says = f"is empty, and {readers[first].reader_of(first)} takes it as zero."
        if len(readers) > 1:
            says += f" Formulas name {count(len(readers), 'empty cell')} on this sheet."
        yield Fault(READS_BLANK, sheet, Box(*first, *first), first, says, "note")


def _hole(survey: Survey, read: Read, at: Position, empty: int) -> Fault | None:
    """An empty factor whose fellow factors are all there: one of a full table, or one that a block shares."""
    row, column = at
    sides = [(row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)]
    among = sum(read.reach.holds(*side) and side in read.source.used for side in sides) >= 2
    is_full = among and empty * _FULL <= read.reach.size
    is_shared = read.reach.size == 1
    if not is_full and not (empty == 1 and (among or is_shared) and _wipes_out(read)):
        return None
    reader = read.reader_of(at)
    others = tuple(ref for ref in read.formula.refs if ref != read.ref)
    if others and not survey.fits(read.home, Formula(("",) * (len(others) + 1), others), reader[1:]):
        return None
    says = f"is empty, where the cells around it hold figures, and {reader} takes it as zero."
    if is_shared:
        says = f"is empty, and {reader} takes it as a factor of zero."
    return Fault(READS_BLANK, read.source, Box(*at, *at), at, says, "warning")


def _wipes_out(read: Read) -> bool:
    """Whether a block multiplies other figures by it. Beside typed zeros, an empty cell is one more."""
    if read.box.size <= SHORT_RUN or len(read.formula.refs) < 2 or {"+", "-"} & set(tokens(read.formula)):
        return False
    beside = read.reach._replace(left=1) if read.reach.size == 1 else read.reach
    return all(read.source.values.get(at) != 0 for at in beside.positions())
