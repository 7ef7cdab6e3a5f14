import numpy as np
import pytest
import xlsxwriter

from audit.errors import InputError
from audit.tables.publication import read_publication
from tests.publication.made import (
    AGES,
    AREAS,
    REGIONS,
    YEARS,
    lines,
    people,
    printed,
    write_pdf,
    write_tables,
)

PEOPLE = people()
TABLES = printed(PEOPLE)
COUNTIES = TABLES["counties"]


def assert_counties(publication):
    assert publication.population("area").axes == {"area": AREAS, "year": YEARS}
    assert np.array_equal(publication.population("area").values, PEOPLE.sum((1, 2)).round())
    assert np.array_equal(publication.population().values, PEOPLE.sum((0, 1, 2)).round())


def assert_all(publication):
    assert_counties(publication)
    assert np.array_equal(publication.population("sex", "age_group").values, PEOPLE.sum(0).round())
    assert publication.population("region").axes["region"] == ("North", "South")
    assert publication.components.values.shape == (3, 4)
    assert publication.age_bands.values.shape == (3, 5)


def test_tables_are_known_by_their_content_and_the_rest_is_named(tmp_path):
    folder = write_tables(tmp_path, TABLES)
    (folder / "households.csv").write_text("county,2020,2025\nAsh,500,600\n", encoding="utf-8")
    (folder / "notes.txt").write_text(
        "Made by us, in 2024, from the census.\nAsk, if unsure.", encoding="utf-8"
    )
    (folder / "map.png").write_bytes(b"\x89PNG")
    (folder / "~$table1.xlsx").write_bytes(b"lock")
    publication = read_publication(folder)
    assert_all(publication)
    assert [name for name, _ in publication.unused] == ["households.csv", "map.png", "notes.txt"]
    assert len(publication.files) == 5


@pytest.mark.parametrize("stacked", [False, True])
def test_one_workbook_of_tables(tmp_path, stacked):
    with xlsxwriter.Workbook(tmp_path / "tables.xlsx") as book:
        sheet, line = book.add_worksheet(), 0
        for number, rows in enumerate(TABLES.values()):
            if number and not stacked:
                sheet, line = book.add_worksheet(), 0
            for row in [[f"Table {number}"], [], *rows, ["Source: the office"], []]:
                sheet.write_row(line := line + 1, 0, row)
    assert_all(read_publication(tmp_path / "tables.xlsx"))


def test_a_long_table_whose_figures_look_like_years(tmp_path):
    rows = [["county", "year", "population"], ["Ash", 2020, 2025], ["Ash", 2025, 2030], ["Oak", 2020, 2021]]
    assert read_publication(write_tables(tmp_path, {"": rows})).population("area").values[0].tolist() == [
        2025,
        2030,
    ]


def test_tables_turned_on_their_side_or_made_long(tmp_path):
    turned = {name: list(zip(*TABLES[name], strict=True)) for name in ("counties", "bands")}
    turned = {name: [("Year", *rows[0][1:]), *rows[1:]] for name, rows in turned.items()}
    header, *rows = TABLES["components"]
    long = [["component", "year", "value"]]
    long += [
        [row[0], period, figure] for row in rows for period, figure in zip(header[1:], row[1:], strict=True)
    ]
    assert_all(read_publication(write_tables(tmp_path, TABLES | turned | {"components": long})))


def test_a_sheet_for_each_county(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "tables.xlsx") as book:
        for area, values in zip(AREAS, PEOPLE, strict=True):
            sheet = book.add_worksheet(f"{area} County")
            sheet.write_row(0, 0, ["Age", *YEARS])
            for at, age in enumerate(AGES):
                sheet.write_row(at + 1, 0, [age, *values.sum(0)[at]])
    assert np.allclose(
        read_publication(tmp_path / "tables.xlsx").population("area").values, PEOPLE.sum((1, 2))
    )


@pytest.mark.parametrize("name", ["Sylvania", "Sylvania Totals", "Statewide"])
def test_the_state_among_its_counties(tmp_path, name):
    rows = [COUNTIES[0], [name, *COUNTIES[-1][1:]], *([row[0][:-7], *row[1:]] for row in COUNTIES[1:-1])]
    assert_counties(read_publication(write_tables(tmp_path, {"": rows}) / "table1.csv"))


def test_regions_in_a_column_or_as_rows(tmp_path):
    north, south = ([f"{name} Region", *figures] for name, *figures in TABLES["regions"][1:])
    as_rows = [COUNTIES[0], *COUNTIES[1:4], north, *COUNTIES[4:7], south, COUNTIES[7]]
    column = ["Region", *(["North Region"] * 4), *(["South Region"] * 4), "Total"]
    in_column = [
        [region, "Total" if row[0] == region else row[0], *row[1:]]
        for region, row in zip(column, as_rows, strict=True)
    ]
    for rows in (as_rows, in_column):
        publication = read_publication(write_tables(tmp_path, {"": rows}))
        assert_counties(publication)
        assert dict(publication.regions) == {area: f"{region} Region" for area, region in REGIONS.items()}
        assert publication.population("region").values.tolist() == [north[1:], south[1:]]


def test_a_bad_figure_in_a_table_of_population_is_an_error(tmp_path):
    rows = [*COUNTIES[:2], ["Birch County", "l2,345", 1, 2, 3, 4]]
    with pytest.raises(InputError, match=r"table1\.csv, line 3: 'l2,345'"):
        read_publication(write_tables(tmp_path, {"counties": rows, "regions": TABLES["regions"]}))


def test_a_county_given_twice_is_an_error(tmp_path):
    with pytest.raises(InputError, match="Ash County is given twice"):
        read_publication(
            write_tables(tmp_path, {"": [*COUNTIES[:3], COUNTIES[1]], "regions": TABLES["regions"]})
        )


def test_a_folder_with_nothing_of_use(tmp_path):
    with pytest.raises(InputError, match="no table of population by year"):
        read_publication(tmp_path)


@pytest.mark.parametrize("sideways", [False, True])
@pytest.mark.parametrize("headings_again", [False, True])
def test_a_pdf_table_over_two_pages_with_a_wrapped_name(tmp_path, headings_again, sideways):
    rest = [["Elm Grove\nCounty", *COUNTIES[4][1:]], *COUNTIES[5:]]
    pages = [lines(COUNTIES[:4], 150), lines(COUNTIES[:1] * headings_again + rest)]
    publication = read_publication(write_pdf(tmp_path / "report.pdf", pages, sideways))
    assert_counties(publication)
    assert publication.cite(["area"], {"area": "Cedar"}) == "report.pdf, page 1"
    assert publication.cite(["area"], {"area": "Elm Grove"}) == "report.pdf, page 2"


def test_a_pdf_title_gives_the_sex_and_a_chart_is_no_table(tmp_path):
    pages = [
        [(50, 740, f"{sex}s"), *lines([row[1:] for row in TABLES["ages"] if row[0] in ("Sex", sex)])]
        for sex in ("Male", "Female")
    ]
    pages.append(lines([["0", 100_000, 200_000, 300_000, 400_000, 500_000]]))
    publication = read_publication(write_pdf(tmp_path / "report.pdf", pages))
    assert np.array_equal(publication.population("sex", "age_group").values, PEOPLE.sum(0).round())
    assert [table.source for table in publication.populations] == ["report.pdf, page 1", "report.pdf, page 2"]


def test_a_pdf_printed_from_a_sheet(tmp_path):
    """Headings flush left over figures flush right, and two columns of labels."""
    rows = [[f"{sex} {age}", *figures] for sex, age, *figures in TABLES["ages"][1:]]
    headings = [(50, 724, "Sex"), (90, 724, "Age"), *((185 + 70 * n, 724, x) for n, x in enumerate(YEARS))]
    pages = [headings + lines(rows[:28]), lines(rows[28:], 780)]
    publication = read_publication(write_pdf(tmp_path / "report.pdf", pages))
    assert np.array_equal(publication.population("sex", "age_group").values, PEOPLE.sum(0).round())
    assert (len(publication.printed), publication.unused) == (4, ())


def test_pdf_rows_that_were_not_read_are_named(tmp_path):
    pages = [
        [
            *lines(COUNTIES),
            *((50, 300 - 12 * n, "Some running text that ends the page here.") for n in range(5)),
        ]
    ]
    pages += [lines([["Size", "Low", "Middle", "High"], *([name, 10, 20, 30] for name in AREAS)]), []]
    unused = dict(read_publication(write_pdf(tmp_path / "report.pdf", pages)).unused)
    assert "no heading" in unused["report.pdf, page 2"]
    assert "no text" in unused["report.pdf, page 3"]


def test_a_scanned_or_broken_pdf(tmp_path):
    path = write_pdf(tmp_path / "report.pdf", [[]])
    with pytest.raises(InputError, match="probably a scan"):
        read_publication(path)
    path.write_bytes(path.read_bytes()[:60])
    with pytest.raises(InputError, match="damaged or cut off"):
        read_publication(path)
    path.write_text("<html>Not found</html>", encoding="utf-8")
    with pytest.raises(InputError, match="not a PDF"):
        read_publication(path)


def test_a_list_of_regions_may_follow_a_table_and_give_names_to_its_codes(tmp_path):
    path = tmp_path / "report.csv"
    path.write_text(
        "fips,2020,2025\n99001,5100,5200\n99003,7300,7100\n\n"
        "Counties in each region\nfips,county,region\n99001,Ash,North\n99003,Elm,South\n\n"
        "region,2020,2025\nNorth,5100,5200\nSouth,7300,7100\n"
    )
    publication = read_publication(path)
    assert publication.regions == (("Ash", "North"), ("Elm", "South"))
    assert publication.population("area").axes["area"] == ("Ash", "Elm")
    assert publication.population("region").axes["region"] == ("North", "South")
