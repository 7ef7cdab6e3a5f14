"""Ages, sexes and names of places, however people spell them."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from audit.tables.table import FEMALE, MALE

_AGE_WORDS = re.compile(r"\b(ages?|aged|years?|yrs?|old|of)\b")
_SEX_WORDS = {
    **dict.fromkeys(("m", "male", "males", "men", "boys"), MALE),
    **dict.fromkeys(("f", "female", "females", "women", "girls"), FEMALE),
}


class AgeGroup(NamedTuple):
    """Completed years, both ends included. The open age group has no `last`."""

    first: int
    last: int | None

    def __str__(self) -> str:
        if self.last is None:
            return f"{self.first}+"
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"


@lru_cache(maxsize=4096)
def parse_age(text: str) -> AgeGroup | None:
    """`Under 5`, `5 to 9 years`, `85 and over`. A bare number is a single year of age."""
    text = _AGE_WORDS.sub(" ", text.casefold()).strip()
    if match := re.fullmatch(r"(\d{1,3})\s*(?:[-\u2010-\u2015\u2212_]|to)\s*(\d{1,3})", text):
        return AgeGroup(int(match[1]), int(match[2])) if int(match[1]) <= int(match[2]) else None
    if match := re.fullmatch(r"(?:under|less than|<)\s*(\d{1,3})", text):
        return AgeGroup(0, int(match[1]) - 1)
    if match := re.fullmatch(r"(\d{1,3})\s*(?:\+|plus|(?:and|or|&)\s*(?:over|older|up|above|more))", text):
        return AgeGroup(int(match[1]), None)
    return AgeGroup(int(text), int(text)) if re.fullmatch(r"\d{1,3}", text) else None


def parse_sex(text: str) -> str | None:
    return _SEX_WORDS.get(text.strip().casefold())


@lru_cache(maxsize=65536)
def name_key(text: str) -> str:
    """The same for `La Moure`, `LaMoure County` and `LAMOURE CO.`."""
    text = unicodedata.normalize("NFKD", text).casefold()
    return re.sub(r"[\W_]", "", re.sub(r"\s+(county|co\.?)\s*(,.*)?$", "", text.strip()))
