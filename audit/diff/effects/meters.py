"""Two ways to find what a version's figures would be with other contents in some cells."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from audit.demography.cohort import Array
from audit.diff.version import Version
from audit.pipeline.effects import total_of
from audit.workbook.address import Cell
from audit.workbook.formula import Formula
from audit.workbook.model import Value
from audit.workbook.syntax import from_outline, outline

Content = Value | Formula | None
Target = Sequence[Cell]
"""The cells that sum to one figure."""


@dataclass(frozen=True)
class Undo:
    cells: dict[Cell, Content] = field(default_factory=dict)
    migration: dict[str, float] = field(default_factory=dict)
    """By period, the old multiplier over the new one."""


Meter = Callable[[Undo], Array]
"""Each target's figure, or NaN."""


def recalculating(version: Version, targets: Sequence[Target]) -> Meter:
    """By the workbook's own formulas."""
    watch = [cell for target in targets for cell in target]

    def measure(undo: Undo) -> Array:
        cells = dict(undo.cells)
        for period, factor in undo.migration.items():
            cells |= _rescaled(version, period, factor, cells)
        found = dict(zip(watch, version.calculator.what_if(cells, watch), strict=True))
        return np.array([summed(target, cells, found) for target in targets])

    def summed(target: Target, undone: Mapping[Cell, Content], found: Mapping[Cell, Value | None]) -> float:
        left = [cell for cell in target if undone.get(cell, 0) is not None]
        total = total_of(map(found.get, left), version.book, left) if left or not target else 0.0
        return np.nan if total is None else total

    return measure


def _rescaled(
    version: Version, period: str, factor: float, undone: Mapping[Cell, Content]
) -> dict[Cell, Content]:
    """The period's migration formulas, times `factor`."""
    assert version.projection
    block = next(each for each in version.projection.periods if each.label == period).blocks["migration"]
    scaled: dict[Formula, Formula] = {}
    cells: dict[Cell, Content] = {}
    for cell in block.cells():
        formula = version.book.sheets[cell.sheet].formulas.get(cell[1:])
        if formula and cell not in undone:
            if formula not in scaled:
                scaled[formula] = from_outline(f"({outline(formula)})*{factor!r}", formula.refs)
            cells[cell] = scaled[formula]
    return cells


def replicating(version: Version, total: float, watched: int) -> Meter:
    """By the demographic method, for a workbook with no formulas. It knows nothing of watched cells."""
    replication = version.replication
    blocks = {(0, "start"): replication.base}
    for walk in replication.walks:
        blocks |= {(walk.index, name): laid for name, laid in walk.ledger.inputs.items()}
    places: dict[Cell, list[tuple[tuple[int, str], tuple[int, ...]]]] = defaultdict(list)
    for key, laid in blocks.items():
        if laid.places is not None:
            for index in map(tuple, np.argwhere(laid.present).tolist()):
                sheet, row, column = laid.places[index].tolist()
                places[Cell(laid.sheets[sheet], row, column)].append((key, index))
    periods = [period.label for period in replication.projection.periods]
    people = replication.base.values.shape

    def measure(undo: Undo) -> Array:
        inputs: dict[tuple[int, str], Array] = {}
        for cell, content in undo.cells.items():
            for key, index in places.get(cell, ()):
                if key not in inputs:
                    inputs[key] = np.nan_to_num(blocks[key].values)
                inputs[key][index] = content if type(content) is float else 0.0
        # The multiplier in use need not be the mapping's, so it is the rates that are scaled.
        for period, factor in undo.migration.items():
            key = periods.index(period), "migration_rate"
            inputs[key] = inputs.get(key, blocks[key].values) * factor
        whole = {key: v if key[1] == "fertility" else np.broadcast_to(v, people) for key, v in inputs.items()}
        lost = replication.effect(inputs=whole)
        return np.array([np.nan if lost is None else total - lost, *[np.nan] * watched])

    return measure
