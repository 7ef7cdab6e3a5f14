"""Whether the publication is the workbook without some of its faults."""

from dataclasses import dataclass
from itertools import product

from audit.checks.comparison.gaps import Gaps
from audit.checks.comparison.sides import known_totals
from audit.checks.plausibility.rates import DoubtfulRates, doubtful_rates, likely_inputs
from audit.checks.replication.departures import Departure
from audit.checks.replication.end_to_end import Replication
from audit.checks.replication.step_findings import place_in_words
from audit.words import count, listing

_MOST_TRIED_ALONE = 4


@dataclass(frozen=True)
class Repair:
    """The departures to keep, and the rates to take as probably meant, that give the published totals."""

    kept: list[Departure]
    mended: list[DoubtfulRates]

    def sentence(self, replication: Replication) -> str:
        dropped = [each for each in replication.departures if each.carried and each not in self.kept]
        changes = []
        if len(dropped) == 1:
            changes.append(
                f"without the departure from the method in {place_in_words(replication, dropped[0])}"
            )
        elif dropped:
            changes.append(f"without the {count(len(dropped), 'departure')} from the method")
        if self.mended:
            names = listing([f"the {doubt.where(replication)}" for doubt in self.mended], 3)
            changes.append(f"with {names} as probably meant")
        return (
            f"The projection gives every published total, within rounding, {' and '.join(changes)}. "
            "That is probably the version that was published."
        )


def find_repair(replication: Replication, totals: Gaps) -> Repair | None:
    """All of the faults are tried together, and each of the largest alone. None if no try fits every year."""
    published = known_totals(totals.published)
    departures = largest_first(replication)
    doubts = [doubt for doubt in doubtful_rates(replication) if doubt.likely is not None]
    effects = sum(abs(each.effect) for each in departures if each.effect)
    last = max(replication.populations, default=0)
    gap = abs(replication.populations[last].values.sum() - published[last]) if last in published else 0.0
    # Departures interact, but not so much as to double their effects.
    if not doubts and gap > 2 * effects + totals.allowance:
        return None

    def fits(repair: Repair) -> bool:
        populations = replication.project(repair.kept, inputs=likely_inputs(replication, repair.mended))
        return published.keys() <= populations.keys() and all(
            abs(populations[year].values.sum() - total) <= totals.allowance
            for year, total in published.items()
        )

    if fits(Repair(departures, [])):
        return None
    all_but_one = [[x for x in departures if x is not one] for one in departures[:_MOST_TRIED_ALONE]]
    alone = [[doubt] for doubt in doubts[:_MOST_TRIED_ALONE]]
    tries = product([[], *alone, doubts], [departures, *all_but_one, []])
    distinct = dict.fromkeys((tuple(kept), tuple(mended)) for mended, kept in tries)
    return next(filter(fits, (Repair(list(kept), list(mended)) for kept, mended in distinct)), None)


def largest_first(replication: Replication) -> list[Departure]:
    """The departures that reach later years."""
    return sorted(
        (each for each in replication.departures if each.carried), key=lambda x: -abs(x.effect or 0)
    )
