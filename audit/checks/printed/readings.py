"""Which of two readings of a method the printed figures follow."""

from collections.abc import Sequence

from audit.checks.printed.pairing import Pairing
from audit.results.findings import Outcome, Rule
from audit.words import count

FOLLOWS_SLIP = Rule(
    name="printed-follows-slip",
    category="replication",
    severity="error",
    title="The printed figures rest on a slip in the method",
    reason="The figures reproduce only when a step is done wrongly, so the slip is in every result after it.",
    advice="Use the corrected figures.",
    bad="The tables reproduce only if the shares of boys and girls sum to 1.006.",
    good="The tables reproduce with shares that sum to 1.",
)
TEXT_DEPARTS = Rule(
    name="printed-text-departs",
    category="replication",
    severity="warning",
    title="The tables do not follow the text",
    reason="A reader who follows the stated equation or value cannot get the printed results.",
    advice="Correct the text, or recompute the tables, whichever was meant.",
    bad="The text gives a multiplier of 0.47, and the tables reproduce only with 0.49.",
    good="The tables reproduce with the multiplier in the text.",
)


def disagreements(pairings: Sequence[Pairing]) -> int:
    return sum(int(pairing.beyond.sum()) for pairing in pairings)


def check_reading(
    rule: Rule, key: str, reading: str, used: Sequence[Pairing], rival: Sequence[Pairing]
) -> Outcome:
    """A finding if the same printed tables fit `rival` worse than `used`.

    For `FOLLOWS_SLIP` the rival is the corrected method, and for `TEXT_DEPARTS` the method as written.
    `reading` is a sentence that says how the two differ.
    """
    lost = [other.beyond & ~own.beyond for own, other in zip(used, rival, strict=True)]
    if disagreements(rival) <= disagreements(used):
        return Outcome()
    pairing, mask = next(each for each in zip(rival, lost, strict=True) if each[1].any())
    worst = pairing.worst(mask)
    total = sum(int(each.sum()) for each in lost)
    way = "Without this slip" if rule is FOLLOWS_SLIP else "With the method as written"
    message = (
        f"{reading} {way}, {count(total, 'printed figure')} can no longer be reproduced, such as "
        f"{pairing.quote(worst)}."
    )
    return Outcome([rule.finding(message, key=key, source=pairing.printed.source, size=total)])
