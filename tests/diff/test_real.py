"""Version pairs from outside the project. Each expected list is confirmed here from the files' own cells."""

import re

import openpyxl
import pytest

from audit.diff.alignment.align import align
from audit.diff.compare import compare_versions
from audit.diff.consequences import changed_results
from audit.diff.edits.listing import list_edits
from audit.diff.tolerance import NOISE
from audit.workbook.address import a1, column_letters, column_number
from audit.workbook.load import load_workbook
from tests.books import write_book


def pair(shared, name, old=1, new=2):
    return [shared / "real-workbooks" / f"{name}.v{number}.xlsx" for number in (old, new)]


def compared(paths):
    old, new = map(load_workbook, paths)
    alignment = align(old, new)
    return list_edits(alignment), changed_results(alignment, old, new, NOISE)


def assert_covers_what_differs(paths, edits):
    """Make the listed changes to the columns by hand. The cells that then differ must be the listed ones."""
    old, new = (openpyxl.load_workbook(path).active for path in paths)

    def columns(text):
        ends = text.split()[-1].split(":") if text else []
        return range(column_number(ends[0]), column_number(ends[-1]) + 1) if ends else ()

    steps = [(columns(e.old), columns(e.new)) for e in edits if e.kind == "structure"]
    stayed = ([n for n in range(1, 99) if not any(n in step[side] for step in steps)] for side in (0, 1))
    goal = dict(zip(*stayed, strict=False)) | {a: b for step in steps for a, b in zip(*step, strict=False)}

    def followed(entry):
        if not str(entry).startswith("="):
            return entry
        return re.sub(
            r"\b[A-Z]{1,2}(?=\$?\d)", lambda m: column_letters(goal.get(column_number(m[0]), 99)), entry
        )

    differing = {
        (row, to)
        for at, to in goal.items()
        for row in range(1, 70)
        if followed(old.cell(row, at).value) != new.cell(row, to).value
    }
    assert {now[1:] for e in edits if e.kind != "structure" for _, now in e.cells} == differing


def places(edits, kind):
    return [edit.range or edit.old for edit in edits if edit.kind == kind]


def test_three_edits_of_the_revised_reconstruction(shared):
    folder = shared / "sdc-2024" / "workbooks"
    found = compare_versions(folder / "base_as_documented.xlsx", folder / "base_revised.xlsx")
    assert [(edit.kind, edit.place) for edit in found.edits] == [
        ("input", "Mig_Rate!M7"),
        ("input", "'Adjustments 2030-2035'!V30"),
        ("formula", "'2035-2040 Migration'!E3:BE43"),
    ]
    assert sum(edit.effect for edit in found.edits) == pytest.approx(-10_544.035, abs=5e-4)
    assert found.rest == 0


@pytest.mark.slow
def test_reconstruction_with_a_shifted_layout(shared, tmp_path):
    """Two rows above row 10 and a column before H on every sheet, by rewriting the formulas' text."""

    def shifted(text):
        def moved(cell):
            column, row = column_number(cell[2]), int(cell[4])
            return f"{cell[1]}{column_letters(column + (column >= 8))}{cell[3]}{row + 2 * (row >= 10)}"

        return re.sub(r"(\$?)\b([A-Z]{1,2})(\$?)(\d+)\b", moved, text).replace("Mig_Rate!", "'Mig rates'!")

    source = shared / "sdc-2024" / "workbooks" / "base_as_built.xlsx"
    sheets = {
        name.replace("Mig_Rate", "Mig rates"): {
            shifted(a1(*at)): (shifted(text), value) if (text := sheet.formula_text(*at)) else value
            for at, value in sheet.values.items()
        }
        for name, sheet in load_workbook(source).sheets.items()
    }
    found = compare_versions(source, write_book(tmp_path / "shifted.xlsx", sheets))
    assert [edit.what for edit in found.edits] == [
        'sheet renamed from "Mig_Rate"',
        "rows 10:11 (blank) inserted",
        "column H (blank) inserted",
    ]
    assert (found.results_changed, found.total_change) == (False, 0)
    assert (found.findings.new, found.findings.fixed) == ((), ())


@pytest.mark.slow
def test_life_tables_were_only_renamed_and_added_to(shared):
    paths = pair(shared, "demography/MultipleDecrementLifeTable")
    edits, results = compared(paths)
    assert [edit.sheet for edit in edits if edit.old is None] == ["Simples - PA ", "Simples PE"]
    assert (len(edits), results) == (6, [])
    old, new = (openpyxl.load_workbook(path, read_only=True, data_only=True) for path in paths)
    for edit in edits[2:]:
        before, after = (
            [value for row in sheet.values for value in row if value is not None]
            for sheet in (old[edit.old], new[edit.new])
        )
        assert before == pytest.approx(after)
    old.close()
    new.close()


@pytest.mark.slow
def test_cash_value_model_gained_a_sum_assured(shared):
    edits, results = compared(pair(shared, "general/lifelib_cash_value"))
    assert [(edit.kind, edit.place) for edit in edits] == [
        ("structure", "model_points!G:G"),
        ("formula", "saving_model!C8"),
        ("label", "saving_model!B13"),
        ("formula", "saving_model!C13"),
        ("label", "saving_model!AJ21"),
        ("formula", "saving_model!AJ22:AJ1222"),
    ]
    assert (edits[1].what, results) == ("in the formula, 8 changed to 9", [])


def test_hunsinger_v1_to_v2_was_rebuilt_for_three_periods(shared):
    paths = pair(shared, "demography/Hunsinger_CCRAdjustment")
    edits, _ = compared(paths)
    assert len(edits) <= 40
    assert [(edit.old, edit.new) for edit in edits if edit.range == "O15"] == [(0.06, 0.12)]
    assert any(edit.what.startswith("columns AS:AV") for edit in edits)
    assert_covers_what_differs(paths, edits)


def test_hunsinger_v2_to_v3_gained_a_period_and_new_populations(shared):
    paths = pair(shared, "demography/Hunsinger_CCRAdjustment", 2, 3)
    edits, _ = compared(paths)
    assert [what.split()[-1] for what in (e.what for e in edits if e.kind == "structure")] == ["inserted"] * 3
    assert places(edits, "formula") == ["AC11:AC55", "AV11:AW45", "AX11:AX45"]
    (populations,) = (edit for edit in edits if edit.kind == "input")
    old, new = (openpyxl.load_workbook(path).active for path in paths)
    differing = {
        (c.row, c.column) for row in old["E10:F45"] for c in row if c.value != new[c.coordinate].value
    }
    assert {now[1:] for _, now in populations.cells} == differing
    assert len(edits) == 18
    assert_covers_what_differs(paths, edits)


def test_hunsinger_v3_to_v4_gained_an_option_and_lost_a_column(shared):
    edits, _ = compared(pair(shared, "demography/Hunsinger_CCRAdjustment", 3, 4))
    assert places(edits, "structure") == ["6:6", "column U", "N13:O17"]
    assert places(edits, "label") == ["N12", "N15"]
    assert places(edits, "input") == ["O12"]
    assert places(edits, "formula") == ["AU11:AW29", "AU12:AW46"]
