"""Each county in exactly one region, and the counties against their regions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from audit.checks.publication.misses import Tally
from audit.checks.publication.sums import PRINTED_SUM
from audit.explain.evidence import rounding_allowance
from audit.mapping.schema import AreaSpec
from audit.results.findings import NotChecked, Outcome, Rule
from audit.tables.areas import match_areas
from audit.tables.combine import merge, regroup
from audit.tables.printed.subjects import match_regions
from audit.tables.publication import Publication
from audit.tables.table import AREA, REGION, YEAR, Table
from audit.words import count, listing

REGION_MEMBERSHIP = Rule(
    name="region-membership",
    category="published",
    severity="warning",
    title="An area is not in exactly one region",
    reason="An area in two regions is counted twice in their sum, and one in no region is left out of it.",
    advice="Correct the list of regions, and the totals of the regions concerned.",
    bad="Nelson is listed under both Devils Lake and Grand Forks.",
    good="Nelson is listed under Grand Forks alone.",
)


def check_regions(
    publication: Publication, given: Mapping[str, str], spec: AreaSpec
) -> tuple[Outcome, list[Tally]]:
    """The publication's own list of regions counts before the one that is given."""
    outcome = Outcome()
    by_area = [merge(tables) for dims, tables in publication.printed.items() if AREA in dims]
    areas = list(dict.fromkeys(area for table in by_area for area in table.axes[AREA]))
    codes = {area: code for table in by_area for area, code in table.codes.items()}
    pairs = list(publication.regions or given.items())
    aliases = {other: name for name, others in spec.aliases.items() for other in others}
    members = list(dict.fromkeys(area for area, _ in pairs))
    names = match_areas(members, areas, aliases=aliases, codes=codes | spec.fips)
    if 2 * len(names) <= (min(len(areas), len(members)) - 1 if publication.regions else len(areas)):
        pairs = []
    if not pairs:
        if areas and any(REGION in dims for dims in publication.printed):
            why = "No list of regions was found that names them. Add a table with columns county and region."
            outcome.not_checked.append(NotChecked("The printed areas against their regions", why))
        return outcome, []
    listed = defaultdict(list)
    for area, region in pairs:
        listed[names.get(area, area)].append(region)
    outcome.add(_membership(publication, listed, areas))
    tallies = []
    for table in by_area:
        if printed := publication.printed.get(frozenset(table.dims) - {AREA, YEAR} | {REGION}):
            tallies.append(_tally(table, merge(printed), listed))
    return outcome, tallies


def _membership(publication: Publication, listed: Mapping[str, list[str]], areas: list[str]) -> Outcome:
    origin = "the printed list of regions" if publication.regions else "the mapping's list of regions"
    problems = {
        area: f"{area} is listed under {listing(own)} in {origin}."
        for area, own in listed.items()
        if len(own) > 1
    }
    strays = [area for area in areas if area not in listed]
    # A list that names a few regions only does not claim to be whole.
    if strays and 2 * len(strays) < len(areas):
        problems["in no region"] = (
            f"{listing(strays)} {'is' if len(strays) == 1 else 'are'} printed but missing from {origin}."
        )
    absent = [area for area in listed if areas and area not in areas]
    if absent and len(absent) <= max(len(strays), len(areas) // 10, 1):
        lacking = f"No figures are printed for {listing(absent)}, which {origin} includes."
        problems["in no region"] = f"{problems.get('in no region', '')} {lacking}".strip()
    source = publication.regions_source or publication.cite([AREA], {}) or None
    findings = [REGION_MEMBERSHIP.finding(text, key=key, source=source) for key, text in problems.items()]
    once = sum(len(listed.get(area, ())) == 1 for area in areas or listed)
    return Outcome(
        findings,
        [f"{once:,} of {count(len(areas or listed), 'area')} are in exactly one region of {origin}."],
    )


def _tally(by_area: Table, by_region: Table, listed: Mapping[str, list[str]]) -> Tally:
    names = match_regions(
        list(dict.fromkeys(x for own in listed.values() for x in own)), by_region.axes[REGION]
    )
    wording = "the areas sum to {summed}, but the region's printed total is {printed}"
    tally = Tally(
        PRINTED_SUM,
        "areas against their regions",
        wording,
        [by_area.source, by_region.source],
        totals=by_region,
    )
    # A region is summed only if each of its areas is printed, and is listed nowhere else.
    doubtful = {
        names.get(x)
        for area, own in listed.items()
        for x in own
        if len(own) > 1 or area not in by_area.axes[AREA]
    }
    region_of = {
        area: names[own[0]]
        for area, own in listed.items()
        if own[0] in names and names[own[0]] not in doubtful
    }
    sums = regroup(by_area, AREA, region_of, REGION)
    for region in sums.axes[REGION]:
        terms = list(region_of.values()).count(region)
        tally.terms = max(tally.terms, terms)
        allowance = rounding_allowance(terms, by_area.rounding, by_region.rounding)
        tally.compare(sums.reindex({REGION: [region]}), by_region, allowance)
    if skipped := [region for region in by_region.axes[REGION] if region not in sums.axes[REGION]]:
        why = (
            "The list of regions does not name them, or one of their areas is not printed or is listed twice."
        )
        tally.not_checked.append(
            NotChecked(f"The areas of {listing(skipped)} against the region's total", why)
        )
    if tally.misses and by_area.dims == (AREA, YEAR):
        tally = replace(tally, cause=" ".join(_misplaced(by_area, tally, region_of)))
    return tally


def _misplaced(by_area: Table, tally: Tally, region_of: Mapping[str, str]) -> Iterator[str]:
    """An area whose figures are a region's whole gap, year after year."""
    for region in dict.fromkeys(miss.labels[REGION] for miss in tally.misses):
        misses = [miss for miss in tally.misses if miss.labels[REGION] == region]
        figures = by_area.reindex({AREA: by_area.axes[AREA], YEAR: [miss.when for miss in misses]}).values
        gaps = np.array([miss.gap for miss in misses])
        fits = (np.abs(figures - np.abs(gaps)) <= misses[0].allowance + by_area.rounding).all(axis=1)
        if len(misses) > 1 and fits.sum() == 1:
            area = by_area.axes[AREA][int(fits.argmax())]
            if gaps[0] > 0 and region_of.get(area) == region:
                yield f"The total of {region} leaves out {area}."
            elif gaps[0] < 0:
                yield f"The total of {region} counts {area}{' twice' * (region_of.get(area) == region)}."
