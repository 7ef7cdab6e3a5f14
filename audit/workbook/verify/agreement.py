"""When two results are the same."""

from __future__ import annotations

import re
from collections.abc import Sequence

from audit.workbook.model import Value

TOLERANCE = 1e-9
"""Relative. Engines add in different orders, and some programs store only 15 digits."""

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?E[-+]\d+|\d+[.,]\d+|\d{16,}")


def agree(first: Value | None, second: Value | None, tolerance: float = TOLERANCE) -> bool:
    """TRUE may be stored as 1, and an engine may leave blank what Excel shows as 0 or as empty text."""
    if first is None or second is None:
        return not first and not second
    if isinstance(first, int | float) and isinstance(second, int | float):
        return abs(first - second) <= tolerance * min(abs(first), abs(second))
    if isinstance(first, str) and isinstance(second, str):
        return first == second or _as_excel_prints(first) == _as_excel_prints(second)
    return first == second


def all_agree(
    first: Sequence[Value | None], second: Sequence[Value | None], tolerance: float = TOLERANCE
) -> bool:
    return all(agree(one, other, tolerance) for one, other in zip(first, second, strict=True))


def distance(first: Value | None, second: Value | None) -> float:
    """How far apart two numbers are. It is 0 unless both are numbers."""
    return abs(first - second) if type(first) is float and type(second) is float else 0.0


def _as_excel_prints(text: str) -> str:
    """Excel joins a fraction into text with 15 digits and the local decimal mark; engines use up to 17."""
    return _NUMBER.sub(lambda match: f"{float(match[0].replace(',', '.')):.14g}", text.replace("\r\n", "\n"))
