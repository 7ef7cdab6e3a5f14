"""How far a workbook's result may lie from the method's before it counts as a departure."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from audit.checks.replication.figures import RATES, SETTINGS, STEPS, Figures
from audit.demography.cohort import Array

Rounding = Callable[[str], float | Array]
"""The most that rounding may have moved each of the figures of this name."""

RELATIVE = 1e-9
_FLOOR = 1e-12
_FINE_RATE = 5e-4
"""Rates with three decimals or more may be rounded."""


def float_noise(observed: Array, expected: Array) -> Array:
    noise: Array = RELATIVE * np.fmax(np.abs(observed), np.abs(expected)) + _FLOOR
    return noise


def _carried(step: str, figures: Figures, slack: Mapping[str, float | Array]) -> Array:
    """The most that `step` can move when each figure behind it moves by its slack."""
    sizes = replace(figures, held={name: np.abs(values) for name, values in figures.held.items()})
    larger = sizes.holding(**{name: sizes[name] + play for name, play in slack.items()})
    size = sizes.work_out(step)
    carried: Array = larger.work_out(step) - size + RELATIVE * size
    return carried


def _slacks(step: str, figures: Figures, rounding: Rounding) -> dict[str, float | Array]:
    return {name: rounding(name) for name in figures.behind(step) & figures.held.keys() - set(SETTINGS)}


def inherited(step: str, figures: Figures, rounding: Rounding) -> float | Array:
    """How far rounding may have moved the result of a step that was not found, if it was itself rounded."""
    slack = _slacks(step, figures, rounding)
    own = max((float(np.max(h)) for name, h in slack.items() if name in STEPS or name == "start"), default=0)
    hidden = len(figures.behind(step) & {"natural_growth", "migration"} - figures.held.keys())
    return np.nan_to_num(_carried(step, figures, slack)) + own * (1 + hidden) if own else 0.0


def tolerance(
    step: str, figures: Figures, observed: Array, expected: Array, rounding: Rounding
) -> tuple[Array, bool]:
    """The tolerance of each cell, and whether it allows for rounding.

    A result at full precision must agree to floating-point noise. A rounded one comes from a method that
    rounds or from a rounded copy, so the figures behind it may be rounded too.
    """
    noise = float_noise(observed, expected)
    gap = np.abs(observed - expected)
    if not (gap > noise).any():
        return noise, False
    own = rounding(step)
    if not np.any(own):
        return np.fmax(noise, _carried(step, figures, {})), False

    slack = _slacks(step, figures, rounding)
    # Coarse rates, and a base population in whole people, are exact unless the results show otherwise.
    finest = dict.fromkeys(RATES, _FINE_RATE) | (
        {"start": float(np.max(own))} if figures.earlier is None else {}
    )
    fine = {name: h for name, h in slack.items() if np.max(h) <= finest.get(name, np.inf)}
    # A method that rounds also rounds the steps that were not found.
    hidden = sorted(figures.behind(step) - figures.held.keys())
    base = noise + own + sum(_carried(step, figures, {name: float(np.min(own))}) for name in hidden)
    tight, loose = (base + _carried(step, figures, each) for each in (fine, slack))
    cured = np.count_nonzero((gap > tight) & (gap <= loose))
    return (loose if cured >= max(3, np.count_nonzero(gap > tight) / 2) else tight), True
