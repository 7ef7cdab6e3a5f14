"""The rates, adjustments and regions of a folder, under the labels of its base population."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from audit.mapping.mapped import Block, Role
from audit.mapping.schema import MappingFile
from audit.results.findings import NotChecked
from audit.tables.align import age_groups, require_figures, with_dimension, without_groupings
from audit.tables.areas import match_areas
from audit.tables.labels import name_key, parse_period
from audit.tables.read import table_of
from audit.tables.rows import Rows
from audit.tables.table import AGE, AREA, FEMALE, PERIOD, REGION, SEX, SEXES, TOTAL, YEAR, Table
from audit.words import count, listing

_CHILDBEARING = range(15, 45)


def area_matches(
    labels: Sequence[str], onto: Sequence[str], mapping: MappingFile, codes: Mapping[str, str]
) -> dict[str, str]:
    aliases = {alias: name for name, own in mapping.areas.aliases.items() for alias in own}
    return match_areas(labels, onto, aliases=aliases, codes={**mapping.areas.fips, **codes})


def require_sexes(table: Table, rows: Rows) -> None:
    if others := [sex for sex in table.axes.get(SEX, ()) if sex not in SEXES]:
        row = next((row for row in rows.rows if others[0] in row.cells), None)
        raise rows.error(f"'{others[0]}' is not a sex; give rows for male and for female", row)


@dataclass
class RateReader:
    """Puts tables under the labels of the base population."""

    mapping: MappingFile
    axes: Mapping[str, tuple[str, ...]]
    periods: list[str]
    codes: Mapping[str, str]
    notes: list[NotChecked] = field(default_factory=list)

    def rates(self, role: Role, rows: Rows, heading: str) -> list[Block]:
        """One for each period."""
        what = role.removesuffix("_rate") + " rate"
        table, others = self._read(rows, heading)
        if others and (absent := [area for area in self.axes[AREA] if area not in table.axes[AREA]]):
            raise rows.error(
                f"there is no {what} for {listing(absent)}, and the base population has no "
                f"{listing(others)}; spell each name alike in both tables"
            )
        if others:
            why = f"{table.source} has them and the base population does not, so they are left out."
            self.notes.append(NotChecked(f"The {what}s of {listing(others)}", why))
        axes = {dim: labels for dim, labels in self.axes.items() if dim in table.axes or dim == AGE}
        if role == "fertility":
            table = table.select(sex=FEMALE) if FEMALE in table.axes.get(SEX, ()) else table
            axes = {dim: labels for dim, labels in axes.items() if dim != SEX} | {AGE: self._mothers(table)}
        elif SEX not in table.axes:
            raise rows.error(f"the {what}s must be by sex; add a column 'sex'")
        by_period = PERIOD in table.axes
        table = table.reindex(axes | ({PERIOD: self.periods} if by_period else {}))
        require_figures(table, what, rows.page.path)
        if by_period:
            return [Block(role, table.select(period=period)) for period in self.periods]
        return [Block(role, table)] * len(self.periods)

    def adjustments(self, found: list[tuple[Rows, str]]) -> list[Block]:
        """One for each period, with zero for what is not given."""
        axes = {**self.axes, PERIOD: tuple(self.periods)}
        values = np.full([len(labels) for labels in axes.values()], np.nan)
        undated = False
        for rows, heading in found:
            table, others = self._read(rows, heading, counts=True)
            if others:
                raise rows.error(f"the base population has no {listing(others)}; check the spelling")
            if AREA not in table.axes and len(self.axes[AREA]) == 1:
                table = with_dimension(table, AREA, self.axes[AREA][0])
            if not self.axes.keys() <= table.axes.keys():
                raise rows.error(
                    f"adjustments must be by county, sex and age group; these are by {listing(table.dims)}"
                )
            if PERIOD not in table.axes:
                named = parse_period(f"{rows.page.sheet} {heading} {rows.page.path.stem}".replace("_", "-"))
                table = with_dimension(table, PERIOD, named or self.periods[0])
                undated |= not named
            if unknown := [period for period in table.axes[PERIOD] if period not in self.periods]:
                raise rows.error(f"{unknown[0]} is not one of the periods {listing(self.periods)}")
            own = table.reindex(axes).values
            if (~np.isnan(own) & ~np.isnan(values)).any():
                raise rows.error("another table in the folder adjusts the same figures; keep one")
            values = np.where(np.isnan(own), values, own)
        self._note_absent(np.isnan(values), undated)
        source = listing([rows.page.path.name for rows, _ in found])
        whole = Table(axes, np.nan_to_num(values), source)
        return [Block("adjustments", whole.select(period=period)) for period in self.periods]

    def regions(self, rows: Rows | None) -> dict[str, str]:
        """From the folder's list, or from the mapping if that knows every area."""
        areas = self.axes[AREA]
        if rows is None:
            known = self.mapping.region_of(areas)
            return known if len(known) == len(areas) else {}
        area, region, name = rows.column(AREA), rows.column(REGION), rows.find("region_name")
        matches = area_matches(
            list({row.cells[area]: 0 for row in rows.rows}), areas, self.mapping, self.codes
        )
        regions: dict[str, str] = {}
        spellings: dict[str, str] = {}
        for row in (row for row in rows.rows if row.cells[area] in matches and row.cells[region]):
            label = f"Region {row.cells[region]}" if row.cells[region].isdigit() else row.cells[region]
            label += f" ({row.cells[name]})" if name is not None and row.cells[name] else ""
            label = spellings.setdefault(name_key(label), label)
            if regions.setdefault(matches[row.cells[area]], label) != label:
                raise rows.error(f"{row.cells[area]} is in two regions", row)
        if absent := [area for area in areas if area not in regions]:
            raise rows.error(f"there is no region for {listing(absent)}; add the rows, or check the spelling")
        return regions

    def _read(self, rows: Rows, heading: str, *, counts: bool = False) -> tuple[Table, list[str]]:
        """The table, and its areas that the base population lacks."""
        table = table_of(rows, value=(heading, "rate"), counts=counts).without_totals()
        table = replace(without_groupings(table), rounding=0.0)
        if AREA in table.axes and table.axes[AREA] == (TOTAL,):
            table = table.select(area=TOTAL)
        if YEAR in table.axes and PERIOD not in table.axes and len(table.axes[YEAR]) == 1 and not counts:
            table = table.select(year=table.axes[YEAR][0])
        if AGE not in table.axes or not set(table.dims) <= {AREA, SEX, AGE, PERIOD}:
            raise rows.error(
                f"the figures are by {listing(table.dims) or 'nothing'}; they must be by age group, and "
                "may be by county, sex and period (such as 2025-2030)"
            )
        require_sexes(table, rows)
        if unknown := [age for age in table.axes[AGE] if age not in self.axes[AGE]]:
            raise rows.error(
                f"the base population has no age group '{unknown[0]}'; its own are {listing(self.axes[AGE])}"
            )
        if AREA not in table.axes:
            return table, []
        matches = area_matches(table.axes[AREA], self.axes[AREA], self.mapping, {**self.codes, **table.codes})
        whole = self.mapping.areas.whole_keys
        others = [area for area in table.axes[AREA] if area not in matches and name_key(area) not in whole]
        if not matches and not others and not counts:
            return table.select(area=table.axes[AREA][0]), []
        return table.relabel(AREA, matches), others

    def _mothers(self, table: Table) -> tuple[str, ...]:
        """The table's age groups, and any between them or within 15-44 that it leaves out."""
        groups = age_groups(self.axes[AGE])
        wanted = [
            at for at, age in enumerate(groups) if str(age) in table.axes[AGE] or age.first in _CHILDBEARING
        ]
        return self.axes[AGE][wanted[0] : wanted[-1] + 1]

    def _note_absent(self, absent: np.ndarray, undated: bool) -> None:
        whole = np.asarray(absent.all(axis=(0, 2)))
        periods = [
            period for period, none in zip(self.periods, np.all(whole, axis=0).tolist(), strict=True) if none
        ]
        parts = [
            f"{SEXES[sex]}s in {self.periods[at]}" for sex, at in np.argwhere(whole & ~whole.all(axis=0))
        ]
        parts = [*(periods if len(periods) < len(self.periods) else ["any period"]), *parts]
        if scattered := int((absent & ~whole[None, :, None, :]).sum()):
            parts.append(count(scattered, "other cell"))
        if parts:
            why = f"None are given for {listing(parts, 8)}, so they are taken as zero."
            why += f" Those with no 'period' column belong to {self.periods[0]}." if undated else ""
            self.notes.append(NotChecked("Adjustments that the folder lacks", why))
