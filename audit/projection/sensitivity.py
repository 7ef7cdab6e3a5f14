"""What each assumption does to the final total, when it alone is changed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from audit.projection import changes
from audit.projection.inputs import Inputs

_MOST_PERIODS_ONE_BY_ONE = 10


@dataclass(frozen=True)
class Sensitivity:
    assumption: str
    change: str
    total: float
    """The last year's total after the change."""
    effect: float
    """How much higher that is than without the change."""


def sensitivity(inputs: Inputs) -> list[Sensitivity]:
    """Each change in turn, grouped by assumption."""
    unchanged = inputs.final_total()
    totals = ((assumption, change, changed.final_total()) for assumption, change, changed in _trials(inputs))
    return [Sensitivity(assumption, change, total, total - unchanged) for assumption, change, total in totals]


def _trials(inputs: Inputs) -> Iterator[tuple[str, str, Inputs]]:
    multipliers = np.array([rates.multiplier for rates in inputs.rates])
    trials = {"none": 0 * multipliers, "every multiplier 1": 0 * multipliers + 1}
    trials |= {"10% higher": 1.1 * multipliers, "10% lower": 0.9 * multipliers}
    if len(multipliers) <= _MOST_PERIODS_ONE_BY_ONE:
        for period, one_up in zip(inputs.periods, multipliers + 0.1 * np.eye(len(multipliers)), strict=True):
            trials[f"{period} multiplier 0.1 higher"] = one_up
    for change, values in trials.items():
        yield "Migration", change, changes.with_multipliers(inputs, values.tolist())
    yield "Fertility", "10% higher", changes.scale_fertility(inputs, 1.1)
    yield "Fertility", "10% lower", changes.scale_fertility(inputs, 0.9)
    yield "Fertility", "falling 0.5% a year", changes.scale_fertility(inputs, yearly_decline=0.005)
    yield "Death rates", "10% higher", changes.scale_mortality(inputs, 1.1)
    yield "Death rates", "10% lower", changes.scale_mortality(inputs, 0.9)
    yield "Death rates", "falling 1% a year", changes.scale_mortality(inputs, yearly_decline=0.01)
    if any(np.any(rates.adjustments) for rates in inputs.rates):
        yield "Adjustments", "none", changes.scale_adjustments(inputs, 0.0)
    method = inputs.method
    more_boys = replace(method, male_share=method.male_share + 0.005)
    yield "Male share of births", "0.005 higher", replace(inputs, method=more_boys)
    if method.mothers == "starting":
        other, change = replace(method, mothers="mean"), "mean of starting and surviving women"
    else:
        other, change = replace(method, mothers="starting"), "women at the start of the period"
    yield "Mothers", change, replace(inputs, method=other)
