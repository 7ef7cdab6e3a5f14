"""A publication's printed tables and the figures that its text quotes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from audit.checks.printed.statements import Statement
from audit.studies import pivot
from audit.studies.folder import PRINTED, Folder
from audit.studies.study import MEASURE, Comparison
from audit.tables.align import place_of
from audit.tables.rows import Rows
from audit.tables.table import AGE, Table

_STATEMENTS = f"{PRINTED}statements"


class Printed:
    """Files are named without `published_`, and come from the first of `folders` that has them.

    The last folder is the publication's own. A user's copy may correct its figures, and must not drop any.
    """

    def __init__(self, *folders: Folder) -> None:
        self._folders = folders

    def rows(self, name: str) -> Rows:
        return next(folder for folder in self._folders if folder.has(PRINTED + name)).rows(PRINTED + name)

    def table(self, name: str, headings: Sequence[str], figures: str, source: str = "") -> Table:
        return replace(self._column(name, headings, figures).table, source=source)

    def labels(self, name: str, heading: str) -> list[str]:
        """One for each row, errors included."""
        return pivot.labels_as_printed(self.rows(name), heading)

    def value(self, key: str) -> float:
        """A figure quoted in the text."""
        return self.statement(key, "", 0.0).quoted

    def statement(self, key: str, what: str, computed: float, slack: float = 0.0) -> Statement:
        """A figure quoted in the text, beside its recomputation."""
        for rows in (folder.rows(_STATEMENTS) for folder in self._folders if folder.has(_STATEMENTS)):
            if own := tuple(row for row in rows.rows if row.cells[rows.column("id")] == key):
                found = pivot.pivot(replace(rows, rows=own), ["id"], "value").table
                if np.isnan(found.values[0]):
                    raise rows.error(f"there is no value for '{key}'", own[0])
                source = f"Text ({own[0].cells[rows.column('section')]})"
                return Statement(what, source, float(found.values[0]), found.rounding, float(computed), slack)
        raise KeyError(key)

    def figures(self, comparison: Comparison) -> tuple[Table, Table]:
        """The printed side of a comparison, and the rounding of each figure."""
        columns = comparison.columns or {"value": ""}
        found = [self._column(comparison.file, comparison.headings, column) for column in columns]
        values, rounding = (
            _arranged(comparison, tables)
            for tables in ([x.table for x in found], [x.rounding for x in found])
        )
        coarsest = max(x.table.rounding for x in found)
        return replace(values, source=comparison.source, rounding=coarsest), rounding

    def _column(self, name: str, headings: Sequence[str], figures: str) -> pivot.Pivot:
        rows, shipped = self.rows(name), self._folders[-1].rows(PRINTED + name)
        found = pivot.pivot(rows, headings, figures)
        if rows is not shipped:
            own, whole = found.table, pivot.pivot(shipped, headings, figures).table
            # A corrected age label moves its figures, so they are counted over all ages.
            held = own.reindex({dim: own.axes[dim] if dim == AGE else x for dim, x in whole.axes.items()})
            if np.isfinite(held.values).sum() < np.isfinite(whole.values).sum():
                index = np.argwhere(np.isnan(own.reindex(whole.axes).values) & np.isfinite(whole.values))[0]
                raise rows.error(
                    f"there is no '{figures}' for {place_of(whole, index)}; restore it, or delete the file"
                )
        return found


def _arranged(comparison: Comparison, columns: Sequence[Table]) -> Table:
    table = columns[0]
    if comparison.columns:
        axes = {dim: tuple(dict.fromkeys(x for own in columns for x in own.axes[dim])) for dim in table.dims}
        values = np.stack([own.reindex(axes).values for own in columns], axis=-1)
        table = Table(axes | {MEASURE: tuple(comparison.columns.values())}, values)
    else:
        table = Table(dict(zip([*table.dims[:-1], MEASURE], table.axes.values(), strict=True)), table.values)
    table = table.reindex({dim: comparison.only.get(dim, own) for dim, own in table.axes.items()})
    table = table.relabel(AGE, comparison.ages) if comparison.ages else table
    return table.select(**{dim: label for dim, label in comparison.at.items() if dim in table.dims})
