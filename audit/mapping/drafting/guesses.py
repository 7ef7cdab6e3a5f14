"""The role and time of each table: by its words if its figures agree, else by its formulas or its figures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from audit.demography.cohort import Array
from audit.mapping.drafting.survey import Layout, Survey
from audit.mapping.drafting.vocabulary import at_start, role_named, years_in
from audit.mapping.locate.panel import Panel
from audit.mapping.mapped import ABOUT_MOTHERS, RATES, Role
from audit.workbook.formula import Formula
from audit.workbook.model import Workbook


@dataclass(eq=False)
class Guess:
    """About a table with areas across, or about one column of any other."""

    panel: Panel
    layout: Layout
    columns: tuple[int, ...]
    heading: str
    role: Role | None = None
    title: str | None = None
    """The title that gave the role or the time."""
    time: int | None = None
    """A population's year, or the start of a period."""
    time_is_written: bool = False
    grounds: str = "labels"

    def __str__(self) -> str:
        return self.panel.page.place(self.panel.ladder.rows, self.columns)

    @property
    def probe(self) -> tuple[int, int]:
        """A typical cell: away from the edges, and from any column of totals."""
        rows = self.panel.ladder.rows
        return rows[len(rows) // 2], self.columns[len(self.columns) // 2]

    @property
    def formula(self) -> Formula | None:
        return self.panel.page.formula(*self.probe)

    @property
    def values(self) -> Array:
        return self.panel.page.figures(self.panel.ladder.rows, self.columns)[0]


def guess_tables(book: Workbook, survey: Survey) -> list[Guess]:
    guesses = [guess for panel, layout in survey.layouts.items() for guess in _tables(panel, layout)]
    for guess in guesses:
        _from_labels(guess, survey)
    named = {guess.role for guess in guesses if guess.grounds == "labels"}
    on_named_sheets = {(guess.role, guess.panel.page) for guess in guesses if guess.grounds == "labels"}
    for guess in guesses:
        # Shares and ratios look like rates, so size alone does not count where labels name those rates.
        if guess.role in RATES & named and (guess.role, guess.panel.page) not in on_named_sheets:
            guess.role, guess.grounds = None, "labels"
    sources = _sources(book, guesses)
    # Each table may be known only once those that feed it are.
    while sum(_from_formula(guess, sources[guess], survey.step_years) for guess in guesses):
        pass
    starts = {guess.panel.page: guess.time for guess in guesses if guess.role == "women_starting"}
    for guess in guesses:
        if guess.time is None and guess.role in ABOUT_MOTHERS:
            guess.time = starts.get(guess.panel.page)
    return guesses


def _tables(panel: Panel, layout: Layout) -> Iterator[Guess]:
    if layout in ("columns", "rows"):
        yield Guess(panel, layout, panel.columns, "")
    else:
        yield from (Guess(panel, layout, (column,), panel.heading(column)) for column in panel.columns)


def _from_labels(guess: Guess, survey: Survey) -> None:
    panel, possible = guess.panel, _roles_that_fit(guess.values, guess.panel.ladder.spans_life)
    mothers = not panel.ladder.spans_life
    titles = [title for title in panel.titles if title != panel.page.name]
    heading_says_more = any(map(str.isalpha, survey.without_labels(guess.heading))) and len(panel.columns) > 3
    texts = [guess.heading] if heading_says_more else [guess.heading, *titles, panel.page.name]
    for text in texts:
        role = role_named(text, mothers=mothers)
        # A sheet of births holds the women too, so its name does not tell which table is which.
        is_vague = mothers and role not in RATES and text == panel.page.name and len(panel.page.panels) > 1
        if role in possible and not is_vague:
            guess.role, guess.title = role, text if text in titles else None
            break
    else:
        is_a_year = bool(years_in(guess.heading)) and not heading_says_more
        are_typed_rates = possible[:1] == ("migration_rate",) and guess.formula is None
        if (len(possible) == 1 or are_typed_rates) and not heading_says_more:
            guess.role, guess.grounds = possible[0], "the size of its figures"
        elif "population" in possible and (is_a_year or (guess.formula is None and not heading_says_more)):
            guess.role, guess.grounds = "population", "its years" if is_a_year else "the size of its figures"
    if guess.role:
        _date(guess, guess.role, survey.step_years)


def _date(guess: Guess, role: Role, step: int) -> None:
    panel = guess.panel
    first = panel.page.panels[0]
    years_across = {years_in(first.heading(column)) for column in first.columns[:12]} - {()}
    sheet = panel.page.name if len(years_across) < 2 else ""  # Else its year is that of a version.
    for text in (guess.heading, sheet, *panel.titles):
        years = years_in(text)
        if len(years) == 1 or (len(years) == 2 and years[1] - years[0] == step):
            before = 0 if role == "population" or (len(years) == 1 and at_start(role)) else step
            guess.time, guess.time_is_written = years[-1] - before, True
            guess.title = guess.title if text in (guess.heading, panel.page.name) else text
            return


def _roles_that_fit(values: Array, spans_life: bool) -> tuple[Role, ...]:
    """Those that figures of this size and sign could have. With no stored figures, any."""
    known = values[~np.isnan(values)]
    women: tuple[Role, ...] = ("women_starting", "women_surviving", "women_mean", "births_by_mother")
    flows: tuple[Role, ...] = ("adjustments", "migration")
    if not known.size:
        return (*women, *flows, "fertility", "survival", "migration_rate", "natural_growth", "population")
    if known.all() and np.ptp(known) == 0:  # Such as the width of each group.
        return ()
    low, typical, high = np.percentile(known, [10, 50, 90])
    if not spans_life:
        return ("fertility",) if 0 <= low < high / 2 and high < 2 else women if high >= 2 else ()
    if 0.8 < typical <= high <= 1 and low > 0:
        return ("survival",)
    if low == high == 0:  # Few cells hold anything, as with adjustments by hand.
        return flows
    if max(-low, high) < 1:
        return ("migration_rate", *flows) if low < 0 else ("migration_rate",)
    if low > 0 and high < 3:  # Ratios of some other kind.
        return ()
    return flows if low <= 0 and typical < high / 4 else ("population", "natural_growth", *flows)


def _sources(book: Workbook, guesses: Sequence[Guess]) -> dict[Guess, list[Guess]]:
    """The tables that each one's typical formula draws on."""
    on_sheet: dict[str, list[Guess]] = {}
    for guess in guesses:
        on_sheet.setdefault(guess.panel.page.name, []).append(guess)
    found: dict[Guess, list[Guess]] = {guess: [] for guess in guesses}
    for guess in guesses:
        home = guess.panel.page.cell(*guess.probe)
        for ref in guess.formula.refs if guess.formula else ():
            box = ref.box(home.row, home.column)
            for sheet in book.sheets_of(ref, book.sheets[home.sheet]):
                for other in on_sheet.get(sheet.name, ()):
                    _, row, column = other.panel.page.cell(box.top, box.left)
                    if row in other.panel.ladder.rows and column in other.columns and other is not guess:
                        found[guess].append(other)
    return found


def _from_formula(guess: Guess, sources: Sequence[Guess], step: int) -> bool:
    """Learn a role or a time from the tables that feed this one. True if anything was learnt."""
    before = guess.role, guess.time
    roles = {source.role: source for source in sources}
    if guess.role is None and guess.formula and guess.panel.ladder.spans_life:
        guess.role = _role_of_formula(set(roles), "".join(guess.formula.parts))
        if guess.role:
            guess.grounds = "its formulas"
            _date(guess, guess.role, step)
    for source in sources:
        if source.role is None and guess.role == "population" and source.formula is None and len(roles) > 1:
            source.role, source.grounds = "adjustments", "the formulas that use it"
            return True
        is_step = guess.role in ("natural_growth", "migration", "adjustments", "population", "women_starting")
        if not is_step or source.role not in ("natural_growth", "population", "adjustments"):
            continue
        later = step if guess.role == "population" and source.role != "population" else 0
        if guess.time is None and source.time:
            guess.time = source.time + later
        elif guess.time and source.time is None:
            source.time = guess.time - later
            return True
    return before != (guess.role, guess.time)


def _role_of_formula(sources: set[Role | None], operators: str) -> Role | None:
    if {"population", "survival"} <= sources and "*" in operators:
        return "natural_growth"
    if {"natural_growth", "migration_rate"} <= sources:
        return "population" if "+" in operators else "migration"
    if {"natural_growth", "migration"} <= sources and "*" not in operators:
        return "population"
    return "adjustments" if sources == {"natural_growth"} and "*" in operators else None
