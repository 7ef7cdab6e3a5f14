"""The cells of an aligned sheet that someone changed."""

from __future__ import annotations

from collections.abc import Iterable

from audit.diff.alignment.content import Contents, same_value
from audit.diff.alignment.follow import Follower
from audit.diff.alignment.layout import Alignment, Difference, SheetPair
from audit.workbook.address import Position


def differences(alignment: Alignment, pair: SheetPair) -> list[Difference]:
    """Cells of inserted and deleted lines are left out, and so are results that were pasted as values."""
    if pair not in alignment.compared:
        alignment.compared[pair] = _differences(alignment, pair)
    return alignment.compared[pair]


def _differences(alignment: Alignment, pair: SheetPair) -> list[Difference]:
    follower = Follower(alignment, pair)
    old, new = pair.old, pair.new
    found = []
    reached = set()
    for at in _suspects(pair, follower) if pair.in_place else old.filled:
        reached.add(to := pair.follow(at))
        if not pair.deleted(at) if to is None else not _same(pair, follower, at, to):
            found.append(Difference(at, to))
    if not pair.in_place:
        entered = (to for to in new.filled - reached if not pair.back.deleted(to))
        found += [Difference(pair.back.follow(to), to) for to in entered]
    if alignment.pasted:
        found = [each for each in found if not _computed(old, each.old) and not _computed(new, each.new)]
    return found


def _computed(sheet: Contents, at: Position | None) -> bool:
    return at in sheet.formulas or (at in sheet.sheet.values and at not in sheet.constants)


def _suspects(pair: SheetPair, follower: Follower) -> Iterable[Position]:
    """On a sheet where nothing moved, each distinct pair of formulas is compared once."""
    old, new = pair.old, pair.new
    suspects = old.formulas.keys() ^ new.formulas.keys() | old.constants.keys() ^ new.constants.keys()
    others = new.constants
    suspects.update(
        at
        for at, value in old.constants.items()
        if value != (now := others.get(at)) or type(value) is not type(now)
    )
    counterparts = list(map(new.formulas.get, old.formulas))
    keys = list(zip(map(id, old.formulas.values()), map(id, counterparts), strict=True))
    unsettled = {
        key
        for key, at in dict(zip(keys, old.formulas, strict=True)).items()
        if at in new.formulas and not follower.same_in_place(old.formulas[at], new.formulas[at])
    }
    if unsettled:
        suspects.update(at for at, key in zip(old.formulas, keys, strict=True) if key in unsettled)
    return suspects.union(old.sheet.arrays, new.sheet.arrays)


def _same(pair: SheetPair, follower: Follower, at: Position, to: Position) -> bool:
    before, after = pair.old.formulas.get(at), pair.new.formulas.get(to)
    if before is None and after is None:
        return same_value(pair.old.constants.get(at), pair.new.constants.get(to))
    if before is None or after is None or not follower.same(before, at, after, to):
        return False
    was, now = pair.old.sheet.arrays.get(at), pair.new.sheet.arrays.get(to)
    if was is None or now is None:
        # Programs disagree on whether to store a formula in one cell as an array; its result will tell.
        filled = was or now
        return filled is None or filled.size == 1
    return pair.follow((was.bottom, was.right)) == (now.bottom, now.right)
