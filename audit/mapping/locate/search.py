"""Search a workbook for everything that could belong to each block of a mapping."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass

from audit.mapping.locate.area_sheets import sheet_areas
from audit.mapping.locate.context import Context
from audit.mapping.locate.pieces import Piece, PieceFinder
from audit.mapping.locate.roster import Roster
from audit.mapping.locate.sexes import with_sexes
from audit.mapping.locate.sheet_choice import Sheets, choose_sheets
from audit.mapping.mapped import ABOUT_MOTHERS, Axes, Role
from audit.tables.table import AGE, AREA, SEX, SEXES


@dataclass(frozen=True, eq=False)
class Candidates:
    pieces: dict[tuple[Role, int | None], list[list[Piece]]]
    """By role and time: those of each block of the mapping that has some, in the mapping's order."""
    sheets: list[Sheets]
    axes: Axes
    years: tuple[int, ...]
    """The base year, then the end of each period."""


def search(context: Context) -> Candidates:
    mapping, sheets = context.mapping, choose_sheets(context)
    roster = Roster(mapping)
    finder = PieceFinder(context, roster)
    order = sorted(
        zip(mapping.blocks, sheets, strict=True), key=lambda item: item[0].mapped_role != "population"
    )
    panels = [
        panel
        for spec, own in order
        if spec.areas in ("columns", "rows")
        and spec.mapped_role not in {*ABOUT_MOTHERS, "survival", "births"}
        for name, match in own.items()
        if spec.role != "base_population" or len(own) == 1 or (match.year or 0) >= (mapping.base_year or 0)
        for panel in finder.panels(spec, context.page(name, turned=spec.areas == "rows"))
    ]
    roster.learn(context, panels)

    found: list[list[Piece]] = []
    for spec, own in zip(mapping.blocks, sheets, strict=True):
        areas = sheet_areas(context, roster, own) if spec.areas == "sheets" else {}
        found.append([])
        for name, match in own.items():
            if spec.areas == "sheets" and name not in areas:
                continue
            page = context.page(name, turned=spec.areas == "rows")
            pieces = finder.pieces(spec, page, match, areas.get(name))
            has_sexes = spec.mapped_role not in ABOUT_MOTHERS and spec.role != "births"
            found[-1] += with_sexes(pieces) if has_sexes else pieces
    return _sort_out(context, found, sheets, roster)


def _sort_out(context: Context, found: list[list[Piece]], sheets: list[Sheets], roster: Roster) -> Candidates:
    everything = [piece for pieces in found for piece in pieces]
    years = _years(context, everything)
    by_subject: dict[tuple[Role, int | None], list[list[Piece]]] = defaultdict(list)
    people: list[Piece] = []
    for pieces in found:
        by_time = defaultdict(list)
        for piece in pieces:
            if piece.spec.role != "base_population":
                by_time[piece.time].append(piece)
            elif years and piece.time in (None, years[0]):
                by_time[years[0]].append(piece)
        for time, own in by_time.items():
            by_subject[own[0].spec.mapped_role, time].append(own)
            people += own if own[0].spec.mapped_role == "population" and time in years else []
    if not people:
        return Candidates({}, sheets, {}, ())
    ages = Counter(piece.ages for piece in people)
    mapping = context.mapping
    areas = dict.fromkeys([*roster.areas, *(area for piece in people for area in piece.columns if area)])
    axes = {
        AREA: tuple(areas) or (mapping.areas.whole,),
        **mapping.dimensions,
        SEX: SEXES,
        AGE: tuple(map(str, max(ages, key=lambda own: (ages[own], len(own))))),
    }
    return Candidates(dict(by_subject), sheets, axes, years)


def _years(context: Context, pieces: list[Piece]) -> tuple[int, ...]:
    """From the base year to the last that the workbook projects."""
    step, base = context.step, context.mapping.base_year
    bases = {piece.time for piece in pieces if piece.spec.role == "base_population"}
    counted = {piece.time for piece in pieces if piece.spec.role == "population" and piece.time}
    flows = ("natural_growth", "migration", "adjustments")
    starts = {piece.time for piece in pieces if piece.spec.role in flows and piece.time}
    launches = {year for year in bases if year and (year in starts or year + step in counted)}
    stated = base
    if stated and launches and stated not in launches and None not in bases:
        base = max(launches)  # Another edition, in which the stated year is a projected or a past one.
    elif base is None or (
        base not in bases | counted | starts and base + step not in counted and None not in bases
    ):
        first = min(starts | counted, default=None)
        if first in counted - starts and first and (bases & {None, first - step}):
            first -= step
        base = first or max(filter(None, bases), default=stated)
    if stated and base != stated:
        context.assume(f"The workbook starts from {base}, and not from {stated} as the mapping has it.")
    if base is None:
        return ()
    if context.mapping.purpose == "results":
        return (base, *sorted(year for year in counted if year > base))
    ends = [year for year in counted | {start + step for start in starts} if (year - base) % step == 0]
    return tuple(range(base, max([base, *ends]) + 1, step))
