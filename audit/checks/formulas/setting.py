"""What stands around a suspect cell: its line, its labels, and what the expected formula would read."""

from __future__ import annotations

import re
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

from audit.checks.formulas.families import stem
from audit.checks.formulas.layout import STOP, Layout, Run, Typed
from audit.checks.formulas.meaning import as_sum, is_total
from audit.checks.formulas.pattern import NEARBY_RUNS, Suspect, along, totals_its_line
from audit.checks.formulas.survey import Survey
from audit.results.findings import Severity
from audit.tables.labels import parse_age
from audit.workbook.address import Position
from audit.workbook.formula import Formula

TOTAL_LABEL = re.compile(
    r"total|\bsum\b|\ball\b|average|minimum|maximum|median|\bmean\b|\bboth\b", re.IGNORECASE
)
_START_LABEL = re.compile(r"\d|base|actual|census|initial|start|opening|launch|estimate", re.IGNORECASE)
OLDEST_AGES = range(50, 131)
SHORT_RUN = 4
"""From this many equal formulas on, a run is a pattern even when seen from one side."""
LONG_RUN = 5
"""From this many on, it is a firm one."""

Verdict = Severity | None


def is_year(value: object) -> bool:
    return isinstance(value, float) and value.is_integer() and 1800 <= value <= 2300


def names_a_base(label: str) -> bool:
    """Whether a label may be that of a base year or a starting figure."""
    return bool(_START_LABEL.search(label)) and parse_age(label) is None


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
    def runs(self) -> list[Run]:
        return self._nearby(self.suspect.across)

    @cached_property
    def crossing(self) -> list[Run]:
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
        start, runs = self.start, self.usual_runs
        after = bisect_left(runs, start, key=STOP)
        ends = (end for run in runs[max(0, after - 1) : after + 1] for end in run[:2])
        return self.cell(min(ends, key=lambda end: abs(end - start)))

    @cached_property
    def usual_runs(self) -> list[Run]:
        expected = self.suspect.expected
        return [run for run in self.runs if run.content is expected]

    @property
    def is_read(self) -> bool:
        return next(self.survey.readers(self.layout.sheet, self.suspect.box), None) is not None

    @property
    def looks_empty(self) -> bool:
        """People clear a cell with the space bar too."""
        found = self.suspect.found
        return found is Typed.BLANK or (
            found is Typed.MARK and str(self.layout.sheet.values[self.first]).isspace()
        )

    @property
    def gives_text(self) -> bool:
        return isinstance(self.layout.sheet.values.get(self.model), str)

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

    @cached_property
    def usual_label(self) -> str:
        return self.survey.labels(self.layout.sheet, self.model)[self.suspect.across]

    @property
    def is_labelled_total(self) -> bool:
        return self.label != self.usual_label and bool(TOTAL_LABEL.search(self.label))

    @property
    def is_labelled_in_series(self) -> bool:
        """As `Q3` follows `Q2`, and `2030` follows `2025`."""
        return self.label != self.usual_label and stem(self.label) == stem(self.usual_label)

    @property
    def is_labelled_alike(self) -> bool:
        """Whether it is one more of the same list: `Adams County` before `Barnes County`."""
        return self.label != self.usual_label and self.label.split()[-1:] == self.usual_label.split()[-1:]

    @property
    def ends_a_list_of_names(self) -> bool:
        named = self.label != self.usual_label and not any(map(str.isdigit, self.label + self.usual_label))
        return self.suspect.place == "after" and named and not self.is_labelled_total

    @cached_property
    def _headings(self) -> list[tuple[float, float]]:
        """Numbers that may head its line, as years and ages do, each with that of the model's line."""
        sheet, model = self.layout.sheet, self.model[self.suspect.across]
        lines = {at for run in self.crossing for at in run[:2] if at < self.line}
        pairs = (
            [self.survey.number(sheet, self.cell(at, line)) for at in (self.start, model)] for line in lines
        )
        return [(own, usual) for own, usual in pairs if own is not None and usual is not None]

    @property
    def may_be_the_base(self) -> bool:
        """A base year, or history before a forecast."""
        if self.suspect.place != "before" or self.is_an_age:
            return False
        named = names_a_base(self.label) or any(map(str.isdigit, self.usual_label))
        return named or any(is_year(own) and is_year(usual) for own, usual in self._headings)

    @property
    def is_an_age(self) -> bool:
        """Whether it may be the youngest or the open age group. Ages may be bare numbers, or `90+` alone."""
        if self.label != self.usual_label and parse_age(self.label):
            return True
        ages = OLDEST_AGES if self.suspect.place == "after" else range(16)
        return any(own in ages and abs(own - usual) in (1, 4, 5, 10) for own, usual in self._headings)

    @property
    def has_a_sound_twin(self) -> bool:
        """Whether the line beside it ends at the same place, and with the expected formula."""
        beyond = self.start + (1 if self.suspect.place == "after" else -1)
        return self.width == 1 and any(
            self._is_expected(*self.cell(self.start, line))
            and not self._is_expected(*self.cell(beyond, line))
            for line in (self.line - 1, self.line + 1)
        )

    @cached_property
    def _offsets(self) -> list[int]:
        """How far along its own line each reference of the run reaches."""
        edges = (along(ref, self.suspect.across) for ref in self.suspect.expected.refs if ref.sheet is None)
        return [edge.at for pair in edges for edge in pair if edge and not edge.fixed]

    @property
    def steps(self) -> bool:
        """Whether each cell of the run reads an earlier or later one."""
        return any(self._offsets)

    @property
    def must_differ(self) -> bool:
        """The end from which a chain starts has nothing before it to read."""
        return any(at < 0 if self.suspect.place == "before" else at > 0 for at in self._offsets)

    @property
    def leaves_an_input_unread(self) -> bool:
        """Whether a figure stands ready for the expected formula, and no formula names it.

        A 0 or a 1 does not count: the open age group of a life table has no use for its q of 1.
        """
        survey, sheet = self.survey, self.layout.sheet
        return any(
            survey.number(source, box[:2]) not in (0, 1)
            and survey.has_figures(source, box)
            and all(read.ref.is_range for read in survey.readers(source, box))
            for ref in self.suspect.expected.refs
            if (box := ref.box(*self.first)) != ref.box(*self.model)
            for source in survey.book.sheets_of(ref, sheet)
        )

    @property
    def in_line_of_sums(self) -> bool:
        """Whether each cell of the run adds or subtracts cells that lie across it."""
        return totals_its_line(self.suspect.expected, not self.suspect.across) and (
            is_total(self.suspect.expected) or as_sum(self.suspect.expected) is not None
        )

    @cached_property
    def gap_to_sum(self) -> float | None:
        """How far the stored number is from the expected sum, as a share of that."""
        sheet = self.layout.sheet
        wanted = self.survey.sum_at(sheet, self.suspect.expected, self.first)
        stored = self.survey.number(sheet, self.first)
        return abs(stored / wanted - 1) if wanted and stored is not None else None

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
