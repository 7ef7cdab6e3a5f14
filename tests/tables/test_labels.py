from datetime import date

import pytest

from audit.tables.labels import age_of_cell, is_plain_total, is_total, parse_period, parse_year


@pytest.mark.parametrize(
    ("age", "cells"),
    [
        ("0-4", ["Under 5", "Under 5 years", "0 to 4", "<5", "Age 00-04"]),
        ("85+", ["85 and over", "85 years and over", "85 +", "85 plus", ">=85"]),
        ("1-4", [date(2024, 1, 4), date(2024, 4, 1), "4-Jan", "01-Apr"]),
        (
            "5-9",
            [date(2024, 5, 9), date(2024, 9, 5), date(2009, 5, 1), "9-May", "May-09", "05-Sep", "09. Mai"],
        ),
        ("5-9", ["5/9/2024", "09.05.2024", "2024-05-09 00:00:00", "5/9/24", 45421.0, "45421"]),
        ("10-14", [date(2024, 10, 14), date(2014, 10, 1), "14-Oct", "Oct-14", "01/10/2014", "Okt 14"]),
        ("7", [7.0, "7", "Age 7"]),
    ],
)
def test_an_age_is_read_however_it_was_saved(age, cells):
    assert [str(age_of_cell(cell)) for cell in cells] == [age] * len(cells)


@pytest.mark.parametrize("cell", ["Total", "9-5", "2020", "May", "1 July 2023", 38017.0, date(2020, 7, 1)])
def test_other_cells_are_no_ages(cell):
    assert age_of_cell(cell) is None


def test_years_and_periods():
    assert [parse_year(x) for x in ("2025", "Census 2020", "pop_2030", "2023-07-01")] == [
        2025,
        2020,
        2030,
        2023,
    ]
    assert [parse_year(x) for x in ("2020-2025", "20250", "Cass")] == [None] * 3
    assert {parse_period(x) for x in ("2020 -2025", "2020-25", "Fer_2020 to 2025")} == {"2020-2025"}
    assert parse_period("1995-00") == "1995-2000"


def test_totals():
    assert all(map(is_plain_total, ["Total", "Both sexes", "All ages", "STATE TOTAL", "Statewide"]))
    assert is_total("Region 1 total")
    assert not is_plain_total("Region 1 total")
    assert not any(map(is_total, ["Allamakee", "Totality County", "Summit"]))
