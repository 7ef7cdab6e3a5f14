"""Migration known only as a total: its rate from tax returns, and its spread over ages."""

import numpy as np
from numpy.typing import ArrayLike

from audit.demography.cohort import Array
from audit.demography.valid import counts, positive, within
from audit.errors import InputError


def tax_return_rate(in_migrants: ArrayLike, non_migrants: ArrayLike, out_migrants: ArrayLike) -> Array:
    """Net migrants per person who filed in the area at the start: (in - out) / (non-migrants + out)."""
    arrived, left = (
        counts(in_migrants, "a count of in-migrants"),
        counts(out_migrants, "a count of out-migrants"),
    )
    at_start = counts(non_migrants, "a count of non-migrants") + left
    return (arrived - left) / positive(at_start, "the sum of non-migrants and out-migrants")


def spread(total: ArrayLike, pattern: ArrayLike) -> Array:
    """Share `total` out over the last axis of `pattern`, which may have losses at some ages."""
    weights = within(pattern, "a figure of the age pattern")
    sums = weights.sum(axis=-1, keepdims=True)
    if (np.abs(sums) <= 1e-12 * np.abs(weights).sum(axis=-1, keepdims=True)).any():
        raise InputError("an age pattern that sums to zero cannot be scaled to a total")
    return np.asarray(within(total, "the total to be spread")[..., None] * weights / sums)


def add_migrants(start: ArrayLike, survivors: ArrayLike, rate: float) -> Array:
    """Add `rate` times the starting total, in proportion to the survivors of each age."""
    staying = counts(survivors, "a count of survivors")
    migrants = within(rate, "a net migration rate", -1) * counts(start, "a population").sum(axis=-1)
    if (staying.sum(axis=-1) + migrants < 0).any():
        raise InputError(f"a net migration rate of {rate:g} takes away more people than survive")
    return staying + spread(migrants, staying)
