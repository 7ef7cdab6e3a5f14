"""The bridge as a report shows it. It raises no finding: the comparison has raised the gap itself."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from audit.checks.bridge.ahead import AGE_PARTS, Ahead, periods_ahead
from audit.checks.bridge.causes import Bridge, build_bridge
from audit.checks.bridge.repairs import find_repair
from audit.checks.comparison.gaps import Gaps
from audit.checks.comparison.sides import Level, align, at_level, by_year, known_totals
from audit.checks.comparison.wording import people
from audit.checks.replication.end_to_end import Replication
from audit.mapping.mapped import MappedProjection
from audit.results.exhibits import Entry, Exhibit, Grid, HeatMap, Section, Waterfall
from audit.results.findings import NotChecked, Outcome
from audit.tables.publication import Publication
from audit.tables.table import AGE, AREA, SEX, YEAR, Table
from audit.words import count

_MOST_AREAS = 10
_LEAST_MIGRATION = 0.05
"""A share of migration is fitted only for areas with at least this share of the largest area's."""


def check_bridge(replication: Replication, publication: Publication) -> Outcome:
    projection, ours = replication.projection, by_year(replication.populations)
    if ours is None or () not in (aligned := align(publication, projection, ours)).levels:
        return Outcome()
    levels = aligned.levels
    totals = Gaps.at((), ours, aligned, projection.regions)
    bridge = build_bridge(replication, known_totals(levels[()]), find_repair(replication, totals))
    allowance = max(totals.allowance, 0.5)
    if bridge is None or np.abs(bridge.published - bridge.replicated).max() <= allowance:
        return Outcome()
    unexplained = np.abs(bridge.steps[-1][1]).max() > allowance
    outcome = Outcome(sections=[_bridge_section(bridge, projection, levels if unexplained else {})])
    if unexplained and (SEX, AGE) in levels:
        if periods := list(periods_ahead(replication, levels)):
            outcome.sections.append(_ahead_section(periods, replication))
        else:
            why = "That needs the published figures by sex in the projection's own age groups."
            outcome.not_checked.append(NotChecked("Which period made the gap to the published figures", why))
    return outcome


def _bridge_section(bridge: Bridge, projection: MappedProjection, levels: Mapping[Level, Table]) -> Section:
    year, gap, rest = bridge.years[-1], bridge.published - bridge.replicated, bridge.steps[-1][1]
    lines = [("Replicated", bridge.replicated), *bridge.steps, ("Published", bridge.published)]
    start, *steps, end = ((name, float(amounts[-1])) for name, amounts in lines)
    lead = (
        f"In {year} the published total less the replicated one is {people(gap[-1], signed=True)}. "
        f"Known causes account for {people(gap[-1] - rest[-1], signed=True)}, which leaves "
        f"{people(rest[-1], signed=True)}. "
        "The replicated total follows the method, and takes the inputs as they stand."
    )
    note = "Causes are added in this order, so each includes its interaction with those above it."
    exhibits: list[Exhibit] = [
        Waterfall(
            f"From replicated to published, {year}", start, steps, end, "The axis does not start at zero."
        ),
        Grid(
            "The bridge in each year", ["", *map(str, bridge.years)], [[n, *a] for n, a in lines], note=note
        ),
        *_where_the_rest_sits(bridge, projection, levels),
    ]
    return Section("Bridge to the published total", [lead], exhibits)


def _where_the_rest_sits(
    bridge: Bridge, projection: MappedProjection, levels: Mapping[Level, Table]
) -> Iterator[Exhibit]:
    ours, years = by_year(bridge.explained), [str(year) for year in bridge.years]
    note = "Published less projected, as in the bridge."
    for level, word in (((AREA,), projection.mapping.areas.word), ((SEX,), "sex"), ((AGE,), "age group")):
        if ours is None or level not in levels:
            continue
        printed = levels[level].reindex({level[0]: levels[level].axes[level[0]], YEAR: years})
        own = at_level(ours, level, {}, printed.axes.get(AGE, ())).reindex(printed.axes)
        labels, rest = list(printed.axes[level[0]]), printed.values - own.values
        if level == (AREA,) and len(labels) > _MOST_AREAS + 1:
            largest = np.argsort(-np.nan_to_num(np.abs(rest)).max(axis=1))[:_MOST_AREAS]
            rest = np.vstack([rest[largest], np.delete(rest, largest, axis=0).sum(axis=0)])
            labels = [*(labels[at] for at in largest), count(len(labels) - _MOST_AREAS, "other")]
        yield HeatMap(f"The unexplained rest by {word}", labels, years, rest.tolist(), note=note)


def _ahead_section(periods: Sequence[Ahead], replication: Replication) -> Section:
    axes, word = replication.projection.axes, replication.projection.mapping.areas.word
    labels, last, ages = [each.period for each in periods], periods[-1].period[-4:], axes[AGE]
    names = dict(zip(AGE_PARTS, (f"Ages {ages[0]}", "Ages in between", f"Ages {ages[-1]}"), strict=True))
    made: list[list[Entry]] = [
        [names[part], *(float(each.gap[:, own].sum()) for each in periods)] for part, own in AGE_PARTS.items()
    ]
    made.append(["All ages", *(float(each.gap.sum()) for each in periods)])
    carried = np.array([[each.carried[part] for each in periods] for part in AGE_PARTS])
    carried = np.vstack([carried, carried.sum(axis=0)])
    grown = [[row[0], *amounts, amounts.sum()] for row, amounts in zip(made, carried, strict=True)]
    paragraphs = [
        "Each period is projected from the published population at its start, with the known departures, and "
        "held against the published population at its end. Gaps are published less projected.",
        f"This is an approximation. No {word} is published by sex and age, so each is estimated by scaling "
        "the projection to the published totals. The first period starts from the projection's own base.",
    ]
    exhibits: list[Exhibit] = [
        Grid("The gap that each period makes", ["", *labels], made),
        Grid(
            f"What each has grown to by {last}", ["", *labels, "All"], grown, note="It adds up to the rest."
        ),
        *(
            HeatMap(
                f"The gap by age, {sex}s", ages, labels, np.array([p.gap[at] for p in periods]).T.tolist()
            )
            for at, sex in enumerate(axes[SEX])
        ),
        _fitted_rates(periods, replication),
        *_fitted_migration(periods, axes[AREA], word),
    ]
    return Section("Which period made the gap", paragraphs, exhibits)


def _fitted_rates(periods: Sequence[Ahead], replication: Replication) -> Grid:
    axes, rows = replication.projection.axes, []
    for at, sex in enumerate(axes[SEX]):
        stated = [replication.rates[p.period].survival_ratio[..., at, -1].mean() for p in periods]
        rows += [
            [f"Factor on {sex} births (fitted)", *(p.birth_factor[at] for p in periods)],
            [f"Survival of {sex}s {axes[AGE][-1]} (fitted)", *(p.open_survival[at] for p in periods)],
            [f"Survival of {sex}s {axes[AGE][-1]} in the inputs", *stated],
        ]
    note = "Each is fitted to close one gap, so the fit is no evidence. A value that recurs is."
    return Grid("Rates that would close the gaps", ["", *(p.period for p in periods)], rows, 3, note)


def _fitted_migration(periods: Sequence[Ahead], areas: Sequence[str], word: str) -> Iterator[Grid]:
    gaps = np.array([np.full(len(areas), np.nan) if p.area_gap is None else p.area_gap for p in periods])
    if len(areas) < 2 or np.isnan(gaps).all():
        return
    largest = np.argsort(-np.nansum(np.abs(gaps), axis=0))[:_MOST_AREAS]
    columns, migration = ["", *(p.period for p in periods)], np.array([p.migration for p in periods])
    rows = [[areas[at], *gaps[:, at]] for at in largest]
    rows.append(["Net migration by the method, all areas", *migration.sum(axis=1)])
    yield Grid(f"The gap by {word} once those rates are fitted", columns, rows)
    telling = np.abs(migration) >= _LEAST_MIGRATION * np.abs(migration).max(axis=1, keepdims=True)
    shares = 1 + np.divide(gaps, migration, out=np.full_like(gaps, np.nan), where=telling & (migration != 0))
    rows = [[areas[at], *shares[:, at]] for at in largest if np.isfinite(shares[:, at]).any()]
    note = "1 is the method's own. Blank where net migration is too small to scale."
    yield Grid("The factor on net migration that would close it (fitted)", columns, rows, 2, note)
