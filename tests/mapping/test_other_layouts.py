"""Areas on sheets, in titles or down the side; years across; a further dimension; other ages."""

from datetime import date
from pathlib import Path

import numpy as np
import pytest

from audit.mapping.apply import apply_mapping, choose_mapping, why_unmapped
from audit.mapping.load import load_mapping, parse_mapping
from audit.projection.synthetic import synthetic_inputs
from audit.workbook.address import Cell
from tests.mapping.layouts import (
    AGES,
    INPUTS,
    YEARS,
    assert_true,
    clear,
    county_book,
    figure,
    move,
    race_book,
    rename,
    said,
    sdc_book,
    turned,
)

BY_YEAR = 'base_year = 2020\nareas.word = "county"\n[[block]]\nrole = "population"\ncolumn = "{year}"\n'


def mapping(text):
    return parse_mapping(f"version = 1\n{text}", Path("own.toml"))


def assert_counties(projection):
    assert projection.axes["area"] == ("Adams", "Barnes", "Benson")
    assert list(projection.populations) == [2020, 2025, 2030]
    for year, block in projection.populations.items():
        expected = np.fromfunction(lambda area, sex, age, year=year: figure(area, sex, age, year), (3, 2, 18))
        np.testing.assert_array_equal(block.table.values, expected)


def test_the_county_book():
    projection = choose_mapping(county_book())
    assert projection.mapping.name == "sdc-2024-counties"
    assert_counties(projection)
    assert said(projection) == ""
    block = projection.populations[2025]
    assert block.cell((1, 1, 0)) == Cell("CO2", 29, 6)
    sums = {total.table.dims: total for total in block.sums}
    assert sums["area",].cells() == [Cell(f"CO{number}", 70, 6) for number in (1, 2, 3)]
    np.testing.assert_array_equal(sums["area", "age_group"].table.values, block.table.values.sum(axis=1))


@pytest.mark.parametrize("own_ages", [False, True])
@pytest.mark.parametrize("titles", [False, True])
def test_the_county_book_with_numbered_ages_and_pyramid_columns(own_ages, titles):
    book = county_book()
    for sheet in list(book.sheets.values())[2:]:
        clear(sheet, columns=[1])
        if not titles:
            clear(sheet, rows=[1, 4, 27, 50])
        for offset, year in enumerate(YEARS):
            for sex, column in enumerate((15 + 2 * offset, 16 + 2 * offset)):
                sheet.values |= {(4, column): ("Male", "Female")[sex], (5, column): float(year)}
                sheet.values |= {(6 + age, column): (50.0 + age) * (2 * sex - 1) for age in range(18)}
        sheet.values |= {(6 + age, 14): label for age, label in enumerate(AGES) if own_ages}
    projection = choose_mapping(book)
    assert_counties(projection)
    assert "only numbered" in said(projection)


def test_the_county_list_settles_a_title_that_was_copied_with_its_sheet():
    book = county_book()
    book.sheets["CO3"].values[1, 2] = "Barnes County"
    book.sheets["County List"].values[2, 1] = 3.0
    projection = choose_mapping(book)
    assert_counties(projection)
    assert "'CO3' is titled Barnes" in said(projection)
    assert "puts Adams in 3, not Region 8" in said(projection)


def test_a_sheet_that_names_no_county_is_listed():
    book = county_book()
    del book.sheets["County List"], book.sheets["CO2"].values[1, 2]
    projection = choose_mapping(book)
    assert projection.axes["area"] == ("Adams", "Benson")
    assert "'CO2': Nothing says which county" in said(projection)


def test_sheets_named_for_their_areas():
    book = county_book()
    for number, name in enumerate(("Adams", "Barnes County", "Benson"), 1):
        del book.sheets[f"CO{number}"].values[1, 2]
        rename(book, f"CO{number}", f"Pop {name}")
    text = BY_YEAR + 'sheet = "Pop {area}"\nareas = "sheets"'
    assert_counties(apply_mapping(book, mapping(text)))


def test_areas_stacked_on_one_sheet():
    book = county_book()
    for number in (2, 3):
        sheet = book.sheets.pop(f"CO{number}")
        move(sheet, lambda row, column, number=number: (row + 73 * (number - 1), column))
        book.sheets["CO1"].values |= sheet.values
    text = BY_YEAR + 'sheet = "CO1"\nareas = "titles"'
    assert_counties(apply_mapping(book, mapping(text)))


def test_areas_down_and_ages_across():
    sdc = load_mapping("sdc-2024")
    blocks = tuple(block.model_copy(update={"areas": "rows", "at": ()}) for block in sdc.blocks)
    projection = apply_mapping(turned(sdc_book()), sdc.model_copy(update={"blocks": blocks}))
    assert_true(projection)
    assert projection.populations[2020].cell((1, 0, 2)) == Cell("Census 2020", 6, 5)


def test_race_and_sex_across_and_years_in_titles_with_another_open_age():
    text = """
        dimensions.race = ["White", "Non-White"]
        method = { male_share = 0.51, male_share_of = { Non-White = 0.5 } }
        [[block]]
        role = "population"
        sheet = "People"
        areas = "none"
        title = "Population {year}"
    """
    projection = apply_mapping(race_book(), mapping(text))
    assert list(projection.axes) == ["area", "race", "sex", "age_group"]
    assert projection.axes["age_group"][-2:] == ("70-74", "75+")
    for year in (2020, 2025):
        expected = np.fromfunction(lambda race, sex, age, year=year: figure(race, sex, age, year), (2, 2, 16))
        np.testing.assert_array_equal(projection.populations[year].table.values[0], expected)
    assert projection.male_share.tolist() == [[0.51, 0.5]]


def test_single_years_of_age_need_their_step():
    inputs = synthetic_inputs(2, step_years=1, multipliers=(1.0, 1.0))
    book = sdc_book(inputs)
    assert choose_mapping(book) is None
    assert "step_years" in why_unmapped(book).why
    assert_true(apply_mapping(book, mapping('extends = "sdc-2024"\nmethod.step_years = 1')), inputs)


def test_a_block_can_state_its_own_period_and_leave_the_others_to_the_parent():
    book = sdc_book()
    rename(book, "Nat_Grow 2025-2030", "Step 7")
    text = 'extends = "sdc-2024"\n[[block]]\nrole = "natural_growth"\nsheet = "Step 7"\nperiod = "2025-30"'
    projection = apply_mapping(book, mapping(text))
    assert_true(projection)
    assert said(projection) == ""


def test_a_mapping_beside_the_workbook_is_used(tmp_path):
    book = sdc_book()
    book.path = tmp_path / "book.v2.xlsx"
    (tmp_path / "book.v2.mapping.toml").write_text(
        'version = 1\nextends = "sdc-2024"\nmethod.male_share = 0.5'
    )
    assert choose_mapping(book).mapping.method.male_share == 0.5
    assert choose_mapping(book, "sdc-2024").mapping.method.male_share == INPUTS.method.male_share


def test_years_as_dates_over_the_first_table_only():
    book = county_book()
    for sheet in list(book.sheets.values())[2:]:
        clear(sheet, rows=[28, 51])
        for column, year in enumerate(YEARS, 3):
            sheet.values[5, column] = float((date(year, 7, 1) - date(1899, 12, 30)).days)
            sheet.dates.add((5, column))
    assert_counties(choose_mapping(book))
