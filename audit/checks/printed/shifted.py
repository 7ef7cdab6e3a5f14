"""Rates taken from the wrong row."""

import numpy as np

from audit.checks.printed.pairing import FLOAT_NOISE, place, shown
from audit.demography.cohort import Array
from audit.explain.phrases import phrase
from audit.results.findings import Outcome, Rule
from audit.tables.table import AGE, Table
from audit.words import count

_LEAST_ROWS = 3
"""Fewer rows than this could match their neighbours' rates by chance."""

SHIFTED = Rule(
    name="printed-rates-shifted",
    category="published",
    severity="error",
    title="Rates are one row off",
    reason="A column of rates that starts one row early or late gives every age its neighbour's rate.",
    advice="Line the rates up with their ages, and recompute all that follows.",
    bad="Men aged 85-89 are multiplied by the rate for 80-84.",
    good="Men aged 85-89 are multiplied by the rate for 85-89.",
)


def check_shifted(base: Table, rates: Table, results: Table, what: str) -> Outcome:
    """Whether `results` is `base` times the rate of the same age, or of the row before or after it.

    `rates` may lack dimensions of the others, and may have more ages. `what` names them: `survival rates`.
    """
    others = {dim: labels for dim, labels in results.axes.items() if dim != AGE}
    axes = others | {AGE: results.axes[AGE]}
    results, base = results.reindex(axes), base.reindex(axes)
    outcome, columns = Outcome(), 0
    for index in np.ndindex(results.values.shape[:-1]):
        labels = {dim: own[at] for (dim, own), at in zip(others.items(), index, strict=True)}
        own_rates = rates.select(**{dim: label for dim, label in labels.items() if dim in rates.dims})
        start, end = base.values[index], results.values[index]
        allowed = results.rounding + rates.rounding * np.abs(start) + FLOAT_NOISE
        by_step = {step: _moved(own_rates, step, axes[AGE]) for step in (0, 1, -1)}
        misses = {
            s: np.abs(end - start * r) - base.rounding * np.abs(r) - allowed for s, r in by_step.items()
        }
        columns += bool(np.isfinite(misses[0]).any())
        wrong = misses[0] > 0
        for step, side in ((1, "before"), (-1, "after")):
            mended = wrong & (misses[step] <= 0)
            if mended.sum() < _LEAST_ROWS or (wrong & (misses[step] > 0)).any():
                continue
            at = int(np.where(mended, misses[0], 0).argmax())
            where = phrase({dim: [label] for dim, label in labels.items()})
            used, right = (shown(by_step[s][at], rates.rounding) for s in (step, 0))
            printed, due = (shown(x, results.rounding) for x in (end[at], start[at] * by_step[0][at]))
            message = (
                f"The {what}{' of ' + where if where else ''} are one row off: {mended.sum()} age groups "
                f"take the rate of the row {side}. For {place(results, (*index, at))}, "
                f"{shown(start[at], base.rounding)} x {used} gives the printed {printed}; "
                f"its own rate, {right}, gives {due}."
            )
            size = float((end - start * by_step[0])[mended].sum())
            details = {"key": f"{results.source} {what} {where}", "where": where or None, "size": size}
            outcome.findings.append(SHIFTED.finding(message, source=results.source, **details))
            break
    if columns:
        outcome.checked.append(f"{results.source}: {count(columns, 'column')} tested for {what} one row off.")
    return outcome


def _moved(rates: Table, step: int, ages: tuple[str, ...]) -> Array:
    """For each of `ages`, the rate `step` rows before its own."""
    padded = np.pad(rates.values, 1, constant_values=np.nan)
    return Table(rates.axes, padded[1 - step : len(padded) - 1 - step]).reindex({AGE: ages}).values
