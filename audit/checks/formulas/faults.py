"""From what each rule saw to findings: one for each cause."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from audit.checks.formulas.layout import Typed, transposed
from audit.checks.formulas.naming import Namer
from audit.checks.formulas.pattern import SPACER
from audit.checks.formulas.survey import Survey
from audit.results.findings import SEVERITIES, Finding, Rule, Severity
from audit.words import count, listing
from audit.workbook.address import Box, Position, a1, quote_sheet
from audit.workbook.formula import Formula
from audit.workbook.model import Sheet

_FILL_REACH = 8
"""One formula found again within this many rows or columns, in line, was filled in the same stroke."""
_COPIES = 3
"""A finding at the same cells of this many more sheets came with the copying of a sheet."""


@dataclass(frozen=True)
class Fault:
    rule: Rule
    sheet: Sheet
    box: Box
    example: Position
    says: str
    """What is wrong with the example cell, to follow its address."""
    severity: Severity
    expected: Formula | None = None
    numbers: Mapping[Position, float] = field(default_factory=dict)
    """The repair, where it is not a formula."""
    cause: Hashable = None
    """Faults of one sheet with the same cause are one finding, however far apart."""


@dataclass
class _Cause:
    faults: list[Fault] = field(default_factory=list)
    cells: set[Position] = field(default_factory=set)


def findings(survey: Survey, faults: Iterable[Fault]) -> list[Finding]:
    """Where faults share a cell, the gravest names it, and then the earliest."""
    by_sheet: dict[Sheet, list[Fault]] = defaultdict(list)
    for fault in sorted(faults, key=lambda each: SEVERITIES.index(each.severity)):
        by_sheet[fault.sheet].append(fault)
    found: list[Finding] = []
    for sheet in survey.layouts:
        namer = Namer(survey, sheet)
        found += [_finding(survey, cause, namer) for cause in _causes(survey, by_sheet[sheet])]
    return sorted(_fewer(found), key=lambda finding: SEVERITIES.index(finding.severity))


def _fewer(found: list[Finding]) -> Iterator[Finding]:
    """One note of a rule for each sheet, and one finding for a slip that was copied with its sheet."""
    notes: dict[tuple[str, str | None], list[Finding]] = defaultdict(list)
    copies: dict[tuple[object, ...], list[Finding]] = defaultdict(list)
    for finding in found:
        if finding.severity == "note":
            notes[finding.rule, finding.sheet].append(finding)
        elif finding.severity == "error" and finding.repairs:
            yield finding  # each has its own effect
        else:
            copies[finding.rule, finding.severity, finding.range].append(finding)
    for first, *rest in notes.values():
        more = f" Also doubtful on this sheet: {listing([each.range or '' for each in rest])}." * bool(rest)
        note = replace(
            first, message=first.message + more, key=first.sheet or "", cells=frozenset(), repairs={}
        )
        copies[first.rule, "note", first.range].append(note)
    for first, *rest in copies.values():
        if len(rest) < _COPIES:
            yield from (first, *rest)
        else:
            yield _as_one(first, rest)


def _as_one(first: Finding, rest: list[Finding]) -> Finding:
    """Its effect is that of mending all the sheets, so it keeps its repairs only if each has them."""
    others = {each.sheet or "": each for each in rest}
    mendable = all(each.repairs for each in (first, *rest))
    return replace(
        first,
        message=f"{first.message} It is the same on {listing(list(map(quote_sheet, others)))}.",
        size=sum(each.size or 0 for each in (first, *rest)),
        cells_elsewhere={name: each.cells for name, each in others.items() if each.cells},
        repairs=first.repairs if mendable else {},
        repairs_elsewhere={name: each.repairs for name, each in others.items() if mendable},
    )


def _causes(survey: Survey, faults: list[Fault]) -> list[_Cause]:
    owner: dict[Position, int] = {}
    parent = list(range(len(faults)))

    def root(index: int) -> int:
        while parent[index] != index:
            parent[index] = index = parent[parent[index]]
        return index

    def join(one: int, other: int) -> None:
        first, second = sorted((root(one), root(other)))
        parent[second] = first

    for index, fault in enumerate(faults):
        for position in fault.box.positions():
            earlier = owner.setdefault(position, index)
            if earlier != index and (position == fault.example or faults[earlier].rule is fault.rule):
                join(earlier, index)
    first_with: dict[Hashable, int] = {}
    for index, fault in enumerate(faults):
        if fault.cause is not None:
            join(first_with.setdefault((fault.rule, fault.cause), index), index)
        for position, touching in _near(fault.box):
            if (other := owner.get(position)) is not None and _one_stroke(
                survey, fault, faults[other], touching
            ):
                join(index, other)
    causes: dict[int, _Cause] = defaultdict(_Cause)
    for index, fault in enumerate(faults):
        causes[root(index)].faults.append(fault)
    for position, index in owner.items():
        causes[root(index)].cells.add(position)
    return sorted((cause for cause in causes.values() if cause.cells), key=lambda cause: min(cause.cells))


def _near(box: Box) -> Iterable[tuple[Position, bool]]:
    """Cells below and to the right, and whether they touch the box."""
    yield from (((box.bottom + 1, column), True) for column in range(box.left, box.right + 1))
    yield from (((row, box.right + 1), True) for row in range(box.top, box.bottom + 1))
    for step in range(2, _FILL_REACH + 2):
        yield (box.bottom + step, box.left), False
        yield (box.top, box.right + step), False


def _one_stroke(survey: Survey, one: Fault, other: Fault, touching: bool) -> bool:
    if one.rule is not other.rule or (one.severity == "note") != (other.severity == "note"):
        return False
    if touching:
        return True
    if one.box.size == 1 and max(other.box.top - one.box.bottom, other.box.left - one.box.right) > SPACER + 1:
        return False
    layout = survey.layouts[one.sheet]
    held = layout.at(*one.example)
    in_line = one.box[::2] == other.box[::2] or transposed(one.box)[::2] == transposed(other.box)[::2]
    return (
        in_line
        and (held is Typed.DIGITS or not isinstance(held, Typed))
        and held is layout.at(*other.example)
    )


def _finding(survey: Survey, cause: _Cause, namer: Namer) -> Finding:
    lead = cause.faults[0]
    sheet, box, first = lead.sheet, Box.around(cause.cells), min(cause.cells)
    repairs: dict[Position, str | float] = {}
    for fault in reversed(cause.faults):
        repairs |= fault.numbers
        if fault.expected:
            repairs |= {at: fault.expected.text(*at) for at in fault.box.positions() if at in cause.cells}
    message = f"{a1(*lead.example)} {lead.says}"
    if len(cause.cells) > 1:
        message += f" This affects {count(len(cause.cells), 'cell')} in {box}."
    return lead.rule.finding(
        message,
        severity=lead.severity,
        key="" if lead.severity == "note" else namer.key(box),
        workbook=survey.book.name,
        sheet=sheet.name,
        range=str(box),
        where=namer.where(box) or None,
        size=float(len(cause.cells)),
        formula=sheet.formula_text(*first) or _shown(sheet.values.get(first)),
        expected=_shown(repairs.get(first)),
        also_seen_by=tuple(sorted({fault.rule.name for fault in cause.faults} - {lead.rule.name})),
        cells=frozenset(cause.cells),
        repairs=repairs if len(repairs) == len(cause.cells) else {},
    )


def _shown(value: object) -> str | None:
    return None if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
