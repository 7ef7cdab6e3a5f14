"""What a publication's text says of its own tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from audit.checks.printed.pairing import FLOAT_NOISE, cells, place, shown
from audit.results.exhibits import Grid, Section
from audit.results.findings import Outcome, Rule
from audit.tables.table import AGE, Table
from audit.words import count, listing

MISQUOTED = Rule(
    name="printed-misquoted",
    category="published",
    severity="warning",
    title="A figure in the text does not follow from the tables",
    reason="The text is what most readers quote, and it is often left behind when a table changes.",
    advice="Work the figure out again from the tables.",
    bad="A gain of 10,378 on 672,591 is called 1.4 percent.",
    good="It is called 1.5 percent.",
)
NOT_RISING = Rule(
    name="printed-not-rising",
    category="published",
    severity="warning",
    title="Figures that are said to rise do not all rise",
    reason="A claim about every age or every year is false if one of them falls.",
    advice="Name the exceptions in the text.",
    bad="The text has every age group growing, and ages 20-24 shrink.",
    good="The text has most age groups growing.",
)
FLAT = Rule(
    name="printed-no-age-pattern",
    category="plausibility",
    severity="note",
    title="Migration is the same at every age",
    reason="Young adults move far more than the old, so one rate for all ages distorts the age structure.",
    advice="Use rates by age, or say that only the total is meant to be reliable.",
    bad="Women of 20-24 and women of 90+ both gain 9.01 percent by migration.",
    good="Each age group has its own rate.",
)


@dataclass(frozen=True)
class Statement:
    what: str
    """With its unit: `the growth to 2040, in percent`."""
    source: str
    quoted: float
    rounding: float
    computed: float
    slack: float = 0.0
    """How far rounded inputs may have moved `computed`."""

    @property
    def holds(self) -> bool:
        return abs(self.quoted - self.computed) <= self.rounding + self.slack + FLOAT_NOISE


def check_statements(statements: Sequence[Statement]) -> Outcome:
    """Each quoted figure against the same figure worked out from the tables."""
    findings = [
        MISQUOTED.finding(
            f"The text gives {shown(each.quoted, each.rounding)} for {each.what}. "
            f"The publication's own figures give {shown(each.computed, each.rounding / 10)}.",
            key=each.what,
            source=each.source,
            size=abs(each.quoted - each.computed),
        )
        for each in statements
        if not each.holds
    ]
    rows = [
        [
            x.what,
            x.source,
            shown(x.quoted, x.rounding),
            shown(x.computed, x.rounding / 10),
            "yes" if x.holds else "no",
        ]
        for x in statements
    ]
    grid = Grid("Quoted and computed", ["Figure", "Place", "Quoted", "Computed", "Agree"], rows)
    checked = [f"{count(len(statements), 'figure')} quoted in the text were worked out again."]
    return Outcome(findings, checked, sections=[Section("Figures in the text", (), [grid], "detail")])


def check_rising(before: Table, after: Table, claim: str) -> Outcome:
    """Whether each figure of `after` is above its match in `before`, as the sentence `claim` has it."""
    after = after.reindex(before.axes)
    compared = int(np.isfinite(after.values - before.values).sum())
    outcome = Outcome(checked=[f"{before.source}: {count(compared, 'figure')} said to rise were tested."])
    if falling := cells(np.asarray(after.values < before.values)):
        spans = [" to ".join(shown(x.values[i], x.rounding) for x in (before, after)) for i in falling]
        quotes = [f"{place(before, i)} ({span})" for i, span in zip(falling, spans, strict=True)]
        message = f"{claim} There is a fall in {len(falling)} of {compared}: {listing(quotes)}."
        outcome.findings.append(
            NOT_RISING.finding(message, key=claim, source=before.source, size=len(falling))
        )
    return outcome


def check_age_pattern(before: Table, after: Table) -> Outcome:
    """Whether migration, which leads from `before` to `after`, is one rate at all ages in every column."""
    axes = {dim: labels for dim, labels in before.axes.items() if dim != AGE} | {AGE: before.axes[AGE]}
    start, end = before.reindex(axes).values, after.reindex(axes).values
    with np.errstate(divide="ignore", invalid="ignore"):
        factor = np.nansum(end, axis=-1, keepdims=True) / np.nansum(start, axis=-1, keepdims=True)
    misses = np.abs(end - factor * start) - 2 * (after.rounding + factor * before.rounding)
    outcome = Outcome(checked=[f"{before.source}: migration was tested for an age pattern."])
    if (
        len(axes[AGE]) > 2
        and np.nanmax(misses) <= FLOAT_NOISE
        and np.nanmax(np.abs(factor - 1)) > FLOAT_NOISE
    ):
        low, high = (f"{100 * (pick(factor) - 1):+.2f}" for pick in (np.nanmin, np.nanmax))
        span = low if low == high else f"between {low} and {high}"
        message = (
            f"In each column, migration changes every age group, from {axes[AGE][0]} to {axes[AGE][-1]}, "
        )
        message += f"by the same share: {span} percent."
        outcome.findings.append(FLAT.finding(message, key=before.source, source=before.source))
    return outcome
