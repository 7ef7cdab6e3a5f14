"""How many young and old people there are for each person of working age."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from audit.demography.age_groups import merge_groups
from audit.demography.cohort import Array
from audit.demography.valid import counts, positive


@dataclass(frozen=True, eq=False)
class Dependency:
    """The three parts of a population, and their ratios."""

    young: Array
    working: Array
    old: Array

    def __post_init__(self) -> None:
        positive(self.working, "the population of working age")

    @property
    def youth(self) -> Array:
        return self.young / self.working

    @property
    def aged(self) -> Array:
        return self.old / self.working

    @property
    def total(self) -> Array:
        return self.youth + self.aged

    def expenditure(self, aged_weight: float) -> Array:
        """The total ratio, where an old person costs `aged_weight` times what a young one does."""
        return self.youth + counts(aged_weight, "the cost weight of the aged") * self.aged


def dependency(population: ArrayLike, ages: ArrayLike, work_from: int = 20, old_from: int = 65) -> Dependency:
    """Divide a population, whose groups start at `ages`, so that everyone is in exactly one part."""
    return Dependency(*np.moveaxis(merge_groups(population, ages, [0, work_from, old_from]), -1, 0))
