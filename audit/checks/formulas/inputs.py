"""What formulas find in the cells that they read: text for a number, or nothing at all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from audit.checks.formulas.departures import WRONG_ANCHOR
from audit.checks.formulas.faults import Fault
from audit.checks.formulas.idioms import is_year
from audit.checks.formulas.layout import Typed, number_in_text
from audit.checks.formulas.meaning import ARITHMETIC, from_tokens, tokens
from audit.checks.formulas.survey import Read, Survey
from audit.results.findings import Rule
from audit.words import count
from audit.workbook.address import Box, Position, a1
from audit.workbook.formula import Edge, Formula, Ref
from audit.workbook.model import Sheet
from audit.workbook.syntax import functions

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
    "full table of factors is a warning; other empty cells that formulas name are one note for each sheet.",
    advice="Enter the missing figure, or 0 if that is what it is.",
    bad="A1:A12 holds 10; B1:B5 holds 0.9; B7:B12 holds 0.9; C1:C12 holds =A1*B1",
    good="A1:A12 holds 10; B1:B12 holds 0.9; C1:C12 holds =A1*B1",
)

_SKIP_TEXT = frozenset({"SUM", "AVERAGE", "MIN", "MAX", "MEDIAN", "SUBTOTAL", "SUMPRODUCT", "PRODUCT"})
_EXPECT_BLANKS = frozenset({"IF", "IFS", "ISBLANK", "IFERROR", "ISNUMBER", "N", "CHOOSE", "OFFSET"})
_FULL = 0.9
"""The share of a table that must be filled for an empty cell to be a hole."""


def _operators(read: Read) -> set[str]:
    """The arithmetic signs next to a reference."""
    return _signs(read.formula).get(read.ref, set())


@lru_cache(maxsize=1024)
def _signs(formula: Formula) -> dict[Ref, set[str]]:
    found = ("", *tokens(formula), "")
    signs: dict[Ref, set[str]] = defaultdict(set)
    for before, token, after in zip(found, found[1:], found[2:], strict=False):
        if isinstance(token, Ref):
            signs[token] |= {str(sign) for sign in (before, after) if sign in ARITHMETIC}
    return signs


def check_text_numbers(survey: Survey) -> Iterator[Fault]:
    for sheet, layout in survey.layouts.items():
        for block in layout.blocks:
            if block.content is Typed.DIGITS and (fault := _text_number(survey, sheet, block.box)):
                yield fault


def _text_number(survey: Survey, sheet: Sheet, box: Box) -> Fault | None:
    numbers = {at: number_in_text(str(sheet.values[at])) or 0.0 for at in box.positions()}
    first = box[:2]
    if box.size > 1 and all(map(is_year, numbers.values())):
        return None
    for read in survey.readers(sheet, box):
        used = functions(read.formula)
        if used and used <= _SKIP_TEXT and not _operators(read):
            says = f'holds "{sheet.values[first]}" as text, so {read.reader_of(first)} leaves it out.'
            return Fault(NUMBER_AS_TEXT, sheet, box, first, says, "error", numbers=numbers)
    around = [
        (box.top - 1, box.left),
        (box.bottom + 1, box.left),
        (box.top, box.left - 1),
        (box.top, box.right + 1),
    ]
    among_numbers = any(
        all(survey.number(sheet, at) is not None for at in pair) for pair in (around[:2], around[2:])
    )
    for read in survey.readers(sheet, box) if among_numbers else ():
        if _operators(read) or len(tokens(read.formula)) == 1:
            says = f'holds "{sheet.values[first]}" as text, among numbers. A sum over it would leave it out.'
            return Fault(NUMBER_AS_TEXT, sheet, box, first, says, "warning", numbers=numbers)
    return None


def check_blanks(survey: Survey) -> Iterator[Fault]:
    blank: dict[Sheet, dict[Position, Read]] = defaultdict(dict)
    for read in survey.reads:
        if read.ref.is_range or min(read.reach) < 1 or functions(read.formula) & _EXPECT_BLANKS:
            continue
        filled = survey.layouts[read.source].filled(read.reach)
        slipped = _slipped(survey, read)
        if slipped:
            yield slipped
        elif filled < read.reach.size and (operators := _operators(read)):
            empty = [at for at in read.reach.positions() if at not in read.source.used]
            is_full = operators - {"+", "-"} and filled >= _FULL * read.reach.size
            for at in empty:
                if is_full and (hole := _hole(survey, read, at)):
                    yield hole
                else:
                    blank[read.source].setdefault(at, read)
    for sheet, readers in blank.items():
        first = min(readers)
        says = f"is empty, and {readers[first].reader_of(first)} takes it as zero."
        if len(readers) > 1:
            says += f" Formulas name {count(len(readers), 'empty cell')} on this sheet."
        yield Fault(READS_BLANK, sheet, Box(*first, *first), first, says, "note")


def _hole(survey: Survey, read: Read, at: Position) -> Fault | None:
    """An empty factor with figures on two sides, whose fellow factors are all there."""
    row, column = at
    sides = [(row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)]
    if sum(read.reach.holds(*side) and side in read.source.used for side in sides) < 2:
        return None
    reader = read.reader_of(at)
    others = tuple(ref for ref in read.formula.refs if ref != read.ref)
    if others and not survey.fits(read.home, Formula(("",) * (len(others) + 1), others), reader[1:]):
        return None
    says = f"is empty, where the cells around it hold figures, and {reader} takes it as zero."
    return Fault(READS_BLANK, read.source, Box(*at, *at), at, says, "warning")


def _slipped(survey: Survey, read: Read) -> Fault | None:
    """A factor that the first cell of a line finds, and that every later one misses."""
    box, ref, (top, left, bottom, right) = read.box, read.ref, read.reach
    if box.size < 3 or read.reach.size < 3 or not _operators(read) - {"+", "-"}:
        return None
    if ref not in survey.layouts[read.home].sheet.formulas[box[:2]].refs:
        return None
    first, source = Box(top, left, top, left), read.source
    near = [read.reach._replace(top=top + 1, bottom=min(bottom, top + 2), right=left)] * (bottom > top + 1)
    near += [read.reach._replace(left=left + 1, right=min(right, left + 2), bottom=top)] * (right > left + 1)
    lost = [each for each in near if not survey.has_figures(source, each)]
    if not lost or not survey.has_figures(source, first):
        return None
    down, over = any(each.top > top for each in lost), any(each.left > left for each in lost)
    rest = read.reach._replace(top=top + 1) if down else read.reach._replace(left=left + 1)
    if survey.has_figures(source, rest):
        return None
    row, column = Edge(top, True) if down else ref.top, Edge(left, True) if over else ref.left
    anchored = ref._replace(top=row, bottom=row, left=column, right=column)
    expected = from_tokens(tuple(anchored if token == ref else token for token in tokens(read.formula)))
    last = box[2:]
    if not survey.fits(read.home, expected, last):
        return None
    says = (
        f"reads {ref.prefix}{ref.box(*last)}, which holds no figure. The reference has slid off "
        f"{ref.prefix}{a1(top, left)}, which only the first of these formulas reads."
    )
    return Fault(WRONG_ANCHOR, read.home, box, last, says, "error", expected)
