"""Cells and figures in the analyst's terms: `natural growth, men 85+, all 53 counties, 2020-2025`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from audit.mapping.mapped import ABOUT_MOTHERS, ROLE_NAMES, Block, MappedProjection
from audit.tables.labels import AgeGroup, parse_age
from audit.tables.table import AGE, AREA, FEMALE, MALE, PERIOD, SEX, YEAR, Table
from audit.words import count, listing
from audit.workbook.address import LAST_COLUMN, Cell, Position

_PEOPLE = {MALE: ("boys", "males", "men"), FEMALE: ("girls", "females", "women")}
_ADULT_FROM = 15


class Terms:
    """Make one for a projection and keep it: it indexes the cells of a sheet when first asked about it."""

    def __init__(self, projection: MappedProjection) -> None:
        self._projection = projection
        self._keys: dict[tuple[Block, str], NDArray[np.int64]] = {}

    def describe(self, sheet: str, positions: Iterable[Position]) -> str | None:
        """What the cells at these (row, column) hold. None if the mapping covers none of them."""
        parts = self._parts.get(sheet)
        if not parts:
            return None
        wanted = np.array([row * (LAST_COLUMN + 1) + column for row, column in positions], dtype=np.int64)
        masks = [
            (when, block, part, np.isin(self._cell_keys(part, sheet), wanted)) for when, block, part in parts
        ]
        hits = [hit for hit in masks if hit[3].any()]
        # Totals are named only when no detail is among the cells.
        hits = [hit for hit in hits if hit[1] is hit[2]] or hits
        times: dict[str, dict[str, None]] = defaultdict(dict)
        seen: set[Block] = set()
        for when, block, part, mask in sorted(hits, key=lambda hit: -int(hit[3].sum())):
            if block not in seen:
                seen.add(block)
                name = ROLE_NAMES[block.role] if part is block else f"total {ROLE_NAMES[block.role]}"
                times[joined(name, self._words_of_part(block, part, mask))][when] = None
        phrases = [joined(words, listing(sorted(filter(None, whens)))) for words, whens in times.items()]
        if len(phrases) > 3:
            phrases[2:] = [f"and {len(phrases) - 2} more tables"]
        return "; ".join(phrases) or None

    def locate(self, cell: Cell) -> tuple[Block, tuple[int, ...]] | None:
        """The block that has this cell among its figures, and the index there."""
        for _, block, part in self._parts.get(cell.sheet, ()):
            key = cell.row * (LAST_COLUMN + 1) + cell.column
            if part is block and (found := np.argwhere(self._cell_keys(block, cell.sheet) == key)).size:
                return block, tuple(found[0].tolist())
        return None

    def area_of(self, cell: Cell) -> str | None:
        """The area whose own figure the cell holds. None if all areas have that figure."""
        if (found := self.locate(cell)) is None or AREA not in found[0].table.dims:
            return None
        table, index = found[0].table, found[1]
        in_every_area = np.moveaxis(table.values, 0, -1)[index[1:]]
        return table.axes[AREA][index[0]] if np.ptp(in_every_area) else None

    def words(self, figures: Block | Table, mask: NDArray[np.bool_], *, wholes: bool = True) -> str:
        """The labels that `mask` touches: `men 85+, all 53 counties`. Without `wholes`, no `all ...`."""
        table = figures.table if isinstance(figures, Block) else figures
        mask = np.broadcast_to(mask, table.values.shape)
        touched = {}
        for axis, (dim, labels) in enumerate(table.axes.items()):
            along = mask.any(axis=tuple(other for other in range(mask.ndim) if other != axis))
            touched[dim] = [labels[at] for at in np.flatnonzero(along)]
        if not mask.any():
            return ""
        role = figures.role if isinstance(figures, Block) else None
        parts = [
            self._people(touched, table.axes, role, wholes),
            self._areas(touched.get(AREA, []), table.axes.get(AREA, ()), wholes),
            *(listing(touched[dim]) for dim in (YEAR, PERIOD) if dim in touched),
        ]
        grid = int(np.prod([len(labels) for labels in touched.values()]))
        some = f" ({mask.sum():,} of these {grid:,} figures)" if mask.sum() < grid else ""
        return joined(*parts) + some

    @cached_property
    def _parts(self) -> dict[str, list[tuple[str, Block, Block]]]:
        """By sheet: the year or period, the block, and the block itself or one of its totals."""
        parts = defaultdict(list)
        for when, block in self._projection.blocks():
            for part in (block, *block.sums):
                for sheet in part.sheets:
                    parts[sheet].append((when, block, part))
        return parts

    def _cell_keys(self, block: Block, sheet: str) -> NDArray[np.int64]:
        if (block, sheet) not in self._keys:
            assert block.places is not None
            places = block.places.astype(np.int64)
            keys = places[..., 1] * (LAST_COLUMN + 1) + places[..., 2]
            self._keys[block, sheet] = np.where(places[..., 0] == block.sheets.index(sheet), keys, 0)
        return self._keys[block, sheet]

    def _words_of_part(self, block: Block, part: Block, mask: NDArray[np.bool_]) -> str:
        """`part` is the block, or a total, which stands for all that it adds up."""
        summed = [axis for axis, dim in enumerate(block.table.dims) if dim not in part.table.dims]
        return self.words(block, np.expand_dims(mask, summed))

    def _people(
        self,
        touched: Mapping[str, list[str]],
        axes: Mapping[str, Sequence[str]],
        role: str | None,
        wholes: bool,
    ) -> str:
        further = [
            listing(labels)
            for dim, labels in touched.items()
            if dim not in (AREA, SEX, AGE, YEAR, PERIOD) and len(labels) < len(axes[dim])
        ]
        ages, sexes = touched.get(AGE, []), touched.get(SEX, [])
        all_ages = len(ages) == len(axes.get(AGE, ())) > 1
        span = "" if all_ages else age_ranges(ages)
        if role in ABOUT_MOTHERS and ages:
            noun = "women" if role not in ("fertility", "births_by_mother") else "mothers"
            return " ".join([*further, noun, span or "of all ages"]) if span or wholes or further else ""
        if len(sexes) == 1 and sexes[0] in _PEOPLE:
            who = " ".join([*further, _people_word(sexes[0], ages, role)])
            return f"{who} {span}" if span else f"{who} of all ages" if all_ages and wholes else who
        both = "both sexes" if len(sexes) > 1 and wholes else listing(sexes) if len(sexes) == 1 else ""
        return joined(*further, both, f"ages {span}" if span else "all ages" * (all_ages and wholes))

    def _areas(self, areas: Sequence[str], every: Sequence[str], wholes: bool) -> str:
        word = self._projection.mapping.areas.word
        if not areas or len(self._projection.axes.get(AREA, ())) == 1 == len(every):
            return ""
        if len(areas) == len(every) > 2:
            return f"all {count(len(every), word)}" if wholes else ""
        if len(areas) <= 4:
            return listing(areas)
        chosen = set(areas)
        if len(every) - len(areas) <= 3:
            return f"every {word} but {listing([area for area in every if area not in chosen])}"
        return f"{count(len(areas), word)} ({listing(areas, most=4)})"


def age_ranges(labels: Sequence[str]) -> str:
    """Neighbouring groups as one: `5-19 and 75+`."""
    groups = [parse_age(label) for label in labels]
    ages = sorted((age for age in groups if age), key=lambda age: age.first)
    if len(ages) < len(groups):
        return listing(labels)
    runs: list[AgeGroup] = []
    for age in ages:
        if runs and runs[-1].last is not None and runs[-1].last + 1 == age.first:
            runs[-1] = AgeGroup(runs[-1].first, age.last)
        else:
            runs.append(age)
    return listing([str(run) for run in runs])


def _people_word(sex: str, ages: Collection[str], role: str | None) -> str:
    young, mixed, adult = _PEOPLE[sex]
    adults = {age.first >= _ADULT_FROM for age in map(parse_age, ages) if age}
    return young if role == "births" or adults == {False} else adult if adults == {True} else mixed


def joined(*parts: str) -> str:
    return ", ".join(part for part in parts if part)
