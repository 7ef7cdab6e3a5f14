from datetime import date

import pytest

from audit.errors import InputError
from audit.tables.census import populations_of
from audit.tables.rows import read_rows


def read_populations(path, areas=()):
    return populations_of(read_rows(path), areas)


HEAD = "SUMLEV,STATE,COUNTY,STNAME,CTYNAME,"


def coded(codes, groups=range(19)):
    rows = (f"050,01,001,One,A County,{year},{age},0,{year},{100 + age}" for year in codes for age in groups)
    return HEAD + "YEAR,AGEGRP,TOT_POP,TOT_MALE,TOT_FEMALE\n" + "\n".join(rows)


@pytest.mark.parametrize(
    ("name", "last_code", "expected"),
    [
        ("cc-est2023-alldata-01.csv", 5, {"April 2020": 1, "2020": 2, "2023": 5}),
        ("cc-est2019-alldata.csv", 12, {"April 2010": 2, "2010": 3, "2019": 12}),
        ("cc-est2020int-alldata-01.csv", 12, {"April 2010": 1, "2015": 7, "April 2020": 12}),
        ("co-est00int-alldata-01.csv", 13, {"2000": 2, "April 2010": 12, "2010": 13}),
    ],
)
def test_year_codes_follow_the_vintage(write, name, last_code, expected):
    table = read_populations(write(name, coded(range(1, last_code + 1)))).table
    males = table.select(area="A", sex="male", age_group="0-4")
    assert {year: float(males.select(year=year).values) for year in expected} == expected


def test_age_code_zero_is_infants_where_99_is_the_total(write):
    table = read_populations(write("co-est00int-alldata-01.csv", coded([2], [*range(19), 99]))).table
    assert table.axes["age_group"][:3] == ("0", "1-4", "5-9")


def test_a_renamed_file_of_coded_years_is_not_guessed_at(write):
    with pytest.raises(InputError, match="depends on the vintage"):
        read_populations(write("estimates.csv", coded([1, 2])))
    with pytest.raises(InputError, match="6 under 'YEAR' is not a code"):
        read_populations(write("cc-est2023-alldata.csv", coded([5, 6])))


def test_ages_across(write):
    ages = [*(f"AGE{age}{age + 4}" for age in range(0, 85, 5)), "AGE85PLUS"]
    columns = [f"{age}_{sex}" for age in ["AGE1824", *ages] for sex in ("TOT", "MALE", "FEM")]
    text = f"{HEAD}YEAR,{','.join(columns)}\n050,01,001,One,A,5,{','.join(map(str, range(len(columns))))}"
    table = read_populations(write("cc-est2023-agesex-01.csv", text)).table
    assert table.select(sex="female", age_group="5-9").values.item() == columns.index("AGE59_FEM")


def test_the_state_that_holds_the_areas_is_picked(write):
    rows = "040,01,000,One,One,3\n050,01,001,One,A County,1\n"
    rows += "050,01,003,One,B County,2\n050,02,001,Two,A County,9"
    path = write("totals.csv", f"{HEAD}POPESTIMATE2023\n{rows}")
    assert read_populations(path, ["A", "B"]).table.values.tolist() == [[1], [2]]
    assert read_populations(path).table.axes["area"] == ("A County, One", "B", "A County, Two")


def test_the_real_files(shared):
    dakota = read_populations(shared / "census" / "cc-est2023-syasex-38.csv")
    assert dakota.table.values.shape == (53, 2, 86, 5)
    assert dakota.dates["2023"] == date(2023, 7, 1)
    assert dakota.table.select(area="Adams", age_group="0", year="April 2020").values.tolist() == [12, 11]
    oklahoma = read_populations(shared / "census" / "co-est00int-agesex-5yr-oklahoma.csv").table
    assert oklahoma.select(area="Adair", year="2005").values.sum() == 21_887
