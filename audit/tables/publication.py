"""What an office published: its tables, its regions and the figures in its text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from audit.files import StrPath
from audit.tables.combine import covers_all_ages, join_sources, levels, merge
from audit.tables.table import AGE, AREA, PERIOD, REGION, SEX, SEXES, YEAR, Table

COMPONENT = "component"
_ORDER = (REGION, AREA, SEX, AGE, YEAR)


@dataclass(frozen=True)
class Statement:
    """A sentence that gives a figure."""

    text: str
    source: str
    heading: str = ""
    """The nearest heading above it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Publication:
    name: str
    populations: tuple[Table, ...] = ()
    """Each table by year as it was printed, totals included, with its file and page as its `source`."""
    age_bands: Table | None = None
    """Broad age groups by year, under their printed labels. They may overlap."""
    components: Table | None = None
    """By `component` and period, under their printed labels."""
    regions: tuple[tuple[str, str], ...] = ()
    """Each (area, region) that is printed. A faulty list may hold an area twice."""
    regions_source: str = ""
    statements: tuple[Statement, ...] = ()
    files: tuple[Path, ...] = ()
    unused: tuple[tuple[str, str], ...] = ()
    """Each file or table that was not used, and why."""

    @classmethod
    def from_tables(
        cls, name: str, tables: Iterable[Table], regions: Mapping[str, str] | None = None
    ) -> Publication:
        """From populations by year, and components of change by `component` and period."""
        tables = list(tables)
        components = [table for table in tables if PERIOD in table.dims]
        return cls(
            name=name,
            populations=tuple(table for table in tables if YEAR in table.dims),
            components=merge(components) if components else None,
            regions=tuple((regions or {}).items()),
        )

    @cached_property
    def printed(self) -> Mapping[frozenset[str], tuple[Table, ...]]:
        """For each set of dimensions besides the year, the detail or the totals printed at that level."""
        found: dict[frozenset[str], tuple[Table, ...]] = {}
        for level in (level for table in self.populations for level in levels(table)):
            dims = frozenset(level.dims) - {YEAR}
            order = sorted(level.dims, key=lambda dim: _ORDER.index(dim) if dim in _ORDER else 1.5)
            found[dims] = (*found.get(dims, ()), level.reindex({dim: level.axes[dim] for dim in order}))
        return found

    def population(self, *dims: str) -> Table | None:
        """The population by `dims` and year, in that order and without totals; None if it is not known.

        `population()` is the whole area. A level that is not printed is summed from sexes and ages.
        """
        wanted = frozenset(dims) - {YEAR}
        found = []
        for own in sorted(
            (own for own in self.printed if wanted <= own), key=lambda own: (len(own), sorted(own))
        ):
            table = merge(self.printed[own])
            if all(_is_whole(dim, table.axes[dim]) for dim in own - wanted):
                found.append(table.sum(*own - wanted))
        if not found:
            return None
        # Finer tables only fill in what the coarser ones lack.
        table = found[0]
        for finer in found[1:]:
            if np.isfinite((both := merge([table, finer])).values).sum() > np.isfinite(table.values).sum():
                table = both
        axes = {dim: table.axes[dim] for dim in dims if dim != YEAR}
        return table.reindex(axes | {YEAR: sorted(table.axes[YEAR])})

    def cite(self, dims: Iterable[str], labels: Mapping[str, str]) -> str:
        """Where the figures of one level are printed, among those that have `labels`."""
        return join_sources(
            [
                table.source
                for table in self.printed.get(frozenset(dims) - {YEAR}, ())
                if all(label in table.axes.get(dim, (label,)) for dim, label in labels.items())
            ]
        )


def read_publication(path: StrPath) -> Publication:
    """Read a PDF report, a CSV or Excel file of tables, or a folder of these."""
    from audit.tables.printed.gather import gather

    return gather(Path(path))


def _is_whole(dim: str, labels: tuple[str, ...]) -> bool:
    return (dim == SEX and set(labels) == set(SEXES)) or (dim == AGE and covers_all_ages(labels))
