import csv
import shutil

import pytest

from audit.bundled import EXAMPLE


@pytest.fixture
def write(tmp_path):
    """Write a file from text, or from rows."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w", encoding="utf-8", newline="") as file:
            if isinstance(content, str):
                file.write(content)
            else:
                csv.writer(file).writerows(content)
        return path

    return write


@pytest.fixture
def inputs(tmp_path):
    return shutil.copytree(EXAMPLE / "inputs", tmp_path / "inputs")


@pytest.fixture
def sources(tmp_path):
    return shutil.copytree(EXAMPLE / "sources", tmp_path / "sources")


@pytest.fixture
def edit():
    """Replace each line of a file with what `change` makes of it, or drop it for None."""

    def edit(path, change):
        lines = map(change, path.read_text(encoding="utf-8").splitlines())
        path.write_text("".join(f"{line}\n" for line in lines if line is not None), encoding="utf-8")

    return edit


@pytest.fixture
def plain_inputs(write):
    """Two areas with 100 people in every cell, survival 0.9, fertility 0.05 a year and migration 0.1."""

    def make(step=5):
        ages = [f"{a}-{a + 4}" if step == 5 else str(a) for a in range(0, 85, step)] + ["85+"]
        cells = [(area, sex, age) for area in ("East", "West") for sex in ("male", "female") for age in ages]
        mothers = ages[15 // step : 45 // step]
        write("plain/a.csv", [("county", "sex", "age", "population"), *((*cell, 100) for cell in cells)])
        write("plain/b.csv", [("county", "sex", "age", "survival"), *((*cell, 0.9) for cell in cells)])
        write("plain/c.csv", [("age", "fertility_rate"), *((age, 0.05 * step) for age in mothers)])
        rates = [("county", "sex", "age", "migration_rate"), *((*cell, 0.1) for cell in cells)]
        return write("plain/d.csv", rates).parent

    return make
