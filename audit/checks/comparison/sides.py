"""A projection's figures and a publication's, level by level under the same labels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from audit.mapping.mapped import MappedProjection
from audit.results.findings import NotChecked
from audit.tables.areas import match_areas
from audit.tables.combine import ages_within, merge, regroup
from audit.tables.labels import parse_age
from audit.tables.printed.subjects import match_regions
from audit.tables.publication import Publication
from audit.tables.table import AGE, AREA, REGION, SEX, TOTAL, YEAR, Table
from audit.words import count, listing

Level = tuple[str, ...]
"""The dimensions besides the year. The whole area has none."""

_SAME_SIZE = 1.25
"""Totals that start further apart than this factor are those of another place."""


@dataclass
class Published:
    """The published figures that are about the same people as the projection."""

    levels: dict[Level, Table] = field(default_factory=dict)
    not_checked: list[NotChecked] = field(default_factory=list)


def by_year(tables: Mapping[int, Table]) -> Table | None:
    """The populations of several years as one table, the year last."""
    years = sorted(tables)
    if not years:
        return None
    axes = tables[years[0]].axes
    values = np.stack([tables[year].reindex(axes).values for year in years], axis=-1)
    return Table({**axes, YEAR: tuple(map(str, years))}, values)


def known_totals(whole: Table) -> dict[int, float]:
    """A table by year alone, without the years that have no figure."""
    totals = zip(whole.axes[YEAR], whole.values.tolist(), strict=True)
    return {int(year): total for year, total in totals if np.isfinite(total)}


def stored_populations(projection: MappedProjection) -> dict[int, Table]:
    return {year: block.table for year, block in projection.populations.items()}


def at_level(figures: Table, level: Level, regions: Mapping[str, str], ages: Sequence[str] = ()) -> Table:
    """Detailed figures summed to `level`, in the age groups `ages` if any are given."""
    if REGION in level:
        figures = regroup(figures, AREA, regions, REGION)
    figures = figures.sum(*(dim for dim in figures.dims if dim not in (*level, YEAR)))
    if ages and AGE in level and tuple(ages) != figures.axes[AGE]:
        figures = regroup(figures, AGE, _common_ages(figures.axes[AGE], ages)[0])
    return figures.reindex({dim: figures.axes[dim] for dim in level})


def areas_as_in(
    projection: MappedProjection, labels: Sequence[str], codes: Mapping[str, str]
) -> dict[str, str]:
    """The projection's name for each of `labels` that is one of its areas."""
    if not labels:
        return {}
    spec = projection.mapping.areas
    aliases = {other: name for name, others in spec.aliases.items() for other in others}
    return match_areas(labels, projection.axes.get(AREA, ()), aliases=aliases, codes={**codes, **spec.fips})


def align(publication: Publication, projection: MappedProjection, ours: Table) -> Published:
    """`ours` is the projection's detail by year."""
    published, spec = Published(), projection.mapping.areas
    quoted = any(table in projection.published for table in publication.populations)
    tables = [merge(own) for dims, own in publication.printed.items() if AREA in dims]
    printed = list(dict.fromkeys(area for table in tables for area in table.axes[AREA]))
    names = areas_as_in(projection, printed, {a: code for table in tables for a, code in table.codes.items()})
    names |= dict.fromkeys(
        match_areas(printed, [spec.whole, *spec.whole_aliases]).keys() - names.keys(), TOTAL
    )
    relabelled = [
        table.relabel(AREA, names) if AREA in table.dims else table for table in publication.populations
    ]
    publication = replace(publication, populations=tuple(relabelled))
    foreign = [area for area in printed if area not in names]
    matched = set(names.values())
    unprinted = [area for area in ours.axes.get(AREA, ()) if printed and area not in matched]
    for areas, whose, why in (
        (foreign, "published", f"{projection.source} has no such {spec.word}"),
        (unprinted, "workbook's", f"{publication.name} has no such {spec.word}"),
    ):
        if areas:
            what = f"The {whose} figures for {count(len(areas), spec.word)}: {listing(areas)}"
            hint = " If the name is only spelled differently, add it under [areas.aliases] in the mapping."
            published.not_checked.append(NotChecked(what, f"{why}.{hint if foreign and unprinted else ''}"))

    whole, by_area, why_not = publication.population(), publication.population(AREA), ""
    if whole is None and by_area is not None and not unprinted:
        whole = by_area.reindex({AREA: ours.axes[AREA]}).sum(AREA)
    if len(foreign) > len(unprinted) or (foreign and not names and not all(map(str.isdigit, foreign))):
        why_not = f"They include {count(len(foreign), spec.word)} that {projection.source} does not have."
    elif (unprinted or not printed) and not quoted:
        why_not = _why_another_place(whole, ours, projection.source)
    if why_not:
        published.not_checked.append(NotChecked(f"The totals in {publication.name}", why_not))
    elif whole is not None:
        published.levels[()] = whole
    order = [REGION, *projection.axes]
    levels = {
        tuple(sorted(dims, key=[*order, *sorted(dims)].index))
        for dims in (*publication.printed, {SEX})
        if dims
    }
    for dims in sorted(levels, key=lambda dims: (len(dims), list(map([*order, *dims].index, dims)))):
        table = publication.population(*dims)
        if table is not None and (AREA in dims or not why_not):
            _add_level(published, table, projection, ours)
    return published


def _why_another_place(whole: Table | None, ours: Table, source: str) -> str:
    """Totals with no areas to tell by are judged by their size in the first year that both have."""
    if whole is None:
        return ""
    totals = at_level(ours, (), {}).reindex(whole.axes).values
    for year, total, printed in zip(whole.axes[YEAR], totals.tolist(), whole.values.tolist(), strict=True):
        if printed / _SAME_SIZE <= total <= printed * _SAME_SIZE:
            break
        if np.isfinite(total + printed):
            return (
                f"They seem to be for another place: {printed:,.0f} in {year}, "
                f"where {source} has {total:,.0f}."
            )
    return ""


def _add_level(published: Published, table: Table, projection: MappedProjection, ours: Table) -> None:
    level = tuple(dim for dim in table.dims if dim != YEAR)
    what = f"The published figures by {listing([dim.replace('_', ' ') for dim in level])} ({table.source})"
    if lacking := [
        dim for dim in level if dim not in ours.dims and not (dim == REGION and projection.regions)
    ]:
        why = f"The mapping gives {projection.source} no {lacking[0].replace('_', ' ')}s."
        published.not_checked.append(NotChecked(what, why))
        return
    for dim in level:
        own = list(dict.fromkeys(projection.regions.values())) if dim == REGION else list(ours.axes[dim])
        if dim == AGE:
            groups = _common_ages(own, table.axes[AGE])[1]
            left_out = [label for label in table.axes[AGE] if label not in groups]
            table = regroup(table, AGE, groups)
        else:
            names = (match_regions if dim == REGION else match_areas)(table.axes[dim], own)
            left_out = [label for label in table.axes[dim] if label not in names and dim != AREA]
            table = table.reindex({dim: list(names)}).relabel(dim, names)
        if left_out:
            why = f"{projection.source} has nothing that corresponds."
            published.not_checked.append(NotChecked(f"{what} for {listing(left_out)}", why))
    if table.values.size:
        published.levels[level] = table.reindex({dim: table.axes[dim] for dim in level})


def _common_ages(first: Sequence[str], second: Sequence[str]) -> tuple[dict[str, str], dict[str, str]]:
    """For each side's age groups, the finest group that both sides can form: `85+` for `85-89` and `90+`."""
    groups: tuple[dict[str, str], dict[str, str]] = {}, {}
    for label in dict.fromkeys((*first, *second)):
        if band := parse_age(label):
            sides = [ages_within(labels, band) for labels in (first, second)]
            if all(filled for _, filled in sides):
                for own, (inside, _) in zip(groups, sides, strict=True):
                    own |= dict.fromkeys(inside, label)
    return (
        {x: groups[0][x] for x in first if x in groups[0]},
        {x: groups[1][x] for x in second if x in groups[1]},
    )
