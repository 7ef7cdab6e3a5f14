import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from audit.checks.recalculation import check_recalculation
from audit.errors import InputError
from audit.workbook.address import Box, Cell
from audit.workbook.calculator import Calculator
from audit.workbook.model import DefinedName, ErrorValue, ExcelTable
from audit.workbook.recalculation import recalculate
from tests.books import make_book


def stale(book, engine="formualizer"):
    return sorted(str(cell) for cell in recalculate(book, engine).stale_cells)


@pytest.mark.parametrize("engine", ["formualizer", "formulas"])
@pytest.mark.parametrize("source", [4, ("=RAND()", 4), ("=Macro()", 4)])
def test_an_altered_result_is_stale_and_its_dependents_are_not(engine, source):
    cells = {"A1": source, "B1": ("=A1*2", 99), "C1": ("=B1+1", 9), "D1": ("=B1*C1", 72)}
    assert stale(make_book({"S": cells}), engine) == ["S!B1"]


def test_an_input_changed_without_recalculating_is_stale_once():
    book = make_book({"S": {"A1": 5, "B1": ("=A1*2", 8), "C1": ("=B1+1", 9), "D1": ("=B1*C1", 72)}})
    assert recalculate(book).stale_cells == {Cell("S", 1, 2): (8, 10)}


@settings(max_examples=6)
@given(st.lists(st.floats(0.5, 2), min_size=3, max_size=12), st.data())
def test_any_one_altered_result_in_a_chain_is_found(rates, data):
    cells, people = {"B1": 1000.0}, 1000.0
    altered = data.draw(st.integers(2, len(rates) + 1))
    for row, rate in enumerate(rates, 2):
        people *= rate
        cells |= {
            f"A{row}": rate,
            f"B{row}": (f"=B{row - 1}*A{row}", people * (1.00001 if row == altered else 1)),
        }
    assert stale(make_book({"S": cells})) == [f"S!B{altered}"]


NEVER_STALE = {
    "cancellation": {"A1": 1234567.1, "A2": 1234567, "A3": 0.1, "B1": ("=A1-A2-A3", 0)},
    "15 stored digits": {"A1": 1.00000000001235, "B1": ("=A1-1", 1.23456e-11)},
    "a comparison to 15 digits": {"A1": 0.1, "A2": 0.2, "B1": ('=IF(A1+A2=0.3,"ok","no")', "ok")},
    "shares of whole counts": {"A1": 1, "A2": 2, "A3": 7, "A4": 10, "B1": ("=1-A3/A4-A2/A4-A1/A4", 0)},
    "a fraction typed in the formula": {"A1": 3, "B1": ("=A1*0.1-0.3", 0)},
    "the digits of a fraction": {"A1": 2, "B1": ("=RIGHT(A1/3,1)", "7")},
    "the order of accented text": {"A1": "Ávila", "B1": ('=A1<"B"', True)},
    "a floor on the edge": {"A1": 2.99999999999999, "B1": ("=INT(A1)", 3)},
    "a fraction in text": {"B1": ('=1/3&" of "&0.5', "0,333333333333333 of 0,5")},
    "a local format": {"A1": 43831, "B1": ('=TEXT(A1,"JJJJ")', "2020")},
    "local text as a number": {"A1": "1,500", "B1": ("=A1+1", 2.5)},
    "a caught failure": {"B1": ("=IFERROR(Macro(),0)", 5)},
    "a tested failure": {"B1": ("=IF(ISERROR(Macro()),0,1)", 1)},
    "an unstored precedent": {"A1": "=Macro()", "B1": ("=A1+1", 5)},
    "an unsorted lookup": {"A1": 1, "A2": 9, "A3": 2, "B1": ("=MATCH(5,A1:A3)", 2)},
    "a link with no values": {"B1": ("=[1]Pro!A1", 5)},
    "several addresses": {"A1": 1, "A2": 2, "B1": ('=SUMPRODUCT(N(INDIRECT("A"&ROW(A1:A2))))', 3)},
    "a rate found by search": {"A1": -100, "A2": 110, "B1": ("=IRR(A1:A2)", 0.100002)},
    "a percentage as a criterion": {"A1": 0.95, "B1": ('=COUNTIF(A1:A2,">=90%")', 1)},
    "the same from a cell": {"A1": 0.95, "C1": ">=92.5%", "B1": ("=COUNTIF(A1:A2,C1)", 1)},
    "a date typed as text": {"A1": 44013, "B1": ('=A1-"1/7/2020"', 0)},
    "a fraction as a criterion": {"A1": 1 / 3, "B1": ('=COUNTIF(A1:A2,">"&A1)', 1)},
    "an age group taken for a date": {"A1": "5-9", "B1": ("=ISNUMBER(A1+0)", True)},
    "a function newer than the program": {"B1": ("=_xlfn.IFS(TRUE,1)", ErrorValue("#NAME?"))},
    "a blank looked up": {"A1": 0, "B1": ('=IFERROR(VLOOKUP(C1,A1:A2,1,0),"none")', "none")},
    "too long for an engine": {"A1": 1, "B1": ("=" + "+".join(["A1"] * 300), 300)},
}


@pytest.mark.parametrize("case", NEVER_STALE)
def test_no_false_alarm(case):
    assert stale(make_book({"S": NEVER_STALE[case]})) == []


AGES = {"A1": "0-4", "A2": "5-9", "A3": "10-14", "B1": 10, "B2": "(D)", "B3": 400, "C1": 1, "C2": 2, "C3": 4}
OVER_ARRAYS = {
    "=SUMPRODUCT(--ISNUMBER(B1:B3))": 2,
    '=SUMPRODUCT(--(LEFT(A1:A3,1)<>"0"),C1:C3)': 6,
    "=SUMPRODUCT(C1:C3*(MOD(ROW(C1:C3),2)=1))": 5,
    "=SUMPRODUCT(LARGE(C1:C3,ROW(1:2)))": 6,
    '=SUM(SUMIF(A1:A3,{"0-4","10-14"},C1:C3))': 5,
}


def column_of(formulas):
    return {f"E{row}": content for row, content in enumerate(formulas, 1)}


def test_a_function_applied_to_each_member_of_an_array_is_verified():
    assert recalculate(make_book({"S": AGES | column_of(OVER_ARRAYS.items())})).verified == len(OVER_ARRAYS)


def test_with_no_stored_result_such_a_function_gives_no_figure():
    calculator = Calculator(make_book({"S": AGES | column_of([*OVER_ARRAYS, "=SUMPRODUCT(C1:C3*C1:C3)"])}))
    assert calculator.values([Cell("S", row, 5) for row in range(1, 7)]) == [None] * 5 + [21]


def test_age_labels_do_not_hide_a_stale_result():
    cells = column_of([('=SUMIF(A1:A3,"5-9",C1:C3)', 3), ("=A2", "0-4"), ("=SUMIF(A1:A3,A3,C1:C3)", 5)])
    assert stale(make_book({"S": AGES | cells})) == ["S!E1", "S!E2", "S!E3"]


def test_a_range_written_backwards_does_not_stop_the_engine():
    cells = column_of([("=SUM(C$2:C1)", 3), ("=SUM(C$2:C2)", 2), ("=SUM(C$2:C3)", 6), ("=SUM(D3:C1)", 7)])
    calculator = Calculator(make_book({"S": AGES | cells}))
    assert calculator.what_if({Cell("S", 2, 3): 12.0}, [Cell("S", row, 5) for row in (1, 3, 4)]) == [
        13,
        16,
        17,
    ]


def test_rounding_noise_is_verified_but_does_not_hide_a_real_gap():
    cells = NEVER_STALE["cancellation"]
    assert recalculate(make_book({"S": cells})).verified == 1
    assert stale(make_book({"S": cells | {"B1": ("=A1-A2-A3", 0.001)}})) == ["S!B1"]
    shares = NEVER_STALE["shares of whole counts"]
    assert recalculate(make_book({"S": shares})).verified == 1
    assert stale(make_book({"S": shares | {"B1": (shares["B1"][0], 1e-6)}})) == ["S!B1"]


@pytest.mark.parametrize(
    ("cells", "origin"),
    [
        ({"A1": True, "B1": ("=SUM(A1:A2)", 1)}, "by_libreoffice"),
        ({"B1": ("=MONTH(A1)", 12)}, "by_libreoffice"),
        ({"B1": ('=SUM("3",4)', ErrorValue("#VALUE!"))}, "by_libreoffice"),
        ({"B1": ("=COUNT(_xlfn.ifs(TRUE,1))", 0)}, "by_libreoffice"),
        ({"A1": ("=1+1", 2), "B1": ("=A1*2", 0)}, "calculate_on_load"),
    ],
)
def test_what_another_program_stored_by_its_own_rules_is_not_stale(cells, origin):
    assert stale(make_book({"S": cells})) == ["S!B1"]
    assert stale(make_book({"S": cells}, **{origin: True})) == []


def test_precision_as_displayed():
    cells = {"S": {"A1": ("=10/3", 3.33), "A2": ("=A1*3", 9.99)}}
    assert recalculate(make_book(cells, precision_as_displayed=True)).verified == 2
    assert stale(make_book(cells)) == ["S!A1"]


def test_an_iteration_that_never_settles_is_unverified():
    result = recalculate(make_book({"S": {"A1": ("=A1+1", 700)}}, iterative=True))
    assert "iteration" in result.unverified_cells[Cell("S", 1, 1)]


def test_an_iteration_that_stopped_early_is_not_stale_but_an_altered_one_is():
    stopped = {"A1": ("=10+B1/2", 15), "B1": ("=A1", 15)}
    assert recalculate(make_book({"S": stopped}, iterative=True)).unverified_cells.keys() == {Cell("S", 1, 1)}
    altered = {"A1": ("=10+B1/2", 20), "B1": ("=A1", 27), "C1": ("=B1*2", 40)}
    result = recalculate(make_book({"S": altered}, iterative=True))
    assert (result.stale_cells, result.verified) == ({Cell("S", 1, 2): (27, 20)}, 2)


def _with_names(formula, stored):
    data = {
        "A1": "Age",
        "B1": "Rate [x]",
        "A2": "young",
        "B2": 2,
        "A3": "old",
        "B3": 3,
        "B4": 5,
        "D1": "Rates",
    }
    return make_book(
        {"S": data | {"C3": (formula, stored)}, "Other one": {"A1": 7}},
        tables=[ExcelTable("Rates", "S", Box.parse("A1:B4"), ("Age", "Rate [x]"), totals_rows=1)],
        names=[
            DefinedName("Factor", "1+1"),
            DefinedName("Factor", "'Other one'!$A$1", "Other one"),
            DefinedName("Twice", "Factor*2"),
            DefinedName("Left", "S!XFD1"),
            DefinedName("Both", "S!$B$2:$B$3"),
        ],
    )


@pytest.mark.parametrize(
    ("formula", "result"),
    [
        ("=SUM(Rates[Rate '[x']])", 5),
        ("=Rates[[#This Row],[Rate '[x']]]", 3),
        ("=SUM(Rates[[#All],[Age]:[Rate '[x']]])", 10),
        ("=SUM(Rates[#Totals])+COUNTA(Rates)", 9),
        ("=twice*3+'Other one'!Factor", 19),
        ('=Left+LEN("Left")', 7),
        ("=Both*10", 30),
        ("=INDEX(B2:B3,MATCH(Rates[Age],A2:A3,FALSE))", 3),
        ("=SUM(IF(B2>0,Both,0))", 5),
        ('=SUM(INDIRECT(D1&"[#Data]"))+INDIRECT("B2")', 7),
        ("=IFERROR(INDIRECT(\"'Other one'!Factor\"),0)", 7),
        ("=SUM(OFFSET(B1,1,0,2))", 5),
        ("=ROW()*COLUMN()", 9),
    ],
)
def test_names_tables_and_computed_references(formula, result):
    assert recalculate(_with_names(formula, result)).verified == 1
    assert recalculate(_with_names(formula, result + 1)).stale_cells == {
        Cell("S", 3, 3): (result + 1, result)
    }


def test_a_subtotal_skips_other_subtotals():
    cells = {"A1": ("=RAND()", 2), "A2": ("=SUBTOTAL(9,A1)", 2), "A3": ("=SUBTOTAL(9,A1:A2)", 4)}
    assert recalculate(make_book({"S": cells})).stale_cells == {Cell("S", 3, 1): (4, 2)}


def test_one_altered_cell_of_an_array_formula():
    book = make_book({"S": {"A1": 1, "A2": 2, "B1": ("=A1:A2*2", 2), "B2": 5, "C1": ("=B2+1", 5)}})
    book.sheets["S"].arrays[1, 2] = Box.parse("B1:B2")
    assert recalculate(book).stale_cells == {Cell("S", 2, 2): (5, 4)}


def test_neighbours_are_one_finding_and_the_unverified_are_listed():
    cells = {"A2": "85+", "B1": "Cass", "B2": ("=1+1", 3), "C2": ("=2+2", 40), "F9": ("=3+3", 7)}
    book = make_book({"S": cells | {"H1": ("=NOW()", 1), "H2": ("=5+5", 10)}})
    result = recalculate(book)
    outcome = check_recalculation(book, result)
    assert (result.formulas, result.verified, result.stale, result.unverified) == (5, 1, 3, 1)
    assert [(each.range, each.size) for each in outcome.findings] == [("B2:C2", 37), ("F9", 1)]
    assert "S!C2 stores 40, but its formula gives 4" in outcome.findings[0].message
    assert outcome.findings[0].key == "S|85+, Cass"
    assert [item.what for item in outcome.not_checked] == ["1 formula of book.xlsx, in S!H1"]


def test_a_workbook_of_values_gets_no_all_clear():
    book = make_book({"S": {"A1": 1}})
    outcome = check_recalculation(book, recalculate(book))
    assert not outcome.checked
    assert "values only" in outcome.not_checked[0].why


def test_an_unknown_engine():
    with pytest.raises(InputError, match="formualizer or formulas"):
        recalculate(make_book({"S": {}}), "excel")
