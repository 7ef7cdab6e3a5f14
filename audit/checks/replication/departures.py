"""Cells that do not follow the method, and what they do instead."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from audit.checks.replication.figures import Figures
from audit.checks.replication.guesses.guess import Guess
from audit.demography.cohort import Array
from audit.explain.inference.patches import Mask


@dataclass(frozen=True, eq=False)
class Part:
    """A departure in one period."""

    period: int
    """Counted from 0."""
    cells: Mask
    observed: Array
    expected: Array
    value: float | Array = 0.0
    """The rule's fitted value: one for all the cells, or each cell's."""


@dataclass(eq=False)
class Departure:
    """One cause, in one step of one or more periods."""

    step: str
    parts: list[Part]
    guess: Guess | None = None
    """The rule that the cells follow, if one was found."""
    whole: bool = False
    """Whether the rule is a setting that the whole step follows."""
    blank: bool = False
    """Whether the cells hold no number."""
    inferred: bool = False
    """Whether the step's results are known only through adjustments that are a share of them."""
    carried: bool = True
    """False where later steps use the method's figures in spite of it, as in a copy edited after pasting."""
    effect: float | None = None
    """The people that it adds to the last year's total."""

    def results(self, part: Part, figures: Figures, by_method: Array) -> Array:
        """What its cells would hold after `figures`: with no rule, the same ratio to the method."""
        if self.guess is not None:
            return follow(self.guess, part.value, figures)
        scaled = np.abs(part.expected) > 0
        ratio = np.divide(part.observed, part.expected, out=np.zeros_like(by_method), where=scaled)
        return np.where(scaled, by_method * ratio, part.observed)


def follow(guess: Guess, value: float | Array, figures: Figures) -> Array:
    with np.errstate(all="ignore"):
        if not isinstance(value, np.ndarray):
            return guess.work(figures, value)
        base = guess.work(figures, 0.0)
        return base + value * (guess.work(figures, 1.0) - base)
