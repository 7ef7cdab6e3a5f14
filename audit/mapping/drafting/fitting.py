"""The method's settings, as far as the workbook's own figures show them."""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np

from audit.demography.cohort import Array, Method, births_by_mother, by_starting_age
from audit.demography.valid import ratio
from audit.mapping.mapped import MappedProjection, Period, Role
from audit.tables.table import AGE

_CLOSE = 1e-4


def fit_multipliers(projection: MappedProjection) -> dict[str, float]:
    """Migration over natural growth times its rate, in the typical cell. Empty where all are 1."""
    found = {}
    for period in projection.periods:
        growth, rate, moved = (
            _values(projection, period, role) for role in ("natural_growth", "migration_rate", "migration")
        )
        if moved is None and growth is not None and period.end in projection.populations:
            adjustments = _values(projection, period, "adjustments")
            moved = projection.populations[period.end].table.values - growth
            moved -= 0 if adjustments is None else np.nan_to_num(adjustments)
        if growth is not None and rate is not None and moved is not None:
            multiplier = _typical(ratio(moved, growth * rate, np.nan))
            if multiplier is not None:
                found[period.label] = multiplier
    return {} if set(found.values()) <= {1.0} else found


def fit_births(projection: MappedProjection) -> dict[str, Any]:
    """The keys under [method] that give the youngest group of the first period. Only those that fit."""
    if not projection.periods:
        return {}
    period = projection.periods[0]
    growth, survival, fertility = (
        _values(projection, period, role) for role in ("natural_growth", "survival", "fertility")
    )
    if growth is None or survival is None:
        return {}
    births = ratio(growth[..., 0], survival[..., 0], np.nan)
    share = _typical(ratio(births[..., 0], births.sum(axis=-1), np.nan))
    found: dict[str, Any] = {"male_share": share} if share and 0.4 < share < 0.6 else {}
    start, end = (projection.populations.get(year) for year in (period.start, period.end))
    if fertility is None or start is None or end is None:
        return found
    migrants = by_starting_age((end.table.values - growth)[..., 1, :])
    for mothers, rates in product(("mean", "starting", "mean_with_migrants"), ("period", "annual")):
        method = Method(0.5, mothers, rates, period.end - period.start)  # type: ignore[arg-type]
        moved = migrants if mothers == "mean_with_migrants" else 0.0
        by_mother = births_by_mother(
            start.table.values[..., 1, :], survival[..., 1, :], fertility, method, moved
        )
        gaps = np.abs(ratio(by_mother.sum(axis=-1), births.sum(axis=-1), np.nan) - 1)
        if np.mean(gaps < _CLOSE) >= 0.5:
            return found | {"mothers": mothers, "fertility": rates}
    return found


def _values(projection: MappedProjection, period: Period, role: Role) -> Array | None:
    """Over all the ages, with no births outside the childbearing ones."""
    if role not in period.blocks:
        return None
    table = period.blocks[role].table
    own = {dim: projection.axes[AGE] if dim == AGE else labels for dim, labels in table.axes.items()}
    values = table.reindex(own).values
    return np.nan_to_num(values) if role == "fertility" else values


def _typical(values: Array) -> float | None:
    """A value that really occurs, so not the mean of two."""
    known = np.sort(values[np.isfinite(values)])
    return float(f"{known[len(known) // 2]:.12g}") if known.size else None
