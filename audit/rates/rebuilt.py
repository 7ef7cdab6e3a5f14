"""A table of rates, with how it was made."""

from dataclasses import dataclass

from audit.tables.table import Table


@dataclass(frozen=True, eq=False)
class Rebuilt:
    table: Table
    notes: tuple[str, ...]
    """The method, and each assumption that stood in for missing data."""
    by_period: Table | None = None
    """For migration, the rates that `table` is the mean of."""
