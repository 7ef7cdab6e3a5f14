"""Age-specific fertility, and small areas' rates steadied with those of the state and the nation.

The mother's age is the last axis, and areas come before it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from audit.demography.cohort import Array
from audit.demography.valid import counts, positive, ratio, same_ages
from audit.errors import InputError


class Weights(NamedTuple):
    """The part that each rate plays in the blend. They sum to 1."""

    area: float = 1.0
    state: float = 0.0
    national: float = 0.0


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


def own_rates(births: ArrayLike, woman_years: ArrayLike) -> Array:
    """Births per woman-year. NaN where the births are suppressed (NaN) or there are no women."""
    born = np.asarray(births, dtype=np.float64)
    counts(born[~np.isnan(born)], "a count of births")
    return ratio(born, counts(woman_years, "a count of women"), np.nan)


def pooled_rates(births: ArrayLike, woman_years: ArrayLike) -> Array:
    """The rate at each age of all the areas that have a rate there. NaN where none has."""
    known = ~np.isnan(own_rates(births, woman_years))
    return ratio(np.where(known, births, 0).sum(axis=0), np.where(known, woman_years, 0).sum(axis=0), np.nan)


def blend(own: Array, state: Array, national: Array | None, weights: Weights) -> Array:
    """The weighted mean of the three rates.

    The state's rate stands in where an area has none, and the nation's where the state has none. The result
    is NaN where nothing can.
    """
    if abs(counts(weights, "a weight").sum() - 1) > 1e-6:
        raise InputError(f"the weights of area, state and nation must sum to 1, but sum to {sum(weights):g}")
    if national is None and weights.national:
        raise InputError(f"the national rates have a weight of {weights.national:g}, but none were given")
    if national is None:
        national = state
    state = np.where(np.isnan(state), national, state)
    own = np.where(np.isnan(own), state, own)
    return weights.area * own + weights.state * state + weights.national * national


def fit_weights(rates: Array, own: Array, state: Array, national: Array | None) -> Weights:
    """The weights whose blend comes nearest to `rates`, by least absolute error so that slips do not pull."""
    count = 2 if national is None else 3
    parts = np.stack([blend(own, state, national, Weights(*unit)).ravel() for unit in np.eye(3)[:count]], -1)
    known = ~np.isnan(parts).any(axis=-1) & ~np.isnan(rates.ravel())
    others, target = parts[known, 1:] - parts[known, :1], rates.ravel()[known] - parts[known, 0]
    pull = np.ones_like(target)
    for _ in range(50):
        fitted = np.linalg.lstsq(others * pull[:, None], target * pull)[0]
        pull = 1 / np.sqrt(np.abs(target - others @ fitted) + 1e-12)
    weights = np.clip([1 - fitted.sum(), *fitted], 0, None)
    return Weights(*(weights / weights.sum()).tolist())
