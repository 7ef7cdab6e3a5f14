"""The inputs of a mapped projection, checked and laid out for the engine."""

from functools import cache
from pathlib import Path

import numpy as np

from audit.demography.cohort import Array, Rates
from audit.mapping.mapped import Block, MappedProjection
from audit.projection.inputs import Inputs
from audit.tables.align import require_within
from audit.tables.table import AGE, AREA

_MIGRATION_RATES = (-2.0, 20.0)
"""Wide enough for the reverse method and for boom towns. Rates in percent fall outside."""


def inputs_of(mapped: MappedProjection, folder: Path) -> Inputs:
    """Figures that no population can have are refused, by the name of their file in `folder`."""
    mapping, method = mapped.mapping, mapped.mapping.method.as_method()
    most_births = 1.0 if method.fertility == "annual" else float(method.step_years)
    limits = {
        "population": (0.0, np.inf),
        "survival": (0.0, 1.0),
        "fertility": (0.0, most_births),
        "migration_rate": _MIGRATION_RATES,
        "adjustments": (-np.inf, np.inf),
    }

    @cache
    def array(block: Block) -> Array:
        what = block.role if block.role == "population" else block.role.removesuffix("_rate") + " rate"
        file = folder / block.table.source.partition(", sheet")[0]
        table = require_within(block.table, what, *limits[block.role], file)
        return np.nan_to_num(table.reindex({dim: mapped.axes[dim] for dim in table.dims}).values)

    rates = []
    for period in mapped.periods:
        survival, fertility = array(period.blocks["survival"]), array(period.blocks["fertility"])
        migration, adjustments = array(period.blocks["migration_rate"]), array(period.blocks["adjustments"])
        multiplier = mapping.multiplier(period.label)
        rates.append(
            Rates(survival, fertility, migration, 1.0 if multiplier is None else multiplier, adjustments)
        )
    years = (mapped.periods[0].start, *(period.end for period in mapped.periods))
    base = array(mapped.populations[years[0]])
    return Inputs(mapped.axes[AREA], mapped.axes[AGE], years, base, tuple(rates), method, mapped.regions)
