"""From sums that miss to findings, so that one wrong figure is reported once however many sums it spoils."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from audit.checks.publication.misses import Miss, Tally, amount, place
from audit.checks.publication.sums import find_cause
from audit.results.findings import Finding
from audit.tables.combine import join_sources
from audit.tables.publication import Publication
from audit.tables.table import PERIOD, YEAR, Table
from audit.words import listing

Cluster = dict[Tally, list[Miss]]

_FEW = 4
"""Among more misses than this in one year, some have the size of another by chance."""


def findings_of(tallies: Sequence[Tally], publication: Publication) -> list[Finding]:
    return [_finding(cluster, publication) for cluster in _clusters(tallies)]


def _clusters(tallies: Sequence[Tally]) -> list[Cluster]:
    misses = [(tally, miss) for tally in tallies for miss in tally.misses]
    leader = list(range(len(misses)))

    def find(at: int) -> int:
        while leader[at] != at:
            leader[at] = at = leader[leader[at]]
        return at

    for first, *others in _linked(misses):
        for other in others:
            leader[find(other)] = find(first)
    clusters: dict[int, Cluster] = {}
    for at, (tally, miss) in enumerate(misses):
        clusters.setdefault(find(at), {}).setdefault(tally, []).append(miss)
    return list(clusters.values())


def _linked(misses: Sequence[tuple[Tally, Miss]]) -> Iterator[Sequence[int]]:
    """Misses of one kind in one year, in one row year after year, or by the same amount."""
    by_year, by_row = defaultdict(list), defaultdict(list)
    for at, (tally, miss) in enumerate(misses):
        by_year[tally.over or tally, miss.when].append(at)
        by_row[tally, *(x for dim, x in miss.labels.items() if dim not in (YEAR, PERIOD))].append(at)
    yield from by_year.values()
    yield from (row for row in by_row.values() if len(row) > 2)
    few = [at for own in by_year.values() if len(own) <= _FEW for at in own]
    for one, other in combinations(few, 2):
        (tally, miss), (other_tally, other_miss) = misses[one], misses[other]
        slack = miss.allowance + other_miss.allowance
        if abs(abs(miss.gap) - abs(other_miss.gap)) <= min(slack, abs(miss.gap) / 4):
            same_time = miss.when in other_miss.when or other_miss.when in miss.when
            if same_time or (tally is other_tally and miss.gap * other_miss.gap < 0):
                yield one, other


def _finding(cluster: Cluster, publication: Publication) -> Finding:
    first = next(iter(cluster))
    shown = list(cluster)[:3]
    sentences = [tally.sentence(cluster[tally]) for tally in shown]
    causes = (tally.cause or _explained(tally, own) for tally, own in cluster.items())
    cause = _one_figure(cluster) or next(filter(None, causes), "")
    times = sorted({miss.when for own in cluster.values() for miss in own})
    return first.rule.finding(
        " ".join([*sentences, cause]).strip(),
        key=f"{first.name}: {times[0]}",
        where=listing([place(miss.labels) for miss in cluster[first]], 4),
        source=join_sources(
            [source for tally in shown for source in _sources(tally, cluster[tally], publication)]
        )
        or None,
        size=max(abs(miss.gap) for own in cluster.values() for miss in own),
    )


def _sources(tally: Tally, misses: Sequence[Miss], publication: Publication) -> Sequence[str]:
    """Only the pages that hold these figures, where a table runs over several."""
    if not tally.over or tally.detail is None or tally.totals is None:
        return tally.sources
    return [
        publication.cite(side.dims, miss.labels)
        for miss in misses[:50]
        for side in (tally.detail, tally.totals)
    ]


def _explained(tally: Tally, misses: Sequence[Miss]) -> str:
    """The explainer's cause for these misses, with those of other findings set aside."""
    if tally.detail is None or tally.totals is None:
        return ""
    values, own = tally.totals.values.copy(), set(map(id, misses))
    for miss in (miss for miss in tally.misses if id(miss) not in own):
        values[tuple(labels.index(miss.labels[dim]) for dim, labels in tally.totals.axes.items())] = np.nan
    return find_cause(tally.detail, replace(tally.totals, values=values))


def _one_figure(cluster: Cluster) -> str:
    """Where two sums that miss by the same amount cross in a single figure, that figure is the wrong one."""
    blamed: dict[frozenset[str], list[tuple[Table, Mapping[str, str], float]]] = defaultdict(list)
    for tally, (miss, *more) in cluster.items():
        if more and tally.over:
            return ""
        for side, excess in ((tally.detail if tally.over else None, miss.gap), (tally.totals, -miss.gap)):
            if side is not None and not more:
                blamed[frozenset(side.dims)].append((side, miss.labels, excess))
    for dims, suspects in sorted(blamed.items(), key=lambda item: -len(item[1])):
        labels = {dim: label for _, own, _ in suspects for dim, label in own.items()}
        excesses = [excess for *_, excess in suspects]
        agreed = all(labels[dim] == label for _, own, _ in suspects for dim, label in own.items())
        if (
            len(suspects) > 1
            and agreed
            and labels.keys() == dims
            and np.ptp(excesses) <= abs(excesses[0]) / 4
        ):
            printed = float(suspects[0][0].select(**labels).values)
            return (
                f"One figure explains this: the {amount(printed)} for {place(labels)}, "
                f"which the others put at about {amount(printed - excesses[0])}."
            )
    return ""
