"""Rows of the detail that are themselves sums of other rows."""

import re

import numpy as np

from audit.explain.evidence import Array, Where, rounding_allowance
from audit.tables.labels import parse_age
from audit.tables.table import AGE, Table

_TOTAL_WORD = re.compile(r"\b(sub-?totals?|totals?|both)\b|^all\b(?! other)", re.IGNORECASE)
_REGION_WORD = re.compile(r"region\b", re.IGNORECASE)
_LONGEST_RUN = 60
_LEAST_EVIDENCE = 1e6
"""An unlabelled row counts as a subtotal only when the odds against a chance match are at least this."""


def find_subtotals(detail: Table, dims: list[str]) -> Where:
    """Along each of `dims`: rows named as totals or regions, ages that span others, sums of neighbours."""
    found = {}
    for dim in dims:
        labels = detail.axes[dim]
        rows = np.nan_to_num(np.moveaxis(detail.values, detail.dims.index(dim), 0)).reshape(len(labels), -1)
        marked = {label for label in labels if _TOTAL_WORD.search(label)}
        if len(regions := set(filter(_REGION_WORD.match, labels))) < len(labels) / 2:
            marked |= regions
        if dim == AGE:
            marked |= _spanning_ages(labels)
        marked |= {labels[index] for index in _sums_of_neighbours(rows, detail.rounding)}
        if 0 < len(marked) < len(labels):
            found[dim] = [label for label in labels if label in marked]
    return found


def without(detail: Table, rows: Where) -> Table:
    return detail.reindex(
        {dim: [x for x in own if x not in rows.get(dim, ())] for dim, own in detail.axes.items()}
    )


def _spanning_ages(labels: tuple[str, ...]) -> set[str]:
    spans = {
        label: (age.first, np.inf if age.last is None else age.last)
        for label in labels
        if (age := parse_age(label))
    }
    return {
        label
        for label, (first, last) in spans.items()
        if sum(first <= low and high <= last for low, high in spans.values()) > 2
    }


def _sums_of_neighbours(rows: Array, rounding: float) -> set[int]:
    """Rows that equal the run just above or just below them, or all the other rows together."""
    upto = np.concatenate([np.zeros((1, rows.shape[1])), rows.cumsum(axis=0)])
    sizes = upto.sum(axis=1)
    found = set()
    for length in {*range(2, min(len(rows), _LONGEST_RUN)), len(rows) - 1} - {0, 1}:
        allowance = rounding_allowance(length, rounding, rounding) + 1e-9 * float(np.abs(rows).max())
        run_sizes = sizes[length:] - sizes[:-length]
        for shift in (length, -1):
            starts = np.arange(max(-shift, 0), min(len(run_sizes), len(rows) - shift))
            near = np.abs(np.diff(sizes)[starts + shift] - run_sizes[starts]) <= allowance * rows.shape[1]
            for start in starts[near]:
                row = rows[start + shift]
                fits = np.abs(row - upto[start + length] + upto[start]).max() <= allowance
                evidence = np.log(np.maximum(np.abs(row) / (20 * allowance + 1e-300), 1)).sum()
                if fits and evidence >= np.log(_LEAST_EVIDENCE):
                    found.add(int(start + shift))
    return found
