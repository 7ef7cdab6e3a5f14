import csv

import numpy as np
import pytest
import xlsxwriter

from audit.bundled import EXAMPLE
from audit.errors import InputError
from audit.mapping.folder import is_inputs_folder, read_inputs


def figures(folder):
    mapped = read_inputs(folder)
    blocks = [mapped.populations[2020], *mapped.periods[0].blocks.values()]
    return np.concatenate([block.table.values.ravel() for block in blocks]).tolist()


def test_tables_are_known_by_their_headings_whatever_their_names(inputs):
    before = figures(inputs)
    for number, path in enumerate(sorted(inputs.iterdir())):
        path.rename(inputs / f"table{number}.csv")
    assert is_inputs_folder(inputs)
    assert figures(inputs) == before


def test_tables_are_known_by_their_names_when_headed_value(inputs, edit):
    before = figures(inputs)
    for name in ("base_population", "survival_rates", "fertility_rates", "migration_rates", "adjustments"):
        edit(inputs / f"{name}.csv", lambda x: x.rpartition(",")[0] + ",value" if "age_group" in x else x)
    assert figures(inputs) == before


def test_one_excel_file_may_hold_every_table(inputs, tmp_path):
    (tmp_path / "book").mkdir()
    with xlsxwriter.Workbook(tmp_path / "book" / "inputs.xlsx", {"strings_to_numbers": True}) as book:
        for path in inputs.iterdir():
            sheet = book.add_worksheet()
            for number, row in enumerate(csv.reader(path.read_text().splitlines())):
                sheet.write_row(number, 0, row)
    assert figures(tmp_path / "book") == figures(inputs)


def test_other_folders_are_not_taken_for_inputs(tmp_path):
    assert not any(map(is_inputs_folder, (EXAMPLE, EXAMPLE / "published", EXAMPLE / "gap", tmp_path / "no")))


def test_adjustments_without_a_period_belong_to_the_first(inputs):
    mapped = read_inputs(inputs)
    assert [p.blocks["adjustments"].table.values.sum() for p in mapped.periods] == [
        120 + 150 - 200,
        0,
        0,
        0,
        0,
        0,
    ]
    assert "2025-2030" in mapped.not_checked[0].why


def test_adjustments_take_their_period_from_a_column_or_the_name(inputs, write):
    write("inputs/more.csv", "county,sex,age,period,adjustment\nALDERMERE,F,85+,2030-35,7\n")
    write("inputs/adjustments_2045_2050.csv", "county,sex,age,value\nAldermere,F,85+,9\n")
    periods = read_inputs(inputs).periods
    assert [p.blocks["adjustments"].table.values[0, 1, -1] for p in periods] == [0, 0, 7, 0, 0, 9]


@pytest.mark.parametrize(
    ("name", "dropped", "message"),
    [
        ("migration_rates", "Dapplefen", "no migration rate for Dapplefen;"),
        ("migration_rates", "Dapplefen County,male,20-24", "no migration rate for Dapplefen, male, 20-24"),
        ("survival_rates", "85+", r"no survival rate for 85\+"),
        ("survival_rates", "female", "no survival rate for female"),
        ("fertility_rates", "25-29", "no fertility rate for 25-29"),
        ("fertility_rates", "Heronmere", "no fertility rate for Heronmere"),
        ("base_population", "Heronmere County,female,5-9", "no population for Heronmere, female, 5-9"),
        ("base_population", ",0-4", "no population for 0-4"),
        ("base_population", "85+", "open group"),
        ("regions", "Heronmere", "no region for Heronmere"),
    ],
)
def test_a_missing_figure_is_an_error_and_never_zero(inputs, edit, name, dropped, message):
    edit(inputs / f"{name}.csv", lambda line: None if dropped in line else line)
    with pytest.raises(InputError, match=f"{name}.csv.*{message}"):
        read_inputs(inputs)


def test_a_misspelt_county_among_the_adjustments_is_an_error(inputs, edit):
    edit(inputs / "adjustments.csv", lambda line: line.replace("Bramblewick", "Bramblewich"))
    with pytest.raises(InputError, match="has no Bramblewich"):
        read_inputs(inputs)


def test_a_county_that_only_the_rates_have_is_said_to_be_left_out(inputs, edit):
    edit(inputs / "base_population.csv", lambda line: None if "Heronmere" in line else line)
    assert "The migration rates of Heronmere" in [note.what for note in read_inputs(inputs).not_checked]


def test_a_missing_or_doubled_table_is_named(inputs):
    (inputs / "copy.csv").write_bytes((inputs / "migration_rates.csv").read_bytes())
    with pytest.raises(InputError, match=r"copy\.csv and migration_rates\.csv each give the migration rate"):
        read_inputs(inputs)
    (inputs / "survival_rates.csv").unlink()
    with pytest.raises(InputError, match="no table gives the survival rate"):
        read_inputs(inputs)


def test_another_base_year_needs_a_mapping(inputs, edit, write):
    edit(inputs / "base_population.csv", lambda line: ("year," if "age_group" in line else "2010,") + line)
    with pytest.raises(InputError, match="is for 2010, and the mapping's base year is 2020"):
        read_inputs(inputs)
    write("inputs/our.mapping.toml", "version = 1\nbase_year = 2010\n[multipliers]\n2010-2015 = 1.0\n")
    assert [period.label for period in read_inputs(inputs).periods] == ["2010-2015"]


def test_single_ages_take_annual_steps_with_the_multiplier_of_their_five_years(plain_inputs):
    mapping = read_inputs(plain_inputs(step=1)).mapping
    assert (mapping.method.step_years, len(mapping.multipliers)) == (1, 30)
    assert (mapping.multiplier("2024-2025"), mapping.multiplier("2025-2026")) == (0.2, 0.6)


def test_a_population_in_finer_ages_is_summed_to_those_of_the_rates(plain_inputs):
    single_years = (plain_inputs(step=1) / "a.csv").read_bytes()
    (folder := plain_inputs()).joinpath("a.csv").write_bytes(single_years)
    assert read_inputs(folder).populations[2020].table.values[0, 0].tolist() == [500] * 17 + [100]


def test_columns_that_only_describe_the_counties_do_not_matter(inputs, edit):
    before = figures(inputs)
    for name in ("base_population", "migration_rates"):
        edit(
            inputs / f"{name}.csv",
            lambda x: ("state,region," if "age_group" in x else f"XX,R{len(x.split()[0])},") + x,
        )
    assert figures(inputs) == before


def test_spellings_of_one_region_are_one_region(inputs, edit):
    edit(inputs / "regions.csv", lambda line: line.upper() + "." if "Heronmere" in line else line)
    assert set(read_inputs(inputs).regions.values()) == {"Uplands", "Riverside", "Coast"}


def test_a_base_population_of_another_year_does_not_pass_for_the_base_year(inputs, edit):
    file = (inputs / "base_population.csv").rename(inputs / "base_population_2025.csv")
    assert "Its name has 2025, but it is taken to be for 2020" in str(read_inputs(inputs).not_checked)
    edit(file, lambda line: line.replace("population", "population_2025"))
    with pytest.raises(InputError, match="is for 2025, and the mapping's base year is 2020"):
        read_inputs(inputs)
