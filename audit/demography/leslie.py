"""Projection of one sex by a Leslie matrix, with a fixed number of net migrants in each step."""

import numpy as np
from numpy.typing import ArrayLike

from audit.demography.cohort import Array, survive
from audit.demography.valid import counts, same_ages, shares, within
from audit.errors import InputError


def leslie_matrix(survival_ratio: ArrayLike, fertility: ArrayLike, infant_years: ArrayLike) -> Array:
    """The matrix that takes women, by age, through one step.

    `survival_ratio` is by the age at the start; give 0 for the last group if nobody outlives it.
    `fertility` is daughters per woman per year. `infant_years` is L0/l0, the years that a newborn lives in
    the first age group: about 4.95 for five-year groups.
    """
    survival, daughters = shares(survival_ratio), counts(fertility, "a fertility rate")
    same_ages(survival_ratio=survival, fertility=daughters)
    if survival.ndim != 1 or daughters.ndim != 1 or survival.size < 2:
        raise InputError("a Leslie matrix needs one row of survival ratios and one of fertility, by age")
    next_group = np.append(daughters[1:], daughters[-1])
    first_row = counts(infant_years, "L0/l0") * (daughters + survival * next_group) / 2
    # Column i is what one step makes of one woman in group i.
    return survive(np.eye(survival.size), survival, first_row).T


def project_leslie(matrix: Array, base: ArrayLike, steps: int, migrants: ArrayLike = 0.0) -> Array:
    """The base and each step after it, one to a row. Net migrants arrive at the end of each step."""
    path = [counts(base, "a population")]
    arriving = within(migrants, "a count of net migrants")
    same_ages(matrix=matrix, base=path[0], migrants=arriving if arriving.ndim else path[0])
    for step in range(1, int(counts(steps, "the number of steps")) + 1):
        path.append(matrix @ path[-1] + arriving)
        if (path[-1] < 0).any():
            group = int(np.argmax(path[-1] < 0)) + 1
            raise InputError(
                f"in step {step}, more people leave age group number {group} (1 is the youngest) than there "
                "are in it; lower the net out-migration"
            )
    return np.array(path)
