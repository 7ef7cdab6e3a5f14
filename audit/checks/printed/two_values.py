"""One quantity printed with two values."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from audit.checks.printed.pairing import FLOAT_NOISE, Index, Mask, cells, place, shown
from audit.results.findings import Outcome, Rule
from audit.tables.table import Table
from audit.words import count, listing

_MOST_QUOTED = 4

TWO_VALUES = Rule(
    name="printed-two-values",
    category="published",
    severity="error",
    title="One quantity is printed with two values",
    reason="At most one of them is right, and readers will quote either.",
    advice="Find out which is right, and correct the other and all that was derived from it.",
    bad="Migrants in 1975 are 2,100 in one table and 2,185 in another.",
    good="Both tables give 2,100.",
)


def check_two_values(tables: Sequence[Table], computed: Table | None = None) -> Outcome:
    """The figures that tables of the same dimensions print under the same labels.

    `computed` may say which value is right. Differences of one in the last digit get a note of their own.
    """
    axes = {dim: tuple(dict.fromkeys(x for own in tables for x in own.axes[dim])) for dim in tables[0].dims}
    tables = [table.reindex(axes) for table in tables]
    values = np.array([table.values for table in tables])
    if not (shared := int((np.isfinite(values).sum(axis=0) > 1).sum())):
        return Outcome()
    sources = listing([table.source for table in tables])
    outcome = Outcome(checked=[f"{sources}: compared {count(shared, 'figure')} printed more than once."])
    off = np.any([_differing(*two) for two in combinations(tables, 2)], axis=0)
    gap = np.fmax.reduce(values) - np.fmin.reduce(values)
    slight = gap <= 2 * max(table.rounding for table in tables) + FLOAT_NOISE
    for severity, mask in (("error", off & ~slight), ("note", off & slight)):
        if not (indices := sorted(cells(np.asarray(mask)), key=lambda index: -gap[index])):
            continue
        quotes = "; for ".join(_quote(tables, computed, index) for index in indices[:_MOST_QUOTED])
        more = f", and so on for {len(indices) - _MOST_QUOTED:,} more" if len(indices) > _MOST_QUOTED else ""
        places = [place(tables[0], index) for index in indices]
        finding = TWO_VALUES.finding(
            f"For {quotes}{more}.",
            severity=severity,
            key=f"{sources} {sorted(places)}",
            where=places[0] if len(places) == 1 else None,
            source=listing([table.source for table in tables if np.isfinite(table.values[mask]).any()]),
            size=float(gap[indices[0]]),
        )
        outcome.findings.append(finding)
    return outcome


def undisputed(table: Table, others: Sequence[Table]) -> Table:
    """`table` without the figures that one of `others` contradicts, so that each is reported once."""
    disputed = np.any([_differing(table, other.reindex(table.axes)) for other in others], axis=0)
    return replace(table, values=np.where(disputed, np.nan, table.values))


def _differing(first: Table, second: Table) -> Mask:
    """Two roundings of one value to the same digits are equal; to different digits, they are close."""
    allowed = 0.0 if first.rounding == second.rounding else first.rounding + second.rounding
    return np.asarray(np.abs(first.values - second.values) > allowed + FLOAT_NOISE)


def _quote(tables: Sequence[Table], computed: Table | None, index: Index) -> str:
    sources: dict[str, list[str]] = defaultdict(list)
    for table in tables:
        if np.isfinite(table.values[index]):
            sources[shown(table.values[index], table.rounding)].append(table.source)
    printed = listing([f"{value} ({', '.join(own)})" for value, own in sources.items()])
    value = np.nan if computed is None else computed.reindex(tables[0].axes).values[index]
    verdict = (
        f", and the recomputation gives {shown(value, tables[0].rounding / 10)}" if np.isfinite(value) else ""
    )
    return f"{place(tables[0], index)}, the figure is printed as {printed}{verdict}"
