"""Check every total that the workbook shows of a mapped block."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from audit.checks.replication import rules
from audit.checks.replication.end_to_end import Replication
from audit.checks.replication.figures import STEPS
from audit.checks.replication.ledger import lay
from audit.checks.replication.places import contrast, elsewhere, gross, location, when, who
from audit.checks.replication.region_totals import check_region_totals
from audit.checks.replication.sums import Stray, Total, strays_and_totals
from audit.checks.replication.walk import Walk
from audit.checks.replication.whole_area import whole_area_figures
from audit.demography.cohort import Array
from audit.explain.inference.patches import Mask, patches
from audit.explain.inference.rounding import rounding_of
from audit.mapping.mapped import ROLE_NAMES, Block, MappedProjection
from audit.mapping.terms import joined
from audit.results.findings import Finding, Outcome
from audit.tables.table import AGE, AREA, SEX, Table
from audit.words import count, listing, number

_SLIGHT = 1e-4
"""A share of the whole population that rounding does not reach."""


@dataclass(frozen=True, eq=False)
class _Wrong:
    label: str
    block: Block
    total: Total
    cells: Mask
    effect: float


def _mended(replication: Replication, walk: Walk, block: Block) -> list[Array]:
    """The block with the method's figures in its departing cells, if it has any."""
    parts = [
        p for d in replication.departures if d.step == block.role for p in d.parts if p.period == walk.index
    ]
    values = lay(block, replication.projection.axes, beyond=0.0).values
    for part in parts:
        values = np.where(part.cells, part.expected, values)
    return [values] if parts else []


def _from_other_totals(projection: MappedProjection, walk: Walk, block: Block) -> list[Array]:
    """What the block's totals are if they come from the totals of earlier blocks."""
    found = [whole_area_figures(projection, walk).work_out(block.role)] if block.role in STEPS else []
    if block.role == "births" and "births_by_mother" in walk.ledger.period.blocks:
        share = walk.figures["male_share"].mean()
        for total in walk.ledger.period.blocks["births_by_mother"].sums:
            born = lay(total, projection.axes).values
            found += [born, np.concatenate([born * share, born * (1 - share)], axis=-2)]
    return found


def _compared(replication: Replication) -> Iterator[tuple[str, Block, list[Stray], list[Total]]]:
    """Each block that has totals, after its year or period."""
    projection = replication.projection
    walks = {walk.ledger.period.label: walk for walk in replication.walks}
    walks |= {str(walk.ledger.period.end): walk for walk in replication.walks}
    for label, block in projection.blocks():
        strays, totals = strays_and_totals(block, projection.axes) if block.sums else ([], [])
        if (walk := walks.get(label)) and (strays or any(total.departing.any() for total in totals)):
            mended, others = _mended(replication, walk, block), _from_other_totals(projection, walk, block)
            strays, totals = strays_and_totals(block, projection.axes, mended, others)
        yield label, block, strays, totals


def _summed(projection: MappedProjection, total: Total) -> str:
    dims = [
        dim for at, dim in enumerate(projection.axes) if at in total.over and len(projection.axes[dim]) > 1
    ]
    words = {
        AGE: "ages",
        SEX: "both sexes",
        AREA: count(len(projection.axes[AREA]), projection.mapping.areas.word),
    }
    return listing([words.get(dim, dim) for dim in dims])


def _cause(projection: MappedProjection, wrong: _Wrong) -> str:
    from audit.explain.gap import explain

    laid, detail = wrong.total.laid, wrong.block.table
    axes = {
        dim: own
        for at, (dim, own) in enumerate(projection.axes.items())
        if dim in detail.dims and at not in wrong.total.over
    }
    stated = np.where(wrong.cells, laid.values, np.nan).reshape([len(labels) for labels in axes.values()])
    found = explain(
        Table(detail.axes, detail.values, rounding=float(np.max(rounding_of(detail.values)))),
        Table(axes, stated, rounding=float(np.max(rounding_of(laid.values)))).reindex(
            {dim: detail.axes[dim] for dim in axes}
        ),
    )
    return f" {found[0].message}" if found else ""


def _total_finding(projection: MappedProjection, alike: list[_Wrong], inherited: bool) -> Finding:
    """`inherited`: the last year's total carries on earlier totals' gaps, so effects are unknown."""
    first = alike[0]
    role, size = first.block.role, int(first.cells.sum())
    due, seen = contrast(
        *(float(each[first.cells].sum()) for each in (first.total.expected, first.total.laid.values))
    )
    summed = _summed(projection, first.total)
    where = joined(
        f"total {ROLE_NAMES[role]}",
        who(projection, role, first.cells & lay(first.block, projection.axes).present),
        when([each.label for each in alike]),
    )
    place = location(projection, *((each.total.laid, each.cells) for each in alike))
    opening = "The total is" if size == 1 else f"{count(size, 'total')} over {summed} come to"
    return rules.WRONG_TOTAL.finding(
        f"{opening} {seen}, but the figures sum to {due}.{_cause(projection, first)}" + elsewhere(place),
        key=f"{where}, over {summed}",
        where=where,
        effect=None if inherited and 0 in first.total.over else sum(each.effect for each in alike),
        size=sum(gross(each.total.gap[each.cells]) for each in alike),
        **place,
    )


def _stray_findings(
    projection: MappedProjection, label: str, block: Block, stray: Stray, last: bool
) -> Iterator[Finding]:
    laid = lay(block, projection.axes)
    for cells in patches(stray.cells & ~laid.blank, 8):
        held, taken = float(laid.values[cells].sum()), float(stray.implied[cells].sum())
        subject = "The cell holds" if cells.sum() == 1 else f"{count(int(cells.sum()), 'cell')} hold"
        if stray.as_text:
            message = (
                f"{subject} {number(held)} as text, which the totals leave out, though arithmetic reads it."
            )
        else:
            shown, implied = contrast(held, taken)
            message = f"{subject} {shown}, but the totals in both directions take that as {implied}."
        where = joined(ROLE_NAMES[block.role], who(projection, block.role, cells), label)
        yield rules.STRAY.finding(
            message,
            key=where,
            where=where,
            effect=taken - held if last else 0.0 if stray.as_text or abs(taken) < 1e-6 else None,
            size=abs(held - taken),
            **location(projection, (laid, cells)),
        )


def _reaches(grand: Total | None, total: Total) -> bool:
    """Whether the grand total is off by just what these totals are."""
    if grand is None or not np.isfinite(grand.gap).all():
        return False
    return bool(np.isclose(grand.gap.sum(), total.gap[total.departing].sum(), rtol=0.02))


def _projected_whole(
    replication: Replication, totals: Sequence[Total], grand: Total | None
) -> Iterator[Finding]:
    """Where the last year's column for the whole area is not the sum of the areas, and yet no fault."""
    projection, year = replication.projection, replication.projection.periods[-1].end
    column = next((total for total in totals if total.over == (0,)), None)
    if column is None or column.departing.any():
        return
    projected = whole_area_figures(projection, replication.walks[-1]).work_out("population")
    follows = np.abs(column.laid.values - projected) < np.abs(column.gap)
    if follows.mean() > 0.5 and gross(column.gap) > _SLIGHT * gross(column.expected):
        gap = float(np.nansum(column.gap))
        due, seen = contrast(float(np.nansum(column.expected)), float(np.nansum(column.laid.values)))
        areas = count(len(projection.axes[AREA]), projection.mapping.areas.word)
        yield rules.WHOLE_PROJECTED.finding(
            f"The column for all {areas} is projected like one more of them. In {year} it has {seen}, "
            f"and they sum to {due}.",
            key="the whole area",
            where=f"total population, {year}",
            effect=gap if grand is not None and np.isclose(grand.gap.sum(), gap, rtol=0.02) else 0.0,
            size=gross(column.gap),
            **location(projection, (column.laid, column.laid.present)),
        )


def check_sums(replication: Replication) -> Outcome:
    projection, outcome = replication.projection, Outcome()
    last = projection.populations.get(projection.periods[-1].end) if projection.periods else None
    stepped = {walk.ledger.period.label for walk in replication.walks if "all_births" in walk.results}
    groups: list[list[_Wrong]] = []
    compared = 0
    inherited = False
    projected: list[Finding] = []
    for label, block, strays, totals in _compared(replication):
        for stray in strays:
            outcome.findings += _stray_findings(projection, label, block, stray, block is last)
        grand = next((total for total in totals if total.expected.size == 1 and block is last), None)
        if grand is not None and not strays and not any(total.departing.any() for total in totals):
            inherited = bool(np.abs(grand.gap) > _SLIGHT * grand.expected)
        if block is last:
            projected += _projected_whole(replication, totals, grand)
        for total in totals:
            over_ages = total.over == (len(projection.axes) - 1,)
            if block.role == "births_by_mother" and over_ages and label in stepped:
                continue  # Births are split from this total, so it was compared as a step.
            compared += int(np.isfinite(total.expected).sum())
            for cells in patches(total.departing, 8):
                effect = float(total.gap[cells].sum()) if _reaches(grand, total) else 0.0
                wrong = _Wrong(label, block, total, cells, effect)
                same = [
                    g for g in groups if g[0].block.role == block.role and np.array_equal(g[0].cells, cells)
                ]
                if same:
                    same[0].append(wrong)
                else:
                    groups.append([wrong])
    outcome.findings += [_total_finding(projection, alike, inherited) for alike in groups]
    if not any(0 in alike[0].total.over for alike in groups):  # Or a wrong total is where the gap starts.
        outcome.findings += projected
    if compared:
        outcome.checked.append(
            f"{count(compared, 'total')} of the workbook against the figures that they sum."
        )
    outcome.add(check_region_totals(projection))
    return outcome
