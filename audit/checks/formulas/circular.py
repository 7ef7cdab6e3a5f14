"""Circular references. Blocks that cannot be in a circle are set aside before any cell is followed."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace

from audit.checks.formulas.layout import Typed, overlap
from audit.checks.formulas.meaning import arguments
from audit.checks.formulas.survey import Read, Survey
from audit.results.findings import Finding, Rule, Severity
from audit.words import count
from audit.workbook.address import Box, Cell
from audit.workbook.captions import caption
from audit.workbook.formula import Formula
from audit.workbook.graph import Graph
from audit.workbook.model import Sheet
from audit.workbook.references import Area
from audit.workbook.syntax import functions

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

_Node = tuple[Sheet, Box, str]
"""A block of formulas, or the reach of a reference, which many blocks may share."""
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
    circles: dict[frozenset[tuple[str, Formula | None]], list[_Circle]] = defaultdict(list)
    done: set[Cell] = set()
    for cell in areas:
        if cell in circular and cell not in done:
            members = _caught_up(graph, cell, done)
            done |= members
            path = _shortest_circle(graph, cell)
            kind = frozenset((each.sheet, _formula(survey, each)) for each in path)
            circles[kind].append((path, members))
    return list(circles.values())


def _reads_a_value(read: Read) -> bool:
    """Not if it only says where something is, as in ROW(A1)."""
    if not functions(read.formula) & _READ_ONLY_THE_PLACE:
        return True
    places = sum(
        each.ref == read.ref
        and each.function in _READ_ONLY_THE_PLACE
        and (each.is_last if each.function == "CELL" else each.place == 0)
        for each in arguments(read.formula)
    )
    return places < read.formula.refs.count(read.ref)


def _lead(read: Read, side: int) -> int:
    """How far at least a reference lies up, left, down or right (`side` 0 to 3) of the cells that hold it."""
    return min(
        (row - box.bottom, column - box.right, box.top - row, box.left - column)[side]
        for row, column in (read.box[:2], read.box[2:])
        for box in [read.ref.box(row, column)]
    )


def _in_doubt(survey: Survey) -> list[Read]:
    """The references that may lie on a circle. If none points down, say, none that points up can."""
    reads = _between_loops(survey, list(filter(_reads_a_value, survey.reads)))
    # An array formula starts above and to the left of its results, so reading down may lead up.
    spills = any(box.size > 1 for sheet in survey.layouts for box in sheet.arrays.values())
    for side in [*range(2 if spills else 4)] * 2:
        if reads and all(_lead(read, side) >= 0 for read in reads):
            reads = _between_loops(survey, [read for read in reads if _lead(read, side) == 0])
    return reads


def _between_loops(survey: Survey, reads: list[Read]) -> list[Read]:
    """The references of those blocks that both follow from a loop of blocks and lead to one."""
    feeds: dict[_Node, set[_Node]] = defaultdict(set)
    reads_itself: dict[_Node, list[Read]] = defaultdict(list)
    blocks_in: dict[_Node, list[_Node]] = {}
    for read in reads:
        block, reach = (read.home, read.box, "block"), (read.source, read.reach, "reach")
        if reach not in blocks_in:
            blocks_in[reach] = [(read.source, box, "block") for box in _formula_boxes(survey, read)]
            for source in blocks_in[reach]:
                feeds[source].add(reach)
        if read.source is read.home and overlap(read.box, read.reach):
            reads_itself[block].append(read)
            for source in set(blocks_in[reach]) - {block}:
                feeds[source].add(block)
        else:
            feeds[reach].add(block)
    for block, own in reads_itself.items():
        if not any(all(_lead(read, side) > 0 for read in own) for side in range(4)):
            feeds[block].add(block)
    left = _peeled(_reversed(_peeled(feeds)))
    return [read for read in reads if (read.home, read.box, "block") in left]


def _formula_boxes(survey: Survey, read: Read) -> Iterator[Box]:
    """The blocks whose results a reference reads, array formulas that start elsewhere included."""
    layout = survey.layouts[read.source]
    for box, held in layout.within(read.reach):
        if isinstance(held, Formula):
            yield box
        elif held is Typed.ARRAY:
            starts = (at for at, filled in read.source.arrays.items() if overlap(filled, box))
            yield from (block.box for at in starts for block in layout.within(Box(*at, *at)))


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


def _caught_up(graph: Graph, start: Cell, done: set[Cell]) -> set[Cell]:
    """The cells that both depend on `start` and feed it."""
    reads: dict[Cell, list[Cell]] = defaultdict(list)
    for cell in graph.downstream([start], stop=done):
        for reader in graph.readers(cell):
            reads[reader].append(cell)
    members, waiting = {start}, [start]
    while waiting:
        new = set(reads[waiting.pop()]) - members
        members |= new
        waiting += new
    return members


def _formula(survey: Survey, cell: Cell) -> Formula | None:
    """None for a later cell of an array formula."""
    return survey.book.sheets[cell.sheet].formulas.get(cell[1:])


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
        severity = "note"
        message += " The workbook asks Excel to iterate, so this may be meant."
    elif any(functions(formula) & _CHOOSE for cell in path if (formula := _formula(survey, cell))):
        severity = "warning"
        message += " It runs through a condition or lookup, which Excel may not follow."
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
