"""Put pieces together as a block, with the workbook's own totals of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from audit.demography.cohort import Array
from audit.mapping.locate.pieces import BOTH, Piece
from audit.mapping.locate.roster import WHOLE
from audit.mapping.mapped import ABOUT_MOTHERS, RATES, Axes, Block, Role
from audit.mapping.patterns import holds_phrase
from audit.tables.labels import is_total
from audit.tables.table import AGE, AREA, SEX, Table

_TOTAL = -1
"""Each axis has one more place than it has labels, for the total."""
_NEAR = 0.35
"""How far off a labelled total may be and still be taken for one. A sum that stops short is well within."""


def assemble(role: Role, pieces: Sequence[Piece], axes: Axes, source: str) -> Block | None:
    """None if no piece holds any of the labels."""
    canvas = _Canvas(role, _own_axes(role, pieces, axes))
    parts = [piece for piece in pieces if piece.sex != BOTH]
    for piece in parts:
        canvas.paint(piece)
    block = canvas.part((), source)
    if block is None:
        return None
    if role in RATES:
        return replace(block, whole=canvas.part((AREA,), source) if AREA in canvas.dims else None)
    both = np.nansum(block.table.values, axis=(-2, -1)) if canvas.dims[-2:] == [SEX, AGE] else None
    for piece in pieces:
        of_both = None if both is None else canvas.totals_like(piece, both)
        if piece.sex == BOTH:
            if of_both is None or _gap(np.nansum(piece.values, axis=1), of_both) > _NEAR:
                continue
            canvas.paint(piece)
        if piece.rows == piece.panel.ladder.rows:
            for sex, row in _total_rows(piece, of_both).items():
                canvas.paint_total(piece, sex, row)
    summed = [dim for dim in (AREA, SEX, AGE) if dim in canvas.dims]
    subsets = (dims for size in range(1, 4) for dims in combinations(summed, size))
    sums = tuple(total for dims in subsets if (total := canvas.part(dims, source)))
    return replace(block, sums=sums)


def _own_axes(role: Role, pieces: Sequence[Piece], axes: Axes) -> Axes:
    own = dict(axes)
    if all(None in piece.columns for piece in pieces):
        del own[AREA]
    if role == "births":
        del own[AGE]
    if role in ABOUT_MOTHERS:
        ages = {str(age) for piece in pieces for age in piece.ages}
        own[AGE] = tuple(age for age in axes[AGE] if age in ages)
        del own[SEX]
    return own


class _Canvas:
    def __init__(self, role: Role, axes: Axes) -> None:
        self.role = role
        self.axes = axes
        self.dims = list(axes)
        self._index = {dim: {label: at for at, label in enumerate(labels)} for dim, labels in axes.items()}
        self._sheets: dict[str, int] = {}
        shape = [len(labels) + 1 for labels in axes.values()]
        self._values = np.full(shape, np.nan)
        self._places = np.zeros((*shape, 3), dtype=np.int32)
        self._as_text = np.zeros(shape, dtype=np.bool_)

    def paint(self, piece: Piece) -> None:
        if AGE not in self.axes:
            self._paint(piece, piece.sex, piece.rows, [])
            return
        ages = self._index[AGE]
        rows = {
            ages[label]: row
            for age, row in zip(piece.ages, piece.rows, strict=True)
            if (label := str(age)) in ages
        }
        self._paint(piece, piece.sex, tuple(rows.values()), list(rows))

    def paint_total(self, piece: Piece, sex: str | None, row: int) -> None:
        self._paint(piece, sex, (row,), [_TOTAL])

    def totals_like(self, piece: Piece, both_sexes: Array) -> Array | None:
        """From the sums over sex and age, those for the piece's own columns."""
        if AREA not in self.axes or not piece.columns.keys() - {WHOLE} <= self._index[AREA].keys():
            return None
        by_area: Array = np.moveaxis(both_sexes, 0, -1)[tuple(self._members(piece))]
        areas = [self._index[AREA][area] for area in piece.columns if area]
        return by_area[areas] if areas else by_area.sum(keepdims=True)

    def part(self, summed: Sequence[str], source: str) -> Block | None:
        """The figures, or their totals over `summed`. None if the workbook has no such cells."""
        index = tuple(_TOTAL if dim in summed else slice(_TOTAL) for dim in self.dims)
        places, as_text = self._places[index], np.asarray(self._as_text[index])
        if not places[..., 1].any():
            return None
        axes = {dim: labels for dim, labels in self.axes.items() if dim not in summed}
        table = Table(axes, np.array(self._values[index]), source)
        return Block(
            self.role, table, tuple(self._sheets), places.copy(), (), as_text if as_text.any() else None
        )

    def _members(self, piece: Piece) -> list[int]:
        further = [dim for dim in self.dims if dim not in (AREA, SEX, AGE)]
        return [self._index[dim][member] for dim, member in zip(further, piece.members, strict=True)]

    def _paint(self, piece: Piece, sex: str | None, rows: Sequence[int], ages: Sequence[int]) -> None:
        middle = self._members(piece) + (
            [self._index[SEX].get(sex or "", _TOTAL)] if SEX in self.axes else []
        )
        areas, columns = self._areas(piece)
        if not columns or not rows:
            return
        first = [np.array(areas)[:, None]] if AREA in self.axes else []
        index: tuple[Any, ...] = (*first, *middle, *([np.array(ages)[None, :]] if ages else []))
        self._values[index], self._as_text[index] = piece.page.figures(rows, columns)
        places = np.empty((len(columns), len(rows), 3), dtype=np.int32)
        places[..., 0] = self._sheets.setdefault(piece.page.name, len(self._sheets))
        places[..., 1 + piece.page.turned] = rows
        places[..., 2 - piece.page.turned] = np.array(columns)[:, None]
        self._places[index] = places

    def _areas(self, piece: Piece) -> tuple[list[int], list[int]]:
        """The places on the area axis, and the column for each."""
        if AREA not in self.axes:
            return [], piece.own_columns
        if None in piece.columns:
            return list(self._index[AREA].values()), piece.own_columns * len(self.axes[AREA])
        index = self._index[AREA]
        found = {index[area]: column for area, column in piece.columns.items() if area in index}
        whole = piece.columns.get(WHOLE)
        if whole in piece.panel.columns and whole:
            found[_TOTAL] = whole
        return list(found), list(found.values())


def _total_rows(piece: Piece, of_both: Array | None) -> dict[str | None, int]:
    """The rows under a piece that total it, by the sex that each covers. Their figures say which is which."""
    page, columns = piece.page, piece.own_columns
    own = np.nansum(piece.values, axis=1)
    found: dict[str | None, int] = {}
    for row in piece.panel.tail:
        column = next((column for column in columns[:3] if page.has_figure(row, column)), None)
        if column is None:
            continue
        labels = piece.panel.row_labels(row, column)
        says_both = any(holds_phrase(label, "both") for label in labels)
        formula = page.formula(row, column)
        is_sum = formula is not None and formula.parts[0].upper().lstrip("+") == "SUM("
        claimed = says_both or any(map(is_total, labels)) or (is_sum and not labels)
        figures = page.figures([row], columns)[0][:, 0]
        gaps = {} if says_both and piece.sex != BOTH else {piece.sex: _gap(figures, own)}
        if of_both is not None:
            gaps.setdefault(BOTH, _gap(figures, of_both))
        gaps = {sex: gap for sex, gap in gaps.items() if sex not in found}
        sex = min(gaps, key=gaps.__getitem__, default=None)
        exact = bool(np.nan_to_num(figures).any()) and gaps.get(sex, 1.0) < 1e-9
        if gaps and (exact or (claimed and gaps[sex] <= _NEAR)):
            found[sex] = row
    return found


def _gap(figures: Array, expected: Array) -> float:
    """The typical difference, as a share of the larger. 0 where there are no stored figures to judge by."""
    known = ~np.isnan(figures)
    sizes = np.maximum(np.abs(figures), np.abs(expected))[known]
    gaps = np.sort(np.abs(figures - expected)[known] / np.where(sizes > 0, sizes, 1))
    return float(gaps[(len(gaps) - 1) // 2]) if len(gaps) else 0.0
