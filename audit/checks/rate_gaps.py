"""Turn the cells of a block that differ from what they should be into findings, one for each cause."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from audit.demography.cohort import Array
from audit.demography.valid import ratio
from audit.explain.inference.rounding import rounding_of
from audit.mapping.mapped import Block, MappedProjection
from audit.mapping.terms import Terms
from audit.results.findings import Finding, Rule
from audit.tables.align import place_of
from audit.workbook.address import Box

Mask = NDArray[np.bool_]

_MOST_SEPARATE_FINDINGS = 8
_FEWEST_FOR_A_RULE = 6
_SHARE_FOR_A_RULE = 0.8


@dataclass(frozen=True, eq=False)
class Gaps:
    """A block beside the figures that it should hold. Those are NaN where they are not known."""

    block: Block
    expected: Array
    tolerance: float | Array

    @property
    def compared(self) -> Mask:
        return np.asarray(np.isfinite(self.expected) & np.isfinite(self.block.table.values))

    def fits(self, figures: Array) -> Mask:
        held = self.block.table.values
        return np.asarray(np.abs(held - figures) <= self.tolerance + rounding_of(held))

    @property
    def differing(self) -> Mask:
        return self.compared & ~self.fits(self.expected)


def gap_findings(
    rule: Rule,
    projection: MappedProjection,
    gaps: Gaps,
    what: str,
    basis: str,
    slips: Mapping[str, Array] | None = None,
) -> list[Finding]:
    """`what` names the figures (`survival rates`), and `basis` what they differ from."""
    findings = []
    for cells, slip in _causes(gaps, slips or {}):
        table, held = gaps.block.table, gaps.block.table.values
        worst = tuple(np.argwhere(cells)[np.abs(held - gaps.expected)[cells].argmax()].tolist())
        figures = f"{_figure(held[worst])} against {_figure(gaps.expected[worst])}"
        where, size = Terms(projection).words(gaps.block, cells), int(cells.sum())
        if size == 1:
            message = f"One of the {what} differs from {basis}: {figures} for {where}."
        else:
            compared = int(gaps.compared.sum())
            share = "All" if size == compared else f"{size:,} of the"
            message = (
                f"{share} {compared:,} {what} differ from {basis}. "
                f"{f'They are {slip}. ' if slip else ''}"
                f"The widest gap is {figures}, for {place_of(table, worst)}."
            )
        details = {
            "key": f"{what}: {where.partition(' (')[0]}",
            "where": where,
            "size": size,
            "expected": _figure(gaps.expected[worst]) if size == 1 else None,
        }
        findings.append(rule.finding(message, **details, **_located(projection, gaps, cells)))
    return findings


def _causes(gaps: Gaps, slips: Mapping[str, Array]) -> Iterator[tuple[Mask, str | None]]:
    """First the cells that follow one of `slips` or a common factor, with its name; then the rest."""
    rest = gaps.differing
    for name, figures in {**slips, **_scaled(gaps)}.items():
        cells = rest & gaps.fits(figures)
        # Chance fits here and there do not count: the rule must explain most gaps in the areas it touches.
        touched = rest & cells.any(axis=-1, keepdims=True)
        needed = max(_FEWEST_FOR_A_RULE, _SHARE_FOR_A_RULE * (touched & np.isfinite(figures)).sum())
        if cells.sum() < needed or len(np.unique(figures[cells])) < _FEWEST_FOR_A_RULE:
            continue
        if name in slips:  # A slip says nothing sure about the youngest and the oldest, so they go with it.
            cells[..., [0, -1]] = touched[..., [0, -1]]
        yield cells, name
        rest = rest & ~cells
    if rest.any():
        yield from ((cells, None) for cells in _groups(rest, gaps.compared))


def _groups(cells: Mask, compared: Mask) -> Iterator[Mask]:
    """By area or by sex and age, whichever gives fewer groups. Too many groups or cells make one."""
    index = np.argwhere(cells)
    by_area = index[:, 0]
    by_age = np.unique(index[:, 1:], axis=0, return_inverse=True)[1].ravel() if cells.ndim > 1 else by_area
    groups = min(by_age, by_area, key=lambda labels: len(np.unique(labels)))
    if len(np.unique(groups)) > _MOST_SEPARATE_FINDINGS or 2 * cells.sum() > compared.sum():
        groups = np.zeros_like(groups)
    for group in np.unique(groups):
        own = np.zeros_like(cells)
        own[tuple(index[groups == group].T)] = True
        yield own


def _scaled(gaps: Gaps) -> dict[str, Array]:
    """The right figures times the factor that the differing ones suggest."""
    factors = ratio(gaps.block.table.values, gaps.expected, np.nan)[gaps.differing]
    if not np.isfinite(factors).any():
        return {}
    factor = float(np.nanmedian(factors))
    return {f"{factor:.4g} times as large": gaps.expected * factor}


def _located(projection: MappedProjection, gaps: Gaps, cells: Mask) -> dict[str, object]:
    indices = [tuple(index) for index in np.argwhere(cells).tolist()]
    right = {cell: float(gaps.expected[index]) for index in indices if (cell := gaps.block.cell(index))}
    if not right:
        return {"source": gaps.block.table.source or projection.source}
    sheet = next(iter(right)).sheet
    repairs = {(cell.row, cell.column): value for cell, value in right.items() if cell.sheet == sheet}
    return {
        "workbook": projection.source,
        "sheet": sheet,
        "range": str(Box.around(repairs)),
        "cells": frozenset(repairs),
        "repairs": repairs if len(repairs) == len(right) else {},
    }


def _figure(value: float) -> str:
    return f"{value:,.1f}" if abs(value) >= 100 else f"{value:.5g}"
