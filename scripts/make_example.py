"""Make workbooks/example: `python scripts/make_example.py [FOLDER]`. Every figure is invented."""

import csv
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

import formualizer
import numpy as np

from audit.bundled import EXAMPLE
from audit.demography.cohort import Array, Rates
from audit.files import write_text
from audit.projection.inputs import Inputs
from audit.projection.layout import WHOLE_AREA, Sheets, lay_out
from audit.projection.synthetic import NOTICE, person_years_lived, synthetic_inputs
from audit.projection.workbook import Content, write_sheets, write_workbook
from audit.projection.workbook_mapping import mapping_lines
from audit.rates.fertility import fertility_rates
from audit.rates.migration import migration_rates
from audit.rates.survival import survival_rates
from audit.tables.table import SEXES
from audit.workbook.address import Box, Cell, parse_position

COUNTIES = 8
REGIONS = ("Uplands",) * 3 + ("Riverside",) * 3 + ("Coast",) * 2
FEWEST_BIRTHS_SHOWN = 10
BIRTH_YEARS = 5
WEIGHTS = [0.5, 0.3, 0.2]


def main(folder: Path) -> None:
    history = synthetic_inputs(COUNTIES, seed=4, multipliers=(1.0, 1.0))
    counts = np.stack([history.base_population, *(step.population.round() for step in history.steps())], -1)
    write_sources(folder / "sources", history, counts)
    inputs = example_inputs(folder / "sources", counts[..., -1])
    write_inputs(folder / "inputs", inputs)
    notes = [NOTICE, "This is the earlier version, with no faults."]
    write_workbook(folder / "synthetic_projection_v1.xlsx", inputs, notes)
    write_faulty(folder / "synthetic_projection.xlsx", lay_out(inputs))
    for name in ("synthetic_projection", "synthetic_projection_v1"):
        write_text(folder / f"{name}.mapping.toml", "\n".join(mapping_lines(inputs)) + "\n")
    people = np.stack([inputs.base_population, *(step.population for step in inputs.steps())], axis=-1)
    write_published(folder / "published", inputs, people)
    write_gap(folder / "gap", inputs, people)
    write_estimates(folder / "estimates.csv", inputs, people)


def example_inputs(sources: Path, base: Array) -> Inputs:
    """With the rates that `sources` give, to six decimals."""
    inputs = synthetic_inputs(COUNTIES, seed=4)
    survival = survival_rates(sources).table.values.round(6)
    national = sources / "national_fertility.csv"
    born = fertility_rates(sources / "births.csv", national=national, weights=WEIGHTS, years=BIRTH_YEARS)
    fertility = np.nan_to_num(
        born.table.reindex({"area": born.table.axes["area"], "age_group": inputs.ages}).values
    ).round(6)
    migration = migration_rates(sources / "populations.csv", survival=sources).table.values.round(6)
    first, *later = (Rates(survival, fertility, migration, own.multiplier) for own in inputs.rates)
    students = np.zeros_like(base)
    students[1, :, 4], students[1, :, 5] = (120, 150), (-90, -110)
    rates = (replace(first, adjustments=students), *later)
    regions = dict(zip(inputs.areas, REGIONS, strict=True))
    return replace(inputs, base_population=base, rates=rates, regions=regions)


def write_sources(folder: Path, history: Inputs, counts: Array) -> None:
    for sex, lived in zip(SEXES, person_years_lived() * 100_000, strict=True):
        write_life_table(folder / f"life_table_{sex}.csv", sex, lived)
    write_by_age(folder / "populations.csv", history, ["2010", "2015", "2020"], counts.astype(int))
    mothers, fertility = history.childbearing, history.rates[0].fertility
    women = counts[:, 1, :, 1:].mean(axis=-1).round()
    births = np.random.default_rng(1).poisson(women * fertility * BIRTH_YEARS / 5)
    rows: list[Sequence[object]] = [
        [area, history.ages[age], born if born >= FEWEST_BIRTHS_SHOWN else "NR", int(women[place, age])]
        for place, area in enumerate(history.areas)
        for age, born in zip(mothers, births[place, mothers].tolist(), strict=True)
    ]
    rows += [[WHOLE_AREA, history.ages[a], births[:, a].sum(), int(women[:, a].sum())] for a in mothers]
    write(folder / "births.csv", ["county", "age_group", "births", "women"], rows)
    national = [[history.ages[age], round(180 * fertility[:, age].mean(), 1)] for age in mothers]
    write(folder / "national_fertility.csv", ["age_group", "births_per_1000_women"], national)
    settings = (
        f"version = 1\n\n[fertility]\nweights = {WEIGHTS}  # county, state, nation\nyears = {BIRTH_YEARS}\n"
    )
    write_text(folder / "sources.toml", settings)


def write_life_table(path: Path, sex: str, lived: Array) -> None:
    """In the layout of the CDC's state life tables."""
    alive = np.concatenate([[100_000], np.sqrt(lived[:100] * lived[1:101])]).round()
    years = np.append(lived[:100], lived[100:].sum()).round()
    dying, remaining = -np.diff(alive, append=0), years[::-1].cumsum()[::-1]
    ages = [*(f"{age}\u2013{age + 1}" for age in range(100)), "100 and over"]
    whole = (column.astype(int) for column in (alive, dying, years, remaining))
    rows = zip(ages, (dying / alive).round(6), *whole, (remaining / alive).round(1), strict=True)
    header = ["Age (years)", "qx", "lx", "dx", "Lx", "Tx", "ex"]
    write(path, [f"Synthetic life table for {sex}s", *[""] * 6], [header, *rows])


def write_inputs(folder: Path, inputs: Inputs) -> None:
    first = inputs.rates[0]
    base = inputs.base_population.astype(int)
    write_by_age(folder / "base_population.csv", inputs, ["population"], base[..., None])
    write_by_age(folder / "migration_rates.csv", inputs, ["migration_rate"], first.migration_rate[..., None])
    rows: list[Sequence[object]] = [
        [SEXES[sex], inputs.ages[age], value] for (sex, age), value in np.ndenumerate(first.survival_ratio)
    ]
    write(folder / "survival_rates.csv", ["sex", "age_group", "survival_rate"], rows)
    rates = np.ndenumerate(first.fertility)
    rows = [
        [inputs.areas[area], inputs.ages[age], v] for (area, age), v in rates if age in inputs.childbearing
    ]
    write(folder / "fertility_rates.csv", ["county", "age_group", "fertility_rate"], rows)
    adjusted = np.ndenumerate(first.adjustments)
    rows = [
        [inputs.areas[area], SEXES[sex], inputs.ages[age], int(v)] for (area, sex, age), v in adjusted if v
    ]
    write(folder / "adjustments.csv", ["county", "sex", "age_group", "adjustment"], rows)
    write(folder / "regions.csv", ["county", "region"], inputs.regions.items())


def write_faulty(path: Path, sheets: Sheets) -> None:
    """Plant the faults that the README lists, and store the results that a spreadsheet would give."""
    cells: dict[Cell, Content] = {
        Cell(name, row.number, column): (formula, value)
        for name, rows in sheets.items()
        for row in rows
        for column, formula, value in row.cells()
    }

    def at(sheet: str, address: str) -> Cell:
        return Cell(sheet, *parse_position(address))

    for row, column in Box.parse("E20:L20").positions():
        cell = Cell("Nat_Grow 2045-2050", row, column)
        survivors, _, oldest = str(cells[cell][0]).partition("+")
        cells[cell] = f"{survivors}+'2045 Pro'!$E$20*{oldest.partition('*')[2]}", 0.0
    typed, percentage = at("2035 Pro", "G31"), at("Mig_Rate", "K15")
    cells[typed] = None, round(float(cells[typed][1]) + 300, -2)
    cells[percentage] = None, round(100 * float(cells[percentage][1]), 1)
    cells[at("2050 Pro", "D44")] = "=SUM(D26:D40)", 0.0
    stale = at("2040-2045 Migration", "H8")

    engine = formualizer.Workbook()
    for name in sheets:
        engine.add_sheet(name)
    for cell, (formula, value) in cells.items():
        if cell == stale:
            engine.set_value(*cell, float(value) + 85)
        elif formula:
            engine.set_formula(*cell, formula)
        else:
            engine.set_value(*cell, value)
    engine.evaluate_all()
    stored: dict[Cell, Content] = {
        cell: (formula, cast(float, engine.get_value(*cell)) if formula else value)
        for cell, (formula, value) in cells.items()
    }
    write_sheets(
        path, sheets, [NOTICE, "It has five planted faults, which README.md lists."], edit=stored.get
    )


def write_published(folder: Path, inputs: Inputs, people: Array) -> None:
    years, by_county = list(map(str, inputs.years)), people.sum(axis=(1, 2))
    rows = [[area, *whole(totals)] for area, totals in zip(inputs.areas, by_county, strict=True)]
    write(folder / "counties.csv", ["county", *years], [*rows, [WHOLE_AREA, *whole(by_county.sum(axis=0))]])
    rows = [
        [name, *whole(by_county[np.array(REGIONS) == name].sum(axis=0))] for name in dict.fromkeys(REGIONS)
    ]
    write(folder / "regions.csv", ["region", *years], rows)
    state = people.sum(axis=0)
    rows = [
        [SEXES[sex], inputs.ages[age], *whole(state[sex, age])] for sex, age in np.ndindex(state.shape[:2])
    ]
    write(folder / "age_sex.csv", ["sex", "age_group", *years], rows)


def write_gap(folder: Path, inputs: Inputs, people: Array) -> None:
    """Totals that leave out the men aged 80 and over."""
    state = people.sum(axis=0).round().astype(int).transpose(2, 0, 1)
    rows = [[inputs.years[y], SEXES[sex], inputs.ages[age], n] for (y, sex, age), n in np.ndenumerate(state)]
    write(folder / "detail.csv", ["year", "sex", "age_group", "value"], rows)
    totals = state.sum(axis=(1, 2)) - state[:, 0, -2:].sum(axis=-1)
    write(folder / "totals.csv", ["year", "value"], zip(inputs.years, totals, strict=True))


def write_estimates(path: Path, inputs: Inputs, people: Array) -> None:
    """Estimates for 2023 that stray from the projection by county and by age."""
    random = np.random.default_rng(2)
    expected = 0.4 * people[..., :1] + 0.6 * people[..., 1:2]
    stray = random.normal(1, 0.012, (COUNTIES, 1, 1, 1)) * random.normal(1, 0.03, expected.shape)
    write_by_age(path, inputs, ["2023"], (expected * stray).round().astype(int))


def write_by_age(path: Path, inputs: Inputs, columns: list[str], values: np.ndarray) -> None:
    rows = (
        [inputs.areas[area], SEXES[sex], inputs.ages[age], *values[area, sex, age]]
        for area, sex, age in np.ndindex(values.shape[:3])
    )
    write(path, ["county", "sex", "age_group", *columns], rows)


def whole(values: Array) -> list[int]:
    return [round(value) for value in values]


def write(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else EXAMPLE)
