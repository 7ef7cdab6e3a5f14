"""Whole audits of the reconstructions of the SDC's workbook, whose results LibreOffice stored."""

import json

import pytest

import audit
from audit.results.report import FormulaCounts


@pytest.fixture(scope="module")
def sdc(shared):
    return shared / "sdc-2024"


@pytest.fixture(scope="module")
def documented(sdc):
    return audit.run(sdc / "workbooks" / "base_as_documented.xlsx")


def alarms(report):
    return [f for f in report.findings if f.severity != "note" and f.category != "published"]


def test_the_documented_method_raises_no_alarm(documented):
    assert documented.recalculation == FormulaCounts(53_708, 53_708, 0, 0)
    assert alarms(documented) == []
    assert not documented.fails()
    last = documented.totals["2050"]
    assert [last.stored, last.recalculated, last.replicated] == pytest.approx([1_073_625.556] * 3, abs=5e-4)
    assert last.published == 957_194


def test_the_rules_for_the_open_age_group_show_once_where_they_start(sdc):
    report = audit.run(sdc / "workbooks" / "base_as_built.xlsx", published=sdc / "published")
    assert {(f.category, f.sheet, f.range) for f in alarms(report)} == {
        ("replication", "Nat_Grow 2020-2025", "E20:BE20"),
        ("replication", "Nat_Grow 2020-2025", "E43:BE43"),
    }
    assert any("41 of 53" in f.message and "Cass -4,463" in f.message for f in report.findings)


def test_ten_faults_are_ten_findings(sdc, documented):
    report = audit.run(sdc / "workbooks" / "base_with_faults.xlsx")
    planted = json.loads((sdc / "workbooks" / "base_with_faults.json").read_text())
    assert sorted((f.sheet, f.range) for f in alarms(report)) == sorted(
        (f["sheet"], f["range"]) for f in planted
    )
    assert all(f.effect is not None for f in alarms(report))
    assert len({f.id for f in report.findings} - {f.id for f in documented.findings}) <= 15


def test_the_workbook_gap_is_the_women_aged_75_and_over(sdc):
    best = audit.explain_gap(sdc / "gap" / "detail.csv", sdc / "gap" / "totals.csv").explanations[0]
    assert (best.kind, best.where) == ("omitted", {"sex": ["female"], "age_group": ["75-79", "80-84", "85+"]})
    assert best.residual <= 2
