from dataclasses import replace

import numpy as np
import pytest
import xlsxwriter

from audit.bundled import EXAMPLE
from audit.checks.rates import check_rates
from audit.errors import InputError
from audit.mapping.apply import choose_mapping
from audit.mapping.folder import read_inputs
from audit.pipeline.run import run
from audit.rates.migration import migration_rates
from audit.workbook.load import load_workbook


def changed(role, change, start=2020):
    projection = read_inputs(EXAMPLE / "inputs")
    block = projection.periods[0].blocks[role]
    block = replace(block, table=replace(block.table, values=change(block.table.values.copy())))
    periods = (
        replace(p, blocks={**p.blocks, role: block}) if p.start >= start else p for p in projection.periods
    )
    return replace(projection, periods=tuple(periods))


def test_rates_that_follow_their_sources_raise_nothing_even_with_no_settings_stated(inputs, sources, write):
    write("sources/sources.toml", "version = 1\n[fertility]\nyears = 5\n")
    outcome = check_rates(read_inputs(inputs), sources)
    assert (outcome.findings, outcome.not_checked, len(outcome.checked)) == ([], [], 3)
    assert "fitted county/state/nation weights of 0.5/0.3/0.2" in outcome.checked[1]


def test_rounded_rates_and_another_method_are_no_findings(sources):
    assert not check_rates(changed("fertility", lambda rates: rates.round(3)), sources).findings
    reverse = migration_rates(sources / "populations.csv", survival=sources, method="reverse").table.values
    outcome = check_rates(changed("migration_rate", lambda _: reverse), sources)
    assert not outcome.findings
    assert "by the reverse method" in outcome.checked[2]


def test_the_planted_rate_is_found_at_its_cell(sources):
    (finding,) = check_rates(
        choose_mapping(load_workbook(EXAMPLE / "synthetic_projection.xlsx")), sources
    ).findings
    assert (finding.sheet, finding.range) == ("Mig_Rate", "K15")


@pytest.mark.parametrize(
    ("role", "change", "words"),
    [
        ("survival", lambda rates: np.roll(rates, 1, axis=-1), "next younger age group"),
        ("survival", lambda rates: rates[::-1], "other sex"),
        ("fertility", lambda rates: rates / 5, "0.2 times as large"),
        ("migration_rate", lambda rates: rates * 0.6, "0.6 times as large"),
        ("migration_rate", lambda rates: np.concatenate([rates[1:2], rates[1:]]), "Aldermere"),
    ],
)
def test_one_cause_is_one_finding_that_names_it(sources, role, change, words):
    (finding,) = check_rates(changed(role, change), sources).findings
    assert words in finding.message


def test_a_rate_that_goes_wrong_later_is_found_once_and_a_trend_is_left_alone(sources):
    def one_doubled(rates):
        rates[2, 3] *= 2
        return rates

    (finding,) = check_rates(changed("fertility", one_doubled, 2035), sources).findings
    assert "change in 2035-2040" in finding.message
    assert "Cinderholt" in finding.where
    outcome = check_rates(changed("fertility", lambda rates: rates * 0.9, 2040), sources)
    assert not outcome.findings
    assert "2040-2045 and 2045-2050" in outcome.not_checked[0].what


def test_what_the_sources_do_not_cover_is_said(inputs, sources, edit):
    (sources / "life_table_male.csv").unlink()
    edit(sources / "populations.csv", lambda line: None if "Heronmere" in line else line)
    outcome = check_rates(read_inputs(inputs), sources)
    reasons = " ".join(note.why for note in outcome.not_checked)
    assert not outcome.findings
    assert "no life table for males" in reasons
    assert "do not cover Heronmere" in reasons


def test_a_folder_without_sources_is_an_error(inputs, tmp_path):
    with pytest.raises(InputError, match="holds no life table"):
        check_rates(read_inputs(inputs), tmp_path)


MAPPING = """version = 1
purpose = "migration_rates"
method.residual = "{method}"
block = [
    {{role = "population", sheet = "Population {{year}}"}},
    {{role = "survival", sheet = "Survival"}},
    {{role = "natural_growth", sheet = "Expected {{start}}-{{end}}"}},
    {{role = "migration", sheet = "Migrants {{start}}-{{end}}"}},
    {{role = "migration_rate", sheet = ["Rate {{start}}-{{end}}", "Average Rate"]}},
]
"""


def migration_workbook(folder, method, fault=None, per_person_at_end=False, changes=None):
    """A synthetic one, pasted as values. On the sheet `fault`, women 20-24 in West are off."""
    sheets = {}

    def add(name, values):
        sheets[name] = (changes or {}).get(name, lambda own, _: own + 0.0)(values, sheets)
        sheets[name][1, 1, 4] *= 1.1 if name == fault else 1
        return sheets[name]

    random = np.random.default_rng(0)
    people = {
        year: add(f"Population {year}", random.integers(900, 1100, (3, 2, 18))) for year in (2010, 2015, 2020)
    }
    survival = add("Survival", np.full((3, 2, 18), 0.95))
    rates = []
    for start, end in ((2010, 2015), (2015, 2020)):
        expected = np.roll(people[start] * survival, 1, axis=-1)
        expected[..., -1] += expected[..., 0]
        expected = add(f"Expected {start}-{end}", expected)
        migrants = add(
            f"Migrants {start}-{end}", (people[end] - expected) / (0.95 if method == "reverse" else 1)
        )
        rates.append(add(f"Rate {start}-{end}", migrants / (people[end] if per_person_at_end else expected)))
    add("Average Rate", np.mean(rates, axis=0))
    with xlsxwriter.Workbook(folder / "rates.xlsx") as book:
        for name, values in sheets.items():
            sheet = book.add_worksheet(name)
            for sex, title in enumerate(("Male", "Female")):
                sheet.write_row(22 * sex, 0, [title, "East", "West", "North"])
                for age in range(18):
                    label = f"{5 * age}-{5 * age + 4}" if age < 17 else "85+"
                    sheet.write_row(22 * sex + age + 1, 0, [label, *values[:, sex, age]])
    (folder / "rates.mapping.toml").write_text(MAPPING.format(method=method))
    return folder / "rates.xlsx"


@pytest.mark.parametrize("method", ["forward", "reverse"])
def test_a_sound_migration_workbook(tmp_path, method):
    report = run([migration_workbook(tmp_path, method)])
    assert not report.findings
    assert any(f"replicated by the {method} method" in line for line in report.checked)


@pytest.mark.parametrize(
    "sheet", ["Expected 2010-2015", "Migrants 2015-2020", "Rate 2010-2015", "Average Rate"]
)
def test_a_fault_in_a_migration_workbook_shows_once(tmp_path, sheet):
    report = run([migration_workbook(tmp_path, "forward", fault=sheet)])
    assert [(finding.sheet, finding.range) for finding in report.findings] == [(sheet, "C28")]


def test_rates_on_another_base_are_named_and_claim_no_effect(tmp_path):
    findings = run([migration_workbook(tmp_path, "forward", per_person_at_end=True)]).findings
    assert [finding.sheet[:4] for finding in findings] == ["Rate", "Rate"]
    assert all("divided by the cohort at the end" in f.message and f.effect is None for f in findings)


def test_rates_in_percent_are_no_finding_unless_only_some_are(tmp_path):
    changes = dict.fromkeys(["Rate 2010-2015", "Rate 2015-2020"], lambda rates, _: 100 * rates)
    assert not run([migration_workbook(tmp_path, "forward", changes=changes)]).findings
    del changes["Rate 2010-2015"]
    (finding,) = run([migration_workbook(tmp_path, "forward", changes=changes)]).findings
    assert "100 times as large" in finding.message


@pytest.mark.parametrize(
    ("sheet", "change", "words"),
    [
        ("Average Rate", lambda _, sheets: sheets["Rate 2010-2015"] + 0, "the mean without 2015-2020"),
        (
            "Expected 2010-2015",
            lambda _, sheets: np.roll(0.95 * sheets["Population 2010"], 1, axis=-1),
            "without the survivors of those already aged 85+",
        ),
    ],
)
def test_the_usual_slips_of_a_migration_workbook_are_named(tmp_path, sheet, change, words):
    (finding,) = run([migration_workbook(tmp_path, "forward", changes={sheet: change})]).findings
    assert words in finding.message
