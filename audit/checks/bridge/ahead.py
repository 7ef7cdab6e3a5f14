"""One period ahead from each published year, so that a gap is pinned to the period that made it.

A publication gives the whole area by sex and age, and each area's total, but not each area by sex and age.
That is estimated by raking: the projection from the year before is scaled to both published margins.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from audit.checks.comparison.sides import Level
from audit.checks.replication.end_to_end import Replication
from audit.demography.cohort import Array, project_step
from audit.demography.valid import ratio
from audit.tables.table import AGE, AREA, SEX, YEAR, Table

AGE_PARTS = {"youngest": slice(0, 1), "between": slice(1, -1), "open": slice(-1, None)}
_RAKINGS = 50


@dataclass(frozen=True)
class Ahead:
    """One period. Gaps are the published figure less the projected one."""

    period: str
    gap: Array
    """By sex and age."""
    carried: Mapping[str, float]
    """For each of `AGE_PARTS`, what its gap has grown to by the last year."""
    birth_factor: Array
    """By sex, the factor on births that would close the gap of the youngest group."""
    open_survival: Array
    """By sex, the survival ratio of the open age group that would close its gap."""
    migration: Array
    """By area, by the method."""
    area_gap: Array | None
    """By area, what is left once those two are fitted. None where no areas are published."""


def periods_ahead(replication: Replication, levels: Mapping[Level, Table]) -> Iterator[Ahead]:
    """The first period starts from the projection's own base. It stops at the first year not published."""
    axes, departures = replication.projection.axes, replication.departures
    ends = [int(label[-4:]) for label in replication.rates]
    by_age = {year: table for year in ends if (table := _margin(levels, (SEX, AGE), axes, year)) is not None}
    last = max(takewhile(by_age.__contains__, ends), default=0)
    year = min(replication.populations)
    start = replication.populations[year].values

    def final_total(at: int, population: Array) -> float:
        reached = population if at == last else replication.project(departures, (at, population))[last].values
        return float(reached.sum())

    for (label, rates), end in zip(replication.rates.items(), ends, strict=True):
        if end > last:
            return
        projected = replication.project(departures, (year, start))[end].values
        if not np.isfinite(projected).all():
            return
        by_area = _margin(levels, (AREA,), axes, end)
        raked = _rake(projected, by_age[end], by_area)
        carried, reached = {}, final_total(end, projected)
        mended = projected.copy()
        for name, ages in AGE_PARTS.items():
            mended[..., ages] = raked[..., ages]
            total = final_total(end, mended)
            carried[name], reached = total - reached, total
        step = project_step(start, rates, replication.method)
        gap = by_age[end] - _by_sex_and_age(projected)
        factor = ratio(by_age[end], _by_sex_and_age(projected), np.nan)
        fitted = projected.copy()
        fitted[..., [0, -1]] *= factor[:, [0, -1]]
        without_open = rates.survival_ratio.copy()
        without_open[..., -1] = 0
        entering = project_step(start, replace(rates, survival_ratio=without_open), replication.method)
        staying = _by_sex_and_age(start * (1 + rates.migration_rate * rates.multiplier))[:, -1]
        open_survival = ratio(
            by_age[end][:, -1] - _by_sex_and_age(entering.population)[:, -1], staying, np.nan
        )
        area_gap = None if by_area is None else by_area - _by_area(fitted)
        yield Ahead(label, gap, carried, factor[:, 0], open_survival, _by_area(step.migration), area_gap)
        year, start = end, raked


def _margin(
    levels: Mapping[Level, Table], level: Level, axes: Mapping[str, tuple[str, ...]], year: int
) -> Array | None:
    """The published figures of one year under the projection's labels, if all of them are there."""
    if level not in levels:
        return None
    values = levels[level].reindex({dim: axes[dim] for dim in level} | {YEAR: [str(year)]}).values[..., 0]
    return values if np.isfinite(values).all() else None


def _rake(population: Array, by_sex_and_age: Array, by_area: Array | None) -> Array:
    raked = np.maximum(population, 0)
    for _ in range(1 if by_area is None else _RAKINGS):
        if by_area is not None:
            raked = (raked.T * ratio(by_area, _by_area(raked))).T
        raked = raked * ratio(by_sex_and_age, _by_sex_and_age(raked))
    return raked


def _by_sex_and_age(population: Array) -> Array:
    total: Array = population.reshape(-1, *population.shape[-2:]).sum(axis=0)
    return total


def _by_area(population: Array) -> Array:
    total: Array = population.reshape(len(population), -1).sum(axis=1)
    return total
