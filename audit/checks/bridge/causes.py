"""The known causes between the replicated total and the published one, year by year."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from audit.checks.bridge.repairs import Repair, largest_first
from audit.checks.plausibility.rates import likely_inputs
from audit.checks.replication.end_to_end import Replication
from audit.checks.replication.step_findings import place_in_words
from audit.demography.cohort import Array
from audit.tables.table import Table
from audit.words import count

REST = "Unexplained rest"
_MOST_NAMED = 8
_NOTICEABLE = 0.005


@dataclass(frozen=True)
class Bridge:
    """In each year, `replicated` and all the `steps` sum to `published`. The last step is the rest."""

    years: list[int]
    replicated: Array
    steps: list[tuple[str, Array]]
    published: Array
    explained: Mapping[int, Table]
    """The population with all known causes applied."""


def build_bridge(
    replication: Replication, published: Mapping[int, float], repair: Repair | None
) -> Bridge | None:
    """Causes are added in turn, the largest first, so each includes its interaction with those before.

    With a `repair`, they are those of the version that was published, and not those of the workbook.
    """
    explained = replication.populations
    years = [
        year for year, table in explained.items() if year in published and np.isfinite(table.values).all()
    ]
    if len(explained) < 2 or not years:
        return None

    def totals(populations: Mapping[int, Table]) -> Array:
        return np.array([np.nansum(populations[year].values) for year in years])

    reached = replicated = totals(explained)
    steps = []
    causes = repair.kept if repair else largest_first(replication)
    for upto in sorted({*range(1, min(len(causes), _MOST_NAMED) + 1), len(causes)} - {0}):
        cause = causes[upto - 1]
        name = place_in_words(replication, cause) + " (inferred)" * cause.inferred
        if upto > _MOST_NAMED:
            name = count(upto - _MOST_NAMED, "smaller departure") + " from the method"
        explained = replication.project(causes[:upto])
        steps.append((name, totals(explained) - reached))
        reached = totals(explained)
    mended = repair.mended if repair else []
    for upto, doubt in enumerate(mended, 1):
        explained = replication.project(causes, inputs=likely_inputs(replication, mended[:upto]))
        name = f"{doubt.where(replication)}, as probably meant (inferred)"
        steps.append((name, totals(explained) - reached))
        reached = totals(explained)
    blocks = {} if repair else replication.projection.populations
    explained = {
        year: blocks[year].table if year in blocks and np.isfinite(blocks[year].table.values).all() else table
        for year, table in explained.items()
    }
    steps.append(("Other differences in the stored figures", totals(explained) - reached))
    steps = [
        (name[0].upper() + name[1:], amounts)
        for name, amounts in steps
        if np.abs(amounts).max() >= _NOTICEABLE
    ]
    printed = np.array([published[year] for year in years])
    rest = printed - replicated - sum(amounts for _, amounts in steps)
    return Bridge(years, replicated, [*steps, (REST, rest)], printed, explained)
