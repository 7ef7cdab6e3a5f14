"""The gaps to explain, the candidates that might explain them, and the odds of a fit by chance."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from audit.tables.labels import parse_age
from audit.tables.table import AGE, PERIOD, YEAR, Table

Array = NDArray[np.float64]
Axes = Mapping[str, tuple[str, ...]]
Where = dict[str, list[str]]

_FLOAT_NOISE = 1e-9
_DEVIATIONS = 4
_LIKENESS = 0.08
"""Gaps without a cause may lie within this share of each other, and so fit a constant loosely."""
_BELL_WIDTH = math.sqrt(2 * math.pi)
"""A normal distribution is at its densest like an even one that is this many deviations wide."""


def rounding_allowance(terms: float, detail_rounding: float, total_rounding: float) -> float:
    """How far rounding may part a total from the sum of its rounded terms.

    The worst case for a few terms, and four standard deviations of independent rounding errors for many.
    """
    return total_rounding + detail_rounding * min(terms, _DEVIATIONS * math.sqrt(terms / 3))


@dataclass(frozen=True, eq=False)
class Gaps:
    """Totals beside their detail. One row of each array for each total that is to be explained."""

    axes: Axes
    """The dimensions of the totals."""
    summed: Axes
    """The dimensions that the totals sum over."""
    all_totals: Array
    all_detail: Array
    """Shaped as `axes`, then `summed`. Zero where there is no figure."""
    known: NDArray[np.bool_]
    """The totals that have some detail."""
    scope: NDArray[np.bool_]
    detail_rounding: float
    total_rounding: float

    @classmethod
    def between(cls, detail: Table, totals: Table) -> Gaps:
        ordered = {dim: _in_order(dim, labels) for dim, labels in detail.axes.items()}
        axes = {dim: ordered[dim] for dim in totals.dims}
        summed = {dim: labels for dim, labels in ordered.items() if dim not in axes}
        figures = detail.reindex(axes | summed).values
        stated = totals.reindex(axes).values
        known = np.asarray(np.isfinite(figures).reshape(*stated.shape, -1).any(axis=-1))
        scope = np.asarray(known & np.isfinite(stated))
        figures = np.where(np.isfinite(figures), figures, 0.0)
        return cls(axes, summed, stated, figures, known, scope, detail.rounding, totals.rounding)

    def within(self, rows: NDArray[np.bool_]) -> Gaps:
        scope = self.scope.copy()
        scope[self.scope] = rows
        return replace(self, scope=scope)

    @cached_property
    def all_sums(self) -> Array:
        return np.where(self.known, self.all_detail.reshape(*self.known.shape, -1).sum(axis=-1), np.nan)

    @cached_property
    def detail(self) -> Array:
        return self.all_detail[self.scope]

    @cached_property
    def totals(self) -> Array:
        return self.all_totals[self.scope]

    @cached_property
    def sums(self) -> Array:
        return self.all_sums[self.scope]

    @cached_property
    def gap(self) -> Array:
        return self.totals - self.sums

    @cached_property
    def resolution(self) -> float:
        """Half the smallest difference that the totals can show."""
        return max(self.total_rounding, _FLOAT_NOISE * float(np.abs(self.totals).max(initial=1.0)))

    @cached_property
    def allowance(self) -> float:
        terms = math.prod(len(labels) for labels in self.summed.values())
        return rounding_allowance(terms, self.detail_rounding, self.resolution)

    def labels(self) -> Where:
        """The labels in scope, for each dimension that the scope narrows."""
        whole = self.known & np.isfinite(self.all_totals)
        where = {}
        for axis, (dim, labels) in enumerate(self.axes.items()):
            used, present = (np.unique(np.nonzero(mask)[axis]) for mask in (self.scope, whole))
            if len(used) < len(present):
                where[dim] = [labels[index] for index in used]
        return where

    @cached_property
    def scatter(self) -> float:
        """How far the gaps stray from a smooth course.

        Gaps in neighbouring years resemble each other, so a candidate of the right size comes near them
        all. Only what a level, a share of the total or a trend cannot tell counts as further evidence.
        """
        n = len(self.gap)
        level = np.ones(n)
        models = [np.c_[level], np.c_[self.sums], np.c_[level, np.arange(n)]]
        spreads = [
            float(np.linalg.norm(self.gap - x @ np.linalg.lstsq(x, self.gap)[0])) / math.sqrt(n - x.shape[1])
            for x in models
            if n > x.shape[1]
        ]
        return min(spreads, default=0.0)


@dataclass(frozen=True, eq=False)
class Candidate:
    kind: str
    where: Where
    claim: str
    predicted: Array
    """The gap that this cause would leave in each total; NaN where it says nothing."""
    fitted: bool = False
    """Whether one number was fitted to the gaps, which spends one of them."""
    slack: float = 1.0
    """By how much the cause itself magnifies rounding."""
    evident_if_exact: bool = False
    """Whether an exact fit needs no further evidence, however small the gap."""

    @property
    def is_constant(self) -> bool:
        return self.kind in ("factor", "offset")


@dataclass(frozen=True)
class Family:
    """One kind of cause: how many tries of about the right size it had, and those that came close."""

    tries: float
    candidates: list[Candidate]
    size: int = 0
    """How many causes of this kind there are. The fewer, the simpler each is."""


def shifted(values: Array, step: int, axis: int) -> Array:
    """Moved one place on (1) or back (-1). The place at the edge is left unknown."""
    moved = np.roll(values, step, axis)
    np.moveaxis(moved, axis, 0)[0 if step > 0 else -1] = np.nan
    return moved


def residual(gaps: Gaps, candidate: Candidate) -> float:
    misses = np.abs(gaps.gap - candidate.predicted)
    misses = misses[np.isfinite(misses)]
    return float(misses.max()) if misses.size else math.inf


def chance(gaps: Gaps, candidate: Candidate, tries: float, *, smooth: bool = True) -> float:
    """The odds that one of `tries` candidates would come this close to gaps that have no cause.

    With `smooth`, a candidate gets no credit for following the gaps' level, share or trend.
    """
    left = residual(gaps, candidate)
    sizes = np.sort(np.abs(gaps.gap[np.isfinite(candidate.predicted)]))[::-1]
    if smooth and candidate.is_constant:
        sizes[1:] *= _LIKENESS if left > gaps.resolution else 0.5
    elif smooth:
        sizes[1:] = np.minimum(sizes[1:], gaps.scatter * _BELL_WIDTH)
    if candidate.fitted:
        # Fitting spends one gap, and spreads its miss over the others.
        left, sizes = left * len(sizes) / (len(sizes) - 1), sizes[1:]
    window = 2 * max(left, gaps.resolution)
    return tries * float(np.prod(window / np.maximum(sizes, window)))


def _in_order(dim: str, labels: tuple[str, ...]) -> tuple[str, ...]:
    """Ages and years in their natural order, whatever the order of the file's rows."""
    ages = [parse_age(label) for label in labels] if dim == AGE else []
    if ages and all(ages):
        firsts = {label: age.first for label, age in zip(labels, ages, strict=True) if age}
        return tuple(sorted(labels, key=firsts.__getitem__))
    return tuple(sorted(labels)) if dim in (YEAR, PERIOD) else labels
