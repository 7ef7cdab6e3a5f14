"""Printed figures against the same figures recomputed, and the likeliest cause where they differ."""

from dataclasses import replace

import numpy as np

from audit.checks.printed.pairing import FLOAT_NOISE, Mask, Pairing, cells, place, shown
from audit.explain.gap import explain
from audit.results.findings import Finding, NotChecked, Outcome, Rule
from audit.words import count

_MOST_QUOTED = 4
_MOST_MISPRINTED = 0.1
"""Where more than this share of a table is off, a single wrong digit is as likely to be chance."""

DIFFERS = Rule(
    name="printed-differs",
    category="published",
    severity="error",
    title="Printed figures do not follow from their inputs",
    reason="Readers take a printed result to be what the stated inputs and method give.",
    advice="Recompute the figures, and correct either them or the inputs printed with them.",
    bad="1,400 physicians and 700,000 people are printed as 21.4 per 10,000.",
    good="They are printed as 20.0 per 10,000.",
)
TRUNCATED = Rule(
    name="printed-truncated",
    category="published",
    severity="note",
    title="Figures are cut short, not rounded",
    reason="Dropping digits makes each figure a little too small, and a small one much too small.",
    advice="Round to the nearest digit.",
    bad="0.00048 is printed as 0.0004.",
    good="0.00048 is printed as 0.0005.",
)
ONE_DIGIT = Rule(
    name="printed-one-digit",
    category="published",
    severity="note",
    title="Single digits differ",
    reason="One wrong digit in a table that otherwise agrees is a misprint, or was misread from the page.",
    advice="Compare these figures with the original page.",
    bad="624 is printed as 524.",
    good="624 is printed as 624.",
)


def check_computed(pairing: Pairing) -> Outcome:
    """One finding for a table that disagrees, under the mildest cause that covers all its gaps."""
    source, compared, off = pairing.printed.source, int(pairing.compared.sum()), pairing.beyond
    if not compared:
        return Outcome(not_checked=[NotChecked(source, "None of its figures has a computed counterpart.")])
    findings = [_disagreement(pairing, off, compared)] if off.any() else []
    agreeing = compared - int(off.sum())
    loose = np.abs(pairing.gap)[~off & (np.abs(pairing.gap) > pairing.rounding + FLOAT_NOISE)]
    within = f", to within {loose.max():.3g}" if loose.size else ""
    return Outcome(
        findings,
        [f"{source}: {agreeing:,} of {count(compared, 'figure')} agree with the recomputation{within}."],
    )


def _truncated(pairing: Pairing) -> Mask:
    short = np.abs(pairing.computed.values) - np.abs(pairing.printed.values)
    same_sign = pairing.computed.values * pairing.printed.values >= 0
    return np.asarray(same_sign & (short > 0) & (short < 2 * pairing.rounding - FLOAT_NOISE))


def _one_digit(pairing: Pairing) -> Mask:
    found = np.zeros_like(pairing.beyond)
    if pairing.beyond.sum() > _MOST_MISPRINTED * pairing.compared.sum():
        return found
    for index in cells(pairing.beyond & (np.abs(pairing.gap) > 2 * pairing.rounding)):
        a, b = (shown(t.values[index], pairing.rounding[index]) for t in (pairing.printed, pairing.computed))
        found[index] = len(a) == len(b) and sum(x != y for x, y in zip(a, b, strict=True)) == 1
    return found


def _disagreement(pairing: Pairing, off: Mask, compared: int) -> Finding:
    for rule, fitting, claim in (
        (TRUNCATED, _truncated(pairing), "cut short instead of rounded"),
        (ONE_DIGIT, _one_digit(pairing), "off in one digit alone, as a misprint or a misreading would be"),
    ):
        # A few such figures among other disagreements would be chance.
        if fitting[off].all():
            return _finding(rule, pairing, off, f"{_share(off, compared)} {claim}.")
    causes = explain(pairing.computed, replace(pairing.printed, rounding=float(pairing.tolerance[off].max())))
    claim = f"{_share(off, compared)} not what the recomputation gives."
    finding = _finding(DIFFERS, pairing, off, claim, f" {causes[0].message}" if causes else "")
    last_digit_only = (np.abs(pairing.gap) <= 2 * pairing.tolerance + 2 * pairing.rounding)[off].all()
    return replace(finding, severity="warning") if last_digit_only else finding


def _share(off: Mask, compared: int) -> str:
    return f"{int(off.sum()):,} of {count(compared, 'figure')} {'is' if off.sum() == 1 else 'are'}"


def _finding(rule: Rule, pairing: Pairing, off: Mask, claim: str, cause: str = "") -> Finding:
    indices = sorted(cells(off), key=lambda index: -abs(pairing.gap[index]))
    quotes = "; ".join(pairing.quote(index) for index in indices[:_MOST_QUOTED])
    lead = "The largest gaps are for" if len(indices) > _MOST_QUOTED else "For"
    return rule.finding(
        f"{pairing.printed.source}: {claim} {lead} {quotes}.{cause}",
        key=pairing.printed.source,
        source=pairing.printed.source,
        where=place(pairing.printed, indices[0]) if len(indices) == 1 else None,
        size=float(abs(pairing.gap[indices[0]])),
    )
