import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.errors import InputError
from audit.projection.project import project, tabulate
from audit.projection.synthetic import synthetic_inputs


def cell(projection, age, year, area="East", sex="male"):
    return float(projection.population.select(area=area, sex=sex, age_group=age, year=str(year)).values)


@pytest.fixture
def scenario(plain_inputs, write):
    folder = plain_inputs()
    return lambda text: project(folder, scenario=write("scenario.toml", f"version = 1\n{text}"))


def test_one_period_by_hand(plain_inputs):
    projection = project(plain_inputs())
    births = 6 * (100 + 90) / 2 * 0.25
    assert cell(projection, "0-4", 2025) == pytest.approx(births * 0.512 * 0.9 * 1.02)
    assert cell(projection, "40-44", 2025) == pytest.approx(90 * 1.02)
    assert cell(projection, "85+", 2025) == pytest.approx(180 * 1.02)
    components = projection.components.select(area="East", period="2020-2025")
    assert components.select(component="deaths").values == pytest.approx(0.1 * (3600 + births))


def test_annual_steps_by_hand(plain_inputs):
    projection = project(plain_inputs(step=1))
    assert cell(projection, "0", 2021, sex="female") == pytest.approx(30 * 95 * 0.05 * 0.488 * 0.9 * 1.02)
    assert cell(projection, "50", 2026) == pytest.approx(100 * 0.9**6 * 1.02**5 * 1.06)


@pytest.mark.parametrize(
    ("text", "age", "year", "expected"),
    [
        ("multipliers = 0", "40-44", 2025, 90),
        ("multipliers = [1, 0, 0, 0, 0, 0]", "40-44", 2030, 99 * 0.9),
        ("[multipliers]\n2025-2035 = 1", "40-44", 2035, 100 * 0.9**3 * 1.02 * 1.1**2),
        ("mortality_improvement = 0.01", "40-44", 2025, 100 * 0.9 ** (0.99**2.5) * 1.02),
        ("fertility_decline = 0.02", "0-4", 2025, 142.5 * 0.98**2.5 * 0.512 * 0.9 * 1.02),
        ('[[migration]]\nsex = "male"\nages = "40-49"\nfactor = 2', "45-49", 2025, 90 * 1.04),
        ('[[migration]]\nsex = "male"\nages = "40-49"\nfactor = 2', "50-54", 2025, 90 * 1.02),
        ('[[adjustments]]\narea = "east county"\nages = "80+"\npeople = 60', "85+", 2025, 183.6 + 20),
        ('[[adjustments]]\narea = "West"\npeople = 60', "85+", 2025, 183.6),
        ('[[adjustments]]\nperiod = "2025-2030"\nshare = -0.06', "40-44", 2030, 91.8 * 0.9),
        ("end_year = 2060", "40-44", 2060, 100 * 0.9**8 * 1.02 * 1.06**2 * 1.05 * 1.07**4),
    ],
)
def test_scenarios_by_hand(scenario, text, age, year, expected):
    assert cell(scenario(text), age, year) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fertility_declin = 0.01", "did you mean fertility_decline"),
        ("fertility_decline = 1", "fertility_decline: .*0.1"),
        ("fertility_decline = 0,01", "line 2: .*decimal point"),
        ("multipliers = [0.5, 0.5]", "2 are given, and 2020 to 2050 has 6 periods"),
        ("multipliers = [0.5, -1]", "multipliers 2: .*greater than or equal to 0"),
        ("[multipliers]\n2021-2026 = 1", "'2021-2026' is not a period"),
        ("[multipliers]\n2020-2025 = 1\nfertility_decline = 0.01", "move fertility_decline above"),
        ('[[adjustments]]\narea = "Eest"\npeople = 5', "no area 'Eest'; they have .*East"),
        ('[[adjustments]]\nages = "18-22"\npeople = 5', "'18-22' is not a run of the age groups"),
        ('[[adjustments]]\narea = "East"', "adjustments 1: give either people or share"),
        ('[[migration]]\nregion = "North"\nfactor = 2', "no region 'North'"),
        ("end_year = 2052", "end_year: 2052 is not one of"),
    ],
)
def test_a_faulty_scenario_names_the_key_and_the_cause(scenario, text, message):
    with pytest.raises(InputError, match=f"scenario.toml.*{message}"):
        scenario(text)


def test_a_newer_scenario_is_refused(inputs, write):
    with pytest.raises(InputError, match="of version 2"):
        project(inputs, scenario=write("new.toml", "version = 2"))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("b.csv", "0.9", "90", "survival rate for East, male, 0-4 is 90"),
        ("c.csv", "0.25", "250", "per 1,000"),
        ("a.csv", "100", "-100", "cannot be below 0"),
        ("d.csv", "0.1", "-10", "percentage"),
    ],
)
def test_impossible_figures_are_refused(plain_inputs, edit, name, old, new, message):
    folder = plain_inputs()
    edit(folder / name, lambda line: line.replace(old, new))
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        project(folder)


def test_annual_fertility_and_negative_people_are_warned_of(plain_inputs, edit, write):
    folder = plain_inputs()
    edit(folder / "c.csv", lambda line: line.replace("0.25", "0.05"))
    notes = " ".join(
        project(folder, scenario=write("s.toml", '[[adjustments]]\nages = "5-9"\npeople = -999')).notes
    )
    assert "0.3 children per woman" in notes
    assert "first for East, male, 5-9, 2025" in notes


def test_sensitivity_is_what_the_same_change_does_as_a_scenario(scenario):
    base = scenario("")
    effects = {(each.assumption, each.change): each.effect for each in base.sensitivity}
    for key, text in {
        ("Migration", "none"): "multipliers = 0",
        ("Migration", "2035-2040 multiplier 0.1 higher"): "[multipliers]\n2035-2040 = 0.6",
        ("Death rates", "falling 1% a year"): "mortality_improvement = 0.01",
    }.items():
        assert effects[key] == pytest.approx(scenario(text).totals["2050"] - base.totals["2050"])


def test_written_levels_sum_to_one_another(inputs, tmp_path):
    projection = project(inputs)
    projection.write(tmp_path / "out", workbook=False)
    with (tmp_path / "out" / "population.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["year"] == "2050"]
    for level in ("area", "region", "state"):
        total = sum(float(row["population"]) for row in rows if row["level"] == level)
        assert total == pytest.approx(projection.totals["2050"])
    assert "What each assumption does" in (tmp_path / "out" / "projection.html").read_text(encoding="utf-8")


@given(st.integers(1, 5), st.integers(0, 99), st.sampled_from([1, 5]))
def test_components_balance(areas, seed, step):
    _, components = tabulate(synthetic_inputs(areas, seed=seed, step_years=step))
    start, births, deaths, _, moved, adjusted, end = np.moveaxis(components.values, -1, 0)
    assert start + births - deaths + moved + adjusted == pytest.approx(end)
    assert (deaths > 0).all()


def test_real_inputs_give_the_totals_that_libreoffice_stored_in_the_reconstruction(shared, write):
    """The reconstruction has formulas for the male adjustments: -6% at ages 0-4 and -4% above."""
    entry = '[[adjustments]]\nperiod = "2020-2025"\nsex = "male"\nages = "{}"\nshare = {}\n'
    text = "keep_adjustments = false\n" + entry.format("0-4", -0.06) + entry.format("5+", -0.04)
    totals = project(shared / "sdc-2024" / "inputs", scenario=write("s.toml", text)).totals
    assert (totals["2020"], round(totals["2025"], 3), round(totals["2050"], 3)) == (
        779_094,
        797_873.062,
        1_073_625.556,
    )


def test_real_inputs_as_they_stand(shared):
    projection = project(shared / "sdc-2024" / "inputs")
    adjustments = projection.components.select(component="adjustments").sum("area").values
    assert adjustments.round().tolist() == [-16_899, 0, 0, 0, 0, 0]
    assert len(set(projection.inputs.regions.values())) == 8


def test_results_are_never_written_among_the_inputs(inputs):
    with pytest.raises(InputError, match="folder of the inputs"):
        project(inputs).write(inputs / ".." / "inputs")
