"""Sound publications in other offices' layouts raise nothing, and their faults are still found."""

import csv

import numpy as np
import pytest

from audit.checks.publication.check import check_publication
from audit.errors import InputError
from audit.tables.publication import read_publication
from tests.publication.made import AGES, AREAS, YEARS, lines, people, printed, write_pdf, write_tables

PEOPLE = people()
TABLES = printed(PEOPLE)
COUNTIES = TABLES["counties"]
HEADER, *ROWS, TOTAL = COUNTIES
NORTH, SOUTH = TABLES["regions"][1:]


def checked(folder, *tables):
    publication = read_publication(write_tables(folder, dict(enumerate(tables))))
    return publication, check_publication(publication)


def write(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


@pytest.mark.parametrize("unit", [5, 10, 100])
def test_a_census_in_full_beside_rounded_projections(tmp_path, unit):
    rows = [[name, base, *(round(x / unit) * unit for x in later)] for name, base, *later in COUNTIES[1:]]
    publication, outcome = checked(tmp_path, [HEADER, *rows])
    assert (publication.population("area").rounding, outcome.findings) == (unit / 2, [])


@pytest.mark.parametrize(
    ("label", "figure"), [("Median age", 37.5), ("Change", 9000), ("% change", 2.5), ("United States", 3e8)]
)
def test_a_row_for_comparison_is_no_part_of_the_total(tmp_path, label, figure):
    publication, outcome = checked(tmp_path, [*COUNTIES, [label, *[figure] * 5]])
    assert (publication.population("area").axes["area"], outcome.findings) == (AREAS, [])
    assert label in outcome.not_checked[0].what


@pytest.mark.parametrize(
    "rows",
    [[*ROWS, NORTH, SOUTH], [NORTH, *ROWS[:3], SOUTH, *ROWS[3:]], [*ROWS[:3], NORTH, *ROWS[3:], SOUTH]],
)
def test_regions_among_the_counties_under_bare_names(tmp_path, rows):
    publication, outcome = checked(tmp_path, [HEADER, *rows, TOTAL])
    assert (publication.population("region").axes["region"], outcome.findings) == (("North", "South"), [])


def test_columns_of_males_and_females_beside_the_population(tmp_path):
    rows = [["Year", "Population", "Male", "Female"], [2020, 9001, 4500, 4501], [2025, 9203, 4702, 4601]]
    (finding,) = checked(tmp_path, rows)[1].findings
    assert "9,303" in finding.message


def test_periods_that_count_their_years_inclusively(tmp_path):
    header, *rows = TABLES["components"][:3]
    header = [header[0], *(f"{int(period[:4]) + 1}{period[4:]}" for period in header[1:])]
    assert checked(tmp_path, COUNTIES, [header, *rows])[1].findings == []
    (finding,) = checked(tmp_path, COUNTIES, [header, rows[0], [*rows[1][:-1], rows[1][-1] + 900]])[
        1
    ].findings
    assert "2036-2040" in finding.message


def test_components_of_a_period_without_populations_are_not_checked(tmp_path):
    outcome = checked(tmp_path, [row[:-1] for row in COUNTIES], TABLES["components"])[1]
    assert "2035-2040" in outcome.not_checked[0].what


@pytest.mark.parametrize(
    ("title", "name"), [("Average annual components of change", "components"), ("People (000s)", "regions")]
)
def test_a_table_in_another_unit_is_not_used(tmp_path, title, name):
    header, *rows = TABLES[name]
    scaled = [[label, *(round(x / 5) for x in figures)] for label, *figures in rows]
    outcome = checked(tmp_path, COUNTIES, [[title], header, *scaled])[1]
    assert (outcome.findings, [entry.what for entry in outcome.not_checked]) == ([], ["table2.csv"])


def test_files_that_are_named_after_their_counties(tmp_path):
    by_age = PEOPLE.sum(1).round()
    for area, table in zip(AREAS, by_age, strict=True):
        write(
            tmp_path / f"{area}.csv",
            [["Age", *YEARS], *([x, *own] for x, own in zip(AGES, table, strict=True))],
        )
    with pytest.raises(InputError, match="6 tables give different figures under the same labels"):
        read_publication(tmp_path)
    publication, outcome = checked(tmp_path, COUNTIES)
    assert np.array_equal(publication.population("area", "age_group").values, by_age)
    assert outcome.findings == []


def test_a_pdf_table_with_codes_and_a_column_of_changes(tmp_path):
    rows = [["FIPS County", *YEARS, "2020-"]]
    rows += [[f"{30001 + at} {name}", *own, own[-1] - own[0]] for at, (name, *own) in enumerate(ROWS)]
    page = [(50, 730, "Population and percent change by county"), *lines([*rows, [*TOTAL, 12345]])]
    publication = read_publication(write_pdf(tmp_path / "report.pdf", [page]))
    assert publication.population("area").axes == {"area": AREAS, "year": YEARS}
    assert np.array_equal(publication.population("area").values, PEOPLE.sum((1, 2)).round())
    assert publication.population().values.tolist() == TOTAL[1:]
