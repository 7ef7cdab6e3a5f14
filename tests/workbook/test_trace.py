import pytest

from audit import trace_cell
from audit.errors import InputError
from audit.workbook.address import Box, Cell
from audit.workbook.captions import caption
from audit.workbook.model import DefinedName
from audit.workbook.trace import find_cell, trace
from tests.books import make_book, write_book

SHEETS = {
    "Base": {"B1": "Cass", "A2": "80-84", "B2": 100, "A3": "85+", "B3": 50, "A5": "Survival", "B5": 0.5},
    "2025 Pro": {
        "B1": "Cass",
        "A2": "85+",
        "B2": ("=SUM(Base!B2:B3)*Base!$B$5", 75),
        "C2": ("=B2+B2*D2", 75),
    },
}


def test_the_tree_has_labels_values_and_formulas(tmp_path):
    tree = trace_cell(write_book(tmp_path / "a.xlsx", SHEETS), "'2025 Pro'!B2")
    assert str(tree).splitlines() == [
        "'2025 Pro'!B2 = 75  85+, Cass",
        "|  =SUM(Base!B2:B3)*Base!$B$5",
        "+- Base!B2:B3  (2 filled cells, summing to 150)",
        "|  +- Base!B2 = 100  80-84, Cass  (input)",
        "|  +- Base!B3 = 50  85+, Cass  (input)",
        "+- Base!B5 = 0.5  Survival, Cass  (input)",
    ]


def test_the_labels_are_those_of_the_mapping_that_fits(shared):
    tree = trace_cell(shared / "sdc-2024/workbooks/base_as_built.xlsx", "'2050 Pro'!E20", depth=0)
    assert "men 85+, Adams, 2050" in tree.label


def test_a_line_break_in_a_cell_does_not_break_the_tree():
    tree = trace(make_book({"S": {"A1": ("=B2&\n1", "x"), "B2": "two\nlines"}}), Cell("S", 1, 1), 1)
    assert str(tree).splitlines() == ['S!A1 = "x"', "|  =B2& 1", '+- S!B2 = "two lines"  (input)']


def test_depth_width_and_other_terms():
    book = make_book(SHEETS)
    shallow = trace(book, Cell("2025 Pro", 2, 3), 1, describe=lambda cell: "men" * (cell.column == 2))
    assert [(each.label, each.note) for each in shallow.inputs] == [("men", "goes deeper"), ("85+", "blank")]
    (group, _) = trace(book, Cell("2025 Pro", 2, 2), 1, width=1).inputs
    assert [each.value for each in group.inputs] == [100]


def test_circles_repeats_and_long_chains_end():
    book = make_book({"S": {"A1": "=B1+C1", "B1": "=A1", "C1": "=D1+E1", "D1": "=F1", "E1": "=D1"}})
    notes = [(each.address, each.note.split("; ")[-1]) for _, each in trace(book, Cell("S", 1, 1), 9).walk()]
    assert ("S!A1", "circular reference") in notes
    assert ("S!D1", "traced above") in notes
    chain = make_book({"S": {f"A{row}": f"=A{row + 1}" for row in range(1, 3000)}})
    assert max(level for level, _ in trace(chain, Cell("S", 1, 1), 5000).walk()) == 2999


@pytest.mark.parametrize(
    "text", ["'2025 Pro'!B2", "2025 pro!b2", " ='2025 Pro'!$B$2", "oldest", "\u2018[a.xlsx]2025 Pro\u2019!B2"]
)
def test_ways_to_name_a_cell(text):
    book = make_book(SHEETS, names=[DefinedName("Oldest", "'2025 Pro'!$B$2")])
    assert find_cell(book, text) == Cell("2025 Pro", 2, 2)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("2025Pro!B2", "nearest.* 2025 Pro"),
        ("B2", "which sheet"),
        ("Base!B2:B3", "not one cell"),
        ("", "not one"),
    ],
)
def test_a_cell_that_cannot_be_found(text, said):
    with pytest.raises(InputError, match=said):
        find_cell(make_book(SHEETS), text)


def test_captions_take_years_and_merged_headings():
    cells = {"B1": 2020, "C1": 2025, "D1": 2030, "A2": "Cass", "C2": 1999, "C3": 5, "F1": "Men", "G2": 1}
    book = make_book({"S": cells})
    book.sheets["S"].merged.append(Box.parse("F1:G1"))
    assert [caption(book, Cell("S", *at)) for at in [(2, 3), (3, 3), (2, 7)]] == [
        "Cass, 2025",
        "2025",
        "Cass, Men",
    ]
