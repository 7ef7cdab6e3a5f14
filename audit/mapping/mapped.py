"""A projection as labelled tables that remember their cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from audit.results.findings import NotChecked
from audit.tables.table import Table
from audit.workbook.address import Cell

if TYPE_CHECKING:
    from audit.mapping.schema import MappingFile

Role = Literal[
    "population",
    "survival",
    "fertility",
    "migration_rate",
    "women_starting",
    "women_surviving",
    "women_mean",
    "births_by_mother",
    "births",
    "natural_growth",
    "adjustments",
    "migration",
]


@dataclass(frozen=True, eq=False)
class Block:
    """One table of the projection.

    Its dimensions are those of `MappedProjection.axes`, in that order and with those labels, less any that
    it lacks: survival may have no area, `births` has no age, and blocks about mothers have no sex and only
    the childbearing ages. A value is NaN where its cell is missing or holds no number.
    """

    role: Role
    table: Table
    sheets: tuple[str, ...] = ()
    places: NDArray[np.int32] | None = None
    """The table's shape plus (index into `sheets`, row, column); row 0 for no cell. None outside a workbook."""
    sums: tuple[Block, ...] = ()
    """The workbook's own totals of this block. Each lacks the dimensions that it sums over."""

    def cell(self, index: tuple[int, ...]) -> Cell | None:
        if self.places is None:
            return None
        sheet, row, column = self.places[index].tolist()
        return Cell(self.sheets[sheet], row, column) if row else None

    def cells(self) -> list[Cell]:
        places = [] if self.places is None else self.places.reshape(-1, 3).tolist()
        return [Cell(self.sheets[sheet], row, column) for sheet, row, column in places if row]


@dataclass(frozen=True, eq=False)
class Period:
    start: int
    end: int
    blocks: Mapping[Role, Block]
    """Those that were found. A rate that serves every period is the same object in each."""

    @property
    def label(self) -> str:
        return f"{self.start}-{self.end}"


@dataclass(frozen=True, eq=False)
class MappedProjection:
    source: str
    """The name of the workbook, or of the folder of tables."""
    mapping: MappingFile
    axes: Mapping[str, tuple[str, ...]]
    """Area, any other dimension such as race, then sex (male, female) and age group."""
    populations: Mapping[int, Block]
    """By year, the base year included; those that were found."""
    periods: tuple[Period, ...]
    regions: Mapping[str, str] = field(default_factory=dict)
    """The region of each area."""
    not_checked: tuple[NotChecked, ...] = ()

    def total_cells(self, year: int) -> list[Cell]:
        """The cells that sum to the whole population of `year`: the grand total, or else all the detail."""
        block = self.populations.get(year)
        if block is None:
            return []
        grand_totals = [total for total in block.sums if not total.table.dims and total.cells()]
        return (grand_totals[0] if grand_totals else block).cells()
