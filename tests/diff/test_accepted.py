from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.errors import InputError
from audit.pipeline.accepted import PLACEHOLDER, apply_accepted, read_accepted, write_accepted
from audit.results.findings import Finding, Outcome
from audit.results.report import Report

TYPED = Finding(
    rule="typed",
    category="formula",
    severity="warning",
    title="Typed",
    message='A "number" typed\\over a formula.',
    key="men 85+",
    size=10.0,
    effect=-100.0,
    cells=frozenset({(1, 1)}),
)
OTHER = replace(TYPED, key="women 85+", severity="error")


def report(*findings):
    return Report.assemble("Audit", Outcome(list(findings)))


@pytest.fixture
def path(tmp_path):
    write_accepted(report(TYPED), tmp_path / "accepted.toml", reason="Agreed with the county")
    return tmp_path / "accepted.toml"


def test_accepted_finding_stays_visible_and_only_a_new_one_fails(path):
    known = apply_accepted(report(TYPED), read_accepted(path))
    assert [finding.accepted for finding in known.findings] == ["Agreed with the county"]
    assert not known.fails("note")
    assert apply_accepted(report(TYPED, OTHER), read_accepted(path)).fails()


@pytest.mark.parametrize(
    "change",
    [{"size": 11.0}, {"effect": 120.0}, {"severity": "error"}, {"cells": frozenset({(1, 1), (1, 2)})}],
)
def test_grown_finding_fails_again_and_says_so(path, change):
    result = apply_accepted(report(replace(TYPED, **change)), read_accepted(path))
    assert result.fails("warning")
    assert "has grown" in result.findings[0].message


@pytest.mark.parametrize(
    ("change", "outcome"),
    [
        ({"sheet": "Renamed"}, "accepted"),
        ({"range": "B2", "where": "Cass", "cells": frozenset({(2, 2)})}, "accepted"),
        ({"range": "B2:D2", "where": "3 counties", "cells": frozenset({(2, 2), (2, 3), (2, 4)})}, "grown"),
        ({"range": "C2:D2", "where": "Ward and Wells"}, "new"),
        ({"where": "the counties that a deleted column brought here"}, "new"),
        ({"rule": "other"}, "new"),
    ],
)
def test_finding_whose_id_changed_with_its_sheet_or_extent(tmp_path, change, outcome):
    path = tmp_path / "accepted.toml"
    was = replace(TYPED, sheet="S", range="B2:C2", where="Cass and Ward", cells=frozenset({(2, 2), (2, 3)}))
    write_accepted(report(was), path, reason="Agreed")
    now = report(replace(was, key="other labels", **change))
    finding, *vanished = apply_accepted(now, read_accepted(path)).findings
    assert (bool(finding.accepted), "has grown" in finding.message, bool(vanished)) == tuple(
        outcome == each for each in ("accepted", "grown", "new")
    )
    (entry,) = write_accepted(now, path).values()
    assert entry.reason == (PLACEHOLDER if outcome == "new" else "Agreed")


def test_drift_within_the_allowance_is_not_growth(path):
    drifted = report(replace(TYPED, effect=-104.0, size=2.0))
    assert not apply_accepted(drifted, read_accepted(path)).fails("warning")
    assert apply_accepted(drifted, read_accepted(path), growth=0.01).fails("warning")


def test_vanished_finding_is_reported(path):
    (note,) = apply_accepted(report(), read_accepted(path)).findings
    assert note.severity == "note"
    assert "vanished" in note.message


def test_rewriting_keeps_reasons_and_a_placeholder_passes_with_a_note(path):
    write_accepted(report(TYPED, OTHER), path)
    accepted = read_accepted(path)
    assert {entry.reason for entry in accepted.values()} == {"Agreed with the county", PLACEHOLDER}
    result = apply_accepted(report(TYPED, OTHER), accepted)
    assert not result.fails("warning")
    assert result.findings[-1].message == "No reason has been written yet for 1 accepted finding."


@given(st.text(min_size=1).filter(str.strip))
def test_any_reason_is_read_back(tmp_path_factory, reason):
    path = tmp_path_factory.mktemp("accepted") / "accepted.toml"
    write_accepted(report(TYPED), path, reason=reason)
    assert [entry.reason for entry in read_accepted(path).values()] == [reason.strip()]


@pytest.mark.parametrize(
    ("before", "after", "cause"),
    [
        ("version = 1", "version = 2", "newer sdc-audit"),
        ("version = 1", "", "version = 1"),
        ('"Agreed with the county"', '" "', "entry 1 .*written `reason`"),
        ('"Agreed with the county"', "Agreed", "line 8"),
        ("size =", "sise =", "`sise` is not one of"),
        ("size = 10.0", 'size = "ten"', "must be a number"),
    ],
)
def test_unusable_file_is_refused_and_left_alone(path, before, after, cause):
    text = path.read_text(encoding="utf-8").replace(before, after)
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        write_accepted(report(TYPED), path)
    assert path.read_text(encoding="utf-8") == text
