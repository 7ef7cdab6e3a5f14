import json

import pytest
from typer.testing import CliRunner

from audit.cli.app import app
from audit.errors import InputError
from audit.studies.catalog import list_studies, run_study, write_study_template

NAMES = [entry.name for entry in list_studies()]


def last(report):
    return list(report.totals.values())[-1]


def table(report, title):
    return next(
        x for section in report.sections for x in section.exhibits if x.title == title and hasattr(x, "rows")
    )


@pytest.mark.parametrize("name", NAMES)
def test_the_template_gives_the_corrected_figures_and_no_findings(report, edited, name):
    own = edited(name, {})
    assert not own.findings
    assert "still the publication's" in own.not_checked[-2].why
    assert last(own).published is None
    assert last(own).replicated == pytest.approx(table(report(name), "Total population").rows[-1][-1])


def test_printed_tables_left_in_the_folder_are_not_held_against_other_inputs(edited):
    own = edited("jensen", {"input_births": {"3298": "3000"}}, printed=True)
    assert not own.findings
    assert "left aside" in own.not_checked[-1].why


def test_recovered_deaths_do_not_override_a_users_own(edited):
    own = edited("jensen", {"input_population_deaths": {"4754,896": "4754,2377"}})
    assert "derived_deaths_3yr" in own.not_checked[0].what
    assert table(own, "Life tables").rows[-1][-1] == pytest.approx(2)


def test_a_misspelt_optional_parameter_is_named(edited):
    own = edited("denver", {"parameters": {"tfr_adjusted": "tfr_ajusted"}})
    assert "'tfr_ajusted' in parameters.csv" in own.not_checked[0].what


def test_a_leslie_projection_with_other_years_and_an_open_group(tmp_path):
    ages = [f"{age}-{age + 4}" for age in range(0, 65, 5)] + ["65 and over"]

    def column(heading, value):
        return f"Age;{heading}\n" + "".join(f"{age};{value}\n" for age in ages)

    files = {
        "input_census_2020_female": column("Population", 100),
        "input_migration_pattern": column("census_low_female", 1),
        "derived_sex_multipliers": column("total_per_female", 2),
        "derived_survival": column("value", 1).replace("Age;value\n", "age_from;value\nbirth;5\n"),
        "input_births": "age,year,births\n20-24,2020,10\n25-29,2020,30\n",
        "parameters": "name,value\nbase_year,2020\nsteps,1\n"
        "female_birth_share,50%\nfemale_migrants_5yr,14\naged_cost_weight,3\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-16")
    totals = run_study("denver-1995", inputs=tmp_path).totals
    assert {year: x.replicated for year, x in totals.items()} == pytest.approx(
        {"2020": 2800, "2025": 2800 + 200 + 28}
    )


def test_men_by_age_and_retirement(edited, tmp_path):
    men = (
        "age,population,survival_rate\n"
        + "".join(f"{a}-{a + 4},1000,0.9\n" for a in range(0, 85, 5))
        + "85+,1000,0.5\n"
    )
    changes = {
        "input_male_population": men,
        "input_usmg": {"rate\n": "rate,retirement_rate\n", "0.897522": "0.897522,1"},
    }
    own = edited("physicians", changes)
    assert own.totals["2010"].replicated == 332_727 + 18_000
    oldest = next(
        row for row in table(own, "Physicians by age, baseline").rows if row[:2] == ["2015", "70-74"]
    )
    assert oldest[6] == pytest.approx(0)


def test_a_user_may_apply_migration_rates_to_all_survivors(edited):
    own = edited("physicians", {"parameters": {"steps,6": "migration_on_all_survivors,1"}})
    assert table(own, "Physicians by scenario").rows[1][1] == pytest.approx(1508, abs=0.5)


def test_operations_that_end_leave_only_the_baseline(edited):
    jobs = {"skilled,282": "skilled,0", "unskilled,479": "unskilled,0"}
    total, baseline = table(edited("kenai", {"project_employment": jobs}), "Jobs and migrants").rows[-1][1:3]
    assert total == pytest.approx(baseline)


@pytest.mark.parametrize(
    ("name", "file", "edits", "message"),
    [
        (
            "jensen",
            "input_population_deaths",
            {"17435": "-17435"},
            r"deaths.csv, line 3: .*cannot be negative",
        ),
        ("jensen", "input_population_deaths", {"17435": "0"}, "nobody is aged 1-4"),
        ("jensen", "input_births", None, "input_births.csv is missing"),
        ("jensen", "input_births", {"20-24,2155,27426\n": ""}, "gap or an overlap at 25-29"),
        ("jensen", "input_births", {"2155": "many"}, "line 4: 'many' under 'births' is not a number"),
        ("jensen", "input_births", {"2155": ""}, "line 4: there is no 'births' for 20-24"),
        ("jensen", "input_births", {"2155": "52155"}, "births.csv: there are more births than women"),
        ("jensen", "input_population_deaths", {"17435": "2"}, "deaths.csv: the death rate at age 1 "),
        ("jensen", "parameters", {"steps,2": "steps,2.5"}, "whole number"),
        ("denver", "derived_survival", {"0.99803458": "1.02"}, "survival.csv.*from 0-4 cannot be above 1"),
        (
            "denver",
            "input_counts",
            "year,population\n1970,100\n1980,200\n1990,500\n",
            "counts.csv: .*no logistic",
        ),
        ("denver", "parameters", {"1.95": ""}, "no value for 'tfr_adjusted'"),
        ("denver", "parameters", {"11000": "-900000"}, "more people leave"),
        ("physicians", "input_fertility", {"0.7941": ""}, "there is no 'rate_5yr' for 25-29"),
        ("physicians", "input_usmg", {"0.991200": "1.2"}, "line 2: .*cannot be above 1"),
        (
            "physicians",
            "input_scenarios",
            {"growth_nd_school": "growth_school"},
            "line 2: 'growth_school' is not among",
        ),
        ("physicians", "input_scenarios", {"share,0.3": "share,30"}, "scenarios.csv: .*cannot be above 1"),
        ("physicians", "parameters", {"new_share_30_34,0.5": "new_share_30_34,0.4"}, "must sum to 1"),
        ("kenai", "survival", {"0-4,male,non_native": "5-9,male,non_native"}, "line 3: .*given twice"),
        ("kenai", "scalars", {"0.497": "0.503"}, "must sum to 1"),
        (
            "kenai",
            "sensitivity_cases",
            {"enclave_share,0.3": "enclave_share,30"},
            "case f: the enclave share cannot be above 1",
        ),
    ],
)
def test_impossible_input_names_the_place(edited, tmp_path, name, file, edits, message):
    with pytest.raises(InputError, match=message) as raised:
        edited(name, {file: edits})
    assert raised.value.file.startswith(str(tmp_path))


@pytest.mark.parametrize(
    ("file", "edits", "message"),
    [
        ("published_dependency", {"823120": ""}, "dependency.csv: there is no 'ages_20_64' for 1980"),
        ("published_dependency", {"\n2020,": "\n2021,"}, "dependency.csv: there is no .* for 2020"),
        ("published_statements", {",93": ","}, "statements.csv, line .*no value for 'aged_ratio_rise'"),
    ],
)
def test_a_printed_figure_may_be_corrected_but_not_dropped(edited, file, edits, message):
    with pytest.raises(InputError, match=message):
        edited("denver", {file: edits}, printed=True)


def test_tax_returns_may_have_a_total_row_and_are_named_when_overruled(edited):
    flows = "period,in_migrants,non_migrants,out_migrants\n2010-2011,30,990,10\nTotal,30,990,10\n"
    own = edited("jensen", {"input_irs_migration": flows})
    assert table(own, "Migration from tax returns").rows == [["2010-2011", 20, 1000, 0.02]]
    assert "migration_rate_5yr, 9.15%, was used instead" in own.not_checked[0].why


def test_a_template_overwrites_nothing(tmp_path):
    (tmp_path / "parameters.csv").write_text("mine", encoding="utf-8")
    with pytest.raises(InputError, match="would overwrite"):
        write_study_template("jensen", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["parameters.csv"]


def test_the_command_lists_runs_and_takes_inputs(tmp_path):
    def command(*arguments):
        result = CliRunner().invoke(app, ["study", *map(str, arguments)])
        assert result.exit_code == 0
        return result.output

    assert all(name in command() for name in NAMES)
    assert "1,508" in command("physicians-2012", "--out", tmp_path / "out")
    written = json.loads((tmp_path / "out" / "report.json").read_text(encoding="utf-8"))
    assert written["totals"]["2040"]["published"] == 682_969
    command("kenai-1979", "--template", tmp_path / "mine")
    assert "your inputs" in command("kenai-1979", "--inputs", tmp_path / "mine", "--out", tmp_path / "own")


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_reference_transcription_gives_the_same_findings(shared, report, name):
    found = run_study(name, inputs=shared / "studies" / name)
    assert [x.message for x in found.findings] == [x.message for x in report(name).findings]
