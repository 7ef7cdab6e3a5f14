"""Explaining the gap between a file of detail and a file of totals."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from audit.errors import InputError
from audit.explain.evidence import Gaps
from audit.explain.gap import Explanation, explain
from audit.explain.subtotals import find_subtotals, without
from audit.files import StrPath, write_text
from audit.results.exhibits import Entry, Grid, Section
from audit.tables.align import place_of, under_areas, without_groupings
from audit.tables.read import read_table
from audit.tables.table import AGE, AREA, SEX, TOTAL, VALUE, Table
from audit.words import count, listing

SCHEMA = 1


@dataclass(frozen=True)
class ExplainedGap:
    verdict: str
    agree: bool
    """Whether every total is the sum of its detail, within rounding."""
    explanations: tuple[Explanation, ...]
    """Simplest first. Labels and dimensions are spelled as in the file of detail."""
    gaps: Grid
    notes: tuple[str, ...] = ()

    def write(self, out: StrPath) -> list[Path]:
        """Write explain.html and explain.json into the folder `out`."""
        from audit.report import write_page
        from audit.report.data import to_json

        page, data = Path(out, "explain.html"), Path(out, "explain.json")
        rows: list[list[Entry]] = [
            [e.kind.replace("_", " "), e.message, e.residual, f"{e.chance:.1g}"] for e in self.explanations
        ]
        causes = Grid(
            "Causes that fit, simplest first", ["Kind", "Cause", "Residual", "Odds by chance"], rows, 1
        )
        section = Section("The evidence", exhibits=[causes, self.gaps] if rows else [self.gaps])
        write_page(page, "Why the totals differ from the detail", [self.verdict, *self.notes], [section])
        fields = {"schema": SCHEMA, "agree": self.agree, "explanations": list(map(asdict, self.explanations))}
        write_text(data, to_json(fields))
        return [page, data]


def explain_gap(detail: StrPath, totals: StrPath) -> ExplainedGap:
    """Search for the simplest cause of the gaps between two CSV or Excel tables.

    Each has a `value` column, or years across; `totals` has some of the other columns of `detail`.
    """
    parts = read_table(detail, value=VALUE, counts=True)
    stated = _matched(read_table(totals, value=VALUE, counts=True), parts, totals, detail)
    figures = without(parts, find_subtotals(parts, [dim for dim in parts.dims if dim not in stated.dims]))
    gaps = Gaps.between(figures, stated)
    if not gaps.gap.size:
        raise InputError(f"none of its rows has the labels of a row of {Path(detail).name}", totals)
    causes = explain(parts, stated)
    if not causes and (in_order := _alphabetical(parts)).axes != parts.axes:
        causes = explain(in_order, stated)
    found = tuple(_as_spelled(each, parts) for each in causes)
    off = int((np.abs(gaps.gap) > gaps.allowance).sum())
    if found:
        verdict = found[0].message
    elif off:
        verdict = (
            f"No simple explanation. {off:,} of {count(len(gaps.gap), 'total')} "
            f"{'is' if off == 1 else 'are'} off, and no cause that was tried fits better than chance would."
        )
    else:
        verdict = f"There is no gap: the detail gives {count(len(gaps.gap), 'total')} within rounding."
    notes = tuple(_notes(figures, stated, gaps))
    return ExplainedGap(verdict, not off and not found, found, _grid(gaps, parts.headings), notes)


def _alphabetical(table: Table) -> Table:
    """Neighbours in the sum need not be neighbours in a file that was sorted by something else."""

    def key(label: str) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(12), label.casefold())

    return table.reindex(
        {dim: own if dim in (SEX, AGE) else sorted(own, key=key) for dim, own in table.axes.items()}
    )


def _notes(parts: Table, stated: Table, gaps: Gaps) -> Iterator[str]:
    sums = Table(gaps.axes, gaps.all_sums)
    for table, other, what, lacking in ((stated, sums, "total", "detail"), (sums, stated, "sum", "total")):
        alone = np.argwhere(np.isfinite(table.values) & np.isnan(other.reindex(table.axes).values))
        if len(alone):
            names = "; ".join([place_of(table, index) for index in alone[:4]] + ["..."] * (len(alone) > 4))
            yield f"Not checked: {count(len(alone), what)} with no {lacking} under the same labels ({names})."
    parts = without_groupings(parts.without_totals())
    if len(empty := np.argwhere(np.isnan(parts.values))):
        yield (
            f"The detail has no figure for {count(len(empty), 'combination')} of its labels, such as "
            f"{place_of(parts, empty[0])}. Each counts as 0."
        )


def _matched(stated: Table, parts: Table, totals: StrPath, detail: StrPath) -> Table:
    """The totals under the dimensions and labels of the detail."""
    for dim in set(stated.dims) - set(parts.dims):
        if len(stated.axes[dim]) > 1:
            columns = listing([parts.headings.get(own, own) for own in parts.dims])
            cause = f"{Path(detail).name} has no such column; it has {columns}"
            raise InputError(cause, totals, f"column '{stated.headings.get(dim, dim)}'")
        stated = stated.select(**{dim: stated.axes[dim][0]})
    stated = under_areas(stated, parts.axes.get(AREA, ()), parts.codes)
    kept = {
        dim: [x for x in labels if x != TOTAL or x in parts.axes[dim]] for dim, labels in stated.axes.items()
    }
    return stated.reindex(kept)


def _as_spelled(explanation: Explanation, parts: Table) -> Explanation:
    where = {
        parts.headings.get(dim, dim): [parts.spellings.get(dim, {}).get(label, label) for label in labels]
        for dim, labels in explanation.where.items()
    }
    return replace(explanation, where=where)


def _grid(gaps: Gaps, headings: Mapping[str, str]) -> Grid:
    figures = zip(np.argwhere(gaps.scope), gaps.sums, gaps.totals, gaps.gap, strict=True)
    rows = [
        [*(labels[at] for labels, at in zip(gaps.axes.values(), index, strict=True)), *map(float, numbers)]
        for index, *numbers in figures
    ]
    columns = [*(headings.get(dim, dim) for dim in gaps.axes), "Sum of the detail", "Total", "Gap"]
    return Grid("The gaps", columns, rows, 0 if gaps.total_rounding >= 0.5 else 3)
