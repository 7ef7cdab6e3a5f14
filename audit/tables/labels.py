"""Ages, sexes, years, totals and names of places, however people spell them."""

import re
import unicodedata
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from audit.tables.table import FEMALE, MALE

_AGE_WORDS = re.compile(r"\b(ages?|aged|years?|yrs?|old|of)\b")
_DASH = r"[-\u2010-\u2015\u2212_]"
_AGES = re.compile(
    r"(?i)(?<![\d,.])(?:(?:under|less than|<)\s*(?:age\s*)?\d{1,3}|"
    r"\d{1,3}\s*(?:[-\u2010-\u2015]|to)\s*\d{1,3}|"
    r"\d{1,3}\s*(?:years\s*)?(?:\+|plus|(?:and|or)\s*(?:over|older|up|above)))(?![\d%]|[,.]\d)"
)
_YEAR = re.compile(r"(?<!\d)(1[89]\d\d|2[0-2]\d\d)(?!\d)")
_PLAIN_TOTAL = re.compile(
    r"(grand |state |statewide )?totals?( population| persons| state)?|sum|state|statewide|both|persons|"
    r"(total )?(both sexes|all( ages| age groups| sexes| persons| counties| areas| regions| races)?)"
)
# English, then what German, French and Spanish editions of Excel write for these months.
MONTHS = {
    **{name: n for n, name in enumerate(re.findall("...", "janfebmaraprmayjunjulaugsepoctnovdec"), 1)},
    **{"mai": 5, "okt": 10, "avr": 4, "ene": 1, "abr": 4},
}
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


_USUAL_DATED_AGES = (AgeGroup(1, 4), AgeGroup(5, 9), AgeGroup(10, 14))


@lru_cache(maxsize=4096)
def parse_age(text: str) -> AgeGroup | None:
    """`Under 5`, `5 to 9 years`, `85 and over`. A bare number is a single year of age."""
    text = _AGE_WORDS.sub(" ", text.casefold()).strip()
    if match := re.fullmatch(rf"(\d{{1,3}})\s*(?:{_DASH}+|to|through)\s*(\d{{1,3}})", text):
        return AgeGroup(int(match[1]), int(match[2])) if int(match[1]) <= int(match[2]) else None
    if match := re.fullmatch(r"(?:under|less than|<)\s*(\d{1,3})", text):
        return AgeGroup(0, int(match[1]) - 1)
    if match := re.fullmatch(r"(\d{1,3})\s*(?:\+|plus|(?:and|or|&)\s*(?:over|older|up|above|more))", text):
        return AgeGroup(int(match[1]), None)
    if match := re.fullmatch(r"(?:>=|\u2265)\s*(\d{1,3})", text):
        return AgeGroup(int(match[1]), None)
    return AgeGroup(int(text), int(text)) if re.fullmatch(r"\d{1,3}", text) else None


def ages_in(text: str) -> AgeGroup | None:
    """The one range of ages in `Children Ages 0 - 17` or `Residents Under Age 18`."""
    found = {parse_age(match) for match in _AGES.findall(text)}
    return found.pop() if len(found) == 1 else None


def age_from_date(day: date) -> AgeGroup | None:
    """The age group that Excel took for a date: `5-9` becomes 9 May or 5 September, `10-14` October 2014."""
    day_and_month = AgeGroup(min(day.month, day.day), max(day.month, day.day))
    readings = [day_and_month, AgeGroup(day.month, day.year % 100)] if day.day == 1 else [day_and_month]
    usual = [age for age in readings if age in _USUAL_DATED_AGES]
    if usual:
        return usual[0]
    return day_and_month if day.day not in (1, day.month) else None


def age_of_cell(value: str | float | date) -> AgeGroup | None:
    """As `parse_age`, for a cell known to hold an age: also a date, as text or as Excel's serial number."""
    if isinstance(value, date):
        return age_from_date(value)
    text = value.strip() if isinstance(value, str) else f"{value:.10g}"
    if re.fullmatch(r"[3-6]\d{4}", text):
        age = age_from_date(date(1899, 12, 30) + timedelta(int(text)))
        return age if age in _USUAL_DATED_AGES else None
    return parse_age(text) or _age_from_date_text(text)


def _age_from_date_text(text: str) -> AgeGroup | None:
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"[ T]\d?\d:\d\d.*", "", text).casefold())
    months = [MONTHS.get(part[:3]) for part in parts if not part.isdigit()]
    numbers = [int(part) for part in parts if part.isdigit()]
    if None in months or len(months) > 1 or len(parts) not in ((2, 3) if months else (3,)):
        return None
    numbers = [month for month in months if month] + numbers
    numbers.sort(key=lambda number: number > 31)
    readings = [numbers[:2]]
    if len(numbers) == 3 and 1 in numbers[:2]:
        readings.append([max(numbers[:2]), numbers[2]])
    ages = [AgeGroup(*sorted(number % 100 for number in pair)) for pair in readings]
    return next((age for age in ages if age in _USUAL_DATED_AGES), None)


def parse_year(text: str) -> int | None:
    """The one year in `2025`, `Census 2020`, `pop_2030` or `1 July 2023`."""
    years = _YEAR.findall(text)
    other_figures = re.search(r"\d{3}", _YEAR.sub(" ", text))
    return int(years[0]) if len(years) == 1 and not other_figures and not parse_period(text) else None


def parse_period(text: str) -> str | None:
    """`2020-2025` for `2020 - 25` and `2020 to 2025`."""
    match = re.search(rf"{_YEAR.pattern}\s*(?:{_DASH}|to|/)\s*(\d{{4}}|\d\d)(?![\d/-])", text.casefold())
    if not match:
        return None
    start, end = int(match[1]), int(match[2])
    if end < 100:
        end = start + (end - start) % 100
    return f"{start}-{end}" if 0 < end - start <= (100 if len(match[2]) == 4 else 30) else None


def is_total(text: str) -> bool:
    """`Total`, `Both sexes`, `All ages`, `Statewide`, `Total Males`, `North Dakota Totals`."""
    return is_plain_total(text) or bool(re.search(r"^totals?\b|\b(sub)?totals?\W*$", text.strip().casefold()))


def is_plain_total(text: str) -> bool:
    """A total that names no part, so not `Region 1 total`."""
    return bool(_PLAIN_TOTAL.fullmatch(" ".join(re.findall(r"[^\W_]+", text.casefold()))))


def parse_sex(text: str) -> str | None:
    return _SEX_WORDS.get(text.strip().rstrip(".").casefold())


@lru_cache(maxsize=65536)
def name_key(text: str) -> str:
    """The same for `La Moure`, `LaMoure County` and `LAMOURE CO.`."""
    text = unicodedata.normalize("NFKD", text).casefold()
    return re.sub(r"[\W_]", "", re.sub(r"\s+(county|co\.?)\s*(,.*)?$", "", text.strip()))
