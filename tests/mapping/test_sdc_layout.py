"""The shipped mapping on the SDC layout, however it has been disturbed."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from audit.mapping.apply import choose_mapping, why_unmapped
from audit.workbook.address import Cell
from audit.workbook.model import ErrorValue
from tests.books import make_book
from tests.mapping.layouts import (
    AREAS,
    FERTILITY,
    INPUTS,
    add_helper_column,
    assert_true,
    clear,
    insert_column,
    insert_row,
    move,
    rename,
    said,
    sdc_book,
)


@pytest.mark.parametrize("formulas", [True, False])
def test_a_clean_book_is_read_by_its_labels_alone(formulas):
    projection = choose_mapping(sdc_book(formulas=formulas))
    assert_true(projection)
    assert projection.axes["area"] == AREAS
    assert said(projection) == ""
    assert projection.total_cells(2030) == [Cell("2030 Pro", 46, 4)]
    assert projection.populations[2025].cell((1, 1, 17)) == Cell("2025 Pro", 43, 6)
    first, second = (period.blocks for period in projection.periods)
    assert first["survival"] is second["survival"]
    sums = {total.table.dims: total.table.values for total in projection.populations[2020].sums}
    np.testing.assert_allclose(sums["sex", "age_group"], INPUTS.base_population.sum(axis=0))
    np.testing.assert_allclose(sums["area", "sex"], INPUTS.base_population.sum(axis=2))
    np.testing.assert_allclose(sums["area",], INPUTS.base_population.sum(axis=(1, 2)))


@settings(max_examples=25)
@given(st.randoms(use_true_random=False), st.booleans(), st.booleans())
def test_inserted_rows_and_columns_and_reordered_counties_do_not_matter(random, titles, female_headings):
    book = sdc_book()
    for sheet in book.sheets.values():
        order = dict(zip(range(5, 11), random.sample(range(5, 11), 6), strict=True))
        move(sheet, lambda row, column, order=order: (row, order.get(column, column)))
        if not titles:
            clear(sheet, columns=[1])
        if not female_headings:
            clear(sheet, rows=[25])
        for _ in range(random.randint(0, 3)):
            insert_row(sheet, random.randint(1, 60))
        if random.random() < 0.5:
            add_helper_column(
                sheet, random.randint(4, 12), random.choice(["Check", "% of state", "Notes 2023"])
            )
        for _ in range(random.randint(0, 3)):
            insert_column(sheet, random.randint(1, 12))
    assert_true(choose_mapping(book))


def test_other_spellings_of_sheets_counties_and_ages():
    book = sdc_book()
    for old, new in {
        FERTILITY: "FERTILITY 2020 to 2025",
        "Fer 2025 - 2030": "Fer_2025-30",
        "Nat_Grow 2020-2025": "Natural Growth 20-25",
        "Nat_Grow 2025-2030": "NatGrow2025_2030 ",
        "Adjustments 2020-2025": "Adj 2020\u20132025",
        "2020-2025 Migration": "Migration 2020-25",
        "2025 Pro": "Projection 2025",
        "Mig_Rate": "Migration Rates",
        "Census 2020": "2020 census",
    }.items():
        rename(book, old, new)
    sheet = book.sheets["2030 Pro"]
    spellings = {"Under 5": "0 to 4 years", "85+": "85 and over", "20-24": " 20 \u2013 24", "Female": "WOMEN"}
    for at, value in sheet.values.items():
        if isinstance(value, str):
            sheet.values[at] = spellings.get(value, value.upper().replace(" COUNTY", " Co."))
    projection = choose_mapping(book)
    assert_true(projection)
    assert said(projection) == ""


def _serial(day):
    return float((day - date(1899, 12, 30)).days)


@pytest.mark.parametrize(
    ("five", "ten", "formatted", "date_1904"),
    [
        (_serial(date(2023, 5, 9)), _serial(date(2023, 10, 14)), True, False),
        (_serial(date(2023, 9, 5)), _serial(date(2014, 10, 1)), True, False),
        (_serial(date(2023, 5, 9)) - 1462, _serial(date(2023, 10, 14)) - 1462, True, True),
        (_serial(date(2023, 5, 9)), _serial(date(2023, 10, 14)), False, False),
        ("9-May", "Oct-14", False, False),
    ],
)
def test_age_labels_that_excel_turned_into_dates(five, ten, formatted, date_1904):
    book = replace(sdc_book(), date_1904=date_1904)
    for sheet in book.sheets.values():
        for at, value in sheet.values.items():
            if value in ("5-9", "10-14"):
                sheet.values[at] = five if value == "5-9" else ten
                sheet.dates |= {at} if formatted else set()
    assert_true(choose_mapping(book))


@pytest.mark.parametrize(
    ("row", "label"), [(3, "Infants"), (9, "30-43"), (9, None), (20, "Oldest"), (20, 85.0)]
)
def test_an_unreadable_age_label_is_settled_by_its_neighbours_and_said(row, label):
    book = sdc_book()
    clear(book.sheets["2025 Pro"], [row], [3])
    if label:
        book.sheets["2025 Pro"].values[row, 3] = label
    projection = choose_mapping(book)
    assert_true(projection)
    assert "An age label could not be read on '2025 Pro'" in said(projection)


def test_a_subtotal_inside_a_table_is_no_age_group():
    book = sdc_book()
    for row, label in ((21, "65+"), (17, "65+"), (6, "0-14")):
        insert_row(book.sheets["2025 Pro"], row)
        book.sheets["2025 Pro"].values |= {(row, 3): label, **{(row, column): 1.0 for column in range(4, 11)}}
    assert_true(choose_mapping(book))


def test_a_deleted_age_row_is_a_hole_and_shifts_nothing():
    book = sdc_book()
    move(book.sheets["2025 Pro"], lambda row, column: None if row == 9 else (row - (row > 9), column))
    projection = choose_mapping(book)
    values, true = projection.populations[2025].table.values, INPUTS.steps()[0].population
    assert np.isnan(values[:, 0, 6]).all()
    np.testing.assert_allclose(np.delete(values, 6, axis=-1), np.delete(true, 6, axis=-1))
    assert "men 30-34 in '2025 Pro'" in said(projection)


def test_titles_outrank_order():
    book = sdc_book()
    move(
        book.sheets["2025 Pro"], lambda row, column: (row + 23 if row < 22 else row - 23 * (row < 45), column)
    )
    assert_true(choose_mapping(book))


def test_text_is_read_as_arithmetic_reads_it_and_remembered():
    book = sdc_book()
    values = book.sheets["Census 2020"].values
    values |= {(5, 5): " 1,234 ", (6, 5): "n/a", (7, 5): ErrorValue("#REF!"), (8, 5): True}
    del values[9, 5]
    block = choose_mapping(book).populations[2020]
    np.testing.assert_array_equal(block.table.values[0, 0, 2:7], [1234, *[np.nan] * 4])
    assert np.argwhere(block.as_text).tolist() == [[0, 0, 2]]
    assert [block.cell((0, 0, age)).row for age in range(2, 7)] == [5, 6, 7, 8, 9]


def test_a_whole_sheet_of_numbers_as_text():
    book = sdc_book()
    sheet = book.sheets["Census 2020"]
    sheet.values = {at: f"{v:.0f}" if isinstance(v, float) else v for at, v in sheet.values.items()}
    assert_true(choose_mapping(book))


def test_a_book_without_stored_results_keeps_every_place():
    book, whole = sdc_book(formulas=True), choose_mapping(sdc_book())
    for sheet in book.sheets.values():
        sheet.values = {at: value for at, value in sheet.values.items() if at not in sheet.formulas}
    places = [
        [[part.cells() for part in (b, *b.sums)] for _, b in p.blocks()]
        for p in (choose_mapping(book), whole)
    ]
    assert places[0] == places[1]


def test_a_total_is_known_by_its_figures_whatever_its_label():
    book = sdc_book()
    sheet = book.sheets["2030 Pro"]
    clear(sheet, rows=[44])
    clear(sheet, rows=[21], columns=[3])
    sheet.values[46, 3] = "Total"
    sums = {total.table.dims: total for total in choose_mapping(book).populations[2030].sums}
    assert [cell.row for cell in sums["sex",].cells()] == [21]
    assert sums[()].cells() == [Cell("2030 Pro", 46, 4)]


def test_a_later_edition_brings_its_own_years():
    later = replace(INPUTS, years=(2045, 2050, 2055))
    projection = choose_mapping(sdc_book(later))
    assert_true(projection, later)
    assert "starts from 2045" in said(projection)
    assert "The migration of 2050-2055: The mapping gives no multiplier" in said(projection)


def test_unrelated_books_and_near_misses():
    unrelated = make_book({"Census 2020": {"A1": "Notes"}, "Budget": {"A1": 1}})
    assert choose_mapping(unrelated) is None
    assert "sdc-audit map" in why_unmapped(unrelated).why
    assert choose_mapping(unrelated, "sdc-2024") is None
    assert "no age groups" in why_unmapped(unrelated, "sdc-2024").why

    book = sdc_book()
    for sheet in book.sheets.values():
        clear(sheet, columns=[2, 3])
    assert choose_mapping(book) is None
    assert "sdc-2024 comes nearest" in why_unmapped(book).why


def test_a_column_that_gives_the_sex_outranks_order():
    book = sdc_book()
    sheet = book.sheets["2025 Pro"]
    clear(sheet, columns=[1])
    sheet.values |= {(row, 12): "M" if row < 22 else "F" for row in [*range(3, 21), *range(26, 44)]}
    move(sheet, lambda row, column: (row + 23 if row < 22 else row - 23 * (row < 45), column))
    assert_true(choose_mapping(book))


def test_an_earlier_edition_starts_from_its_own_census_though_it_projects_the_stated_year():
    earlier = replace(INPUTS, years=(2015, 2020, 2025))
    projection = choose_mapping(sdc_book(earlier))
    assert_true(projection, earlier)
    assert "starts from 2015" in said(projection)
