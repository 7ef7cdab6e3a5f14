"""How far a projection is from the published figures at one level."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from audit.checks.comparison.sides import Level, Published, at_level
from audit.explain.evidence import rounding_allowance
from audit.tables.table import AGE, AREA, REGION, SEX, YEAR, Table

NEAR = 10
"""Areas within this many people of their published figure are counted as close."""
_NOISE = 1e-5
_MOST_CHANCE = 0.002


@dataclass(frozen=True, eq=False)
class Gaps:
    level: Level
    ours: Table
    published: Table
    """Under the labels of `ours`."""
    allowance: float

    @classmethod
    def at(cls, level: Level, figures: Table, published: Published, regions: Mapping[str, str]) -> Gaps:
        printed = published.levels[level]
        ours = at_level(figures, level, regions, printed.axes.get(AGE, ()))
        printed = printed.reindex(ours.axes)
        terms = _finest_terms(level, figures, published, regions)
        cells = max(figures.values.size / max(ours.values.size, 1), terms)
        misses = np.abs(ours.values - printed.values)[..., 1:]
        return cls(level, ours, printed, _allowance(misses, printed.rounding, [1, terms, cells]))

    @cached_property
    def gap(self) -> NDArray[np.float64]:
        """The projection less the publication."""
        return np.asarray(self.ours.values - self.published.values)

    @cached_property
    def off(self) -> NDArray[np.bool_]:
        return np.asarray(np.abs(self.gap) > self.allowance)

    @property
    def years(self) -> tuple[str, ...]:
        return self.ours.axes[YEAR]

    def years_where(self, mask: NDArray[np.bool_]) -> list[str]:
        return [year for at, year in enumerate(self.years) if mask[..., at].any()]

    def largest(self, years: Sequence[str]) -> list[tuple[dict[str, str], float, float]]:
        """The labels and both figures of each miss in `years`, the largest first."""
        places = np.argwhere(self.off & np.isin(self.years, years))
        places = places[np.argsort(-np.abs(self.gap[tuple(places.T)]), kind="stable")][:200]
        return [
            (
                {dim: labels[at] for (dim, labels), at in zip(self.ours.axes.items(), index, strict=True)},
                float(self.ours.values[index]),
                float(self.published.values[index]),
            )
            for index in map(tuple, places)
        ]

    def near(self, year: str) -> tuple[int, int]:
        """How many figures of `year` are within `NEAR` people, and how many are known."""
        gap = self.gap[..., self.years.index(year)]
        return int((np.abs(gap) <= NEAR).sum()), int(np.isfinite(gap).sum())


def _allowance(misses: NDArray[np.float64], rounding: float, terms: Sequence[float]) -> float:
    """A published figure may be rounded once, or be a sum of rounded figures, or of rounded cells.

    The widest of these holds, unless the figures fit a narrower one too well for chance.
    """
    limits = [rounding_allowance(n if n > 1 else 0, rounding, rounding) + _NOISE for n in terms]
    close = int((misses <= limits[-1]).sum())
    for limit, wider in zip(limits, terms[1:], strict=False):
        fitting = int((misses <= limit).sum())
        odds = math.erf(limit / max(rounding * math.sqrt(2 * wider / 3), _NOISE))
        ways = math.lgamma(close + 1) - math.lgamma(fitting + 1) - math.lgamma(close - fitting + 1)
        if fitting >= 0.8 * close and ways + fitting * math.log(odds) < math.log(_MOST_CHANCE):
            return limit
    return limits[-1]


def _finest_terms(level: Level, figures: Table, published: Published, regions: Mapping[str, str]) -> int:
    """The most figures that one of this level may be the sum of, as far as the publication shows."""
    areas = 1 if AREA in level else len(figures.axes.get(AREA, "1"))
    if REGION in level:
        members = list(regions.values())
        areas = max(map(members.count, set(members)))
    finer = [
        math.prod(len(table.axes[dim]) for dim in (SEX, AGE) if dim in other and dim not in level)
        for other, table in published.levels.items()
        if set(level) <= set(other)
    ]
    return max(areas, *finer)
