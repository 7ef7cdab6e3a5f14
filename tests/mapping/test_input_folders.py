"""The names of areas in a folder of input tables."""

import shutil
from pathlib import Path

import pytest

from audit.errors import InputError
from audit.mapping.folder import read_inputs

EXAMPLE = Path(__file__).parents[2] / "workbooks/example/inputs"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "inputs")


def test_a_county_that_has_the_name_of_its_state_is_kept(folder):
    text = 'version = 1\nextends = "sdc-2024"\n[areas]\nwhole = "Aldermere"\nnames = []\n'
    (folder / "mapping.toml").write_text(text, encoding="utf-8")
    assert "Aldermere" in read_inputs(folder).axes["area"]


def test_a_name_spelt_two_ways_is_shown_both_ways(folder):
    rates = folder / "migration_rates.csv"
    rates.write_text(rates.read_text(encoding="utf-8").replace("Aldermere", "Aldermire"), encoding="utf-8")
    with pytest.raises(InputError, match=r"no migration rate for Aldermere, .* has no Aldermire"):
        read_inputs(folder)
