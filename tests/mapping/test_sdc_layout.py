"""The shipped mapping on the SDC layout, however it has been disturbed."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from audit.mapping.apply import apply_mapping, choose_mapping, why_unmapped
from audit.mapping.load import load_mapping
from audit.mapping.overview import overview
from audit.projection.synthetic import synthetic_inputs
from audit.workbook.address import Cell
from audit.workbook.model import ErrorValue
from tests.books import make_book
from tests.mapping.layouts import (
    AREAS,
    FERTILITY,
    INPUTS,
    SURVIVAL,
    add_helper_column,
    assert_true,
    clear,
    copy_sheet,
    delete_column,
    insert_column,
    insert_row,
    move,
    relabel,
    rename,
    said,
    sdc_book,
)

SDC = load_mapping("sdc-2024")
DAKOTA = replace(synthetic_inputs(53, multipliers=(0.2,)), areas=tuple(f"{a} County" for a in SDC.area_names))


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


def test_a_helper_column_on_every_sheet_is_no_county():
    book = sdc_book()
    for sheet in book.sheets.values():
        add_helper_column(sheet, 7, "Scratch")
    projection = choose_mapping(book)
    assert_true(projection)
    assert "'Scratch'" in said(projection)


@pytest.mark.parametrize("formulas", [True, False])
def test_another_states_column_is_known_as_the_total_by_its_figures(formulas):
    book = sdc_book(formulas=formulas)
    relabel(book, lambda text: "Freedonia" if text == "State total" else text.removesuffix(" County"))
    projection = choose_mapping(book)
    assert_true(projection)
    assert projection.total_cells(2020) == [Cell("Census 2020", 46, 4)]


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


def test_only_what_is_known_of_the_real_file_suffices():
    """No titles, no totals, no headings over females, one column of survival, and adjustments for males."""
    book = sdc_book()
    for name, sheet in book.sheets.items():
        clear(sheet, columns=[1])
        if name.startswith("Fer"):
            clear(sheet, rows=[row for row in range(70) if not 38 <= row <= 46])
        else:
            clear(sheet, rows=[21, 25, 44, 46])
        sheet.values |= {(1, column): 2.0 * column - 9 for column in range(5, 11)}
        if name.startswith("Adj"):
            clear(sheet, rows=range(22, 50))
    survival = book.sheets[SURVIVAL]
    clear(survival, rows=[1, 2])
    clear(survival, columns=range(6, 11))
    survival.values |= {(row, 4): survival.values[row, 5] * 0.99 for row in [*range(3, 21), *range(26, 44)]}
    survival.values |= {(2, 4): 2010.0, (2, 5): 2020.0}
    copy_sheet(book, "Census 2020", "Census 2010", 0.9)
    copy_sheet(book, "Census 2020", "Senthetic_2015_2", 0.95)
    projection = choose_mapping(book)
    assert_true(projection, without=["births"])
    assert projection.periods[0].blocks["survival"].table.dims == ("sex", "age_group")
    assert not projection.not_checked
    for words in (
        "males were taken to come first",
        "served every county",
        "count as zero",
        "fertility rates",
    ):
        assert words in said(projection)
    assert projection.other_sheets == ("Census 2010", "Senthetic_2015_2")
    assert "'Senthetic_2015_2'" in overview(projection).not_checked[0].what


def test_untitled_workings_are_known_by_their_figures():
    book = sdc_book()
    clear(book.sheets[FERTILITY], columns=[1])
    projection = choose_mapping(book)
    roles = ("women_starting", "women_surviving", "women_mean", "fertility", "births_by_mother")
    assert [projection.periods[0].blocks[role].cells()[0].row for role in roles] == [3, 15, 27, 39, 51]


def test_source_data_under_a_familiar_title_is_not_taken_for_a_step():
    book = sdc_book(formulas=True)
    sheet = book.sheets[FERTILITY]
    for at in [(row, column) for row in range(27, 35) for column in range(5, 11)]:
        del sheet.formulas[at]
        sheet.values[at] *= 1.03
    projection = choose_mapping(book)
    assert "women_mean" not in projection.periods[0].blocks
    assert "D27:J34" in said(projection)


@pytest.mark.parametrize("decoy", [lambda rate: rate / 5, lambda rate: 0.99, lambda rate: rate * 1.1])
def test_untitled_fertility_is_told_from_other_rates(decoy):
    book = sdc_book()
    sheet = book.sheets[FERTILITY]
    clear(sheet, columns=[1])
    sheet.values |= {(r - 24, c): decoy(sheet.values[r, c]) for r in range(39, 47) for c in range(5, 11)}
    projection = choose_mapping(book)
    assert_true(projection)
    assert "E39:J46" in said(projection)


def test_titled_rates_typed_as_percentages_are_still_read():
    book = sdc_book()
    sheet = book.sheets[FERTILITY]
    sheet.values |= {(r, c): 100 * sheet.values[r, c] for r in range(39, 47) for c in range(5, 11)}
    assert choose_mapping(book).periods[0].blocks["fertility"].cells()[0] == Cell(FERTILITY, 39, 5)


def test_women_are_never_taken_for_missing_rates():
    book = sdc_book()
    for name in (FERTILITY, "Fer 2025 - 2030"):
        clear(book.sheets[name], rows=range(38, 47))
    projection = choose_mapping(book)
    assert not any("fertility" in period.blocks for period in projection.periods)
    assert "The fertility rates of 2020-2025" in said(projection)


def test_later_periods_may_use_the_first_fertility_rates():
    book = sdc_book()
    clear(book.sheets["Fer 2025 - 2030"], rows=range(38, 47))
    projection = choose_mapping(book)
    assert_true(projection)
    assert "those of the period before were used" in said(projection)


@pytest.mark.parametrize("name", ["2025 Pro (2)", "2025 Pro old", "Copy of 2025 Pro", "2025 Profile"])
def test_a_spare_copy_of_a_sheet_is_set_aside_and_named(name):
    book = sdc_book()
    copy_sheet(book, "2025 Pro", name, 2)
    book.sheets = dict(reversed(book.sheets.items()))
    projection = choose_mapping(book)
    assert_true(projection)
    assert f"'{name}'" in said(projection)


def test_the_copy_that_formulas_use_wins_over_the_name():
    book = sdc_book(formulas=True)
    copy_sheet(book, "2025 Pro", "2025 Projection", 2)
    mapping = SDC.model_copy(
        update={
            "blocks": (*SDC.blocks[:-1], SDC.blocks[-1].model_copy(update={"sheet": ("{year} Projection",)}))
        }
    )
    projection = apply_mapping(book, mapping)
    assert_true(projection)
    assert "formulas use it" in said(projection)


def test_two_equally_good_sheets_are_not_guessed_between():
    book = sdc_book()
    copy_sheet(book, "2025 Pro", "2025 Pro new", 2)
    rename(book, "2025 Pro", "2025 Pro old")
    projection = choose_mapping(book)
    assert 2025 not in projection.populations
    assert "'2025 Pro new' and '2025 Pro old'" in said(projection)


@pytest.mark.parametrize(
    ("sheet", "key"),
    [
        ("Nat_Grow 2025-2030", ("natural_growth", "2025-2030")),
        ("Census 2020", ("population", "2020")),
        ("2030 Pro", ("population", "2030")),
        ("Mig_Rate", "migration_rate"),
    ],
)
def test_a_missing_sheet_is_listed_with_the_remedy_and_the_rest_is_read(sheet, key):
    book = sdc_book()
    del book.sheets[sheet]
    projection = choose_mapping(book)
    assert_true(projection, without=[key])
    (item,) = projection.not_checked
    assert "No sheet has a name like" in item.why
    assert "`sheet`" in item.why


@pytest.mark.parametrize("sheet", ["Census 2020", "2025 Pro"])
def test_a_county_missing_from_one_sheet_is_a_hole(sheet):
    book = sdc_book()
    delete_column(book.sheets[sheet], 7)
    projection = choose_mapping(book)
    block = projection.populations[int(sheet.strip("CensuPro "))]
    assert projection.axes["area"] == AREAS
    assert np.isnan(block.table.values).any(axis=(1, 2)).tolist() == [area == AREAS[2] for area in AREAS]
    assert f"{AREAS[2]} in '{sheet}'" in said(projection)


@pytest.mark.parametrize("heading", [INPUTS.areas[1], None, "Cinderhlot County"])
@pytest.mark.parametrize("sheet", ["Census 2020", "2025 Pro"])
def test_a_repeated_blank_or_misspelt_heading_is_settled_and_said(sheet, heading):
    book = sdc_book()
    clear(book.sheets[sheet], [2, 25], [7])
    book.sheets[sheet].values |= {(2, 7): heading, (25, 7): heading} if heading else {}
    projection = choose_mapping(book)
    assert_true(projection)
    assert AREAS[2] in " ".join(projection.assumptions)


def test_a_county_twice_with_different_figures_is_not_guessed():
    book = sdc_book()
    add_helper_column(book.sheets["2030 Pro"], 6, INPUTS.areas[1])
    projection = choose_mapping(book)
    assert np.isnan(projection.populations[2030].table.values[1]).all()
    assert "same heading and different figures" in said(projection)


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


def test_published_figures_apply_only_to_the_mappings_own_counties():
    assert choose_mapping(sdc_book()).published == ()
    projection = choose_mapping(sdc_book(DAKOTA))
    assert projection.published[0].select(year="2050").values == 957_194
    assert projection.regions["Nelson"] == "Region 4 (Grand Forks)"
    assert "2030, 2035, 2040, 2045 and 2050" in said(projection)

    book = sdc_book(DAKOTA)
    for sheet in book.sheets.values():
        delete_column(sheet, 13)
    projection = choose_mapping(book)
    assert projection.published == ()
    assert "lacks Cass" in said(projection)


def test_known_counties_by_code_alias_and_misspelling():
    book = sdc_book(DAKOTA)
    relabel(book, _respell)
    codes = {f"{name} County": float(code) for name, code in SDC.areas.fips.items()}
    sheet = book.sheets["Mig_Rate"]
    sheet.values = {
        at: codes.get(value, value) for at, value in sdc_book(DAKOTA).sheets["Mig_Rate"].values.items()
    }
    projection = choose_mapping(book)
    assert_true(projection, DAKOTA)
    assert "'Montrail County' as Mountrail" in said(projection)
    assert projection.published


def _respell(text):
    spellings = {
        "Mountrail County": "Montrail County",
        "LaMoure County": "La Moure",
        "Cass County": "Cass, ND",
    }
    return spellings.get(text, text.replace("Grand Forks County", "G. Forks"))


def test_counties_of_one_name_in_two_states_stay_apart():
    names = [f"{county} County, {state}" for county in ("Lake", "Polk", "Clay") for state in ("Iowa", "Ohio")]
    projection = choose_mapping(sdc_book(replace(INPUTS, areas=tuple(names))))
    assert projection.axes["area"] == tuple(names)
    np.testing.assert_array_equal(projection.populations[2020].table.values, INPUTS.base_population)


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


def test_a_misspelt_sheet_name_is_taken_and_said():
    book = sdc_book()
    rename(book, "Adjustments 2025-2030", "Adjusments 2025-30")
    copy_sheet(book, "2030 Pro", "2030 Population", 2)
    projection = choose_mapping(book)
    assert_true(projection)
    assert "took 'Adjusments 2025-30'" in said(projection)
    assert "'2030 Population'" in said(projection)


def test_a_sheet_of_adjustments_left_blank_is_still_found():
    book = sdc_book()
    clear(book.sheets["Adjustments 2025-2030"], rows=[*range(3, 22), *range(26, 47)], columns=range(4, 11))
    projection = choose_mapping(book)
    assert len(projection.periods[1].blocks["adjustments"].cells()) == 6 * 2 * 18
    assert said(projection) == ""


def test_one_countys_rates_never_serve_all_because_the_headings_are_unknown():
    book = sdc_book()
    book.sheets["Mig_Rate"].values |= {
        (row, column): f"Zone {column}" for row in (2, 25) for column in range(5, 11)
    }
    projection = choose_mapping(book)
    assert "migration_rate" not in projection.periods[0].blocks
    assert "county headings" in said(projection)


def test_a_sheet_without_headings_is_read_like_the_others_and_said():
    book = sdc_book()
    clear(book.sheets["Mig_Rate"], rows=[2, 25], columns=range(4, 11))
    projection = choose_mapping(book)
    assert_true(projection)
    assert "no county headings on 'Mig_Rate'" in said(projection)


def test_a_column_that_gives_the_sex_outranks_order():
    book = sdc_book()
    sheet = book.sheets["2025 Pro"]
    clear(sheet, columns=[1])
    sheet.values |= {(row, 12): "M" if row < 22 else "F" for row in [*range(3, 21), *range(26, 44)]}
    move(sheet, lambda row, column: (row + 23 if row < 22 else row - 23 * (row < 45), column))
    assert_true(choose_mapping(book))
