"""Refuse figures that no population can have, before they turn into plausible-looking results."""

import numpy as np
from numpy.typing import ArrayLike

from audit.demography.cohort import Array
from audit.errors import InputError


def within(values: ArrayLike, what: str, low: float = -np.inf, high: float = np.inf) -> Array:
    """`values` as an array, if each is a number from `low` to `high`. `what` is singular: `a count`."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{what} is not a number, or its rows differ in length") from None
    bad = ~np.isfinite(array) | (array < low) | (array > high)
    if not bad.any():
        return array
    index = tuple(int(i) for i in np.argwhere(bad)[0])
    value = float(array[index])
    place = f" (at index {', '.join(map(str, index))})" if index else ""
    if not np.isfinite(value):
        raise InputError(f"{what} is missing or infinite{place}")
    limit = f"above {high:g}" if value > high else "negative" if low == 0 else f"below {low:g}"
    raise InputError(f"{what} cannot be {limit}, but is {value:.10g}{place}")


def counts(values: ArrayLike, what: str = "a count") -> Array:
    """Numbers that are not negative."""
    return within(values, what, 0)


def shares(values: ArrayLike, what: str = "a survival ratio") -> Array:
    """Numbers from 0 to 1."""
    return within(values, what, 0, 1)


def positive(values: ArrayLike, what: str) -> Array:
    """Numbers above zero, as a denominator must be."""
    array = counts(values, what)
    if (array == 0).any():
        raise InputError(f"{what} cannot be zero")
    return array


def whole_years(years: int, what: str) -> int:
    """A length of time, such as a step."""
    if years < 1 or years % 1:
        raise InputError(f"{what} must be a whole number of years, 1 or more, but is {years}")
    return int(years)


def same_ages(**arrays: Array) -> None:
    """Each array has the same number of age groups, on its last axis."""
    lengths = {name: array.shape[-1] if array.ndim else 0 for name, array in arrays.items()}
    if len(set(lengths.values())) > 1 or 0 in lengths.values():
        found = ", ".join(f"{name.replace('_', ' ')} has {n}" for name, n in lengths.items())
        raise InputError(f"each input needs one figure for each age group, but {found}")


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: float = 0.0) -> Array:
    """The quotient, and `otherwise` where the denominator is zero."""
    top, bottom = np.broadcast_arrays(np.asarray(numerator, np.float64), np.asarray(denominator, np.float64))
    quotient: Array = np.divide(top, bottom, out=np.full(top.shape, otherwise), where=bottom != 0)
    return quotient
