"""Sentences about the gaps between a projection and a publication."""

from collections.abc import Sequence

from audit.checks.comparison.gaps import NEAR, Gaps
from audit.checks.comparison.sides import Level
from audit.checks.publication.misses import place
from audit.tables.table import AREA, YEAR
from audit.words import count, listing

_MOST_NAMED = 15


def level_name(level: Level, area_word: str) -> str:
    """`county`, `sex and age group`"""
    return listing([area_word if dim == AREA else dim.replace("_", " ") for dim in level])


def people(value: float, *, signed: bool = False) -> str:
    """Whole people, but for a gap of so few that rounding would hide it."""
    small = signed and abs(value) < 10 and abs(value - round(value)) > 0.05
    return format(value if small else round(value), f"{'+' if signed else ''},.{int(small)}f")


def span(years: Sequence[str]) -> str:
    return listing(years) if len(years) < 4 else f"{count(len(years), 'year')} from {years[0]} to {years[-1]}"


def about_total(gaps: Gaps, years: Sequence[str], subject: str) -> str:
    """The total in the last of `years`, and where the gap opens."""
    figures = {labels[YEAR]: (ours, printed) for labels, ours, printed in gaps.largest(years)}
    first, last = min(figures), max(figures)
    ours, printed = figures[last]
    share = f", {ours / printed - 1:+.1%}" if printed and abs(ours / printed - 1) >= 0.0005 else ""
    text = (
        f"{subject} has {people(ours)} people in {last}, against {people(printed)} published "
        f"({people(ours - printed, signed=True)}{share})"
    )
    opening = people(figures[first][0] - figures[first][1], signed=True)
    return f"{text}." if first == last else f"{text}; the gap opens in {first}, at {opening}."


def about_parts(gaps: Gaps, years: Sequence[str], subject: str, area_word: str) -> str:
    """The largest misses of one level."""
    misses = gaps.largest(years)
    shown = [
        f"for {place(labels)}, {people(ours)} against {people(printed)} "
        f"({people(ours - printed, signed=True)})"
        for labels, ours, printed in misses[:2]
    ]
    others = sum(int(gaps.off[..., gaps.years.index(year)].sum()) for year in years) - len(shown)
    more = (
        f"; {count(others, 'other figure')} by "
        f"{level_name(gaps.level, area_word)} differ{'s' * (others == 1)} too"
        if others
        else ""
    )
    return f"{subject} differs from the publication: {'; '.join(shown)}{more}."


def about_areas(gaps: Gaps, year: str, area_word: str) -> str:
    """How many areas are close in one year, and which are not."""
    near, known = gaps.near(year)
    misses = [
        f"{labels[AREA]} {people(ours - printed, signed=True)}"
        for labels, ours, printed in gaps.largest([year])
        if abs(ours - printed) > NEAR
    ]
    text = (
        f"In {year}, {near:,} of {count(known, area_word)} "
        f"{'is' if near == 1 else 'are'} within {NEAR} people"
    )
    if not misses:
        return f"{text}."
    if len(misses) > _MOST_NAMED:
        return f"{text}; the largest misses are {listing(misses[:5])}."
    return f"{text}; the {'miss is' if len(misses) == 1 else 'misses are'} {listing(misses, _MOST_NAMED)}."
