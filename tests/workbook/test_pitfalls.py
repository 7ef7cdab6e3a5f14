"""What has broken other workbook readers. Stored results are those that Excel's documented rules give."""

import openpyxl
import pytest
import xlsxwriter

from audit.checks.recalculation import check_recalculation
from audit.workbook.address import Cell
from audit.workbook.calculator import Calculator
from audit.workbook.load import load_workbook
from audit.workbook.model import ErrorValue
from audit.workbook.recalculation import recalculate
from tests.books import make_book, write_book
from tests.workbook.raw import write_raw


def counts(book):
    result = recalculate(book)
    return result.verified, result.stale, result.unverified


def test_awkward_sheet_names(tmp_path):
    names = ["2022", "Men & women", "It's", 'Say "x"', "A1", "Año 5-9", "TRUE"]
    sheets = {name: {"A1": number} for number, name in enumerate(names, 1)}
    total = "=" + "+".join("'" + name.upper().replace("'", "''") + "'!A1" for name in names)
    book = load_workbook(write_book(tmp_path / "a.xlsx", sheets | {"Sum": {"A1": (total, 28)}}))
    assert list(book.sheets) == [*names, "Sum"]
    assert Calculator(book).what_if({Cell("It's", 1, 1): 103.0}, [Cell("Sum", 1, 1)]) == [128]
    assert [str(Cell(name, 1, 1)) for name in ("2022", "It's", "Sum")] == [
        "'2022'!A1",
        "'It''s'!A1",
        "Sum!A1",
    ]


def test_broken_and_outside_names_affect_only_their_users(tmp_path):
    names = (
        '<definedNames><definedName name="Lost">#REF!$A$1</definedName>'
        '<definedName name="Away">[7]Pro!$A$1</definedName><definedName name="Junk">1+*(</definedName>'
        '<definedName name="Loop">Loop+1</definedName></definedNames>'
    )
    rows = (
        '<row r="1"><c r="A1"><f>1+1</f><v>2</v></c><c r="B1" t="e"><f>Lost</f><v>#REF!</v></c>'
        '<c r="C1"><f>Away</f><v>5</v></c><c r="D1"><f>C1*2</f><v>10</v></c>'
        '<c r="E1"><f>Junk</f><v>1</v></c><c r="F1"><f>Loop</f><v>1</v></c></row>'
    )
    result = recalculate(load_workbook(write_raw(tmp_path / "a.xlsx", rows, settings=names)))
    assert (result.verified, result.stale) == (3, 0)
    assert sorted(map(str, result.unverified_cells)) == ["S!C1", "S!E1", "S!F1"]


def test_a_shared_formula_shifts_both_ways_and_only_in_its_references(tmp_path):
    rows = (
        '<row r="1"><c r="A1"><v>10</v></c><c r="B1"><v>100</v></c>'
        '<c r="C1"><f t="shared" ref="C1:D2" si="0">LOG10(A1)+NO1_X+$A1+LEN("A1")</f><v>23</v></c>'
        '<c r="D1"><f t="shared" si="0"/><v>24</v></c></row>'
        '<row r="2"><c r="A2"><v>1</v></c><c r="B2"><v>1000</v></c>'
        '<c r="C2"><f t="shared" si="0"/><v>13</v></c><c r="D2"><f t="shared" si="0"/><v>16</v></c></row>'
    )
    names = '<definedNames><definedName name="NO1_X">S!$A$1</definedName></definedNames>'
    book = load_workbook(write_raw(tmp_path / "a.xlsx", rows, settings=names))
    assert book.sheets["S"].formula_text(2, 4) == '=LOG10(B2)+NO1_X+$A2+LEN("A1")'
    assert counts(book) == (4, 0, 0)


@pytest.mark.parametrize("script", ["openpyxl", "xlsxwriter"])
def test_a_formula_with_no_stored_result_is_neither_zero_nor_stale(tmp_path, script):
    path = tmp_path / "a.xlsx"
    if script == "openpyxl":
        out = openpyxl.Workbook()
        out.active.title = "S"
        out.active.append([4, "=A1*2"])
        out.save(path)
    else:
        with xlsxwriter.Workbook(path) as out:
            out.add_worksheet("S").write_row("A1", [4, "=A1*2"])
    book = load_workbook(path)
    assert book.value(Cell("S", 1, 2)) is None
    assert recalculate(book).unverified_cells == {Cell("S", 1, 2): "the file stores no result"}
    assert Calculator(book).values([Cell("S", 1, 2)]) == [8]


def test_a_wrong_declared_size(tmp_path):
    rows = '<row r="9"><c r="F9"><v>7</v></c></row>'
    book = load_workbook(write_raw(tmp_path / "a.xlsx", rows, before='<dimension ref="A1:A1"/>'))
    assert book.sheets["S"].values == {(9, 6): 7}


def test_a_far_cell_and_whole_columns(tmp_path):
    sheets = {
        "Data": {"A1": 1, "A900000": 2, "XFD1048576": 4},
        "S": {
            "A1": ("=SUM(Data!A:A)", 3),
            "A2": ("=SUM(Data!1048576:1048576)", 4),
            "A4": ("=SUM(Data!A:A)", 9),
        },
    }
    assert counts(load_workbook(write_book(tmp_path / "a.xlsx", sheets))) == (2, 1, 0)


def test_a_range_over_billions_of_blanks_is_set_aside_and_spoils_nothing():
    cells = {"C1": 1, "A1": ("=SUM(C:XFD)", 5), "A2": ("=A1*2", 10)}
    result = recalculate(make_book({"S": cells | {"XFD1048576": 4}}))
    assert (result.verified, result.stale) == (1, 0)
    assert "S!XFD1048576" in result.unverified_cells[Cell("S", 1, 1)]
    assert counts(make_book({"S": cells | {"D9": 4}})) == (2, 0, 0)


def test_a_run_of_sheets():
    sheets = {name: {"A1": 10**power} for power, name in enumerate(["Sheet1", "Mid dle", "Sheet3", "After"])}
    book = make_book(sheets | {"S": {"A1": ("=SUM(Sheet1:Sheet3!A1)", 111)}})
    assert counts(book) == (1, 0, 0)
    assert Calculator(book).what_if({Cell("Mid dle", 1, 1): 20.0}, [Cell("S", 1, 1)]) == [121]


@pytest.mark.parametrize(("stored", "expected"), [(2, (1, 0, 0)), (3, (0, 1, 0))])
def test_a_function_over_an_array(tmp_path, stored, expected):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as out:
        sheet = out.add_worksheet("S")
        sheet.write_column("E5", [-1, 2, -3])
        sheet.write_array_formula("A1", "{=AVERAGE(ABS(E5:E7))}", None, stored)
    assert counts(load_workbook(tmp_path / "a.xlsx")) == expected


@pytest.mark.parametrize("engine", ["formualizer", "formulas"])
def test_blanks_text_and_halves(engine):
    cases = [
        ("=C1", 0),
        ("=C1=0", True),
        ("=IF(C1<1,5,6)", 5),
        ("=SUMPRODUCT(D1:D3,E1:E3)", 2 * 5 + 3 * 7),
        ("=ROUND(2.5,0)", 3),
        ("=ROUND(-2.5,0)", -3),
        ("=ROUND(0.125,2)", 0.13),
        ("=1/C1", ErrorValue("#DIV/0!")),
        ('=D2&"!"', "n/a!"),
    ]
    cells = {f"A{row}": case for row, case in enumerate(cases, 1)}
    book = make_book({"S": cells | {"D1": 2, "D2": "n/a", "D3": 3, "E1": 5, "E2": 100, "E3": 7}})
    assert recalculate(book, engine).verified == len(cases)
    assert Calculator(book).values([Cell("S", row, 1) for row in range(1, 10)]) == [
        value for _, value in cases
    ]


CIRCLE = {"S": {"A1": ("=10+B1/2", 19.9999), "B1": ("=A1", 19.9999), "C1": ("=B1*2", 39.9998)}}


def test_a_circular_reference_is_named_cell_by_cell():
    book = make_book(CIRCLE)
    result = recalculate(book)
    (item,) = check_recalculation(book, result).not_checked
    assert "S!A1 and S!B1" in item.what
    assert "circular" in item.why
    assert (result.verified, result.stale) == (1, 0)
    assert Calculator(book).values([Cell("S", 1, 3)]) == [None]


def test_a_circle_is_iterated_if_the_workbook_asks():
    book = make_book(CIRCLE, iterative=True)
    assert counts(book) == (3, 0, 0)
    assert Calculator(book).values([Cell("S", 1, 3)]) == [pytest.approx(40, abs=0.01)]


def test_a_chain_thousands_of_cells_long():
    chain = {f"A{row}": (f"=A{row + 1}+1", 6000 - row) for row in range(1, 6000)}
    book = make_book({"S": chain | {"A6000": 0, "B1": ("=TODAY()", 1)}})
    assert counts(book) == (5999, 0, 1)
    assert Calculator(book).what_if({Cell("S", 6000, 1): 1.0}, [Cell("S", 1, 1)]) == [6000]


@pytest.mark.parametrize(
    ("formula", "reason"),
    [("=TODAY()", "TODAY"), ("=NOW()*0+7", "NOW"), ("=RAND()", "RAND"), ("=Beers(1)", "macro")],
)
def test_volatile_and_macro_functions_spoil_nothing_below(formula, reason):
    result = recalculate(make_book({"S": {"A1": (formula, 7), "A2": ("=A1*2", 14)}}))
    assert (result.verified, result.stale) == (1, 0)
    assert reason in result.unverified_cells[Cell("S", 1, 1)]


def test_a_label_is_its_text_and_not_its_place_in_the_string_table(tmp_path):
    rows = '<row r="1"><c r="A1" t="s"><v>0</v></c></row>'
    paths = [
        write_raw(tmp_path / f"{x}.xlsx", rows, strings=f"<si><t>{x}</t></si>") for x in ("Males", "Females")
    ]
    assert [load_workbook(path).value(Cell("S", 1, 1)) for path in paths] == ["Males", "Females"]


def test_engines_print_nothing(capfd):
    assert counts(make_book({"S": {"A1": ("=1+1", 3)}})) == (0, 1, 0)
    assert capfd.readouterr() == ("", "")
