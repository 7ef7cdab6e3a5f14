"""A small synthetic projection in the SDC layout, and the things that people do to such workbooks."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from audit.projection.layout import lay_out
from audit.projection.synthetic import synthetic_inputs
from audit.tables.labels import name_key
from audit.workbook.formula import parse_formula
from audit.workbook.model import Sheet, Workbook

INPUTS = synthetic_inputs(6, multipliers=(0.2, 0.6))
AREAS = tuple(area.removesuffix(" County") for area in INPUTS.areas)
AGES, YEARS = INPUTS.ages, (2010, 2015, 2020, 2025, 2030)
SURVIVAL, FERTILITY = "5-Year Survival Rate By Sex", "Fer 2020 - 2025"


@cache
def _sheets(inputs):
    sheets = {}
    for name, rows in lay_out(inputs).items():
        sheet = sheets[name] = Sheet(name)
        for row in rows:
            for column, formula, value in row.cells():
                sheet.values[row.number, column] = value if isinstance(value, str) else float(value)
                if formula:
                    sheet.formulas[row.number, column] = parse_formula(formula, row.number, column)
    return sheets


def sdc_book(inputs=INPUTS, *, formulas=False):
    """A fresh copy, pasted as values unless `formulas`."""
    sheets = {
        name: Sheet(name, dict(sheet.values), dict(sheet.formulas) if formulas else {})
        for name, sheet in _sheets(inputs).items()
    }
    return Workbook(Path("book.xlsx"), sheets)


def copy_sheet(book, name, new_name, factor=1.0):
    values = {
        at: v * factor if isinstance(v, float) and at[1] > 3 else v
        for at, v in book.sheets[name].values.items()
    }
    book.sheets[new_name] = replace(book.sheets[name], name=new_name, values=values)


def rename(book, name, new_name):
    copy_sheet(book, name, new_name)
    del book.sheets[name]


def move(sheet, to):
    """Move each cell to `to(row, column)`, or delete it where that is None."""
    sheet.values = {to(*at): value for at, value in sheet.values.items() if to(*at)}


def insert_row(sheet, before):
    move(sheet, lambda row, column: (row + (row >= before), column))


def insert_column(sheet, before):
    move(sheet, lambda row, column: (row, column + (column >= before)))


def delete_column(sheet, gone):
    move(sheet, lambda row, column: None if column == gone else (row, column - (column > gone)))


def clear(sheet, rows=None, columns=None):
    def kept(row, column):
        return (rows is not None and row not in rows) or (columns is not None and column not in columns)

    move(sheet, lambda row, column: (row, column) if kept(row, column) else None)


def relabel(book, change):
    for sheet in book.sheets.values():
        sheet.values = {at: change(v) if isinstance(v, str) else v for at, v in sheet.values.items()}


def add_helper_column(sheet, before, heading):
    insert_column(sheet, before)
    for (row, column), value in list(sheet.values.items()):
        if column == 3 and value == "Range":
            sheet.values[row, before] = heading
        elif column == 3:
            sheet.values[row, before] = 7.5 * row


def truth(inputs=INPUTS):
    """The engine's own arrays, by role and year or period."""
    arrays = {("population", str(inputs.years[0])): inputs.base_population}
    for period, rates, step in zip(inputs.periods, inputs.rates, inputs.steps(), strict=True):
        arrays["population", period[-4:]] = step.population
        for role in ("natural_growth", "migration", "adjustments", "births"):
            arrays[role, period] = getattr(step, role)
        arrays["survival", period] = rates.survival_ratio
        arrays["migration_rate", period] = rates.migration_rate
        arrays["fertility", period] = rates.fertility[..., inputs.childbearing]
    return arrays


def assert_true(projection, inputs=INPUTS, without=()):
    """Every block holds the engine's figures, under the right labels."""
    own = {name_key(area): area for area in projection.axes["area"]}
    assert own.keys() == {name_key(area) for area in inputs.areas}
    order = [own[name_key(area)] for area in inputs.areas]
    assert projection.axes["age_group"] == inputs.ages
    blocks = {("population", str(year)): block for year, block in projection.populations.items()}
    blocks |= {(role, p.label): block for p in projection.periods for role, block in p.blocks.items()}
    for key, expected in truth(inputs).items():
        if key[0] in without or key in without:
            continue
        table = blocks[key].table
        values = table.reindex({"area": order}).values if "area" in table.dims else table.values
        np.testing.assert_allclose(*np.broadcast_arrays(values, expected), rtol=1e-12, err_msg=str(key))


def said(projection):
    return " ".join(
        [*projection.assumptions, *(f"{item.what}: {item.why}" for item in projection.not_checked)]
    )


def turned(book):
    for sheet in book.sheets.values():
        move(sheet, lambda row, column: (column, row))
    return book


def figure(group, sex, age, year):
    """A different count for each cell, from which its labels can be told."""
    return 10_000.0 * (group + 1) + 1000 * sex + 20 * age + (year - 2000) / 5


def county_book():
    """Three sheets in the layout of the county output book."""
    names = ("Adams County", "Barnes County", "Benson County")
    listed = {(1, 1): "Region", (1, 2): "County ID", (1, 3): "County"}
    sheets = {"Sheet1": Sheet("Sheet1"), "County List": Sheet("County List", listed)}
    for area, (name, region) in enumerate(zip(names, (8.0, 6.0, 3.0), strict=True)):
        listed |= {(area + 2, 1): region, (area + 2, 2): area + 1.0, (area + 2, 3): name}
        cells = {(1, 2): name}
        for top, title, sexes in ((6, "Males", [0]), (29, "Females", [1]), (52, "Both Sexes", [0, 1])):
            cells |= {(top - 2, 2): title, (top + 18, 2): "Total"}
            for column, year in enumerate(YEARS, 3):
                people = [sum(figure(area, sex, age, year) for sex in sexes) for age in range(18)]
                cells |= {
                    (row, column): x for row, x in enumerate([float(year), *people, sum(people)], top - 1)
                }
            for age, label in enumerate(AGES):
                cells |= {(top + age, 1): label, (top + age, 2): age + 1.0}
        sheets[f"CO{area + 1}"] = Sheet(f"CO{area + 1}", cells)
    return Workbook(Path("counties.xlsx"), sheets)


def race_book():
    """One area, with a table for each year and a column for each race and sex. The oldest are 75+."""
    cells = {}
    headings = {
        "White Females": (0, 1),
        "Nonwhite Males": (1, 0),
        "White Males": (0, 0),
        "Non-White Females": (1, 1),
    }
    for top, year in ((3, 2020), (23, 2025)):
        cells |= {(top - 2, 1): f"Population, {year}", (top - 1, 6): "Total"}
        for age, label in enumerate([*AGES[:15], "75+"]):
            cells |= {
                (top + age, 1): label,
                (top + age, 6): sum(figure(*x, age, year) for x in headings.values()),
            }
            for column, (heading, (race, sex)) in enumerate(headings.items(), 2):
                cells |= {(top - 1, column): heading, (top + age, column): figure(race, sex, age, year)}
    return Workbook(Path("races.xlsx"), {"People": Sheet("People", cells)})
