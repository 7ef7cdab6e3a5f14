"""The setting of a suspect cell: the honest reasons that real tables have for differing there."""

from __future__ import annotations

import re
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from audit.checks.formulas.difference import Difference
from audit.checks.formulas.layout import STOP, Layout, Run
from audit.checks.formulas.meaning import as_sum, is_total
from audit.checks.formulas.pattern import NEARBY_RUNS, SPACER, Suspect, along, totals_its_line
from audit.checks.formulas.survey import Survey
from audit.tables.labels import parse_age
from audit.workbook.address import Position
from audit.workbook.formula import Formula, Ref

TOTAL_LABEL = re.compile(
    r"total|\bsum\b|\ball\b|average|minimum|maximum|median|\bmean\b|\bboth\b", re.IGNORECASE
)
_START_LABEL = re.compile(r"\d|base|actual|census|initial|start|opening|launch|estimate", re.IGNORECASE)
_OLDEST_AGES = range(50, 131)
_LABEL_LINES = 12


def is_year(value: object) -> bool:
    return isinstance(value, float) and value.is_integer() and 1800 <= value <= 2300


@dataclass(frozen=True)
class Setting:
    survey: Survey
    layout: Layout
    suspect: Suspect

    def cell(self, at: int, line: int | None = None) -> Position:
        """A cell of the suspect's line, or of another `line` parallel to it."""
        line = self.line if line is None else line
        return (line, at) if self.suspect.across else (at, line)

    @property
    def first(self) -> Position:
        return self.suspect.box[:2]

    @property
    def start(self) -> int:
        return self.first[self.suspect.across]

    @property
    def line(self) -> int:
        return self.first[not self.suspect.across]

    @property
    def length(self) -> int:
        """Along its line."""
        return self.suspect.box[2:][self.suspect.across] - self.start + 1

    @property
    def width(self) -> int:
        """The number of lines that it interrupts."""
        return self.suspect.box.size // self.length

    @cached_property
    def _runs(self) -> list[Run]:
        return self._nearby(self.suspect.across)

    @cached_property
    def _crossing(self) -> list[Run]:
        return self._nearby(not self.suspect.across)

    def _nearby(self, across: bool) -> list[Run]:
        runs = self.layout.line(*self.first, across)
        index = bisect_left(runs, self.first[across], key=STOP)
        return runs[max(0, index - NEARBY_RUNS) : index + NEARBY_RUNS + 1]

    def is_rare(self, times: int) -> bool:
        return self.suspect.support >= times * max(self.suspect.odd, self.length)

    @cached_property
    def model(self) -> Position:
        """The nearest cell of the line that holds the expected formula."""
        runs = self._runs
        ends = (end for run in runs if run.content is self.suspect.expected for end in run[:2])
        return self.cell(min(ends, key=lambda end: abs(end - self.start)))

    @cached_property
    def fits(self) -> bool:
        """The formula of a life table's second row finds nothing to read in its first."""
        corners = {self.first, self.suspect.box[2:]}
        return all(
            self.survey.fits(self.layout.sheet, self.suspect.expected, at, self.model) for at in corners
        )

    @cached_property
    def label(self) -> str:
        """What sets the suspect apart from the rest of its line."""
        return self.survey.labels(self.layout.sheet, self.first)[self.suspect.across]

    @property
    def is_labelled_total(self) -> bool:
        usual = self.survey.labels(self.layout.sheet, self.model)[self.suspect.across]
        return self.label != usual and bool(TOTAL_LABEL.search(self.label))

    @property
    def is_labelled_alike(self) -> bool:
        """Whether it is one more of the same list: `Adams County` before `Barnes County`."""
        usual = self.survey.labels(self.layout.sheet, self.model)[self.suspect.across]
        return self.label != usual and self.label.split()[-1:] == usual.split()[-1:]

    @property
    def may_be_the_base(self) -> bool:
        """A base year, or history before a forecast."""
        return self.suspect.place == "before" and bool(_START_LABEL.search(self.label) or not self.label)

    @property
    def steps(self) -> bool:
        """Whether each cell of the run reads an earlier or later one, so that its ends must differ."""
        edges = (along(ref, self.suspect.across) for ref in self.suspect.expected.refs if ref.sheet is None)
        return any(edge and not edge.fixed and edge.at != 0 for pair in edges for edge in pair)

    @property
    def in_line_of_sums(self) -> bool:
        """Whether each cell of the run adds or subtracts cells that lie across it."""
        return totals_its_line(self.suspect.expected, not self.suspect.across) and (
            is_total(self.suspect.expected) or as_sum(self.suspect.expected) is not None
        )

    @property
    def ends_the_ages(self) -> bool:
        """Whether it lies where one sex's open age group is followed at once by the other's youngest."""
        stop = self.start + self.length - 1
        crossing = self._crossing
        lines = [
            at
            for run in crossing
            if run.start < self.line
            for at in range(run.start, run.stop + 1)[:_LABEL_LINES]
        ]
        return self.length <= 3 and any(
            self._age(at, line) in _OLDEST_AGES
            and self._age(at + 1, line) == 0
            and self._age(at + 2, line) in (1, 5, 10)
            for line in lines[:_LABEL_LINES]
            for at in range(self.start - 2, stop + 1)
        )

    def _age(self, at: int, line: int) -> float | None:
        value = self.layout.sheet.values.get(self.cell(at, line))
        if isinstance(value, str):
            return age.first if (age := parse_age(value)) else None
        return value if isinstance(value, float) else None

    @property
    def is_a_year_heading(self) -> bool:
        values = self.layout.sheet.values
        value, usual = values.get(self.first), self.survey.number(self.layout.sheet, self.model) or 0.0
        near = (self.model, self.cell(self.start, self.line - 1), self.cell(self.start, self.line + 1))
        return is_year(value) and (any(is_year(values.get(at)) for at in near) or not 200 < usual < 20_000)

    @property
    def recurs(self) -> bool:
        """Whether the same thing comes back along the line at even steps, as census years do."""
        runs = self._runs
        starts = {run.start for run in runs if run.content is self.suspect.found}
        steps = sorted(abs(start - self.start) for start in starts - {self.start})[:2]
        return any(
            all(self.start + (first + n) * step in starts for n in range(3))
            for step in steps
            for first in (-2, -1, 0)
        )

    @property
    def is_as_usual(self) -> bool:
        """Whether its own formula fills as much of the line as the expected one."""
        cells = {id(self.suspect.found): 0, id(self.suspect.expected): 0}
        for run in self._runs:
            if id(run.content) in cells:
                cells[id(run.content)] += run.length
        return cells[id(self.suspect.found)] >= cells[id(self.suspect.expected)]

    @property
    def follows_its_other_line(self) -> bool:
        """A ratio that crosses a row of totals keeps to its column."""
        low, high = self.line - SPACER - 1, self.line + self.width + SPACER
        crossing = self._crossing
        own = sum(
            run.length
            for run in crossing
            if run.content is self.suspect.found and run.stop >= low and run.start <= high
        )
        return own > 1.5 * self.width

    @property
    def squares_off(self) -> bool:
        """Whether it completes a rectangle, and is not one step in a staircase of cohorts."""
        top, left, bottom, right = self.suspect.box
        for row, down, far_row in ((top - 1, -1, bottom + 1), (bottom + 1, 1, top - 1)):
            for column, over, far_column in ((left - 1, -1, right + 1), (right + 1, 1, left - 1)):
                if all(self._is_expected(row + n * down, column + n * over) for n in (0, 1)):
                    beyond = [(row + n * down, far_column) for n in (0, 1)]
                    beyond += [(far_row, column + n * over) for n in (0, 1)]
                    return not any(self._is_expected(*at) for at in beyond)
        return False

    def _is_expected(self, row: int, column: int) -> bool:
        return self.layout.at(row, column) is self.suspect.expected

    @property
    def reads_as_much(self) -> bool:
        """Whether the expected formula would read about as many cells in use as its neighbour does."""
        sheet = self.layout.sheet
        here, there = (
            sum(
                self.survey.layouts[source].filled(ref.box(*at))
                for ref in self.suspect.expected.refs
                for source in self.survey.book.sheets_of(ref, sheet)
            )
            for at in (self.first, self.model)
        )
        return here >= 0.9 * there

    @property
    def reads_the_same_formulas(self) -> bool:
        """Whether the expected total would add the same kind of cells as its neighbour, and not ratios."""
        ref = self.suspect.expected.refs[0]
        here, there = (self.layout.at(*ref.box(*at)[:2]) for at in (self.first, self.model))
        return ref.sheet is None and isinstance(here, Formula) and here is there

    @property
    def is_one_of_many_gaps(self) -> bool:
        runs = self._runs
        gaps = sum(
            one.content is other.content is self.suspect.expected and other.start - one.stop <= SPACER + 1
            for one, other in pairwise(runs)
        )
        return gaps > 1 and self.suspect.support <= 4 * gaps**2

    def reads_by_label(self, how: Difference, position: Position) -> bool:
        """Whether it keeps to its own label, as its neighbours do, on a sheet that is in another order."""

        def own_label(ref: Ref, at: Position, axis: int) -> bool:
            sources = self.survey.book.sheets_of(ref, self.layout.sheet)
            own = self.survey.labels(self.layout.sheet, at)[axis]
            return bool(own and sources) and own == self.survey.labels(sources[0], ref.box(*at)[:2])[axis]

        return bool(how.refs) and all(
            any(
                own_label(found, position, axis)
                and own_label(expected, self.model, axis)
                and not own_label(expected, position, axis)
                for axis in (0, 1)
            )
            for found, expected in how.refs
        )
