"""Circular references. Blocks that cannot be in a circle are set aside before any cell is followed."""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import replace

from audit.checks.formulas.survey import Read, Survey
from audit.results.findings import Finding, Rule, Severity
from audit.words import count
from audit.workbook.address import Box, Cell
from audit.workbook.captions import caption
from audit.workbook.formula import Formula, Ref
from audit.workbook.graph import Graph
from audit.workbook.model import Sheet
from audit.workbook.references import Area
from audit.workbook.syntax import SLOT, calls, functions, outline

CIRCULAR_REFERENCE = Rule(
    name="circular-reference",
    category="formula",
    severity="error",
    title="A formula depends on itself",
    reason="Excel leaves the cells of a circle at zero or at their last value. It is a note when the "
    "workbook asks for iteration, and a warning when the circle runs through a condition or a lookup that "
    "Excel may never follow.",
    advice="Break the circle at the reference that is wrong, often a sum that takes in its own cell.",
    bad="A1:A3 holds 10; A4 holds =SUM(A1:A4)",
    good="A1:A3 holds 10; A4 holds =SUM(A1:A3)",
)

_READ_ONLY_THE_PLACE = frozenset({"ROW", "COLUMN", "ROWS", "COLUMNS", "OFFSET", "CELL", "ISREF", "AREAS"})
_CHOOSE = frozenset(
    {"IF", "IFS", "CHOOSE", "SWITCH", "INDEX", "LOOKUP", "VLOOKUP", "HLOOKUP", "XLOOKUP", "SUMIF", "SUMIFS"}
)
_MOST_SHOWN = 8

_Node = tuple[Sheet, Box]
_Circle = tuple[list[Cell], set[Cell]]
"""One way round, and all the cells that are caught up in it."""


def with_circles(survey: Survey, found: list[Finding]) -> list[Finding]:
    """Adds the circular references. One that a fault in `found` brought about joins that finding."""
    found = list(found)
    at_fault = {
        Cell(finding.sheet or "", *position): index
        for index, finding in enumerate(found)
        for position in finding.repairs
    }
    for alike in _circles(survey):
        circle = _finding(survey, alike)
        causes = [at_fault[cell] for _, members in alike for cell in sorted(members) if cell in at_fault]
        if not causes or circle.severity != "error":
            found.append(circle)
        elif circle.rule not in (cause := found[causes[0]]).also_seen_by:
            found[causes[0]] = replace(
                cause,
                severity="error",
                message=f"{cause.message} It closes a circle: {circle.message}",
                also_seen_by=(*cause.also_seen_by, circle.rule),
            )
    return found


def _circles(survey: Survey) -> list[list[_Circle]]:
    """Those made of the same formulas are kept together."""
    reads = _in_doubt(survey)
    areas: dict[Cell, list[Area]] = defaultdict(list)
    for read in reads:
        for position in read.box.positions():
            areas[Cell(read.home.name, *position)].append(Area(read.source.name, read.ref.box(*position)))
    circular = Graph(survey.book, areas.items()).circular(areas)
    graph = Graph(survey.book, ((cell, areas[cell]) for cell in areas if cell in circular))
    circles: dict[frozenset[tuple[str, Formula]], list[_Circle]] = defaultdict(list)
    done: set[Cell] = set()
    for cell in areas:
        if cell in circular and cell not in done:
            members = graph.downstream([cell], stop=done)
            done |= members
            path = _shortest_circle(graph, cell)
            kind = frozenset((each.sheet, survey.book.sheets[each.sheet].formulas[each[1:]]) for each in path)
            circles[kind].append((path, members))
    return list(circles.values())


def _value_refs(formula: Formula) -> set[Ref]:
    """Without those that only say where something is, as in ROW(A1)."""
    places: set[int] = set()
    if functions(formula) & _READ_ONLY_THE_PLACE:
        for call in calls(outline(formula)):
            argument = call.arguments[-1 if call.name == "CELL" else 0]
            if call.name in _READ_ONLY_THE_PLACE and (slot := SLOT.fullmatch(argument)):
                places.add(int(slot[1]))
    return {ref for index, ref in enumerate(formula.refs) if index not in places}


def _side(read: Read) -> int | None:
    """Which of up, left, down and right a reference lies in, from every cell of its block."""
    corners = [(at, read.ref.box(*at)) for at in (read.box[:2], read.box[2:])]
    sides = [
        (box.bottom < row, box.right < column, box.top > row, box.left > column)
        for (row, column), box in corners
    ]
    return next((side for side in range(4) if all(each[side] for each in sides)), None)


def _in_doubt(survey: Survey) -> list[Read]:
    """The references between blocks that may lie on a circle."""
    feeds: dict[_Node, set[_Node]] = defaultdict(set)
    own_sides: dict[_Node, set[int | None]] = defaultdict(set)
    reads = [read for read in survey.reads if read.ref in _value_refs(read.formula)]
    blocks_in: dict[_Node, list[_Node]] = {}
    for read in reads:
        node, reach = (read.home, read.box), (read.source, read.reach)
        if reach not in blocks_in:
            within = survey.layouts[read.source].within(read.reach)
            blocks_in[reach] = [(read.source, box) for box, held in within if isinstance(held, Formula)]
        for source in blocks_in[reach]:
            if source == node:
                own_sides[node].add(_side(read))
            else:
                feeds[source].add(node)
    for node, sides in own_sides.items():
        if None in sides or len(sides) > 1:
            feeds[node].add(node)
    left = _peeled(_reversed(_peeled(feeds)))
    return [read for read in reads if (read.home, read.box) in left]


def _reversed(edges: dict[_Node, set[_Node]]) -> dict[_Node, set[_Node]]:
    back: dict[_Node, set[_Node]] = defaultdict(set)
    for start, ends in edges.items():
        for end in ends:
            back[end].add(start)
    return back


def _peeled(edges: dict[_Node, set[_Node]]) -> dict[_Node, set[_Node]]:
    """What is left after taking away, again and again, each node that nothing leads to."""
    waiting: dict[_Node, int] = defaultdict(int)
    for ends in edges.values():
        for end in ends:
            waiting[end] += 1
    left = dict(edges)
    free = [node for node in edges if not waiting[node]]
    while free:
        for end in left.pop(free.pop(), ()):
            waiting[end] -= 1
            if not waiting[end]:
                free.append(end)
    return left


def _shortest_circle(graph: Graph, start: Cell) -> list[Cell]:
    """From `start`, each cell followed by one that it reads."""
    reads: dict[Cell, Cell] = {}
    waiting = deque([start])
    while start not in reads:
        cell = waiting.popleft()
        for reader in graph.readers(cell):
            if reader not in reads:
                reads[reader] = cell
                waiting.append(reader)
    path = [start]
    while reads[path[-1]] != start:
        path.append(reads[path[-1]])
    return path


def _finding(survey: Survey, alike: list[_Circle]) -> Finding:
    book, path = survey.book, alike[0][0]
    first, sheet = path[0], book.sheets[path[0].sheet]
    cells = frozenset(cell[1:] for circle, _ in alike for cell in circle if cell.sheet == first.sheet)
    steps = [str(cell) for cell in path[1:_MOST_SHOWN]]
    if len(path) > _MOST_SHOWN:
        steps.append(
            f"{count(len(path) - _MOST_SHOWN, 'more cell')} in turn, the last of which reads {first}"
        )
    else:
        steps.append(str(first) if steps else "itself")
    message = f"{first} reads {', which reads '.join(steps)}."
    if (total := sum(len(members) for _, members in alike)) > len(path):
        message += f" In all, {count(total, 'cell')} depend on themselves in this way."
    severity: Severity = "error"
    if book.iterative:
        severity, message = "note", message + " The workbook asks Excel to iterate, so this may be meant."
    elif any(functions(book.sheets[cell.sheet].formulas[cell[1:]]) & _CHOOSE for cell in path):
        severity, message = (
            "warning",
            message + " It runs through a condition or lookup, which Excel may not follow.",
        )
    where = caption(book, first)
    return CIRCULAR_REFERENCE.finding(
        message,
        severity=severity,
        key=f"{sheet.name}|{where}",
        workbook=book.name,
        sheet=sheet.name,
        range=str(Box.around(cells)),
        where=where or None,
        size=float(total),
        formula=sheet.formula_text(*first[1:]),
        cells=cells,
    )
