"""Whether two formulas are the same arithmetic, however each is written.

Each is worked out exactly, modulo a large prime, with an arbitrary number for each cell and for each result
of a function other than SUM. Formulas that differ agree by a chance of about one in that prime.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable
from fractions import Fraction

from audit.checks.formulas.meaning import ARITHMETIC, MOST_TERMS, Target, constant, resolved
from audit.workbook.formula import Formula

_PRIME = 2**61 - 1
_TRUTH = {"TRUE": 1, "FALSE": 0}
_END = ""
_SEPARATORS = (",", ")", _END)

_Tokens = deque[str | Target]


def same_meaning(one: Formula, other: Formula, row: int, column: int) -> bool:
    """`A1+$A$2` and `SUM(A1:A2)` mean the same, and so do `B1*(1+C1)` and `B1+C1*B1`."""
    first, second = resolved(one, row, column), resolved(other, row, column)
    try:
        return first == second or _worked_out(first) == _worked_out(second)
    except (ValueError, IndexError, RecursionError):  # a division by zero, or brackets that do not match
        return False


def _worked_out(formula: list[str | Target]) -> tuple[list[int], _Tokens]:
    """With whatever was left unread, which must then be the same word for word."""
    rest = deque([*formula, _END])
    return _arguments(rest), rest


def _arbitrary(*about: Hashable) -> int:
    return hash(about) % _PRIME


def _arguments(rest: _Tokens, summed: bool = False) -> list[int]:
    """Up to and including the closing bracket. Operators such as `<` and `&` keep their order."""
    values = []
    while True:
        pieces: list[int | str | Target] = []
        if summed and isinstance(cells := rest[0], Target) and rest[1] in _SEPARATORS:
            rest.popleft()
            pieces.append(_sum_of(cells))
        while rest[0] not in _SEPARATORS:
            pieces.append(rest.popleft() if len(pieces) % 2 else _terms(rest))
        values.append(pieces[0] if len(pieces) == 1 and isinstance(pieces[0], int) else _arbitrary(*pieces))
        if rest.popleft() != ",":
            return values


def _terms(rest: _Tokens) -> int:
    value = _factors(rest)
    while rest[0] in ("+", "-"):
        value += _factors(rest) if rest.popleft() == "+" else -_factors(rest)
    return value % _PRIME


def _factors(rest: _Tokens) -> int:
    value = _power(rest)
    while rest[0] in ("*", "/"):
        value *= _power(rest) if rest.popleft() == "*" else pow(_power(rest), -1, _PRIME)
    return value % _PRIME


def _power(rest: _Tokens) -> int:
    value = _operand(rest)
    while rest[0] == "^":
        value = _arbitrary(rest.popleft(), value, _operand(rest))
    return value


def _operand(rest: _Tokens) -> int:
    token = rest.popleft()
    if isinstance(token, Target):
        return _arbitrary(token.prefix.casefold(), *token.box)
    if token in ("+", "-"):
        return (_operand(rest) if token == "+" else -_operand(rest)) % _PRIME
    if token == "SUM(" and _has_array_arithmetic(rest):
        return _arbitrary(token, *_arguments(rest))
    if token in ("(", "SUM("):
        values = _arguments(rest, summed=token == "SUM(")
        return sum(values) % _PRIME if token == "SUM(" or len(values) == 1 else _arbitrary(*values)
    if token.endswith("("):
        name, values = token.removeprefix("_xlfn.")[:-1], _arguments(rest)
        return _TRUTH[name] if name in _TRUTH else _arbitrary(name, *values)
    if (number := constant(token)) is not None:
        exact = Fraction(f"{number:.15g}")
        return exact.numerator * pow(exact.denominator, -1, _PRIME) % _PRIME
    return _TRUTH.get(token, _arbitrary(token if token[:1] == '"' else token.casefold()))


def _has_array_arithmetic(rest: _Tokens) -> bool:
    """Whether a range further on is an operand, as in `SUM(A1:A3*2)`."""
    found = ["(", *rest]
    return any(
        isinstance(token, Target) and token.box.size > 1 and not ARITHMETIC.isdisjoint((before, after))
        for before, token, after in zip(found, found[1:], found[2:], strict=False)
    )


def _sum_of(cells: Target) -> int:
    sheet = cells.prefix.casefold()
    if cells.box.size > MOST_TERMS:
        return _arbitrary("SUM", sheet, *cells.box)
    return sum(_arbitrary(sheet, row, column, row, column) for row, column in cells.box.positions()) % _PRIME
