from hypothesis import given
from hypothesis import strategies as st

from audit.checks.formulas.check import check_formulas
from audit.workbook.address import Box
from audit.workbook.model import DefinedName
from tests.books import make_book
from tests.formulas.examples import alarms, example_book


def test_an_error_is_reported_only_where_it_starts():
    (finding,) = alarms(
        "A1 holds x1; A2 holds =A1*2, giving #VALUE!; T!A1 holds =S!A2, giving #VALUE!; "
        "T!B1 holds =SUM(A:A), giving #VALUE!"
    )
    assert (finding.rule, finding.sheet, finding.range, finding.severity) == (
        "error-value",
        "S",
        "A2",
        "error",
    )


def test_a_broken_name_affects_only_its_users():
    names = [DefinedName("rate", "#REF!$A$1"), DefinedName("unused", "#REF!")]
    book = example_book(
        "A1 holds 5; A2 holds =A1*rate, giving #REF!; A3 holds =A2, giving #REF!", names=names
    )
    assert [(each.rule, each.range) for each in alarms(book)] == [("broken-reference", "A2")]


def test_a_circle_is_named_cell_by_cell():
    (finding,) = alarms("A1 holds =T!B2+1; T!B2 holds =S!C3; C3 holds =A1; D4 holds =A1")
    assert finding.message == "S!A1 reads T!B2, which reads S!C3, which reads S!A1."


def test_a_circle_through_a_name_is_found():
    book = example_book("A1 holds =whole*2; A2 holds =A1", names=[DefinedName("whole", "S!$A$2")])
    assert [each.rule for each in alarms(book)] == ["circular-reference"]


def test_a_circle_is_a_note_when_the_workbook_iterates():
    (finding,) = check_formulas(example_book("A1 holds =A2/2; A2 holds =A1+1", iterative=True)).findings
    assert (finding.rule, finding.severity) == ("circular-reference", "note")


def test_asking_for_a_cells_own_row_is_no_circle():
    assert alarms("A1:A5 holds =ROW(A1); B2 holds =OFFSET(B2,-1,-1)") == []


def test_a_long_chain_needs_no_recursion():
    chain = "A2:A5000 holds =B1+1; B1:B5000 holds =A1+1"
    assert alarms(f"A1 holds 1; {chain}") == []
    (finding,) = alarms(f"A1 holds =B5000; {chain}")
    assert (finding.rule, finding.size) == ("circular-reference", 10_000)


def test_cost_follows_the_cells_in_use():
    assert alarms("A1:A3 holds 5; XFD1048576 holds 1; T!A1 holds =SUM(S!A:XFD); T!C1 holds =SUM(S!A:A)") == []


@given(st.lists(st.sets(st.integers(0, 6), max_size=2), min_size=7, max_size=7))
def test_circles_agree_with_a_search_of_all_paths(reads):
    cells = {
        f"A{3 * n + 1}": "=" + "+".join(["1", *(f"A{3 * m + 1}" for m in each)])
        for n, each in enumerate(reads)
    }
    reach = [set(each) for each in reads]
    for _ in reads:
        reach = [each.union(*(reach[m] for m in each)) for each in reach]
    found = alarms(make_book({"S": cells}))
    seen = any("circular-reference" in (each.rule, *each.also_seen_by) for each in found)
    assert seen == any(n in each for n, each in enumerate(reach))


def test_one_circle_does_not_hide_another_that_it_feeds():
    found = alarms("A1 holds =A2; A2 holds =A1*2; C5 holds =A1+C6; C6 holds =C5/2")
    assert [each.range for each in found] == ["A1:A2", "C5:C6"]


def test_a_circle_through_an_array_formula():
    book = example_book("A1 holds =C1*2; A2 holds 0; C1 holds =A2+1")
    book.sheets["S"].arrays[1, 1] = Box.parse("A1:A2")
    assert [each.rule for each in alarms(book)] == ["circular-reference"]


def test_one_formula_that_fails_in_several_rows_is_one_finding():
    failing = "; ".join(f"B{row} holds =A{row}*2, giving #VALUE!" for row in (2, 20, 40))
    (finding,) = alarms(f"A1:A40 holds 5; B1:B40 holds =A1*2; {failing}")
    assert finding.cells == {(2, 2), (20, 2), (40, 2)}
