import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.workbook.address import Box, Cell, parse_position
from audit.workbook.calculator import Calculator
from audit.workbook.formula import parse_formula
from audit.workbook.model import DefinedName, ErrorValue
from tests.books import make_book


def at(address):
    return Cell("S", *parse_position(address))


def what_if(calculator, edits, *watch):
    contents = {
        at(address): parse_formula(new, *parse_position(address)) if str(new).startswith("=") else new
        for address, new in edits.items()
    }
    return calculator.what_if(contents, [at(address) for address in watch])


@pytest.fixture(scope="module")
def calculator():
    cells = {"A1": 2, "A2": 3, "B1": ("=A1*A2", 6), "C1": ("=SUM(A:B)", 11), "D1": "Cass"}
    return Calculator(make_book({"S": cells}, names=[DefinedName("Rate", "S!$A$2")]))


@given(
    st.dictionaries(st.sampled_from(["A1", "A2", "A9", "B1"]), st.none() | st.integers(-99, 99).map(float))
)
def test_edits_apply_and_are_undone(calculator, edits):
    inputs = {"A1": 2, "A2": 3} | {address: value or 0 for address, value in edits.items()}
    inputs.setdefault("B1", inputs["A1"] * inputs["A2"])
    assert what_if(calculator, edits, "C1") == [math.fsum(inputs.values())]
    assert calculator.values([at("C1"), at("D1"), at("Z9")]) == [11, "Cass", None]


def test_formulas_as_edits(calculator):
    assert what_if(calculator, {"B1": "=Rate*10", "A1": "=A2+1"}, "B1", "C1") == [30, 37]
    assert what_if(calculator, {"B1": "=1/0"}, "C1") == [ErrorValue("#DIV/0!")]
    assert what_if(calculator, {"A1": ErrorValue("#N/A")}, "C1") == [ErrorValue("#N/A")]


@pytest.mark.parametrize(
    "formula", ["=RAND()", "=Macro()", "=C1", "=1+*", "=[3]Pro!A1", "=IFERROR(Macro(),0)"]
)
def test_an_edit_beyond_the_engine_gives_no_figure(calculator, formula):
    assert what_if(calculator, {"B1": formula}, "C1") == [None]
    assert what_if(calculator, {"A1": 1.0}, "C1") == [7]


def test_values_come_from_the_inputs_and_not_from_stale_results():
    book = make_book({"S": {"A1": 5, "B1": ("=A1*2", 8), "C1": ("=B1+1", 9)}})
    assert Calculator(book).values([at("B1"), at("C1")]) == [10, 11]


def test_nothing_is_said_of_what_rests_on_a_macro():
    cells = {"A1": ("=Macro()", 4), "B1": ("=IFERROR(A1,0)+A2", 5), "A2": 1, "B2": ("=A2*2", 2)}
    calculator = Calculator(make_book({"S": cells}))
    assert calculator.values([at("B1"), at("B2")]) == [None, 2]
    assert what_if(calculator, {"A1": 10.0}, "B1") == [11]
    assert what_if(calculator, {"A2": "=A1"}, "B2") == [None]


def test_a_result_of_another_engine_holds_until_an_edit_reaches_it():
    book = make_book(
        {"S": {"A1": -1, "A2": 3, "B1": ("=AVERAGE(ABS(A1:A2))", 2), "C1": 5, "D1": ("=B1+C1", 7)}}
    )
    book.sheets["S"].arrays[1, 2] = Box.parse("B1")
    calculator = Calculator(book)
    assert what_if(calculator, {"C1": 6.0}, "D1") == [8]
    assert what_if(calculator, {"A1": -5.0}, "D1") == [None]


def test_indirect_is_followed_until_its_address_is_edited():
    calculator = Calculator(make_book({"S": {"A1": 1, "A2": 2, "B1": "A1", "C1": ("=INDIRECT(B1)", 1)}}))
    assert what_if(calculator, {"A1": 9.0}, "C1") == [9]
    assert what_if(calculator, {"B1": "A2"}, "C1") == [None]


def test_an_unstored_formula_that_hides_a_failure_gives_no_figure():
    calculator = Calculator(make_book({"S": {"A1": "=IFERROR(Macro(),0)", "A2": "=IFERROR(1/0,7)"}}))
    assert calculator.values([at("A1"), at("A2")]) == [None, 7]


def test_it_works_again_after_closing(calculator):
    calculator.close()
    assert what_if(calculator, {"A1": 1.0}, "C1") == [7]


def test_an_edit_on_a_sheet_that_is_not_there(calculator):
    assert calculator.what_if({Cell("Gone", 1, 1): 1.0}, [at("C1")]) == [None]


@pytest.mark.parametrize("rows", [3, 300])
def test_an_array_formula_follows_its_inputs_and_cannot_be_edited_in_part(rows):
    cells = {
        f"{column}{row}": row * factor
        for row in range(1, rows + 1)
        for column, factor in [("A", 1), ("B", 2)]
    }
    book = make_book({"S": cells | {"B1": (f"=A1:A{rows}*2", 2), "C1": ("=B3+1", 7)}})
    book.sheets["S"].arrays[1, 2] = Box(1, 2, rows, 2)
    calculator = Calculator(book)
    calculator.start()
    assert what_if(calculator, {"A3": 10.0}, "B3", "C1") == [20, 21]
    assert what_if(calculator, {"B2": 10.0}, "C1") == [None]


@pytest.mark.parametrize("name", ["Q1", "Sales Q1", "Pop2020"])
def test_a_sheet_named_like_a_cell_is_read_by_a_filled_formula(name):
    book = make_book({name: {"A1": 3, "A2": 4}, "S": {}})
    book.sheets["S"].formulas = dict.fromkeys([(1, 1), (2, 1)], parse_formula(f"='{name}'!A1*2", 1, 1))
    assert Calculator(book).values([at("A1"), at("A2")]) == [6, 8]
