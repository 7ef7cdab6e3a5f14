"""Numbers as people print them: `1,234`, `1.234,5`, `1 234`, `(5,526)`, `4%`."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

Mark = Literal[".", ","]
"""The decimal mark."""

_SPACES = str.maketrans(dict.fromkeys("\u00a0\u202f\u2009\u2019'", " ") | dict.fromkeys("\u2212\u2013", "-"))
_WHOLE = r"(\d*|[1-9]\d{0,2}(?:(?:[GROUP]\d{3})+|(?: \d{3})+))"
_DIGITS = {
    mark: re.compile(_WHOLE.replace("GROUP", group) + rf"(?:[{mark}](\d*))?(?:[eE]([-+]?\d\d?))?", re.ASCII)
    for mark, group in ((".", ","), (",", "."))
}


class Figure(NamedTuple):
    value: float
    decimals: int
    """The place of the last printed digit: 2 for `1.50`, 3 for `4.5%`, -3 for `1.23E+05`."""


def parse_figure(text: str, mark: Mark = ".") -> Figure | None:
    """The number in `text`, or None if it holds anything else."""
    if text.isascii() and text.isdigit() and len(text) < 20:
        return Figure(float(text), 0)
    text, sign = text.translate(_SPACES).strip(), ""
    if text.startswith("(") and text.endswith(")"):
        text, sign = text[1:-1].strip(), "-"
    elif text.startswith(("-", "+")):
        text, sign = text[1:].lstrip(), text[0]
    elif text.endswith("-"):
        text, sign = text[:-1], "-"
    percent = text.endswith("%")
    match = _DIGITS[mark].fullmatch(text[:-1].rstrip() if percent else text)
    if not match or not (match[1] or match[2]) or len(text) > 60:
        return None
    whole = match[1] if match[1].isdigit() else re.sub(r"\D", "", match[1])
    fraction, exponent = match[2] or "", int(match[3] or 0) - 2 * percent
    return Figure(float(f"{sign}0{whole}.{fraction}e{exponent}"), len(fraction) - exponent)


def parse_number(text: str, mark: Mark = ".") -> float | None:
    figure = parse_figure(text, mark)
    return None if figure is None else figure.value


def is_number(text: str) -> bool:
    """With either decimal mark."""
    return parse_figure(text) is not None or parse_figure(text, ",") is not None


def find_mark(texts: Iterable[str], delimiter: str, counts: bool) -> Mark | None:
    """The decimal mark of a file that holds these numbers, or None if `1.234` could be read both ways.

    `counts` says that the figures are people, so that the usual thousands separator is taken for one.
    """
    votes = {".": 0, ",": 0}
    doubtful: set[str] = set()
    hundreds = thousands = False
    for text in texts:
        if "." in text or "," in text:
            by_point, by_comma = parse_number(text, "."), parse_number(text, ",")
            if by_point is not None and by_comma is not None:
                doubtful.add("." if "." in text else ",")
            elif by_point is not None or by_comma is not None:
                votes["." if by_comma is None else ","] += 1
        elif text.isdigit():
            hundreds |= len(text) == 3
            thousands |= len(text) > 3
    if any(votes.values()) or not doubtful:
        return "," if votes[","] > votes["."] else "."
    if delimiter == ",":
        # Excel separates cells with commas only where the decimal mark is a point.
        return None if doubtful == {"."} and hundreds and not thousands else "."
    # Beside 2.200, a number with three decimals would have been printed 945.000 and not 945.
    usual_separator = counts and doubtful == {"." if delimiter == ";" else ","}
    if len(doubtful) == 2 or thousands or not (hundreds or usual_separator):
        return None
    return "," if doubtful == {"."} else "."


def rounding_of(figures: Iterable[Figure]) -> float:
    """The most that rounding may have moved these figures, from the digits printed."""
    distinct = set(figures)
    decimals = max((figure.decimals for figure in distinct), default=0)
    sizes = {abs(figure.value) for figure in distinct} - {0.0}
    if max(sizes, default=0) >= 10 and not any(size % 1 for size in sizes):
        # Scripts write whole people as 6102.0.
        decimals = min(decimals, 0)
    if decimals <= 0 and len(sizes) >= 4:
        for unit in (1000, 100, 50, 10, 5):
            # Six different figures all end in 0 by chance once in a million times.
            telling = unit ** min(len(sizes), 10) >= 10**6
            if telling and max(sizes) >= 200 * unit and not any(size % unit for size in sizes):
                return unit / 2
    return 0.5 * 10.0**-decimals if decimals <= 8 else 0.0
