"""Mapping files as people write and save them."""

import re
from pathlib import Path

import pytest

from audit.bundled import MAPPINGS
from audit.demography.cohort import Method
from audit.errors import InputError
from audit.mapping.load import load_mapping, shipped_mappings
from audit.mapping.patterns import LONGER, SAME, SHORTENED, best_match
from audit.mapping.schema import AreaSpec, BlockSpec, MappingFile, MethodSpec, PublishedSpec

EXTENDS = 'version = 1\nextends = "sdc-2024"\n'
BLOCK = 'version = 1\n[[block]]\nrole = "population"\n'


@pytest.fixture
def write(tmp_path):
    def write(text, name="own.toml", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", ["sdc-2024", "mappings/sdc-2024", "mappings/sdc-2024.toml", "SDC-2024"])
def test_a_shipped_mapping_is_found_from_any_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert load_mapping(name).name == "sdc-2024"


def test_the_sdc_mapping_states_what_the_method_description_prints():
    mapping = load_mapping("sdc-2024")
    assert mapping.method.as_method() == Method(0.512, "mean", "period", 5)
    assert list(mapping.multipliers.values()) == [0.2, 0.6, 0.6, 0.5, 0.7, 0.7]
    assert [len(areas) for areas in mapping.regions.values()] == [3, 7, 6, 4, 6, 9, 10, 8]
    assert len(mapping.area_names) == 53
    assert mapping.published.totals_table().values[[0, -1]].tolist() == [779_094, 957_194]
    natural, migration, change = mapping.published.components_table().values
    assert (natural + migration).tolist() == change.tolist()


def test_the_county_mapping_inherits_the_areas_but_not_the_blocks():
    assert shipped_mappings() == ("chapin", "sdc-2024", "sdc-2024-counties")
    base, counties = load_mapping("sdc-2024"), load_mapping("sdc-2024-counties")
    assert (counties.regions, counties.published) == (base.regions, base.published)
    assert [block.role for block in counties.blocks] == ["population"]


def test_a_child_changes_only_what_it_states(write):
    text = (
        EXTENDS
        + '[multipliers]\n"2035-40" = 0.55\n[[block]]\nrole = "adjustments"\nsheet = "Tweaks {start}-{end}"'
    )
    mapping = load_mapping(write(text, "sdc-2024.toml"))
    assert list(mapping.multipliers.values()) == [0.2, 0.6, 0.6, 0.55, 0.7, 0.7]
    assert [b.sheet for b in mapping.blocks if b.role == "adjustments"] == [("Tweaks {start}-{end}",)]
    assert len(mapping.blocks) == len(load_mapping("sdc-2024").blocks)
    assert mapping.published.totals


@pytest.mark.parametrize("areas", ['[regions]\nNorth = ["Elm", "Oak"]', '[areas]\nnames = ["Elm", "Oak"]'])
def test_a_child_with_other_areas_does_not_inherit_published_figures(write, areas):
    mapping = load_mapping(write(EXTENDS + areas))
    assert mapping.area_names == ("Elm", "Oak")
    assert not mapping.published.totals


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_and_windows_line_ends(write, encoding):
    text = (MAPPINGS / "sdc-2024.toml").read_text(encoding="utf-8").replace("G. Forks", "Fourch\u00e9s")
    mapping = load_mapping(write(text.replace("\n", "\r\n").replace(" = ", "\u00a0= "), encoding=encoding))
    assert mapping.areas.aliases["Grand Forks"] == ("Fourch\u00e9s",)
    assert mapping.blocks == load_mapping("sdc-2024").blocks


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ('title = "x"', "version", "version = 1"),
        ("version = 2\nnovelty = 1", "version", "upgrade"),
        (EXTENDS + "[method]\nmale_shar = 0.5", "method.male_shar", "did you mean male_share?"),
        (EXTENDS + "[Method]\nmale_share = 0.5", "Method", "did you mean method?"),
        (EXTENDS + "[limits]\nsex_ration = [1, 2]", "limits.sex_ration", "did you mean sex_ratio?"),
        (EXTENDS + "[method]\nbase_year = 2020", "method.base_year", "top of the file"),
        (EXTENDS + "[method]\nmale_share = 51.2", "method.male_share", "less than 1"),
        (EXTENDS + '[method]\nmothers = "Mean"', "method.mothers", "did you mean mean?"),
        (EXTENDS + "[method]\nmale_share = 0,512", "line 4", "decimal point"),
        (EXTENDS + '[multipliers]\n2020-2025 = "0,2"', "multipliers.2020-2025", "a number is needed"),
        (EXTENDS + "[multipliers]\n2020-2025 = 20%", "line 4", "plain number"),
        (EXTENDS + "[multipliers]\n2020-2025 = nan", "multipliers.2020-2025", "finite"),
        (EXTENDS + "[multipliers]\n2025 = 0.2", "multipliers.2025", "2020-2025"),
        (EXTENDS + "[multipliers]\n2020-2030 = 0.2", "multipliers", "not one step"),
        (EXTENDS + "[published.totals]\n2020 = 779,094", "line 4", "thousands"),
        (EXTENDS + "[published.totals]\n2020 = 779.094\n2025 = 796.989", "published", "thousands"),
        (EXTENDS + "[published.totals]\n2020 = (5)", "line 4", "plain number"),
        (EXTENDS + "title = \u201cMine\u201d", "line 3", "straight quotes"),
        (EXTENDS + "title = Mine", "line 3", "quotes"),
        (EXTENDS + "open_age = 85\nopen_age = 90", "line 4", "twice"),
        (EXTENDS + '[regions]\nA = ["Nelson"]\nB = ["Nelson County"]', "regions", "listed twice"),
        (EXTENDS + '[areas.aliases]\nKass = "Cas"', "areas.aliases", "Kass is not one"),
        (EXTENDS + '[areas.aliases]\nCass = "Ward County"', "areas.aliases", "both"),
        ('version = 1\nextends = "sdc-2042"', "extends", "the shipped mappings are"),
        ('version = 1\nextends = "own.toml"', "extends", "no such mapping"),
        (BLOCK + 'shet = "{year}"', "[[block]] number 1, shet", "did you mean sheet?"),
        (BLOCK + 'sheet = "Pro {yaer}"', "[[block]] number 1, sheet", "{yaer} is not one of"),
        (BLOCK + 'sheet = "Pro"', "[[block]] number 1", "needs {year}"),
        (BLOCK + 'sheet = "{year}"\nat = "3E"', "[[block]] number 1, at", "not a cell address"),
        (EXTENDS + '[[block]]\nrole = "migration"\nsheet = "Moves"', "[[block]] number 1", "{start}"),
        (EXTENDS + '[[block]]\nrole = "migraton"\nsheet = "Moves"', "[[block]] number 1, role", "migration?"),
        ('version = 1\n[block]\nrole = "population"', "block", "double brackets"),
        ("role,sheet\npopulation,Pro", "line 1", "TOML"),
    ],
)
def test_a_slip_is_named_with_its_file_place_and_cause(write, text, place, cause):
    path = write(text)
    with pytest.raises(InputError) as raised:
        load_mapping(path)
    assert (raised.value.file, raised.value.place) == (str(path), place)
    assert cause in raised.value.cause


def test_a_slip_in_a_parent_is_reported_in_the_parent(write):
    parent = write(EXTENDS + "[method]\nmale_share = 2.0", "parent.toml")
    with pytest.raises(InputError) as raised:
        load_mapping(write('version = 1\nextends = "parent.toml"'))
    assert raised.value.file == str(parent)


def test_mappings_that_extend_each_other(write):
    write('version = 1\nextends = "own"', "other.toml")
    with pytest.raises(InputError, match="extend each other"):
        load_mapping(write('version = 1\nextends = "other"'))


@pytest.mark.parametrize(
    ("pattern", "text", "expected"),
    [
        ("Fer {start}-{end}", "Fer_2095-00", (SAME, 2100, 2095)),
        ("Fer {start}-{end}", "Fertility 2020 - 2025", (SHORTENED, 2025, 2020)),
        ("Fer {start}-{end}", "Fer 2018-2022", None),
        ("{year} Pro", "2025 Pro (2)", (LONGER, 2025, None)),
        ("{year} Pro", "25 Pro", None),
        ("Male births", "Female births", None),
        ("CO{number}", "County List", None),
    ],
)
def test_patterns(pattern, text, expected):
    match = best_match([pattern], text, 5)
    assert (match and match[:3]) == expected


def test_the_manual_has_a_working_example_and_every_key(write):
    manual = (Path(__file__).parents[2] / "docs/mappings.md").read_text(encoding="utf-8")
    assert (
        load_mapping(write(re.search(r"```toml\n(.*?)```", manual, re.S)[1])).multipliers["2035-2040"] == 0.55
    )
    models = (MappingFile, MethodSpec, AreaSpec, PublishedSpec, BlockSpec)
    keys = {field.alias or name for model in models for name, field in model.model_fields.items()} - {"name"}
    assert [key for key in keys if not re.search(rf"[`.\[]{key}[`.\]]", manual)] == []
