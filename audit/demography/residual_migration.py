"""Net migration as what is left of a cohort's change once its deaths are allowed for.

Age is the last axis, in groups as wide as the time between the two counts, and the last group is open.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from audit.demography.cohort import Array, survive
from audit.demography.valid import counts, ratio, same_ages, shares
from audit.errors import InputError

ResidualMethod = Literal["forward", "reverse", "mean"]


@dataclass(frozen=True, eq=False)
class Residual:
    """By the age at the end. The first group is NaN unless births were given."""

    expected: Array
    """The survivors of the first count, had nobody moved."""
    migrants: Array
    rate: Array
    """Migrants per expected survivor; NaN where none is expected. The forward rate, applied to `expected`,
    gives back the second count. The other two also count migrants who died before it."""


def residual_migration(
    start: ArrayLike,
    end: ArrayLike,
    survival_ratio: ArrayLike,
    method: ResidualMethod = "forward",
    *,
    births: ArrayLike | None = None,
    birth_survival: ArrayLike | None = None,
) -> Residual:
    """Net migrants between two counts, with `survival_ratio` by the age at the start.

    `forward` is end - s * start, `reverse` is end / s - start, and `mean` is halfway between.
    `births` has no age axis, and survives at `birth_survival`, or else at the ratio of the first group.
    """
    if method not in ("forward", "reverse", "mean"):
        raise InputError(f"the method is forward, reverse or mean, not {method!r}")
    first, second = counts(start, "a population"), counts(end, "a population")
    survival = shares(survival_ratio)
    same_ages(start=first, end=second, survival_ratio=survival)
    if first.shape[-1] < 2:
        raise InputError("residual migration needs two age groups or more")
    first, second, survival = np.broadcast_arrays(first, second, survival)
    newborn_ratio = survival[..., 0] if birth_survival is None else shares(birth_survival)
    born = np.nan if births is None else counts(births, "a count of births")
    expected = survive(first, survival, born * newborn_ratio)
    migrants = second - expected
    if method != "forward":
        cohort_ratio = survive(np.ones_like(first), survival, newborn_ratio)
        # Two groups feed the open one: weigh their ratios by their people, or evenly if they have none.
        oldest = first[..., -2:].sum(axis=-1)
        cohort_ratio[..., -1] = np.where(
            oldest > 0, ratio(expected[..., -1], oldest), cohort_ratio[..., -1] / 2
        )
        reverse = ratio(migrants, cohort_ratio, np.nan)
        migrants = reverse if method == "reverse" else (migrants + reverse) / 2
    return Residual(expected, migrants, ratio(migrants, expected, np.nan))
