"""A projection as labelled tables that remember their cells."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from audit.results.findings import NotChecked
from audit.tables.labels import name_key
from audit.tables.table import AGE, AREA, SEX, Table
from audit.workbook.address import Cell, Position

if TYPE_CHECKING:
    from audit.mapping.schema import MappingFile

Axes = Mapping[str, tuple[str, ...]]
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
ROLE_NAMES: Mapping[Role, str] = {
    "population": "population",
    "survival": "survival rates",
    "fertility": "fertility rates",
    "migration_rate": "migration rates",
    "women_starting": "women at the start",
    "women_surviving": "surviving women",
    "women_mean": "mean number of women",
    "births_by_mother": "births by age of mother",
    "births": "births",
    "natural_growth": "natural growth",
    "adjustments": "adjustments",
    "migration": "migration",
}
RATES: frozenset[Role] = frozenset({"survival", "fertility", "migration_rate"})
ABOUT_MOTHERS: frozenset[Role] = frozenset(
    {"fertility", "women_starting", "women_surviving", "women_mean", "births_by_mother"}
)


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
    """The table's shape plus (index into `sheets`, row, column), row 0 for no cell. None without cells."""
    sums: tuple[Block, ...] = ()
    """The workbook's own totals of this block. Each lacks the dimensions that it sums over."""
    as_text: NDArray[np.bool_] | None = None
    """Where a number is stored as text, which Excel's arithmetic reads and its SUM skips. None if nowhere."""
    whole: Block | None = None
    """For rates by area: those in the column of the whole area, if it has any."""

    def cell(self, index: tuple[int, ...]) -> Cell | None:
        if self.places is None:
            return None
        sheet, row, column = self.places[index].tolist()
        return Cell(self.sheets[sheet], row, column) if row else None

    def cells(self) -> list[Cell]:
        places = [] if self.places is None else self.places.reshape(-1, 3).tolist()
        return [Cell(self.sheets[sheet], row, column) for sheet, row, column in places if row]


@dataclass(frozen=True, eq=False)
class RegionTable:
    """Figures beside the names of regions. What they stand for is not known."""

    regions: tuple[str, ...]
    values: NDArray[np.float64]
    """By row or column of the sheet, then by region."""
    cells: Sequence[Sequence[Position]]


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
    axes: Axes
    """Area, any other dimension such as race, then sex (male, female) and age group."""
    populations: Mapping[int, Block]
    """By year, the base year included; those that were found."""
    periods: tuple[Period, ...]
    regions: Mapping[str, str] = field(default_factory=dict)
    """The region of each area."""
    not_checked: tuple[NotChecked, ...] = ()
    shared: Mapping[Role, Block] = field(default_factory=dict)
    """The blocks that name no period. Each also stands in every period that has none of its own."""
    assumptions: tuple[str, ...] = ()
    """A sentence for each choice that the workbook's labels did not settle."""
    other_sheets: tuple[str, ...] = ()
    """Sheets with figures, of which the mapping took none."""
    region_tables: Mapping[str, Sequence[RegionTable]] = field(default_factory=dict)
    """For each sheet of figures that names several regions, its tables of the mapping's regions."""

    @property
    def has_mapping_areas(self) -> bool:
        """Whether these are the very areas that the mapping lists, and so those of its published figures."""
        listed = {name_key(area) for area in self.mapping.area_names}
        return not listed or listed == {name_key(area) for area in self.axes.get(AREA, ())}

    @property
    def published(self) -> tuple[Table, ...]:
        """The mapping's published totals (year) and components (component, period), if they apply."""
        tables = (self.mapping.published.totals_table(), self.mapping.published.components_table())
        return tuple(table for table in tables if table is not None and self.has_mapping_areas)

    @property
    def male_share(self) -> NDArray[np.float64]:
        """Boys as a share of births, over the dimensions before sex."""
        method = self.mapping.method
        dims = [labels for dim, labels in self.axes.items() if dim not in (SEX, AGE)]
        shares = np.full([len(labels) for labels in dims], method.male_share)
        for axis, labels in enumerate(dims[1:], 1):
            for member in method.male_share_of.keys() & set(labels):
                np.moveaxis(shares, axis, 0)[labels.index(member)] = method.male_share_of[member]
        return shares

    def blocks(self) -> Iterator[tuple[str, Block]]:
        """Each block once, with its year or period; that is empty for a block that serves several periods."""
        yield from ((str(year), block) for year, block in self.populations.items())
        periods: dict[Block, list[str]] = {block: [""] for block in self.shared.values()}
        for period in self.periods:
            for block in period.blocks.values():
                periods.setdefault(block, []).append(period.label)
        yield from ((labels[0] if len(labels) == 1 else "", block) for block, labels in periods.items())

    def total_cells(self, year: int) -> list[Cell]:
        """The cells that sum to the whole population of `year`: the grand total, or else all the detail."""
        block = self.populations.get(year)
        if block is None:
            return []
        grand_totals = [total for total in block.sums if not total.table.dims and total.cells()]
        return (grand_totals[0] if grand_totals else block).cells()
