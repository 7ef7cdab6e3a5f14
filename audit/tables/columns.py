"""What a column holds, from its heading."""

import re

from audit.tables.labels import age_of_cell, ages_in, is_plain_total, parse_period, parse_sex, parse_year
from audit.tables.table import AGE, AREA, PERIOD, REGION, SEX, TOTAL, YEAR

FIPS = "fips"

_DIMENSIONS = {
    AREA: r"(area|county|counties|cty|geography|geographic_?area|place|parish|municipality)(_?name)?|name",
    FIPS: r"((county|cty|area)_?)?(fips|geo_?id)(_?(code|county))?|(county|area)_?code|countyfp",
    REGION: r"(economic_)?(planning_)?regions?",
    SEX: r"sex|gender",
    AGE: r"ages?(_?(groups?|grp|band|range|class|cohort|label|(in_)?years))?",
    YEAR: r"(projection_)?(years?|yr)",
    PERIOD: r"(projection_)?periods?",
}
_NOTES = re.compile(r"(foot)?notes?|comments?|remarks?|sources?")
_COUNTS = re.compile(
    r"(^|_)(pop|population|people|persons|residents|count|births|deaths|women|migrants)(_|$)"
)
_MEASURES = re.compile(r"(?i)^.x$|[_%]|\b(rates?|ratio|share|percent|per|estimate|projection|change)\b")
_DERIVED = re.compile(r"%|percent|pct|share|change|diff|growth|ratio|rank|estimates base", re.IGNORECASE)


def heading_key(heading: str) -> str:
    """`age_group` for `Age Group`."""
    return "_".join(re.findall(r"[^\W_]+", heading.casefold()))


def dimension_of(heading: str) -> str | None:
    """`area` for `County Name`; None for a heading that names no dimension that we know."""
    key = heading_key(heading)
    return next((dim for dim, pattern in _DIMENSIONS.items() if re.fullmatch(pattern, key)), None)


def holds_notes(heading: str) -> bool:
    return bool(_NOTES.fullmatch(heading_key(heading)))


def holds_counts(heading: str) -> bool:
    return bool(_COUNTS.search(heading_key(heading))) and not re.search("rate|per_", heading_key(heading))


def names_a_measure(heading: str) -> bool:
    """`Births`, `qx`, `rate_5yr`: what is measured, and so not the name of an area."""
    return holds_counts(heading) or bool(_MEASURES.search(heading))


def names_ages(heading: str) -> bool:
    """`Workforce ages`, `Seniors 65+`."""
    words = set(heading_key(heading).split("_"))
    named = words & {"age", "ages", "aged", "children", "youth", "adults", "workforce", "seniors"}
    return bool(named or ages_in(heading)) and not words & {"median", "mean", "average"}


def is_derived(heading: str) -> bool:
    """`Change since 2020`, `% of state`, or the Census Bureau's `Estimates Base` beside its estimates."""
    return bool(_DERIVED.search(heading))


def labels_in(heading: str) -> dict[str, str]:
    """The labels that a heading such as `2025`, `Males 2030` or `Under 5` gives to its figures."""
    labels = {}
    if period := parse_period(re.sub(r"(?<=\d{4}) (?=\d{4})", "-", heading)):
        labels[PERIOD] = period
    elif year := parse_year(heading):
        labels[YEAR] = str(year)
    elif not re.fullmatch(r"\d{5}|0\d\d", heading) and (age := age_of_cell(heading)):
        return {AGE: str(age)}
    words = re.findall(r"[^\W\d_]+", heading)
    sexes = {sex for word in words if (sex := parse_sex(word))}
    if len(sexes) == 1:
        labels[SEX] = sexes.pop()
    elif is_plain_total(" ".join(words)):
        labels[TOTAL] = TOTAL
    return labels
