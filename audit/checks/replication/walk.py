"""The record of one period as it is compared, step by step."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from audit.checks.replication.adjustments import Adjusted
from audit.checks.replication.departures import Departure
from audit.checks.replication.figures import STEPS, Figures
from audit.checks.replication.ledger import Laid, Ledger
from audit.checks.replication.tolerance import inherited, tolerance
from audit.demography.cohort import Array
from audit.explain.inference.patches import Mask
from audit.explain.inference.rounding import rounding_of
from audit.mapping.mapped import Axes


@dataclass(frozen=True)
class Compared:
    """The record of one step."""

    step: str
    cells: int
    skipped: int
    """Cells that could not be compared."""
    departing: int
    largest: float
    relative: float
    rounded: bool
    bridged: tuple[str, ...]
    """The steps before it that were not found, and were worked out."""
    exact: Mask
    """The cells that agree with the method to floating-point noise."""


@dataclass(frozen=True, eq=False)
class Mend:
    """What some cells of a figure should hold. Later steps may have used that, and not what they do hold."""

    name: str
    cells: Mask
    values: Array
    departure: Departure | None = None


@dataclass(eq=False)
class Walk:
    """One period, step by step."""

    index: int
    ledger: Ledger
    axes: Axes
    all_inputs: Mapping[str, Mapping[str, Array]]
    """Those of every period, by its label."""
    figures: Figures
    """The workbook's own, with 0 for a cell that holds no number, as Excel takes a blank."""
    strict: Figures
    """The same with NaN for such a cell."""
    mends: list[Mend]
    results: dict[str, Laid]
    earlier: "Walk | None"
    compared: list[Compared] = field(default_factory=list)
    roundings: dict[str, float | Array] = field(default_factory=dict)
    adjusted: Adjusted = field(init=False)
    unaccounted: Mask | None = None
    """Where the population is not natural growth plus migration, and the adjustments are not known."""
    blanks_agree: list[bool] = field(default_factory=list)
    """For each step that reads a cell with no number, whether its results took that as 0."""

    def hold(self, name: str, values: Array, strict: Array | None = None) -> None:
        self.figures = self.figures.holding(**{name: values})
        self.strict = self.strict.holding(**{name: values if strict is None else strict})

    def rounding(self, name: str) -> float | Array:
        if name == "start" and self.earlier is not None:
            return self.earlier.rounding("population")
        if name not in self.roundings:
            if name in self.results:
                self.roundings[name] = rounding_of(self.results[name].values)
            elif name in STEPS:
                self.roundings[name] = inherited(name, self.figures, self.rounding)
            else:
                self.roundings[name] = rounding_of(self.figures[name])
        return self.roundings[name]

    def departing(self, step: str, figures: Figures) -> tuple[Mask, Array, Array, bool]:
        """The departing cells, the method's results, the tolerance, and whether it allows for rounding."""
        observed, expected = self.results[step].values, figures.work_out(step)
        allowed, rounded = tolerance(step, figures, observed, expected, self.rounding)
        return np.abs(observed - expected) > allowed, expected, allowed, rounded
