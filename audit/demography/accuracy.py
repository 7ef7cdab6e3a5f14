"""Measures of how far a projection is from what was later counted or estimated."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from audit.demography.cohort import Array
from audit.demography.valid import counts, ratio, within
from audit.errors import InputError

Interpolation = Literal["linear", "geometric"]


@dataclass(frozen=True)
class Scores:
    """All but the count are percentages. They are NaN where there is nothing to score."""

    count: int
    """The figures with a percentage error: those whose actual value is above zero."""
    mape: float
    """The mean absolute percentage error."""
    median_ape: float
    malpe: float
    """The mean algebraic percentage error: above zero when the projection tends to be too high."""
    dissimilarity: float
    """The share of the projected people who would have to move to match the actual distribution."""


def percentage_errors(projected: ArrayLike, actual: ArrayLike) -> Array:
    """Above zero where the projection is too high. NaN where the actual figure is zero."""
    truth = counts(actual, "an actual population")
    forecast = within(projected, "a projected population")
    if truth.shape != forecast.shape[forecast.ndim - truth.ndim :]:
        raise InputError(f"{forecast.size} projected figures cannot be paired with {truth.size} actual ones")
    return 100 * ratio(forecast - truth, truth, np.nan)


def dissimilarity(projected: ArrayLike, actual: ArrayLike) -> float:
    """Half the summed differences between two sets of shares, in percent. NaN for a single figure."""
    first, second = (ratio(values, np.sum(values), np.nan) for values in (projected, actual))
    return 50 * float(np.abs(first - second).sum()) if first.size > 1 else np.nan


def score(projected: ArrayLike, actual: ArrayLike) -> Scores:
    """Each figure counts alike, whatever its size."""
    errors = percentage_errors(projected, actual)
    errors = errors[~np.isnan(errors)]
    if not errors.size:
        return Scores(0, np.nan, np.nan, np.nan, np.nan)
    return Scores(
        count=errors.size,
        mape=float(np.abs(errors).mean()),
        median_ape=float(np.median(np.abs(errors))),
        malpe=float(errors.mean()),
        dissimilarity=dissimilarity(projected, actual),
    )


def interpolate(dates: Sequence[date], values: Array, when: date, method: Interpolation = "linear") -> Array:
    """The figures at `when`, from those at the dates on either side. Time is the last axis, earliest first.

    `geometric` holds the rate of growth constant, and is linear for a figure that starts or ends at zero.
    """
    if not dates[0] <= when <= dates[-1]:
        raise InputError(f"{when} is outside the span from {dates[0]} to {dates[-1]}")
    if when in dates:
        return values[..., dates.index(when)]
    after = next(index for index, day in enumerate(dates) if day > when)
    start, end = values[..., after - 1], values[..., after]
    part = (_in_years(when) - _in_years(dates[after - 1])) / (
        _in_years(dates[after]) - _in_years(dates[after - 1])
    )
    linear = start + (end - start) * part
    if method == "linear":
        return linear
    return np.where((start > 0) & (end > 0), start * np.abs(ratio(end, start)) ** part, linear)


def _in_years(day: date) -> float:
    """Months count as twelfths, as demographers count them: April 2020 to July 2023 is 3.25 years."""
    return day.year + (day.month - 1 + (day.day - 1) / 31) / 12
