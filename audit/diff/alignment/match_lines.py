"""Match the rows, or the columns, of two versions of a sheet: the surest matches first."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise

from audit.diff.alignment.content import Contents, mark
from audit.diff.alignment.likeness import Likeness, sightings
from audit.diff.alignment.lines import Lines, longest_rising
from audit.tables.labels import name_key
from audit.workbook.address import LAST_ROW
from audit.workbook.model import Value

_SAME, _ALIKE, _RELABELLED, _FAINT = 0.9, 0.45, 0.3, 0.05
_MOST_TRIALS = 40_000
"""Past this many pairs in one gap, lines are matched by their position."""
_LEAST_CELLS = 3
_WIDEST_GAP = 20_000
"""Stray cells past this many blank lines are taken to shift with the last lines before them."""

Gap = tuple[list[int], list[int]]


def match_lines(old: Contents, new: Contents, axis: int, across: Lines | None, *, moves: bool) -> Lines:
    """Rows for axis 0, columns for 1. Without `moves`, lines are only inserted and deleted."""
    alike = Likeness(sightings(old, axis, across, is_old=True), sightings(new, axis, across, is_old=False))
    used = _cells_by_line(old, axis), _cells_by_line(new, axis)
    ends = max(used[0], default=0), max(used[1], default=0)
    leads = {(before, after) for before, after in alike.leads() if before in used[0] and after in used[1]}
    pairs = _mutual_best(leads, alike, _ALIKE)
    if not moves:
        pairs = longest_rising(pairs)
    for least in _SAME, _ALIKE, _FAINT:
        for before, after in list(_gaps(pairs, ends)):
            if least > _FAINT or len(before) != len(after):
                filled = (
                    [line for line in before if line in used[0]],
                    [line for line in after if line in used[1]],
                )
                pairs |= _in_order(*filled, alike, least)
        if moves and least > _FAINT:
            pairs |= _strays(pairs, used, leads, alike, _SAME if least == _SAME else _RELABELLED)
    return _completed(pairs, used, ends)


def match_names(old: Contents, new: Contents, axis: int) -> Lines | None:
    """A quick reading, by the labels that only one line has. None where that leaves a choice to make."""
    used = _cells_by_line(old, axis), _cells_by_line(new, axis)
    ends = max(used[0], default=0), max(used[1], default=0)
    typed = _typed(old, axis, used[0]), _typed(new, axis, used[1])
    pairs = {}
    # Lines that share their labels may differ in a code or a year. That leaves those with edited figures.
    for known_by in _labels, _labels_and_numbers, _labels, _labels_however_spelled:
        before, after = (_named(lines, known_by) for lines in typed)
        for name in before.keys() & after.keys():
            pairs[before[name]] = after[name]
            del typed[0][before[name]], typed[1][after[name]]
    for gap in list(_gaps(pairs, ends)):
        was, now = ([line for line in lines if line in own] for lines, own in zip(gap, used, strict=True))
        if was and now and len(was) != len(now):
            return None
        pairs |= dict(zip(was, now, strict=False))
    return _completed(pairs, used, ends)


def _typed(sheet: Contents, axis: int, lines: Iterable[int]) -> dict[int, list[Value]]:
    typed: dict[int, list[Value]] = {line: [] for line in lines}
    for at, value in sheet.constants.items():
        if at[axis] in typed:
            typed[at[axis]].append(value)
    return typed


def _labels(entries: Sequence[Value]) -> frozenset[Hashable]:
    return frozenset(entry for entry in entries if type(entry) is str)


def _labels_and_numbers(entries: Sequence[Value]) -> frozenset[Hashable]:
    return frozenset(mark(entry) for entry in entries if type(entry) in (str, float))


def _labels_however_spelled(entries: Sequence[Value]) -> frozenset[Hashable]:
    return frozenset(name_key(entry) for entry in entries if type(entry) is str)


def _named(
    typed: Mapping[int, Sequence[Value]], known_by: Callable[[Sequence[Value]], Hashable]
) -> dict[Hashable, int]:
    """The lines that `known_by` tells from all others."""
    names = {line: known_by(held) for line, held in typed.items()}
    shared = Counter(names.values())
    return {name: line for line, name in names.items() if name and shared[name] == 1}


def _completed(pairs: dict[int, int], used: Sequence[Mapping[int, set[int]]], ends: tuple[int, int]) -> Lines:
    """Settle the lines that their contents did not."""
    for gap in list(_gaps(pairs, ends)):
        pairs |= _by_outline(gap, used)
    *inner, last = _gaps(pairs, ends)
    for gap in inner:
        pairs |= _by_position(gap, used)
    ends = _close(pairs, last, used, ends)
    return Lines(pairs, *ends, frozenset(used[0]), frozenset(used[1]))


def _cells_by_line(sheet: Contents, axis: int) -> dict[int, set[int]]:
    lines = defaultdict(set)
    for at in sheet.filled:
        lines[at[axis]].add(at[1 - axis])
    end = next((a for a, b in pairwise([0, *sorted(lines)]) if b - a > _WIDEST_GAP), LAST_ROW)
    return {line: cells for line, cells in lines.items() if line <= end}


def _mutual_best(candidates: Iterable[tuple[int, int]], alike: Likeness, least: float) -> dict[int, int]:
    """The pairs in which each line is clearly the other's best match."""
    scored = sorted(((alike(*pair), pair) for pair in candidates), reverse=True)
    best: dict[tuple[int, int], list[float]] = defaultdict(list)
    for score, pair in scored:
        for side in enumerate(pair):
            best[side].append(score)
    return dict(
        pair
        for score, pair in scored
        if score >= least
        and all(sum(rival > score - 1e-9 for rival in best[side]) == 1 for side in enumerate(pair))
    )


def _gaps(pairs: Mapping[int, int], ends: tuple[int, int]) -> Iterator[Gap]:
    """The unmatched lines between one matched pair and the next, and last those after the final pair."""
    taken = set(pairs.values())
    start = 0, 0
    for stop in (*longest_rising(pairs).items(), (ends[0] + 1, ends[1] + 1)):
        before = [line for line in range(start[0] + 1, stop[0]) if line not in pairs]
        after = [line for line in range(start[1] + 1, stop[1]) if line not in taken]
        if before or after or stop[0] > ends[0]:
            yield before, after
        start = stop


def _in_order(before: list[int], after: list[int], alike: Likeness, least: float) -> dict[int, int]:
    """The matches in one gap that keep their order and are most alike in sum."""
    pairs = {}
    for end in 0, -1:
        ordered = zip(before[:: end or 1], after[:: end or 1], strict=False)
        for old, new in ordered:
            if alike(old, new) < 1 - 1e-9:
                break
            pairs[old] = new
        taken = set(pairs.values())
        before, after = (
            [line for line in before if line not in pairs],
            [line for line in after if line not in taken],
        )
    if len(before) * len(after) > _MOST_TRIALS:
        return pairs
    best = [[0.0] * (len(after) + 1) for _ in range(len(before) + 1)]
    for i in reversed(range(len(before))):
        for j in reversed(range(len(after))):
            score = alike(before[i], after[j])
            best[i][j] = max(best[i + 1][j], best[i][j + 1], best[i + 1][j + 1] + score * (score >= least))
    i = j = 0
    while i < len(before) and j < len(after):
        score = alike(before[i], after[j])
        if score >= least and best[i + 1][j + 1] + score >= best[i][j] - 1e-9:
            pairs[before[i]] = after[j]
            i, j = i + 1, j + 1
        elif best[i + 1][j] >= best[i][j + 1]:
            i += 1
        else:
            j += 1
    return pairs


def _strays(
    pairs: Mapping[int, int],
    used: Sequence[Mapping[int, set[int]]],
    leads: set[tuple[int, int]],
    alike: Likeness,
    least: float,
) -> dict[int, int]:
    """Lines that left their place. One that also changed must still hold something rare."""
    before, after = used[0].keys() - pairs.keys(), used[1].keys() - set(pairs.values())
    candidates = {(old, new) for old, new in leads if old in before and new in after}
    if least == _SAME and len(before) * len(after) <= _MOST_TRIALS:
        candidates = {(old, new) for old in before for new in after}
    found: dict[int, int] = {}
    for old, new in sorted(
        candidates, key=lambda pair: (-round(alike(*pair), 9), abs(pair[0] - pair[1]), pair)
    ):
        if alike(old, new) >= least and old not in found and new in after:
            found[old] = new
            after.remove(new)
    return found


def _by_outline(gap: Gap, used: Sequence[Mapping[int, set[int]]]) -> dict[int, int]:
    """A line of few cells can be edited past knowing. Pair it if its gap changed only by blanks."""
    filled = [[line for line in lines if line in own] for lines, own in zip(gap, used, strict=True)]
    outlines = [[len(own[line]) for line in lines] for lines, own in zip(filled, used, strict=True)]
    if len(gap[0]) == len(gap[1]) or outlines[0] != outlines[1] or max(outlines[0], default=0) > _LEAST_CELLS:
        return {}
    return dict(zip(*filled, strict=True))


def _by_position(gap: Gap, used: Sequence[Mapping[int, set[int]]]) -> dict[int, int]:
    """Pair off a gap's lines. The surplus is the run that holds the most filled lines."""
    side = int(len(gap[1]) > len(gap[0]))
    longer, surplus = gap[side], abs(len(gap[0]) - len(gap[1]))
    filled = [0, *accumulate(line in used[side] for line in longer)]
    start = max(range(len(longer) - surplus + 1), key=lambda at: (filled[at + surplus] - filled[at], at))
    rest = longer[:start] + longer[start + surplus :]
    return dict(zip(gap[0], rest, strict=True) if side else zip(rest, gap[1], strict=True))


def _close(
    pairs: dict[int, int], gap: Gap, used: Sequence[Mapping[int, set[int]]], ends: tuple[int, int]
) -> tuple[int, int]:
    """Pair off the lines after the last match, and give the ends that result.

    A line that carries on the table before it was added or removed. Any other was typed in or cleared.
    """
    pairs |= dict(zip(*gap, strict=False))
    side = int(len(gap[1]) > len(gap[0]))
    other_end = ends[1 - side]
    carrying_on = True
    for line in gap[side][len(gap[1 - side]) :]:
        cells, neighbour = used[side].get(line, set()), used[side].get(line - 1, set())
        shared = len(cells & neighbour)
        carrying_on &= shared >= _LEAST_CELLS and 2 * shared > len(cells | neighbour)
        if not carrying_on:
            other_end += 1
            pairs.update([(other_end, line) if side else (line, other_end)])
    return (other_end, ends[1]) if side else (ends[0], other_end)
