"""How far a projection is from the published figures at one level."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np
from numpy.typing import NDArray

from audit.checks.comparison.sides import Level, Published, at_level
from audit.explain.evidence import rounding_allowance
from audit.tables.table import AGE, AREA, REGION, SEX, YEAR, Table

NEAR = 10
"""Areas within this many people of their published figure are counted as close."""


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
        # An office may round its finest printed figures and then sum them, or round every cell.
        cells = figures.values.size / max(ours.values.size, 1)
        terms = _finest_terms(level, figures, published, regions)
        tight, loose = (
            max(rounding_allowance(n if n > 1 else 0, printed.rounding, printed.rounding), 1e-6) + 1e-6
            for n in (terms, max(cells, terms))
        )
        misses = np.abs(ours.values - printed.values)[..., 1:]
        mostly_tight = (misses <= tight).sum() > 0.8 * (misses <= loose).sum()
        return cls(level, ours, printed, tight if mostly_tight else loose)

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


def _finest_terms(level: Level, figures: Table, published: Published, regions: Mapping[str, str]) -> int:
    """The most figures that one of this level may be the sum of, as far as the publication shows."""
    areas = 1 if AREA in level else len(figures.axes.get(AREA, "1"))
    if REGION in level:
        members = list(regions.values())
        areas = max(map(members.count, set(members)))
    finer = [
        prod(len(table.axes[dim]) for dim in (SEX, AGE) if dim in other and dim not in level)
        for other, table in published.levels.items()
        if set(level) <= set(other)
    ]
    return max(areas, *finer)
