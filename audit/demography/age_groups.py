"""From wide age groups to narrow ones and back. Groups are given by their first ages, rising."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from audit.demography.cohort import Array
from audit.demography.valid import counts, ratio, same_ages
from audit.errors import InputError


def merge_groups(population: ArrayLike, narrow_ages: ArrayLike, wide_ages: ArrayLike) -> Array:
    """Sum narrow groups into the wide ones that hold them."""
    people = counts(population, "a population")
    same_ages(population=people, ages=counts(narrow_ages, "an age"))
    return np.add.reduceat(people, _starts(narrow_ages, wide_ages), axis=-1)


def split_groups(
    population: ArrayLike, wide_ages: ArrayLike, narrow_ages: ArrayLike, weights: ArrayLike
) -> Array:
    """Split each wide group in proportion to `weights`: a larger area's counts, or a life table's Lx."""
    people, pattern = counts(population, "a population"), counts(weights, "a weight")
    same_ages(population=people, ages=counts(wide_ages, "an age"))
    sums = merge_groups(pattern, narrow_ages, wide_ages)
    if ((sums == 0) & (people > 0)).any():
        raise InputError("an age group cannot be split by weights that are all zero")
    parts = np.diff(_starts(narrow_ages, wide_ages), append=pattern.shape[-1])
    return pattern * np.repeat(ratio(people, sums), parts, axis=-1)


def _starts(narrow_ages: ArrayLike, wide_ages: ArrayLike) -> NDArray[np.intp]:
    """Where each wide group starts among the narrow ones."""
    narrow, wide = counts(narrow_ages, "an age"), counts(wide_ages, "an age")
    if (np.diff(narrow) <= 0).any() or (np.diff(wide) <= 0).any() or narrow[0] != wide[0]:
        raise InputError("both sets of age groups must start at the same age, and rise")
    if (absent := np.setdiff1d(wide, narrow)).size:
        raise InputError(f"no age group starts at {absent[0]:g}, so the groups cannot be divided there")
    return np.searchsorted(narrow, wide)
