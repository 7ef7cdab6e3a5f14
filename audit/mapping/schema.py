"""What a mapping file may say. docs/mappings.md describes each key."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from audit.demography.cohort import Method
from audit.mapping.limits import Limits
from audit.mapping.mapped import Role
from audit.mapping.patterns import SLOTS, YEAR_SLOTS, slots, tokens
from audit.tables.labels import name_key, parse_period
from audit.tables.table import AGE, AREA, PERIOD, SEX, YEAR, Table
from audit.workbook.address import parse_position

VERSION = 1


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _pattern(text: str) -> str:
    if unknown := [slot for slot in slots(text) if slot not in SLOTS]:
        raise ValueError(f"{unknown[0]} is not one of {', '.join(SLOTS)}")
    if not tokens(text):
        raise ValueError("a name needs a word, a number or a placeholder")
    return text


def _address(text: str) -> str:
    parse_position(text)
    return text


def _period(text: str) -> str:
    period = parse_period(text)
    if period is None:
        raise ValueError("a period is written as 2020-2025")
    return period


Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]
Patterns = Annotated[tuple[Annotated[str, AfterValidator(_pattern)], ...], BeforeValidator(_listed)]
Addresses = Annotated[tuple[Annotated[str, AfterValidator(_address)], ...], BeforeValidator(_listed)]
PeriodLabel = Annotated[str, AfterValidator(_period)]
Number = Annotated[float, Field(strict=True)]
Share = Annotated[float, Field(gt=0, lt=1, strict=True)]
Year = Annotated[int, Field(ge=1800, lt=2300)]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class MethodSpec(_Part):
    """See `Method` for the choices."""

    step_years: int = Field(default=5, ge=1, le=10, strict=True)
    mothers: Literal["starting", "mean", "mean_with_migrants"] = "mean"
    fertility: Literal["period", "annual"] = "period"
    male_share: Share = 105 / 205
    male_share_of: dict[str, Share] = {}
    """For members of another dimension whose share differs."""
    residual: Literal["forward", "reverse", "mean"] = "forward"

    def as_method(self) -> Method:
        return Method(self.male_share, self.mothers, self.fertility, self.step_years)


class AreaSpec(_Part):
    word: str = "area"
    whole: str = "the whole area"
    whole_aliases: Names = ()
    names: Names = ()
    """The areas that the mapping knows, beside those in `regions` and `fips`."""
    aliases: dict[str, Names] = {}
    fips: dict[str, Annotated[str, Field(pattern=r"^[0-9]+$", coerce_numbers_to_str=True)]] = {}
    list_sheet: Patterns = ()
    """A sheet that lists the areas by number, for sheets named by `{number}`."""

    @property
    def whole_keys(self) -> set[str]:
        """The `name_key` of each name for all the areas together."""
        return {name_key(name) for name in (self.whole, *self.whole_aliases)}


class PublishedSpec(_Part):
    source: str = "the mapping's published figures"
    rounding: Number = Field(default=0.5, ge=0)
    totals: dict[Year, Number] = {}
    components: dict[str, dict[PeriodLabel, Number]] = {}

    @model_validator(mode="after")
    def _is_in_whole_people(self) -> Self:
        figures = [*self.totals.values(), *(x for row in self.components.values() for x in row.values())]
        if self.rounding >= 0.5 and (odd := [figure for figure in figures if figure % 1]):
            raise ValueError(
                f"{odd[0]} is no whole number; leave out thousands separators, or give a smaller `rounding`"
            )
        return self

    def totals_table(self) -> Table | None:
        """The whole area by year."""
        years = sorted(self.totals)
        values = np.array([self.totals[year] for year in years], dtype=np.float64)
        return Table({YEAR: tuple(map(str, years))}, values, self.source, self.rounding) if years else None

    def components_table(self) -> Table | None:
        """The whole area by component and period."""
        periods = sorted({period for figures in self.components.values() for period in figures})
        values = np.array([[row.get(p, np.nan) for p in periods] for row in self.components.values()])
        axes = {"component": tuple(self.components), PERIOD: tuple(periods)}
        return Table(axes, values, self.source, self.rounding) if periods else None


class BlockSpec(_Part):
    """Where the tables of one role are."""

    role: Literal["base_population", Role]
    sheet: Annotated[Patterns, Field(min_length=1)]
    year: Year | None = None
    period: PeriodLabel | None = None
    areas: Literal["columns", "rows", "sheets", "titles", "none"] = "columns"
    title: Patterns = ()
    column: Patterns = ()
    age_column: Patterns = ()
    age_at: Literal["start", "end"] = "start"
    row: Patterns = ()
    at: Addresses = ()
    optional: bool = False
    if_missing: Literal["report", "zero", "previous"] = "report"

    @property
    def mapped_role(self) -> Role:
        return "population" if self.role == "base_population" else self.role

    @property
    def time(self) -> int | None:
        """The year, or the start of the period, where the block states it outright."""
        return int(self.period[:4]) if self.period else self.year

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        used = {
            slot
            for name in (*self.sheet, *self.title, *self.column, *self.age_column)
            for slot in slots(name)
        }
        if self.role == "population" and not self.year and not used & {"{year}", "{end}"}:
            raise ValueError("a population needs {year} in its sheet, title or column, or else a `year`")
        is_timeless = not self.period and not used & set(YEAR_SLOTS)
        if is_timeless and self.role in ("natural_growth", "migration", "births"):
            raise ValueError(f"{self.role} needs {{start}} or {{end}} in its names, or else a `period`")
        if self.period if self.mapped_role == "population" else self.year:
            raise ValueError("a population takes a `year`, and any other role a `period`")
        if self.mapped_role != "population" and "{year}" in used:
            raise ValueError(f"{self.role} belongs to a period, so write {{start}} or {{end}} for {{year}}")
        if self.row and self.role != "births":
            raise ValueError("only births take a row")
        return self


class MappingFile(_Part):
    version: Literal[1]
    name: str = ""
    """Set on loading: the name of a shipped mapping, or else the file's."""
    title: str = ""
    purpose: Literal["projection", "results", "migration_rates"] = "projection"
    base_year: Year | None = None
    open_age: int = Field(default=85, ge=20, le=130)
    """For age groups that are only numbered. Labelled ones are read as they stand."""
    method: MethodSpec = Field(default_factory=MethodSpec)
    multipliers: dict[PeriodLabel, Number] = {}
    limits: Limits = Field(default_factory=lambda: Limits.model_validate({}))
    areas: AreaSpec = Field(default_factory=AreaSpec)
    regions: dict[str, Names] = {}
    dimensions: dict[str, Annotated[Names, Field(min_length=1)]] = {}
    published: PublishedSpec = Field(default_factory=PublishedSpec)
    blocks: tuple[BlockSpec, ...] = Field(default=(), alias="block")

    @property
    def area_names(self) -> tuple[str, ...]:
        """Every area that the mapping knows, once."""
        names = [*self.areas.names, *self.areas.fips, *(a for areas in self.regions.values() for a in areas)]
        return tuple({name_key(name): name for name in names}.values())

    def region_of(self, areas: tuple[str, ...]) -> dict[str, str]:
        """The region of each of `areas` that has one."""
        known = {name_key(area): region for region, members in self.regions.items() for area in members}
        return {area: known[name_key(area)] for area in areas if name_key(area) in known}

    def multiplier(self, period: str) -> float | None:
        """1 if the method has no multipliers, and None if it has some, but none for this period."""
        return self.multipliers.get(period) if self.multipliers else 1.0

    def declares(self, role: Role) -> bool:
        """Whether the method has such a table, found or not."""
        return any(block.mapped_role == role for block in self.blocks)

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        """Each message is `key: cause`."""
        if problem := next(chain(self._area_problems(), self._other_problems()), None):
            raise ValueError(problem)
        return self

    def _area_problems(self) -> Iterator[str]:
        listed = Counter(name_key(area) for areas in self.regions.values() for area in areas)
        meanings = {name_key(name): name for name in self.area_names}
        for name in self.area_names:
            if listed[name_key(name)] > 1:
                yield f"regions: {name} is listed twice, and an area belongs to one region"
        for name in self.areas.aliases:
            if meanings and name_key(name) not in meanings:
                yield f"areas.aliases: {name} is not one of the mapping's areas"
        others = [("aliases", name, text) for name, texts in self.areas.aliases.items() for text in texts]
        for key, name, text in [*others, *(("fips", *item) for item in self.areas.fips.items())]:
            if name_key(other := meanings.setdefault(name_key(text), name)) != name_key(name):
                yield f"areas.{key}: {text} would mean both {other} and {name}"

    def _other_problems(self) -> Iterator[str]:
        for dim in self.dimensions.keys() & {AREA, SEX, AGE, YEAR, PERIOD}:
            yield f"dimensions: {dim} is built in; list only others, such as race"
        members = {member for members in self.dimensions.values() for member in members}
        for name in self.method.male_share_of.keys() - members:
            yield f"method.male_share_of: {name} is not listed under [dimensions]"
        step = self.method.step_years
        stated = [block.period for block in self.blocks if block.period]
        for key, periods in (("multipliers", list(self.multipliers)), ("block", stated)):
            for period in periods:
                if int(period[5:]) - int(period[:4]) != step:
                    yield f"{key}: {period} is not one step, as method.step_years is {step}"
        if self.blocks and not self.declares("population"):
            yield 'block: no [[block]] has the role "population" or "base_population"'
