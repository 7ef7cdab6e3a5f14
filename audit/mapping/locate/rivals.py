"""Choose between pieces that could each be the same figures, or say that there is no telling."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from audit.mapping.locate.context import Context
from audit.mapping.locate.pieces import BOTH, UNTITLED, Piece
from audit.mapping.mapped import RATES, ROLE_NAMES
from audit.mapping.patterns import LONGER, tokens
from audit.tables.table import FEMALE
from audit.words import listing
from audit.workbook.address import Position, parse_position


def without_rivals(context: Context, pieces: Iterable[Piece]) -> list[Piece]:
    """At most one piece for any figure. `pieces` are those of one block and time."""
    groups: dict[object, list[list[Piece]]] = defaultdict(list)
    for piece in pieces:
        area = next(iter(piece.columns)) if len(piece.columns) == 1 else None
        clusters = groups[piece.sex, piece.members, area]
        rivals = next((own for own in clusters if _overlap(own[0], piece)), None)
        if rivals is None:
            clusters.append([piece])
        else:
            rivals.append(piece)
    chosen = (_choose(context, rivals) for clusters in groups.values() for rivals in clusters)
    return [piece for piece in chosen if piece is not None]


def plausibility(context: Context, piece: Piece) -> int:
    """How much the figures look like the role: 2 very, 1 somewhat, 0 not. A few faulty ones do not count."""
    values, role = piece.values, piece.spec.mapped_role
    known = values[~np.isnan(values)]
    if not known.size:
        return 0
    typical = float(np.median(known))
    if role == "fertility":
        by_age = np.sort(np.nan_to_num(values), axis=0)[len(values) // 2]
        low, high = context.mapping.limits.total_fertility
        total = by_age.sum() * (context.step if context.mapping.method.fertility == "annual" else 1)
        are_rates = 0 <= by_age.min() < by_age.max() / 2 and by_age.max() < 3
        return int(are_rates) + int(are_rates and low <= total <= high)
    if role == "survival":
        return 2 * (0.5 < typical <= 1)
    if role == "migration_rate":
        return 2 * (float(np.median(np.abs(known))) < 0.9)
    return 2 if role in ("adjustments", "migration") else int(typical >= 0) + int(typical > 1)


def _overlap(one: Piece, other: Piece) -> bool:
    """Tables side by side with different areas are two parts of one."""
    return not (one.columns.keys() - {""} or {""}).isdisjoint(other.columns.keys() - {""} or {""})


def _choose(context: Context, rivals: list[Piece]) -> Piece | None:
    spec = rivals[0].spec
    if spec.title and not spec.optional and spec.role != "births":
        rivals = [p for p in rivals if p.title_fit < LONGER or _may_do_without_title(context, p)]
    if not rivals:
        return None
    everyone = rivals
    reason = "the size of the figures" if spec.title and not spec.optional else ""
    tests: list[tuple[str, Callable[[list[Piece]], Sequence[float]]]] = [
        ("the size of the figures", lambda left: [-plausibility(context, piece) for piece in left]),
        ("", lambda left: [0 if spec.at else piece.heading_fit for piece in left]),
        ("what formulas use", lambda left: [not _is_used(context, piece, left) for piece in left]),
        ("", lambda left: [min(piece.title_fit, LONGER) for piece in left]),
        (
            "the place that the mapping expects",
            lambda left: [bool(spec.title) and _distance(p) > 0 for p in left],
        ),
        ("", lambda left: [piece.title_fit for piece in left]),
        ("the base year in the heading", lambda left: [not _has_base_year(context, p) for p in left]),
        ("the place that the mapping expects", _far_from_hint),
        ("order, as the figures are the same", _first_if_alike),
    ]
    for why, test in tests:
        scores = test(rivals) if len(rivals) > 1 else [0]
        if min(scores) < max(scores):
            rivals = [piece for piece, score in zip(rivals, scores, strict=True) if score == min(scores)]
            reason = why or reason
    name = ROLE_NAMES[spec.mapped_role]
    if len(rivals) > 1:
        why = "Nothing shows which is meant. In the mapping, give its `title`, or its first cell as `at`."
        context.skip(f"The {name} in {listing([str(piece) for piece in rivals])}", why)
        return None
    piece = rivals[0]
    by_labels = all(_label_fit(piece) < _label_fit(other) for other in everyone if other is not piece)
    if reason and piece.sex != BOTH and not (by_labels and _label_fit(piece) < (UNTITLED, UNTITLED)):
        context.assume(
            f"Labels did not single out the {name}. The choice of {{}} went by {reason}.", str(piece)
        )
    return piece


def _label_fit(piece: Piece) -> tuple[int, int]:
    return piece.heading_fit, piece.title_fit


def _has_base_year(context: Context, piece: Piece) -> bool:
    """For one column of rates among several."""
    if None not in piece.columns or piece.time is not None:
        return False
    return str(context.mapping.base_year) in tokens(piece.panel.heading(piece.own_columns[0]))


def _may_do_without_title(context: Context, piece: Piece) -> bool:
    """Rates can be known by their size. One count of people looks much like another."""
    if piece.spec.mapped_role in RATES:
        return plausibility(context, piece) > 0
    return piece.title_fit == LONGER or _distance(piece) == 0


def _is_used(context: Context, piece: Piece, rivals: Sequence[Piece]) -> bool:
    """Whether a formula outside the rivals themselves takes a figure from it."""
    inside = {p.page.cell(row, column) for p in rivals for row in p.rows for column in p.own_columns[:3]}
    probes = [piece.page.cell(piece.rows[len(piece.rows) // 2], column) for column in piece.own_columns[:3]]
    return any(reader not in inside for probe in probes for reader in context.readers.of_cell(probe))


def _hint(piece: Piece) -> Position:
    return parse_position(piece.spec.at[-1 if piece.sex == FEMALE else 0]) if piece.spec.at else (0, 0)


def _distance(piece: Piece) -> float:
    """From the cell that the mapping expects, in rows and columns."""
    (row, column), first = _hint(piece), piece.page.cell(piece.rows[0], min(piece.own_columns))
    return abs(first.row - row) + abs(first.column - column) if row else np.inf


def _far_from_hint(rivals: list[Piece]) -> list[bool]:
    """One above another, the nearest must be much nearer. Side by side, helper columns come second."""
    distances = [_distance(piece) for piece in rivals]
    nearest = min(distances)
    if len({piece.rows[0] for piece in rivals}) > 1:
        return [distance > 2 * nearest for distance in distances]
    if rivals[0].spec.mapped_role in RATES:
        return [piece.page.cell(0, piece.own_columns[0]).column != _hint(piece)[1] for piece in rivals]
    exact = [distance > 0 for distance in distances]
    return exact if nearest in (0, np.inf) else [piece is not rivals[0] for piece in rivals]


def _first_if_alike(rivals: list[Piece]) -> list[int]:
    alike = all(np.array_equal(rivals[0].values, other.values, equal_nan=True) for other in rivals[1:])
    return [index * alike for index in range(len(rivals))]
