"""Changes of assumption. Each takes inputs and gives new ones."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from audit.demography.cohort import Array, project_step
from audit.projection.inputs import Inputs


def with_multipliers(inputs: Inputs, multipliers: Sequence[float]) -> Inputs:
    pairs = zip(inputs.rates, multipliers, strict=True)
    return replace(inputs, rates=tuple(replace(rates, multiplier=value) for rates, value in pairs))


def scale_migration_rates(inputs: Inputs, factor: float | Array) -> Inputs:
    return replace(
        inputs, rates=tuple(replace(r, migration_rate=r.migration_rate * factor) for r in inputs.rates)
    )


def scale_fertility(inputs: Inputs, factor: float = 1.0, yearly_decline: float = 0.0) -> Inputs:
    pairs = zip(inputs.rates, _trend(inputs, factor, yearly_decline), strict=True)
    return replace(inputs, rates=tuple(replace(r, fertility=r.fertility * scale) for r, scale in pairs))


def scale_mortality(inputs: Inputs, factor: float = 1.0, yearly_decline: float = 0.0) -> Inputs:
    """Death rates times k turn a survival ratio s into s to the power k, which stays within 0 and 1."""
    pairs = zip(inputs.rates, _trend(inputs, factor, yearly_decline), strict=True)
    return replace(inputs, rates=tuple(replace(r, survival_ratio=r.survival_ratio**k) for r, k in pairs))


def scale_adjustments(inputs: Inputs, factor: float) -> Inputs:
    # Adding zero turns the -0.0 of a negative adjustment times zero into 0.0.
    rates = (replace(rates, adjustments=rates.adjustments * factor + 0.0) for rates in inputs.rates)
    return replace(inputs, rates=tuple(rates))


def add_adjustments(
    inputs: Inputs, periods: Sequence[int], cells: Array, *, people: float = 0.0, share: float = 0.0
) -> Inputs:
    """In each of `periods`, add to the `cells` (ones and zeros) a `share` of their natural growth, and spread
    `people` over them in proportion to it."""
    population, changed = inputs.base_population, []
    for period, rates in enumerate(inputs.rates):
        if period in periods:
            growth = project_step(population, rates, inputs.method).natural_growth * cells
            weights = growth.clip(0) if (growth > 0).any() else cells
            added = share * growth + people * weights / weights.sum()
            rates = replace(rates, adjustments=rates.adjustments + added)
        changed.append(rates)
        population = project_step(population, rates, inputs.method).population
    return replace(inputs, rates=tuple(changed))


def _trend(inputs: Inputs, factor: float, yearly_decline: float) -> list[float]:
    """The factor of each period: the decline compounds from the base year to the period's middle."""
    middles = np.array([(start + end) / 2 for start, end in pairwise(inputs.years)])
    factors: list[float] = (factor * (1 - yearly_decline) ** (middles - inputs.years[0])).tolist()
    return factors
