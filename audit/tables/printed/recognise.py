"""What one table of a publication holds, judged by its labels and its title."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from audit.tables.align import with_dimension
from audit.tables.areas import area_names
from audit.tables.columns import FIPS, dimension_of, is_derived, labels_in
from audit.tables.combine import ages_within, last_age, merge
from audit.tables.labels import ages_in, is_total, parse_age, parse_period, parse_sex, parse_year
from audit.tables.layout import dimension_by_content
from audit.tables.printed.places import sort_places
from audit.tables.printed.subjects import (
    LONGEST_TITLE,
    component_of,
    is_county,
    is_for_comparison,
    is_region,
    other_measure,
    other_unit,
)
from audit.tables.publication import COMPONENT
from audit.tables.read import normalised, table_of
from audit.tables.rows import SUPPRESSED, Rows
from audit.tables.table import AGE, AREA, PERIOD, REGION, SEX, SEXES, TOTAL, VALUE, YEAR, Table
from audit.words import listing

_MISSING = (*SUPPRESSED, "-", "--", "\u2013", "\u2014")
_POPULATION = ("population", "total population", "projected population", "persons", "pop")
_KNOWN = (AREA, REGION, SEX, AGE, YEAR, PERIOD)


class NotUsedError(Exception):
    """The table is sound, but is none that can be checked. The message says why."""


@dataclass
class Found:
    populations: list[Table] = field(default_factory=list)
    age_bands: list[Table] = field(default_factory=list)
    components: list[Table] = field(default_factory=list)
    regions: list[tuple[str, str]] = field(default_factory=list)
    codes: dict[str, str] = field(default_factory=dict)
    """The FIPS code of each area in the list of regions."""
    unused: list[tuple[str, str]] = field(default_factory=list)


def recognise(rows: Rows, source: str, names: Sequence[str] = ()) -> Found:
    """`names` are those of the file and the sheet, which count as titles."""
    titles = [*reversed(rows.titles), *(name.replace("_", " ") for name in names)]
    rows = _with_time_named(rows)
    headings = [heading for heading in rows.header if not dimension_of(heading)]
    dated = rows.find(YEAR, PERIOD) is not None or any(labels_in(x).keys() & {YEAR, PERIOD} for x in headings)
    if not dated and rows.find(AREA) is not None and rows.find(REGION, "region name") is not None:
        return _membership(rows)
    across = [heading for heading in headings if component_of(heading)]
    if rows.find(PERIOD) is not None and len(across) > 1:
        return _components(merge([_component(rows, heading) for heading in across]), source, titles)
    if (
        "migration" in map(component_of, across)
        and rows.find(PERIOD, *_POPULATION, VALUE) is None
        and rows.find(YEAR) is not None
    ):
        raise NotUsedError("it gives components of change by year; head them by periods, such as 2020-2025")
    year = None if dated else next(filter(None, map(parse_year, titles)), None)
    if not dated and not year:
        raise NotUsedError("it has no years")
    rows = _with_both_sexes_named(rows)
    table = replace(table_of(rows, value=_POPULATION, missing=_MISSING, counts=True), source=source)
    if PERIOD in table.dims:
        return _components(table, source, titles)
    if aside := _rows_for_comparison(table, rows):
        rows = replace(rows, rows=tuple(row for row in rows.rows if not set(aside) & set(row.cells)))
        table = replace(table_of(rows, value=_POPULATION, missing=_MISSING, counts=True), source=source)
    if YEAR not in table.dims:
        if year is None:
            raise NotUsedError("it has no years")
        table = with_dimension(table, YEAR, str(year))
    _require_people(table, [*titles, table.headings.get(VALUE, "")])
    table = table.reindex({YEAR: [year for year in table.axes[YEAR] if year.isdigit()]})
    for dim in table.dims:
        if dim not in _KNOWN:
            table = _identified(table, dim, titles)
    found = _populations(_with_title_labels(table, [*titles, table.headings.get(VALUE, "")]))
    if aside:
        names = listing([repr(label) for label in aside], 4)
        found.unused.append((f"{source}, {names}", "such rows are no part of the table's population"))
    return found


def _rows_for_comparison(table: Table, rows: Rows) -> list[str]:
    """As the file spells them. Where they are half of the rows, the whole table is of another kind."""
    found = []
    for spelled in table.spellings.values():
        own = [text for text in spelled.values() if text not in rows.header and is_for_comparison(text)]
        found += own if 2 * len(own) < len(spelled) else []
    return found


def _with_both_sexes_named(rows: Rows) -> Rows:
    """Beside columns of males and females, the one headed `Population` is their total."""
    at = rows.find(*_POPULATION)
    sexes = {labels_in(heading).get(SEX) for heading in rows.header if not is_derived(heading)}
    if at is None or rows.find(SEX) is not None or not sexes >= set(SEXES):
        return rows
    return replace(rows, header=(*rows.header[:at], "Total", *rows.header[at + 1 :]))


def _with_time_named(rows: Rows) -> Rows:
    """A column of periods may be headed `year`, and one of years `variable`."""
    for at, heading in enumerate(rows.header):
        undecided = dimension_of(heading) in (YEAR, PERIOD) or not (
            dimension_of(heading) or labels_in(heading)
        )
        if undecided and (dim := dimension_by_content(rows, at)) in (YEAR, PERIOD):
            is_only = dimension_of(heading) or rows.find(YEAR, PERIOD) is None
            if dim and is_only and not any(parse_year(other) for other in rows.header):
                return replace(rows, header=(*rows.header[:at], dim, *rows.header[at + 1 :]))
    return rows


def _membership(rows: Rows) -> Found:
    area, region, name = rows.column(AREA), rows.column(REGION, "region name"), rows.find("region name")
    names, code, found = area_names(row.cells[area] for row in rows.rows), rows.find(FIPS), Found()
    for cells in (row.cells for row in rows.rows if row.cells[area] and row.cells[region]):
        named = "" if name is None or name == region else f" ({cells[name]})"
        found.regions.append((names[cells[area]], cells[region] + named))
        if code is not None and cells[code]:
            found.codes[names[cells[area]]] = cells[code]
    return found


def _component(rows: Rows, heading: str) -> Table:
    table = table_of(rows, value=heading, dims=(AREA, REGION, PERIOD), missing=_MISSING, counts=True)
    return with_dimension(table, COMPONENT, heading)


def _components(table: Table, source: str, titles: Sequence[str]) -> Found:
    dims = [
        dim
        for dim, labels in table.axes.items()
        if {component_of(label) for label in labels} - {None, "change", "other"}
    ]
    if len(dims) != 1:
        raise NotUsedError("it has periods, but no births, deaths, natural change or migration")
    if words := next(filter(None, map(other_unit, _short(titles))), None):
        raise NotUsedError(f"its title says '{words}', so it was not taken for people in whole periods")
    table = table.rename(dims[0], COMPONENT)
    for dim, labels in table.axes.items():
        if dim not in (COMPONENT, PERIOD):
            if len(labels) > 1 and TOTAL not in labels:
                raise NotUsedError(f"it gives components of change by {dim} with no total")
            table = table.select(**{dim: TOTAL if TOTAL in labels else labels[0]})
    periods = [period for period in table.axes[PERIOD] if parse_period(period)]
    return Found(
        components=[
            replace(table.reindex({COMPONENT: table.axes[COMPONENT], PERIOD: periods}), source=source)
        ]
    )


def _short(titles: Sequence[str]) -> list[str]:
    """Without running text."""
    return [title for title in titles if len(title.split()) <= LONGEST_TITLE]


def _require_people(table: Table, titles: Sequence[str]) -> None:
    if not np.nansum(table.values % 1) and (table.values > 100).any():
        # The columns of percentages that such a title announces have been left out.
        titles = [
            re.sub(r"(?i)(?<=population) (and|with) (percent|%|share|rate|growth).*", "", x) for x in titles
        ]
    if word := next(filter(None, map(other_measure, _short(titles))), None):
        raise NotUsedError(f"its title or heading says '{word}', so it was not taken for numbers of people")
    if (table.values < 0).sum() > table.values.size / 10:
        raise NotUsedError("it holds negative figures, so it was taken for changes and not for populations")
    if not (table.values > 3).any():
        raise NotUsedError("its figures are too small to be numbers of people")


def _identified(table: Table, dim: str, titles: Sequence[str]) -> Table:
    """Name a dimension whose heading does not say what it is."""
    spelled = [table.spellings[dim][label] for label in table.axes[dim]]
    parts = [text for text in spelled if not is_total(text)]
    said = " ".join([table.headings.get(dim, ""), *titles[:2]]).casefold()
    tests = {
        SEX: all(map(parse_sex, parts)),
        AGE: 2 * sum(bool(parse_age(text) or ages_in(text)) for text in parts) > len(parts),
        AREA: any(map(is_county, parts)) or bool(re.search("count(y|ies)", said) and len(parts) > 1),
        REGION: any(map(is_region, parts)) or ("region" in said and len(parts) > 1),
    }
    kind = next((kind for kind, holds in tests.items() if holds and kind not in table.dims), None)
    if parts and kind and not any(map(other_measure, parts)):
        names = normalised(kind, spelled)
        if len(set(names.values())) == len(spelled):
            spellings = {**table.spellings, kind: {name: text for text, name in names.items()}}
            axes = {**table.axes, dim: tuple(names.values())}
            return replace(table, axes=axes, spellings=spellings).rename(dim, kind)
    people = [label for label in table.axes[dim] if label.casefold() in _POPULATION]
    if people or (len(spelled) == 1 and not other_measure(spelled[0])):
        return table.select(**{dim: (people or table.axes[dim])[0]})
    if re.search("race|ethnic|origin", dim):
        return table
    raise NotUsedError(f"its labels ({listing(spelled, 4)}) are not areas, regions, sexes or ages")


def _with_title_labels(table: Table, titles: Sequence[str]) -> Table:
    """A table under `Females` or `Cass County` is about them alone."""
    totals = [table.spellings.get(dim, {}).get(TOTAL, "") for dim in table.dims]
    for title in (*titles, *totals):
        words = re.findall(r"[^\W\d_]+", title.casefold())
        sexes = {sex for word in words if len(word) > 1 and (sex := parse_sex(word))}
        if len(sexes) > 1 or "both" in words:
            break
        if sexes and SEX not in table.dims and len(words) <= LONGEST_TITLE:
            table = with_dimension(table, SEX, sexes.pop())
    for title in titles if not {AREA, REGION} & set(table.dims) else ():
        for part in re.split(r"[,:]| [-\u2013\u2014] |\b(?:of|for|in)\b", title):
            name = re.sub(r"(?i)\b(populations?|projections?|projected|\d{4})\b", "", part).strip()
            if not re.search(r"(?i)\b(by|and|each|all|per)\b|^\w+$", name) and len(name.split()) <= 4:
                if is_county(name):
                    return with_dimension(table, AREA, area_names([name])[name])
                if is_region(name):
                    return with_dimension(table, REGION, name)
    return table


def _populations(table: Table) -> Found:
    found = Found()
    if AGE in table.dims:
        fine = _fine_ages(table.axes[AGE])
        bands = [label for label in table.axes[AGE] if label not in fine and label != TOTAL]
        if bands and set(table.dims) == {AGE, YEAR}:
            found.age_bands.append(table.reindex({AGE: bands}))
        elif not fine:
            raise NotUsedError("broad age groups are checked for the whole area only")
        elif bands:
            rows = f"{table.source}, {listing([repr(label) for label in bands], 4)}"
            found.unused.append((rows, "only age groups that do not overlap are checked by sex or area"))
        if not fine and TOTAL not in table.axes[AGE]:
            return found
        table = table.reindex({AGE: fine + [TOTAL] * (TOTAL in table.axes[AGE])})
    found.populations, found.regions = sort_places(table)
    return found


def _fine_ages(labels: Sequence[str]) -> list[str]:
    """The age groups that do not overlap, without the broad groups printed among them."""
    ages = {label: age for label in labels if (age := parse_age(label))}
    fine = [label for label, age in ages.items() if len(ages_within(list(ages), age)[0]) == 1]
    narrow = [label for label in fine if last_age(ages[label]) - ages[label].first < 10]
    if 2 * len(narrow) <= len(fine):
        return []
    spans = sorted((ages[label].first, last_age(ages[label]), label) for label in fine)
    kept: list[tuple[int, float, str]] = []
    for span in spans:
        if not kept or span[0] > kept[-1][1]:
            kept.append(span)
    return [label for *_, label in kept]
