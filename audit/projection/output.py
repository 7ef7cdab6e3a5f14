"""A projection as tidy CSV files, a workbook and a page."""

from collections.abc import Iterator, Mapping
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from audit.demography.cohort import Array
from audit.projection.project import COMPONENTS, Projection
from audit.projection.workbook import write_workbook
from audit.projection.workbook_mapping import mapping_lines
from audit.report import write_page
from audit.report.csv_file import write_csv
from audit.results.exhibits import Bars, Entry, Exhibit, Grid, Lines, Pyramid, Section, Waterfall
from audit.tables.table import AGE, AREA, PERIOD, REGION, SEX, YEAR, Table
from audit.words import count, number

_STATE = "state"
_MOST_AREAS_ON_THE_PAGE = 300


def write_projection(projection: Projection, out: Path, *, workbook: bool) -> list[Path]:
    inputs, written = projection.inputs, []
    # The workbook goes first: Excel may hold it open, and then the folder must keep the last results whole.
    if workbook:
        notes = [f"Projection of {projection.name}, written by sdc-audit", *projection.notes]
        written.append(write_workbook(out / "projection.xlsx", inputs, notes, mapping_lines(inputs)))
    names = ("projection.html", "population.csv", "components.csv", "sensitivity.csv")
    page, population, components, sensitivity = (out / name for name in names)
    write_csv(population, ["level", AREA, SEX, AGE, YEAR, "population"], _population_rows(projection))
    rows = (
        [level, name, period, *figures]
        for level, name, values in _by_level(projection.components, inputs.regions)
        for period, figures in zip(inputs.periods, values.tolist(), strict=True)
    )
    write_csv(components, ["level", AREA, PERIOD, *COMPONENTS], rows)
    write_csv(
        sensitivity, ["assumption", "change", "total", "effect", "percent"], _sensitivity_rows(projection)
    )
    title = f"Projection of {projection.name}"
    write_page(page, title, [headline(projection), *projection.notes], _sections(projection))
    return [page, population, components, sensitivity, *written]


def headline(projection: Projection) -> str:
    (first, start), *_, (last, end) = projection.totals.items()
    change = f" ({end / start - 1:+.1%})" if start else ""
    areas = count(len(projection.inputs.areas), "area")
    return (
        f"The population of {areas} goes from {number(start)} in {first} to {number(end)} in {last}{change}."
    )


def components_grid(projection: Projection) -> Grid:
    figures = projection.components.sum(AREA).values.tolist()
    rows = [[period, *row] for period, row in zip(projection.inputs.periods, figures, strict=True)]
    columns = ["Period", *(name.replace("_", " ").capitalize() for name in COMPONENTS)]
    return Grid("Components of change", columns, rows)


def _by_level(table: Table, regions: Mapping[str, str]) -> Iterator[tuple[str, str, Array]]:
    """The figures of each area, then of each region, then of the state."""
    areas = table.axes[AREA]
    yield from ((AREA, area, values) for area, values in zip(areas, table.values, strict=True))
    of_area = np.array([regions.get(area, "") for area in areas])
    for region in sorted(set(regions.values())):
        yield REGION, region, table.values[of_area == region].sum(axis=0)
    yield _STATE, "State total", table.values.sum(axis=0)


def _population_rows(projection: Projection) -> Iterator[list[Entry]]:
    table = projection.population
    labels = list(product(*(table.axes[dim] for dim in (SEX, AGE, YEAR))))
    for level, name, values in _by_level(table, projection.inputs.regions):
        for own, people in zip(labels, values.ravel().tolist(), strict=True):
            yield [level, name, *own, people]


def _sensitivity_rows(projection: Projection) -> list[list[Entry]]:
    total = projection.totals[str(projection.inputs.years[-1])]
    return [
        [each.assumption, each.change, each.total, each.effect, 100 * each.effect / total if total else None]
        for each in projection.sensitivity
    ]


def _sections(projection: Projection) -> list[Section]:
    inputs, years = projection.inputs, projection.population.axes[YEAR]
    state = projection.population.sum(AREA).values
    pyramids = {years[at]: (state[0, :, at].tolist(), state[1, :, at].tolist()) for at in (0, -1)}
    overview: list[Exhibit] = [
        Lines("Total population", years, {"Projected": list(projection.totals.values())}),
        components_grid(projection),
        Pyramid("Population by age and sex", inputs.ages, pyramids),
    ]
    sections = [Section("The projection", [_method(projection)], overview)]
    if totals := projection.scenario_totals:
        steps = [(name, after - before) for (_, before), (name, after) in pairwise(totals)]
        note = "Each change is made on top of those before it, so the steps sum to the whole difference."
        chart = Waterfall(f"The total in {years[-1]}", totals[0], steps, ("Scenario", totals[-1][1]), note)
        sections.append(Section("What the scenario changes", exhibits=[chart]))
    largest = sorted(projection.sensitivity, key=lambda each: -abs(each.effect))
    labels = [f"{each.assumption}: {each.change}" for each in largest]
    columns = ["Assumption", "Change", f"Total in {years[-1]}", "Effect", "Effect, %"]
    exhibits: list[Exhibit] = [
        Bars(f"Effect on the total in {years[-1]}", labels, {"People": [each.effect for each in largest]}),
        Grid("Sensitivity", columns, _sensitivity_rows(projection), [0, 0, 0, 0, 2]),
    ]
    lead = "Each assumption is changed alone. This shows what matters, and is no range of likely outcomes."
    sections.append(Section("What each assumption does", [lead], exhibits))
    levels = list(_by_level(projection.population.sum(SEX, AGE), inputs.regions))
    for level, title in ((REGION, "Regions"), (AREA, "Areas")):
        rows = [[name, *values.tolist()] for own, name, values in levels if own == level]
        if 0 < len(rows) <= _MOST_AREAS_ON_THE_PAGE:
            grid = Grid(f"Population by {level}", [level.capitalize(), *years], rows)
            sections.append(Section(title, exhibits=[grid], rank="detail"))
    return sections


def _method(projection: Projection) -> str:
    method = projection.inputs.method
    mothers = {
        "starting": "the women at the start of each period",
        "mean": "the mean of the starting women and their survivors",
        "mean_with_migrants": "the mean of the women at the start and at the end",
    }
    multipliers = ", ".join(f"{rates.multiplier:g}" for rates in projection.inputs.rates)
    return (
        f"Cohorts move in steps of {count(method.step_years, 'year')}. Births come from "
        f"{mothers[method.mothers]}, and {method.male_share:.1%} are boys. "
        f"The migration multipliers are {multipliers}."
    )
