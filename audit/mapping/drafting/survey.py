"""The tables of an unknown workbook, and how it lays out its areas."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from audit.mapping.drafting.vocabulary import role_named, years_in
from audit.mapping.locate.context import Context
from audit.mapping.locate.page import Page
from audit.mapping.locate.panel import Panel
from audit.mapping.locate.pieces import sex_in
from audit.mapping.locate.roster import WHOLE, Roster
from audit.mapping.patterns import tokens
from audit.mapping.schema import MappingFile
from audit.tables.labels import is_total
from audit.workbook.model import Workbook

Layout = Literal["columns", "rows", "sheets", "titles", "none"]
_AREA_WORDS = {"county", "parish", "borough", "district", "municipality", "city", "township", "region"}
_SEX_WORD = re.compile(r"(?i)\b(fe)?males?\b")
_BEFORE_SEX = re.compile(r"(?i)(.*?)[\s,:-]*\b(?:fe)?males?\b[\s,:-]*(.*)")


@dataclass(frozen=True)
class Survey:
    layouts: dict[Panel, Layout]
    step_years: int
    open_age: int
    word: str
    whole: str | None
    dimensions: dict[str, tuple[str, ...]]

    def without_labels(self, text: str) -> str:
        """Without the sex and the group, so that one pattern fits the tables of all."""
        members = [member for members in self.dimensions.values() for member in members]
        for member in sorted(members, key=len, reverse=True):
            text = text.replace(member, " ")
        return " ".join(_SEX_WORD.sub(" ", text).split()).strip(" ,:-")


def survey(book: Workbook) -> Survey | None:
    """None if no sheet has figures by age group."""
    context = Context(book, MappingFile(version=1))
    panels = [panel for name in book.sheets for panel in _page(context, name).panels if not panel.is_blank]
    if not panels:
        return None
    step = Counter(panel.ladder.width for panel in panels).most_common(1)[0][0]
    panels = [panel for panel in panels if panel.ladder.width == step]
    open_ages = Counter(panel.ladder.ages[-1].first for panel in panels if panel.ladder.ages[-1].last is None)
    roster = Roster(context.mapping)
    headers = {panel: roster.header(panel) for panel in panels}
    across = _with_areas_across(headers)
    rest = [panel for panel in panels if panel not in across]
    sheets = [] if across else _area_sheets(rest)
    groups = _groups({panel: panel.titles for panel in panels}) or _groups(
        {panel: [*map(panel.heading, panel.columns[:24])] for panel in panels}
    )
    names = [text for panel in across for text in headers[panel].values()]
    names += [text for page in sheets for text in next(iter(page.texts.values()), {}).values()]
    titled_word = _area_word(groups)
    word = _area_word(names) or titled_word or "area"
    layouts: dict[Panel, Layout] = {}
    for panel in panels:
        if panel in across:
            layouts[panel] = "rows" if panel.page.turned else "columns"
        elif not panel.page.turned:
            layouts[panel] = "sheets" if panel.page in sheets else "titles" if titled_word else "none"
    is_race = any("white" in tokens(group) for group in groups)
    return Survey(
        layouts,
        step,
        open_ages.most_common(1)[0][0] if open_ages else context.mapping.open_age,
        word,
        _whole_column(book, word, across) or _whole_sheet(sheets),
        {"race" if is_race else "group": groups} if groups and not titled_word else {},
    )


def _page(context: Context, name: str) -> Page:
    page = context.page(name)
    return page if page.panels else context.page(name, turned=True)


def _with_areas_across(headers: dict[Panel, dict[int, str]]) -> list[Panel]:
    """Those whose headings are mostly names that say nothing else, and that head other tables too."""
    names = {
        panel: {text for column in panel.columns if (text := header.get(column)) and _could_be_area(text)}
        for panel, header in headers.items()
    }
    seen = Counter(text for own in names.values() for text in own)
    headed = {
        panel
        for panel, own in names.items()
        if 2 * sum(seen[text] > 1 or bool(_area_word([text])) for text in own) >= max(len(panel.columns), 4)
    }
    stacks = {(panel.page, panel.ladder.column) for panel in headed}
    return [p for p in headers if p in headed or (not headers[p] and (p.page, p.ladder.column) in stacks)]


def _could_be_area(text: str) -> bool:
    return len(text) > 2 and not (years_in(text) or sex_in([text]) or is_total(text) or role_named(text))


def _area_sheets(panels: Sequence[Panel]) -> list[Page]:
    """The largest set of sheets that are laid out alike and whose names give no role, year or sex."""
    alike = defaultdict(list)
    for page in dict.fromkeys(panel.page for panel in panels):
        first = page.panels[0]
        if not (years_in(page.name) or role_named(page.name) or sex_in([page.name])):
            alike[len(page.panels), tuple(first.heading(column) for column in first.columns[:3])].append(page)
    largest = max(alike.values(), key=len, default=[])
    return largest if len(largest) > 1 else []


def _groups(texts: Mapping[Panel, Sequence[str]]) -> tuple[str, ...]:
    """What titles such as `White Females` and `Black Females` add to the sex, if each has both sexes."""
    sexes: dict[Page, dict[str, set[str | None]]] = defaultdict(lambda: defaultdict(set))
    for panel, titles in texts.items():
        for title in titles:
            found = _BEFORE_SEX.fullmatch(title) if len(tokens(title)) <= 5 else None
            group = (found[1] or found[2]).strip() if found else ""
            if group and _could_be_area(group):
                sexes[panel.page][group].add(sex_in([title]))
    by_sheet = (tuple(group for group, own in groups.items() if len(own) > 1) for groups in sexes.values())
    usual = Counter(groups for groups in by_sheet if len(groups) > 1).most_common(1)
    # On a few sheets only, they are the titles of helper tables, such as `Male change`.
    pages = {panel.page for panel, titles in texts.items() if sex_in(titles)}
    return usual[0][0] if usual and 3 * usual[0][1] > len(pages) else ()


def _area_word(names: Iterable[str]) -> str | None:
    endings = Counter(tokens(name)[-1] for name in set(names) if len(tokens(name)) > 1)
    return next((word for word, _ in endings.most_common() if word in _AREA_WORDS), None)


def _whole_column(book: Workbook, word: str, panels: Sequence[Panel]) -> str | None:
    """The heading of the column that sums the areas."""
    context = Context(book, MappingFile.model_validate({"version": 1, "areas": {"word": word}}))
    roster = Roster(context.mapping)
    people = [
        panel for panel in panels if panel.ladder.spans_life and _size(panel) > 100 * len(panel.columns)
    ]
    roster.learn(context, people)
    headings = (text for panel in people[:1] for text in roster.header(panel).values())
    return next((text for text in headings if roster.read(text) == WHOLE and not is_total(text)), None)


def _whole_sheet(pages: Sequence[Page]) -> str | None:
    sizes = {page.name: _size(page.panels[0]) for page in pages}
    total = sum(sizes.values())
    sums = (name for name, size in sizes.items() if len(sizes) > 2 and np.isclose(2 * size, total, rtol=1e-4))
    return next(sums, None) if total else None


def _size(panel: Panel) -> float:
    return float(np.nansum(panel.page.figures(panel.ladder.rows, panel.columns)[0]))
