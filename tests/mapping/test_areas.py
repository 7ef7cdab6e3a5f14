"""Which areas a workbook holds, and which column is whose."""

from dataclasses import replace

import numpy as np
import pytest

from audit.mapping.apply import choose_mapping
from audit.mapping.draft import draft_for
from audit.mapping.load import load_mapping
from audit.projection.synthetic import synthetic_inputs
from audit.workbook.address import Cell
from tests.mapping.layouts import (
    AREAS,
    INPUTS,
    add_helper_column,
    assert_true,
    clear,
    delete_column,
    relabel,
    said,
    sdc_book,
)

SDC = load_mapping("sdc-2024")
DAKOTA = replace(synthetic_inputs(53, multipliers=(0.2,)), areas=tuple(f"{a} County" for a in SDC.area_names))


@pytest.mark.parametrize("heading", ["Scratch", "Aldermere County share"])
def test_a_helper_column_on_every_sheet_is_no_county(heading):
    book = sdc_book()
    for sheet in book.sheets.values():
        add_helper_column(sheet, 7, heading)
    projection = choose_mapping(book)
    assert_true(projection)
    assert f"'{heading}'" in said(projection)


@pytest.mark.parametrize("formulas", [True, False])
def test_another_states_column_is_known_as_the_total_by_its_figures(formulas):
    book = sdc_book(formulas=formulas)
    relabel(book, lambda text: "Freedonia" if text == "State total" else text.removesuffix(" County"))
    projection = choose_mapping(book)
    assert_true(projection)
    assert projection.total_cells(2020) == [Cell("Census 2020", 46, 4)]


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


def test_another_state_with_a_county_of_the_same_name_gets_no_regions():
    inputs = replace(INPUTS, areas=("Adams County", "Grant County", *INPUTS.areas[2:]))
    projection = choose_mapping(sdc_book(inputs))
    assert_true(projection, inputs)
    assert (projection.regions, projection.published, said(projection)) == ({}, (), "")


def another_state(whole, areas):
    inputs = replace(INPUTS, areas=areas)
    book = sdc_book(inputs)
    for sheet in book.sheets.values():
        sheet.values |= {(row, 4): whole for (row, _), text in sheet.values.items() if text == "Range"}
    return inputs, book


@pytest.mark.parametrize(
    ("whole", "areas"),
    [
        ("Kansas", ("Adams", "Barber", "Grant", "Logan", "Morton", "Wallace")),
        ("Utah", ("Beaver", "Cache", "Utah", "Iron", "Juab", "Kane")),
        ("Utah", tuple(f"{name} County" for name in ("Beaver", "Cache", "Utah", "Iron", "Juab", "Kane"))),
    ],
)
def test_another_states_counties_may_share_names_with_the_mappings_or_with_their_state(whole, areas):
    inputs, book = another_state(whole, areas)
    for projection in (choose_mapping(book), draft_for(book).projection):
        assert_true(projection, inputs)
        assert projection.regions == {}
        assert projection.total_cells(2030) == [Cell("2030 Pro", 46, 4)]
