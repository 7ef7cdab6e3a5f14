"""Broad age groups against the five-year groups, and against the total."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from audit.checks.publication.misses import Tally, tally_sum
from audit.checks.publication.sums import PRINTED_SUM
from audit.explain.evidence import rounding_allowance
from audit.results.findings import NotChecked
from audit.tables.combine import ages_within, last_age
from audit.tables.labels import AgeGroup, ages_in, parse_age
from audit.tables.publication import Publication
from audit.tables.table import AGE, YEAR, Table
from audit.words import listing


def tally_bands(publication: Publication) -> Iterator[Tally]:
    bands = publication.age_bands
    if bands is None:
        return
    ages = {label: age for label in bands.axes[AGE] if (age := parse_age(label) or ages_in(label))}
    fine, whole = publication.population(AGE), publication.population()
    used = set()
    if whole is not None and (partition := _partition(bands, ages, whole)):
        used = set(partition)
        parts = f"the broad age groups {listing(partition)}"
        tally = tally_sum(
            PRINTED_SUM, bands.reindex({AGE: partition}), whole, parts, "the total for all ages"
        )
        yield replace(tally, over=frozenset())
    for label, age in ages.items():
        if fine is not None and (
            tally_of_band := _against_fine(bands.select(**{AGE: label}), label, age, fine)
        ):
            used.add(label)
            yield tally_of_band
    if unused := [f"'{label}'" for label in bands.axes[AGE] if label not in used]:
        why = "Their ages are not stated, or no finer age groups are printed."
        yield Tally(
            PRINTED_SUM, "", "", (), not_checked=[NotChecked(f"The broad age groups {listing(unused)}", why)]
        )


def _against_fine(band: Table, label: str, age: AgeGroup, fine: Table) -> Tally | None:
    inside, filled = ages_within(fine.axes[AGE], age)
    if filled:
        parts = (
            f"the age groups {inside[0]} to {inside[-1]}" if len(inside) > 1 else f"the rows for {inside[0]}"
        )
        tally = tally_sum(PRINTED_SUM, fine.reindex({AGE: inside}), band, parts, f"the broad group '{label}'")
        return replace(tally, over=frozenset())
    # A band that splits an age group, as 0-17 does, must lie between the sums without it and with it.
    groups = {own: group for own in fine.axes[AGE] if (group := parse_age(own))}
    touched = [
        own for own, group in groups.items() if group.first <= last_age(age) and age.first <= last_age(group)
    ]
    if (
        not touched
        or not ages_within(touched, AgeGroup(groups[touched[0]].first, groups[touched[-1]].last))[1]
    ):
        return None
    least, most = (
        fine.reindex({AGE: own, YEAR: band.axes[YEAR]}).values.sum(axis=0) for own in (inside, touched)
    )
    wording = f"the finer age groups put ages {age} no nearer than {{summed}} to the printed {{printed}}"
    tally = Tally(
        PRINTED_SUM,
        f"figures for ages {age} against the bounds that finer groups set",
        wording,
        [fine.source, band.source],
    )
    nearest = Table(band.axes, np.clip(band.values, least, most))
    return tally.compare(nearest, band, rounding_allowance(len(touched), fine.rounding, band.rounding))


def _partition(bands: Table, ages: dict[str, AgeGroup], whole: Table) -> list[str]:
    """Bands that cover every age once.

    One whose ages are not stated, such as `Workforce`, is taken to fill the only hole if most years agree.
    """
    chain: list[str] = []
    holes, next_age = [], 0.0
    for label in sorted(ages, key=lambda label: (ages[label].first, -last_age(ages[label]))):
        if ages[label].first >= next_age:
            holes += [len(chain)] * (ages[label].first > next_age)
            chain.append(label)
            next_age = last_age(ages[label]) + 1
    holes += [len(chain)] * (next_age < float("inf"))
    if not holes:
        return chain
    for label in (label for label in bands.axes[AGE] if label not in ages and len(holes) == 1):
        filled = [*chain[: holes[0]], label, *chain[holes[0] :]]
        tally = tally_sum(PRINTED_SUM, bands.reindex({AGE: filled}), whole)
        if 2 * len(tally.misses) < tally.compared:
            return filled
    return []
