"""From guesses about single tables to the few blocks of a mapping that cover them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from audit.mapping.drafting.guesses import Guess
from audit.mapping.drafting.survey import Survey
from audit.mapping.drafting.vocabulary import as_pattern, years_in
from audit.mapping.locate.pieces import sex_in
from audit.mapping.mapped import ABOUT_MOTHERS, RATES, ROLE_NAMES
from audit.mapping.patterns import slots, tokens
from audit.mapping.schema import BlockSpec
from audit.tables.labels import is_total
from audit.workbook.address import a1


def base_year(guesses: Sequence[Guess], step: int) -> int | None:
    """The last counted year before the projected ones."""
    dated = [guess for guess in guesses if guess.time]
    years = sorted({guess.time for guess in dated if guess.role == "population" and guess.time})
    typed = set(years) - {guess.time for guess in dated if guess.role == "population" and guess.formula}
    starts = [guess.time for guess in dated if guess.role == "natural_growth" and guess.time]
    base = min(starts or years, default=None)
    while base and base + step in typed and not typed >= set(years):
        base += step
    return base


def draft_blocks(guesses: Sequence[Guess], survey: Survey, base: int | None) -> dict[BlockSpec, list[Guess]]:
    """Each block, with the guesses that it covers. Typed figures come before copies of them."""
    kinds = defaultdict(set)
    for guess in guesses:
        kinds[guess.panel.page].add((guess.role, guess.time))
    area_sheets = [guess.panel.page.name for guess in guesses if guess.layout == "sheets"]
    area_pattern = _area_pattern(area_sheets, survey)
    groups: dict[tuple[object, ...], tuple[dict[str, Any], list[Guess]]] = {}
    guesses = _undated(guesses, base)
    by_period = {guess.role for guess in guesses if guess.time and not _is_copy(guess) and guess.heading}
    for guess in sorted(guesses, key=_is_copy):
        if guess.time is None and guess.role in by_period:
            continue
        for keys in _keys(guess, survey, base, area_pattern, len(kinds[guess.panel.page]) > 1):
            same = tuple(
                (key, tokens(value) if key == "sheet" else str(value)) for key, value in keys.items()
            )
            groups.setdefault(same, (keys, []))[1].append(guess)
    order = ["base_population", *list(ROLE_NAMES)[1:], "population"]
    blocks = {}
    usual = next((_hints(own, survey) for _, own in groups.values() if own[0].role == "population"), {})
    for keys, own in groups.values():
        hints = _hints(own, survey) or (usual if own[0].role == "adjustments" else {})
        with suppress(ValidationError):  # Its tables are then listed as not used.
            blocks[BlockSpec.model_validate(keys | hints)] = own
    return dict(sorted(blocks.items(), key=lambda item: order.index(item[0].role)))


def _undated(guesses: Sequence[Guess], base: int | None) -> list[Guess]:
    """Rates that end with the base year's are past ones, and the base year's serve every period."""
    later = {guess.role for guess in guesses if not base or (guess.time or 0) > base}
    return [
        replace(guess, time=None, time_is_written=False) if is_past else guess
        for guess in guesses
        if not (is_past := guess.role in RATES - later and bool(years_in(guess.heading)))
        or guess.time == base
    ]


def _is_copy(guess: Guess) -> bool:
    return guess.formula is not None and len(guess.formula.refs) == 1 and not "".join(guess.formula.parts)


def _keys(
    guess: Guess, survey: Survey, base: int | None, area_pattern: str, shares_sheet: bool
) -> list[dict[str, Any]]:
    """The block for a table, and one for the rows of births under it if there are any."""
    role, step = guess.role, survey.step_years
    if role is None or (guess.time is None and role not in RATES):
        return []
    name = guess.panel.page.name
    sheet = as_pattern(name, role, step, dated=guess.time_is_written and not years_in(guess.heading))
    sheet = area_pattern if guess.layout == "sheets" else sheet
    keys: dict[str, Any] = {"role": role, "sheet": sheet, "areas": guess.layout}
    if role == "population" and guess.time == base and guess.layout in ("columns", "rows"):
        keys["role"] = "base_population"
    elif role == "population" and base and (guess.time or 0) < base:
        return []
    title_gives_time = guess.time_is_written and not slots(sheet) and not years_in(guess.heading)
    if guess.title and ((shares_sheet and not guess.heading) or title_gives_time):
        title = as_pattern(guess.title, role, step)
        keys["title"] = title if role in ABOUT_MOTHERS else survey.without_labels(title)
    if column := survey.without_labels(as_pattern(guess.heading, role, step, dated=bool(guess.time))):
        keys["column"] = column
    keys = {key: value for key, value in keys.items() if tokens(value)}
    keys.setdefault("sheet", "{area}")
    if guess.time and not any("{" in keys.get(key, "") for key in ("title", "column")) and not slots(sheet):
        keys |= (
            {"year": guess.time} if role == "population" else {"period": f"{guess.time}-{guess.time + step}"}
        )
    if role == "adjustments":
        keys["if_missing"] = "zero"
    if role == "fertility" and "{" in sheet and guess.layout in ("columns", "rows"):
        keys["if_missing"] = "previous"
    if role in ABOUT_MOTHERS - RATES:
        keys["optional"] = True
    rows = _rows_of_births(guess) if role == "births_by_mother" and not guess.heading else []
    births = {key: value for key, value in keys.items() if key != "title"} | {"role": "births", "row": rows}
    return [keys, births] if rows else [keys]


def _rows_of_births(guess: Guess) -> list[str]:
    labels = (
        label for row in guess.panel.tail for label in guess.panel.row_labels(row, guess.columns[0])[:1]
    )
    by_sex = {sex_in([label]): as_pattern(label, "births", 0) for label in labels if sex_in([label])}
    return list(by_sex.values()) if len(by_sex) == 2 else []


def _hints(guesses: Sequence[Guess], survey: Survey) -> dict[str, list[str]]:
    """Where the figures start on the first sheet, for a table with areas across."""
    first = guesses[0]
    own = [guess.panel for guess in guesses if guess.panel.page is first.panel.page]
    wanted = 1 if first.role in ABOUT_MOTHERS else 2
    if first.layout not in ("columns", "rows") or len(own) < wanted:
        return {}
    if wanted == 2 and sex_in(own[0].titles) == "female":
        own[:2] = own[1::-1]
    headings = ((column, own[0].heading(column)) for column in own[0].columns)
    column = next(
        (c for c, text in headings if text != survey.whole and not is_total(text)), own[0].columns[0]
    )
    return {"at": [a1(*panel.page.cell(panel.ladder.top, column)[1:]) for panel in own[:wanted]]}


def _area_pattern(names: Sequence[str], survey: Survey) -> str:
    """`CO{number}` for numbered sheets whose titles name the area. Otherwise their names are the areas."""
    stem = names[0].rstrip("0123456789") if names else ""
    if survey.word != "area" and names and all(name.removeprefix(stem).isdigit() for name in names):
        return f"{stem}{{number}}"
    return "{area}"
