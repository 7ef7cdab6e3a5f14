"""The whole projection from its inputs alone, and the same with any of the workbook's departures."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from audit.checks.replication.departures import Departure
from audit.checks.replication.figures import RATES, SETTINGS, STEPS, Figures
from audit.checks.replication.ledger import Laid, base_population
from audit.checks.replication.stepwise import walk_through
from audit.checks.replication.walk import Walk
from audit.demography.cohort import Array, Method, Rates, Step
from audit.explain.inference.patches import Mask
from audit.mapping.mapped import MappedProjection
from audit.tables.table import Table
from audit.workbook.address import Cell

Changes = Mapping[tuple[int, str], Array]
"""By (period, name), figures to use in place of an input. The name `start` is the period's population."""
_ADJUSTING = "adjusting"
"""The name of a change that is 0 where a period's adjustments are left out, and 1 elsewhere."""


@dataclass(frozen=True, eq=False)
class Replication:
    projection: MappedProjection
    method: Method
    base: Laid
    walks: Sequence[Walk]
    """The step-by-step record of each period."""
    departures: Sequence[Departure]
    """Where the workbook leaves the method, or where a folder's adjustments imply that its workbook did."""

    @cached_property
    def populations(self) -> dict[int, Table]:
        """By year, from the inputs alone: the base year, and each later one that can be computed."""
        return self._tables(self._plain, 0)

    @cached_property
    def steps(self) -> dict[str, Step]:
        """The components of each period that can be computed, by its label."""
        return {
            walk.ledger.period.label: Step(
                f["births"][..., 0], f["natural_growth"], f["migration"], f["adjustments"], f["population"]
            )
            for walk, f in zip(self.walks, self._plain, strict=False)
            if walk.ledger.period.end in self.populations
        }

    @cached_property
    def rates(self) -> dict[str, Rates]:
        """The inputs of each period in `steps`, as `audit.demography.cohort.project_step` takes them."""
        return {
            label: Rates(
                f["survival"],
                f["fertility"][..., 0, :],
                f["migration_rate"],
                f["multiplier"].item(),
                f["adjustments"],
            )
            for label, f in zip(self.steps, self._plain, strict=False)
        }

    def project(
        self,
        departures: Iterable[Departure] = (),
        start: tuple[int, Array] | None = None,
        inputs: Changes | None = None,
    ) -> dict[int, Table]:
        """`populations` with some `departures`, other `inputs`, or another `start` (year, population)."""
        changes, first = dict(inputs or {}), 0
        if start is not None:
            first = [walk.ledger.period.start for walk in self.walks].index(start[0])
            changes[first, "start"] = start[1]
        return self._tables(list(self._run(list(departures), changes, first)), first)

    def effect(
        self,
        without: Departure | None = None,
        inputs: Changes | None = None,
        unadjusted: Mapping[int, Mask] | None = None,
    ) -> float | None:
        """What the last year's total would lose by one change: a departure mended, other `inputs`, or no
        adjustments in some cells of some periods.

        All other departures stay, as they would in the workbook. None if the last year cannot be computed.
        """
        changes = dict(inputs or {})
        for period, cells in (unadjusted or {}).items():
            changes[period, _ADJUSTING] = np.where(cells, 0.0, 1.0)
        touched = [period for period, _ in changes] + [
            part.period for part in (without.parts if without else ())
        ]
        if not touched or (without is not None and not without.carried):
            return 0.0
        first = min(touched)
        if any(walk.ledger.lacks for walk in self.walks[first:]):
            return None
        changes.setdefault((first, "start"), self._as_built[first]["start"])
        kept = [each for each in self.departures if each is not without]
        *_, last = self._run(kept, changes, first, as_built=True)
        gap = self._as_built[-1]["population"] - last["population"]
        return float(np.nansum(gap)) if np.isfinite(gap).mean() > 0.5 else None

    def follows_method(self, cell: Cell) -> bool:
        """Whether the cell holds a result that was compared, and found to be just the method's."""
        return any(
            (laid.places[record.exact] == (laid.sheets.index(cell.sheet), cell.row, cell.column))
            .all(axis=1)
            .any()
            for walk in self.walks
            for record in walk.compared
            if (laid := walk.ledger.results.get(record.step))
            and laid.places is not None
            and cell.sheet in laid.sheets
        )

    @cached_property
    def _plain(self) -> list[Figures]:
        return list(self._run([], {}))

    @cached_property
    def _as_built(self) -> list[Figures]:
        return list(self._run(self.departures, {}, as_built=True))

    def _tables(self, run: Sequence[Figures], first: int) -> dict[int, Table]:
        years: dict[int, Array] = {}
        for walk, figures in zip(self.walks[first:], run, strict=True):
            years.setdefault(walk.ledger.period.start, figures["start"])
            if walk.unaccounted is not None or walk.ledger.lacks:
                break
            years[walk.ledger.period.end] = figures["population"]
        axes, source = self.projection.axes, self.projection.source
        return {
            year: Table(axes, values, source) for year, values in years.items() if np.isfinite(values).any()
        }

    def _run(
        self, departures: Sequence[Departure], changes: Changes, first: int = 0, as_built: bool = False
    ) -> Iterator[Figures]:
        """Each period in turn. `as_built` falls back on the workbook's results where an input is missing."""
        # A cell with no number is 0 only if the workbook's own results show that it was taken so.
        verdicts = [agrees for walk in self.walks for agrees in walk.blanks_agree]
        blank_is_zero = bool(verdicts) and all(verdicts)
        start = np.where(self.base.blank & blank_is_zero, 0.0, self.base.values)
        earlier = self._as_built[first - 1] if as_built and first else None
        for walk in self.walks[first:]:
            own = walk.figures if blank_is_zero else walk.strict
            held = {name: own[name] for name in (*RATES, *SETTINGS, "adjustments")} | {"start": start}
            held |= {name: values for (period, name), values in changes.items() if period == walk.index}
            figures = _period(walk, Figures(held, self.method, earlier), departures, as_built)
            if self.method.mothers == "mean_with_migrants":
                # The mothers depend on the population at the end, which but for newborns is now known.
                ending = held | {
                    name: figures.held[name]
                    for name in ("natural_growth", "population")
                    if name in figures.held
                }
                figures = _period(walk, Figures(ending, self.method, earlier), departures, as_built)
            yield figures
            start, earlier = figures["population"], figures


def _period(walk: Walk, figures: Figures, departures: Sequence[Departure], as_built: bool) -> Figures:
    parts = [
        (each, part)
        for each in departures
        if each.carried
        for part in each.parts
        if part.period == walk.index
    ]
    # A rule found across a missing block must be applied across it, so only found steps are held.
    held = {each.step for each, _ in parts} | {*walk.results, "population"}
    for step in (step for step in STEPS if step in held):
        if step == "population":
            # Outside a workbook there are no formulas, so the adjustments stay as they were given.
            moved = walk.adjusted.moved(figures) if walk.results else 0.0
            adjustments = (figures["adjustments"] + moved) * figures.held.get(_ADJUSTING, 1.0)
            figures = figures.holding(adjustments=adjustments)
        values = by_method = figures.work_out(step)
        for departure, part in parts:
            if departure.step == step:
                values = np.where(part.cells, departure.results(part, figures, by_method), values)
        if as_built and step in walk.results:
            values = np.where(np.isnan(values), walk.results[step].values, values)
        figures = figures.holding(**{step: values})
    return figures


def replicate(projection: MappedProjection) -> Replication:
    """Do the projection again, step by step and end to end."""
    base = base_population(projection)
    walks, departures = walk_through(projection, base)
    replication = Replication(projection, projection.mapping.method.as_method(), base, walks, departures)
    for departure in departures:
        departure.effect = replication.effect(departure)
    return replication
