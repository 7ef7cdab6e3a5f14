"""Age-specific fertility and what follows from it. The mother's age is the last axis."""

import numpy as np
from numpy.typing import ArrayLike

from audit.demography.cohort import Array
from audit.demography.valid import counts, positive, ratio, same_ages
from audit.errors import InputError


def age_specific_rates(births: ArrayLike, women: ArrayLike) -> Array:
    """Births per woman, over the time in which the births were counted."""
    born, mothers = counts(births, "a count of births"), counts(women, "a count of women")
    same_ages(births=born, women=mothers)
    if ((born > 0) & (mothers == 0)).any():
        raise InputError("an age group has births but no women")
    return ratio(born, mothers)


def total_fertility(annual_rates: ArrayLike, width: int = 5) -> Array:
    """The children of a woman who lives through age groups `width` years wide at these rates."""
    return np.asarray(width * counts(annual_rates, "a fertility rate").sum(axis=-1))


def scale_to_total_fertility(annual_rates: ArrayLike, target: float, width: int = 5) -> Array:
    """The same age pattern at another level."""
    present = positive(total_fertility(annual_rates, width), "the total fertility to be scaled")
    return np.asarray(counts(annual_rates) * counts(target, "a total fertility rate") / present[..., None])


def birth_shares(boys_per_100_girls: float) -> Array:
    """Boys and girls as shares of all births."""
    boys = float(positive(boys_per_100_girls, "the sex ratio at birth"))
    return np.array([boys / (boys + 100), 100 / (boys + 100)])
