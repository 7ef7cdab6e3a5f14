"""A publication beside its recomputation, with the slips that its printed figures bear out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from audit.checks.printed.pairing import Pairing, pair
from audit.checks.printed.readings import TEXT_DEPARTS, check_reading, disagreements
from audit.checks.printed.two_values import undisputed
from audit.demography.cohort import Array
from audit.results.findings import Outcome
from audit.studies.printed import Printed
from audit.studies.study import MEASURE, Comparison, Inputs, Results, Study, Switches
from audit.tables.table import AGE, TOTAL, Table


@dataclass(frozen=True)
class Run:
    """The method with one set of switches, and how each printed table fits it."""

    switches: Switches
    results: Results
    pairings: Sequence[Pairing]

    @property
    def last_total(self) -> float:
        return list(self.results.totals.values())[-1]


class Evidence(Generic[Inputs]):
    """What a study's checks work from."""

    def __init__(self, study: Study[Inputs], inputs: Inputs, printed: Printed) -> None:
        self.study, self.inputs, self.printed = study, inputs, printed
        self.comparisons = study.comparisons(inputs, printed)
        self.figures, self._roundings = zip(*map(printed.figures, self.comparisons), strict=True)
        shown: dict[tuple[object, ...], list[Table]] = defaultdict(list)
        keys: list[tuple[object, ...]] = [(each.table, *each.at.items()) for each in self.comparisons]
        for key, table in zip(keys, self.figures, strict=True):
            shown[key].append(table)
        self.twins = [
            (tables, self.comparisons[keys.index(key)]) for key, tables in shown.items() if len(tables) > 1
        ]
        """Printed tables that show the same results, with a comparison that says which."""
        self._undisputed = [
            undisputed(table, shown[key]) for key, table in zip(keys, self.figures, strict=True)
        ]

        self.replicated = self.run(frozenset(slip.name for slip in study.slips))
        for slip in study.slips:
            without = self.run(self.replicated.switches - {slip.name})
            if disagreements(without.pairings) < disagreements(self.replicated.pairings):
                self.replicated = without
        switches = self.replicated.switches
        self.without = {
            slip.name: self.run(switches - {slip.name}) for slip in study.slips if slip.name in switches
        }
        """For each slip that the tables have, the run with it alone corrected."""
        self.corrected = self.run(frozenset())
        self.other_readings: dict[str, Run] = {}

    def run(self, switches: Switches, inputs: Inputs | None = None) -> Run:
        results = self.study.compute(inputs or self.inputs, switches)
        pairings = []
        for comparison, printed, rounding in zip(
            self.comparisons, self._undisputed, self._roundings, strict=True
        ):
            computed = counterpart(comparison, results, switches)
            pairings.append(pair(printed, computed, _tolerance(comparison, printed), rounding))
        return Run(switches, results, pairings)

    def reading(self, text: str, *, inputs: Inputs | None = None, switch: str = "") -> Run:
        """The replication with other inputs or one more switch. The report lists its total."""
        self.other_readings[text] = self.run(self.replicated.switches | {switch} - {""}, inputs)
        return self.other_readings[text]

    def as_written(self, key: str, text: str, *, inputs: Inputs | None = None, switch: str = "") -> Outcome:
        """Whether the tables fit worse when the method is followed as the sentence `text` has it."""
        rival = self.reading(text, inputs=inputs, switch=switch)
        return check_reading(TEXT_DEPARTS, key, text, self.replicated.pairings, rival.pairings)

    def attributed(self, outcome: Outcome, name: str) -> Outcome:
        """Give findings the severity of the slip `name`, and its effect on the last total."""
        if name not in self.without:
            return outcome
        severity = next(slip.severity for slip in self.study.slips if slip.name == name)
        effect = round(self.replicated.last_total - self.without[name].last_total, 6) or None
        return replace(
            outcome, findings=[replace(x, severity=severity, effect=effect) for x in outcome.findings]
        )


def counterpart(comparison: Comparison, results: Results, switches: Switches) -> Table:
    """The computed side of a comparison."""
    origin = comparison.table
    computed = results.tables[origin] if isinstance(origin, str) else origin(switches)
    return computed.select(**{dim: label for dim, label in comparison.at.items() if dim in computed.dims})


def _tolerance(comparison: Comparison, printed: Table) -> Array:
    given = comparison.tolerance
    by_measure = [
        given if isinstance(given, int | float) else given.get(x, 0.0) for x in printed.axes[MEASURE]
    ]
    tolerance = np.broadcast_to(np.array(by_measure, np.float64), printed.values.shape).copy()
    if TOTAL in printed.axes.get(AGE, ()):
        totals = np.moveaxis(tolerance, printed.dims.index(AGE), 0)[printed.axes[AGE].index(TOTAL)]
        np.maximum(totals, comparison.total_tolerance, out=totals)
    return tolerance
