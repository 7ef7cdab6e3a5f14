"""Score a projection against later estimates, beside a no-change forecast and any rivals."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from pathlib import Path

import numpy as np

from audit.demography.accuracy import Interpolation, Scores, interpolate, score
from audit.errors import InputError
from audit.files import StrPath, as_paths
from audit.projection.series import Series, read_series
from audit.tables.align import age_groups, regroup_ages, require_figures, require_within, under_areas
from audit.tables.labels import AgeGroup
from audit.tables.table import AGE, AREA, YEAR, Table
from audit.words import listing

FORECAST, ESTIMATE, PROJECTION, NO_CHANGE = "forecast", "Estimate", "Projection", "No change"
SIZE_LIMITS = (2_500, 10_000, 25_000, 100_000)

Levels = dict[tuple[str, ...], Table]
"""One source's people on one day, under the dimensions of each table: none, area, age, or both."""


@dataclass(frozen=True, eq=False)
class Accuracy:
    """Each table's first dimension, `forecast`, holds the estimate, the projection, no change and rivals."""

    projection: str
    estimates: str
    date: date
    total: Table
    by_area: Table | None
    by_age: Table | None
    by_area_and_age: Table | None
    notes: tuple[str, ...]

    @property
    def scores(self) -> dict[str, dict[str, dict[str, Scores]]]:
        """By breakdown (`areas`, `areas_by_size`, `ages`, `areas_by_age`), then group, then forecast."""
        found = {}
        if self.by_area is not None:
            found["areas"] = {"All areas": _scores(self.by_area)}
            found["areas_by_size"] = {name: _scores(part) for name, part in _by_size(self.by_area)}
        if self.by_age is not None:
            found["ages"] = {"All age groups": _scores(self.by_age)}
        if (cells := self.by_area_and_age) is not None:
            found["areas_by_age"] = {age: _scores(cells.select(age_group=age)) for age in cells.axes[AGE]}
        return found

    def write(self, out: StrPath) -> list[Path]:
        """Write accuracy.html, scores.csv and errors.csv into the folder `out`."""
        from audit.projection.accuracy_output import write_accuracy

        return write_accuracy(self, Path(out))


def score_projection(
    projection: StrPath,
    estimates: StrPath,
    *,
    rivals: StrPath | Sequence[StrPath] = (),
    year: int | None = None,
    base_year: int | None = None,
    projection_day: str = "04-01",
    estimates_day: str | None = None,
    interpolation: Interpolation = "linear",
) -> Accuracy:
    """Compare `projection` with `estimates` (or another projection) in `year`, by default the latest.

    Days are written month-day. The Census Bureau's files, and headings such as `July 1, 2023`, fix their
    own; other estimates are taken to be for the projection's day unless `estimates_day` is given.
    No change holds `base_year`, by default the first.
    """
    if interpolation not in ("linear", "geometric"):
        raise InputError(f"the interpolation is linear or geometric, not {interpolation!r}")
    ours = read_series(Path(projection))
    actual = read_series(Path(estimates), ours.areas, year)
    others = [read_series(rival, ours.areas) for rival in as_paths(rivals)]
    month_day = _month_day(projection_day)
    days = ours.days(*month_day)
    base = next(iter(days)) if base_year is None else str(base_year)
    if base not in days:
        raise InputError(f"there is no year {base}; the years are {listing(list(days), 12)}", ours.path)
    actual_days = actual.days(*_month_day(estimates_day or projection_day))
    when = _target(actual, actual_days, days[base], max(days.values()), year)
    forecasts = {
        ESTIMATE: (actual, actual_days, when),
        PROJECTION: (ours, days, when),
        NO_CHANGE: (ours, days, days[base]),
    }
    names = [*forecasts, *(rival.name for rival in others)]
    for number, rival in enumerate(others, 1):
        name = rival.name if names.count(rival.name) == 1 else f"{rival.name} ({number})"
        forecasts[name] = (rival, rival.days(*month_day), when)
    levels = {name: _at(*each, interpolation, ours) for name, each in forecasts.items()}

    notes = [
        f"The projection is taken to be for {_day(days[base])} of each year. "
        f"No change holds the figures of {base}."
    ]
    if when not in days.values():
        notes.append(f"Its figures for {_day(when)} {when.year} come from {interpolation} interpolation.")
    if not actual.dates and estimates_day is None:
        notes.append(f"{actual.name} gives no day, so it is taken to be for {_day(when)} too.")
    areas = _shared_areas([actual, ours, *others], levels, notes)
    cut = {name: _cut(own, areas, forecasts[name][0].path, when) for name, own in levels.items()}
    total, by_area, by_age, cells = (_stack(cut, dims) for dims in ((), (AREA,), (AGE,), (AREA, AGE)))
    if total is None:
        raise InputError(f"it has no figures for the same areas as {actual.name}", ours.path)
    if by_age is None:
        notes.append("Ages are not scored: not every source gives them for the same areas.")
    elif cells is None and by_area is not None:
        notes.append("Ages are scored for the whole only: not every source gives them by area.")
    return Accuracy(ours.name, actual.name, when, total, by_area, by_age, cells, tuple(notes))


def _month_day(text: str) -> tuple[int, int]:
    try:
        month, day = map(int, text.replace("/", "-").split("-"))
        date(2001, month, day)
    except ValueError:
        raise InputError(f"{text!r} is not a day of the year; write 07-01 for 1 July") from None
    return month, day


def _day(day: date) -> str:
    return f"{day.day} {day:%B}"


def _target(actual: Series, days: Mapping[str, date], first: date, last: date, year: int | None) -> date:
    usable = [day for day in days.values() if first < day <= last and year in (None, day.year)]
    if not usable:
        wanted = f"for {year} " if year else ""
        raise InputError(
            f"there is no figure {wanted}after {first} and up to {last}, which the projection spans; "
            f"the file runs from {min(days.values())} to {max(days.values())}",
            actual.path,
        )
    return max(usable)


def _at(series: Series, days: Mapping[str, date], when: date, method: Interpolation, like: Series) -> Levels:
    """Each level that spans `when`, on that day, with areas spelled as `like` spells them."""
    levels = {}
    codes = like.levels[AREA,].codes if like.areas else {}
    for dims, table in series.levels.items():
        years = [year for year in days if year in table.axes[YEAR]]
        dates = [days[year] for year in years]
        if dates[0] <= when <= dates[-1]:
            values = interpolate(dates, table.reindex({**table.axes, YEAR: years}).values, when, method)
            on_the_day = replace(
                table, axes={dim: table.axes[dim] for dim in dims}, values=np.asarray(values)
            )
            levels[dims] = under_areas(on_the_day, like.areas, codes)
    if not levels:
        raise InputError(f"the years {listing(list(days), 12)} do not span {when}", series.path)
    return levels


def _shared_areas(sources: Sequence[Series], levels: Mapping[str, Levels], notes: list[str]) -> list[str]:
    """The areas that every source has, or none if one of them gives only the whole."""
    lists = [own[AREA,].axes[AREA] if (AREA,) in own else () for own in levels.values()]
    if not all(lists):
        notes.append("Not every source gives areas, so each is summed and taken to cover the same territory.")
        return []
    common = set(lists[0]).intersection(*lists)
    if not common:
        names = listing([source.name for source in sources[1:]])
        raise InputError(f"none of its areas ({listing(lists[0], 4)}) is in {names}", sources[0].path)
    if left_out := [area for area in dict.fromkeys(x for own in lists for x in own) if area not in common]:
        notes.append(f"Left out, as not every source has them: {listing(left_out)}.")
    return [area for area in levels[PROJECTION][AREA,].axes[AREA] if area in common]


def _cut(levels: Levels, areas: list[str], path: Path, when: date) -> Levels:
    """The figures of `areas` alone. A table of the whole is of no use once some areas are left out."""
    if areas:
        complete = len(areas) == len(levels[AREA,].axes[AREA])
        by_area = {dims: table.reindex({AREA: areas}) for dims, table in levels.items() if AREA in dims}
        summed = {dims[1:]: table.sum(AREA) for dims, table in by_area.items()}
        levels = (levels if complete else {}) | summed | by_area
    else:
        levels = {dims: table for dims, table in levels.items() if AREA not in dims}
    what = f"population around {when.year}"
    for dims in sorted(levels, key=lambda dims: (AREA not in dims, -len(dims))):
        require_figures(levels[dims], what, path)
    if () in levels:
        require_within(levels[(AREA,) if areas else ()], what, 0, np.inf, path)
    return levels


def _stack(levels: Mapping[str, Levels], dims: tuple[str, ...]) -> Table | None:
    """One level of every source, in the age groups that they can all be summed to."""
    if not all(dims in own for own in levels.values()):
        return None
    tables = [own[dims] for own in levels.values()]
    if AGE in dims:
        firsts = sorted(set.intersection(*({age.first for age in age_groups(t.axes[AGE])} for t in tables)))
        groups = [
            *(AgeGroup(first, after - 1) for first, after in pairwise(firsts)),
            AgeGroup(firsts[-1], None),
        ]
        tables = [regroup_ages(table, list(map(str, groups))) for table in tables]
    return Table({FORECAST: tuple(levels), **tables[0].axes}, np.stack([table.values for table in tables]))


def _scores(table: Table) -> dict[str, Scores]:
    pairs = zip(table.axes[FORECAST][1:], table.values[1:], strict=True)
    return {name: score(values, table.values[0]) for name, values in pairs}


def _by_size(table: Table) -> Iterator[tuple[str, Table]]:
    """Areas are classed by their size in the base year, which was known when the projection was made."""
    names = [
        f"Under {SIZE_LIMITS[0]:,}",
        *(f"{a:,} to {b - 1:,}" for a, b in pairwise(SIZE_LIMITS)),
        f"{SIZE_LIMITS[-1]:,} and over",
    ]
    classes = np.digitize(table.select(forecast=NO_CHANGE).values, SIZE_LIMITS)
    for at, name in enumerate(names):
        if members := [area for area, own in zip(table.axes[AREA], classes, strict=True) if own == at]:
            yield name, table.reindex({**table.axes, AREA: members})
