"""`sdc-audit map`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from audit.cli.app import app
from audit.demography.cohort import Method
from audit.errors import InputError
from audit.mapping.apply import apply_mapping, choose_mapping
from audit.mapping.draft import draft_for
from audit.mapping.load import load_mapping, parse_mapping
from audit.projection.synthetic import synthetic_inputs
from audit.projection.workbook import write_workbook
from audit.workbook.formula import Formula
from tests.books import make_book
from tests.mapping.layouts import (
    INPUTS,
    assert_true,
    clear,
    copy_sheet,
    county_book,
    figure,
    race_book,
    relabel,
    rename,
    sdc_book,
    turned,
)


def read_back(book):
    """The draft, and the workbook as its text reads it."""
    draft = draft_for(book)
    return draft, apply_mapping(book, parse_mapping(draft.text, Path("draft.toml")))


@pytest.mark.parametrize("formulas", [True, False])
def test_the_draft_finds_every_table_and_the_method(formulas):
    book = sdc_book(formulas=formulas)
    copy_sheet(book, "Census 2020", "Census 2010", 0.9)
    draft, projection = read_back(book)
    assert_true(projection)
    assert list(projection.populations) == [2020, 2025, 2030]
    assert projection.mapping.method.as_method() == INPUTS.method
    assert projection.mapping.multipliers == {"2020-2025": 0.2, "2025-2030": 0.6}
    assert "'Census 2010'" in draft.unsure[0]
    assert "Fitted to the workbook" in draft.unsure[1]


def test_other_settings_are_fitted_and_not_assumed():
    inputs = replace(synthetic_inputs(3, multipliers=(0.35,)), method=Method(0.49, "starting", "annual"))
    mapping = read_back(sdc_book(inputs))[1].mapping
    assert mapping.method.as_method() == inputs.method
    assert mapping.multipliers == {"2020-2025": 0.35}


def test_roles_and_years_come_from_formulas_where_names_say_nothing():
    book = sdc_book(formulas=True)
    names = {name: f"Tab {chr(65 + n)}" for n, name in enumerate(book.sheets) if name != "Census 2020"}
    for old, new in names.items():
        rename(book, old, new)
    for sheet in book.sheets.values():
        for at, formula in sheet.formulas.items():
            refs = tuple(ref._replace(sheet=names.get(ref.sheet, ref.sheet)) for ref in formula.refs)
            sheet.formulas[at] = Formula(formula.parts, refs)
    draft, projection = read_back(book)
    assert_true(projection, without=["births"])
    assert any("by its formulas alone" in line for line in draft.unsure)


def test_other_words_and_ages_across():
    book = turned(sdc_book())
    relabel(book, lambda text: text.replace("County", "Parish"))
    for period in INPUTS.periods:
        rename(book, f"Nat_Grow {period}", f"Expected survivors {period[-4:]}")
        rename(book, f"{period[-4:]} Pro", f"Forecast {period[-4:]}")
    inputs = replace(INPUTS, areas=tuple(area.replace("County", "Parish") for area in INPUTS.areas))
    projection = read_back(book)[1]
    assert_true(projection, inputs)
    assert projection.mapping.areas.word == "parish"


@pytest.mark.parametrize("titled", [True, False])
def test_a_sheet_for_each_area(titled):
    book = county_book()
    expected = choose_mapping(book).populations[2030].table
    if not titled:
        for number, name in enumerate(expected.axes["area"], 1):
            clear(book.sheets[f"CO{number}"], rows=[1])
            rename(book, f"CO{number}", name)
    projection = read_back(book)[1]
    assert projection.mapping.purpose == "results"
    assert projection.populations[2030].table.axes == expected.axes
    np.testing.assert_array_equal(projection.populations[2030].table.values, expected.values)


def test_race_and_sex_in_headings():
    book = race_book()
    relabel(book, lambda text: text.replace("Nonwhite", "Non-White"))
    projection = read_back(book)[1]
    assert projection.populations[2025].table.select(race="Non-White", sex="male").values[0, 3] == figure(
        1, 0, 3, 2025
    )


def test_odd_sheet_names_stay_text():
    book = sdc_book()
    rename(book, "Mig_Rate", 'Mig {rate} "x" #\x7f\\')
    assert_true(read_back(book)[1])


def test_a_book_with_no_ages_is_refused():
    with pytest.raises(InputError, match="nothing to map"):
        draft_for(make_book({"Budget": {"A1": "Rent", "B1": 5}}))


def test_the_command_replaces_its_own_draft_but_never_an_edited_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_workbook("plan.xlsx", synthetic_inputs(2, multipliers=(0.2,)))
    path = Path("reports/plan.mapping.toml")
    for _ in range(2):
        result = CliRunner().invoke(app, ["map", "plan.xlsx"])
        assert result.exit_code == 0
    assert "2 counties" in result.output
    assert load_mapping(path).multipliers == {"2020-2025": 0.2}
    edited = path.read_text(encoding="utf-8").replace("= 0.2", "= 0.3")
    path.write_text(edited, encoding="utf-8")
    assert "has been edited" in str(CliRunner().invoke(app, ["map", "plan.xlsx"]).exception)
    assert path.read_text(encoding="utf-8") == edited
    assert CliRunner().invoke(app, ["map", "plan.xlsx", "--out", "other.toml"]).exit_code == 0
    assert Path("other.toml").is_file()


def test_a_book_without_stored_results_is_drafted_with_a_warning():
    book = sdc_book(formulas=True)
    for sheet in book.sheets.values():
        sheet.values = {at: value for at, value in sheet.values.items() if at not in sheet.formulas}
    draft = draft_for(book)
    assert list(draft.projection.populations) == [2020, 2025, 2030]
    assert "stores no results" in draft.unsure[0]


def helper_tables(book, sheet, title, change):
    """Under the sheet's tables, the same again with other figures."""
    values = book.sheets[sheet].values
    for (row, column), value in list(values.items()):
        if isinstance(value, float) and column > 3:
            value = change(value)
        values[row + 50, column] = f"{value} {title}" if value in ("Male", "Female") else value


def test_helper_tables_are_taken_neither_for_rates_nor_for_groups_of_people():
    book = sdc_book()
    helper_tables(book, "Census 2020", "share", lambda people: people / 1e6)
    values = book.sheets["Census 2020"].values
    values |= {at: f"{text} count" for at, text in values.items() if text in ("Male", "Female")}
    assert_true(read_back(book)[1])


def test_adjustments_that_are_nearly_all_zero_are_not_taken_for_rates():
    book = sdc_book()
    book.sheets["Adjustments 2025-2030"].values[7, 6] = -40.0
    blocks = read_back(book)[1].periods[1].blocks
    assert blocks["adjustments"].table.values[1, 0, 4] == -40
    assert blocks["migration_rate"].sheets == ("Mig_Rate",)


def test_a_sheet_named_for_births_may_hold_the_women_too():
    book = sdc_book()
    for name in [name for name in book.sheets if name.startswith("Fer")]:
        clear(book.sheets[name], rows=range(1, 30), columns=[1])
        rename(book, name, name.replace("Fer", "Births"))
    blocks = read_back(book)[1].periods[0].blocks
    births = blocks["births_by_mother"].table.values.sum()
    assert births == pytest.approx(INPUTS.steps()[0].births.sum())
