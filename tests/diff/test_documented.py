"""The pytest use and the CI job of docs/versions.md pass as approved, and fail after a change."""

import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from audit.cli.app import app

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs" / "versions.md").read_text(encoding="utf-8")
WORKBOOK = re.search(r"WORKBOOK: (\S+)", PAGE)[1]


def sdc_audit(command):
    result = CliRunner().invoke(
        app, shlex.split(command.replace("$WORKBOOK", WORKBOOK)), catch_exceptions=False
    )
    return result.exit_code


@pytest.fixture(scope="module")
def approved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("approved")
    shutil.copytree(ROOT / "workbooks" / "example", folder / "workbooks" / "example")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert sdc_audit("accept $WORKBOOK --accepted accepted.toml") == 0
        assert sdc_audit("snapshot $WORKBOOK --out projection.snapshot.json") == 0
    return folder


@pytest.fixture(params=[False, pytest.param(True, marks=pytest.mark.slow)], ids=["approved", "changed"])
def changed(request, approved, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(approved, tmp_path / "repository"))
    if request.param:
        book = openpyxl.load_workbook(WORKBOOK)
        book["2045 Pro"]["F9"] = 5
        book.save(WORKBOOK)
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
