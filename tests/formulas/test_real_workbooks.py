import json

import pytest

from audit.workbook.load import load_workbook
from tests.formulas.examples import alarms


@pytest.mark.parametrize("name", ["base_as_documented.xlsx", "counties_linked.xlsx"])
def test_a_sound_reconstruction_raises_no_alarm(shared, name):
    assert alarms(load_workbook(shared / "sdc-2024/workbooks" / name)) == []


def test_the_planted_faults_are_found_at_their_cells(shared):
    folder = shared / "sdc-2024/workbooks"
    planted = json.loads((folder / "base_with_faults.json").read_text(encoding="utf-8"))
    wanted = [(each["sheet"], each["range"]) for each in planted if each["kind"] != "survival_above_one"]
    found = alarms(load_workbook(folder / "base_with_faults.xlsx"))
    assert sorted((finding.sheet, finding.range) for finding in found) == sorted(wanted)
    assert all(finding.repairs for finding in found)


def test_real_demography_workbooks_raise_no_alarm(shared):
    paths = sorted((shared / "real-workbooks/demography").glob("*.xls[xm]"))
    assert paths
    assert [(each.sheet, each.range) for path in paths for each in alarms(load_workbook(path))] == []


def test_the_averages_of_the_public_debt_study_stop_five_countries_short(shared):
    book = load_workbook(shared / "real-workbooks/general/Public_debt_ratios.xlsx")
    found = [(each.range, each.expected) for each in alarms(book) if each.sheet == "Summary"]
    assert found == [("I26:X28", "=AVERAGE(I5:I24)"), ("I51:X53", "=AVERAGE(I30:I49)")]
