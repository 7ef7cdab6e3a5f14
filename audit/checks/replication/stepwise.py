"""Each step from the workbook's own figures before it, so that a fault shows once, where it starts."""

from dataclasses import replace

import numpy as np

from audit.checks.replication.adjustments import implied_departures, sort_adjustments
from audit.checks.replication.causes import causes
from audit.checks.replication.departures import Departure, Part
from audit.checks.replication.figures import RATES, STEPS, Figures
from audit.checks.replication.guesses.guess import Guess, Scene
from audit.checks.replication.ledger import Laid, ledgers
from audit.checks.replication.sums import strays_and_totals
from audit.checks.replication.tolerance import float_noise
from audit.checks.replication.walk import Compared, Mend, Walk
from audit.explain.inference.patches import Mask, patches
from audit.explain.inference.rounding import rounding_of
from audit.mapping.mapped import Axes, Block, MappedProjection

_MOST_MENDS = 12
_AS_BLANK = Guess("the result is 0", lambda f, _: np.zeros(1))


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
    # A departure that later steps passed over in earlier periods may be passed over in this one too.
    going_on = [
        each
        for each in departures[:known]
        if each.step == step and each.parts[-1].period == walk.index and not each.carried
    ]
    walk.mends += [Mend(step, d.parts[-1].cells, expected, d) for d in (*going_on, *departures[known:])]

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
            comparable & (np.abs(laid.values - expected) <= float_noise(laid.values, expected)),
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
    walk.adjusted = sort_adjustments(walk.figures, walk.rounding)
    if not walk.results.keys() & {"natural_growth", "migration", "population"}:
        walk.adjusted, implied = implied_departures(
            walk.adjusted, walk.figures, walk.index, walk.axes, walk.rounding
        )
        departures += implied
        for part in (departure.parts[0] for departure in implied):
            walk.hold("natural_growth", np.where(part.cells, part.observed, walk.figures["natural_growth"]))


def _input_mends(name: str, block: Block | None, axes: Axes) -> list[Mend]:
    """An input that was edited after its results were pasted still has its old value in its totals."""
    strays = strays_and_totals(block, axes)[0] if block else []
    return [Mend(name, stray.cells, stray.implied) for stray in strays if not stray.as_text]


def walk_through(projection: MappedProjection, base: Laid) -> tuple[list[Walk], list[Departure]]:
    """Every period in turn."""
    axes, method, books = projection.axes, projection.mapping.method.as_method(), ledgers(projection)
    walks: list[Walk] = []
    departures: list[Departure] = []
    all_inputs = {ledger.period.label: ledger.arrays(axes) for ledger in books}
    start, strict_start = np.where(base.blank, 0.0, base.values), base.values
    mends = _input_mends("start", projection.populations.get(books[0].period.start) if books else None, axes)
    for index, ledger in enumerate(books):
        mends += _input_mends("adjustments", ledger.period.blocks.get("adjustments"), axes)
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
