from datetime import date

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from audit.errors import InputError
from audit.tables.read import read_table
from audit.tables.rows import SUPPRESSED, read_rows

AXES = {"area": ("Cass", "Doña Ana"), "year": ("2020", "2025")}
VALUES = [[184525, 945], [2200, -5526]]
WIDE = "county,2020,2025\nCass,184525,945\nDoña Ana,2200,-5526\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "table.csv").write_bytes(text.encode(encoding))
        return read_table(tmp_path / "table.csv", **options)

    return read


def write_book(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "d-mmm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows, 1):
                sheet.write_row(at, 1, row)
    return path


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        WIDE.replace(",", "\t").replace("\n", "\r\n"),
        "sep=|\n" + WIDE.replace(",", "|"),
        "Table 1, in people, by county\n\n,,\n"
        + WIDE.replace("\nD", "\n\nD")
        + "\nSource: the state, 2024\n",
        'County,Census 2020,Pop 2025,% change\nCass County,"184,525",945,3%\nDoña Ana,"2,200","(5,526)",4%',
        "county;2020;2025\nCass;184.525;945\nDoña Ana;2.200;-5.526\n",
        "county;2020;2025\nCass;184 525,0;945,0\nDoña Ana;2 200,0;\u22125 526,0\n",
        "Year,Cass County,Doña Ana County\n2020,184525,2200\n2025,945,-5526\n",
        "County_Name,YEAR,Pop,Note\nCass,2020,184525,a\nCASS,2025,945,\nDoña Ana,2020,2200,\n,2025,-5526,b\n",
        "county,year,value,moe\nCass,2020,184525,9\nCass,2025,945,8\nDoña Ana,2020,2200,7\n,2025,-5526,6\n",
        ",county,2020,2025\n0,Cass,184525,945\n1,Doña Ana,2200,-5526\n",
        "county,2020,2025\nCass,184525,945\ncounty,2020,2025\nDoña Ana,2200,-5526\n",
        "fips,county,2020,2025\n38017,Cass,184525,945\n35013,Doña Ana,2200,-5526\n",
    ],
)
def test_one_table_however_it_was_saved(read, text):
    table = read(text)
    assert {dim: table.axes[dim] for dim in table.dims} == AXES
    assert table.reindex(AXES).values.tolist() == VALUES
    assert table.rounding == 0.5


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(read, encoding):
    assert read(WIDE, encoding).axes == AXES


@pytest.mark.parametrize(
    "text",
    [
        "sex,age,value\nM,Under 5,1\nM,9-May,2\nF,Under 5,3\nF,9-May,4\n",
        "Age group,Males,Females\n0 to 4,1,3\n5 to 9,2,4\n",
        "Gender,0-4,5-9\nMen,1,2\nWomen,3,4\n",
        "Age,Persons\nMales\n0-4,1\n5-9,2\nFemales\n0-4,3\n5-9,4\n",
        ",Male,Female\n0-4,1,3\n5-9,2,4\n",
        "age_index,age,sex,value\n1,0-4,male,1\n2,5-9,male,2\n1,0-4,female,3\n2,5-9,female,4\n",
    ],
)
def test_sexes_and_ages_in_any_arrangement(read, text):
    table = read(text).reindex({"sex": ["male", "female"], "age_group": ["0-4", "5-9"]})
    assert table.values.tolist() == [[1, 2], [3, 4]]


def test_two_rows_of_headings(read):
    table = read(",Male,,Female,\nAge,2020,2025,2020,2025\n0-4,1,2,3,4\n5-9,5,6,7,8\n")
    assert table.select(sex="female", age_group="5-9").values.tolist() == [7, 8]


def test_totals_are_kept_apart(read):
    table = read("sex,age,value\nmale,0-4,1\nmale,All ages,1\nBoth sexes,0-4,3\nfemale,0-4,2\n")
    assert table.select(sex="total", age_group="0-4").values == 3
    assert table.without_totals().values.tolist() == [[1], [2]]


def test_the_files_own_words_are_remembered(read):
    table = read("FIPS,County Name,Race,Persons\n38017,Cass County,White,5\n38017,Cass County,Black,6\n")
    assert table.dims == ("area", "race")
    assert table.headings == {"area": "County Name", "race": "Race", "value": "Persons"}
    assert table.spellings["area"] == {"Cass": "Cass County"}
    assert table.codes == {"Cass": "38017"}


def test_a_column_of_numbers_that_groups_the_rows_is_a_dimension(read):
    assert read("county,district,value\nAsh,1,5\nElm,1,6\nFir,2,7\nOak,2,8\n").dims == ("area", "district")
    assert read("value,district\n5,1\n6,2\n").axes == {"district": ("1", "2")}


def test_a_code_gets_back_the_zero_that_excel_dropped(read):
    assert read("fips,value\n1001,5\n38017,6\n").axes == {"area": ("01001", "38017")}


def test_withheld_figures_only_where_allowed(read):
    text = "county,births,women\nCass,NR,400\nWard,12,300\n"
    assert np.array_equal(read(text, value="births", missing=SUPPRESSED).values, [np.nan, 12], equal_nan=True)
    with pytest.raises(InputError, match="line 2: 'NR' under 'births' is not a number"):
        read(text, value="births")


def test_three_digits_after_a_mark_are_settled_by_the_rest(read):
    assert read("age;value\n0-4;1.234\n5-9;0.5\n").values.tolist() == [1.234, 0.5]
    assert read("age;value\n0-4;1.234\n5-9;0,5\n").values.tolist() == [1234, 0.5]
    assert read("age;population\n0-4;1.234\n5-9;2.345\n").values.tolist() == [1234, 2345]
    assert read("age,value\n0-4,1.234\n5-9,2.345\n").values.tolist() == [1.234, 2.345]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age;value\n0-4;1.234\n5-9;2.345\n", "line 2: '1.234' may mean 1234 or about 1.2"),
        ("age\tpopulation\n0-4\t1.234\n5-9\t2.345\n", "line 2: '1.234' may mean"),
        ("age,value\n0-4,2.200\n5-9,945\n", "line 2: '2.200' may mean"),
        ("age;value\n0-4;1.5\n5-9;2.25\n10-14;2,5\n", "line 4: '2,5' .* does not fit the other numbers"),
        ("county,value\nCass,184,525\nWard,945\nDunn,900\n", "line 2: there are 3 cells under 2 headings"),
        ("county,value\nCass,184,525\nWard,69,919\n", "line 2: there are 3 cells under 2 headings"),
        ("county,2020\nCass,184,525\nWard,1,069,919\nDunn,1,004,095\n", "line 2: there are 3 cells under 2"),
        (
            "county,value\nCass,1\n\nCass County,2\n",
            "line 4: Cass County is given twice: '2' here, and '1' on line 2",
        ),
        ("county,2020,2020\nCass,1,2\n", "stand for the same thing"),
        ("county,value\nCass,#DIV/0!\n", "'#DIV/0!' under 'value' is not a number"),
        ("county,value\nCass,1\n,2\nWard,3\n", "line 3: the cell under 'county' is empty"),
        ("age,births,women\n15-19,1,20\n20-24,3,40\n", "'births' and 'women' hold figures"),
        ("county,value\n", "no rows under the headings"),
        ("Cass,184525\nWard,69919\n", "line 1: .* no headings"),
        ('county,value\n"Cass,1\na,2\nb,3\nc,4\nd,5\n', "line 2: a quotation mark"),
        ("%PDF-1.7", "this is a PDF"),
        ("PK\x03\x04 cut off", "damaged or cut off"),
    ],
)
def test_what_cannot_be_read_is_named(read, text, message):
    with pytest.raises(InputError, match=message) as error:
        read(text)
    assert "table.csv" in str(error.value)


def test_excel_with_ages_turned_into_dates(tmp_path):
    rows = [
        ["Title"],
        [],
        ["Age", 2020, 2025],
        ["0-4", 1.234, 2],
        [date(2024, 5, 9), 3, "4"],
        [date(2014, 10, 1), 5, 6],
    ]
    table = read_table(write_book(tmp_path / "book.xlsx", {"Notes": [["Read me"]], "Ages": rows}))
    assert table.axes == {"age_group": ("0-4", "5-9", "10-14"), "year": ("2020", "2025")}
    assert table.values.tolist() == [[1.234, 2], [3, 4], [5, 6]]


def test_excel_errors_and_missing_results_are_not_blanks(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet("Data")
        sheet.write_column(0, 0, ["county", "Cass", "Ward"])
        sheet.write_column(0, 1, ["value", 5])
        sheet.write_formula(2, 1, "=1/0", None, "#DIV/0!")
    with pytest.raises(InputError, match="sheet 'Data', row 3: '#DIV/0!'"):
        read_table(tmp_path / "book.xlsx")
    book = openpyxl.Workbook()
    for row in (["county", "value"], ["Cass", 5], ["Ward", "=B2*2"]):
        book.active.append(row)
    book.save(tmp_path / "script.xlsx")
    with pytest.raises(InputError, match="row 3: '=formula with no saved result'"):
        read_table(tmp_path / "script.xlsx")


def test_a_stray_cell_far_from_the_table_is_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "county")
        sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="as far as XFD1048576"):
        read_table(tmp_path / "book.xlsx")


def test_several_sheets_need_a_choice(tmp_path):
    path = write_book(
        tmp_path / "book.xlsx", {name: [["year", "value"], [2020, n]] for n, name in enumerate("AB")}
    )
    with pytest.raises(InputError, match="the sheets are A and B"):
        read_table(path)
    assert read_table(path, sheet="b").values.tolist() == [1]


def test_rows_of_a_file_without_figures(tmp_path):
    (tmp_path / "regions.csv").write_text("Planning regions\nCounty;Region\nCass;Fargo\n", encoding="utf-8")
    rows = read_rows(tmp_path / "regions.csv")
    assert (rows.titles, rows.rows, rows.column("area")) == (
        ("Planning regions",),
        ((3, ("Cass", "Fargo")),),
        0,
    )


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=200)
@given(
    st.lists(st.integers(-(10**6), 10**7) | st.integers(1990, 2030), min_size=2, max_size=6),
    st.sampled_from(",;\t"),
    st.sampled_from(["", ",", ".", " "]),
    st.booleans(),
)
def test_whole_numbers_are_read_right_or_refused(read, numbers, delimiter, separator, wide):
    texts = [f'"{number:,}"'.replace(",", separator) for number in numbers]
    years = [str(2020 + 5 * at) for at in range(len(numbers))]
    rows = (
        [["county", *years], ["Cass", *texts]]
        if wide
        else [["year", "value"], *zip(years, texts, strict=True)]
    )
    if (delimiter, separator) == (",", "."):
        return  # No program writes this, and commas between cells mean a decimal point.
    try:
        table = read("\n".join(delimiter.join(row) for row in rows))
    except InputError as error:
        assert "may mean" in error.cause
    else:
        assert table.values.ravel().tolist() == numbers


@pytest.mark.parametrize(
    "row",
    [
        "Тверь,5".encode("cp1251"),
        "Doña Ana,5".encode("cp850"),
        "Doña".encode() + b" An\xe1,5",
        "估堡枫蜡,5".encode("gbk"),
    ],
    ids=["cp1251", "cp850", "stray byte", "gbk"],
)
def test_text_that_would_be_garbled_is_refused_with_its_line(tmp_path, row):
    path = tmp_path / "t.csv"
    path.write_bytes(b"county,value\nAsh,1\n" + row)
    with pytest.raises(InputError, match=r"line 3.*garbled"):
        read_table(path)


def test_a_column_headed_by_a_name_and_ages_is_not_dropped(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("year,0-14,15-64,Retirees 65+\n2020,10,50,20\n2025,11,52,24\n")
    assert read_table(path).values.sum(axis=1).tolist() == [80, 87]
