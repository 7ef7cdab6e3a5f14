"""Name patterns such as `Nat_Grow {start}-{end}`, matched as a person would read them.

Letter case, spaces, punctuation and the order of words do not matter, and a word may be cut short.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

YEAR_SLOTS = ("{year}", "{start}", "{end}")
SLOTS = (*YEAR_SLOTS, "{number}", "{area}")
SAME, SHORTENED, LONGER = range(3)
"""How well a text fits: the same letters, words cut short or written out, or a word misspelt or added."""

_SLOT = re.compile(r"\{[^{}]*\}")
_CAMEL_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_SHORTEST_STEM = 3
_SHORTEST_MISSPELT = 6
_IDLE_WORDS = {"to", "for", "the", "in", "at"}


class Match(NamedTuple):
    fit: int
    year: int | None = None
    """`{year}` or `{end}`."""
    start: int | None = None
    numbers: tuple[int, ...] = ()
    area: str | None = None
    rank: int = 0
    """The place of the pattern in its list."""


@lru_cache(maxsize=65536)
def tokens(text: str) -> tuple[str, ...]:
    """The words and whole numbers of a text, in lower case."""
    plain = unicodedata.normalize("NFKC", _CAMEL_JOINT.sub(" ", text)).casefold()
    return tuple(re.findall(r"[0-9]{1,9}|[^\W\d_]+", plain))


def slots(pattern: str) -> list[str]:
    return _SLOT.findall(pattern)


def best_match(patterns: Iterable[str], text: str, step_years: int) -> Match | None:
    """The closest fit to any of the patterns. `{start}` and `{end}` must be one step apart."""
    matches = [
        match._replace(rank=rank)
        for rank, pattern in enumerate(patterns)
        if (match := _match(pattern, text, step_years))
    ]
    return min(matches, key=lambda match: match.fit, default=None)


def holds_phrase(text: str, phrase: str) -> bool:
    """Whether the words of `phrase` stand together in `text`, so `Non-White` is in `Nonwhite Males`."""
    words, wanted = tokens(text), "".join(tokens(phrase))
    runs = ((start, stop) for start in range(len(words)) for stop in range(start + 1, start + 7))
    return bool(wanted) and any("".join(words[start:stop]) == wanted for start, stop in runs)


@lru_cache(maxsize=1024)
def _parse(pattern: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Its words, and its numbers and the slots for numbers."""
    parts: list[str] = []
    for part in re.split(r"(\{[^{}]*\})", pattern):
        parts += [] if part == "{area}" else [part] if part in SLOTS else tokens(part)
    return _words(parts), tuple(part for part in parts if not part[0].isalpha())


def _words(parts: Iterable[str]) -> tuple[str, ...]:
    return tuple(part for part in parts if part[0].isalpha() and part not in _IDLE_WORDS)


@lru_cache(maxsize=65536)
def _match(pattern: str, text: str, step_years: int) -> Match | None:
    words, wanted = _parse(pattern)
    own_words = _words(tokens(text))
    own_numbers = [token for token in tokens(text) if token[0].isdigit()]
    spare = [] if "".join(words) == "".join(own_words) else _spare_words(words, own_words)
    taken = None if spare is None else _take_numbers(wanted, own_numbers)
    if spare is None or taken is None:
        return None
    years = {slot: number for slot, number in zip(wanted, taken, strict=True) if slot in YEAR_SLOTS}
    start, end = years.get("{start}"), years.get("{end}", years.get("{year}"))
    if start and end and end - start != step_years:
        return None
    numbers = tuple(number for slot, number in zip(wanted, taken, strict=True) if slot == "{number}")
    if "{area}" in pattern:
        area = _without(text, [*(word for word in own_words if word not in spare), *map(str, taken)])
        return Match(SHORTENED, end, start, numbers, area) if area else None
    same = sorted(words) == sorted(own_words) or "".join(words) == "".join(own_words)
    fit = LONGER if spare or len(own_numbers) > len(wanted) else SAME if same else SHORTENED
    # A pattern of numbers alone would otherwise fit almost anything.
    return Match(fit, end, start, numbers) if words or not spare or years else None


def _spare_words(words: Sequence[str], own: Sequence[str]) -> list[str] | None:
    """What is left of the text's words once each of the pattern's has found its own."""
    left = list(own)
    for word in words:
        found = word if word in left else next((other for other in left if _akin(word, other)), None)
        if found is None and len(word) >= _SHORTEST_MISSPELT and (near := _near(word, left)):
            left.append("")  # A slip of the pen fits no better than a word too many.
            found = near
        if found is None:
            return None
        left.remove(found)
    return left


def _near(word: str, others: Sequence[str]) -> str | None:
    """`Adjusments` for `Adjustments`. The start and the end must agree, unlike in `survivors`, `survival`."""
    alike = [other for other in others if other[:2] == word[:2] and other[-1] == word[-1]]
    return next(iter(get_close_matches(word, alike, n=1, cutoff=0.85)), None)


def _akin(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    return len(short) >= _SHORTEST_STEM and long.startswith(short)


def _take_numbers(wanted: Sequence[str], own: Sequence[str]) -> list[int] | None:
    """A number for each slot, in order. The years of a period may have two digits: `2025-30`, `25-30`."""
    is_period = "{start}" in wanted and "{end}" in wanted
    remaining, taken = iter(own), list[int]()
    start = 2000
    for slot in wanted:
        for digits in remaining:
            number = int(digits)
            if slot not in YEAR_SLOTS:
                if slot == "{number}" or int(slot) == number:
                    break
            elif len(digits) == 4 and 1800 <= number < 2300:
                break
            elif len(digits) == 2 and is_period:
                number = start + (number - start) % 100
                break
        else:
            return None
        start = number if slot == "{start}" else start
        taken.append(number)
    return taken


def _without(text: str, words: Sequence[str]) -> str:
    for word in words:
        text = re.sub(rf"(?<![^\W_]){re.escape(word)}(?![^\W_])", " ", text, count=1, flags=re.IGNORECASE)
    return " ".join(text.replace("_", " ").split()).strip(" -,:")
