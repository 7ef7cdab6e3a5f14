"""A sheet that departs from the sheets of the other periods or areas."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from audit.checks.formulas.consensus import Consensus, Held
from audit.checks.formulas.departures import BROKEN_PATTERN, departure, first_difference
from audit.checks.formulas.families import SMALLEST_FAMILY, period, stem
from audit.checks.formulas.faults import Fault
from audit.checks.formulas.layout import Content, Layout, Typed, overlap
from audit.checks.formulas.meaning import is_total, tokens
from audit.checks.formulas.setting import is_year
from audit.checks.formulas.survey import Survey
from audit.results.findings import Rule
from audit.workbook.address import Box, Position, quote_sheet
from audit.workbook.formula import Formula

UNLIKE_SIBLINGS = Rule(
    name="unlike-siblings",
    category="formula",
    severity="warning",
    title="A sheet departs from its sibling sheets",
    reason="Sheets copied for each period or area should calculate alike. This finds what a sheet's own "
    "pattern cannot: a whole row, column or block changed, or a copy that still reads the wrong period. "
    "Sheets may differ in the period they read, and in a multiplier that they use throughout.",
    advice="Compare the sheets. If this one is meant to differ, accept the finding with the reason.",
    bad="Y1!A1:B3 holds 10; Y2!A1:B3 holds =Y1!A1*2; Y3!A1:B3 holds =Y2!A1*2; Y4!A1:B3 holds =Y3!A1*2; "
    "Y5!A1:B3 holds =Y4!A1*2; Y6!A1:B3 holds =Y4!A1*2",
    good="Y1!A1:B3 holds 10; Y2!A1:B3 holds =Y1!A1*2; Y3!A1:B3 holds =Y2!A1*2; Y4!A1:B3 holds =Y3!A1*2; "
    "Y5!A1:B3 holds =Y4!A1*2; Y6!A1:B3 holds =Y5!A1*2",
)


_YEAR = re.compile(r"\d{4}")


def check_siblings(survey: Survey, family: list[Layout]) -> Iterator[Fault]:
    family = _without_the_base(family)
    places = _places(family)
    sizes = Counter({held: sum(box.size for box in boxes) for held, boxes in places.items()})
    consensus = Consensus([layout.sheet.name for layout in family], list(survey.book.sheets), sizes)
    for held, boxes in places.items():
        for expectation in consensus.departures(held):
            layout, model = family[expectation.member], family[expectation.model]
            for box in boxes:
                for part, found in _contents(layout, box):
                    if fault := _judged(survey, layout, model, part, found, expectation.formula):
                        yield fault


def _without_the_base(family: list[Layout]) -> list[Layout]:
    """A first sheet that is typed where the later ones calculate would only weaken their vote."""
    first, *later = (len(layout.sheet.formulas) for layout in family)
    return family[1:] if len(later) >= SMALLEST_FAMILY and 2 * first < min(later) else family


def _places(family: list[Layout]) -> dict[Held, list[Box]]:
    """The family's sheets laid over one another, cut wherever a block of any of them ends."""
    boxes = [box for layout in family for box, _ in layout.formula_blocks]
    rows = sorted({edge for box in boxes for edge in (box.top, box.bottom + 1)})
    columns = sorted({edge for box in boxes for edge in (box.left, box.right + 1)})
    tiles: dict[Position, list[Formula | None]] = defaultdict(lambda: [None] * len(family))
    for member, layout in enumerate(family):
        for box, formula in layout.formula_blocks:
            across = range(bisect_left(columns, box.left), bisect_left(columns, box.right + 1))
            for row in range(bisect_left(rows, box.top), bisect_left(rows, box.bottom + 1)):
                for column in across:
                    tiles[row, column][member] = formula
    places: dict[Held, list[Box]] = defaultdict(list)
    for (row, column), held in sorted(tiles.items()):
        places[tuple(held)].append(
            Box(rows[row], columns[column], rows[row + 1] - 1, columns[column + 1] - 1)
        )
    return places


def _contents(layout: Layout, box: Box) -> Iterator[tuple[Box, Content]]:
    filled = 0
    for block in layout.within(box):
        if shared := overlap(block.box, box):
            filled += shared.size
            yield shared, block.content
    if filled < box.size:
        yield from ((Box(*at, *at), Typed.BLANK) for at in box.positions() if at not in layout.sheet.used)


def _judged(
    survey: Survey, layout: Layout, model: Layout, box: Box, found: Content, expected: Formula | None
) -> Fault | None:
    sheet, first = layout.sheet, box[:2]
    if found in (Typed.ARRAY, Typed.TEXT, Typed.MARK) or not _labelled_alike(survey, layout, model, box):
        return None
    if found is Typed.NUMBER and is_year(sheet.values[first]) and is_year(model.sheet.values.get(first)):
        return None
    others = f"{quote_sheet(model.sheet.name)} and most sheets like it"
    if expected is None:
        says = f"does not hold the kind of formula that {others} hold there."
        return (
            Fault(UNLIKE_SIBLINGS, sheet, box, first, says, "warning") if found is not Typed.BLANK else None
        )
    if not expected.refs or "#REF!" in tokens(expected) or not survey.fits(sheet, expected, first):
        return None
    if isinstance(found, Formula) and _follows_a_move(survey, layout, model, box, found, expected):
        return None
    if found is Typed.BLANK and not is_total(expected) and next(survey.readers(sheet, box), None) is None:
        return None
    fault = departure(survey, sheet, box, found, expected, others, "warning")
    return replace(fault, rule=UNLIKE_SIBLINGS) if fault and fault.rule is BROKEN_PATTERN else fault


def _labelled_alike(survey: Survey, layout: Layout, model: Layout, box: Box) -> bool:
    """Whether the two sheets are in line here. Titles may differ, and so may years on sheets for periods."""
    name = layout.sheet.name

    def alike(own: str, theirs: str) -> bool:
        by_period = period(name) is not None and _YEAR.sub("", own) == _YEAR.sub("", theirs)
        return own == theirs or by_period or (bool(stem(name)) and stem(name) in stem(own))

    return all(
        all(map(alike, survey.labels(layout.sheet, corner), survey.labels(model.sheet, corner)))
        for corner in (box[:2], box[2:])
    )


def _follows_a_move(
    survey: Survey, layout: Layout, model: Layout, box: Box, found: Formula, expected: Formula
) -> bool:
    """Whether it reads other addresses only because the rows or columns it wants lie elsewhere."""
    differs = first_difference(found, expected, box)
    if differs is None or not differs[1].refs:
        return False
    position, theirs = differs[0], model.sheet.formulas[differs[0]]

    def read(home: Layout, formula: Formula, index: int) -> list[tuple[str, str]]:
        ref = formula.refs[index]
        reach = ref.box(*position)
        sources = survey.book.sheets_of(ref, home.sheet)[:1]
        return [survey.labels(source, corner) for source in sources for corner in (reach[:2], reach[2:])]

    return all(
        read(layout, found, index) == read(model, theirs, index) != read(layout, expected, index)
        for index, refs in enumerate(zip(found.refs, expected.refs, strict=True))
        if refs in differs[1].refs
    )
