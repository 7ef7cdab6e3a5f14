"""Cells that interrupt, or stand at the end of, a run of one formula. These are suspects, not yet faults."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from audit.checks.formulas.layout import Content, Layout, Run, Typed, transposed
from audit.checks.formulas.meaning import as_sum, is_total
from audit.workbook.address import Box
from audit.workbook.formula import Edge, Formula, Ref

SPACER = 2
"""The most empty cells that are taken as spacing within a table."""

NEARBY_RUNS = 64
"""How far along a line the evidence about a cell is sought."""

Place = Literal["inside", "before", "after"]


class Suspect(NamedTuple):
    box: Box
    found: Content
    expected: Formula
    across: bool
    """Whether the run lies along a row."""
    place: Place
    support: int
    """The cells of the line that hold `expected`."""
    odd: int
    """The cells among those that are typed, or that hold other formulas, as the suspect does."""
    touching: bool
    """No empty cell parts it from the run."""


class _Odd(NamedTuple):
    run: Run
    expected: Formula
    place: Place
    support: int
    odd: int
    touching: bool


def suspects(layout: Layout) -> list[Suspect]:
    """A whole row that interrupts every column of a block is one suspect."""
    found: list[Suspect] = []
    for across in (True, False):
        latest: dict[tuple[Run, Formula, Place], int] = {}
        for band in layout.bands(across):
            for run, expected, place, support, odd, touching in _odd_runs(band.runs, across):
                box = Box(band.first, run.start, band.last, run.stop)
                index = latest.get((run, expected, place))
                if index is not None and _far_edge(found[index]) == band.first - 1:
                    found[index] = _widened(found[index], band.last, support, odd)
                    continue
                latest[run, expected, place] = len(found)
                box = box if across else transposed(box)
                found.append(Suspect(box, run.content, expected, across, place, support, odd, touching))
    return found


def _far_edge(suspect: Suspect) -> int:
    return suspect.box.bottom if suspect.across else suspect.box.right


def _widened(suspect: Suspect, edge: int, support: int, odd: int) -> Suspect:
    box = suspect.box._replace(bottom=edge) if suspect.across else suspect.box._replace(right=edge)
    return suspect._replace(box=box, support=max(support, suspect.support), odd=min(odd, suspect.odd))


def along(ref: Ref, across: bool) -> tuple[Edge | None, Edge | None]:
    """The edges of a reference in the direction of a line."""
    return (ref.left, ref.right) if across else (ref.top, ref.bottom)


def with_edges(ref: Ref, across: bool, first: Edge | None, last: Edge | None) -> Ref:
    """The reference with other edges in the direction of a line."""
    return ref._replace(left=first, right=last) if across else ref._replace(top=first, bottom=last)


def totals_its_line(content: Content, across: bool) -> bool:
    """Whether a formula sums up cells of its own row (`across`) or column."""
    if not isinstance(content, Formula) or not content.refs:
        return False
    own = Edge(0, False)
    in_line = [ref for ref in content.refs if ref.sheet is None and along(ref, not across) == (own, own)]
    if any(ref.is_range for ref in in_line):
        return True
    return len(in_line) == len(content.refs) > 1 and (is_total(content) or as_sum(content) is not None)


def _with_gaps(runs: list[Run]) -> list[Run]:
    whole: list[Run] = []
    reached = 0
    for run in runs:
        if run.start > reached + 1:
            whole.append(Run(reached + 1, run.start - 1, Typed.BLANK))
        whole.append(run)
        reached = run.stop
    return [*whole, Run(reached + 1, reached + 1 + SPACER, Typed.BLANK)]


def _odd_runs(runs: list[Run], across: bool) -> Iterator[_Odd]:
    cells: Counter[Formula] = Counter()
    for run in runs:
        if isinstance(run.content, Formula):
            cells[run.content] += run.length
    if max(cells.values(), default=0) < 2:
        return
    line = _with_gaps(runs)
    chains: dict[Formula, list[list[int]]] = defaultdict(list)
    for index, run in enumerate(line):
        if isinstance(formula := run.content, Formula) and cells[formula] > 1:
            known = chains[formula]
            if known and _bridges(line, known[-1][-1], index, cells[formula], across):
                known[-1].append(index)
            else:
                known.append([index])
    for formula, known in chains.items():
        for chain in known:
            yield from _around(line, chain, formula)


def _bridges(line: list[Run], before: int, after: int, support: int, across: bool) -> bool:
    """Whether two runs of one formula belong together, with nothing between that starts another table."""
    width = line[after].start - line[before].stop - 1
    if width > max(support, SPACER + 1) or after - before > NEARBY_RUNS:
        return False
    subtotals_too = totals_its_line(line[after].content, across)
    return not any(
        (run.content is Typed.TEXT and width > 1)
        or (run.content is Typed.BLANK and run.length > SPACER and after - before > 2)
        or (totals_its_line(run.content, across) and not subtotals_too)
        for run in line[before + 1 : after]
    )


def _around(line: list[Run], chain: list[int], formula: Formula) -> Iterator[_Odd]:
    support = sum(line[index].length for index in chain)
    if support < 2:
        return
    stretches = [line[before + 1 : after] for before, after in pairwise(chain)]
    odd: Counter[type] = Counter()
    for run in (run for stretch in stretches for run in stretch if not _is_empty(run)):
        odd[type(run.content)] += run.length
    for stretch in stretches:
        touching = len(stretch) == 1 or all(run.content is not Typed.BLANK for run in stretch)
        for run in stretch:
            yield _Odd(run, formula, "inside", support, odd[type(run.content)], touching)
    ends: tuple[tuple[Place, int, int], ...] = (("before", chain[0], -1), ("after", chain[-1], 1))
    for place, end, step in ends:
        if end + step < 0:
            continue
        run = line[end + step]
        if run.content is Typed.BLANK:
            at = run.start if step > 0 else run.stop
            yield _Odd(Run(at, at, Typed.BLANK), formula, place, support, odd.total(), True)
        if not _is_empty(run):
            yield _Odd(run, formula, place, support, odd[type(run.content)], True)
        elif run.length <= SPACER and 0 <= end + 2 * step < len(line) and not _is_empty(line[end + 2 * step]):
            yield _Odd(line[end + 2 * step], formula, place, support, odd.total(), False)


def _is_empty(run: Run) -> bool:
    return run.content is Typed.BLANK or run.content is Typed.MARK
