"""Missing, untitled and look-alike tables are settled soundly, or left out, and always said."""

import pytest

from audit.mapping.apply import apply_mapping, choose_mapping
from audit.mapping.load import load_mapping
from audit.mapping.overview import overview
from audit.workbook.address import Cell
from tests.mapping.layouts import (
    FERTILITY,
    SURVIVAL,
    assert_true,
    clear,
    copy_sheet,
    rename,
    said,
    sdc_book,
)

SDC = load_mapping("sdc-2024")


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
