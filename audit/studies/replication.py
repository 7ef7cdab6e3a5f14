"""The checks that every publication gets, and the account of how far it reproduces."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from audit.checks.printed.computed import check_computed
from audit.checks.printed.readings import FOLLOWS_SLIP, check_reading, disagreements
from audit.checks.printed.two_values import check_two_values
from audit.checks.publication.sums import check_sum
from audit.results.exhibits import Entry, Grid, Lines, Section
from audit.results.findings import Outcome
from audit.studies.evidence import Evidence, Run, counterpart
from audit.studies.grids import side_by_side
from audit.studies.study import INDEPENDENT, MEASURE, Inputs
from audit.tables.table import AGE, TOTAL, Table
from audit.words import count

_TRANSCRIBED = (
    "The tables were model-transcribed from a text rendering of the publication, and were not compared with "
    "its page images. A fault that is reported here may be the transcription's."
)


def check_replication(evidence: Evidence[Inputs]) -> Outcome:
    """Each printed table against the recomputation, its totals and its twins; then the study's own checks."""
    outcome, replicated = Outcome(), evidence.replicated
    for standing, pairing in zip(_standings(evidence), replicated.pairings, strict=True):
        found = check_computed(pairing)
        if standing != INDEPENDENT:
            found.checked = [f"{sentence} {standing}." for sentence in found.checked]
        outcome.add(found)
    for printed in evidence.figures:
        outcome.add(_check_totals(printed))
    for tables, comparison in evidence.twins:
        outcome.add(
            check_two_values(tables, counterpart(comparison, replicated.results, replicated.switches))
        )
    for slip in evidence.study.slips:
        if not slip.own_check and slip.name in evidence.without:
            rival = evidence.without[slip.name].pairings
            found = check_reading(FOLLOWS_SLIP, slip.name, slip.text, replicated.pairings, rival)
            outcome.add(evidence.attributed(found, slip.name))
    outcome.add(evidence.study.checks(evidence))
    outcome.not_checked += evidence.study.not_reproducible
    outcome.sections = [_corrections(evidence), _reproduction(evidence), _tables(evidence), *outcome.sections]
    return outcome


def _standings(evidence: Evidence[Inputs]) -> Iterator[str]:
    """What qualifies each table's agreement: recovered inputs, and figures that were left out."""
    tables = zip(evidence.comparisons, evidence.figures, evidence.replicated.pairings, strict=True)
    for comparison, printed, pairing in tables:
        disputed = int(np.isfinite(printed.values).sum() - np.isfinite(pairing.printed.values).sum())
        left_out = f". Not counted: {count(disputed, 'figure')} that another table contradicts"
        yield comparison.standing + (left_out if disputed else "")


def _check_totals(printed: Table) -> Outcome:
    """A blank above a printed total counts as nobody."""
    outcome = Outcome()
    for measure in printed.axes[MEASURE] if TOTAL in printed.axes.get(AGE, ()) else ():
        column = printed.select(**{MEASURE: measure})
        totals = column.select(**{AGE: TOTAL})
        if np.isfinite(totals.values).any():
            detail = replace(column, values=np.nan_to_num(column.values))
            outcome.add(
                check_sum(
                    detail, totals, parts="the age groups", whole=f"the total of {measure.replace('_', ' ')}"
                )
            )
    return outcome


def _corrections(evidence: Evidence[Inputs]) -> Section:
    replicated, corrected = evidence.replicated, evidence.corrected
    years = list(replicated.results.totals)
    published = evidence.study.published_totals(evidence.printed)
    series: dict[str, list[float | None]] = {
        "Printed": [published.get(year) for year in years],
        "Replicated, with the slips": list(replicated.results.totals.values()),
        "Corrected": list(corrected.results.totals.values()),
    }

    def row(text: str, run: Run) -> list[Entry]:
        missed = disagreements(run.pairings) - disagreements(replicated.pairings)
        return [
            text,
            *(run.results.totals[year] for year in shown),
            *run.results.key_figures.values(),
            run.last_total - replicated.last_total,
            missed,
        ]

    shown = [year for year in years[1:] if year in published][-3:]
    columns = [
        *shown,
        *replicated.results.key_figures,
        f"Change in {years[-1]} total",
        "More printed figures missed",
    ]
    slips = [
        row(slip.text, evidence.without[slip.name])
        for slip in evidence.study.slips
        if slip.name in evidence.without
    ]
    note = "Where no more figures are missed, the printed results do not test the slip."
    exhibits = [
        Grid("Total population", ["Year", *series], list(zip(years, *series.values(), strict=True))),
        Grid(
            "Each slip corrected alone",
            ["Slip", *columns],
            [row("None: as replicated", replicated), *slips, row("All of them", corrected)],
            note=note,
        ),
    ]
    if evidence.other_readings:
        readings = [row(text, run) for text, run in evidence.other_readings.items()]
        exhibits.append(Grid("Other readings of the text", ["Reading", *columns], readings))
    charts = [replace(chart, title=f"{chart.title}, with the slips") for chart in replicated.results.charts]
    return Section(
        "As printed and as corrected",
        replicated.results.summary,
        [*exhibits, Lines("Total population, three ways", years, series), *charts],
    )


def _reproduction(evidence: Evidence[Inputs]) -> Section:
    rows: list[list[Entry]] = []
    for standing, pairing in zip(_standings(evidence), evidence.replicated.pairings, strict=True):
        worst = pairing.worst(pairing.compared)
        allowed = (
            "printed digits"
            if pairing.tolerance[worst] == pairing.rounding[worst]
            else f"{pairing.tolerance[worst]:g}"
        )
        counts = [int(pairing.compared.sum()), int(pairing.beyond.sum())]
        rows.append([pairing.printed.source, *counts, pairing.quote(worst), allowed, standing])
    columns = ["Printed in", "Figures", "Disagree", "Worst fit", "Gap allowed there", "Standing"]
    paragraphs = [f"Source: {evidence.study.citation}", _TRANSCRIBED, *evidence.study.recovered]
    return Section("How far it reproduces", paragraphs, [Grid("Each printed table", columns, rows)])


def _tables(evidence: Evidence[Inputs]) -> Section:
    pairings = evidence.replicated.pairings, evidence.corrected.pairings
    sides = zip(evidence.comparisons, evidence.figures, *pairings, strict=True)
    grids = [
        side_by_side(printed, own, corrected.computed, bool(x.columns))
        for x, printed, own, corrected in sides
    ]
    note = "Computed figures keep the publication's slips. Corrected ones are shown where they differ."
    return Section("Printed and computed figures", [note], grids, "detail")
