"""Two ways to find what a version's figures would be with other contents in some cells."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from audit.checks.replication.end_to_end import replicate
from audit.checks.replication.ledger import base_population
from audit.demography.cohort import Array
from audit.diff.version import Version
from audit.mapping.mapped import MappedProjection
from audit.pipeline.effects import total_of
from audit.workbook.address import Cell
from audit.workbook.formula import Formula
from audit.workbook.model import Value

Content = Value | Formula | None
Target = Sequence[Cell]
"""The cells that sum to one figure."""


@dataclass(frozen=True)
class Undo:
    cells: dict[Cell, Content] = field(default_factory=dict)
    multipliers: dict[str, float] = field(default_factory=dict)
    """By period, the multiplier to go back to."""


Meter = Callable[[Undo], Array]
"""Each target's figure, or NaN."""


def recalculating(version: Version, targets: Sequence[Target]) -> Meter:
    """By the workbook's own formulas."""
    watch = [cell for target in targets for cell in target]

    def measure(undo: Undo) -> Array:
        cells = dict(undo.cells)
        for period, multiplier in undo.multipliers.items():
            cells |= _rescaled(version, period, multiplier, cells)
        found = dict(zip(watch, version.calculator.what_if(cells, watch), strict=True))
        return np.array([summed(target, cells, found) for target in targets])

    def summed(target: Target, undone: Mapping[Cell, Content], found: Mapping[Cell, Value | None]) -> float:
        left = [cell for cell in target if undone.get(cell, 0) is not None]
        total = total_of(map(found.get, left), version.book, left) if left or not target else 0.0
        return np.nan if total is None else total

    return measure


def _rescaled(
    version: Version, period: str, multiplier: float, undone: Mapping[Cell, Content]
) -> dict[Cell, Content]:
    """The period's migration formulas, scaled back to the old multiplier."""
    assert version.projection and version.figures
    now = version.figures.multipliers[period]
    block = next(each for each in version.projection.periods if each.label == period).blocks["migration"]
    scaled: dict[Formula, Formula] = {}
    cells: dict[Cell, Content] = {}
    for cell in block.cells():
        formula = version.book.sheets[cell.sheet].formulas.get(cell[1:])
        if formula and now and cell not in undone:
            if formula not in scaled:
                parts = list(formula.parts)
                parts[0] = f"({parts[0]}"
                parts[-1] += f")*{multiplier!r}/{now!r}"
                scaled[formula] = Formula(tuple(parts), formula.refs)
            cells[cell] = scaled[formula]
    return cells


def replicating(projection: MappedProjection, total: float, watched: int) -> Meter:
    """By the demographic method, for a workbook with no formulas. It knows nothing of watched cells."""
    replication = replicate(projection)
    blocks = {(0, "start"): base_population(projection)}
    blocks |= {
        (walk.index, name): laid for walk in replication.walks for name, laid in walk.ledger.inputs.items()
    }
    places: dict[Cell, list[tuple[tuple[int, str], tuple[int, ...]]]] = {}
    for key, laid in blocks.items():
        for index in np.ndindex(laid.values.shape) if laid.places is not None else ():
            assert laid.places is not None
            sheet, row, column = laid.places[index].tolist()
            places.setdefault(Cell(laid.sheets[sheet], row, column), []).append((key, index))
    periods = [period.label for period in projection.periods]
    people = tuple(len(labels) for labels in projection.axes.values())

    def measure(undo: Undo) -> Array:
        changes: dict[tuple[int, str], Array] = {}
        for cell, content in undo.cells.items():
            for key, index in places.get(cell, ()):
                if key not in changes:
                    changes[key] = np.nan_to_num(blocks[key].values)
                changes[key][index] = content if type(content) is float else 0.0
        for key, values in changes.items():
            changes[key] = values if key[1] == "fertility" else np.broadcast_to(values, people)
        for period, multiplier in undo.multipliers.items():
            changes[periods.index(period), "multiplier"] = np.full([1] * len(people), multiplier)
        lost = replication.effect(changes=changes)
        return np.array([np.nan if lost is None else total - lost, *[np.nan] * watched])

    return measure
