"""The formula that each sheet of a family should hold in one place, from what the others hold there.

A formula is a skeleton and the values in its slots: each number, and each reference's sheet and edges.
Across a family a slot is either the same on every sheet, or a parameter such as the period's multiplier
or the county's column, which is then the same wherever it is used.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from math import ceil
from typing import Any, NamedTuple

from audit.checks.formulas.families import Skeleton, period, skeleton, stem
from audit.checks.formulas.meaning import Token, constant, from_tokens, tokens
from audit.workbook.formula import Formula, Ref

Held = tuple[Formula | None, ...]
"""What each sheet of a family holds in one place."""

_Values = tuple[Any, ...]
"""One slot's value on each sheet."""

_UNKNOWN = object()
_SHEET, _ROWS, _COLUMNS = "sheet", "rows", "columns"


class Expectation(NamedTuple):
    member: int
    formula: Formula | None
    """None where a parameter of this sheet cannot be told."""
    model: int
    """A sheet that has it right."""


class Consensus:
    def __init__(self, members: Sequence[str], all_sheets: Sequence[str], places: Mapping[Held, int]) -> None:
        """`places` gives the number of cells for each combination of formulas."""
        self._members = members
        self.quorum = max(2, ceil(2 * len(members) / 3))
        self._by_period = {(stem(name), period(name)): name for name in all_sheets}
        self._slots = {held: self._read(held) for held in places}
        self._parameters: dict[Hashable, Counter[_Values]] = defaultdict(Counter)
        for held, slots in self._slots.items():
            for kind, values in slots:
                if _UNKNOWN not in values:
                    self._parameters[kind][values] += places[held]
        self._settled: dict[tuple[Hashable, _Values], _Values] = {}

    def _shape(self, held: Held) -> Skeleton | None:
        shape, votes = Counter(skeleton(formula) if formula else None for formula in held).most_common(1)[0]
        return shape if votes >= self.quorum else None

    def _read(self, held: Held) -> list[tuple[Hashable, _Values]]:
        shape = self._shape(held)
        conforming = [list(_slots(each)) if each and skeleton(each) == shape else None for each in held]
        kinds = [kind for kind, _ in next(filter(None, conforming), [])]
        return [
            (kind, tuple(slots[index][1] if slots else _UNKNOWN for slots in conforming))
            for index, kind in enumerate(kinds)
        ]

    def departures(self, held: Held) -> Iterator[Expectation]:
        slots = self._slots[held]
        settled = [self._settle(kind, values) for kind, values in slots]
        wanted = list(zip(*settled, strict=True))
        found = list(zip(*(values for _, values in slots), strict=True))
        right = [index for index, each in enumerate(found) if each == wanted[index] and _UNKNOWN not in each]
        if len(right) < self.quorum:
            return
        model = right[len(right) // 2]
        template = held[model]
        assert template is not None
        for member in sorted(set(range(len(held))) - set(right)):
            sheets = [value for (kind, _), value in zip(slots, wanted[member], strict=True) if kind == _SHEET]
            if _UNKNOWN in sheets or (None, self._members[member], None) in sheets:
                continue  # the first period has no period before it, and holds what later ones carry forward
            known = _UNKNOWN not in wanted[member]
            yield Expectation(member, _filled(template, iter(wanted[member])) if known else None, model)

    def _settle(self, kind: Hashable, values: _Values) -> _Values:
        if (kind, values) not in self._settled:
            self._settled[kind, values] = self._agreed(kind, values)
        return self._settled[kind, values]

    def _agreed(self, kind: Hashable, values: _Values) -> _Values:
        commonest, votes = Counter(values).most_common(1)[0]
        is_number = isinstance(kind, tuple)
        # Two sheets that read the same column of rates may as well be the wrong ones, if the column steps on.
        needed = max(self.quorum, 3) if kind in (_ROWS, _COLUMNS) else self.quorum
        if votes >= needed and not is_number:
            return (commonest,) * len(values)
        for parameter, _ in self._parameters[kind].most_common(64):
            if sum(a == b for a, b in zip(parameter, values, strict=True)) >= needed:
                values = parameter
                break
        else:
            if set(values) <= {commonest, _UNKNOWN}:
                return (commonest,) * len(values)
        return self._in_step(values) if kind == _SHEET else values

    def _in_step(self, sources: _Values) -> _Values:
        """Where most sheets read the sheet of a period at one distance from their own, all should."""
        owns = [period(name) for name in self._members]
        steps = [
            (source[0], stem(source[1]), read - own)
            if source is not _UNKNOWN
            and source[1]
            and own is not None
            and (read := period(source[1])) is not None
            else None
            for source, own in zip(sources, owns, strict=True)
        ]
        step, votes = Counter(steps).most_common(1)[0]
        if step is None or step[0] or votes < self.quorum:
            return sources
        names = [None if own is None else self._by_period.get((step[1], own + step[2])) for own in owns]
        return tuple(
            (None, name, None) if name and taken != step else source
            for name, taken, source in zip(names, steps, sources, strict=True)
        )


def _slots(formula: Formula) -> Iterator[tuple[Hashable, Any]]:
    """The kind and value of each slot. Numbers are only compared within one skeleton."""
    for index, token in enumerate(tokens(formula)):
        if isinstance(token, Ref):
            yield _SHEET, (token.book, token.sheet, token.last_sheet)
            yield _ROWS, (token.top, token.bottom)
            yield _COLUMNS, (token.left, token.right)
        elif constant(token) is not None:
            yield (skeleton(formula), index), token


def _filled(template: Formula, values: Iterator[Any]) -> Formula:
    found: list[Token] = []
    for token in tokens(template):
        if isinstance(token, Ref):
            (book, sheet, last_sheet), (top, bottom), (left, right) = next(values), next(values), next(values)
            found.append(Ref(top, left, bottom, right, token.is_range, sheet, last_sheet, book))
        else:
            found.append(token if constant(token) is None else next(values))
    return from_tokens(tuple(found))
