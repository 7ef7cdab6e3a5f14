"""How a formula differs from the one expected in its place, as a kind and in words."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from audit.checks.formulas.layout import overlap
from audit.checks.formulas.meaning import (
    ARITHMETIC,
    Target,
    as_sum,
    cell_name,
    constant,
    resolved,
    summands,
)
from audit.words import listing, number
from audit.workbook.formula import Formula, Ref

_Resolved = list[str | Target]


class Change(Enum):
    ANCHOR = auto()
    RANGE = auto()
    REFERENCE = auto()
    SHEET = auto()
    CONSTANT = auto()
    PLUG = auto()
    """A number added to, or taken from, the result."""
    SIGN = auto()
    """Another of + - * /."""
    OPERATOR = auto()
    TERM_LOST = auto()
    TERM_ADDED = auto()
    UNRELATED = auto()


class Difference(NamedTuple):
    change: Change
    words: str
    """What the formula does: `reads B4 in place of B3`."""
    refs: tuple[tuple[Ref, Ref], ...] = ()
    """The references that differ, as (found, expected), where nothing else does."""


def difference(found: Formula, expected: Formula, row: int, column: int) -> Difference:
    """For two formulas that do not mean the same at (row, column)."""
    have, want = resolved(found, row, column), resolved(expected, row, column)
    replaced = _replaced(found, expected, have, want, row, column)
    if replaced and len(replaced.refs) < 3:
        return replaced
    return (
        _in_sum(found, expected, row, column)
        or replaced
        or _lost_or_added(have, want)
        or Difference(Change.UNRELATED, "holds another formula")
    )


def _replaced(
    found: Formula, expected: Formula, have: _Resolved, want: _Resolved, row: int, column: int
) -> Difference | None:
    if len(have) != len(want):
        return None
    pairs = list(dict.fromkeys((a, b) for a, b in zip(have, want, strict=True) if a != b))
    instead = f"{listing([str(a) for a, _ in pairs], 3)} in place of {listing([str(b) for _, b in pairs], 3)}"
    if all(isinstance(a, Target) and isinstance(b, Target) for a, b in pairs):
        refs = tuple(
            (a, b)
            for a, b in zip(found.refs, expected.refs, strict=True)
            if (a.prefix, a.box(row, column)) != (b.prefix, b.box(row, column))
        )
        return Difference(_moved(refs, row, column), f"reads {instead}", refs)
    if all(constant(a) is not None or constant(b) is not None for a, b in pairs) and len(pairs) <= 2:
        return Difference(Change.CONSTANT, f"uses {instead}")
    if found.refs and all(a in ARITHMETIC and b in ARITHMETIC for a, b in pairs) and len(pairs) <= 2:
        return Difference(Change.SIGN, f"uses {instead}")
    if found.refs and (len(pairs) == 1 or (len(pairs) == 2 and len(have) > 4)):
        return Difference(Change.OPERATOR, f"uses {instead}".replace("(", ""))
    return None


def _moved(refs: tuple[tuple[Ref, Ref], ...], row: int, column: int) -> Change:
    if all(a.prefix != b.prefix for a, b in refs):
        return Change.SHEET
    if all(_anchor_differs(a, b, row, column) for a, b in refs):
        return Change.ANCHOR
    boxes = [(a.box(row, column), b.box(row, column)) for a, b in refs if a.is_range and b.is_range]
    if len(boxes) == len(refs) and all(overlap(a, b) for a, b in boxes):
        return Change.RANGE
    return Change.REFERENCE


def _anchor_differs(found: Ref, expected: Ref, row: int, column: int) -> bool:
    """Whether an edge that lands elsewhere has a `$` in only one of them."""
    return any(
        a and b and a.fixed != b.fixed and a.resolve(origin) != b.resolve(origin)
        for a, b, origin in zip(found[:4], expected[:4], (row, column, row, column), strict=True)
    )


def _in_sum(found: Formula, expected: Formula, row: int, column: int) -> Difference | None:
    have, want = summands(found, row, column), summands(expected, row, column)
    sum_found, sum_expected = as_sum(found), as_sum(expected)
    if not (have and want and sum_found and sum_expected):
        return None
    extra = sum_found.constant - sum_expected.constant
    if have == want:
        return Difference(Change.PLUG, f"has {number(extra, signed=True)} typed into it")
    lost = [cell_name(cell) for cell in want if cell not in have]
    added = [cell_name(cell) for cell in have if cell not in want]
    if extra or any(want.get(cell, times) != times for cell, times in have.items()):
        return None
    if lost and added:
        swapped = len(lost) == len(added) == 1 and len(have) > 2
        return Difference(Change.REFERENCE, f"reads {added[0]} in place of {lost[0]}") if swapped else None
    if lost:
        return Difference(Change.TERM_LOST, f"leaves out {listing(lost, 3)}")
    return Difference(Change.TERM_ADDED, f"also takes in {listing(added, 3)}")


def _lost_or_added(have: _Resolved, want: _Resolved) -> Difference | None:
    short, long = sorted((have, want), key=len)
    if not any(isinstance(token, Target) for token in short):
        return None
    missing = len(long) - len(short)
    bracketed = ["(", *short, ")"]
    for kept, cut in ((short, missing), (bracketed, missing - 2)):
        for start in range(len(kept), -1, -1) if cut > 0 else ():
            piece = long[start : start + cut]
            joined = piece[0] in ARITHMETIC or piece[-1] in ARITHMETIC or piece[0] == ","
            if joined and long[:start] == kept[:start] and long[start + cut :] == kept[start:]:
                text = "".join(map(str, piece))
                if short is have:
                    return Difference(Change.TERM_LOST, f"lacks {text}")
                is_plug = start == len(kept) and cut == 2 and piece[0] in ("+", "-") and constant(piece[1])
                return Difference(Change.PLUG if is_plug else Change.TERM_ADDED, f"has an extra {text}")
    return None
