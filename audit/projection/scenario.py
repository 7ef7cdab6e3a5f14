"""The scenario file: which assumptions of a projection change, and by how much."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from audit.demography.cohort import Array
from audit.errors import InputError
from audit.mapping.settings import Settings
from audit.projection import changes
from audit.projection.inputs import Inputs
from audit.tables.areas import match_areas
from audit.tables.labels import AgeGroup, parse_age, parse_period
from audit.tables.printed.subjects import match_regions
from audit.tables.table import SEXES
from audit.words import listing

_Matcher = Callable[[Sequence[str], Sequence[str]], dict[str, str]]
_Factor = Annotated[float, Field(ge=0, le=10)]
_YearlyChange = Annotated[float, Field(ge=-0.1, le=0.1)]


class _Cells(Settings):
    """Which figures a change is for. What is left out means all."""

    area: str | list[str] | None = None
    region: str | int | None = None
    sex: Literal["male", "female"] | None = None
    ages: str | None = None


class MigrationChange(_Cells):
    factor: _Factor


class Adjustment(_Cells):
    period: str | None = None
    people: float | None = None
    share: Annotated[float, Field(ge=-1, le=1)] | None = None

    @model_validator(mode="after")
    def _one_amount(self) -> "Adjustment":
        if (self.people is None) == (self.share is None):
            raise ValueError("give either people or share")
        return self


class Scenario(Settings):
    """What is left out stays as the inputs and their mapping have it."""

    name: str = ""
    end_year: int | None = None
    multipliers: _Factor | list[_Factor] | dict[str, _Factor] | None = None
    fertility_decline: _YearlyChange = 0.0
    mortality_improvement: _YearlyChange = 0.0
    keep_adjustments: bool = True
    migration: list[MigrationChange] = Field(default_factory=list)
    adjustments: list[Adjustment] = Field(default_factory=list)


def with_horizon(inputs: Inputs, end_year: int | None) -> Inputs:
    """Stop early, or go on with the last period's rates and no adjustments."""
    if end_year is None:
        return inputs
    base, step = inputs.years[0], inputs.method.step_years
    periods, rest = divmod(end_year - base, step)
    if rest or not 0 < end_year - base <= 200:
        raise InputError(
            f"{end_year} is not one of {base + step}, {base + 2 * step}, ... {base + 200}", None, "end_year"
        )
    further = (replace(inputs.rates[-1], adjustments=0.0),) * (periods - len(inputs.rates))
    return replace(
        inputs, years=tuple(range(base, end_year + 1, step)), rates=inputs.rates[:periods] + further
    )


def stages(inputs: Inputs, scenario: Scenario) -> Iterator[tuple[str, Inputs]]:
    """The inputs after each of the scenario's changes in turn, with the change's name."""
    if scenario.multipliers is not None:
        inputs = changes.with_multipliers(inputs, _multipliers(inputs, scenario.multipliers))
        yield "Migration multipliers", inputs
    for number, change in enumerate(scenario.migration, 1):
        cells = _cells(inputs, change, f"[[migration]] {number}")
        inputs = changes.scale_migration_rates(inputs, np.where(cells, change.factor, 1.0))
    if scenario.migration:
        yield "Migration rates", inputs
    if scenario.fertility_decline:
        inputs = changes.scale_fertility(inputs, yearly_decline=scenario.fertility_decline)
        yield "Fertility decline", inputs
    if scenario.mortality_improvement:
        inputs = changes.scale_mortality(inputs, yearly_decline=scenario.mortality_improvement)
        yield "Mortality improvement", inputs
    if not scenario.keep_adjustments:
        inputs = changes.scale_adjustments(inputs, 0.0)
        yield "Adjustments dropped", inputs
    for number, added in enumerate(scenario.adjustments, 1):
        place = f"[[adjustments]] {number}"
        periods, cells = _periods(inputs, added.period, place), _cells(inputs, added, place)
        inputs = changes.add_adjustments(
            inputs, periods, cells, people=added.people or 0, share=added.share or 0
        )
    if scenario.adjustments:
        yield "Adjustments added", inputs


def _multipliers(inputs: Inputs, given: float | list[float] | dict[str, float]) -> list[float]:
    count = len(inputs.rates)
    if isinstance(given, dict):
        values = {at: value for span, value in given.items() for at in _periods(inputs, span, "multipliers")}
        return [values.get(at, float(rates.multiplier)) for at, rates in enumerate(inputs.rates)]
    if not isinstance(given, list):
        return [given] * count
    if len(given) != count:
        span = f"{inputs.years[0]} to {inputs.years[-1]}"
        raise InputError(f"{len(given)} are given, and {span} has {count} periods", None, "multipliers")
    return given


def _periods(inputs: Inputs, span: str | None, place: str) -> range:
    """The positions of the periods that a span such as 2025-2035 covers."""
    if span is None:
        return range(len(inputs.rates))
    years = list(map(str, inputs.years))
    start, _, end = (parse_period(span) or "").partition("-")
    if span in Scenario.model_fields:
        raise InputError(f"move {span} above the first [section] of the file", None, place)
    if start not in years or end not in years[years.index(start) + 1 :]:
        raise InputError(
            f"{span!r} is not a period or a run of periods of {listing(inputs.periods)}", None, place
        )
    return range(years.index(start), years.index(end))


def _cells(inputs: Inputs, chosen: _Cells, place: str) -> Array:
    """Ones at the chosen areas, sexes and ages."""
    areas, named = np.ones(len(inputs.areas), dtype=bool), set()
    for name in [chosen.area] if isinstance(chosen.area, str) else chosen.area or ():
        named.add(_known(name, inputs.areas, match_areas, "area", place))
    if chosen.area is not None:
        areas &= [area in named for area in inputs.areas]
    if chosen.region is not None:
        region = _known(
            str(chosen.region), sorted(set(inputs.regions.values())), match_regions, "region", place
        )
        areas &= [inputs.regions.get(area) == region for area in inputs.areas]
    if not areas.any():
        raise InputError("no area is both among those named and in that region", None, place)
    sexes = np.array([chosen.sex in (None, sex) for sex in SEXES])
    ages = np.ones(len(inputs.ages), dtype=bool)
    if chosen.ages is not None:
        groups, span = [parse_age(age) or AgeGroup(0, None) for age in inputs.ages], parse_age(chosen.ages)
        firsts, lasts = [group.first for group in groups], [group.last for group in groups]
        if span is None or span.first not in firsts or span.last not in lasts:
            raise InputError(
                f"{chosen.ages!r} is not a run of the age groups {listing(inputs.ages)}", None, place
            )
        ages[: firsts.index(span.first)] = ages[lasts.index(span.last) + 1 :] = False
    return np.asarray(areas[:, None, None] & sexes[:, None] & ages, dtype=np.float64)


def _known(name: str, labels: Sequence[str], match: _Matcher, kind: str, place: str) -> str:
    """The one of `labels` that `name` stands for."""
    if label := match([name], labels).get(name):
        return label
    hint = listing(get_close_matches(name, labels) or labels) or "none"
    raise InputError(f"the inputs have no {kind} {name!r}; they have {hint}", None, place)
