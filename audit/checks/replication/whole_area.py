"""A column for the whole area may be projected by the method, like one more area, rather than summed."""

import numpy as np

from audit.checks.replication.figures import RATES, SETTINGS, Figures
from audit.checks.replication.ledger import lay
from audit.checks.replication.walk import Walk
from audit.demography.cohort import Array
from audit.mapping.mapped import Block, MappedProjection
from audit.tables.table import AREA


def _column(block: Block | None, projection: MappedProjection) -> Array | None:
    """The workbook's total of `block` over areas."""
    for total in block.sums if block else ():
        if block and set(block.table.dims) - set(total.table.dims) == {AREA}:
            return lay(total, projection.axes, beyond=0.0).values
    return None


def whole_area_figures(projection: MappedProjection, walk: Walk) -> Figures:
    """The period's figures in that column. A rate is its own, or else the one that all areas have."""
    period, figures = walk.ledger.period, walk.figures
    blocks: dict[str, Block | None] = {"start": projection.populations.get(period.start)}
    blocks.update(period.blocks.items())
    held = {
        name: np.where((figures[name] == figures[name][:1]).all(axis=0), figures[name][:1], np.nan)
        for name in (*RATES, *SETTINGS)
    }
    for role, block in period.blocks.items():
        if block.whole is not None:
            own = lay(block.whole, projection.axes).values
            held[role] = np.where(np.isnan(own), held[role], own)
    for name in {"start", "adjustments", *walk.results} - {"population", "all_births"}:
        column = _column(blocks.get(name), projection)
        held[name] = figures[name].sum(axis=0, keepdims=True) if column is None else column
    return Figures(held, figures.method)
