"""Values as messages print them."""

from __future__ import annotations

from audit.workbook.model import Value

_LONGEST_TEXT = 60


def shown(value: Value | None, digits: int = 7) -> str:
    """A number keeps all of its whole part, and `digits` significant digits at least."""
    if value is None:
        return "a blank"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return format(value + 0.0, ",.0f" if 10 ** (digits - 1) <= abs(value) < 1e15 else f",.{digits}g")
    if isinstance(value, str):
        return f'"{value}"' if len(value) <= _LONGEST_TEXT else f'"{value[:_LONGEST_TEXT]}..."'
    return str(value)


def shown_apart(first: Value | None, second: Value | None) -> tuple[str, str]:
    """Two values, with enough digits to tell them apart."""
    pairs = [(shown(first, digits), shown(second, digits)) for digits in (7, 10, 15)]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])
