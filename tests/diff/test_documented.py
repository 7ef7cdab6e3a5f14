"""The pytest use and the CI job of docs/versions.md pass as approved, and fail after a change."""

import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from audit.cli.app import app
from audit.projection.synthetic import synthetic_inputs
from audit.projection.workbook import write_workbook

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs" / "versions.md").read_text(encoding="utf-8")
WORKBOOK = re.search(r"WORKBOOK: (\S+)", PAGE)[1]


def sdc_audit(command):
    result = CliRunner().invoke(
        app, shlex.split(command.replace("$WORKBOOK", WORKBOOK)), catch_exceptions=False
    )
    return result.exit_code


def type_over(path, cell):
    book = openpyxl.load_workbook(path)
    book["2025 Pro"][cell] = 5
    book.save(path)


@pytest.fixture(scope="module")
def approved(tmp_path_factory):
    """A small projection with one known fault."""
    folder = tmp_path_factory.mktemp("approved")
    path = write_workbook(folder / WORKBOOK, synthetic_inputs(5, multipliers=(0.2,)))
    type_over(path, "G30")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert sdc_audit("accept $WORKBOOK --accepted accepted.toml") == 0
        assert sdc_audit("snapshot $WORKBOOK --out projection.snapshot.json") == 0
    assert "G30" in (folder / "accepted.toml").read_text(encoding="utf-8")
    return folder


@pytest.fixture(params=[False, pytest.param(True, marks=pytest.mark.slow)], ids=["approved", "changed"])
def changed(request, approved, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(approved, tmp_path / "repository"))
    if request.param:
        type_over(WORKBOOK, "F9")
    return request.param


def test_ci_job(changed):
    commands = re.findall(r"run: sdc-audit (.+)", PAGE)
    assert [sdc_audit(command) for command in commands] == [int(changed)] * 2
    assert Path("reports/diff/diff.html").is_file()


def test_pytest_use(changed):
    namespace = {}
    exec(
        next(code for code in re.findall(r"```python\n(.*?)```", PAGE, re.S) if "def test_" in code),
        namespace,
    )
    tests = [test for name, test in namespace.items() if name.startswith("test_")]
    assert len(tests) == 2
    for test in tests:
        if changed:
            with pytest.raises(AssertionError):
                test()
        else:
            test()
