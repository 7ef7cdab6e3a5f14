"""From changed cells to edits: a block that was edited alike is one edit."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from typing import Literal, NamedTuple

from audit.diff.alignment.content import words
from audit.diff.alignment.follow import Follower
from audit.diff.alignment.layout import Alignment, Difference, SheetPair
from audit.workbook.address import Box, Position
from audit.workbook.formula import Ref

Family = Literal["rewritten", "typed over", "computed", "input", "label", "added", "cleared"]
Relation = tuple[Literal["value", "factor", "offset"], Hashable]
Swap = tuple[tuple[str, ...], tuple[str, ...]]

_BLOCK = 4
"""This many neighbours are one edit, however their values changed."""
_MOST_SCATTERED = 100
"""Past this many edits of one family on one sheet, they are listed as one."""


class Group(NamedTuple):
    family: Family
    cells: list[Difference]
    relation: Relation | None = None
    """How every new entry follows from the old one, where one rule holds."""


def grouped(alignment: Alignment, pair: SheetPair, changed: Iterable[Difference]) -> list[Group]:
    follower = Follower(alignment, pair)
    sorted_out: dict[tuple[Family, Hashable], list[Difference]] = defaultdict(list)
    for each in sorted(changed, key=position):
        family = _family(pair, each)
        sorted_out[family, _rewriting(pair, follower, each) if family == "rewritten" else None].append(each)
    groups: list[Group] = []
    for (family, _), cells in sorted_out.items():
        if family == "rewritten":
            found = [Group(family, patch) for patch in _patches(cells)]
        else:
            found = [group for patch in _patches(cells) for group in _split(pair, family, patch)]
        groups += [Group(family, cells)] if len(found) > _MOST_SCATTERED else _joined(found)
    return sorted(groups, key=lambda group: position(group.cells[0]))


def position(cell: Difference) -> Position:
    return cell.new or cell.old or (0, 0)


@lru_cache(maxsize=4096)
def swaps(old: tuple[str, ...], new: tuple[str, ...]) -> tuple[Swap, ...]:
    """The words that were taken out of a formula, each with those put in their place."""
    steps = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    return tuple(dict.fromkeys((old[a:b], new[c:d]) for step, a, b, c, d in steps if step != "equal"))


def _family(pair: SheetPair, cell: Difference) -> Family:
    old, new = pair.old, pair.new
    if cell.old in old.formulas and cell.new in new.formulas:
        return "rewritten"
    if cell.old not in old.filled:
        return "added"
    if cell.new not in new.filled:
        return "cleared"
    if cell.old in old.formulas or cell.new in new.formulas:
        return "typed over" if cell.old in old.formulas else "computed"
    entries = old.entry(cell.old), new.entry(cell.new)
    return "label" if all(isinstance(entry, str) for entry in entries) else "input"


def _rewriting(pair: SheetPair, follower: Follower, cell: Difference) -> Hashable:
    """The same for formulas that were changed in the same way, whatever else they hold."""
    assert cell.old and cell.new
    old, new = pair.old.formulas[cell.old], pair.new.formulas[cell.new]
    repointed: set[Hashable] = set()
    if len(old.refs) == len(new.refs) and not follower.same_references(old, cell.old, new, cell.new):
        repointed = {
            (before.sheet, after.sheet, _drift(follower.carried(before, cell.old, cell.new), after))
            for before, after in zip(old.refs, new.refs, strict=True)
            if not follower.followed(before, cell.old, after, cell.new)
        }
    return swaps(words(old), words(new)), frozenset(repointed)


def _drift(expected: Ref | None, found: Ref) -> Hashable:
    """For each edge, where it is now fixed, or how far it is from where it would have been."""
    if expected is None:
        return None
    return tuple(
        now.at - was.at
        if was and now and was.fixed == now.fixed
        else now and (now.fixed, now.fixed and now.at)
        for was, now in zip(expected[:4], found[:4], strict=True)
    )


def _patches(cells: Sequence[Difference]) -> Iterator[list[Difference]]:
    """Sets of cells that touch along an edge."""
    waiting: dict[Position, list[Difference]] = defaultdict(list)
    for cell in cells:
        waiting[position(cell)].append(cell)
    for start in list(waiting):
        patch = waiting.pop(start, [])
        for cell in patch:
            row, column = position(cell)
            for at in (row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1):
                patch.extend(waiting.pop(at, ()))
        if patch:
            yield sorted(patch, key=position)


def _relations(pair: SheetPair, cell: Difference) -> Iterator[Relation]:
    old = cell.old and pair.old.constants.get(cell.old)
    new = cell.new and (pair.new.formulas.get(cell.new) or pair.new.constants.get(cell.new))
    yield "value", new
    if type(old) is float and type(new) is float:
        if old:
            yield "factor", float(f"{new / old:.7g}")
        yield "offset", float(f"{new - old:.7g}")


def _split(pair: SheetPair, family: Family, patch: list[Difference]) -> Iterator[Group]:
    """Neighbours that follow one rule, and apart from them the few that do not."""
    rules = [list(_relations(pair, cell)) for cell in patch]
    relation, followers = Counter(rule for each in rules for rule in each).most_common(1)[0]
    if followers == len(patch):
        yield Group(family, patch, relation if followers > 1 else None)
    elif family == "input" and followers >= max(_BLOCK, 0.9 * len(patch)):
        yield Group(
            family, [cell for cell, own in zip(patch, rules, strict=True) if relation in own], relation
        )
        for rest in _patches([cell for cell, own in zip(patch, rules, strict=True) if relation not in own]):
            yield from _split(pair, family, rest)
    elif len(patch) >= _BLOCK:
        yield Group(family, patch)
    else:
        yield from (Group(family, [cell]) for cell in patch)


def _joined(groups: list[Group]) -> list[Group]:
    """Join the parts of one edit: the two sexes' blocks, or the patches of a pasted table."""
    joined: list[tuple[Group, Box]] = []
    for group in sorted(groups, key=lambda each: -len(each.cells)):
        box = Box.around(map(position, group.cells))
        for index, (host, around) in enumerate(joined):
            if _belongs(group, box, host, around):
                cells = sorted(host.cells + group.cells, key=position)
                joined[index] = host._replace(cells=cells), Box.around(map(position, cells))
                break
        else:
            joined.append((group, box))
    return [group for group, _ in joined]


def _belongs(group: Group, box: Box, host: Group, around: Box) -> bool:
    in_line = any(around[axis] <= box[axis] and box[axis + 2] <= around[axis + 2] for axis in (0, 1))
    if group.family == "rewritten":
        return in_line or len(group.cells) > 1
    if host.relation is not None:
        return group.relation == host.relation and (in_line or host.relation[0] != "value")
    if len(host.cells) < _BLOCK:
        return False
    inside = around.holds(box.top, box.left) and around.holds(box.bottom, box.right)
    stacked = (box.left, box.right) == (around.left, around.right) and len(group.cells) >= _BLOCK
    return inside or (stacked and group.relation is None)
