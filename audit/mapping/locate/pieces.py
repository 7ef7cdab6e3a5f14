"""Pieces: the parts of a sheet that may belong to a block, each with the labels that the sheet gives it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from audit.demography.cohort import Array
from audit.mapping.locate.area_columns import area_columns
from audit.mapping.locate.context import Context
from audit.mapping.locate.page import Page
from audit.mapping.locate.panel import Panel
from audit.mapping.locate.roster import WHOLE, Roster
from audit.mapping.mapped import ABOUT_MOTHERS, RATES
from audit.mapping.patterns import LONGER, YEAR_SLOTS, Match, best_match, holds_phrase, slots, tokens
from audit.mapping.schema import BlockSpec
from audit.tables.labels import AgeGroup, is_total, parse_sex

BOTH = "both"
UNTITLED = LONGER + 1


@dataclass(frozen=True, eq=False)
class Piece:
    """Figures by age, for one time, one sex and one member of each further dimension."""

    spec: BlockSpec
    panel: Panel
    rows: tuple[int, ...]
    ages: tuple[AgeGroup, ...]
    """Empty for a row of births."""
    columns: Mapping[str | None, int]
    """By area. A rate that serves every area is under None."""
    time: int | None
    """A population's year, or else the start of the period. None for every period."""
    sex: str | None
    members: tuple[str, ...]
    title_fit: int
    heading_fit: int
    sex_by_order: bool = False

    def __str__(self) -> str:
        return self.page.place(self.rows, self.own_columns)

    @property
    def page(self) -> Page:
        return self.panel.page

    @property
    def own_columns(self) -> list[int]:
        """Without the whole, unless it stands alone."""
        return [c for area, c in self.columns.items() if area != WHOLE] or list(self.columns.values())

    @property
    def values(self) -> Array:
        """By area and age."""
        return self.page.figures(self.rows, self.own_columns)[0]


class PieceFinder:
    def __init__(self, context: Context, roster: Roster) -> None:
        self._context = context
        self._roster = roster
        self._columns: dict[Page, dict[Panel, dict[str, int]]] = {}

    def panels(self, spec: BlockSpec, page: Page) -> list[Panel]:
        """The tables whose ages suit the role."""
        any_width = self._context.mapping.purpose == "results"
        any_ages = spec.mapped_role in ABOUT_MOTHERS or spec.role == "births"
        return [
            panel
            for panel in page.panels
            if (any_width or panel.ladder.width == self._context.step)
            and (any_ages or panel.ladder.spans_life)
            and (spec.if_missing == "zero" or not panel.is_blank)
        ]

    def pieces(self, spec: BlockSpec, page: Page, sheet: Match, area: str | None) -> list[Piece]:
        """All that could be the block on one sheet. `area` is the sheet's own, if it has one."""
        across: Mapping[Panel, Mapping[str, int]] = {}
        if spec.areas in ("columns", "rows"):
            if page not in self._columns:
                self._columns[page] = area_columns(self._context, self._roster, page)
            across = self._columns[page]
            if spec.mapped_role in RATES and not any(self._filled(*item) for item in across.items()):
                across = {}
            if not across and spec.mapped_role not in RATES:
                return []
        found: list[Piece] = []
        for panel in self.panels(spec, page):
            if spec.areas == "titles":
                area = self._roster.find_in([*panel.titles, *panel.shared_titles]) or area
            if panel in across:
                found += self._labelled(spec, panel, sheet, dict(across[panel].items()), "")
            elif not across and (area is not None or spec.areas != "titles"):
                for column in self._single_columns(spec, panel):
                    found += self._labelled(spec, panel, sheet, {area: column}, panel.heading(column))
        return found

    def _single_columns(self, spec: BlockSpec, panel: Panel) -> tuple[int, ...]:
        """No columns, if there seems to be one for each area under headings that were not read."""
        if (
            spec.areas in ("columns", "rows")
            and not spec.column
            and len(panel.columns) >= len(self._roster.areas) > 3
        ):
            values = panel.page.figures(panel.ladder.rows, panel.columns)[0]
            if len({column.tobytes() for column in values}) > 3:
                return ()
        return panel.columns

    def _filled(self, panel: Panel, columns: Mapping[str, int]) -> bool:
        """Not if rates stand under only one of several headings: those serve every area."""
        filled = {*panel.columns} & {column for area, column in columns.items() if area != WHOLE}
        return len(filled) >= min(2, len(self._roster.areas))

    def _labelled(
        self, spec: BlockSpec, panel: Panel, sheet: Match, columns: Mapping[str | None, int], heading: str
    ) -> Iterator[Piece]:
        step, ladder = self._context.step, panel.ladder
        is_one_column = len(columns) == 1 and (heading or spec.areas not in ("columns", "rows"))
        matches = {"sheet": sheet}
        for key, patterns, text in (
            ("column", spec.column if is_one_column else (), heading),
            ("ages", spec.age_column, panel.heading(ladder.column) if spec.age_column else ""),
        ):
            if patterns and (match := best_match(patterns, text, step)):
                matches[key] = match
            elif patterns:
                return
        titles = [
            match for text in panel.titles if spec.title and (match := best_match(spec.title, text, step))
        ]
        if titles:
            matches["title"] = min(titles, key=lambda match: match.fit)
        times = (
            _time(spec, matches[key], step) for key in ("column", "ages", "title", "sheet") if key in matches
        )
        time = spec.time or next(filter(None, times), None)
        texts = (heading, *panel.titles, *panel.shared_titles, panel.page.name)
        members = [_member(texts, own) for own in self._context.mapping.dimensions.values()]
        if None in members or (time is None and _title_gives_time(spec.title)):
            return
        shift = step * (spec.age_at == "end")
        ages = tuple(AgeGroup(age.first - shift, age.last and age.last - shift) for age in ladder.ages)
        piece = Piece(
            spec,
            panel,
            ladder.rows,
            ages if shift else ladder.ages,
            columns,
            time,
            None if spec.mapped_role in ABOUT_MOTHERS else _sex(panel, heading),
            tuple(filter(None, members)),
            matches["title"].fit if titles else UNTITLED,
            matches["column"].fit if "column" in matches else UNTITLED,
        )
        yield from _rows_of_births(piece, step) if spec.role == "births" else [piece]


def sex_in(texts: Iterable[str]) -> str | None:
    """The sex in the first short text that names just one, or else in the first long one."""
    named = [(len(tokens(text)) > 3, sex) for text in texts if (sex := _one_sex(text))]
    return min(named, key=lambda item: item[0])[1] if named else None


@lru_cache(maxsize=8192)
def _one_sex(text: str) -> str | None:
    sexes = {parse_sex(word) for word in tokens(text) if len(word) > 1 or len(text) == 1} - {None}
    return sexes.pop() if len(sexes) == 1 else None


def _sex(panel: Panel, heading: str) -> str | None:
    if sex := sex_in([heading]) or sex_in(panel.titles):
        return sex
    if any(is_total(text) or _holds(text, "both sexes") for text in (heading, *panel.titles)):
        return BOTH
    return sex_in(panel.shared_titles) or sex_in([panel.page.name])


def _member(texts: Sequence[str], members: Sequence[str]) -> str | None:
    """The member that the nearest text names, unless a nearer one says that this is a total of them."""
    for text in texts:
        if named := [member for member in members if _holds(text, member)]:
            return max(named, key=len)
        if is_total(text) or tokens(text)[:1] == ("all",):
            break
    return None


_holds = lru_cache(maxsize=8192)(holds_phrase)


@lru_cache(maxsize=256)
def _title_gives_time(titles: tuple[str, ...]) -> bool:
    return any(slot in YEAR_SLOTS for title in titles for slot in slots(title))


def _time(spec: BlockSpec, match: Match, step: int) -> int | None:
    if spec.mapped_role == "population":
        return match.year or match.start
    return match.start or (match.year and match.year - step)


def _rows_of_births(piece: Piece, step: int) -> Iterator[Piece]:
    """The rows under a table that are labelled as boys or girls."""
    panel, column = piece.panel, piece.own_columns[0]
    for row in panel.tail:
        for label in panel.row_labels(row, column)[:3]:
            match = best_match(piece.spec.row, label, step) if piece.spec.row else Match(LONGER)
            if match and (sex := sex_in([label])) and panel.page.has_figure(row, column):
                yield replace(piece, rows=(row,), ages=(), sex=sex, title_fit=match.fit)
                break
