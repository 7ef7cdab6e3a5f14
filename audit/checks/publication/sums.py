"""Any printed table against its printed totals."""

from collections.abc import Mapping

from audit.checks.publication.misses import place, tally_sum
from audit.results.findings import Outcome, Rule
from audit.tables.combine import join_sources
from audit.tables.table import TOTAL, Table
from audit.words import listing

PRINTED_SUM = Rule(
    name="printed-sum",
    category="published",
    severity="warning",
    title="Printed figures do not add up",
    reason="A total that differs from the sum of its printed parts by more than rounding means that one of "
    "them was mistyped, left out, or taken from another version.",
    advice="Compare the total and its parts with the calculation behind them, and correct what differs.",
    bad="Males 401,242 and females 378,122 above a total of 779,094.",
    good="Males 398,854 and females 398,135 above a total of 796,989.",
)


def check_sum(
    detail: Table,
    totals: Table,
    *,
    parts: str = "",
    whole: str = "the printed total",
    groups: Mapping[str, Mapping[str, str]] | None = None,
) -> Outcome:
    """Whether `detail` sums to `totals`, which has some of its dimensions; if not, why not.

    `parts` and `whole` name the two sides in the message: `the age groups`, `the column for ages 20-64`.
    `groups` gives the group of each label of a dimension, such as the region of each area.
    """
    over = {
        dim: [x for x in labels if x != TOTAL]
        for dim, labels in detail.axes.items()
        if dim not in totals.dims
    }
    detail = detail.reindex(over)
    tally = tally_sum(PRINTED_SUM, detail, totals, parts, whole)
    outcome = Outcome(checked=tally.checked(), not_checked=tally.not_checked)
    if tally.misses:
        where = listing([place(miss.labels) for miss in tally.misses], 4)
        finding = PRINTED_SUM.finding(
            f"{tally.sentence(tally.misses)} {find_cause(detail, totals, groups)}".strip(),
            key=f"{totals.source}: {tally.name}",
            where=where or None,
            source=join_sources(tally.sources) or None,
            size=max(abs(miss.gap) for miss in tally.misses),
        )
        outcome.findings.append(finding)
    return outcome


def check_total_rows(table: Table) -> Outcome:
    """Each row or column labelled `total` against the rest of its table."""
    outcome = Outcome()
    for dim, labels in table.axes.items():
        if TOTAL in labels and len(labels) > 1:
            outcome.add(check_sum(table, table.select(**{dim: TOTAL})))
    return outcome


def find_cause(detail: Table, totals: Table, groups: Mapping[str, Mapping[str, str]] | None = None) -> str:
    """The gap explainer's best cause, or nothing."""
    from audit.explain.gap import explain

    return next((explanation.message for explanation in explain(detail, totals, groups)), "")
