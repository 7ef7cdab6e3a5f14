"""The areas of a workbook, told from the totals and helper columns that stand among them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

import numpy as np

from audit.mapping.locate.context import Context
from audit.mapping.locate.panel import Panel
from audit.mapping.schema import MappingFile
from audit.tables.areas import area_names
from audit.tables.labels import is_plain_total, is_total, name_key

WHOLE = ""
"""Stands for all the areas together."""
_MOST_MISSPELT = 20


class Roster:
    """Reads a heading as an area. It knows the mapping's areas at first, and learns the workbook's."""

    def __init__(self, mapping: MappingFile) -> None:
        self.word = mapping.areas.word
        self.areas: tuple[str, ...] = ()
        """In the workbook's order."""
        self.layout: Mapping[str, int] = {}
        """The column of each area in the table that gave the order."""
        self._namesake: tuple[str, int] | None = None
        """The key of a name that an area shares with the whole, and which of its two columns is the whole."""
        self._suffix = re.compile(rf"(.+?)\s+{re.escape(self.word)}\b", re.IGNORECASE)
        self._whole = mapping.areas.whole
        self._listed = mapping.area_names
        self._by_text: dict[str, str] = {}
        self._by_key = {name_key(name): name for name in self._listed}
        spellings = [(name, text) for name, texts in mapping.areas.aliases.items() for text in texts]
        for name, text in [*spellings, *mapping.areas.fips.items()]:
            key = name_key(text).lstrip("0")
            self._by_key.setdefault(key, self._by_key.setdefault(name_key(name), name))
        for key in mapping.areas.whole_keys:
            self._by_key.setdefault(key, WHOLE)
            self._by_key.setdefault(f"{key}total", WHOLE)

    def read(self, text: str) -> str | None:
        """The area that a heading names, or WHOLE."""
        if text in self._by_text:
            return self._by_text[text]
        area = self._by_key.get(name_key(text).lstrip("0"))
        if area is None and "," in text:
            area = self._by_key.get(name_key(text.partition(",")[0])) or None
        if area is None and (short := self._suffix.fullmatch(text)):
            area = self._by_key.get(name_key(short[1]))
        if area == WHOLE and self._suffix.fullmatch(text) and not self._suffix.fullmatch(self._whole):
            area = None  # Utah County is not Utah.
        if area is not None:
            self._by_text[text] = area
        return WHOLE if area is None and is_plain_total(text) else area

    def find_in(self, texts: Iterable[str]) -> str | None:
        """The first area that is named in titles such as `Cass` or `Cass County projections`."""
        for text in texts:
            if area := self.read(text):
                return area
            if found := self._suffix.match(text):
                words = found[1].split()
                known = (self.read(" ".join(words[start:])) for start in range(len(words)))
                if area := next(filter(None, known), None):
                    return area
                if found.end() == len(text) and not re.search(r"\b(by|per|each)$", found[1].casefold()):
                    return found[1]
        return None

    def learn(self, context: Context, panels: Sequence[Panel]) -> None:
        """Take the areas from the headings of these tables, the base population first."""
        if panels:
            self._learn_namesake(panels[0])
        headers = [(panel, header) for panel in panels if (header := self.header(panel))]
        if not headers:
            return
        strangers = self._strangers(context, headers)
        for text, name in area_names(strangers).items():
            self._by_text[text] = name
            self._by_key.setdefault(name_key(text), name)
        layouts = [
            {area: column for column, text in reversed(header.items()) if (area := self.read(text))}
            for _, header in headers
        ]
        self.layout = dict(sorted(max(layouts, key=len).items(), key=lambda item: item[1]))
        self.areas = tuple(dict.fromkeys([*self.layout, *(area for layout in layouts for area in layout)]))

    def header(self, panel: Panel) -> dict[int, str]:
        """The row over a table that names the most areas, by column."""
        rows = panel.rows_of_names

        def score(header: dict[int, str]) -> tuple[int, int, int]:
            names = {header[column] for column in panel.columns if column in header}
            return sum(map(bool, map(self.read, names))), sum(not n.isdigit() for n in names), len(names)

        header = max(rows, key=score) if len(rows) > 1 else rows[0] if rows else {}
        if self._namesake is not None:
            key, whole = self._namesake
            if len(same := [column for column, text in header.items() if name_key(text) == key]) == 2:
                return header | {same[whole]: "Total"}
        return header

    def misspelt(self, texts: Iterable[str], absent: Iterable[str]) -> dict[str, str]:
        """For each text that is nearly the name of one of the absent areas, and of no other, that area."""
        keys, unread = {name_key(area): area for area in absent}, list(texts)
        if len(keys) > _MOST_MISSPELT or len(unread) > 10 * _MOST_MISSPELT:
            return {}
        close = {text: get_close_matches(name_key(text), keys, n=2, cutoff=0.8) for text in unread}
        claims = Counter(found[0] for found in close.values() if len(found) == 1)
        return {text: keys[found[0]] for text, found in close.items() if len(found) == 1 == claims[found[0]]}

    def _strangers(self, context: Context, headers: Sequence[tuple[Panel, dict[int, str]]]) -> list[str]:
        """The headings that the mapping does not know, but that are areas."""
        by_sheet: dict[str, set[str]] = {}
        for panel, header in headers:
            by_sheet.setdefault(panel.page.name, set()).update(
                header[c] for c in panel.columns if c in header
            )
        votes = Counter(key for texts in by_sheet.values() for key in {name_key(text) for text in texts})
        usual: dict[str, tuple[Panel, int]] = {}
        for panel, header in headers:
            for column in panel.columns:
                if (text := header.get(column)) and 2 * votes[name_key(text)] >= len(by_sheet):
                    usual.setdefault(text, (panel, column))
        known = {area for text in usual if (area := self.read(text))}
        unknown = [text for text in usual if self.read(text) is None and not is_total(text)]
        for text, area in self.misspelt(unknown, set(self._listed) - known if known else ()).items():
            context.assume("A heading was taken for a misspelling: {}.", f"'{text}' as {area}")
            self._by_text[text] = area
            unknown.remove(text)
        with_word = [text for text in unknown if self._suffix.fullmatch(text.partition(",")[0])]
        areas = [text for text in unknown if not _sums_across(*usual[text])]
        size = _sizes(*headers[0])
        largest = max((text for text in size if not self.read(text)), key=size.__getitem__, default="")
        by_whole = self._parts_of_whole(largest, areas, with_word, size)
        if by_whole is not None:
            return by_whole
        if len(known) > len(unknown):
            return with_word
        # Leave out columns whose formulas add up others, and helper columns where names show them up.
        if largest in unknown and largest not in areas:
            self._by_text[largest] = WHOLE
        return [text for text in with_word if text in areas] if 2 * len(with_word) >= len(areas) else areas

    def _parts_of_whole(
        self, largest: str, areas: list[str], with_word: list[str], size: Mapping[str, float]
    ) -> list[str] | None:
        """Where `largest`, an unknown heading, is the sum of the other columns: the unknown ones of them."""
        known = sum(total for text, total in size.items() if self.read(text))
        for group in (with_word if 2 * len(with_word) >= len(areas) else areas, areas):
            parts = [text for text in group if text != largest and text in areas]
            total = known + sum(size.get(text, 0.0) for text in parts)
            if largest not in with_word and total and np.isclose(total, size.get(largest, 0.0), rtol=1e-9):
                self._by_text[largest] = WHOLE
                return parts
        return None

    def _learn_namesake(self, panel: Panel) -> None:
        """A state and one of its counties may have the same name, as in Utah."""
        header, sums = self.header(panel), _column_sums(panel)
        whole = max(sums, key=sums.__getitem__)
        key = name_key(header.get(whole, ""))
        same = [column for column, text in header.items() if name_key(text) == key]
        if len(same) == 2 and len(sums) > 2 and np.isclose(2 * sums[whole], sum(sums.values()), rtol=1e-9):
            self._namesake = key, same.index(whole)
            if self._by_key.get(key) == WHOLE:
                del self._by_key[key]


def _column_sums(panel: Panel) -> dict[int, float]:
    sums = np.nansum(panel.page.figures(panel.ladder.rows, panel.columns)[0], axis=1)
    return dict(zip(panel.columns, sums.tolist(), strict=True))


def _sizes(panel: Panel, header: Mapping[int, str]) -> dict[str, float]:
    return {header[column]: total for column, total in _column_sums(panel).items() if column in header}


def _sums_across(panel: Panel, column: int) -> bool:
    """Whether the column's formula only adds up other columns of its row."""
    page, row = panel.page, panel.ladder.top
    formula = page.formula(row, column)
    if formula is None or not formula.refs or re.sub(r"(?i)sum|[(),+\s]", "", "".join(formula.parts)):
        return False
    boxes = [ref.box(*page.cell(row, column)[1:]) for ref in formula.refs if ref.sheet is None]
    in_row = [box for box in boxes if (box[1::2] if page.turned else box[::2]) == (row, row)]
    return len(in_row) == len(formula.refs) and sum(box.size for box in in_row) > 1
