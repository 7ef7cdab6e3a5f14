"""What a formula says, apart from how it was typed."""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from audit.workbook.address import Box, Position, a1
from audit.workbook.formula import Edge, Formula, Ref
from audit.workbook.syntax import SLOT, calls, functions, outline

Token = str | Ref
"""A function comes with its opening bracket: `SUM(`."""

AGGREGATES = frozenset({"SUM(", "AVERAGE(", "MIN(", "MAX(", "MEDIAN(", "COUNT(", "COUNTA(", "SUBTOTAL("})
ARITHMETIC = frozenset("+-*/^")

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[Ee][+-]?\d+)?"
_TOKEN = re.compile(
    rf"""
    "(?:[^"]|"")*" | '(?:[^']|'')+' | \[(?:[^\[\]]|\[[^\[\]]*\])*\] | \#[A-Za-z/0]+[!?]?
    | {_NUMBER}(?![\w.])%? | [\w.\\]+\(? | <> | <= | >= | \S
    """,
    re.VERBOSE,
)
_CONSTANT = re.compile(rf"{_NUMBER}%?")
_WRAPPERS = frozenset({"SUM", "AVERAGE", "ROUND", "ROUNDUP", "ROUNDDOWN", "INT", "IFERROR"})
MOST_TERMS = 5_000
_remembered = lru_cache(maxsize=65_536)


class Target(NamedTuple):
    """The cells that a reference reaches from one place, whatever its `$` signs."""

    prefix: str
    box: Box

    def __str__(self) -> str:
        return f"{self.prefix}{self.box}"


class Argument(NamedTuple):
    ref: Ref
    function: str
    place: int
    """From 0."""
    is_last: bool


class Sum(NamedTuple):
    """A formula that only adds and subtracts."""

    terms: tuple[tuple[int, Ref], ...]
    """Each reference with its sign."""
    constant: float


@_remembered
def tokens(formula: Formula) -> tuple[Token, ...]:
    """Without spaces, a leading plus, or brackets around the whole, and with functions in capitals."""
    found: list[Token] = []
    for part, ref in zip(formula.parts, (*formula.refs, None), strict=True):
        if ref and found and part.isspace():
            found.append(" ")  # between two references, a space is Excel's intersection operator
        found += map(_respelled, _TOKEN.findall(part))
        if ref:
            found.append(ref)
    while found and (found[0] == "+" or _is_bracketed(found)):
        found = found[1:] if found[0] == "+" else found[1:-1]
    return tuple(found)


def _respelled(token: str) -> str:
    """A script may write `sum(`, where Excel would save `SUM(`."""
    if token.endswith("(") or token.upper() in ("TRUE", "FALSE"):
        return token.upper().replace("_XLFN.", "_xlfn.").replace("_XLWS.", "_xlws.")
    return token


def _is_bracketed(found: list[Token]) -> bool:
    if found[0] != "(":
        return False
    depth = 0
    for index, token in enumerate(found):
        depth += opens(token) - (token == ")")
        if depth == 0:
            return index == len(found) - 1
    return False


def opens(token: Token) -> bool:
    return isinstance(token, str) and token.endswith("(")


def constant(token: Token | Target) -> float | None:
    if not isinstance(token, str) or not _CONSTANT.fullmatch(token):
        return None
    return float(token[:-1]) / 100 if token.endswith("%") else float(token)


def from_tokens(found: tuple[Token, ...]) -> Formula:
    parts, refs = [""], []
    for token in found:
        if isinstance(token, Ref):
            refs.append(token)
            parts.append("")
        else:
            parts[-1] += token
    return Formula(tuple(parts), tuple(refs))


def relative_ref(to: Position, origin: Position, sheet: str | None = None) -> Ref:
    """To one cell, with no `$`."""
    down, over = Edge(to[0] - origin[0], False), Edge(to[1] - origin[1], False)
    return Ref(down, over, down, over, sheet=sheet)


def with_ref(formula: Formula, old: Ref, new: Ref) -> Formula:
    return from_tokens(tuple(new if token == old else token for token in tokens(formula)))


def resolved(formula: Formula, row: int, column: int) -> list[str | Target]:
    return [
        Target(token.prefix, token.box(row, column)) if isinstance(token, Ref) else token
        for token in tokens(formula)
    ]


@_remembered
def arguments(formula: Formula) -> tuple[Argument, ...]:
    """The references that are a whole argument of a function."""
    return tuple(
        Argument(formula.refs[int(slot[1])], call.name, index, index == len(call.arguments) - 1)
        for call in (calls(outline(formula)) if functions(formula) else ())
        for index, text in enumerate(call.arguments)
        if (slot := SLOT.fullmatch(text))
    )


def aggregated_range(formula: Formula) -> Ref | None:
    """The range of a formula that is one aggregate and nothing else, such as `SUM(B2:B9)`."""
    found = tokens(formula)
    whole = len(found) == 3 or (len(found) == 5 and found[0] == "SUBTOTAL(")
    if whole and found[0] in AGGREGATES and isinstance(found[-2], Ref) and found[-2].is_range:
        return found[-2]
    return None


@_remembered
def as_sum(formula: Formula) -> Sum | None:
    signs, sign = [1], 1
    terms: list[tuple[int, Ref]] = []
    total = 0.0
    for token in tokens(formula):
        if token in ("+", "-"):
            sign = -sign if token == "-" else sign
            continue
        if isinstance(token, Ref):
            terms.append((signs[-1] * sign, token))
        elif token in ("(", "SUM("):
            signs.append(signs[-1] * sign)
        elif token == ")" and len(signs) > 1:
            signs.pop()
        elif (value := constant(token)) is not None:
            total += signs[-1] * sign * value
        elif token != ",":
            return None
        sign = 1
    return Sum(tuple(terms), total)


def summands(formula: Formula, row: int, column: int) -> dict[tuple[str, int, int], int] | None:
    """How often a sum counts each (sheet prefix, row, column). None for any other formula, or a huge sum."""
    added = as_sum(formula)
    if added is None or sum(ref.box(row, column).size for _, ref in added.terms) > MOST_TERMS:
        return None
    times: Counter[tuple[str, int, int]] = Counter()
    for sign, ref in added.terms:
        prefix = ref.prefix
        for position in ref.box(row, column).positions():
            times[prefix, *position] += sign
    return {cell: n for cell, n in times.items() if n}


@_remembered
def signs_beside(formula: Formula) -> dict[Ref, frozenset[str]]:
    """The arithmetic signs next to each reference."""
    found = ("", *tokens(formula), "")
    signs: dict[Ref, frozenset[str]] = {}
    for before, token, after in zip(found, found[1:], found[2:], strict=False):
        if isinstance(token, Ref):
            signs[token] = signs.get(token, frozenset()) | (ARITHMETIC & {before, after})
    return signs


def unwrapped(formula: Formula) -> Formula:
    """The aggregate in `ROUND(SUM(B2:B9)/1000,1)`. Any other formula as it is."""
    found = tokens(formula)
    if len(formula.refs) != 1 or not functions(formula) <= _WRAPPERS:
        return formula
    at = next(index for index, token in enumerate(found) if isinstance(token, Ref))
    inner = found[at - 1 : at + 2]
    return from_tokens(inner) if inner[:1] in (("SUM(",), ("AVERAGE(",)) and inner[2:] == (")",) else formula


def is_link(formula: Formula) -> bool:
    """Whether it only copies one cell."""
    return len(tokens(formula)) == len(formula.refs) == 1


def is_total(formula: Formula) -> bool:
    """Whether it aggregates a range, or adds several cells."""
    added = as_sum(formula)
    if added and len(added.terms) > 1:
        return all(sign > 0 for sign, _ in added.terms)
    return aggregated_range(formula) is not None or bool(added and any(r.is_range for _, r in added.terms))


def cell_name(cell: tuple[str, int, int]) -> str:
    return cell[0] + a1(cell[1], cell[2])
