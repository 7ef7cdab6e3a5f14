import hashlib
import json
import shutil

import pytest

from audit.bundled import EXAMPLE
from tests.books import write_book
from tests.command import sdc_audit

SOUND = {"Sheet": {"A1": 2, "B1": ("=A1*A1", 4)}}
STALE = {"Año 東京": {"A1": 2, "B1": ("=A1*A1", 5)}}
PLANTED = {
    ("Nat_Grow 2045-2050", "E20:L20"),
    ("2035 Pro", "G31"),
    ("2050 Pro", "D44"),
    ("2040-2045 Migration", "H8"),
    ("Mig_Rate", "K15"),
}


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def test_the_demo_finds_each_planted_fault_once(tmp_path):
    done = sdc_audit("demo", "--markdown", cwd=tmp_path)
    assert done.returncode == 0
    assert "synthetic" in done.stdout
    folder = tmp_path / "reports" / "demo"
    assert {path.name for path in folder.iterdir()} == {
        "report.html",
        "report.json",
        "report.xlsx",
        "summary.md",
    }
    findings = [f for f in read(folder / "report.json")["findings"] if f["severity"] != "note" and f["range"]]
    assert sorted((f["sheet"], f["range"]) for f in findings) == sorted(PLANTED)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "does not exist"),
        (b"", "empty"),
        ((EXAMPLE / "synthetic_projection.xlsx").read_bytes()[:9000], "cut off"),
        (b"county,population\nAdams,2200\n", "not an Excel workbook"),
    ],
    ids=["missing", "empty", "cut off", "text"],
)
def test_an_unusable_file_gives_status_2_with_its_name_and_the_cause(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "my book.xlsx").write_bytes(content)
    done = sdc_audit("run", "my book.xlsx", cwd=tmp_path)
    assert done.returncode == 2
    assert "my book.xlsx" in done.stderr
    assert cause in done.stderr
    assert not (tmp_path / "reports").exists()


def test_accents_in_a_legacy_console_and_the_failure_threshold(tmp_path):
    path = write_book(tmp_path / "projeção 2024.xlsx", STALE)
    done = sdc_audit("run", path, "--out", "résumé 1", cwd=tmp_path, PYTHONIOENCODING="cp437")
    assert done.returncode == 1
    report = read(tmp_path / "résumé 1" / "report.json")
    assert report["inputs"] == [{"path": str(path), "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}]
    assert report["recalculation"] == {"formulas": 1, "verified": 0, "stale": 1, "unverified": 0}
    assert [(f["sheet"], f["range"]) for f in report["findings"]] == [("Año 東京", "B1")]
    assert sdc_audit("run", path, "--fail-on", "never", cwd=tmp_path).returncode == 0


def test_a_folder_on_several_cores_outlives_a_bad_file_and_skips_lock_files(tmp_path):
    folder = tmp_path / "workbooks"
    folder.mkdir()
    write_book(folder / "a.xlsx", SOUND)
    write_book(folder / "c.xlsx", STALE)
    shutil.copy(EXAMPLE / "synthetic_projection_v1.xlsx", folder)
    (folder / "b.xlsx").write_text("not a workbook")
    (folder / "~$a.xlsx").write_text("lock")
    done = sdc_audit("run", "--jobs", "2", cwd=tmp_path)
    assert done.returncode == 2
    assert "4 of 4" in done.stderr
    assert "~$" not in done.stdout + done.stderr
    report = read(tmp_path / "reports" / "run" / "report.json")
    assert [f["workbook"] for f in report["findings"] if f["severity"] == "error"] == ["c.xlsx"]
    assert any("b.xlsx" in item["what"] for item in report["not_checked"])
    assert list(report["totals"]) == [str(year) for year in range(2020, 2051, 5)]


def test_with_nothing_to_audit_the_message_says_how_to_start(tmp_path):
    done = sdc_audit("run", cwd=tmp_path)
    assert done.returncode == 2
    assert "sdc-audit demo" in done.stderr
