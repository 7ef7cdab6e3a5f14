"""The figures in a sentence, and what the words around each say of it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

_FIGURE = re.compile(r"(?<![\d,.$])(?:(\d{1,3}(?:,\d{3})+)|(\d+(?:\.\d+)?) million)(?!\d|[,.]\d)")
_YEAR = r"((?:19|20|21)\d\d)"
_PEOPLE = r"(?:\s+(?:people|persons|residents|individuals|inhabitants))?"
_YEAR_AFTER = re.compile(
    rf"[^,;.]{{0,40}}?\b(?:by|in|as of|on)\s+(?:\w+ \d+, |\d+ \w+ |the year |Census )?{_YEAR}"
)
_YEAR_BEFORE = re.compile(rf"(?i)\b(?:by|in|as of|the)\s+(?:\w+ \d+, )?{_YEAR}")
_YEARS_AWAY = r"\b(?:years?|decades?|century) (?:on|later|earlier|before|after|ago)\b"
_OTHER_TIME = re.compile(rf";|{_YEARS_AWAY}")
"""A year that stands before these words is not that of a figure after them."""
_SPAN = re.compile(rf"(?i)\b(?:between|from)\s+{_YEAR}\s+(?:and|to|through)\s+{_YEAR}")
_HEDGES = {
    "about": r"about|approximately|around|roughly|nearly|almost|some|close to|just (?:over|under)",
    "over": r"more than|over|above|at least|exceed\w*|surpass\w*|pass\w*|top\w*",
    "under": r"less than|fewer than|under|below|at most",
}
_HEDGE = "|".join(_HEDGES.values())
_CHANGE_BEFORE = re.compile(
    rf"(?i)\b(?:(?:gain|add|los[est]|gr[eo]w|increas|ris|rose|declin|decreas|fall|fell|drop|shrink|bring)\w*"
    rf"(?: by| of| in)?|additional|another)\s+(?:(?:{_HEDGE})\s+)?$"
)
_CHANGE_AFTER = re.compile(rf"(?i){_PEOPLE}\s+(?:additional|more|fewer|new)\b")
_GROWTH = re.compile(r"(?i)\ban? (\d+(?:\.\d+)?) ?(?:%|percent) (?:increase|rise|gain|decrease|decline|loss)")

Hedge = Literal["exactly", "about", "over", "under"]


@dataclass(frozen=True)
class Claim:
    printed: str
    value: float
    hedge: Hedge
    before: str
    """The sentence up to the figure."""
    after: str
    """From the figure to the end of its clause."""
    year: str | None
    span: tuple[str, str] | None
    is_change: bool
    is_start: bool
    """The first figure of `from 153,000 to 228,000`."""
    growth: str | None
    """The percentage in `831,543 by 2030, a 6% increase`."""

    def fits(self, figure: float, rounding: float) -> bool:
        """A round figure may have been rounded either way, or cut off."""
        digits = f"{self.value:.0f}"
        unit = min(10.0 ** (len(digits) - len(digits.rstrip("0"))), self.value / 10)
        if self.hedge == "exactly" and unit < 100:
            unit = 1
        if self.hedge == "about":
            unit = max(unit, self.value / 100)
        if (self.hedge == "over" and figure > self.value) or (self.hedge == "under" and figure < self.value):
            return True
        return abs(figure - self.value) < rounding + (1 if self.hedge in ("over", "under") else unit)


def claims_in(sentence: str) -> Iterator[Claim]:
    matches = list(_FIGURE.finditer(sentence))
    span = _SPAN.search(sentence)
    told = 0
    for at, match in enumerate(matches):
        before = sentence[: match.start()]
        rest = sentence[match.end() : matches[at + 1].start() if at + 1 < len(matches) else None]
        is_start = bool(re.search(rf"(?i)\bfrom\s+(?:(?:{_HEDGE})\s+)?$", before))
        year_after = _YEAR_AFTER.match(rest)
        clause = _OTHER_TIME.split(before[told:])[-1]
        years = [year_after[1]] if year_after else [] if is_start else _YEAR_BEFORE.findall(clause)
        if not year_after and re.search(_YEARS_AWAY, rest):
            years = []
        told = match.end() + year_after.end() if year_after else told
        hedges: list[Hedge] = ["about", "over", "under"]
        growth = _GROWTH.search(rest)
        yield Claim(
            printed=match[0],
            value=float(match[1].replace(",", "")) if match[1] else round(float(match[2]) * 1e6),
            hedge=next((h for h in hedges if re.search(rf"(?i)\b({_HEDGES[h]})\s+$", before)), "exactly"),
            before=before,
            after=re.split(r"[,;(]| and (?!over|older)| to (?!\d)", rest)[0],
            year=years[-1] if years else None,
            span=(span[1], span[2]) if span else None,
            is_change=bool(
                _CHANGE_AFTER.match(rest)
                or (_CHANGE_BEFORE.search(before) and not re.search(r"(?i)(below|above)\s+$", before))
            ),
            is_start=is_start,
            growth=growth[1] if growth else None,
        )
