"""The replication check: each step, the totals, and the adjustments."""

from collections.abc import Iterator

import numpy as np

from audit.checks.replication.adjustment_findings import check_adjustments
from audit.checks.replication.end_to_end import Replication
from audit.checks.replication.figures import NAMES, STEPS
from audit.checks.replication.places import when
from audit.checks.replication.step_findings import departure_finding
from audit.checks.replication.sum_findings import check_sums
from audit.checks.replication.tolerance import RELATIVE
from audit.checks.replication.walk import Walk
from audit.mapping.mapped import MappedProjection
from audit.results.exhibits import Entry, Grid, Section
from audit.results.findings import NotChecked, Outcome
from audit.words import count, listing, number


def _step_table(replication: Replication) -> Section:
    rows: list[list[Entry]] = [
        [
            walk.ledger.period.label,
            NAMES[record.step].capitalize(),
            record.cells,
            record.departing,
            f"{record.largest:.3g}",
            f"{record.relative:.1e}",
            "rounding" if record.rounded else f"{RELATIVE:g}",
            listing([NAMES[step] for step in record.bridged]),
        ]
        for walk in replication.walks
        for record in walk.compared
    ]
    columns = (
        "Period",
        "Step",
        "Cells compared",
        "Departing",
        "Largest difference",
        "Largest relative",
        "Tolerance",
        "Worked out on the way",
    )
    lead = "Each step was done again by the method, from the workbook's own figures before it."
    return Section("Replication, step by step", [lead], [Grid("Steps", columns, rows)], "detail")


def _why_skipped(walk: Walk, step: str) -> str:
    lacking = [name for name in walk.ledger.lacks if name in walk.figures.behind(step)]
    if lacking == ["multiplier"]:
        why = "The mapping gives no multiplier for the period. Add one under [multipliers]."
        if step != "migration":
            return why
        undamped, seen = walk.figures.holding(multiplier=np.ones(1)).work_out(step), walk.results[step].values
        telling = np.isfinite(seen + undamped) & (undamped != 0)
        fitted = (
            f" The values suggest {np.median(seen[telling] / undamped[telling]):.4g} (fitted)."
            if telling.any()
            else ""
        )
        return why + fitted
    if lacking:
        return f"No {' or '.join(NAMES[name] for name in lacking)} was found. Mend that in the mapping."
    if step == "population" and walk.unaccounted is not None:
        left = np.nansum(walk.figures["adjustments"][walk.unaccounted])
        return (
            f"They differ from natural growth plus migration by {number(left, signed=True)} in all. "
            "That may be the adjustments, which were not found. Mend their block in the mapping."
        )
    return "They, or figures that they come from, hold no number or were not found."


def _skipped(replication: Replication) -> Iterator[NotChecked]:
    found: dict[tuple[str, str], list[tuple[str, int]]] = {}
    for walk in replication.walks:
        label = walk.ledger.period.label
        for record in (record for record in walk.compared if record.skipped):
            found.setdefault((record.step, _why_skipped(walk, record.step)), []).append(
                (label, record.skipped)
            )
        for step in walk.ledger.unread:
            why = "Most of the block holds no numbers, or it lacks one of the projection's dimensions."
            found.setdefault((step, why), []).append((label, 0))
    for (step, why), periods in found.items():
        cells = sum(size for _, size in periods)
        what = f"Replication of {NAMES[step]}, {when([label for label, _ in periods])}"
        yield NotChecked(what + f" ({count(cells, 'cell')})" * bool(cells), why)


def _end_to_end(replication: Replication) -> Outcome:
    outcome, years = Outcome(), sorted(replication.populations)
    whole = [year for year in years if np.isfinite(replication.populations[year].values).all()]
    if len(whole) > 1:
        outcome.checked.append(
            f"The projection from {whole[0]} to {whole[-1]}, worked out again from its inputs alone."
        )
    if stopped := [walk for walk in replication.walks if walk.ledger.period.end not in whole]:
        first = stopped[0]
        if not years:
            why = "The base population was not found."
        elif first.ledger.lacks:
            lacking = " or ".join(NAMES[name] for name in first.ledger.lacks)
            why = f"No {lacking} was found for {first.ledger.period.label}."
        elif first.unaccounted is not None:
            why = f"The adjustments of {first.ledger.period.label} were not found."
        else:
            why = "Some of the inputs hold no number."
        what = f"The projection from its inputs alone, from {first.ledger.period.end} on"
        outcome.not_checked.append(NotChecked(what, f"{why} Supply that, or mend the mapping."))
    return outcome


def check_replication(projection: MappedProjection, replication: Replication) -> Outcome:
    """`replication` is what `replicate(projection)` gave."""
    outcome = Outcome([departure_finding(replication, each) for each in replication.departures])
    records = [record for walk in replication.walks for record in walk.compared if record.cells]
    if records:
        steps = [NAMES[step] for step in STEPS if any(record.step == step for record in records)]
        rounded = sum(record.rounded for record in records)
        within = f"within {RELATIVE:g} of their size"
        if rounded:
            within = (
                "allowing for rounding"
                if rounded == len(records)
                else f"{within}, and for rounding in {count(rounded, 'step')}"
            )
        outcome.checked.append(
            f"{count(sum(record.cells for record in records), 'result')} in {count(len(records), 'step')} "
            f"({listing(steps, most=len(STEPS))}) against the method, {within}."
        )
        outcome.sections.append(_step_table(replication))
    elif projection.periods:
        multipliers = listing([f"{value:g}" for value in projection.mapping.multipliers.values()]) or "1"
        why = (
            "Only inputs were found, so there are no results to compare with the method. The replicated "
            f"figures take the method and the migration multipliers ({multipliers}) from the mapping "
            f"{projection.mapping.name}."
        )
        outcome.not_checked.append(NotChecked("The workbook's own arithmetic, step by step", why))
    outcome.not_checked += _skipped(replication)
    for part in (_end_to_end, check_sums, check_adjustments):
        outcome.add(part(replication))
    return outcome
