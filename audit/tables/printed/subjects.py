"""What a row label or a title is about."""

import re
from collections.abc import Sequence
from typing import Literal

from audit.tables.labels import is_total, name_key

Component = Literal["births", "deaths", "natural", "migration", "in", "out", "other", "change"]

LONGEST_TITLE = 14
"""In words."""

_COMPONENTS: dict[Component, str] = {
    "natural": r"natural",
    "births": r"\bbirths\b",
    "deaths": r"\bdeaths\b",
    "in": r"\b(in[- ]?|im)migra",
    "out": r"\b(out[- ]?|e)migra",
    "migration": r"migra",
    "other": r"residual|adjustment|\bother\b",
    "change": r"change|growth|increase|^total$",
}
_NOT_PEOPLE = re.compile(
    r"(?i)(?<![a-z])(households?|housing|dwellings|median|percent(age)?s?|rates?|ratios?|shares?|density|"
    r"births|deaths|migra\w+|jobs|employment|labou?r force|income|enrol+ments?|index|adjustments?|"
    r"thousands|millions)(?![a-z])|%|(?<![\d,.])000'?s\b|\('?000\)"
)
_FOR_COMPARISON = re.compile(
    r"(?i)((net|total|numeric|annual|population) )?(change|growth|increase|difference)\b.*|"
    r"(mean|average) .*|united states|u\.?s\.?a?\.?|nation"
)
_NOT_PER_PERIOD = re.compile(r"(?i)\bannual|\b(per|a|each) year|\bper 1|\brates?\b|thousands|\b000'?s\b")


def component_of(label: str) -> Component | None:
    """None also for a rate, a share, or the population itself."""
    text = label.casefold().replace("_", " ")
    if re.search(r"%|percent|\brate|\bper\b|annual|cumulative", text):
        return None
    return next((kind for kind, pattern in _COMPONENTS.items() if re.search(pattern, text)), None)


def other_measure(text: str) -> str | None:
    """The word that shows a table to hold something other than numbers of people."""
    match = _NOT_PEOPLE.search(text)
    return match[0].casefold() if match else None


def is_for_comparison(label: str) -> bool:
    """A row such as `Median age`, `Change` or `United States`, which is no part of the table's total."""
    is_age_band = "force" in label.casefold() and "age" in label.casefold()
    return bool((other_measure(label) and not is_age_band) or _FOR_COMPARISON.fullmatch(label))


def other_unit(title: str) -> str | None:
    """The words that show components of change not to be people in a whole period."""
    match = _NOT_PER_PERIOD.search(title)
    return match[0].casefold() if match else None


def is_region(label: str) -> bool:
    return bool(re.search(r"(?i)\b(region|district)\b", label)) and not is_county(label)


def is_county(label: str) -> bool:
    return bool(re.search(r"(?i)\w (county|parish|borough)(, [\w ]+)?$", label))


def region_names(label: str) -> list[str]:
    """`1` and `Williston` for `Region 1 (Williston)`."""
    text = re.sub(r"(?i)\b(economic|planning|region|district|(sub)?totals?)\b", " ", label)
    parts = (part.strip(" .#") for part in re.split(r"[():,]| [-\u2013\u2014] |(?<=\d)[ .-]+(?=\D)", text))
    return [part for part in parts if part]


def match_regions(labels: Sequence[str], onto: Sequence[str]) -> dict[str, str]:
    """For each of `labels` that is one of `onto`, by name, or by number where one has no name, which."""
    matches = {label: label for label in labels if label in onto}
    keys = {x: {name_key(name).lstrip("0") for name in region_names(x)} for x in (*labels, *onto)}
    names = {x: {key for key in own if not key.isdigit()} for x, own in keys.items()}
    for label in (label for label in labels if label not in matches):
        fitting = [
            other
            for other in onto
            if other not in matches.values()
            and (names[label] & names[other] if names[label] and names[other] else keys[label] & keys[other])
        ]
        if len(fitting) == 1:
            matches[label] = fitting[0]
    return matches


def is_subtotal(label: str) -> bool:
    """A row among counties that stands for several of them."""
    return is_region(label) or is_total(label)
