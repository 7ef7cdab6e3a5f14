"""The results that moved, summed up: by sheet, and where a mapping fits by year, region and area."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from audit.diff.alignment.layout import Alignment, SheetPair
from audit.diff.edits.edit import Entry, as_entry
from audit.diff.effects.watch import Figure
from audit.diff.figures import MappedFigures
from audit.diff.tolerance import Tolerance
from audit.tables.table import AREA, Table
from audit.workbook.address import Position, a1
from audit.workbook.model import Sheet, Value, Workbook
from audit.workbook.syntax import functions

_EVER_CHANGING = frozenset({"NOW", "TODAY", "RAND", "RANDBETWEEN", "RANDARRAY", "CELL", "INFO"})


@dataclass(frozen=True)
class SheetResults:
    """How many of a sheet's results changed, and the one that changed most."""

    sheet: str
    changed: int
    cell: str
    old: Entry
    new: Entry


@dataclass(frozen=True)
class Consequences:
    totals: Mapping[int, Figure]
    """By year."""
    regions: Mapping[int, Mapping[str, Figure]]
    areas: Mapping[int, Mapping[str, Figure]]
    area_word: str
    figures_changed: int
    """Populations by year, area, sex and age, and totals, that moved beyond the tolerance."""


def changed_results(
    alignment: Alignment, old: Workbook, new: Workbook, tolerance: Tolerance
) -> list[SheetResults]:
    """`old` and `new` hold the results to compare. A formula with none is passed over."""
    found = []
    for pair in alignment.pairs.values():
        moved = list(_moved(pair, old.sheets[pair.old.name], new.sheets[pair.new.name], tolerance))
        if moved:
            at, before, after = max(moved, key=lambda each: _distance(*each[1:]))
            found.append(SheetResults(pair.new.name, len(moved), a1(*at), as_entry(before), as_entry(after)))
    return found


def _moved(
    pair: SheetPair, old: Sheet, new: Sheet, tolerance: Tolerance
) -> Iterator[tuple[Position, Value, Value | None]]:
    """Not the clock, and not a label that is only repeated."""
    if pair.in_place and old.values == new.values:
        return
    typed_before, typed_now = pair.old.constants, pair.new.constants
    clocks = {key for key, f in new.distinct_formulas().items() if _EVER_CHANGING.intersection(functions(f))}
    for at, before in old.values.items():
        to = at if pair.in_place else pair.follow(at)
        if to is None or ((after := new.values.get(to)) == before and type(after) is type(before)):
            continue
        if at in typed_before and (to in typed_now or to not in new.used):
            continue
        formula = new.formulas.get(to)
        if type(before) is float and type(after) is float:
            moved = tolerance.exceeded(before, after)
        elif after is None:
            moved = before != "" and not _computed(new, to)
        else:
            repeats_label = formula and formula.parts == ("", "") and type(before) is type(after) is str
            moved = not repeats_label
        if moved and id(formula) not in clocks:
            yield to, before, after


def _computed(sheet: Sheet, at: Position) -> bool:
    return at in sheet.formulas or any(box.holds(*at) for box in sheet.arrays.values())


def _distance(before: Value, after: Value | None) -> float:
    return abs(after - before) if type(before) is float and type(after) is float else np.inf


def consequences(old: MappedFigures, new: MappedFigures, tolerance: Tolerance) -> Consequences:
    years = sorted(old.totals.keys() | new.totals.keys())
    totals = {year: Figure(f"The {year} total", old.totals.get(year), new.totals.get(year)) for year in years}
    changed = sum(each.moved(tolerance) for each in totals.values())
    areas: dict[int, dict[str, Figure]] = {}
    for year in years:
        before, after = old.population(year), new.population(year)
        if before and after and before.dims == after.dims:
            axes = {dim: tuple(dict.fromkeys((*after.axes[dim], *before.axes[dim]))) for dim in after.dims}
            before, after = before.reindex(axes), after.reindex(axes)
            changed += int(tolerance.exceeded_at(before.values, after.values).sum())
            if AREA in axes:
                sums = zip(axes[AREA], _by_area(before), _by_area(after), strict=True)
                areas[year] = {area: Figure(area, was, now) for area, was, now in sums}
    region_of = {**old.regions, **new.regions}
    regions = {year: _by_region(figures.values(), region_of) for year, figures in areas.items() if region_of}
    return Consequences(totals, regions, areas, new.area_word, changed)


def _by_area(table: Table) -> list[float]:
    values = np.moveaxis(table.values, table.dims.index(AREA), 0)
    sums: list[float] = np.nansum(values.reshape(len(values), -1), axis=1).tolist()
    return sums


def _by_region(areas: Collection[Figure], region_of: Mapping[str, str]) -> dict[str, Figure]:
    sums = {
        region: np.zeros(2) for region in sorted(set(region_of.values()), key=lambda name: (len(name), name))
    }
    for area in areas:
        sums.setdefault(region_of.get(area.name, "In no region"), np.zeros(2))[:] += (
            area.old or 0,
            area.new or 0,
        )
    return {region: Figure(region, *both.tolist()) for region, both in sums.items()}
