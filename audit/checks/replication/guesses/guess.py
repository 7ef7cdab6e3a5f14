"""A rule to try, and the step to try it on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from audit.checks.replication.figures import Figures
from audit.demography.cohort import Array, Method
from audit.explain.inference.patches import Mask
from audit.mapping.mapped import Axes

Work = Callable[[Figures, float], Array]


@dataclass(frozen=True, eq=False)
class Guess:
    says: str
    """A clause for the analyst, with `{value}` for the fitted value and `{area}` for the kind of area."""
    work: Work
    """The step's results from the figures before it. A straight line in the fitted value."""
    fitted: bool = False
    cost: float = 0.0
    kind: Literal["fault", "setting", "rounding"] = "fault"
    """A setting is a choice that the mapping can state."""
    instead_of: Array | None = None
    """What the method has in place of the fitted value, cell by cell."""
    method: Method | None = None
    """The variant of the method that it is, if it is one."""
    as_fraction: Callable[[Array], Array] | None = None
    """For a rule that the migration rates are in another unit: how to make fractions of them."""
    counting: str = ""
    """For a rule about the open age group's own survivors: what to call them, to count them alone."""


@dataclass(frozen=True, eq=False)
class Scene:
    """One step of one period, where some cells depart."""

    step: str
    figures: Figures
    observed: Array
    expected: Array
    tolerance: Array
    departing: Mask
    axes: Axes
    other_periods: Mapping[str, Mapping[str, Array]]
    """Their inputs, by label."""


def changed(step: str, name: str | None, change: Callable[[Array, float], Array]) -> Work:
    """The step with one of its sources changed or, with no name, its result."""
    if name is None:
        return lambda f, value: change(f.work_out(step), value)
    return lambda f, value: f.holding(**{name: change(f[name], value)}).work_out(step)


def filled(values: Array, value: float) -> Array:
    return np.full_like(values, value)
