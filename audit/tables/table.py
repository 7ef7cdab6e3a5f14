"""An array of numbers with named, labelled dimensions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

AREA, SEX, AGE, YEAR, PERIOD = "area", "sex", "age_group", "year", "period"
MALE, FEMALE = "male", "female"
SEXES = (MALE, FEMALE)
REGION, VALUE = "region", "value"
TOTAL = "total"
"""In any dimension, the label of a printed total: `Both sexes`, `All ages`, `State total`."""


@dataclass(frozen=True, eq=False)
class Table:
    """Labels are strings (`"Cass"`, `"female"`, `"85+"`, `"2025"`, `"2020-2025"`). NaN means no figure."""

    axes: Mapping[str, tuple[str, ...]]
    """The labels of each dimension, in the order of the axes of `values`."""
    values: NDArray[np.float64]
    source: str = ""
    """Where it was read, as a finding would cite it: `report.pdf, page 12`."""
    rounding: float = 0.0
    """The most that rounding may have moved each figure: 0.5 for whole people, 0 for exact figures."""
    headings: Mapping[str, str] = field(default_factory=dict, repr=False)
    """What the file calls each dimension, and its figures: `{"area": "county_name", "value": "Persons"}`."""
    spellings: Mapping[str, Mapping[str, str]] = field(default_factory=dict, repr=False)
    """For each dimension, how the file spells its labels: `{"area": {"Cass": "Cass County"}}`."""
    codes: Mapping[str, str] = field(default_factory=dict, repr=False)
    """The FIPS code of each area, where the file gives both names and codes."""

    def __post_init__(self) -> None:
        shape = tuple(len(labels) for labels in self.axes.values())
        if self.values.shape != shape:
            raise ValueError(f"labels of shape {shape} do not fit values of shape {self.values.shape}")

    @property
    def dims(self) -> tuple[str, ...]:
        return tuple(self.axes)

    def select(self, **labels: str) -> Table:
        """The part at one label of each named dimension, without those dimensions."""
        if unknown := labels.keys() - self.axes.keys():
            raise KeyError(f"no dimension {sorted(unknown)}")
        index = tuple(
            own.index(labels[dim]) if dim in labels else slice(None) for dim, own in self.axes.items()
        )
        axes = {dim: own for dim, own in self.axes.items() if dim not in labels}
        return replace(self, axes=axes, values=np.asarray(self.values[index]))

    def sum(self, *dims: str) -> Table:
        """The sum over `dims`. A missing figure makes its sum missing, and rounding adds up."""
        values = np.asarray(self.values.sum(axis=tuple(self.dims.index(dim) for dim in dims)))
        axes = {dim: labels for dim, labels in self.axes.items() if dim not in dims}
        terms = self.values.size // max(values.size, 1)
        return replace(self, axes=axes, values=values, rounding=self.rounding * terms)

    def reindex(self, axes: Mapping[str, Sequence[str]]) -> Table:
        """The same figures under the given labels, NaN where there are none. Named dimensions come first."""
        wanted = {dim: tuple(labels) for dim, labels in axes.items()}
        wanted |= {dim: labels for dim, labels in self.axes.items() if dim not in wanted}
        values = self.values.transpose([self.dims.index(dim) for dim in wanted])
        for axis, (dim, labels) in enumerate(wanted.items()):
            if labels != self.axes[dim]:
                at = {label: index for index, label in enumerate(self.axes[dim])}
                padding = np.full((*values.shape[:axis], 1, *values.shape[axis + 1 :]), np.nan)
                values = np.concatenate([values, padding], axis).take([at.get(x, -1) for x in labels], axis)
        return replace(self, axes=wanted, values=values)

    def without_totals(self) -> Table:
        """The detail alone. A total stays where it is the only label of its dimension."""
        return self.reindex(
            {dim: [x for x in labels if x != TOTAL] or labels for dim, labels in self.axes.items()}
        )

    def relabel(self, dim: str, labels: Mapping[str, str]) -> Table:
        """The same figures with some labels of `dim` replaced."""
        return replace(self, axes={**self.axes, dim: tuple(labels.get(x, x) for x in self.axes[dim])})

    def rename(self, dim: str, name: str) -> Table:
        """The same figures with the dimension `dim` called `name`."""
        return replace(self, axes={name if own == dim else own: labels for own, labels in self.axes.items()})

    def to_frame(self) -> pd.DataFrame:
        """One row for each figure: its labels, then `value`."""
        import pandas as pd

        if not self.axes:
            return pd.DataFrame({"value": self.values.ravel()})
        index = pd.MultiIndex.from_product(list(self.axes.values()), names=self.dims)
        return pd.DataFrame({"value": self.values.ravel()}, index=index).reset_index()
