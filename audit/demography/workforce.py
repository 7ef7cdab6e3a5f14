"""The supply of a profession, such as physicians, by age group.

Groups are as wide as one step. Rates are by the age at its start, and cover the whole step.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from audit.demography.cohort import Array, survive
from audit.demography.crude_migration import spread
from audit.demography.valid import counts, positive, same_ages, shares, within
from audit.errors import InputError


@dataclass(frozen=True, eq=False, kw_only=True)
class WorkforceRates:
    """The assumptions of one step. A scenario is a run of these."""

    survival_ratio: ArrayLike
    """Give 0 for the last group if all of it leaves."""
    entrants: ArrayLike
    """New domestic graduates, by their age at the end of the step."""
    migration_rate: ArrayLike = 0.0
    retirement_rate: ArrayLike = 0.0
    """The share who retire, of those left after deaths and migration."""
    international_share: float = 0.0
    """Graduates from abroad as a share of the whole workforce."""
    international_ages: ArrayLike | None = None
    """Their age pattern, if it is not that of the domestic graduates."""
    migration_base: Literal["cohort", "all"] = "cohort"
    """Whether a migration rate is a share of its own cohort's survivors, or of the survivors of all ages."""


@dataclass(frozen=True, eq=False)
class WorkforceStep:
    """By the age at the end of the step."""

    survivors: Array
    migration: Array
    retired: Array
    entrants: Array
    domestic: Array
    international: Array

    @property
    def total(self) -> Array:
        return self.domestic + self.international


def entrants_by_route(places: ArrayLike, retention: ArrayLike, age_shares: ArrayLike) -> Array:
    """Route by age: each route's training places, times the share who stay, spread over ages."""
    trained, staying = counts(places, "a count of places"), shares(retention, "a retention rate")
    if trained.shape != staying.shape:
        raise InputError("each route needs its places and its retention rate")
    return spread(trained * staying, counts(age_shares, "an age share of entrants"))


def workforce_step(domestic: ArrayLike, rates: WorkforceRates) -> WorkforceStep:
    """Deaths, migration, retirement and entrants; then graduates from abroad in proportion."""
    start, survival = counts(domestic, "a count of the workforce"), shares(rates.survival_ratio)
    entrants = counts(rates.entrants, "a count of entrants")
    moving = within(rates.migration_rate, "a net migration rate", -1)
    retiring = shares(rates.retirement_rate, "a retirement rate")
    pattern = None if rates.international_ages is None else counts(rates.international_ages, "an age share")
    given = {"migration_rate": moving, "retirement_rate": retiring, "international_ages": pattern}
    by_age = {name: array for name, array in given.items() if array is not None and array.ndim}
    same_ages(workforce=start, survival_ratio=survival, entrants=entrants, **by_age)
    share = float(shares(rates.international_share, "the international share"))
    if share == 1:
        raise InputError(
            "the international share must be below 1, since it follows from the domestic graduates"
        )

    alive = start * survival
    base = alive if rates.migration_base == "cohort" else alive.sum(axis=-1, keepdims=True)
    migration = np.maximum(moving * base, -alive)
    flows = np.array([alive, migration, (alive + migration) * retiring])
    survivors, migrants, retired = survive(flows, np.ones(1))
    ending = survivors + migrants - retired + entrants
    abroad = ending * share / (1 - share)
    if pattern is not None:
        abroad = spread(abroad.sum(axis=-1), pattern)
    return WorkforceStep(survivors, migrants, retired, entrants, ending, abroad)


def project_workforce(domestic: ArrayLike, periods: Iterable[WorkforceRates]) -> list[WorkforceStep]:
    """Each step in turn. Only domestic graduates carry over."""
    steps: list[WorkforceStep] = []
    for rates in periods:
        steps.append(workforce_step(steps[-1].domestic if steps else domestic, rates))
    return steps


def per_10000(workforce: ArrayLike, population: ArrayLike) -> Array:
    """Members of the profession for every 10,000 people."""
    return 10_000 * counts(workforce, "a count of the workforce") / positive(population, "a population")
