"""Each printed level against the next: ages against totals, sexes against both, areas against the whole."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from audit.checks.publication.misses import Tally, plural, tally_sum
from audit.checks.publication.sums import PRINTED_SUM
from audit.results.findings import NotChecked, Rule
from audit.tables.combine import covers_all_ages, merge
from audit.tables.publication import Publication
from audit.tables.table import AGE, AREA, REGION, SEX, SEXES, TOTAL, YEAR, Table
from audit.words import listing, literal

PRINTED_TWICE = Rule(
    name="printed-twice",
    category="published",
    severity="warning",
    title="One figure is printed in two ways",
    reason="Two tables that give different figures for the same people cannot both be right.",
    advice="Find which table is out of date or mistyped, and correct it.",
    bad="The state has 831,543 under the counties and 831,453 under the age groups.",
    good="The state has 831,543 under both.",
)
_WHOLES = {
    frozenset({SEX}): "the figure for both sexes",
    frozenset({AGE}): "the total for all ages",
    frozenset({AREA}): "the total for all areas",
    frozenset({REGION}): "the total for all regions",
}


def tally_levels(publication: Publication) -> Iterator[Tally]:
    printed = {dims: merge(tables) for dims, tables in publication.printed.items()}
    for dims in sorted(printed, key=lambda dims: (len(dims), sorted(dims))):
        coarser = [other for other in printed if other < dims]
        for other in (other for other in coarser if not any(other < between for between in coarser)):
            yield _tally(publication, printed[dims], printed[other], dims - other)
        for first, second in combinations(publication.printed[dims], 2):
            if all(set(labels) & set(second.axes[dim]) for dim, labels in first.axes.items()):
                yield _twice(first, second)


def _tally(publication: Publication, detail: Table, totals: Table, over: frozenset[str]) -> Tally:
    # A total printed under the rows themselves comes first.
    own = [
        table
        for table in publication.printed[frozenset(totals.dims) - {YEAR}]
        if table.source in detail.source
    ]
    tally = tally_sum(
        PRINTED_SUM, detail, merge([*own, totals]), whole=_WHOLES.get(over, "the printed total")
    )
    for dim in over:
        totalled = any(
            TOTAL in table.axes.get(dim, ()) and set(table.dims) == set(detail.dims)
            for table in publication.populations
        )
        if not totalled and _is_partial(dim, detail, tally):
            why = f"The table has no total, and only some {plural(dim)}: {listing(detail.axes[dim], 4)}."
            return Tally(
                tally.rule, tally.name, "", (), not_checked=[NotChecked(f"Printed {tally.name}", why)]
            )
    return tally


def _is_partial(dim: str, detail: Table, tally: Tally) -> bool:
    if dim == SEX:
        return set(detail.axes[SEX]) != set(SEXES)
    if dim == AGE:
        return not covers_all_ages(detail.axes[AGE])
    # A selection of areas falls short every time, by more than one or two lost rows could explain.
    typical = float(np.nanmedian(detail.values))
    return len(tally.misses) == tally.compared and all(
        -miss.gap > 3 * typical or -miss.gap > miss.printed / 4 for miss in tally.misses
    )


def _twice(first: Table, second: Table) -> Tally:
    one, other = ("one table", "another") if first.source == second.source else (first.source, second.source)
    wording = f"{literal(one)} gives {{summed}}, but {literal(other)} gives {{printed}}"
    tally = Tally(PRINTED_TWICE, "figures that appear twice", wording, [first.source, second.source])
    return tally.compare(first, second, first.rounding + second.rounding)
