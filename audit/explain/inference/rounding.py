"""How far figures were rounded, judged from the figures themselves."""

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_MOST_DECIMALS = 9
_MOST_DIGITS = 10
_TYPED = 0.1
"""A few figures may have been typed in after the rest were rounded."""
_SAMPLE = 400


def _whole(scaled: Array) -> NDArray[np.bool_]:
    return np.asarray(np.abs(scaled - np.rint(scaled)) <= 1e-14 * np.abs(scaled))


def rounding_of(values: Array) -> float | Array:
    """The most that rounding, to decimals or to significant digits, may have moved each figure. 0 if none."""
    sample = np.abs(values[np.isfinite(values) & (values != 0)])
    if not sample.size:
        return 0.0
    sample = sample[:: sample.size // _SAMPLE + 1]
    decimals = np.arange(_MOST_DECIMALS + 1)
    longer = (~_whole(np.multiply.outer(10.0**decimals, sample))).sum(axis=1)
    fixed = decimals[longer <= max(_TYPED * sample.size, sample.size > 5)]
    half_unit = 0.5 * 10.0 ** -float(fixed[0]) if fixed.size else 0.0

    # Whole counts under 1,000 all have three digits or fewer, so fewer than four is no sign of rounding.
    digits = np.arange(4, _MOST_DIGITS + 1)
    leading = sample / 10.0 ** np.floor(np.log10(sample))
    short = digits[_whole(np.multiply.outer(10.0 ** (digits - 1), leading)).all(axis=1)]
    if not short.size:
        return half_unit
    size = np.maximum(np.nan_to_num(np.abs(values)), 1e-300)
    by_digits: Array = 0.5 * 10.0 ** (np.floor(np.log10(size)) - short[0] + 1)
    return np.maximum(by_digits, half_unit) if half_unit else by_digits


def shortest_between(low: float, high: float) -> tuple[float, float]:
    """The number with the fewest digits from `low` to `high`, and the unit of its last digit."""
    if low <= 0 <= high:
        return 0.0, 1.0
    middle = (low + high) / 2
    first = -math.floor(math.log10(abs(middle)))
    for decimals in range(first, first + 15):
        if low <= round(middle, decimals) <= high:
            return round(middle, decimals), 10.0**-decimals
    return middle, 0.0
