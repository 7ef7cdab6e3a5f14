"""Growth rates, and the logistic curve through three counts."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from audit.demography.cohort import Array
from audit.demography.valid import counts, positive, within
from audit.errors import InputError


def increase(start: ArrayLike, end: ArrayLike) -> Array:
    """The change as a share of the start."""
    return counts(end, "a population") / positive(start, "the starting population") - 1


def growth_rate(start: ArrayLike, end: ArrayLike, periods: ArrayLike) -> Array:
    """The compound rate per period, be it a year or a step, that leads from `start` to `end`."""
    return np.asarray((1 + increase(start, end)) ** (1 / positive(periods, "the time between counts")) - 1)


@dataclass(frozen=True)
class Logistic:
    """P(t) = 1 / (A + B exp(-k (t - origin)))."""

    A: float
    B: float
    k: float
    origin: float

    @property
    def limit(self) -> float:
        """The size at which the population levels off."""
        return 1 / self.A

    def at(self, years: ArrayLike) -> Array:
        """The population in these years."""
        inverse = self.A + self.B * np.exp(-self.k * (within(years, "a year") - self.origin))
        if (inverse <= 0).any():
            raise InputError("this falling logistic curve does not reach that far back")
        return 1 / inverse


def logistic_through(years: ArrayLike, populations: ArrayLike) -> Logistic:
    """The curve through three equally spaced counts, which rise or fall towards a limit."""
    when, sizes = within(years, "a year"), positive(populations, "a count for a logistic curve")
    if when.shape != (3,) or sizes.shape != (3,):
        raise InputError("a logistic curve needs exactly three years and three counts")
    spacing, second_spacing = np.diff(when)
    if spacing <= 0 or not math.isclose(spacing, second_spacing):
        raise InputError("the three years of a logistic curve must rise in equal steps")
    no_curve = "the counts {:,.10g}, {:,.10g} and {:,.10g} fit no logistic curve".format(*sizes)
    first_fall, second_fall = -np.diff(1 / sizes)
    if np.sign(first_fall) * np.sign(second_fall) <= 0:
        raise InputError(f"{no_curve}: they must rise twice or fall twice")
    # The middle count is above the geometric mean of a rise, or below the harmonic mean of a fall.
    slowing = second_fall / first_fall
    if slowing >= 1 - 1e-12 or (first_fall > 0 and sizes[0] * sizes[2] >= sizes[1] ** 2 * (1 - 1e-12)):
        raise InputError(f"{no_curve}: the change does not slow enough to level off")
    B = float(first_fall / (1 - slowing))
    return Logistic(float(1 / sizes[0] - B), B, float(-math.log(slowing) / spacing), float(when[0]))
