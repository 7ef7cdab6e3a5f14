"""Which area a sheet holds, in a workbook with a sheet for each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping

from audit.mapping.locate.context import Context, named
from audit.mapping.locate.page import Page
from audit.mapping.locate.roster import Roster
from audit.mapping.patterns import LONGER, Match, best_match, tokens
from audit.tables.areas import area_names


def sheet_areas(context: Context, roster: Roster, sheets: Mapping[str, Match]) -> dict[str, str]:
    """By the sheet's name, else by the title on it, else by its number in the list of areas."""
    numbers = {name: match.numbers[0] for name, match in sheets.items() if match.numbers}
    listed = _listed_areas(context, roster, numbers.values())
    own = {name: _own_area(context.page(name), roster, match) for name, match in sheets.items()}
    claims = Counter(own.values())
    areas = {}
    for name, area in own.items():
        in_list = listed.get(numbers.get(name, -1))
        if area is None and in_list:
            context.assume(f"The list of areas told which {roster.word} is on {{}}.", named(name))
        elif area and in_list and area != in_list:
            chosen = in_list if claims[area] > 1 or (roster.read(in_list) and not roster.read(area)) else area
            sentence = f"is titled {area}, and the list of areas makes it {in_list}. It was read as {chosen}."
            context.assume(f"{named(name)} {sentence}")
            area = chosen
        area = in_list if area is None else area
        if area is None:
            why = f"Nothing says which {roster.word} it holds. Put the name above its first table."
            context.skip("The figures on {}", why, named(name))
        else:
            areas[name] = area
    return areas


def _own_area(page: Page, roster: Roster, match: Match) -> str | None:
    if match.area:
        return _label(roster, match.area)
    above = (row for row in sorted(page.texts) if row < page.panels[0].ladder.top)
    return roster.find_in(text for row in above for text in page.texts[row].values())


def _label(roster: Roster, text: str) -> str:
    area = roster.read(text)
    return area_names([text])[text] if area is None else area


def _listed_areas(context: Context, roster: Roster, numbers: Collection[int]) -> dict[int, str]:
    """Each area of the list by its number: that in a column which has all of `numbers`, or else its place."""
    patterns = context.mapping.areas.list_sheet
    matches = {name: best_match(patterns, name, context.step) for name in context.book.sheets}
    name = next((name for name, match in matches.items() if match and match.fit < LONGER), None)
    if name is None or not (page := context.page(name)).texts:
        return {}
    context.accounted_for.add(name)
    cells = [(row, column, text) for row, texts in page.texts.items() for column, text in texts.items()]
    weights: Counter[int] = Counter()
    for column, text in {(column, text) for _, column, text in cells}:
        weights[column] += 1 + bool(roster.find_in([text]))
    names_column = weights.most_common(1)[0][0]
    figures = {at: value for at, value in page.values.items() if isinstance(value, float)}
    rows = {row for row, _ in figures}
    areas = {
        row: _label(roster, text) for row, column, text in cells if column == names_column and row in rows
    }
    areas = {row: area for row, area in areas.items() if area}
    _compare_regions(context, page, areas)
    for column in sorted({column for _, column in figures}):
        by_number = {
            int(figures[row, column]): area for row, area in areas.items() if (row, column) in figures
        }
        if len(by_number) == len(areas) and by_number.keys() >= set(numbers):
            return by_number
    return dict(enumerate(areas.values(), 1)) if len(areas) == max(numbers, default=0) else {}


def _compare_regions(context: Context, page: Page, areas: Mapping[int, str]) -> None:
    headings = (item for row, texts in page.texts.items() if row not in areas for item in texts.items())
    column = next((column for column, text in headings if tokens(text)[:1] == ("region",)), 0)
    regions = context.mapping.region_of(tuple(areas.values()))
    for row, area in areas.items():
        value = page.values.get((row, column))
        own = f"{value:g}" if isinstance(value, float) else str(value or "")
        if area in regions and not set(tokens(own)) <= set(tokens(regions[area])):
            sentence = f"The mapping's regions were used, though {named(page.name)} differs: {{}}."
            context.assume(sentence, f"it puts {area} in {own}, not {regions[area]}")
