"""Projection to a control total: the cohorts give the age structure, and a trend gives the size."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from audit.demography.cohort import Array, Method, births_by_mother, survive
from audit.demography.crude_migration import spread
from audit.demography.valid import counts, same_ages, shares, within
from audit.errors import InputError

_MEAN_OF_MOTHERS = Method(male_share=0.0, mothers="mean", fertility="period")


@dataclass(frozen=True, eq=False)
class ControlledStep:
    """One step. The difference between its last two arrays is the net migration that the total implies."""

    births: Array
    """By the mother's age at the start."""
    natural_growth: Array
    population: Array


def control_totals(base_total: ArrayLike, growth: ArrayLike, steps: int) -> Array:
    """Totals at a constant rate per step, base first, on a new last axis. Give several rates for variants."""
    factor = 1 + within(growth, "a growth rate", -1)
    powers = np.arange(int(counts(steps, "the number of steps")) + 1)
    return np.asarray(counts(base_total, "a population")[..., None] * factor[..., None] ** powers)


def project_to_totals(
    base: ArrayLike,
    survival_ratio: ArrayLike,
    fertility: ArrayLike,
    infants_per_birth: ArrayLike,
    totals: ArrayLike,
) -> list[ControlledStep]:
    """Age each sex, add births, and scale it to its total for the step.

    `base` and `survival_ratio` are sex by age. Women are the last row, and may be the only one. `fertility`
    covers a whole step, and applies to the mean of each cohort's women at its start and end.
    `infants_per_birth` is each sex's share of births times its survival. `totals` is sex by step,
    without the base.
    """
    population, survival = counts(base, "a population"), shares(survival_ratio)
    rates, infants = counts(fertility, "a fertility rate"), shares(infants_per_birth, "a share of births")
    targets = counts(totals, "a control total")
    same_ages(base=population, survival_ratio=survival, fertility=rates)
    if not population.ndim == survival.ndim == targets.ndim == 2 or not (
        len(population) == len(survival) == len(targets) == infants.size
    ):
        raise InputError(
            "the base, the survival ratios, the infants and the totals each need a row for each sex"
        )
    steps = []
    for target in targets.T:
        births = births_by_mother(population[-1], survival[-1], rates, _MEAN_OF_MOTHERS)
        natural_growth = survive(population, survival, births.sum() * infants)
        population = spread(target, natural_growth)
        steps.append(ControlledStep(births, natural_growth, population))
    return steps
