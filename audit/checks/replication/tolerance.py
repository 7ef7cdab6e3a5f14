"""How far a workbook's result may lie from the method's before it counts as a departure."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from audit.checks.replication.figures import RATES, SETTINGS, Figures
from audit.demography.cohort import Array
from audit.explain.inference.rounding import rounding_of

RELATIVE = 1e-9
_FLOOR = 1e-12
_FINE_RATE = 5e-4
"""Rates with three decimals or more may be rounded. Coarser ones are taken as exact unless the results tell."""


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


def tolerance(
    step: str, figures: Figures, observed: Array, expected: Array, rounding: Mapping[str, float | Array]
) -> tuple[Array, bool]:
    """The tolerance of each cell, and whether it allows for rounding.

    A result at full precision must agree to floating-point noise. A rounded one comes from a method that
    rounds or from a rounded copy, so the figures behind it may be rounded too. `rounding` overrides what
    the figures themselves suggest.
    """
    noise = float_noise(observed, expected)
    gap = np.abs(observed - expected)
    if not (gap > noise).any():
        return noise, False
    own = rounding.get(step, rounding_of(observed))
    if not np.any(own):
        return np.fmax(noise, _carried(step, figures, {})), False

    behind = figures.behind(step)
    slack = {
        name: rounding[name] if name in rounding else rounding_of(figures[name])
        for name in behind & figures.held.keys() - set(SETTINGS)
    }
    # A method that rounds also rounds the steps that were not found.
    hidden = len(behind - figures.held.keys())
    exact_rates = {name: h for name, h in slack.items() if name not in RATES or np.max(h) <= _FINE_RATE}
    tight, loose = (
        noise + own * (1 + min(hidden, 2)) + _carried(step, figures, each) for each in (exact_rates, slack)
    )
    cured = np.count_nonzero((gap > tight) & (gap <= loose))
    return (loose if cured >= max(3, np.count_nonzero(gap > tight) / 2) else tight), True
