"""The sex of tables whose titles do not give it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from audit.mapping.locate.panel import Panel
from audit.mapping.locate.pieces import BOTH, Piece
from audit.mapping.mapped import RATES
from audit.tables.table import SEXES
from audit.workbook.address import parse_position


def with_sexes(pieces: Sequence[Piece]) -> list[Piece]:
    """The pieces of one sheet that have a sex, by their labels or else by their order: males come first."""
    firsts: dict[Panel, Piece] = {}
    sexes = defaultdict(set)
    for piece in pieces:
        firsts.setdefault(piece.panel, piece)
        sexes[piece.panel].add(piece.sex)
    in_column = Counter(panel.ladder.column for panel in firsts)
    groups = defaultdict(list)
    for panel, piece in firsts.items():
        stack = panel.ladder.column if in_column[panel.ladder.column] > 1 else 0
        area = next(iter(piece.columns)) if len(piece.columns) == 1 else None
        groups[stack, piece.time, piece.members, area].append(piece)
    changes: dict[tuple[Panel, str | None], str] = {}
    for group in groups.values():
        if all(piece.sex and sexes[piece.panel] >= set(SEXES) for piece in group):
            continue  # Each table has a column for each sex.
        changes |= {(piece.panel, piece.sex): sex for piece, sex in _by_order(group).items()}
    settled = [
        replace(piece, sex=sex, sex_by_order=True)
        if (sex := changes.get((piece.panel, piece.sex)))
        else piece
        for piece in pieces
    ]
    return [piece for piece in settled if piece.sex]


def _by_order(group: list[Piece]) -> dict[Piece, str]:
    """`group` has one piece of each table, top first."""
    titled = Counter(piece.sex for piece in group if piece.sex in SEXES)
    untitled = [piece for piece in group if piece.sex is None]
    if len(titled) == 2:
        return dict.fromkeys(_totals(group, untitled), BOTH)
    if sum(titled.values()) == 2 and not untitled:  # A table was copied with its title.
        titled, untitled = Counter(), [piece for piece in group if piece.sex in SEXES]
    elif group[0].sex == BOTH and len(group) > 1:  # That may be the title of the whole sheet.
        untitled.insert(0, group[0])
    totals = _totals(group, untitled)
    untitled = [piece for piece in untitled if piece not in totals]
    free = [sex for sex in SEXES if sex not in titled]
    found = (
        dict(zip(untitled, free, strict=True)) if len(untitled) == len(free) else _by_hints(untitled, free)
    )
    return found | dict.fromkeys(totals, BOTH)


def _totals(group: Sequence[Piece], untitled: Sequence[Piece]) -> list[Piece]:
    """Those that are the sum of two others."""
    if not untitled or not 2 < len(group) < 10 or group[0].spec.mapped_role in RATES:
        return []
    sizes = {piece: float(np.nansum(piece.values)) for piece in group}
    return [
        piece
        for piece in untitled
        for one, other in combinations([sizes[part] for part in group if part is not piece], 2)
        if one and other and np.isclose(sizes[piece], one + other, rtol=1e-4)
    ]


def _by_hints(untitled: Sequence[Piece], free: Sequence[str]) -> dict[Piece, str]:
    """By the rows that the mapping expects, which may all have moved alike."""
    if not untitled or len(untitled[0].spec.at) != 2:
        return {}
    turned = untitled[0].page.turned
    hints = {sex: parse_position(at)[turned] for sex, at in zip(SEXES, untitled[0].spec.at, strict=True)}
    by_top = {piece.rows[0]: piece for piece in untitled}
    reach = abs(hints[SEXES[1]] - hints[SEXES[0]]) // 2
    for shift in sorted(range(-reach + 1, reach), key=abs):
        found = {by_top[hints[sex] + shift]: sex for sex in free if hints[sex] + shift in by_top}
        if len(found) == min(len(free), len(untitled)):
            return found
    return {}
