"""What demographers call their tables, and names turned into patterns."""

import re
from functools import lru_cache

from audit.mapping.mapped import Role
from audit.mapping.patterns import tokens
from audit.tables.labels import parse_period

_YEAR = re.compile(r"(?<!\d)(?:1[89]|2[0-2])\d\d(?!\d)")
_PERIOD = re.compile(rf"{_YEAR.pattern}\s*(?:[-\u2010-\u2015_/]|to)\s*(?:\d{{4}}|\d\d)(?!\d)")
_RATE = r"\b(rates?|ratios?|prob\w*)\b"
_WOMEN = r"\b(women|mothers|females?)\b"

# The first entry whose expressions are all found names the role.
_EVERYONE: tuple[tuple[Role, tuple[str, ...]], ...] = (
    ("adjustments", (r"\b(adj|adjustments?|corrections?)\b",)),
    ("migration_rate", (r"\bmig", _RATE)),
    ("migration", (r"\bmig",)),
    ("natural_growth", (r"\b(survivors|survived|expected|nat(ural)? (grow\w*|increase|change))\b",)),
    ("survival", (r"\bsurv(ival|ivorship)?\b",)),
    ("fertility", (r"\b(fer|fert|fertility|asfr)\b",)),
    ("population", (r"\b(pop|population|census|pro|proj|project\w+|forecasts?|estimates?|base)\b",)),
)
_MOTHERS: tuple[tuple[Role, tuple[str, ...]], ...] = (
    ("fertility", (r"\b(fer|fert|fertility|asfr|birth rates?)\b",)),
    ("births_by_mother", (r"\b(births|babies)\b",)),
    ("women_mean", (r"\b(average|mean|mid)\b",)),
    ("women_surviving", (r"\b(surviv\w+|end)\b", _WOMEN)),
    ("women_starting", (r"\b(start\w*|begin\w*)\b", _WOMEN)),
)


@lru_cache(maxsize=8192)
def role_named(text: str, *, mothers: bool = False) -> Role | None:
    """The role that a title, heading or sheet name suggests for a table of all ages, or one of mothers."""
    words = " ".join(tokens(text))
    entries = _MOTHERS if mothers else _EVERYONE
    return next((role for role, needs in entries if all(re.search(need, words) for need in needs)), None)


def years_in(text: str) -> tuple[int, ...]:
    """A period's two years, or else each year that is named."""
    period = parse_period(text)
    return tuple(map(int, period.split("-") if period else _YEAR.findall(text)))


def as_pattern(text: str, role: Role, step: int, *, dated: bool = True) -> str:
    """`Fer 2020 - 25` as `Fer {start}-{end}`, and `2025 Pro` as `{year} Pro`. Unless `dated`, years stay."""
    text, years = " ".join(text.replace("{", "(").replace("}", ")").split()), years_in(text) if dated else ()
    if len(years) == 2 and years[1] - years[0] == step:
        return _PERIOD.sub("{start}-{end}", text, count=1)
    if len(years) != 1:
        return text
    return _YEAR.sub("{year}" if role == "population" else "{start}" if at_start(role) else "{end}", text)


def at_start(role: Role) -> bool:
    """Whether a lone year over such a table is usually the start of its period, and not the end."""
    return role in ("survival", "fertility", "migration_rate", "women_starting")
