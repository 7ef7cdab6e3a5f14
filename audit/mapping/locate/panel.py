"""One table of a sheet: its ages, its columns, and the headings and titles around it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import TYPE_CHECKING

from audit.mapping.locate.ladders import Ladder
from audit.mapping.patterns import tokens
from audit.tables.labels import is_total
from audit.workbook.dates import DAY_ZERO
from audit.workbook.model import Value

if TYPE_CHECKING:
    from audit.mapping.locate.page import Page

_LAST_DAY = 146_000


@dataclass(frozen=True, eq=False)
class Panel:
    """A ladder, with the columns of figures beside it."""

    page: Page
    ladder: Ladder
    columns: tuple[int, ...]
    head: tuple[int, ...]
    """The rows above it that may hold its title and headings, nearest first."""
    tail: range
    """The rows under it that may hold its totals."""
    left: int
    right: int
    """The columns that are its own, and not those of a table beside it."""
    is_blank: bool
    """It has headings, and no figures under them."""

    def __str__(self) -> str:
        return self.page.place(self.ladder.rows, self.columns)

    def heading(self, column: int) -> str:
        """The lines that stand together over a column. A table with none shares those of the one above."""
        return self._headed._own_heading(column)

    @cached_property
    def _headed(self) -> Panel:
        stack = [p for p in self.page.panels if p.ladder.column == self.ladder.column]
        upwards = (panel for panel in reversed(stack) if panel.ladder.top <= self.ladder.top)
        return next((panel for panel in upwards if panel._has_headings), self)

    @cached_property
    def _has_headings(self) -> bool:
        """A title over the first column alone is none."""
        return any(tokens(self._own_heading(column)) for column in self.columns[1:] or self.columns)

    def _own_heading(self, column: int) -> str:
        lines: list[str] = []
        for row in self.head:
            value = self.page.values.get((row, column))
            if (day := self.page.days.get((row, column), 0)) and 0 < day < _LAST_DAY:
                lines.append(str((DAY_ZERO + timedelta(day)).year))
            elif isinstance(value, str | float) and str(value).strip():
                lines.append(value.strip() if isinstance(value, str) else f"{value:.10g}")
            elif lines or (self.heading_row and row < self.heading_row - 2):
                break
        return " ".join(reversed(lines))

    @cached_property
    def heading_row(self) -> int | None:
        """The nearest row that has something over most of the columns."""
        sample = self.columns[:12]
        counts = {row: sum((row, column) in self.page.values for column in sample) for row in self.head}
        most = max(counts.values(), default=0)
        return next((row for row, filled in counts.items() if most and 2 * filled > most), None)

    @cached_property
    def rows_of_names(self) -> list[dict[int, str]]:
        """The rows above that have names or area codes over its figures, by column. Nearest first."""
        rows, values, middle = [], self.page.values, self.columns[len(self.columns) // 2]
        for row in self.head:
            texts = self.page.texts.get(row, {})
            names = {
                column: text for column, text in texts.items() if self.ladder.column < column <= self.right
            }
            if _code(values.get((row, middle))) or _code(values.get((row, self.columns[-1]))):
                codes = {column: _code(values.get((row, column))) for column in self.columns}
                names = dict(sorted((names | {c: code for c, code in codes.items() if code}).items()))
            if not names.keys().isdisjoint(self.columns):
                rows.append(names)
        return rows

    @cached_property
    def titles(self) -> tuple[str, ...]:
        """Its own texts other than the headings of its figures, nearest first."""
        ladder, found = self.ladder, list[str]()
        for row in (ladder.top, *self.head, *ladder.rows[1:]):
            texts = self.page.texts.get(row, {})
            if row == self.heading_row:
                texts = {column: texts[column] for column in sorted(texts.keys() - self.columns)}
                texts = {c: text for c, text in texts.items() if c <= ladder.column or not is_total(text)}
            # One age label is enough to show a sex, as in `Males 0-4`.
            right = self.right if row < ladder.top else ladder.column - (row > ladder.top)
            found += [text for column, text in texts.items() if self.left <= column <= right]
            if row == ladder.top:
                found += [text for column, text in texts.items() if self._is_on_every_row(column, text)]
        return tuple(found)

    def _is_on_every_row(self, column: int, text: str) -> bool:
        """As in a column that gives the sex."""
        on_its_right = self.ladder.column < column <= self.right
        return on_its_right and all(
            self.page.texts.get(row, {}).get(column) == text for row in self.ladder.rows[1:]
        )

    @cached_property
    def shared_titles(self) -> tuple[str, ...]:
        """The texts over the tables on its left, which may be meant for it too. Nearest first."""
        found = [
            (-column, -row, text)
            for row in self.head
            for column, text in self.page.texts.get(row, {}).items()
            if column < self.left
        ]
        return tuple(text for _, _, text in sorted(found))

    def row_labels(self, row: int, column: int) -> list[str]:
        """The texts left of a cell, nearest first."""
        return [text for at, text in self.page.texts.get(row, {}).items() if at < column][::-1]


def _code(value: Value | None) -> str | None:
    """A FIPS code of four or five digits, and not a year."""
    text = f"{value:.10g}" if isinstance(value, float) else str(value).strip()
    return text if text.isdigit() and (len(text) == 5 or (len(text) == 4 and text > "2300")) else None
