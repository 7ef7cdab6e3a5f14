"""A publication against itself."""

from collections.abc import Mapping, Sequence

from audit.checks.publication.bands import tally_bands
from audit.checks.publication.causes import findings_of
from audit.checks.publication.components import tally_components
from audit.checks.publication.levels import tally_levels
from audit.checks.publication.misses import Tally, allow_for_summed_roundings, place
from audit.checks.publication.regions import check_regions
from audit.mapping.schema import AreaSpec
from audit.results.exhibits import Grid, Section
from audit.results.findings import NotChecked, Outcome
from audit.tables.publication import Publication

_MOST_LISTED = 500


def check_publication(
    publication: Publication, regions: Mapping[str, str] | None = None, *, areas: AreaSpec | None = None
) -> Outcome:
    """Every total against its parts, and the text against the tables.

    `regions` gives the region of each area, for a publication that does not print it. `areas` gives
    their other spellings and their codes.
    """
    membership, by_region = check_regions(publication, regions or {}, areas or AreaSpec())
    tallies = [*tally_levels(publication), *by_region, *tally_bands(publication)]
    allow_for_summed_roundings(tallies)
    tallies += tally_components(publication, len(regions or ()))
    outcome = Outcome(findings_of(tallies, publication))
    for tally in tallies:
        outcome.add(Outcome(checked=tally.checked(), not_checked=tally.not_checked))
    outcome.add(membership)
    if publication.statements:
        from audit.checks.publication.text import check_text

        outcome.add(check_text(publication))
    if any(file.suffix.casefold() == ".pdf" for file in publication.files):
        why = "Only tables and running text are read. Compare the rest by eye."
        outcome.not_checked.append(
            NotChecked(f"Charts, maps and percentage shares in {publication.name}", why)
        )
    outcome.not_checked += [
        NotChecked(source, f"It was not used: {why}.") for source, why in publication.unused
    ]
    if any(tally.misses for tally in tallies):
        outcome.sections.append(_section(tallies))
    return outcome


def _section(tallies: Sequence[Tally]) -> Section:
    rows = [
        (tally.name[0].upper() + tally.name[1:], place(miss.labels), miss.summed, miss.printed, miss.gap)
        for tally in tallies
        for miss in tally.misses
    ]
    note = f"The first {_MOST_LISTED} of {len(rows):,}." if len(rows) > _MOST_LISTED else ""
    grid = Grid(
        "Sums that miss by more than rounding",
        ("Check", "Where", "Sum", "Printed", "Gap"),
        rows[:_MOST_LISTED],
        note=note,
    )
    return Section("The publication against itself", exhibits=[grid], rank="detail")
