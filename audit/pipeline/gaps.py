"""Explaining the gap between a file of detail and a file of totals."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from itertools import combinations
from pathlib import Path

import numpy as np

from audit.errors import InputError
from audit.explain.evidence import Gaps
from audit.explain.gap import Explanation, explain
from audit.explain.subtotals import find_subtotals, without
from audit.files import StrPath, write_text
from audit.results.exhibits import Entry, Grid, Section
from audit.tables.align import place_of, under_areas, without_groupings
from audit.tables.combine import ages_within
from audit.tables.labels import parse_age
from audit.tables.read import read_table
from audit.tables.table import AGE, AREA, SEX, TOTAL, VALUE, Table
from audit.words import count, listing

SCHEMA = 1
_BAND = "age_band"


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
    results = [result for level in _levels(stated, parts) if (result := _explained(parts, level))]
    if not results:
        cause = f"none of its rows has the labels of a row of {Path(detail).name}; spell them alike in both"
        raise InputError(cause, totals)
    result = next((result for result in results if not result.agree), results[0])
    if result is results[0]:
        return result
    note = "This is about the rows of totals among the totals. The other rows agree with the detail."
    return replace(result, notes=(note, *result.notes))


def _levels(stated: Table, parts: Table) -> Iterator[Table]:
    """The totals without their own rows of totals, and then those rows, if the detail has none like them."""
    totalled = [
        dim for dim, labels in stated.axes.items() if TOTAL in labels and TOTAL not in parts.axes[dim]
    ]
    for size in range(len(totalled) + 1):
        for dims in combinations(totalled, size):
            level = stated.select(**dict.fromkeys(dims, TOTAL))
            yield without(level, {dim: [TOTAL] for dim in totalled})


def _under_broad_ages(parts: Table, stated: Table) -> tuple[Table, Table]:
    """Totals for `65+` are matched with the detail's finer age groups by a further dimension."""
    labels = stated.axes.get(AGE, ())
    if set(labels) <= set(parts.axes.get(AGE, ())):
        return parts, stated
    members = {}
    for label in labels:
        band = parse_age(label)
        inside, filled = ages_within(parts.axes[AGE], band) if band else ([], False)
        members[label] = [label] if label in parts.axes[AGE] else inside * filled
    if all(len(own) < 2 for own in members.values()):
        return parts, stated
    parts = parts.reindex({dim: own for dim, own in parts.axes.items() if dim != AGE})
    holds = np.array([[age in own for own in members.values()] for age in parts.axes[AGE]])
    values = np.where(holds, parts.values[..., None], np.nan)
    return replace(parts, axes={**parts.axes, _BAND: labels}, values=values), stated.rename(AGE, _BAND)


def _explained(parts: Table, stated: Table) -> ExplainedGap | None:
    """None if no total has any detail."""
    empty_cells = list(_empty_cells(parts))
    parts, stated = _under_broad_ages(parts, stated)
    figures = without(parts, find_subtotals(parts, [dim for dim in parts.dims if dim not in stated.dims]))
    gaps = Gaps.between(figures, stated)
    if not gaps.gap.size:
        return None
    causes = explain(parts, stated)
    if not causes and (in_order := _alphabetical(parts)).axes != parts.axes:
        causes = explain(in_order, stated)
    found = tuple(_as_spelled(each, parts) for each in causes)
    off = int((np.abs(gaps.gap) > gaps.allowance).sum())
    unmatched = list(_unmatched(stated, gaps))
    if found:
        verdict = found[0].message
    elif off:
        verdict = (
            f"No simple explanation. {off:,} of {count(len(gaps.gap), 'total')} "
            f"{'is' if off == 1 else 'are'} off, and no cause that was tried fits better than chance would."
        )
    else:
        scope = " in what could be compared" if unmatched else ""
        verdict = f"There is no gap{scope}: the detail gives {count(len(gaps.gap), 'total')} within rounding."
    notes = (*unmatched, *empty_cells)
    return ExplainedGap(verdict, not off and not found, found, _grid(gaps, parts.headings), notes)


def _alphabetical(table: Table) -> Table:
    """Neighbours in the sum need not be neighbours in a file that was sorted by something else."""

    def key(label: str) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(12), label.casefold())

    return table.reindex(
        {dim: own if dim in (SEX, AGE) else sorted(own, key=key) for dim, own in table.axes.items()}
    )


def _unmatched(stated: Table, gaps: Gaps) -> Iterator[str]:
    sums = Table(gaps.axes, gaps.all_sums)
    for table, other, what, lacking in ((stated, sums, "total", "detail"), (sums, stated, "sum", "total")):
        alone = np.argwhere(np.isfinite(table.values) & np.isnan(other.reindex(table.axes).values))
        if len(alone):
            names = "; ".join([place_of(table, index) for index in alone[:4]] + ["..."] * (len(alone) > 4))
            yield f"Not checked: {count(len(alone), what)} with no {lacking} under the same labels ({names})."


def _empty_cells(parts: Table) -> Iterator[str]:
    parts = without_groupings(parts.without_totals())
    if len(empty := np.argwhere(np.isnan(parts.values))):
        yield (
            f"The detail has no figure for {count(len(empty), 'combination')} of its labels, such as "
            f"{place_of(parts, empty[0])}. Each counts as 0."
        )


def _matched(stated: Table, parts: Table, totals: StrPath, detail: StrPath) -> Table:
    """The totals under the dimensions and labels of the detail."""
    for dim in [dim for dim in stated.dims if dim not in parts.dims]:
        if len(stated.axes[dim]) > 1:
            columns = listing([parts.headings.get(own, own) for own in parts.dims])
            cause = f"{Path(detail).name} has no such column; it has {columns}"
            if set(parts.dims) < set(stated.dims):
                cause += ". Give the detail first, and then the totals"
            raise InputError(cause, totals, f"column '{stated.headings.get(dim, dim)}'")
        stated = stated.select(**{dim: stated.axes[dim][0]})
    return under_areas(stated, parts.axes.get(AREA, ()), parts.codes)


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
