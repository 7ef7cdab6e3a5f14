"""The rows of a publication's tables, and the words by which its text refers to each."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from audit.checks.publication.components import by_kind
from audit.tables.combine import ages_within, last_age
from audit.tables.labels import AgeGroup, ages_in, parse_age
from audit.tables.printed.subjects import region_names
from audit.tables.publication import Publication, Statement
from audit.tables.table import AGE, AREA, FEMALE, MALE, PERIOD, REGION, SEX, YEAR, Table

_SEX_WORDS = {MALE: r"(?i)\b(males?|men)\b", FEMALE: r"(?i)\b(females?|women)\b"}
_COMPONENT_WORDS = {
    "natural": r"(?i)\bnatural\b",
    "migration": r"(?i)\bnet (in-)?migration",
    "births": r"(?i)\bbirths\b",
    "deaths": r"(?i)\bdeaths\b",
}
_BAND_WORDS = r"(?i)\b(child|youth|work|senior|elder|retire|school|adult)"

Kind = Literal["whole", "place", "sex", "ages", "component"]


@dataclass(frozen=True, eq=False)
class Series:
    kind: Kind
    name: str
    figures: Mapping[str, float]
    """By year; for a component, by period."""
    rounding: float
    source: str
    words: str = ""
    """A pattern for its name in a sentence."""

    def between(self, start: str, end: str) -> float | None:
        if self.kind != "component":
            return self.figures[end] - self.figures[start] if {start, end} <= self.figures.keys() else None
        periods = sorted(period for period in self.figures if start <= period[:4] and period[5:] <= end)
        bounds = [start, *(year for period in periods for year in period.split("-")), end]
        return sum(self.figures[period] for period in periods) if bounds[::2] == bounds[1::2] else None


def named_series(publication: Publication) -> Iterator[Series]:
    if (whole := publication.population()) is not None:
        yield _series(
            "whole", "the total population", whole, r"(?i)\b(state|statewide|population|residents)\b"
        )
    for dim in (AREA, REGION, SEX):
        if (table := publication.population(dim)) is None:
            continue
        for label in table.axes[dim]:
            row, source = table.select(**{dim: label}), publication.cite([dim], {dim: label})
            name = f"{label}s" if dim == SEX else label
            yield _series("sex" if dim == SEX else "place", name, row, _words(dim, label), source)
    if (components := publication.components) is not None:
        for kind, figures in by_kind(components).items():
            if kind in _COMPONENT_WORDS:
                row = Table(
                    {YEAR: components.axes[PERIOD]},
                    np.abs(figures) if kind == "deaths" else figures,
                    components.source,
                    components.rounding * len(figures),
                )
                name = {"natural": "natural change", "migration": "net migration"}.get(kind, kind)
                yield _series("component", name, row, _COMPONENT_WORDS[kind])


def age_series(publication: Publication, statement: Statement) -> Iterator[Series]:
    """The ages that a sentence is about: those it states, or else a band that it names, likeliest first."""
    bands, fine = publication.age_bands, publication.population(AGE)
    stated = ages_in(statement.text)
    words = {word.casefold() for word in re.findall(_BAND_WORDS, statement.text)}
    wanted = stated or (ages_in(statement.heading) if words else None)
    ages = {label: parse_age(label) or ages_in(label) for label in (bands.axes[AGE] if bands else ())}
    labels = [label for label, age in ages.items() if wanted and age == wanted]
    if not stated:
        named = [
            label for label in ages if label not in labels and any(word in label.casefold() for word in words)
        ]
        labels += sorted(named, key=lambda label: -_width(ages[label]))
    if bands is not None:
        yield from (_series("ages", f"'{label}'", bands.select(**{AGE: label})) for label in labels)
    if wanted and fine is not None:
        inside, filled = ages_within(fine.axes[AGE], wanted)
        if filled:
            yield _series("ages", f"ages {wanted}", fine.reindex({AGE: inside}).sum(AGE))


def speaks_of_ages(text: str) -> bool:
    return bool(re.search(_BAND_WORDS, text) or re.search(r"(?i)\b(age[ds]?|older|younger|young)\b", text))


def _width(age: AgeGroup | None) -> float:
    return 0 if age is None else last_age(age) - age.first


def _words(dim: str, label: str) -> str:
    if dim == SEX:
        return _SEX_WORDS.get(label, r"(?!)")
    if dim == AREA:
        return rf"\b{re.escape(label)}\b(?! [Rr]egion)"
    names = [
        rf"[Rr]egion {name}" if name.isdigit() else rf"{re.escape(name)}(?! Count)"
        for name in region_names(label)
    ]
    return rf"\b({'|'.join(names) or re.escape(label)})\b"


def _series(kind: Kind, name: str, row: Table, words: str = "", source: str = "") -> Series:
    figures = {
        year: value for year, value in zip(row.axes[YEAR], row.values.tolist(), strict=True) if value == value
    }
    return Series(kind, name, figures, row.rounding, source or row.source, words)
