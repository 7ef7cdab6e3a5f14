"""The list of edits, on small workbooks in memory."""

from dataclasses import replace

import pytest

from audit.diff.alignment.align import align
from audit.diff.edits.listing import list_edits
from audit.workbook.address import Box
from audit.workbook.model import DefinedName, Link, Sheet
from tests.books import make_book


def edits(old, new):
    books = (make_book(each) if isinstance(each, dict) else each for each in (old, new))
    return [(edit.kind, edit.place, edit.what) for edit in list_edits(align(*books))]


def table(rows, total=True):
    """Names and figures from row 1, with their sum below."""
    cells = {}
    for row, (name, value) in enumerate(rows, 1):
        cells |= {f"A{row}": name, f"B{row}": value, f"C{row}": f"=B{row}*2"}
    if total:
        cells |= {f"A{len(rows) + 1}": "Total", f"C{len(rows) + 1}": f"=SUM(C1:C{len(rows)})"}
    return {"S": cells}


ROWS = [("Ash", 11), ("Birch", 23), ("Cedar", 37), ("Elm", 41), ("Fir", 59)]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("=SUM(A1:A2)*0.50", "=sum( A1:A2 ) * .5"),
        ("='S'!A1+A2", "=A1+S!A2"),
        ("=_xlfn.CONCAT(A1,A2)", "=CONCAT(A1, A2)"),
        ("=VLOOKUP(A1,A1:A2,1,FALSE)", "=VLOOKUP(A1,A1:A2,1,FALSE())"),
        ("=+A1*1E-3", "=A1*0.001"),
        ("=SUM(A:A)", "=SUM(A$1:A$1048576)"),
        (0.12345678901234568, 0.123456789012346),
    ],
)
def test_another_program_spelling_is_no_edit(old, new):
    assert edits(*({"S": {"A1": 1, "A2": 2, "B1": each}} for each in (old, new))) == []


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        ('=IF(A1="a b",1,2)', '=IF(A1="ab",1,2)', "formula"),
        ("=A1", "=$A$1", "formula"),
        ("=SUM(A1:A100)", "=SUM(A1:A200)", "formula"),
        ("=A1", 1, "formula"),
        ("Males", "Females", "label"),
        (83, "83", "input"),
        (1, True, "input"),
        (0.123456789012, 0.123456789013, "input"),
    ],
)
def test_small_edits_are_seen(old, new, kind):
    found = edits(*({"S": {"A1": 5, "A2": 2, "B1": each}} for each in (old, new)))
    assert [each[:2] for each in found] == [(kind, "S!B1")]


def test_row_inserted_inside_a_sum():
    assert edits(table(ROWS), table([*ROWS[:2], ("Box", 7), *ROWS[2:]])) == [
        ("structure", "S!3:3", 'row 3 ("Box") inserted')
    ]


@pytest.mark.parametrize("row", range(5))
def test_deleted_row_even_at_the_end_of_a_range(row):
    assert edits(table(ROWS), table(ROWS[:row] + ROWS[row + 1 :])) == [
        ("structure", "S", f'row {row + 1} ("{ROWS[row][0]}") deleted')
    ]


def test_row_that_carries_on_a_table_is_inserted_but_a_note_is_typed():
    old = table(ROWS, total=False)
    assert edits(old, table([*ROWS, ("Oak", 2)], total=False)) == [
        ("structure", "S!6:6", 'row 6 ("Oak") inserted')
    ]
    assert edits(old, {"S": old["S"] | {"A6": "Draft"}}) == [
        ("label", "S!A6", '"Draft" entered in a blank cell')
    ]


def test_range_cut_short_beside_an_inserted_row():
    new = table([("Box", 7), *ROWS])
    new["S"]["C7"] = "=SUM(C1:C5)"
    assert [each[:2] for each in edits(table(ROWS), new)] == [("structure", "S!1:1"), ("formula", "S!C7")]


def test_reference_that_did_not_follow_is_an_edit():
    other = {"T": {"A1": "=S!B3"}}
    found = edits(table(ROWS) | other, table([("Box", 7), *ROWS]) | other)
    assert found[1:] == [("formula", "T!A1", "in the formula, S!B3 left behind when its cell moved")]


def test_swapped_labels_are_not_a_move():
    def version(first, second):
        return {
            "D": {"A1": 3, "B1": 4},
            "S": {"A1": first, "B1": second, **{f"{c}{r}": f"=D!{c}$1*{r}" for c in "AB" for r in (2, 3, 4)}},
        }

    assert [each[:2] for each in edits(version("Males", "Females"), version("Females", "Males"))] == [
        ("label", "S!A1"),
        ("label", "S!B1"),
    ]


def test_results_that_shift_by_a_row_are_not_an_insertion():
    def version(start):
        return {
            "S": {
                "C1": start,
                "A1": ("=C1", start),
                **{f"A{r}": (f"=A{r - 1}+1", start + r - 1) for r in range(2, 12)},
            }
        }

    assert edits(version(2020), version(2021)) == [("input", "S!C1", "2,020 changed to 2,021")]


def test_cut_and_pasted_input_takes_its_references_along():
    def version(cell):
        return {"S": table(ROWS)["S"] | {cell: 0.6, "F6": "Rate"}, "T": {"A1": f"=S!{cell}*2"}}

    assert edits(version("E1"), version("E4")) == [("structure", "S!E4", "E1 moved to E4")]


def test_figures_pasted_one_row_off_are_an_edit():
    values = [value for _, value in ROWS]
    shifted = [(name, value) for (name, _), value in zip(ROWS, [0, *values], strict=False)]
    assert [each[:2] for each in edits(table(ROWS), table(shifted))] == [("input", "S!B1:B5")]


def test_block_edited_alike_is_one_edit_and_an_odd_cell_another():
    rows = [(f"Area {n}", 100 + n * n) for n in range(20)]
    scaled = [(name, 1 if n == 0 else value * 1.1) for n, (name, value) in enumerate(rows)]
    assert edits(table(rows), table(scaled)) == [
        ("input", "S!B1", "100 changed to 1"),
        ("input", "S!B2:B20", "19 values multiplied by 1.1"),
    ]


def test_long_table_whose_rows_are_known_only_by_several_labels():
    def version(rows):
        return {
            "S": {
                f"{c}{n}": held for n, row in enumerate(rows, 1) for c, held in zip("ABCD", row, strict=True)
            }
        }

    rows = [
        (f"Area {n}", sex, f"Age {age}", (n * age) % 7)
        for n in range(20)
        for sex in "MF"
        for age in range(10)
    ]
    by_age = sorted(rows, key=lambda row: row[2])
    by_age[50] = (*by_age[50][:3], 99)
    assert [each[:2] for each in edits(version(rows), version(by_age))] == [
        ("structure", "S!2:399"),
        ("input", "S!D51"),
    ]


def test_label_changed_on_every_sheet_is_one_edit():
    old, new = ({name: {"A1": label, "B1": 1} for name in "STU"} for label in ("Lamoure", "LaMoure"))
    assert edits(old, new) == [
        ("label", "S!A1 and 2 more sheets", '"Lamoure" changed to "LaMoure" in 3 cells')
    ]


def test_sheets_added_removed_renamed_and_reordered():
    old = {"A": {"A1": "=S!B1"}, "Gone": {"A1": "scratch"}, "B": {"A1": 1}, **table(ROWS)}
    new = {"It's new": table(ROWS)["S"], "A": {"A1": "='It''s new'!B1"}, "B": {"A1": 1}, "More": {"C3": 9}}
    assert [what for _, _, what in edits(old, new)] == [
        'sheet "Gone" removed, with 1 cell',
        "sheet added, with 1 cell",
        'sheet renamed from "S"',
        "sheet moved from place 4 to place 1",
    ]


def test_defined_name_follows_a_move_or_is_edited():
    def version(rows, text):
        return make_book(table(rows), names=[DefinedName("rate", text)])

    longer = [("Box", 7), *ROWS]
    assert len(edits(version(ROWS, "S!$B$2"), version(longer, "S!$B$3"))) == 1
    assert edits(version(ROWS, "S!$B$2"), version(ROWS, "S!$B$3")) == [
        ("formula", "", "the name rate changed from =S!$B$2 to =S!$B$3")
    ]


def test_array_formula_results_are_no_inputs_but_its_size_is_an_edit():
    def version(last, factor):
        book = make_book(
            {
                "S": {
                    "A1": factor,
                    "B1": ("=A1*{1;2;3}", factor),
                    **{f"B{r}": factor * r for r in range(2, last + 1)},
                }
            }
        )
        book.sheets["S"].arrays[1, 2] = Box(1, 2, last, 2)
        return book

    assert [each[:2] for each in edits(version(3, 2), version(3, 5))] == [("input", "S!A1")]
    assert [each[:2] for each in edits(version(3, 2), version(2, 2))] == [("formula", "S!B1")]


def test_renumbered_link_is_no_edit_but_its_new_values_are():
    def version(number, value):
        link = Link("C:/base.xlsx", "base.xlsx", {"P": Sheet("P", {(1, 1): value})})
        return make_book({"S": {"A1": f"=[{number}]P!A1"}}, links={number: link})

    assert edits(version("1", 5.0), version("2", 5.0)) == []
    assert [kind for kind, _, _ in edits(version("1", 5.0), version("1", 6.0))] == ["input"]


def test_hidden_rows_and_manual_calculation_are_reported():
    new = replace(make_book(table(ROWS)), manual_calculation=True)
    new.sheets["S"].hidden_rows.add(2)
    assert [what for _, _, what in edits(table(ROWS), new)] == [
        "manual calculation turned on",
        "row 2 hidden",
    ]


def test_one_far_cell_costs_little():
    far = {"S": table(ROWS)["S"] | {"XFD1048576": 1}}
    assert edits(table(ROWS), far) == [("input", "S!XFD1048576", "1 entered in a blank cell")]


def test_headings_that_changed_places_are_labels_unless_formulas_followed():
    old = {
        "A1": "Males",
        "B1": "Ash",
        "A2": "0-4",
        "B2": 5,
        "A4": "Females",
        "B4": "Ash",
        "A5": "0-4",
        "B5": 7,
    }
    new = old | {"A1": "Females", "A4": "Males"}
    assert [edit[:2] for edit in edits({"S": old}, {"S": new})] == [("label", "S!A1"), ("label", "S!A4")]
    followed = edits({"S": old, "T": {"A1": "=S!A1"}}, {"S": new, "T": {"A1": "=S!A4"}})
    assert {edit[0] for edit in followed} == {"structure"}


@pytest.mark.parametrize(
    ("new", "what"),
    [
        ("=A1*A2*0.5", "in the formula, +A3 taken out"),
        ("=A1*A2*$D$1+A3", "in the formula, 0.5 changed to $D$1"),
        ("=A3+A1*A2*0.5", "=A1*A2*0.5+A3 changed to =A3+A1*A2*0.5"),
    ],
)
def test_a_formula_edit_names_the_terms_that_changed(new, what):
    assert edits({"S": {"B1": "=A1*A2*0.5+A3"}}, {"S": {"B1": new}}) == [("formula", "S!B1", what)]


def test_edit_in_a_long_table_that_was_sorted():
    def long(rows):
        return {
            "S": {
                f"{c}{n}": each for n, row in enumerate(rows, 1) for c, each in zip("ABCD", row, strict=True)
            }
        }

    keys = [(f"Area {area}", sex, year) for area in range(30) for sex in "MF" for year in (2020, 2025)]
    old = [(*key, 100 + n) for n, key in enumerate(keys)]
    new = sorted([(*keys[0], 7), *old[1:]], key=lambda row: row[1:3])
    assert [edit[:2] for edit in edits(long(old), long(new))] == [
        ("structure", "S!1:120"),
        ("input", "S!D61"),
    ]


def test_rows_in_reverse_are_all_named():
    assert edits(table(ROWS), table(ROWS[::-1])) == [("structure", "S!1:5", "rows 1:5 put in another order")]


@pytest.mark.parametrize(("date_1904", "year"), [(False, 2020), (True, 2024)])
def test_a_date_is_shown_as_a_date(date_1904, year):
    books = [make_book({"S": {"A1": day - date_1904}}, date_1904=date_1904) for day in (43922, 44013)]
    for book in books:
        book.sheets["S"].dates.add((1, 1))
    assert edits(*books) == [("input", "S!A1", f"{year}-04-01 changed to {year}-07-01")]


def test_lines_that_were_sorted_and_respelled_are_followed_into_pasted_values():
    old = make_book({"S": {f"A{n}": f"{name} County" for n, (name, _) in enumerate(ROWS, 1)}})
    old.sheets["S"].formulas |= make_book(table(ROWS, total=False)).sheets["S"].formulas
    order = [3, 0, 4, 2, 1]
    new = {f"A{n}": ROWS[was][0].upper() for n, was in enumerate(order, 1)}
    new |= {f"C{n}": 2 * ROWS[was][1] for n, was in enumerate(order, 1)}
    (pair,) = align(old, make_book({"S": new})).pairs.values()
    assert [pair.rows.follow(was + 1) for was in order] == [1, 2, 3, 4, 5]
