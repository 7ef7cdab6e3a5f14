"""The steps of the cohort-component method.

Age is the last axis of every array, youngest first, in groups as wide as one step of time, and the last
group is open. Sex, where a function needs it, is the axis before it: male, then female.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Method:
    """The choices on which offices differ."""

    male_share: float
    """Boys as a share of all births."""
    mothers: Literal["starting", "mean", "mean_with_migrants"] = "mean"
    """Who bears children: the women at the start, the mean of them and their survivors, or the mean of
    them and their cohort at the end, after migration and adjustments."""
    fertility: Literal["period", "annual"] = "period"
    """Whether a fertility rate covers a whole step or one year."""
    step_years: int = 5


@dataclass(frozen=True)
class Rates:
    """The inputs of one period. Each broadcasts against the population, `fertility` against its women."""

    survival_ratio: Array
    """By the age at the start. Newborns survive at the ratio of the first group."""
    fertility: Array
    """Zero outside the childbearing ages."""
    migration_rate: Array
    """By the age at the end, as a share of natural growth."""
    multiplier: float | Array = 1.0
    adjustments: float | Array = 0.0


@dataclass(frozen=True)
class Step:
    """The results of one period."""

    births: Array
    """By sex."""
    natural_growth: Array
    migration: Array
    adjustments: Array
    population: Array


def survive(population: Array, survival_ratio: Array, entrants: float | Array = 0.0) -> Array:
    """Move survivors up one age group. The open age group keeps its own, and `entrants` fill the first."""
    survivors = population * survival_ratio
    aged = np.empty_like(survivors, dtype=np.float64)
    aged[..., 0] = entrants
    aged[..., 1:] = survivors[..., :-1]
    aged[..., -1] += survivors[..., -1]
    return aged


def by_starting_age(ending: Array) -> Array:
    """Figures by the age at the end of a step, moved to the age that each cohort had at its start."""
    return np.concatenate([ending[..., 1:], ending[..., -1:]], axis=-1)


def births_by_mother(
    women: Array, survival_ratio: Array, fertility: Array, method: Method, migrants: float | Array = 0.0
) -> Array:
    """Births in one step, by the mother's age at its start. `migrants` join each cohort by its end."""
    mothers = women if method.mothers == "starting" else (women * (1 + survival_ratio) + migrants) / 2
    return mothers * fertility * (method.step_years if method.fertility == "annual" else 1)


def split_by_sex(births: Array, male_share: float | Array) -> Array:
    """Add a last axis: boys, girls."""
    return np.stack([births * male_share, births * (1 - male_share)], axis=-1)


def project_step(population: Array, rates: Rates, method: Method) -> Step:
    """One period: births, ageing, migration, adjustments."""
    survival = rates.survival_ratio
    migrants: float | Array = 0.0
    if method.mothers == "mean_with_migrants":
        moved = survive(population, survival) * (rates.migration_rate * rates.multiplier) + rates.adjustments
        migrants = by_starting_age(moved[..., 1, :])
    women = population[..., 1, :]
    by_mother = births_by_mother(women, survival[..., 1, :], rates.fertility, method, migrants)
    births = split_by_sex(by_mother.sum(axis=-1), method.male_share)
    natural_growth = survive(population, survival, births * survival[..., 0])
    migration = natural_growth * (rates.migration_rate * rates.multiplier)
    adjustments = np.broadcast_to(rates.adjustments, natural_growth.shape)
    return Step(births, natural_growth, migration, adjustments, natural_growth + migration + adjustments)


def project_steps(base: Array, periods: Iterable[Rates], method: Method) -> Iterator[Step]:
    """Each period in turn, from the end of the one before."""
    population = base
    for rates in periods:
        step = project_step(population, rates, method)
        population = step.population
        yield step
