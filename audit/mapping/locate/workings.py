"""Optional tables, such as the workings of births. Taking the wrong one would raise a false alarm."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from audit.demography.cohort import Array, births_by_mother
from audit.mapping.locate.assemble import assemble
from audit.mapping.locate.context import Context
from audit.mapping.locate.pieces import Piece
from audit.mapping.mapped import ROLE_NAMES, Axes, Block, Role
from audit.mapping.patterns import LONGER
from audit.tables.table import AGE, FEMALE, SEX, Table


def borne_out(
    context: Context, pieces: Sequence[Piece], start: Block | None, blocks: Mapping[Role, Block], axes: Axes
) -> list[Piece]:
    """Those with the very title that the mapping gives, or else those whose figures follow the method."""
    if titled := [piece for piece in pieces if _is_titled(piece)]:
        return titled
    role = pieces[0].spec.mapped_role
    expected = _expected(context, role, start, blocks, axes)
    if expected is None:
        return []
    found = []
    for piece in pieces:
        kept = [at for at, age in enumerate(piece.ages) if str(age) in expected.axes[AGE]]
        part = replace(
            piece, rows=tuple(piece.rows[at] for at in kept), ages=tuple(piece.ages[at] for at in kept)
        )
        block = assemble(role, [part], axes, "") if kept else None
        if block and block.table.axes == expected.axes and _mostly_equal(block.table, expected):
            context.assume(
                f"The {ROLE_NAMES[role]} were known by their figures, not by a title: {{}}.", str(part)
            )
            found.append(part)
    return found


def _is_titled(piece: Piece) -> bool:
    """Typed figures among formulas are more likely source data under the same title, and so are counts."""
    spec, page = piece.spec, piece.page
    if (spec.title or spec.row) and piece.title_fit >= LONGER:
        return False
    if not page.has_formulas and spec.role not in ("women_starting", "births") and _are_whole(piece.values):
        return False
    formulas = (page.formula(row, column) for row in piece.rows for column in piece.own_columns)
    return not (spec.title or spec.row) or not page.has_formulas or any(formulas)


def _are_whole(values: Array) -> bool:
    return not (values % 1 > 0).any()


def _expected(
    context: Context, role: Role, start: Block | None, blocks: Mapping[Role, Block], axes: Axes
) -> Table | None:
    if start is None or "survival" not in blocks or "fertility" not in blocks:
        return None
    own = {dim: labels for dim, labels in axes.items() if dim != SEX} | {
        AGE: blocks["fertility"].table.axes[AGE]
    }
    women, survival = (
        block.table.select(sex=FEMALE).reindex({AGE: own[AGE]}).values
        for block in (start, blocks["survival"])
    )
    women, survival = np.moveaxis(women, 0, -1), np.moveaxis(survival, 0, -1)
    method = context.mapping.method.as_method()
    by_role = {
        "women_starting": women,
        "women_surviving": women * survival,
        "women_mean": women * (1 + survival) / 2,
        "births_by_mother": births_by_mother(women, survival, blocks["fertility"].table.values, method),
    }
    return Table(own, by_role[role]) if role in by_role else None


def _mostly_equal(table: Table, expected: Table) -> bool:
    telling = np.isfinite(table.values) & np.isfinite(expected.values) & (expected.values != 0)
    rtol, atol = (0.01, 1.0) if _are_whole(table.values) else (1e-7, 0.0)
    return bool(telling.any() and np.isclose(table.values, expected.values, rtol, atol)[telling].mean() > 0.5)
