"""Text, numbers and lists as messages print them."""

import re
from collections.abc import Sequence

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Text with the characters that would steer a terminal replaced by spaces."""
    return _CONTROL.sub(" ", text)


def literal(text: str) -> str:
    """Text as a template for `str.format` must hold it."""
    return text.replace("{", "{{").replace("}", "}}")


def number(value: float, *, signed: bool = False) -> str:
    """Whole with separators from 100 up, and four significant digits below: 3,333 and 9.658."""
    sign = "+" if signed and value else ""
    return format(value + 0.0, f"{sign},.0f" if abs(value) >= 100 else f"{sign}.4g")


def count(n: int, singular: str, plural: str | None = None) -> str:
    """`1 cell`, `53 counties`."""
    if plural is None:
        consonant_y = singular.endswith("y") and singular[-2:-1] not in "aeiou"
        plural = singular[:-1] + "ies" if consonant_y else singular + "s"
    return f"{n:,} {singular if n == 1 else plural}"


def listing(items: Sequence[str], most: int = 6) -> str:
    """`a, b and c`, or `a, b and 7 more` past `most` items."""
    shown = list(items) if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return "".join(shown) if len(shown) < 2 else f"{', '.join(shown[:-1])} and {shown[-1]}"
