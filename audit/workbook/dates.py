"""Dates as Excel holds them: serial numbers, told from other numbers only by their format."""

import re
from datetime import date, datetime, timedelta

DAY_ZERO = date(1899, 12, 30)
DAYS_TO_1904 = 1462
_BUILT_IN = {*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|General|E[+-]', re.IGNORECASE)


def serial_number(moment: datetime, date_1904: bool) -> float:
    """Excel counts 29 February 1900, a day that never was."""
    days = (moment.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(days=1)
    return days - DAYS_TO_1904 if date_1904 else days - (days < 61)


def is_date_format(number: int, code: str | None) -> bool:
    """Whether a number format shows a day, month or year. A time alone is not a date."""
    if code is None:
        return number in _BUILT_IN
    letters = set(_LITERAL.sub("", code).lower())
    return bool(letters & {"d", "y"}) or ("m" in letters and not letters & {"h", "s", ":"})
