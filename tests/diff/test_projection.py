"""Whole comparisons of synthetic projections. The true totals come from the method, not from a workbook."""

import json
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from audit.cli.app import app
from audit.diff.compare import compare_versions
from audit.diff.snapshot import read_snapshot, write_snapshot
from audit.errors import InputError
from audit.projection.synthetic import synthetic_inputs
from audit.projection.workbook import write_workbook
from audit.workbook.address import a1
from audit.workbook.load import load_workbook
from tests.books import write_book


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


FIVE = synthetic_inputs(5, multipliers=(0.2, 0.6))


def with_areas(inputs, chosen):
    def part(array):
        return array[chosen] if np.ndim(array) and len(array) == len(inputs.areas) else array

    rates = tuple(
        replace(each, **{name: part(value) for name, value in vars(each).items()}) for each in inputs.rates
    )
    areas = tuple(inputs.areas[n] for n in chosen)
    return replace(
        inputs, areas=areas, base_population=inputs.base_population[chosen], rates=rates, regions={}
    )


def revised(inputs, people=True, multiplier=True):
    base = inputs.base_population.copy()
    base[1, 0, 4] += 300 * people
    last = replace(inputs.rates[1], multiplier=0.75 if multiplier else 0.6)
    return replace(inputs, base_population=base, rates=(inputs.rates[0], last))


OLD = with_areas(FIVE, [0, 1, 2, 3])
NEW = revised(OLD)
PEOPLE = (
    revised(OLD, multiplier=False).final_total()
    - OLD.final_total()
    + NEW.final_total()
    - revised(OLD, people=False).final_total()
) / 2
CHANGE = NEW.final_total() - OLD.final_total()


def resaved(source, path, *, formulas, typed=()):
    """As values only, or as a script saves it: with formulas and no results."""
    book = {
        sheet.name: {
            a1(*at): (formulas and sheet.formula_text(*at)) or value for at, value in sheet.values.items()
        }
        for sheet in load_workbook(source).sheets.values()
    }
    book["2030 Pro"] |= dict.fromkeys(typed, 9999)
    return write_book(path, book)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("versions")
    found = {
        name: write_workbook(folder / f"{name}.xlsx", each) for name, each in (("old", OLD), ("new", NEW))
    }
    for name, path in list(found.items()):
        for way, formulas in ("values", False), ("script", True):
            found[f"{name} {way}"] = resaved(path, folder / f"{name} {way}.xlsx", formulas=formulas)
    found["snapshot"] = folder / "old.json"
    write_snapshot(found["old"], found["snapshot"])
    return found


@pytest.mark.parametrize(
    ("old", "new"),
    [
        slow("old", "new"),
        slow("old", "new script"),
        slow("old", "new values"),
        slow("old values", "new"),
        ("old values", "new values"),
        ("snapshot", "new"),
        slow("snapshot", "new values"),
    ],
)
def test_two_edits_however_the_versions_are_kept(files, old, new):
    found = compare_versions(files[old], files[new])
    people, multiplier = (edit for edit in found.edits if edit.kind != "structure")
    assert (people.sheet, people.range, people.new - people.old) == ("Census 2020", "F7", 300)
    assert "men 20-24" in people.where
    assert (multiplier.sheet, multiplier.old, multiplier.new) == ("2025-2030 Migration", 0.6, 0.75)
    assert (people.effect, multiplier.effect) == pytest.approx((PEOPLE, CHANGE - PEOPLE))
    assert (found.total_change, found.rest, found.results_changed) == (pytest.approx(CHANGE), 0, True)
    by_area = NEW.steps()[-1].population.sum((1, 2)) - OLD.steps()[-1].population.sum((1, 2))
    assert [each.change for each in found.consequences.areas[2030].values()] == pytest.approx(
        by_area, abs=1e-4
    )


@pytest.mark.parametrize(
    ("old", "new"), [slow("old", "old script"), ("old", "old values"), slow("snapshot", "old")]
)
def test_the_same_figures_kept_another_way(files, old, new):
    found = compare_versions(files[old], files[new])
    assert not found.results_changed
    assert {edit.kind for edit in found.edits} <= {"structure"}
    assert found.total_change == 0


@pytest.mark.parametrize("old", ["old", slow("snapshot")])
@pytest.mark.parametrize("chosen", [[0, 1, 2, 3, 4], slow([0, 4, 1, 2, 3]), slow([0, 2, 3])])
def test_county_added_or_removed_is_one_edit(files, tmp_path, old, chosen):
    inputs = with_areas(FIVE, chosen)
    (edit,) = compare_versions(files[old], write_workbook(tmp_path / "new.xlsx", inputs)).edits
    assert edit.kind == "structure"
    assert edit.effect == pytest.approx(inputs.final_total() - OLD.final_total())


@pytest.mark.slow
def test_adjustment_in_a_copy_pasted_as_values(files, tmp_path):
    adjustments = np.broadcast_to(OLD.rates[0].adjustments, OLD.base_population.shape).copy()
    adjustments[2, 1, 4] -= 50
    inputs = replace(OLD, rates=(replace(OLD.rates[0], adjustments=adjustments), OLD.rates[1]))
    new = resaved(write_workbook(tmp_path / "new.xlsx", inputs), tmp_path / "values.xlsx", formulas=False)
    (edit,) = compare_versions(files["old values"], new).edits
    assert edit.effect == pytest.approx(inputs.final_total() - OLD.final_total())


@pytest.mark.slow
def test_edits_among_reordered_counties(files, tmp_path):
    found = compare_versions(
        files["old"], write_workbook(tmp_path / "new.xlsx", with_areas(NEW, [3, 2, 0, 1]))
    )
    edits = {edit.range: edit.effect for edit in found.edits if edit.kind != "structure"}
    assert edits == pytest.approx({"H7": PEOPLE, "B48": CHANGE - PEOPLE})
    assert len(found.edits) <= 4


def test_command_writes_its_reports_and_sets_the_status(files, tmp_path):
    def diff(new):
        result = CliRunner().invoke(
            app, ["diff", str(files["old"]), str(files[new]), "--out", str(tmp_path)], catch_exceptions=False
        )
        return result.exit_code, json.loads((tmp_path / "diff.json").read_text(encoding="utf-8"))

    status, data = diff("old")
    assert (status, data["schema"], data["changes"], data["total_change"]) == (0, 1, [], 0)
    status, data = diff("new")
    assert status == 1
    assert data["changes"][0].keys() >= {"kind", "sheet", "range", "old", "new", "effect"}
    assert sum(change["effect"] for change in data["changes"]) == pytest.approx(CHANGE)
    assert data["changes"][1]["where"] == "migration multiplier, 2025-2030"
    assert "edit by edit" in (tmp_path / "diff.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_what_a_snapshot_cannot_see_is_a_rest(files, tmp_path):
    new = resaved(files["old"], tmp_path / "typed.xlsx", formulas=True, typed=["F5"])
    found = compare_versions(files["snapshot"], new)
    assert (found.edits, found.results_changed) == ((), True)
    assert found.rest == pytest.approx(9999 - OLD.steps()[-1].population[1, 0, 2])


def test_findings_are_new_fixed_or_unchanged(files, tmp_path):
    def with_typed(name, *cells):
        return resaved(files["old"], tmp_path / name, formulas=True, typed=cells)

    found = compare_versions(with_typed("a.xlsx", "F5", "G30"), with_typed("b.xlsx", "G30", "E12")).findings
    ranges = [
        [f.range for f in each if f.sheet == "2030 Pro" and f.severity == "error"]
        for each in vars(found).values()
    ]
    assert ranges == [["E12"], ["F5"], ["G30"]]


@pytest.mark.slow
def test_snapshot_changes_only_in_the_lines_of_what_changed(files, tmp_path):
    write_snapshot(
        write_workbook(tmp_path / "old.xlsx", revised(OLD, multiplier=False)), tmp_path / "new.json"
    )
    before, after = (
        set(p.read_text(encoding="utf-8").splitlines()) for p in (files["snapshot"], tmp_path / "new.json")
    )
    changed = [line for line in after - before if "[" in line]
    assert changed
    assert all(OLD.areas[1].removesuffix(" County") in line for line in changed)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text.replace('"version": 1', '"version": 2'), "newer sdc-audit"),
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace(', male": [', ', male": [1,'), "does not fit"),
        (lambda text: text.replace('"totals"', '"sums"'), "totals"),
        (lambda text: text.replace('"2020": ', '"2020": NaN, "1": '), "totals"),
        (lambda text: '{"schema": 1}', "neither a workbook nor a snapshot"),
    ],
)
def test_unusable_snapshot(files, tmp_path, spoil, cause):
    path = tmp_path / "spoiled.json"
    path.write_text(spoil(files["snapshot"].read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        compare_versions(path, files["new"])


def test_snapshot_that_a_formatter_sorted_reads_alike(files, tmp_path):
    path = tmp_path / "sorted.json"
    path.write_text(json.dumps(json.loads(files["snapshot"].read_bytes()), sort_keys=True), encoding="utf-16")
    assert read_snapshot(path).figures.population(2020).values == pytest.approx(OLD.base_population)


def test_snapshot_needs_a_mapping_and_overwrites_no_other_file(files, tmp_path):
    with pytest.raises(InputError, match="no mapping fits"):
        write_snapshot(write_book(tmp_path / "plain.xlsx", {"S": {"A1": 1}}), tmp_path / "plain.json")
    (tmp_path / "settings.json").write_text('{"mine": 1}', encoding="utf-8")
    for path in files["new"], tmp_path / "settings.json":
        with pytest.raises(InputError, match="not written over"):
            write_snapshot(files["old"], path)
