"""A version's mapped figures, apart from their cells: what a snapshot keeps."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from audit.checks.replication.ledger import lay
from audit.mapping.mapped import RATES, Block, MappedProjection, Period
from audit.pipeline.effects import total_of
from audit.tables.table import Table
from audit.workbook.model import Workbook

INPUTS = (*sorted(RATES), "adjustments")


@dataclass(frozen=True, eq=False)
class MappedFigures:
    totals: Mapping[int, float | None]
    """By year, the workbook's own total; None where it holds no number."""
    tables: Mapping[tuple[str, str], Table]
    """By role and year or period: the populations, and the inputs of each period."""
    multipliers: Mapping[str, float]
    """By period, the one that most of its migration figures imply."""
    regions: Mapping[str, str]
    area_word: str = "area"

    def population(self, year: int) -> Table | None:
        return self.tables.get(("population", str(year)))


def mapped_figures(book: Workbook, projection: MappedProjection) -> MappedFigures:
    tables = {
        ("population", str(year)): block.table for year, block in sorted(projection.populations.items())
    }
    tables |= {key: block.table for key, block in input_blocks(projection)}
    implied = {period.label: _multiplier(projection, period) for period in projection.periods}
    return MappedFigures(
        {year: _total(book, projection, year) for year in sorted(projection.populations)},
        tables,
        {label: value for label, value in implied.items() if value is not None},
        projection.regions,
        projection.mapping.areas.word,
    )


def input_blocks(projection: MappedProjection) -> Iterator[tuple[tuple[str, str], Block]]:
    """The base population, and each period's rates and adjustments. A block may serve several periods."""
    if projection.periods and (base := projection.populations.get(projection.periods[0].start)):
        yield ("population", str(projection.periods[0].start)), base
    for period in projection.periods:
        yield from (((role, period.label), block) for role, block in period.blocks.items() if role in INPUTS)


def _total(book: Workbook, projection: MappedProjection, year: int) -> float | None:
    cells = projection.total_cells(year)
    return total_of(map(book.value, cells), book, cells)


def _multiplier(projection: MappedProjection, period: Period) -> float | None:
    if not period.blocks.keys() >= {"migration", "natural_growth", "migration_rate"}:
        return None
    migrants, people, rate = (
        lay(period.blocks[role], projection.axes).values
        for role in ("migration", "natural_growth", "migration_rate")
    )
    with np.errstate(all="ignore"):
        ratios = migrants / (people * rate)
    ratios = ratios[np.isfinite(ratios)]
    if not ratios.size:
        return None
    middle = float(np.median(ratios))
    return float(f"{middle:.9g}") if np.isclose(ratios, middle, rtol=1e-6, atol=0).mean() > 0.5 else None
