"""What a mapping did not find, why, and how to mend it."""

from __future__ import annotations

import numpy as np

from audit.mapping.locate.context import Context, named
from audit.mapping.locate.search import Candidates
from audit.mapping.locate.sheet_choice import match_names
from audit.mapping.mapped import ABOUT_MOTHERS, ROLE_NAMES, MappedProjection
from audit.mapping.patterns import Match
from audit.mapping.schema import BlockSpec
from audit.mapping.terms import Terms
from audit.tables.labels import name_key
from audit.tables.table import AREA
from audit.words import count, listing

_FEWEST_FIGURES = 20


def record(context: Context, projection: MappedProjection, found: Candidates) -> None:
    """Add to the context all that goes unchecked."""
    mapping, absent = context.mapping, _Absence(context, found)
    if not mapping.blocks:
        context.skip("The tables", 'The mapping has no [[block]]. Add some, or `extends = "NAME"`.')
    if not projection.populations:
        for spec in mapping.blocks:
            if spec.mapped_role == "population":
                context.skip(f"The {spec.role.replace('_', ' ')}", absent.why([spec], None))
        return
    for year in found.years:
        if year not in projection.populations:
            wanted = "base_population" if year == found.years[0] else "population"
            specs = [spec for spec in mapping.blocks if spec.role == wanted]
            specs = specs or [spec for spec in mapping.blocks if spec.mapped_role == "population"]
            context.skip("The population of {}", absent.why(specs, year), str(year))
    for period in projection.periods:
        for role in ROLE_NAMES:
            specs = [spec for spec in mapping.blocks if spec.role == role and not spec.optional]
            if specs and role != "population" and role not in period.blocks:
                context.skip(f"The {ROLE_NAMES[role]} of {{}}", absent.why(specs, period.end), period.label)
        if mapping.purpose == "projection" and mapping.multiplier(period.label) is None:
            why = "The mapping gives no multiplier for the period. Add a line under [multipliers]."
            context.skip("The migration of {}", why, period.label)
    _holes(context, projection)
    _areas_and_years(context, projection, found.years[-1])
    _spare_tables(context, found)


def other_sheets(context: Context) -> tuple[str, ...]:
    """Sheets with figures that were neither read nor already named as set aside."""
    book, mapped = context.book, {panel.page.name for panel in context.panels_used} | context.accounted_for
    return tuple(
        name
        for name, sheet in book.sheets.items()
        if name not in mapped
        and len(sheet.formulas) + sum(type(value) is float for value in sheet.values.values())
        >= _FEWEST_FIGURES
    )


class _Absence:
    def __init__(self, context: Context, found: Candidates) -> None:
        self._context = context
        self._found = found

    def why(self, specs: list[BlockSpec], year: int | None) -> str:
        """`year` is that of a population, or the end of a period."""
        context, spec = self._context, specs[0]
        mapping = context.mapping
        block = f'the mapping\'s block with role = "{spec.role}"'
        index = mapping.blocks.index(spec)
        named_so = match_names(list(context.book.sheets), mapping)[index]
        sheets = [name for name, match in named_so.items() if self._is_about(match, year)]
        if not sheets:
            return f"No sheet has a name like {named(spec.sheet[0])}. Add its name to `sheet` in {block}."
        page = context.page(sheets[0], turned=spec.areas == "rows")
        if all(panel.is_blank for panel in page.panels):
            way = "across a row" if page.turned else "down a column"
            cause = f"no age groups such as 0-4, 5-9 run {way} beside figures. Label them, or correct `sheet`"
        elif not any(name in self._found.sheets[index] for name in sheets):
            return f"More than one sheet could hold it: {listing([named(name) for name in sheets])}."
        elif mapping.purpose != "results" and all(
            panel.ladder.width != context.step for panel in page.panels
        ):
            width = count(page.panels[0].ladder.width, "year")
            return (
                f"On {named(page.name)} each age group covers {width}, and the mapping's step is "
                f"{count(context.step, 'year')}. Set `step_years` under [method]."
            )
        else:
            cause = f"no one table has {listing(self._needs(spec))}. Label it so, or correct these or `at`"
        return f"On {named(page.name)}, {cause} in {block}."

    def _is_about(self, match: Match, year: int | None) -> bool:
        own = match.year or (match.start and match.start + self._context.step)
        return year is None or own in (None, year)

    def _needs(self, spec: BlockSpec) -> list[str]:
        needs = [
            f"the {key} {named(texts[0])}"
            for key in ("title", "column", "row")
            if (texts := getattr(spec, key))
        ]
        if spec.areas in ("columns", "rows"):
            needs.append(f"{self._context.mapping.areas.word} headings")
        needs += [f"a title that names the {dim}" for dim in self._context.mapping.dimensions]
        return needs if spec.role in ABOUT_MOTHERS else [*needs, "a title that names the sex"]


def _holes(context: Context, projection: MappedProjection) -> None:
    """The parts of blocks that have no cells."""
    terms = Terms(projection)
    for when, block in projection.blocks():
        assert block.places is not None
        absent = (block.places[..., 1] == 0) & np.isnan(block.table.values)
        if absent.any():
            why = (
                "No row or column has these labels. Correct the labels on the sheet, or add another spelling "
                "of a name under [areas.aliases] in the mapping."
            )
            sheets = (
                named(block.sheets[0])
                if len(block.sheets) == 1
                else f"the {ROLE_NAMES[block.role]} of {when}"
            )
            words = terms.words(block, absent, wholes=False)
            words = words if words[:1].isalnum() else terms.words(block, absent)
            context.skip(f"The figures for {words} in {{}}", why, sheets)


def _areas_and_years(context: Context, projection: MappedProjection, last_year: int) -> None:
    mapping, areas = context.mapping, projection.axes[AREA]
    own, listed = ({name_key(area): area for area in names} for names in (areas, mapping.area_names))
    absent = [area for key, area in listed.items() if key not in own]
    added = [area for key, area in own.items() if key not in listed]
    if 2 * len(absent) < len(listed) and (absent or added):
        differences = [
            f"{verb} {listing(names)}" for verb, names in (("lacks", absent), ("also has", added)) if names
        ]
        has_figures = mapping.published.totals or mapping.published.components
        what = (
            f"The published figures for {mapping.areas.whole}"
            if has_figures
            else f"The list of {mapping.areas.word} names"
        )
        why = (
            f"The workbook {' and '.join(differences)}, so its total is not that of the mapping's "
            f"{count(len(listed), mapping.areas.word)}. If a name is only spelled differently, add it under "
            "[areas.aliases] in the mapping."
        )
        context.skip(what, why)
    if projection.published:
        for year in (year for year in mapping.published.totals if year > last_year):
            why = f"The workbook seems to end in {last_year}. If it goes on, name its sheets in the mapping."
            context.skip("The published population of {}", why, str(year))


def _spare_tables(context: Context, found: Candidates) -> None:
    """Tables on a sheet of optional ones, which were not borne out as any of them."""
    for groups in found.pieces.values():
        for piece in (piece for pieces in groups for piece in pieces):
            if piece.spec.optional and piece.panel not in context.panels_used:
                why = (
                    "Neither title nor figures match a step of the method, so they are checked only through "
                    "the results that they feed. To include one, give its `title` in the mapping."
                )
                context.skip("The tables at {}", why, str(piece.panel))
