"""Each step from the workbook's own figures before it, so that a fault shows once, where it starts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from audit.checks.replication.adjustments import Adjusted, implied_departures, sort_adjustments
from audit.checks.replication.causes import causes
from audit.checks.replication.departures import Departure, Part
from audit.checks.replication.figures import RATES, STEPS, Figures
from audit.checks.replication.guesses import Axes, Guess, Scene
from audit.checks.replication.ledger import Laid, Ledger
from audit.checks.replication.tolerance import inherited, tolerance
from audit.demography.cohort import Array, Method
from audit.explain.inference.patches import Mask, patches
from audit.explain.inference.rounding import rounding_of

_MOST_MENDS = 12
_AS_BLANK = Guess("the result is 0", lambda f, _: np.zeros(1))


@dataclass(frozen=True)
class Compared:
    """The record of one step."""

    step: str
    cells: int
    skipped: int
    """Cells that could not be compared."""
    departing: int
    largest: float
    relative: float
    rounded: bool
    bridged: tuple[str, ...]
    """The steps before it that were not found, and were worked out."""


@dataclass(frozen=True, eq=False)
class Mend:
    """What some cells of a figure should hold. Later steps may have used that, and not what they do hold."""

    name: str
    cells: Mask
    values: Array
    departure: Departure | None = None


@dataclass(eq=False)
class Walk:
    """One period, step by step."""

    index: int
    ledger: Ledger
    axes: Axes
    all_inputs: Mapping[str, Mapping[str, Array]]
    """Those of every period, by its label."""
    figures: Figures
    """The workbook's own, with 0 for a cell that holds no number, as Excel takes a blank."""
    strict: Figures
    """The same with NaN for such a cell."""
    mends: list[Mend]
    results: dict[str, Laid]
    earlier: "Walk | None"
    compared: list[Compared] = field(default_factory=list)
    roundings: dict[str, float | Array] = field(default_factory=dict)
    adjusted: Adjusted = field(init=False)
    unaccounted: Mask | None = None
    """Where the population is not natural growth plus migration, and the adjustments are not known."""
    blanks_agree: list[bool] = field(default_factory=list)
    """For each step that reads a cell with no number, whether its results took that as 0."""

    def hold(self, name: str, values: Array, strict: Array | None = None) -> None:
        self.figures = self.figures.holding(**{name: values})
        self.strict = self.strict.holding(**{name: values if strict is None else strict})

    def rounding(self, name: str) -> float | Array:
        if name == "start" and self.earlier is not None:
            return self.earlier.rounding("population")
        if name not in self.roundings:
            if name in self.results:
                self.roundings[name] = rounding_of(self.results[name].values)
            elif name in STEPS:
                self.roundings[name] = inherited(name, self.figures, self.rounding)
            else:
                self.roundings[name] = rounding_of(self.figures[name])
        return self.roundings[name]

    def departing(self, step: str, figures: Figures) -> tuple[Mask, Array, Array, bool]:
        """The cells that depart, the method's results, the tolerance, and whether that allows for rounding."""
        observed, expected = self.results[step].values, figures.work_out(step)
        allowed, rounded = tolerance(step, figures, observed, expected, self.rounding)
        return np.abs(observed - expected) > allowed, expected, allowed, rounded


def _try_mends(walk: Walk, step: str, departing: Mask) -> bool:
    """Take up each mend that brings departing cells into line and no others out. True if any did."""
    mended = False
    behind = walk.figures.behind(step)
    for mend in [mend for mend in walk.mends if mend.name in behind][-_MOST_MENDS:]:
        values = np.where(mend.cells, mend.values, walk.figures[mend.name])
        after = walk.departing(step, walk.figures.holding(**{mend.name: values}))[0]
        if after.sum() < departing.sum() and not (after & ~departing).any():
            walk.hold(mend.name, values, np.where(mend.cells, mend.values, walk.strict[mend.name]))
            walk.mends.remove(mend)
            departing, mended = after, True
            if mend.departure is not None:
                mend.departure.carried = False
    return mended


def _imply_natural_growth(walk: Walk) -> None:
    """With its block missing, a fault in natural growth would show twice: in migration and in population.

    Where migration agrees with the natural growth that the population implies, that stands in for the block.
    """
    if not walk.results.keys() >= {"migration", "population"} or walk.ledger.unadjusted.any():
        return
    f, population = walk.figures, walk.results["population"]
    if not walk.departing("migration", f)[0].any():
        return
    terms = population.values, walk.results["migration"].values, f["adjustments"]
    implied = terms[0] - terms[1] - terms[2]
    walk.roundings["natural_growth"] = sum((rounding_of(term) for term in terms), 0.0)
    agrees = ~walk.departing("migration", f.holding(natural_growth=implied))[0] & np.isfinite(implied)
    walk.results["natural_growth"] = Laid(
        np.where(agrees, implied, np.nan), agrees, population.places, population.sheets
    )


def _imply_adjustments(walk: Walk) -> None:
    """Adjustments that were not found are 0 where the population agrees, and otherwise what is left over."""
    if "population" not in walk.results:
        walk.unaccounted = walk.ledger.unadjusted
        walk.hold("adjustments", np.where(walk.ledger.unadjusted, np.nan, walk.figures["adjustments"]))
        return
    departing, expected, *_ = walk.departing("population", walk.figures)
    if (unaccounted := departing & walk.ledger.unadjusted).any():
        walk.unaccounted = unaccounted
        left_over = walk.results["population"].values - expected
        walk.hold("adjustments", np.where(unaccounted, left_over, walk.figures["adjustments"]))


def _compare(walk: Walk, step: str, departures: list[Departure]) -> None:
    laid = walk.results[step]
    departing, expected, allowed, rounded = walk.departing(step, walk.figures)
    if departing.any() and _try_mends(walk, step, departing):
        departing, expected, allowed, rounded = walk.departing(step, walk.figures)
    strict = walk.strict.work_out(step)
    comparable = laid.present & np.isfinite(laid.values) & np.isfinite(expected)
    if (after_blank := laid.present & np.isnan(strict) & np.isfinite(expected)).any():
        walk.blanks_agree.append(bool((comparable & ~departing)[after_blank].all()))
        comparable &= ~(after_blank & departing)
    if step == "population" and walk.unaccounted is not None:
        comparable &= ~walk.unaccounted
    departing &= comparable

    known = len(departures)
    if departing.any():
        observed = np.where(comparable, laid.values, np.nan)
        scene = Scene(step, walk.figures, observed, expected, allowed, departing, walk.axes, walk.all_inputs)
        departures += causes(scene, walk.index, departures)
    empty = laid.blank & (np.abs(strict) > allowed)
    for cells in patches(empty, 8):
        departures.append(
            Departure(step, [Part(walk.index, cells, laid.values, expected)], _AS_BLANK, blank=True)
        )
    walk.mends += [Mend(step, each.parts[0].cells, expected, each) for each in departures[known:]]

    gap = np.abs(laid.values - expected)[comparable]
    size = np.maximum(np.abs(laid.values), np.abs(expected))[comparable]
    bridged = walk.figures.behind(step) - walk.figures.held.keys()
    walk.compared.append(
        Compared(
            step,
            int(comparable.sum()),
            int((laid.present & ~comparable & ~empty).sum()),
            int(departing.sum()),
            float(gap.max(initial=0)),
            float((gap[size > 0] / size[size > 0]).max(initial=0)),
            rounded,
            tuple(name for name in STEPS if name in bridged),
        )
    )
    walk.hold(
        step,
        np.where(laid.present, np.nan_to_num(laid.values), expected),
        np.where(laid.present, laid.values, strict),
    )


def _walk_period(walk: Walk, departures: list[Departure]) -> None:
    for step in STEPS:
        if step == "natural_growth" and step not in walk.results:
            _imply_natural_growth(walk)
        if step == "population" and walk.ledger.unadjusted.any():
            _imply_adjustments(walk)
        if step in walk.results:
            _compare(walk, step, departures)
    walk.adjusted = sort_adjustments(walk.figures)
    if not walk.results.keys() & {"natural_growth", "migration", "population"}:
        walk.adjusted, implied = implied_departures(walk.adjusted, walk.figures, walk.index, walk.axes)
        departures += implied
        for part in (departure.parts[0] for departure in implied):
            walk.hold("natural_growth", np.where(part.cells, part.observed, walk.figures["natural_growth"]))


def walk_through(
    ledgers: Sequence[Ledger], base: Laid, method: Method, axes: Axes, base_mends: Sequence[Mend]
) -> tuple[list[Walk], list[Departure]]:
    """Every period in turn."""
    walks: list[Walk] = []
    departures: list[Departure] = []
    all_inputs = {ledger.period.label: ledger.arrays(axes) for ledger in ledgers}
    start, strict_start, mends = np.where(base.blank, 0.0, base.values), base.values, list(base_mends)
    for index, ledger in enumerate(ledgers):
        earlier = walks[-1] if walks else None
        given = all_inputs[ledger.period.label] | {step: laid.values for step, laid in ledger.results.items()}
        rates = {name: laid for name, laid in ledger.inputs.items() if name in RATES}
        zeroed = {name: np.where(laid.blank, 0.0, given[name]) for name, laid in rates.items()}
        figures = Figures(given | zeroed | {"start": start}, method, earlier.figures if earlier else None)
        strict = Figures(given | {"start": strict_start}, method)
        walk = Walk(index, ledger, axes, all_inputs, figures, strict, mends, dict(ledger.results), earlier)
        _walk_period(walk, departures)
        walks.append(walk)
        start, strict_start = walk.figures["population"], walk.strict["population"]
        mends = [replace(mend, name="start") for mend in walk.mends if mend.name == "population"]
    return walks, departures
