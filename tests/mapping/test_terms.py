"""Cells in the analyst's terms, and the overview of a mapping."""

import numpy as np
import pytest

from audit.mapping.apply import choose_mapping
from audit.mapping.overview import overview
from audit.mapping.terms import Terms
from audit.tables.table import Table
from audit.workbook.address import Box
from tests.mapping.layouts import AREAS, FERTILITY, SURVIVAL, clear, county_book, sdc_book


@pytest.fixture(scope="module")
def terms():
    return Terms(choose_mapping(sdc_book()))


@pytest.mark.parametrize(
    ("sheet", "cells", "words"),
    [
        ("Nat_Grow 2020-2025", "E20:J20", "natural growth, men 85+, all 6 counties, 2020-2025"),
        ("Nat_Grow 2020-2025", "D20:J21", "natural growth, men 85+, all 6 counties, 2020-2025"),
        ("2025 Pro", "F41:F43", f"population, women 75+, {AREAS[1]}, 2025"),
        ("2025 Pro", "E26:I27", f"population, girls 0-9, every county but {AREAS[5]}, 2025"),
        ("2025 Pro", "E3:F43", f"population, both sexes, all ages, {AREAS[0]} and {AREAS[1]}, 2025"),
        ("2025 Pro", "E44", f"total population, females of all ages, {AREAS[0]}, 2025"),
        ("2025 Pro", "D46", "total population, both sexes, all ages, all 6 counties, 2025"),
        (SURVIVAL, "G5", f"survival rates, boys 10-14, {AREAS[2]}"),
        (FERTILITY, "E41", f"fertility rates, mothers 20-24, {AREAS[0]}, 2020-2025"),
        (FERTILITY, "E62", f"births, girls, {AREAS[0]}, 2020-2025"),
        ("2025 Pro", "A1:C50", None),
        ("Notes", "E3", None),
    ],
)
def test_cells_in_words(terms, sheet, cells, words):
    assert terms.describe(sheet, Box.parse(cells).positions()) == words


def test_scattered_cells_do_not_pass_for_a_whole_rectangle(terms):
    assert "(2 of these 4 figures)" in terms.describe("2025 Pro", [(7, 5), (9, 6)])


def test_a_row_across_the_years_of_a_county_sheet():
    words = Terms(choose_mapping(county_book())).describe("CO2", Box.parse("E23:G23").positions())
    assert words == "population, men 85+, Barnes, 2020, 2025 and 2030"


def test_a_mask_over_any_table(terms):
    table = Table({"year": ("2020", "2025"), "age_group": ("0-4", "5-9", "10-14", "15+")}, np.zeros((2, 4)))
    assert terms.words(table, np.array([[0, 0, 0, 0], [1, 1, 0, 1]], dtype=bool)) == "ages 0-9 and 15+, 2025"


def test_the_overview_lists_each_table_and_each_assumption():
    book = sdc_book()
    clear(book.sheets["2025 Pro"], columns=[1])
    outcome = overview(choose_mapping(book))
    (section,) = outcome.sections
    assert ["Population", "2025", "'2025 Pro'!E3:J20 and E26:J43", 216] in section.exhibits[0].rows
    assert any("'2025 Pro'" in paragraph and "males" in paragraph for paragraph in section.paragraphs)
    assert "6 counties, 18 age groups, 2020 to 2030" in outcome.checked[0]
