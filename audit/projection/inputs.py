"""Everything that a projection needs, as arrays with their labels."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from audit.demography.cohort import Array, Method, Rates, Step, project_steps


@dataclass(frozen=True, eq=False)
class Inputs:
    """Arrays run over area, sex (male, female) and age group; fertility has no sex."""

    areas: tuple[str, ...]
    ages: tuple[str, ...]
    years: tuple[int, ...]
    """The base year, then the end of each period."""
    base_population: Array
    rates: tuple[Rates, ...]
    """For each period. Each multiplier is one number."""
    method: Method
    regions: Mapping[str, str] = field(default_factory=dict)
    """The region of each area, where there are regions."""

    @property
    def periods(self) -> tuple[str, ...]:
        return tuple(f"{start}-{end}" for start, end in pairwise(self.years))

    @property
    def childbearing(self) -> range:
        """The positions of the age groups from the first with any births to the last."""
        rates = np.concatenate([np.reshape(period.fertility, (-1, len(self.ages))) for period in self.rates])
        fertile = np.flatnonzero(rates.any(axis=0))
        return range(fertile[0], fertile[-1] + 1) if fertile.size else range(1, 2)

    def steps(self) -> list[Step]:
        """The results of each period."""
        return list(project_steps(self.base_population, self.rates, self.method))

    def final_total(self) -> float:
        """Everybody in the last year."""
        (last,) = deque(project_steps(self.base_population, self.rates, self.method), maxlen=1)
        return float(last.population.sum())
