from pathlib import Path

import pytest

from audit import run
from audit.checks.links import check_links
from audit.workbook.links import find_source
from audit.workbook.load import load_workbook
from audit.workbook.model import Link
from audit.workbook.recalculation import recalculate
from tests.books import make_book
from tests.workbook.raw import write_raw

KEPT = '<row r="1"><cell r="A1"><v>150</v></cell></row><row r="2"><cell r="A2"><v>50</v></cell></row>'
ROWS = (
    '<row r="1"><c r="A1"><f>[1]!First</f><v>150</v></c><c r="B1"><f>SUM([1]Pro!A2:A3)</f><v>50</v></c></row>'
)


@pytest.fixture
def book(tmp_path):
    return load_workbook(
        write_raw(tmp_path / "out.xlsx", ROWS, link=(r"file:///S:\Work\Base%202023.xlsx", KEPT))
    )


def test_formulas_are_verified_from_the_values_that_the_link_keeps(book):
    assert book.links["1"].file_name == "Base 2023.xlsx"
    assert recalculate(book).verified == 2


def test_the_source_is_found_by_name_among_the_files_and_then_beside_them(book, tmp_path):
    link, elsewhere = book.links["1"], tmp_path / "elsewhere"
    elsewhere.mkdir()
    (given := elsewhere / "BASE 2023.XLSX").touch()
    assert find_source(link, book, []) is None
    assert find_source(link, book, [elsewhere / "another.xlsx"]) == given
    (beside := tmp_path / "base 2023.xlsx").touch()
    assert find_source(link, book, []) == beside
    assert find_source(link, book, [given]) == given


def test_the_stored_path_is_not_followed_and_a_workbook_is_not_its_own_source(book, tmp_path):
    (tmp_path / "private").mkdir()
    (target := tmp_path / "private" / "Base.xlsx").touch()
    assert find_source(Link(str(target), target.name), book, []) is None
    assert find_source(Link("old/out.xlsx", "out.xlsx"), book, [Path(book.path)]) is None


def test_a_current_link(book):
    outcome = check_links(book, {"1": make_book({"PRO": {"A1": 150, "A2": 50, "B9": 1}})})
    assert not outcome.findings
    assert "2 values" in outcome.checked[0]


@pytest.mark.parametrize(
    ("cells", "reader", "said"),
    [
        ({"A1": 162, "A2": 50}, "A1", "keeps 150, and the source now has 162"),
        ({"A1": 150, "A2": 50, "A3": 7}, "B1", "keeps a blank, and the source now has 7"),
        ({"A1": 150}, "B1", "keeps 50, and the source now has a blank"),
    ],
)
def test_an_outdated_link(book, cells, reader, said):
    (finding,) = check_links(book, {"1": make_book({"Pro": cells})}).findings
    assert (finding.rule, finding.sheet, finding.range) == ("outdated-link", "S", reader)
    assert said in finding.message


def test_a_missing_source_or_sheet(book):
    outcome = check_links(book, {"1": None})
    assert [(each.rule, each.range) for each in outcome.findings] == [("missing-link-source", "A1:B1")]
    assert "Base 2023.xlsx" in outcome.not_checked[0].what
    assert not outcome.checked
    assert "no such sheet" in check_links(book, {"1": make_book({"Renamed": {}})}).findings[0].message


def test_a_source_without_stored_results_is_not_checked(book):
    outcome = check_links(book, {"1": make_book({"Pro": {"A1": "=100+50", "A2": 50}})})
    assert not outcome.findings
    assert outcome.not_checked[0].what.startswith("1 cell")


def test_a_link_that_no_formula_uses_is_no_finding(tmp_path):
    book = load_workbook(write_raw(tmp_path / "out.xlsx", "", link=("Base.xlsx", KEPT)))
    assert check_links(book, {"1": None}).findings == []


def test_a_web_address_gives_its_file_name(tmp_path):
    link = ("https://example.invalid/Shared/Base%201.xlsx?web=1", KEPT)
    assert (
        load_workbook(write_raw(tmp_path / "out.xlsx", ROWS, link=link)).links["1"].file_name == "Base 1.xlsx"
    )


def test_a_source_that_is_there_but_unreadable_is_not_called_missing(book, tmp_path):
    (tmp_path / "Base 2023.xlsx").write_text("county,value")
    report = run(book.path)
    assert not report.findings
    assert ["plain text" in item.why for item in report.not_checked if "Base 2023" in item.what] == [True]
