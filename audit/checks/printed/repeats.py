"""Figures that were carried over where they should have been worked out again."""

from itertools import pairwise

import numpy as np

from audit.checks.printed.pairing import FLOAT_NOISE, cells, place, shown
from audit.results.findings import Outcome, Rule
from audit.tables.table import Table
from audit.words import count, listing, number

_LEAST_UNITS = 1000
"""A figure of fewer digits repeats by chance too often to be worth a word, unless it is known to differ."""

REPEATED = Rule(
    name="printed-repeated",
    category="published",
    severity="error",
    title="A figure is repeated where it should change",
    reason="A figure that is the same to the last digit in two columns was usually copied, not computed.",
    advice="Work the later figure out again from its own inputs.",
    bad="Births are 45,520 in both periods, although there are more mothers in the second.",
    good="Births are 45,520 in the first period and 52,871 in the second.",
)


def check_repeats(printed: Table, along: str, what: str, expected: Table | None = None) -> Outcome:
    """Figures that equal those under the label before them in the dimension `along`.

    With `expected`, only repeats that ought to differ are reported, as errors. Without it, long figures that
    repeat get a warning.
    """
    outcome, pairs = Outcome(), 0
    for first, second in pairwise(printed.axes[along]):
        before, after = printed.select(**{along: first}), printed.select(**{along: second})
        gap = np.abs(after.values - before.values)
        pairs += int(np.isfinite(gap).sum())
        if expected is None:
            same = (gap <= FLOAT_NOISE) & (
                np.abs(after.values) >= _LEAST_UNITS * max(2 * printed.rounding, FLOAT_NOISE)
            )
            instead = "Two figures that were reached apart seldom agree to the last digit."
        else:
            old, new = (expected.reindex(printed.axes).select(**{along: x}).values for x in (first, second))
            limit = 2 * printed.rounding + expected.rounding + FLOAT_NOISE
            same = (gap <= FLOAT_NOISE) & (np.abs(new - old) > limit) & (np.abs(new - after.values) > limit)
            instead = f"Worked out again, that is {number(float(np.asarray(new)[same].sum()))}."
        if not (repeated := cells(np.asarray(same))):
            continue
        parts = listing(
            [f"{shown(after.values[i], printed.rounding)} for {place(after, i)}" for i in repeated]
        )
        total = float(after.values[same].sum())
        figure = parts if len(repeated) == 1 and after.dims else shown(total, printed.rounding)
        figure += f" ({parts})" if len(repeated) > 1 else ""
        later, earlier = second.replace("_", " "), first.replace("_", " ")
        finding = REPEATED.finding(
            f"{what}: the figure under {later} repeats the one under {earlier}, {figure}. {instead}",
            severity="warning" if expected is None else "error",
            key=f"{printed.source} {what} {second}",
            where=later,
            source=printed.source,
            size=total,
        )
        outcome.findings.append(finding)
    if pairs:
        outcome.checked.append(f"{printed.source}: {count(pairs, 'pair')} of figures tested for repeats.")
    return outcome
