"""Whole comparisons of small workbooks that no mapping fits. None stores a result unless it says so."""

import pytest
import xlsxwriter

from audit.diff.compare import compare_versions
from audit.errors import InputError
from tests.books import write_book

BASE = {
    "A1": "Ash",
    "B1": 10,
    "A2": "Elm",
    "B2": 20,
    "A3": "Fir",
    "B3": 30,
    "A4": "Total",
    "B4": "=SUM(B1:B3)*D1",
    "D1": 2,
}


@pytest.fixture
def compare(tmp_path):
    def compare(old, new, watch=("S!B4",), **options):
        paths = (
            write_book(tmp_path / f"{name}.xlsx", {"S": cells})
            for name, cells in (("old", old), ("new", new))
        )
        return compare_versions(*paths, watch=watch, **options)

    return compare


def effects(comparison):
    return {edit.range or edit.what: edit.effect for edit in comparison.edits}


def test_unstored_results_are_recalculated_and_interaction_is_shared(compare):
    found = compare(BASE, BASE | {"B1": 20, "D1": 3})
    assert (found.total.old, found.total.new, found.rest) == (120, 210, 0)
    assert effects(found) == {"B1": 10 * (2 + 3) / 2, "D1": (60 + 70) / 2}
    assert found.results_changed
    assert any("Shapley" in note for note in found.notes)


def test_no_watch_says_how_to_get_effects(compare):
    found = compare(BASE, BASE | {"B1": 20}, watch=())
    assert found.results_changed
    assert found.total_change is None
    assert effects(found) == {"B1": None}
    assert "--watch" in found.not_checked[0].why


def test_deleted_row_takes_its_share_of_the_sum(compare):
    new = {"A1": "Ash", "B1": 10, "A2": "Fir", "B2": 35, "A3": "Total", "B3": "=SUM(B1:B2)*D1", "D1": 2}
    found = compare(BASE, new, watch=["B3"])
    assert effects(found) == {'row 2 ("Elm") deleted': -40, "B2": 10}
    assert found.rest == 0


@pytest.mark.slow
def test_inserted_row_adds_to_the_sum(compare):
    new = {"A1": "Ash", "B1": 10, "A2": "Box", "B2": 7, "A3": "Elm", "B3": 20, "A4": "Fir", "B4": 30}
    found = compare(BASE, new | {"A5": "Total", "B5": "=SUM(B1:B4)*D1", "D1": 2}, watch=["B5"])
    assert effects(found) == {"2:2": 14}


def test_rate_moved_out_of_a_formula_into_a_new_cell(compare):
    old = BASE | {"B4": "=SUM(B1:B3)*0.5"}
    found = compare(old, old | {"B4": "=SUM(B1:B3)*F2", "F2": 0.75})
    assert effects(found) == {"F2": 0, "B4": 60 * 0.25}


@pytest.mark.slow
def test_helper_column_deleted_and_written_into_its_formula(compare):
    old = {"A1": "Ash", "B1": 10, "C1": "Extra", "C2": ("=B1*3", 30), "D1": "All", "D2": ("=B1+C2", 40)}
    found = compare(old, {"A1": "Ash", "B1": 10, "C1": "All", "C2": "=B1+B1*4"}, watch=["C2"])
    assert effects(found) == {'column C ("Extra") deleted': 0, "C2": 10}


@pytest.mark.slow
def test_column_inserted_in_a_lookup_table_gets_the_change(compare):
    old = {"A1": "Ash", "B1": 10, "A2": "Elm", "B2": 20, "A4": '=VLOOKUP("Elm",A1:B2,2,FALSE)'}
    new = {
        "A1": "Ash",
        "B1": 1,
        "C1": 10,
        "A2": "Elm",
        "B2": 2,
        "C2": 20,
        "A4": '=VLOOKUP("Elm",A1:C2,2,FALSE)',
    }
    assert effects(compare(old, new, watch=["A4"])) == {"B:B": -18}


def test_edit_made_without_recalculating_is_a_change(compare):
    old = BASE | {"B4": (BASE["B4"], 120)}
    found = compare(old, old | {"B1": 11})
    assert found.results_changed
    assert effects(found) == {"B1": 2}
    assert "1 stale result" in found.notes[0]


@pytest.mark.slow
def test_stored_result_altered_with_no_edit_is_a_change(compare):
    found = compare(*(BASE | {"B4": (BASE["B4"], stored)} for stored in (120, 999)))
    assert (found.edits, found.total_change, found.results_changed) == ((), 0, True)
    assert [finding.category for finding in found.findings.new] == ["recalculation"]


def test_result_that_cannot_be_recalculated_is_never_unchanged(compare):
    old = BASE | {"B4": "=MYMACRO(B1)"}
    found = compare(old, old | {"B1": 11})
    assert found.results_changed
    assert found.total_change is None
    assert any("could not be recalculated" in item.why for item in found.not_checked)


@pytest.mark.slow
def test_total_that_became_an_error(compare):
    found = compare(BASE, BASE | {"B4": ("=SUM(B1:B3)/D2", "#DIV/0!")})
    assert found.results_changed
    assert found.total_change is None


def test_new_version_pasted_as_values_is_measured_on_the_old(compare):
    found = compare(
        BASE | {f"C{row}": f"=B{row}*2" for row in (1, 2, 3)},
        BASE | {"B1": 15, "C1": 30, "C2": 40, "C3": 60, "B4": 130},
    )
    assert [(edit.kind, edit.effect) for edit in found.edits] == [("structure", 0), ("input", 10)]


def test_unrelated_workbooks_are_not_called_unchanged(tmp_path):
    old, new = (
        write_book(tmp_path / "a.xlsx", {"S": BASE}),
        write_book(tmp_path / "b.xlsx", {"T": {"C9": "=1+1"}}),
    )
    assert compare_versions(old, new).results_changed


@pytest.mark.slow
def test_tolerances(compare):
    new = BASE | {"B1": 10.2}
    assert compare(BASE, new).results_changed
    assert not compare(BASE, new, tolerance=0.5).results_changed
    assert not compare(BASE, new, relative_tolerance=0.01).results_changed


def test_each_watched_cell_gets_its_effects(compare):
    old = BASE | {"F1": "=B1*100"}
    (edit,) = compare(old, old | {"B1": 11}, watch=["B4", "F1"]).edits
    assert (edit.effect, edit.watched) == (2, (2, 100))


@pytest.mark.parametrize(
    ("cell", "cause"), [("Nope!B4", "no sheet"), ("A1", "needs a number"), ("Z9", "blank")]
)
def test_bad_watch(compare, cell, cause):
    with pytest.raises(InputError, match=cause):
        compare({"A1": "Ash"}, {"A1": "Ash"}, watch=[cell])


def named_book(path, rate="=S!$A$1", factor=2):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("S")
        sheet.write_column("A1", [3, 5])
        sheet.write_array_formula("B1:B2", f"{{=A1:A2*{factor}}}", None, 3 * factor)
        sheet.write_number("B2", 5 * factor)
        sheet.write_formula("C1", "=SUM(B1:B2)*rate", None, 8 * factor * (3 if rate.endswith("1") else 5))
        book.define_name("rate", rate)
    return path


def test_effects_of_a_changed_name_and_of_an_array_formula(tmp_path):
    old, new = named_book(tmp_path / "old.xlsx"), named_book(tmp_path / "new.xlsx", "=S!$A$2", 4)
    found = compare_versions(old, new, watch=["C1"])
    assert found.total_change == 32 * 5 - 16 * 3
    assert [edit.effect for edit in found.edits] == [32 * (5 - 3), (32 - 16) * 3]


def test_a_deletion_is_said_to_count_first(compare):
    new = {"A1": "Ash", "B1": 10, "A2": "Fir", "B2": 30, "A3": "Total", "B3": "=SUM(B1:B2)*D1", "D1": 3}
    found = compare(BASE, new, watch=["S!B3"])
    assert sorted(effects(found).values()) == [-20 * 2, 40 * (3 - 2)]
    assert any("done first" in note for note in found.notes)


def test_versions_of_one_name_are_told_apart_by_folder(tmp_path):
    paths = [tmp_path / folder / "model.xlsx" for folder in ("may", "june")]
    for path in paths:
        path.parent.mkdir()
        write_book(path, {"S": BASE})
    assert [note.split(" has ")[0] for note in compare_versions(*paths).notes] == list(map(str, paths))
