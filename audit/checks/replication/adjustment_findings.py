"""The adjustments: which are a formula, which are by hand, and how large they are."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from audit.checks.replication import rules
from audit.checks.replication.adjustments import Share
from audit.checks.replication.end_to_end import Replication
from audit.checks.replication.places import addresses, gross, when, who
from audit.checks.replication.walk import Walk
from audit.demography.cohort import Array
from audit.explain.inference.patches import Mask
from audit.mapping.terms import joined
from audit.results.exhibits import Entry, Grid, Section
from audit.results.findings import Finding, Outcome, Rule
from audit.tables.table import AGE, AREA
from audit.words import count, listing, number

_MOST_AREAS = 60
_COLUMNS = ("Cells", "Gross", "Net", "Gross by formula", "Net by formula", "Gross by hand", "Net by hand")


def _percent(share: float, digits: int = 6) -> str:
    return f"{100 * share:.{digits}g}%"


def _share_in_words(replication: Replication, share: Share) -> str:
    amount = _percent(share.value)
    if share.between is not None:
        amount = (
            f"about {_percent(share.value, 3)} ({' to '.join(_percent(each, 5) for each in share.between)})"
        )
    basis = f"a {share.basis} that departs from the method" if share.implied else share.basis
    cells = count(int(share.cells.sum()), "cell")
    return f"{amount} of {basis} in {cells} ({who(replication.projection, 'adjustments', share.cells)})"


def _finding(
    replication: Replication, rule: Rule, opening: str, marked: Sequence[tuple[Walk, Mask]]
) -> Finding:
    """These are no faults, so they name their cells without marking them."""
    projection = replication.projection
    amounts = np.concatenate([walk.adjusted.values[cells] for walk, cells in marked])
    periods = when([walk.ledger.period.label for walk, _ in marked])
    touched = np.logical_or.reduce([cells for _, cells in marked])
    ranges = addresses([(walk.ledger.inputs["adjustments"], cells) for walk, cells in marked])
    net = number(amounts.sum(), signed=True)
    sums = (
        f"It is {net}."
        if amounts.size == 1
        else f"They come to {net} net and {number(gross(amounts))} gross."
    )
    return rule.finding(
        f"{opening} {sums}",
        key=f"adjustments, {periods}",
        where=joined("adjustments", who(projection, "adjustments", touched), periods),
        workbook=projection.source if ranges else None,
        source=listing(ranges) or projection.source,
        effect=replication.effect(unadjusted={walk.index: cells for walk, cells in marked}),
        size=gross(amounts),
    )


def _findings(replication: Replication, walks: Sequence[Walk]) -> Iterator[Finding]:
    def formulas(walk: Walk) -> str:
        return listing([_share_in_words(replication, share) for share in walk.adjusted.shares], most=5)

    for words, alike in groupby([walk for walk in walks if walk.adjusted.shares], formulas):
        marked = [(walk, walk.adjusted.by_formula) for walk in alike]
        opening = f"The adjustments follow a formula, with fitted shares: {words}."
        yield _finding(replication, rules.FORMULA_ADJUSTMENTS, opening, marked)
    for walk in walks:
        if size := int(walk.adjusted.by_hand.sum()):
            opening = f"No formula fits {count(size, 'adjustment')}"
            ruled = walk.adjusted.by_formula.mean(axis=0, keepdims=True) > 0.5
            if breaks := int((walk.adjusted.by_hand & ruled).sum()):
                opening += (
                    f", {breaks:,} of which replace{'s' * (breaks == 1)} the formula of the other areas"
                )
            yield _finding(
                replication, rules.HAND_ADJUSTMENTS, f"{opening}.", [(walk, walk.adjusted.by_hand)]
            )


def _grid(title: str, heading: str, labels: Sequence[str], axis: int, values: Array, by_hand: Mask) -> Grid:
    """`values` has the periods as its first axis."""
    others = tuple(at for at in range(values.ndim) if at != axis)
    parts = (values, np.where(by_hand, 0.0, values), np.where(by_hand, values, 0.0))
    sums = [total.sum(others) for part in parts for total in (np.abs(part), part)]
    table = np.stack([(values != 0).sum(others), *sums], axis=1)
    order, note = np.flatnonzero(table[:, 0] > 0) if axis else np.arange(len(labels)), ""
    if axis == 1:
        note = f"The {_MOST_AREAS} largest of {order.size:,}." if order.size > _MOST_AREAS else ""
        order = order[np.argsort(-table[order, 1], kind="stable")][:_MOST_AREAS]
    rows: list[list[Entry]] = [[labels[at], *table[at].tolist()] for at in order.tolist()]
    return Grid(title, (heading, *_COLUMNS), [*rows, ["Total", *table.sum(axis=0).tolist()]], note=note)


def _section(replication: Replication, walks: Sequence[Walk]) -> Section:
    projection = replication.projection
    values = np.stack([np.nan_to_num(walk.adjusted.values) for walk in walks])
    by_hand = np.stack([walk.adjusted.by_hand for walk in walks])
    words = {AREA: projection.mapping.areas.word, AGE: "age"}
    dims = {"period": [walk.ledger.period.label for walk in walks], **projection.axes}
    grids = [
        _grid(
            f"Adjustments by {words.get(dim, dim)}",
            words.get(dim, dim).capitalize(),
            labels,
            axis,
            values,
            by_hand,
        )
        for axis, (dim, labels) in enumerate(dims.items())
    ]
    moving = any(walk.adjusted.shares and walk.results for walk in walks)
    treatment = (
        "In the replicated figures and in every effect, those that follow a formula move with the figure "
        "that they are a share of, as live formulas would. Those set by hand stay as they are."
        if moving
        else "The replicated figures and every effect take them as they are."
    )
    summary = (
        f"{count(int(np.count_nonzero(values)), 'adjustment')} move {number(gross(values))} people gross and "
        f"{number(values.sum(), signed=True)} net. Of the gross amount, {number(gross(values[~by_hand]))} "
        f"follows a formula and {number(gross(values[by_hand]))} was set by hand. {treatment}"
    )
    return Section("Adjustments", [summary], [grids[0], *grids[2:], grids[1]], "detail")


def check_adjustments(replication: Replication) -> Outcome:
    walks = [w for w in replication.walks if "adjustments" in w.ledger.inputs and w.unaccounted is None]
    size = sum(int(np.count_nonzero(walk.adjusted.values)) for walk in walks)
    if not size:
        return Outcome()
    return Outcome(
        list(_findings(replication, walks)),
        [f"{count(size, 'adjustment')}, for whether they follow a formula."],
        sections=[_section(replication, walks)],
    )
