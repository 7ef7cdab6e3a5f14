"""What a study declares: its method, its printed tables and its slips."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from audit.results.exhibits import Exhibit
from audit.results.findings import NotChecked, Outcome, Severity
from audit.studies.folder import Folder
from audit.tables.table import AGE, TOTAL, Table

if TYPE_CHECKING:
    from audit.studies.evidence import Evidence
    from audit.studies.printed import Printed

Inputs = TypeVar("Inputs")
Switches = frozenset[str]
MEASURE = "measure"
INDEPENDENT = "Independent"


@dataclass(frozen=True)
class Results:
    """One run of a study's method."""

    totals: Mapping[str, float]
    """The whole population, by year."""
    tables: Mapping[str, Table]
    """By title. The last dimension of each is its measures."""
    summary: Sequence[str] = ()
    charts: Sequence[Exhibit] = ()
    key_figures: Mapping[str, float] = field(default_factory=dict)
    """Results that a slip can change although the population stays the same."""


@dataclass(frozen=True)
class Slip:
    """A switch that makes the method go wrong as the publication's did."""

    name: str
    text: str
    """One sentence on what the publication does."""
    severity: Severity = "error"
    own_check: bool = False
    """Whether one of the study's checks reports it. If not, the fit with and without it does."""


@dataclass(frozen=True)
class Comparison:
    """A printed table, and where its recomputation is."""

    source: str
    file: str
    headings: Sequence[str]
    """The file's columns of labels."""
    columns: Mapping[str, str]
    """The measure that each column of figures holds. Empty if the last heading names the measures."""
    table: str | Callable[[Switches], Table]
    """A title among the results, or a computation that starts from other printed figures."""
    tolerance: float | Mapping[str, float] = 0.0
    """What rounded inputs add to the printed rounding, for all measures or for some."""
    total_tolerance: float = 0.0
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The printed labels to compare, if not all."""
    at: Mapping[str, str] = field(default_factory=dict)
    """For each dimension that only one side has, the label to take."""
    ages: Mapping[str, str] = field(default_factory=dict)
    """Our label for a printed age, where they differ."""
    standing: str = INDEPENDENT
    """Whether inputs were recovered from these very figures."""


@dataclass(frozen=True, kw_only=True)
class Study(Generic[Inputs]):
    """A publication, with a method that also takes other inputs."""

    name: str
    title: str
    citation: str
    methods: str
    data: Path
    """Its inputs, its printed tables, and a README.txt for those who bring their own inputs."""
    read: Callable[[Folder], Inputs]
    compute: Callable[[Inputs, Switches], Results]
    slips: Sequence[Slip]
    comparisons: Callable[[Inputs, Printed], Sequence[Comparison]]
    published_totals: Callable[[Printed], Mapping[str, float]]
    checks: Callable[[Evidence[Inputs]], Outcome]
    recovered: Sequence[str]
    """Which inputs were recovered or fitted, and what is circular as a result."""
    not_reproducible: Sequence[NotChecked]


def tabulate(
    axes: Mapping[str, Sequence[str]],
    counts: Mapping[str, ArrayLike] | None = None,
    rates: Mapping[str, ArrayLike] | None = None,
) -> Table:
    """Measures side by side. Where age is the last of `axes`, `counts` get a total row."""
    labels = {dim: tuple(own) for dim, own in axes.items()}
    shape = [len(own) for own in labels.values()]
    measures = {**(counts or {}), **(rates or {})}
    values = np.stack([np.broadcast_to(np.asarray(x, np.float64), shape) for x in measures.values()], axis=-1)
    if counts and list(labels)[-1] == AGE:
        totals = np.nansum(values, axis=-2, keepdims=True)
        totals[..., len(counts) :] = np.nan
        values = np.concatenate([values, totals], axis=-2)
        labels[AGE] += (TOTAL,)
    return Table(labels | {MEASURE: tuple(measures)}, values)


def same_columns(*names: str) -> dict[str, str]:
    """Columns that are headed as their measures are named."""
    return {name: name for name in names}
