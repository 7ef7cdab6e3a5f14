"""Compare a projection's rates with those rebuilt from their sources."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from audit.checks.rate_gaps import Gaps, gap_findings
from audit.demography.cohort import Array
from audit.errors import InputError
from audit.mapping.mapped import ROLE_NAMES, Block, MappedProjection, Role
from audit.rates.candidates import (
    TOLERANCE,
    Candidate,
    fertility_candidates,
    migration_candidates,
    survival_candidates,
    survival_slips,
)
from audit.rates.sources import Sources, find_sources
from audit.results.exhibits import Entry, Grid, Section
from audit.results.findings import NotChecked, Outcome, Rule
from audit.tables.table import AGE, AREA, SEX, Table
from audit.words import listing

RATE_DIFFERS = Rule(
    name="rate-differs-from-source",
    category="replication",
    severity="warning",
    title="Rate differs from its source",
    reason="A projection is only as right as its rates, and these are not what the source data give.",
    advice=(
        "Check the rates against the source. If they rest on other years, weights or methods, "
        "state those in sources.toml, in the folder of sources."
    ),
    bad="Men 65-69 survive at 0.9366, the life table's ratio for 60-64.",
    good="Men 65-69 survive at 0.9040, the life table's L(70-74)/L(65-69).",
)

_ROLES: tuple[Role, ...] = ("survival", "fertility", "migration_rate")


def check_rates(projection: MappedProjection, sources: Path) -> Outcome:
    """`sources` is a folder of life tables, births and past populations, or of some of them."""
    found, outcome = find_sources(Path(sources)), Outcome()
    summary: list[list[Entry]] = []
    for role in _ROLES:
        what = ROLE_NAMES[role]
        try:
            block, later = _first_block(projection, role)
            best = _best(block, _candidates(role, found, projection, block.table))
        except InputError as error:
            cause = ", ".join(filter(None, (error.file and Path(error.file).name, error.place)))
            why = f"{cause}: {error.cause}." if cause else f"{error.cause[0].upper()}{error.cause[1:]}."
            outcome.not_checked.append(NotChecked(f"The {what} against their sources", why))
            continue
        gaps = Gaps(block, best.values, best.tolerance)
        if role == "migration_rate":
            gaps = _without_children(gaps, outcome)
        compared, differing = int(gaps.compared.sum()), int(gaps.differing.sum())
        step = projection.mapping.method.step_years
        slips: Mapping[str, Array] = (
            survival_slips(found, block.table, step, best.values) if role == "survival" else {}
        )
        outcome.findings += gap_findings(
            RATE_DIFFERS, projection, gaps, what, f"those rebuilt from {best.how}", slips
        )
        if compared:
            outcome.checked.append(
                f"{compared:,} {what} were compared with those rebuilt from {best.how}; "
                f"{compared - differing:,} agree."
            )
            summary.append([what.capitalize(), best.how, compared, compared - differing])
        outcome.not_checked += _left_out(what, block.table, np.isnan(best.values), later)
    if found.unused:
        why = "Neither headings nor names mark them as life tables, births, fertility rates or populations."
        outcome.not_checked.append(NotChecked(f"{listing(found.unused)}, among the sources", why))
    if summary:
        note = f"Rates agree within {TOLERANCE:g} and their rounding. Unstated settings are chosen to fit."
        grid = Grid("Rebuilt rates", ["Rates", "Rebuilt from", "Compared", "Agree"], summary, note=note)
        outcome.sections.append(Section("Rates against their sources", exhibits=[grid], rank="detail"))
    return outcome


def _first_block(projection: MappedProjection, role: Role) -> tuple[Block, list[str]]:
    """The rates of the first period that has any, and the later periods whose rates are not the same."""
    blocks = {period.label: period.blocks[role] for period in projection.periods if role in period.blocks}
    if not blocks:
        raise InputError("they were not found in the projection")
    first = next(iter(blocks.values()))
    if others := set(first.table.dims) - {AREA, SEX, AGE}:
        raise InputError(f"they are by {listing(sorted(others))}, which the sources cannot be")
    held = first.table.values
    return first, [
        p for p, own in blocks.items() if not np.array_equal(own.table.values, held, equal_nan=True)
    ]


def _candidates(role: Role, sources: Sources, projection: MappedProjection, held: Table) -> list[Candidate]:
    method, codes = projection.mapping.method.as_method(), projection.mapping.areas.fips
    if role == "survival":
        return survival_candidates(sources, held, method.step_years)
    if role == "fertility":
        return fertility_candidates(sources, held, method, codes)
    first = projection.periods[0]
    survival = first.blocks["survival"].table if "survival" in first.blocks else None
    return migration_candidates(sources, held, survival, method.step_years, first.start, codes)


def _best(block: Block, candidates: list[Candidate]) -> Candidate:
    """The first of those that most rates agree with. Where none is borne out, the plainest."""
    gaps = [Gaps(block, each.values, each.tolerance) for each in candidates]
    agreeing = [int((each.compared & ~each.differing).sum()) for each in gaps]
    return candidates[int(np.argmax(agreeing)) if 4 * max(agreeing) > gaps[0].compared.sum() else 0]


def _without_children(gaps: Gaps, outcome: Outcome) -> Gaps:
    """The first age group's rate is an estimate, which an office may make in another way."""
    if 2 * gaps.differing[..., 0].sum() < gaps.compared[..., 0].sum():
        return gaps
    expected = gaps.expected.copy()
    expected[..., 0] = np.nan
    what = f"The migration rates at ages {gaps.block.table.axes[AGE][0]} against their sources"
    outcome.not_checked.append(
        NotChecked(
            what, "These children were not born at the earlier count, so two counts do not fix their rate."
        )
    )
    return replace(gaps, expected=expected)


def _left_out(what: str, held: Table, unknown: np.ndarray, later: list[str]) -> list[NotChecked]:
    notes = []
    if unknown.any():
        areas = [area for area, own in zip(held.axes.get(AREA, ()), unknown, strict=False) if own.all()]
        why = (
            f"The sources do not cover {listing(areas)}." if areas else "The sources do not cover their ages."
        )
        notes.append(NotChecked(f"{int(unknown.sum()):,} of the {what} against their sources", why))
    if later:
        why = "They differ from those of the first period, and the sources give one set of rates."
        notes.append(NotChecked(f"The {what} of {listing(later)} against their sources", why))
    return notes
