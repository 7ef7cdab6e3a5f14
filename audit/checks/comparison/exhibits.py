"""The tables and charts that set stored, recalculated, replicated and published figures side by side."""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from audit.checks.comparison.gaps import NEAR, Gaps
from audit.checks.comparison.sides import Level, at_level
from audit.checks.comparison.wording import about_areas, level_name
from audit.checks.publication.components import by_kind
from audit.mapping.mapped import MappedProjection
from audit.results.exhibits import Entry, Exhibit, Grid, HeatMap, Pyramid, Section
from audit.tables.publication import Publication
from audit.tables.table import AGE, AREA, FEMALE, MALE, PERIOD, REGION, SEX, SEXES, YEAR, Table

_MOST_SHADED = 80
_MOST_ROWS = 4000


def sections(
    projection: MappedProjection,
    figures: Mapping[str, Table],
    gaps: Mapping[Level, Gaps],
    publication: Publication | None,
) -> list[Section]:
    """`figures` holds the detail by year for each way that it is known."""
    word, paragraphs = projection.mapping.areas.word, []
    exhibits: list[Exhibit] = []
    by_area = gaps.get((AREA,))
    if by_area and (years := by_area.years_where(by_area.off)):
        paragraphs.append(about_areas(by_area, years[0], word))
        exhibits += [_heat_map(by_area, word), _misses(by_area, years[0], word)]
    exhibits += _pyramids(projection, figures, gaps.get((SEX, AGE)))
    levels: list[Level] = [(), (REGION,), (AREA,), (SEX,), (SEX, AGE)]
    known = {*projection.axes, *([REGION] if projection.regions else [])}
    grids = [
        _reconciliation(level, projection, figures, gaps.get(level))
        for level in dict.fromkeys([*levels, *gaps])
        if known >= set(level)
    ]
    if publication:
        grids += _components(projection, publication)
    title = "Against the published figures" if gaps.keys() - {()} else "Age and sex"
    main = [Section(title, paragraphs, exhibits)] if exhibits else []
    return [*main, Section("Reconciliation", exhibits=grids, rank="detail")]


def _heat_map(gaps: Gaps, word: str) -> HeatMap:
    sizes = np.nan_to_num(np.abs(gaps.gap)).max(axis=1)
    known = np.isfinite(gaps.gap)
    rows = [at for at in np.argsort(-sizes, kind="stable")[:_MOST_SHADED] if known[at].any()]
    cells = np.ix_(rows, np.flatnonzero(known.any(axis=0)))
    gap = np.where(gaps.off | ~known, gaps.gap, 0.0)[cells]
    printed = gaps.published.values[cells]
    note = "Projected less published, the largest first, shaded by share. A gap within rounding shows as 0."
    if len(sizes) > _MOST_SHADED:
        note += f" Only the {_MOST_SHADED} with the largest gaps are shown."
    return HeatMap(
        f"Gaps by {word} and year",
        [gaps.ours.axes[AREA][at] for at in rows],
        gaps.years_where(known),
        gap.tolist(),
        (gap / np.where(printed > 0, printed, np.nan)).tolist(),
        note,
    )


def _misses(gaps: Gaps, year: str, word: str) -> Grid:
    misses = gaps.largest([year])
    wide = [miss for miss in misses if abs(miss[1] - miss[2]) > NEAR]
    rows = [
        (labels[AREA], ours, printed, ours - printed, 100 * (ours / printed - 1) if printed else None)
        for labels, ours, printed in wide or misses
    ]
    near, known = gaps.near(year)
    return Grid(
        f"Misses of more than {NEAR} people in {year}" if wide else f"Misses in {year}",
        (word.capitalize(), "Projection", "Published", "Gap", "Gap, %"),
        rows,
        (0, 0, 0, 0, 1),
        f"The largest {len(rows)} of {known - near:,}." if known - near > len(rows) else "",
    )


def _pyramids(
    projection: MappedProjection, figures: Mapping[str, Table], gaps: Gaps | None
) -> Iterator[Pyramid]:
    if AGE not in projection.axes or set(projection.axes.get(SEX, ())) != set(SEXES):
        return
    way = next(iter(figures))

    def halves(table: Table, year: str) -> tuple[list[float], list[float]]:
        males, females = (
            np.nan_to_num(table.select(**{SEX: sex, YEAR: year}).values) for sex in (MALE, FEMALE)
        )
        return males.tolist(), females.tolist()

    years = gaps.years_where(np.asarray(np.isfinite(gaps.gap).all(axis=(0, 1)))) if gaps else []
    if gaps and years:
        for year in dict.fromkeys([years[min(1, len(years) - 1)], years[-1]]):
            series = {way.capitalize(): halves(gaps.ours, year), "Published": halves(gaps.published, year)}
            yield Pyramid(f"Population by age and sex, {year}", gaps.ours.axes[AGE], series)
        return
    table = at_level(figures[way], (SEX, AGE), {})
    years = [year for year in table.axes[YEAR] if np.isfinite(table.select(**{YEAR: year}).values).all()]
    series = {year: halves(table, year) for year in (*years[-1:], *years[:1])}
    if series:
        yield Pyramid(f"Population by age and sex, {way}", table.axes[AGE], series)


def _reconciliation(
    level: Level, projection: MappedProjection, figures: Mapping[str, Table], gaps: Gaps | None
) -> Grid:
    """Every year for the totals and for what was published, and otherwise the last year."""
    ages = gaps.ours.axes.get(AGE, ()) if gaps else ()
    tables = {
        way.capitalize(): at_level(table, level, projection.regions, ages) for way, table in figures.items()
    }
    years = sorted({year for table in tables.values() for year in table.axes[YEAR]})
    first = next(iter(tables.values()))
    axes = {dim: first.axes[dim] for dim in level}
    if level and (not gaps or first.values.size > _MOST_ROWS):
        years = years[-1:]
    axes[YEAR] = tuple(years)
    if gaps:
        tables |= {"Published": gaps.published, "Gap": Table(gaps.ours.axes, gaps.gap)}
    columns = [table.reindex(axes).values.ravel()[:_MOST_ROWS].tolist() for table in tables.values()]
    rows: list[tuple[Entry, ...]] = [
        (*labels, *values) for labels, *values in zip(product(*axes.values()), *columns, strict=False)
    ]
    word = projection.mapping.areas.word
    notes = ["The gap is the first figure less the published one."] if gaps else []
    if len(rows) < first.reindex(axes).values.size:
        notes.append(f"Only the first {_MOST_ROWS:,} rows are shown.")
    return Grid(
        f"By {level_name(level, word)}" if level else "Total population",
        (*(level_name((dim,), word).capitalize() for dim in axes), *tables),
        rows,
        note=" ".join(notes),
    )


def _components(projection: MappedProjection, publication: Publication) -> Iterator[Grid]:
    if publication.components is None:
        return
    printed, periods = by_kind(publication.components), publication.components.axes[PERIOD]
    rows: list[tuple[Entry, ...]] = []
    for period in projection.periods:
        totals = {role: float(block.table.values.sum()) for role, block in period.blocks.items()}
        start = projection.populations.get(period.start)
        if start and period.label in periods and {"natural_growth", "migration"} <= totals.keys():
            at = periods.index(period.label)
            natural, migration = (
                float(printed[kind][at]) if kind in printed else None for kind in ("natural", "migration")
            )
            own = totals["natural_growth"] - float(start.table.values.sum())
            rows.append(
                (period.label, own, natural, totals["migration"], totals.get("adjustments"), migration)
            )
    if rows:
        columns = (
            "Natural change",
            "Published natural change",
            "Migration",
            "Adjustments",
            "Published net migration",
        )
        yield Grid("Components of change", ("Period", *columns), rows)
