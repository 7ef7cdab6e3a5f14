import math
import runpy
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from audit.bundled import EXAMPLE
from audit.errors import InputError
from audit.mapping.apply import choose_mapping
from audit.pipeline.run import run
from audit.projection import changes
from audit.projection.synthetic import synthetic_inputs
from audit.projection.workbook import write_workbook
from audit.projection.workbook_mapping import mapping_lines
from audit.workbook.load import load_workbook


def small(**method):
    inputs = synthetic_inputs(3, multipliers=(0.3, 1.0, 0.5), step_years=method.pop("step_years", 5))
    if method.get("fertility") == "annual":
        inputs = changes.scale_fertility(inputs, 0.2)
    return replace(inputs, method=replace(inputs.method, **method))


CASES = {
    "plain": small,
    "annual steps": lambda: small(step_years=1),
    "starting women, annual rates": lambda: small(mothers="starting", fertility="annual"),
    "women with migrants": lambda: small(mothers="mean_with_migrants"),
    "trends": lambda: changes.scale_mortality(changes.scale_fertility(small(), 1, 0.01), 1, 0.01),
    "one area": lambda: synthetic_inputs(1, multipliers=(1.0, 1.0)),
}


@pytest.mark.parametrize("case", CASES)
def test_our_workbook_passes_our_audit(case, tmp_path):
    inputs = CASES[case]()
    path = write_workbook(tmp_path / "ours.xlsx", inputs, mapping=mapping_lines(inputs))
    report = run([path])
    assert [finding.message for finding in report.findings if finding.severity != "note"] == []
    assert report.recalculation.verified == report.recalculation.formulas > 0
    last = report.totals[str(inputs.years[-1])]
    assert last.stored == pytest.approx(last.recalculated) == pytest.approx(last.replicated)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_gives_the_stored_results(tmp_path):
    paths = [
        write_workbook(tmp_path / f"{number}.xlsx", make()) for number, make in enumerate(CASES.values())
    ]
    (tmp_path / "bare").mkdir()
    for path in paths:
        openpyxl.load_workbook(path).save(tmp_path / "bare" / path.name)  # Drops the stored results.
    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", tmp_path / "again", *(tmp_path / "bare").iterdir()]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    for path in paths:
        ours, theirs = load_workbook(path), load_workbook(tmp_path / "again" / path.name)
        for name, sheet in ours.sheets.items():
            stored, again = (
                [own.values[at] for at in sheet.formulas] for own in (sheet, theirs.sheets[name])
            )
            np.testing.assert_allclose(again, stored, rtol=1e-12, atol=1e-9)


def test_a_carried_mapping_names_no_file_and_yields_to_one_beside_it(tmp_path, write):
    beside = write("other.toml", "\n".join(mapping_lines(small())))
    path = write_workbook(tmp_path / "ours.xlsx", small(), mapping=["version = 1", 'extends = "other.toml"'])
    with pytest.raises(InputError, match=r"ours\.xlsx, sheet Mapping, extends: only a shipped"):
        choose_mapping(load_workbook(path))
    beside.rename(tmp_path / "ours.mapping.toml")
    assert choose_mapping(load_workbook(path)).mapping.multiplier("2020-2025") == 0.3


def test_names_stay_text(tmp_path):
    names = ("=1+1", "007", 'Say "when" @ O\'Hare')
    inputs = replace(small(), areas=names)
    sheet = load_workbook(write_workbook(tmp_path / "ours.xlsx", inputs, ["=2+2"])).sheets["Census 2020"]
    assert tuple(sheet.values[2, column] for column in (5, 6, 7)) == names
    assert (2, 5) not in sheet.formulas


def test_the_example_is_what_its_script_makes(tmp_path):
    runpy.run_path(Path(__file__).parents[2] / "scripts" / "make_example.py")["main"](tmp_path)
    made = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.*")]
    assert len(made) > 20
    for name in made:
        if name.suffix != ".xlsx":
            assert (tmp_path / name).read_bytes() == (EXAMPLE / name).read_bytes(), name
            continue
        new, old = load_workbook(tmp_path / name), load_workbook(EXAMPLE / name)
        for title, sheet in old.sheets.items():
            own = new.sheets[title].values
            assert all(own[at] == value or math.isclose(own[at], value) for at, value in sheet.values.items())
