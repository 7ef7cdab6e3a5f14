"""Ladders: runs of age groups down a column. Every table of a projection hangs on one."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from audit.tables.labels import AgeGroup, age_of_cell, is_total
from audit.workbook.address import Position
from audit.workbook.model import Value

_MOST_ROWS_BETWEEN_RUNGS = 30
_MOST_OPEN_RUNS = 12
_SEX_WORD = re.compile(r"\b((fe)?males?|(wo)?men)\b[:,]?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Ladder:
    column: int
    ages: tuple[AgeGroup, ...]
    rows: tuple[int, ...]
    read_by: Literal["labels", "position", "numbers"] = "labels"
    """`position` where an unreadable label was told from its neighbours, `numbers` where there are none."""

    @property
    def top(self) -> int:
        return self.rows[0]

    @property
    def bottom(self) -> int:
        return self.rows[-1]

    @property
    def width(self) -> int:
        return _width(self.ages[0])

    @property
    def spans_life(self) -> bool:
        """Unlike the childbearing ages."""
        return self.ages[0].first == 0 or self.ages[-1].last is None


def labelled_ladders(
    labels: Mapping[Position, str | float], values: Mapping[Position, Value]
) -> list[Ladder]:
    """The ladders among `labels`, which are a sheet's texts and dates."""
    columns: dict[int, list[tuple[int, AgeGroup]]] = defaultdict(list)
    for (row, column), label in labels.items():
        if age := _age(label):
            columns[column].append((row, age))
    ladders = []
    for column, rungs in columns.items():
        for run in _runs(sorted(rungs, key=lambda rung: rung[0])):
            # A short run of single years is more likely an index, or figures stored as text.
            if len(run) >= (20 if _width(run[0][1]) == 1 else 4):
                ladders.append(_complete(column, run, values))
    return ladders


def numbered_ladders(values: Mapping[Position, Value], before: int, step: int, open_age: int) -> list[Ladder]:
    """Ladders left of column `before` that count the groups (1 to 18) or give their first ages (0 to 85)."""
    firsts = range(0, open_age + 1, step)
    ages = (*(AgeGroup(first, first + step - 1) for first in firsts[:-1]), AgeGroup(firsts[-1], None))
    ladders = []
    for (top, column), value in values.items():
        if column < before and value in (0, 1):
            wanted = list(range(1, len(ages) + 1) if value else firsts)
            rows = [top]
            for number in wanted[1:]:
                below = range(rows[-1] + 1, rows[-1] + _MOST_ROWS_BETWEEN_RUNGS)
                row = next((row for row in below if (row, column) in values), 0)
                found = values.get((row, column))
                if found != number and not (number == wanted[-1] and _age(found) == ages[-1]):
                    break
                rows.append(row)
            beyond = values.get((rows[-1] + 1, column)) == 2 * wanted[-1] - wanted[-2]
            within = values.get((top - 1, column)) == 0
            if len(rows) == len(ages) and not beyond and not within:
                ladders.append(Ladder(column, ages, tuple(rows), "numbers"))
    return ladders


@lru_cache(maxsize=8192)
def _age(label: Value | None) -> AgeGroup | None:
    if isinstance(label, str):
        return age_of_cell(_SEX_WORD.sub(" ", label).strip(" .*'\t\u00a0")) if len(label) < 40 else None
    return age_of_cell(label) if isinstance(label, float) and label > 1000 else None


def _width(age: AgeGroup) -> int:
    return 0 if age.last is None else age.last - age.first + 1


def _runs(rungs: list[tuple[int, AgeGroup]]) -> list[list[tuple[int, AgeGroup]]]:
    """Chains of rising groups of one width. Subtotals between them join no chain."""
    runs: list[list[tuple[int, AgeGroup]]] = []
    for row, age in rungs:
        near = [run for run in runs[-_MOST_OPEN_RUNS:] if _continues(run, row, age)]
        if near:
            max(near, key=lambda run: (run[-1][1].first, run[-1][0])).append((row, age))
        elif age.last is not None:
            runs.append([(row, age)])
    for run in runs:
        row, last = run[-1]
        if _width(last) != _width(run[0][1]):
            run[-1] = row, AgeGroup(last.first, None)
    return runs


def _continues(run: list[tuple[int, AgeGroup]], row: int, age: AgeGroup) -> bool:
    last_row, last = run[-1]
    width = _width(run[0][1])
    if _width(last) != width or row - last_row > _MOST_ROWS_BETWEEN_RUNGS:
        return False
    skipped, off_grid = divmod(age.first - last.first - width, width)
    if off_grid or not 0 <= skipped <= (0 if width == 1 and len(run) < 10 else 2):
        return False
    # The open group may be written `85` or `85-110`. An open subtotal such as `65+` has rows after it.
    closing = age.last is None or age.last >= 99 or (_width(age) == 1 and row == last_row + 1)
    return _width(age) == width or (closing and age.first >= 70 - 10 * (row == last_row + 1))


def _complete(column: int, run: list[tuple[int, AgeGroup]], values: Mapping[Position, Value]) -> Ladder:
    """Add the rungs whose labels cannot be read, where their place leaves no doubt."""
    rows = {age: row for row, age in run}
    guessed = False
    for row, age in _unread_rungs(column, run, values):
        rows[age] = row
        guessed |= _age(values.get((row, column))) != age
    ages = sorted(rows, key=lambda age: age.first)
    return Ladder(column, tuple(ages), tuple(rows[age] for age in ages), "position" if guessed else "labels")


def _unread_rungs(
    column: int, run: list[tuple[int, AgeGroup]], values: Mapping[Position, Value]
) -> Iterator[tuple[int, AgeGroup]]:
    width = _width(run[0][1])

    def group(first: int) -> AgeGroup:
        return AgeGroup(first, first + width - 1)

    def has_figures(row: int) -> bool:
        return any(isinstance(values.get((row, column + offset)), float) for offset in range(1, 6))

    def is_unread(row: int) -> bool:
        label = values.get((row, column))
        return label is not None and not is_total(str(label)) and has_figures(row)

    for (row, age), (next_row, next_age) in pairwise(run):
        if firsts := range(age.first + width, next_age.first, width):
            between = [row for row in range(row + 1, next_row) if has_figures(row)]
            if len(between) == len(firsts):
                yield from zip(between, map(group, firsts), strict=True)
    top, first = run[0][0], run[0][1].first
    bottom, last = run[-1]
    whole_life = first == 0 or last.last is None
    while first >= width:
        dated = _age(values.get((top - 1, column))) == group(first - width)
        if not dated and not (whole_life and first <= 3 * width and is_unread(top - 1)):
            break
        top, first = top - 1, first - width
        yield top, group(first)
    if first == 0 and last.last is not None and last.first >= 60 and is_unread(bottom + 1):
        yield bottom + 1, AgeGroup(last.last + 1, None)
