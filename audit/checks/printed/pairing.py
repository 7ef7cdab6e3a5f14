"""Printed figures lined up with computed ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from audit.explain.phrases import phrase
from audit.tables.table import AGE, SEX, TOTAL, Table

Mask = NDArray[np.bool_]
Index = tuple[int, ...]

FLOAT_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class Pairing:
    """Both tables, and both arrays, have the printed table's labels."""

    printed: Table
    computed: Table
    rounding: NDArray[np.float64]
    """Half a unit of each figure's last printed digit."""
    tolerance: NDArray[np.float64]

    @property
    def gap(self) -> NDArray[np.float64]:
        return np.asarray(self.printed.values - self.computed.values)

    @property
    def compared(self) -> Mask:
        return np.isfinite(self.gap)

    @property
    def beyond(self) -> Mask:
        """The figures that disagree."""
        return np.abs(self.gap) > self.tolerance + FLOAT_NOISE

    def worst(self, among: Mask) -> Index:
        """The figure that is off by the most tolerances."""
        excess = np.where(among, np.abs(self.gap) / (self.tolerance + FLOAT_NOISE), -1)
        return tuple(map(int, np.unravel_index(excess.argmax(), excess.shape)))

    def quote(self, index: Index) -> str:
        """`men 5-9 in 2015: printed 120, computed 123.4`."""
        printed = shown(self.printed.values[index], self.rounding[index])
        computed = shown(self.computed.values[index], self.rounding[index] / 10)
        return f"{place(self.printed, index)}: printed {printed}, computed {computed}"


def pair(
    printed: Table, computed: Table, tolerance: ArrayLike = 0.0, rounding: Table | None = None
) -> Pairing:
    """Line up two tables of the same dimensions.

    A figure agrees if it is within its rounding or within `tolerance`, which allows for rounded inputs.
    `rounding` gives each figure's own, where the table is not printed to one precision.
    """
    shape = printed.values.shape
    halves = np.full(shape, printed.rounding) if rounding is None else rounding.reindex(printed.axes).values
    return Pairing(printed, computed.reindex(printed.axes), halves, np.maximum(halves, tolerance))


def cells(mask: Mask) -> list[Index]:
    return [tuple(index) for index in np.argwhere(mask).tolist()]


def place(table: Table, index: Sequence[int]) -> str:
    """The labels of one figure, in words."""
    labels = {dim: own[at] for (dim, own), at in zip(table.axes.items(), index, strict=True)}
    people = phrase({dim: [labels[dim]] for dim in (SEX, AGE) if labels.get(dim, TOTAL) != TOTAL})
    others = [f"{dim} {x}" if len(x) == 1 else x for dim, x in labels.items() if dim not in (SEX, AGE)]
    parts = [people, "all ages" if labels.get(AGE) == TOTAL else "", *others]
    return ", ".join(part.replace("_", " ") for part in parts if part) or "the figure"


def decimals_of(rounding: float) -> int:
    return max(round(-math.log10(2 * rounding)), 0) if rounding else 6


def shown(value: float, rounding: float) -> str:
    """A figure to the digits that `rounding` implies."""
    return f"{value + 0.0:,.{decimals_of(rounding)}f}"
