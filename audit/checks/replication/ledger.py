"""A mapped projection's blocks, laid on the same axes so that arrays can meet."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from audit.checks.replication.figures import RATES, STEPS
from audit.demography.cohort import Array
from audit.explain.inference.patches import Mask
from audit.mapping.mapped import Axes, Block, MappedProjection, Period
from audit.tables.table import AGE, SEX


@dataclass(frozen=True, eq=False)
class Laid:
    """A block with all the projection's dimensions, of length 1 where it has none, and all its ages."""

    values: Array
    present: Mask
    """Where it has a cell, or outside a workbook a figure."""
    places: NDArray[np.int32] | None
    sheets: tuple[str, ...]
    as_text: Mask | None = None

    @property
    def blank(self) -> Mask:
        """The cells that hold no number."""
        return self.present & np.isnan(self.values)


def lay(block: Block, axes: Axes, beyond: float = np.nan) -> Laid:
    """`beyond` stands at the ages that the block does not cover."""
    own = block.table.axes
    shape = [len(own[dim]) if dim in own else 1 for dim in axes]

    def laid(array: NDArray[Any], filler: float) -> NDArray[Any]:
        array = array.reshape(*shape, *array.shape[len(own) :])
        if own.get(AGE, axes[AGE]) == axes[AGE]:
            return array
        wide = np.full((*shape[:-1], len(axes[AGE]), *array.shape[len(shape) :]), filler, array.dtype)
        at, axis = [axes[AGE].index(age) for age in own[AGE]], len(shape) - 1
        np.moveaxis(wide, axis, 0)[at] = np.moveaxis(array, axis, 0)
        return wide

    values = np.where(np.isinf(block.table.values), np.nan, block.table.values)
    places = None if block.places is None else laid(block.places, 0)
    present = laid(np.isfinite(values), False) if places is None else places[..., 1] > 0
    as_text = None if block.as_text is None else laid(block.as_text, False)
    return Laid(laid(values, beyond), present, places, block.sheets, as_text)


def base_population(projection: MappedProjection) -> Laid:
    """All NaN if it was not found."""
    shape = step_shape("population", projection.axes)
    block = projection.populations.get(projection.periods[0].start) if projection.periods else None
    if block is None or block.table.dims != tuple(projection.axes):
        return Laid(np.full(shape, np.nan), np.zeros(shape, bool), None, ())
    return lay(block, projection.axes)


@dataclass(frozen=True, eq=False)
class Ledger:
    """What the workbook holds for one period."""

    period: Period
    multiplier: float
    """NaN if the mapping gives none for this period."""
    male_share: Array
    inputs: Mapping[str, Laid]
    """The rates and adjustments that were found."""
    results: Mapping[str, Laid]
    """By step, those that were found and hold numbers."""
    unread: tuple[str, ...]
    """The steps whose blocks were found but cannot be compared."""
    unadjusted: Mask
    """Where the workbook should have adjustments, and none were found."""

    @property
    def lacks(self) -> list[str]:
        """The inputs without which the period cannot be projected."""
        return [name for name in RATES if name not in self.inputs] + ["multiplier"] * math.isnan(
            self.multiplier
        )

    def arrays(self, axes: Axes) -> dict[str, Array]:
        """The inputs. A rate that is not there is NaN, and an adjustment that is not there is 0."""
        people = tuple(len(labels) for labels in axes.values())
        shapes = dict.fromkeys((*RATES, "adjustments"), people) | {
            "fertility": step_shape("women_mean", axes)
        }
        arrays = {
            name: np.broadcast_to(self.inputs[name].values if name in self.inputs else np.nan, shape)
            for name, shape in shapes.items()
        }
        return arrays | {
            "adjustments": np.nan_to_num(arrays["adjustments"]),
            "multiplier": np.full([1] * len(people), self.multiplier),
            "male_share": self.male_share[..., np.newaxis, np.newaxis],
        }


def step_shape(step: str, axes: Axes) -> tuple[int, ...]:
    lacking = {"births": {AGE}, "all_births": {SEX, AGE}}.get(step, set())
    if step.startswith("women") or step == "births_by_mother":
        lacking = {SEX}
    return tuple(1 if dim in lacking else len(labels) for dim, labels in axes.items())


def _result_blocks(projection: MappedProjection, period: Period) -> dict[str, Block]:
    blocks: dict[str, Block] = {role: block for role, block in period.blocks.items() if role != "population"}
    if period.end in projection.populations:
        blocks["population"] = projection.populations[period.end]
    places = tuple(dim for dim in projection.axes if dim not in (SEX, AGE))
    for total in blocks["births_by_mother"].sums if "births_by_mother" in blocks else ():
        if total.table.dims == places:
            blocks["all_births"] = total
    return {step: blocks[step] for step in STEPS if step in blocks}


def ledgers(projection: MappedProjection) -> list[Ledger]:
    axes, found = projection.axes, []
    due = projection.mapping.declares("adjustments")
    for period in projection.periods:
        inputs: dict[str, Laid] = {
            role: lay(block, axes, 0.0 if role == "fertility" else np.nan)
            for role, block in period.blocks.items()
            if role in (*RATES, "adjustments")
        }
        laid = {step: lay(block, axes) for step, block in _result_blocks(projection, period).items()}
        results = {
            step: each
            for step, each in laid.items()
            if each.values.shape == step_shape(step, axes) and 2 * each.blank.sum() < each.present.sum()
        }
        unread = tuple(step for step in laid if step not in results)
        unadjusted = np.full(step_shape("population", axes), bool(results) and due)
        if "adjustments" in inputs:
            unadjusted &= ~inputs["adjustments"].present & np.isnan(inputs["adjustments"].values)
        multiplier = projection.mapping.multiplier(period.label)
        multiplier = math.nan if multiplier is None else multiplier
        found.append(Ledger(period, multiplier, projection.male_share, inputs, results, unread, unadjusted))
    return found
