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
            (_, block), *later = _distinct_blocks(projection, role)
            best = _best_fitting(block, _candidates(role, found, projection, block.table))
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
        basis = f"those rebuilt from {best.how}"
        outcome.findings += gap_findings(RATE_DIFFERS, projection, gaps, what, basis, slips)
        outcome.add(_check_later(projection, gaps, later, what, basis))
        if compared:
            outcome.checked.append(
                f"{compared:,} {what} were compared with those rebuilt from {best.how}; "
                f"{compared - differing:,} agree."
            )
            summary.append([what.capitalize(), best.how, compared, compared - differing])
        outcome.not_checked += _left_out(what, block.table, np.isnan(best.values))
    if found.unused:
        why = "Neither headings nor names mark them as life tables, births, fertility rates or populations."
        outcome.not_checked.append(NotChecked(f"{listing(found.unused)}, among the sources", why))
    if summary:
        note = f"Rates agree within {TOLERANCE:g} and their rounding. Unstated settings are chosen to fit."
        grid = Grid("Rebuilt rates", ["Rates", "Rebuilt from", "Compared", "Agree"], summary, note=note)
        outcome.sections.append(Section("Rates against their sources", exhibits=[grid], rank="detail"))
    return outcome


def _distinct_blocks(projection: MappedProjection, role: Role) -> list[tuple[list[str], Block]]:
    """Each run of periods that share the same rates, with those rates."""
    runs: list[tuple[list[str], Block]] = []
    for period in projection.periods:
        if (block := period.blocks.get(role)) is None:
            continue
        if not runs or not np.array_equal(block.table.values, runs[-1][1].table.values, equal_nan=True):
            runs.append(([], block))
        runs[-1][0].append(period.label)
    if not runs:
        raise InputError("they were not found in the projection")
    if others := set(runs[0][1].table.dims) - {AREA, SEX, AGE}:
        raise InputError(f"they are by {listing(sorted(others))}, which the sources cannot be")
    return runs


def _check_later(
    projection: MappedProjection, first: Gaps, later: list[tuple[list[str], Block]], what: str, basis: str
) -> Outcome:
    """The rates that change in a later period. Where most leave their sources, that is an assumed trend."""
    outcome, before, trend = Outcome(), first.block.table, []
    for periods, block in later:
        gaps = replace(first, block=block)
        if block.table.axes != before.axes or 2 * gaps.differing.sum() > gaps.compared.sum():
            trend += periods
            continue
        gaps = replace(gaps, expected=np.where(block.table.values != before.values, gaps.expected, np.nan))
        before, changed = block.table, f"{what} that change in {periods[0]}"
        outcome.findings += gap_findings(RATE_DIFFERS, projection, gaps, changed, basis)
        compared, differing = int(gaps.compared.sum()), int(gaps.differing.sum())
        outcome.checked.append(
            f"Of the {changed}, {compared - differing:,} of {compared:,} agree with their sources."
        )
    if trend:
        why = "They are another set of rates, as a trend would give, and the sources give only one."
        outcome.not_checked.append(NotChecked(f"The {what} of {listing(trend)} against their sources", why))
    return outcome


def _candidates(role: Role, sources: Sources, projection: MappedProjection, held: Table) -> list[Candidate]:
    method, codes = projection.mapping.method.as_method(), projection.mapping.areas.fips
    if role == "survival":
        return survival_candidates(sources, held, method.step_years)
    if role == "fertility":
        return fertility_candidates(sources, held, method, codes)
    first = projection.periods[0]
    survival = first.blocks["survival"].table if "survival" in first.blocks else None
    return migration_candidates(sources, held, survival, method.step_years, first.start, codes)


def _best_fitting(block: Block, candidates: list[Candidate]) -> Candidate:
    """The candidate that most rates agree with. If even that suits only a quarter of them, the first."""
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


def _left_out(what: str, held: Table, unknown: np.ndarray) -> list[NotChecked]:
    if not unknown.any():
        return []
    areas = [area for area, own in zip(held.axes.get(AREA, ()), unknown, strict=False) if own.all()]
    why = f"The sources do not cover {listing(areas) or 'their ages'}."
    return [NotChecked(f"{int(unknown.sum()):,} of the {what} against their sources", why)]
