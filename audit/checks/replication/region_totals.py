"""The workbook's own totals by region against the sums of each region's areas.

Such tables have no fixed layout, so a row or column is known by its figures: most of them are the regions'
sums for one year, sex and age. The rest of that row or column must be so too.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from audit.checks.replication import rules
from audit.checks.replication.places import contrast
from audit.demography.cohort import Array
from audit.mapping.locate.context import named
from audit.mapping.mapped import MappedProjection, RegionTable
from audit.results.findings import Finding, NotChecked, Outcome
from audit.tables.table import AGE, AREA, SEX
from audit.words import count, listing
from audit.workbook.address import Box, Position

_TELLING = 50
"""A figure that agrees is evidence if it is this many times its tolerance."""


@dataclass(frozen=True, eq=False)
class _Total:
    region: str
    position: Position
    label: str
    stated: float
    of_areas: Array
    """Every area's figure for the same year, sex and age."""
    summed: float
    tolerance: float

    @property
    def departs(self) -> bool:
        return abs(self.stated - self.summed) > self.tolerance


def _candidates(projection: MappedProjection) -> tuple[list[str], Array]:
    """Each population that a region's total may stand for: its label, and its figure in every area."""
    labels, figures = [], []
    for year, block in projection.populations.items():
        table = block.table.sum(*(dim for dim in block.table.dims if dim not in (AREA, SEX, AGE)))
        by_sex = {f"{sex}s": table.values[:, at] for at, sex in enumerate(table.axes[SEX])}
        for sex, people in {"": table.values.sum(axis=1), **by_sex}.items():
            by_age = dict(zip(table.axes[AGE], people.T, strict=True))
            for age, own in {"": people.sum(axis=1), **by_age}.items():
                labels.append(f"{sex or 'people'} {f'aged {age} ' if age else ''}in {year}")
                figures.append(own)
    return labels, np.array(figures)


def _tolerance(stated: Array, areas: Array) -> Array:
    """The sum may be rounded, and each of its areas may have been rounded to whole people first."""
    unit = max((unit for unit in (1, 10, 100, 1000) if not (stated % unit > 0).any()), default=0)
    return np.asarray((unit + areas) / 2 if unit else np.full(stated.shape, 0.051))


def _totals(
    projection: MappedProjection, table: RegionTable, labels: list[str], figures: Array
) -> Iterator[_Total]:
    regions = [projection.regions.get(area) for area in projection.axes[AREA]]
    members = np.array([[own == region for region in table.regions] for own in regions])
    sums = np.stack([figures[:, own].sum(axis=1) for own in members.T], axis=1)
    for stated, cells in zip(table.values, table.cells, strict=True):
        tolerance = _tolerance(stated, members.sum(axis=0))
        agreeing = ((np.abs(sums - stated) <= tolerance) & (stated > _TELLING * tolerance)).sum(axis=1)
        best = int(agreeing.argmax())
        if agreeing[best] > max(1, len(stated) / 2):
            for at in np.flatnonzero(np.isfinite(stated + sums[best])).tolist():
                yield _Total(
                    table.regions[at],
                    cells[at],
                    labels[best],
                    float(stated[at]),
                    figures[best],
                    float(sums[best, at]),
                    float(tolerance[at]),
                )


def _cause(projection: MappedProjection, wrong: list[_Total]) -> str:
    """The one area whose figures are the gap in every cell, if there is one."""
    gaps = np.array([[total.stated - total.summed] for total in wrong])
    of_areas = np.array([total.of_areas for total in wrong])
    for sign, verb in ((1, "added to it"), (-1, "left out")):
        fits = (np.abs(gaps - sign * of_areas) <= wrong[0].tolerance + 0.5).all(axis=0)
        if fits.sum() == 1:
            return f" The gap is {projection.axes[AREA][int(fits.argmax())]}, {verb}."
    return ""


def _finding(projection: MappedProjection, sheet: str, wrong: list[_Total]) -> Finding:
    first, cells = wrong[0], frozenset(total.position for total in wrong)
    stated, summed = contrast(first.stated, first.summed)
    areas = count(list(projection.regions.values()).count(first.region), projection.mapping.areas.word)
    more = f" In all, {count(len(cells), 'total')} of the region differ." if len(cells) > 1 else ""
    return rules.WRONG_TOTAL.finding(
        f"The region has {stated} {first.label}, but its {areas} sum to {summed}."
        f"{more}{_cause(projection, wrong)}",
        key=f"{sheet}, {first.region}",
        where=f"total population, {first.region}",
        workbook=projection.source,
        sheet=sheet,
        range=str(Box.around(cells)),
        cells=cells,
        size=sum(abs(total.stated - total.summed) for total in wrong),
    )


def check_region_totals(projection: MappedProjection) -> Outcome:
    outcome = Outcome()
    if not projection.region_tables:
        return outcome
    labels, figures = _candidates(projection)
    compared: dict[str, int] = {}
    wrong = defaultdict(list)
    for sheet, tables in projection.region_tables.items():
        totals = [total for table in tables for total in _totals(projection, table, labels, figures)]
        compared[sheet] = len(totals)
        for total in (total for total in totals if total.departs):
            wrong[sheet, total.region].append(total)
    outcome.findings += [_finding(projection, sheet, own) for (sheet, _), own in wrong.items()]
    if sheets := [named(sheet) for sheet, size in compared.items() if size]:
        totals_by_region = f"{count(sum(compared.values()), 'total')} of population by region"
        outcome.checked.append(f"{totals_by_region} on {listing(sheets)}, against the sums of their areas.")
    if sheets := [named(sheet) for sheet, size in compared.items() if not size]:
        why = (
            "No row or column there is mostly the population of the mapping's regions, so only their "
            "formulas are checked. If the regions are others, list them under [regions] in the mapping."
        )
        outcome.not_checked.append(NotChecked(f"The totals by region on {listing(sheets)}", why))
    return outcome
