"""Sheets that are copies of one another, one for each period or area."""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from audit.checks.formulas.layout import Layout, Typed
from audit.checks.formulas.meaning import constant, tokens
from audit.workbook.address import Position
from audit.workbook.formula import Formula, Ref

SMALLEST_FAMILY = 3
"""Of two sheets that differ, nobody can say which is right."""

_SAME_LABELS = 0.7
_SAME_FORMULAS = 0.8

Skeleton = tuple[str, ...]


class _Profile(NamedTuple):
    layout: Layout
    labels: set[tuple[Position, str]]
    skeletons: Counter[Skeleton]


@lru_cache(maxsize=65_536)
def skeleton(formula: Formula) -> Skeleton:
    """A formula with `@` for each cell, `@:` for each range and `0` for each number."""
    return tuple(
        "@" + ":" * token.is_range if isinstance(token, Ref) else token if constant(token) is None else "0"
        for token in tokens(formula)
    )


@lru_cache(maxsize=65_536)
def stem(text: str) -> str:
    """The same for `Fer 2020 - 2025` and `Fer_2025-30`."""
    return re.sub(r"[\W\d_]", "", text).casefold()


def period(name: str) -> int | None:
    """The first number in a sheet's name."""
    match = re.search(r"\d{1,9}", name)
    return int(match[0]) if match else None


def families(layouts: list[Layout]) -> list[list[Layout]]:
    """Sheets with the same labels in the same places, and either like names or like formulas."""
    if len(layouts) < SMALLEST_FAMILY:
        return []
    by_name: dict[str, list[list[_Profile]]] = {}
    for profile in map(_profile, layouts):
        groups = by_name.setdefault(stem(profile.layout.sheet.name), [])
        group = next((each for each in groups if _labelled_alike(each[0], profile)), None)
        if group is None:
            groups.append([profile])
        else:
            group.append(profile)
    found: list[tuple[_Profile, list[_Profile]]] = []
    for group in sorted((group for groups in by_name.values() for group in groups), key=len, reverse=True):
        typical = sorted(group, key=lambda profile: profile.skeletons.total())[len(group) // 2]
        likeness = [_likeness(model, typical) for model, _ in found] if len(group) < SMALLEST_FAMILY else []
        if any(likeness):
            found[likeness.index(max(likeness))][1].extend(group)
        else:
            found.append((typical, group))
    order = {layout: index for index, layout in enumerate(layouts)}
    return [
        sorted((profile.layout for profile in members), key=order.__getitem__)
        for _, members in found
        if len(members) >= SMALLEST_FAMILY
    ]


def _profile(layout: Layout) -> _Profile:
    values = layout.sheet.values
    labels = {
        (position, stem(str(values[position])))
        for box, held in layout.blocks
        if held is Typed.TEXT
        for position in box.positions()
    }
    skeletons: Counter[Skeleton] = Counter()
    for box, formula in layout.formula_blocks:
        skeletons[skeleton(formula)] += box.size
    return _Profile(layout, labels, skeletons)


def _labelled_alike(one: _Profile, other: _Profile) -> bool:
    return len(one.labels & other.labels) >= _SAME_LABELS * max(len(one.labels), len(other.labels))


def _likeness(one: _Profile, other: _Profile) -> float:
    """The share of formulas of the same kind; 0 unless one sheet is the other with few changed or lost."""
    fewer, more = sorted((one.skeletons.total(), other.skeletons.total()))
    shared = (one.skeletons & other.skeletons).total()
    copied = 2 * shared > more and (fewer == more or shared >= _SAME_FORMULAS * fewer)
    return shared / more if copied and _labelled_alike(one, other) else 0.0
