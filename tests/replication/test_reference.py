"""The SDC's real inputs, the reconstructions of its workbook, and a real workbook of another office."""

import csv
import json
import shutil
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from audit.checks.replication.end_to_end import replicate
from audit.mapping.apply import choose_mapping
from audit.mapping.folder import read_inputs
from audit.pipeline.effects import recalculated_total
from audit.workbook.address import Box, Cell
from audit.workbook.calculator import Calculator
from audit.workbook.formula import parse_formula
from audit.workbook.load import load_workbook
from audit.workbook.model import Sheet
from tests.replication.office import alarms, audited

loaded = cache(load_workbook)


@pytest.fixture
def book(shared):
    return lambda name: loaded(shared / "sdc-2024" / "workbooks" / f"base_{name}.xlsx")


def pasted(book, change=lambda sheet, row, value: value):
    """A copy with no formulas, mapped. `change` gives each number, or None to clear its cell."""
    sheets = {}
    for name, sheet in book.sheets.items():
        values = {at: change(name, at[0], v) if isinstance(v, float) else v for at, v in sheet.values.items()}
        sheets[name] = Sheet(name, {at: value for at, value in values.items() if value is not None})
    return choose_mapping(replace(book, sheets=sheets))


def whole_people(sheet, row, value):
    is_rate = "Rate" in sheet or (sheet.startswith("Fer") and 39 <= row <= 46)
    return round(value, 4 if is_rate else 0)


def test_the_documented_method_replicates_every_step(book):
    projection = choose_mapping(book("as_documented"))
    replication = replicate(projection)
    records = [record for walk in replication.walks for record in walk.compared]
    assert sum(record.cells for record in records) == 6 * 53 * (4 * 8 + 1 + 2 + 3 * 36)
    assert max(record.relative for record in records) < 1e-9
    assert alarms(projection) == []
    assert replication.populations[2050].values.sum() == pytest.approx(1_073_625.556, abs=5e-4)


def test_the_rules_for_the_open_age_group_show_once(book):
    projection = pasted(book("as_built"))
    men, women = sorted(alarms(projection), key=lambda finding: finding.range)
    assert [(each.sheet, each.range) for each in (men, women)] == [
        ("Nat_Grow 2020-2025", "E20:BE20"),
        ("Nat_Grow 2020-2025", "E43:BE43"),
    ]
    assert all(words in men.message for words in ("same 9.658", "3,333", "512"))
    assert "0.419057 (fitted), not 0.638956" in women.message
    stored = [
        each.populations[2050].table.values.sum() for each in (projection, pasted(book("as_documented")))
    ]
    assert men.effect + women.effect == pytest.approx(stored[0] - stored[1], abs=1e-6)


def test_a_rounded_copy_with_no_births_blocks_shows_the_same_two(book):
    def change(sheet, row, value):
        return None if sheet.startswith("Fer") and not 39 <= row <= 46 else whole_people(sheet, row, value)

    assert sorted(each.range for each in alarms(pasted(book("as_built"), change))) == ["E20:BE20", "E43:BE43"]


@pytest.mark.parametrize("change", [lambda sheet, row, value: value, whole_people])
def test_all_ten_faults_show_once_in_a_copy_of_values(book, shared, change):
    planted = json.loads((shared / "sdc-2024/workbooks/base_with_faults.json").read_text(encoding="utf-8"))
    found = alarms(pasted(book("with_faults"), change))
    assert sorted((f.sheet, f.range) for f in found) == sorted((f["sheet"], f["range"]) for f in planted)


def test_each_effect_is_what_recalculating_the_mended_workbook_gives(book):
    faulty, sound = book("with_faults"), book("as_documented")
    projection, calculator = choose_mapping(faulty), Calculator(faulty)
    cells = projection.total_cells(2050)
    total = recalculated_total(calculator, cells)
    findings = alarms(projection)
    assert len(findings) == 10
    for finding in findings:
        sheet = sound.sheets[finding.sheet]
        edits = {Cell(finding.sheet, *at): sheet.formulas.get(at) or sheet.values[at] for at in finding.cells}
        mended = recalculated_total(calculator, cells, edits)
        assert finding.effect == pytest.approx(total - mended, abs=1e-5), finding.where
    calculator.close()


def test_the_real_adjustments_are_four_percent_of_replicated_natural_growth(shared):
    folder = shared / "sdc-2024" / "inputs"
    projection = read_inputs(folder)
    grown, axes = replicate(projection).steps["2020-2025"].natural_growth, projection.axes
    with (folder / "adjustment_factors_by_county.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["age_group"] not in ("0-4", "85+")]
    ours = [
        grown[axes["area"].index(r["county_name"]), 0, axes["age_group"].index(r["age_group"])] for r in rows
    ]
    assert len(rows) == 848
    np.testing.assert_allclose(-0.04 * np.array(ours), [float(row["adjustment"]) for row in rows], rtol=1e-12)


def test_the_real_inputs_alone_give_the_formula_and_the_constant_behind_it(shared):
    implied, formula = audited(read_inputs(shared / "sdc-2024" / "inputs")).findings
    assert "-4% of natural growth in 848 cells (males 5-84, all 53 counties)" in formula.message
    assert "about -6%" in formula.message
    assert "-16,899 net" in formula.message
    assert implied.where == "natural growth, men 85+, all 53 counties, 2020-2025"
    assert "the same 9.658 (fitted) in every county" in implied.message


@pytest.mark.skipif(not shutil.which("soffice"), reason="the formulas of an .xls file need LibreOffice")
def test_both_departures_in_chapins_workbook_are_in_its_formulas(shared):
    chapin = load_workbook(shared / "real-workbooks" / "demography" / "Chapin_CohortComponent.xls")
    projection = choose_mapping(chapin)
    mothers, survival = alarms(projection)
    assert (mothers.sheet, mothers.range, survival.sheet) == ("2000-2010", "G142:G149", "2010-2020")
    assert "counted before migration" in mothers.message
    assert "2005-2010" in survival.message

    def rewritten(sheets, ranges, old, new):
        edits = {}
        for name in sheets:
            for at in (at for each in ranges for at in Box.parse(each).positions()):
                text = chapin.sheets[name].formula_text(*at)
                assert old in text
                edits[Cell(name, *at)] = parse_formula(text.replace(old, new), *at)
        return edits

    decades = ("2000-2010", "2010-2020", "2020-2030")
    after_migration = rewritten(decades, ["G142:G149"], "I", "K") | rewritten(
        decades, ["P141:P148"], "R", "T"
    )
    right_year = rewritten(["2010-2020"], ["O10:O27", "O37:O54", "O64:O81", "O91:O108"], "!J", "!N")
    calculator, cells = Calculator(chapin), projection.total_cells(2030)
    total, *mended = (
        recalculated_total(calculator, cells, edits)
        for edits in ({}, after_migration, right_year, after_migration | right_year)
    )
    calculator.close()
    assert [mothers.effect, survival.effect] == pytest.approx(
        [total - mended[0], total - mended[1]], abs=1e-6
    )
    assert replicate(projection).populations[2030].values.sum() == pytest.approx(mended[2], abs=1e-6)
