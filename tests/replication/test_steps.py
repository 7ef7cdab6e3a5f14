"""Faults planted in a synthetic projection are found once, where they start, with their cause and effect."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.checks.replication.end_to_end import replicate
from audit.demography.cohort import Method, Rates, project_step, project_steps
from tests.replication.office import FEMALE, MALE, MOTHERS, RESULTS, Office, alarms, audited, put, times

ALL = slice(None)
MINUS_4 = put((ALL, MALE), lambda f: -0.04 * f.natural_growth[:, MALE])


def test_a_sound_projection_replicates():
    office = Office()
    replication = replicate(office.mapped())
    assert audited(office.mapped()).findings == []
    for year, figures in zip((2025, 2030, 2035), office.periods(), strict=True):
        np.testing.assert_allclose(replication.populations[year].values, figures.population, rtol=1e-12)
    np.testing.assert_allclose(replication.steps["2025-2030"].births, office.periods()[1].births, rtol=1e-12)


@pytest.mark.parametrize("mothers", ["starting", "mean", "mean_with_migrants"])
def test_the_rates_give_the_same_projection_through_the_plain_engine(mothers):
    office = Office(faults={(0, "adjustments"): MINUS_4}, stated={"method": {"mothers": mothers}})
    replication = replicate(office.as_folder())
    *_, last = project_steps(
        replication.populations[2020].values, replication.rates.values(), replication.method
    )
    np.testing.assert_allclose(last.population, replication.populations[2035].values, rtol=1e-12)


def test_mothers_can_be_counted_after_migration():
    population = np.array([[100.0, 100, 100], [100, 200, 100]])
    rates = Rates(np.full((2, 3), 0.9), np.array([0.5, 0, 0]), np.full((2, 3), 0.2))
    births = project_step(population, rates, Method(0.5, "mean_with_migrants")).births
    assert births.sum() == pytest.approx((100 + 100 * 0.9 * 1.2) / 2 * 0.5)


def test_a_projection_can_start_from_any_year_and_take_any_departures():
    office = Office(
        faults={(1, "natural_growth"): times((ALL, MALE, 5), 1.1), (2, "migration"): put((3,), 0)}
    )
    replication = replicate(office.mapped())
    first = replication.departures[0]
    only_first = replace(office, faults={(1, "natural_growth"): office.faults[1, "natural_growth"]})
    assert replication.project([first])[2035].values.sum() == pytest.approx(only_first.total())
    assert replication.project(replication.departures)[2035].values.sum() == pytest.approx(office.total())
    doubled = replication.project(start=(2030, 2 * replication.populations[2030].values))
    assert list(doubled) == [2030, 2035]
    np.testing.assert_allclose(doubled[2035].values, 2 * replication.populations[2035].values)


def from_80(f):
    return f.start[:, MALE, 16] * f.survival[:, MALE, 16]


# (step, cells, what they hold, range, words)
FAULTS = {
    "stuck anchor": ("natural_growth", (ALL, MALE, 7), lambda f: f.start[0, MALE, 6] * f.survival[:, MALE, 6], "E10:P10", "starting population comes from Area 1"),
    "same survivors": ("natural_growth", (ALL, MALE, 17), lambda f: from_80(f) + 12.345, "E20:P20", "same 12.35 (fitted) in every county"),
    "open group dropped": ("natural_growth", (ALL, MALE, 17), from_80, "E20:P20", "no survivors of those already 85+"),
    "other open rate": ("natural_growth", (ALL, MALE, 17), lambda f: from_80(f) + f.start[:, MALE, 17] * 0.3141, "E20:P20", "survive at 0.3141 (fitted)"),
    "newborns all live": ("natural_growth", (ALL, ALL, 0), lambda f: f.births, "E3:P26", "newborns survive at 1 (fitted)"),
    "survival a row off": ("natural_growth", (2, FEMALE, 9), lambda f: f.start[2, FEMALE, 8] * f.survival[2, FEMALE, 9], "G35", "survival ratio comes from the next older"),
    "other sex": ("natural_growth", (ALL, FEMALE, 12), lambda f: f.start[:, FEMALE, 11] * f.survival[:, MALE, 11], "E38:P38", "survival ratio comes from the other sex"),
    "far county": ("migration", (2,), lambda f: f.natural_growth[2] * f.migration_rate[9] * 0.6, "G3:G43", "migration rate comes from Area 10"),
    "a column off": ("migration", (slice(0, 11), MALE, 4), lambda f: f.natural_growth[:11, MALE, 4] * f.migration_rate[1:, MALE, 4] * 0.6, "E7:O7", "from the next county"),
    "one multiplier": ("migration", (4, MALE, 3), lambda f: f.natural_growth[4, MALE, 3] * f.migration_rate[4, MALE, 3] * 0.9, "I6", "multiplier is 0.9 (fitted), not 0.6"),
    "wrong base": ("migration", (ALL,), lambda f: f.start * f.migration_rate * 0.6, "E3:P43", "applied to the starting population"),
    "last period's": ("population", (ALL, FEMALE), lambda f: (f.natural_growth + f.earlier.migration)[:, FEMALE], "E26:P43", "migration comes from the period before"),
    "term dropped": ("population", (1, MALE, 1), lambda f: f.natural_growth[1, MALE, 1], "F4", "leaves out the migration"),
    "sign": ("population", (5,), lambda f: (f.natural_growth - f.migration)[5], "J3:J43", "subtracts the migration"),
    "typed": ("population", (1, FEMALE, 5), 500, "F31", "fixed 500"),
    "plus": ("population", (ALL, FEMALE, 5), lambda f: (f.natural_growth + f.migration)[:, FEMALE, 5] + 7.7, "E31:P31", "plus 7.7 (fitted)"),
    "line": ("population", (ALL, FEMALE, 5), lambda f: (f.natural_growth + f.migration)[:, FEMALE, 5] * 1.1 + 3, "E31:P31", "1.1 times the method's plus 3"),
    "short births": ("all_births", (ALL,), lambda f: f.births_by_mother[:, :6].sum(axis=1), "E46:P46", "leaves out mothers aged 40-44 and over"),
}  # fmt: skip


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_one_finding_with_its_rule_and_effect(name):
    step, cells, value, cell_range, words = FAULTS[name]
    office = Office(faults={(0, "adjustments"): MINUS_4, (1, step): put(cells, value)})
    (finding,) = alarms(office.mapped())
    assert (finding.severity, finding.range) == ("error", cell_range)
    assert words in finding.message
    assert finding.effect == pytest.approx(office.effect(1, step), abs=1e-6)


def test_each_effect_is_that_of_mending_one_fault_while_the_others_stay():
    faults = {
        (0, "natural_growth"): times((ALL, FEMALE, 4), 1.3),
        (1, "natural_growth"): put(
            (ALL, FEMALE, 5), lambda f: f.start[0, FEMALE, 4] * f.survival[:, FEMALE, 4]
        ),
        (1, "population"): put((3, FEMALE, 5), 900),
    }
    office = Office(faults=faults)
    effects = [finding.effect for finding in alarms(office.mapped())]
    assert effects == pytest.approx([office.effect(*fault) for fault in faults], abs=1e-6)


@pytest.mark.parametrize("without", [(), MOTHERS, (*MOTHERS, "births"), RESULTS[:-1]])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"mothers": "starting"}, "the mothers are the women at the start"),
        ({"male_share": 0.5122}, "male share of births is 0.5122 (fitted), not 0.512"),
        ({"multipliers": (0.2, 0.55, 0.7)}, "multiplier is 0.55 (fitted), not 0.6"),
        ({"multipliers": (1, 1, 1)}, "multiplier is 1 (fitted)"),
        ({"years_of_fertility": 5, "faults": {(None, "fertility"): times(ALL, 0.2)}}, "used as annual rates"),
    ],
)
def test_another_variant_is_one_warning_for_all_periods(change, words, without):
    office = Office(**change)
    (finding,) = alarms(office.mapped(without))
    assert (finding.rule, finding.severity) == ("method-variant", "warning")
    assert words in finding.message
    assert finding.effect == pytest.approx(office.total() - Office(faults=office.faults).total(), abs=1e-5)


def test_one_wrong_rate_in_every_period_is_one_finding():
    cell = (4, MALE, 3)
    office = Office(
        faults={("all", "migration"): put(cell, lambda f: f.natural_growth[cell] * f.multiplier / 7)}
    )
    (finding,) = alarms(office.mapped())
    assert "the migration rate is 0.142857 (fitted)" in finding.message
    assert "'migration 2030'!I6" in finding.message
    assert finding.effect == pytest.approx(office.effect("all", "migration"), abs=1e-6)


def test_newborns_from_unseen_mothers_who_survive_a_little_better_are_a_note():
    office = Office(areas=20, faults={("all", "women_mean"): times(ALL, 1 + np.arange(8) / 9000)})
    (finding,) = audited(office.mapped(without=(*MOTHERS, "births"))).findings
    assert (finding.rule, finding.severity, finding.range) == ("step-nearly-replicates", "note", "E3:X26")
    assert "weighted by the mother's age" in finding.message
    assert finding.effect == pytest.approx(office.effect("all", "women_mean"), abs=1e-5)


def test_random_values_get_no_rule():
    rng = np.random.default_rng(5)
    for seed in range(20):
        cells = [(2, MALE, 4), (ALL, FEMALE, 9)][seed % 2]
        fault = times(cells, rng.uniform(0.5, 1.5, 12 if seed % 2 else None))
        projection = Office(seed=seed, faults={(1, "natural_growth"): fault}).mapped(
            decimals=(None, 0)[seed > 9]
        )
        departures = replicate(projection).departures
        assert departures
        assert all(departure.guess is None for departure in departures)


@given(
    st.sampled_from([1, 3, 12]),
    st.integers(0, 1000),
    st.sets(st.sampled_from([*RESULTS, "adjustments"]), max_size=5),
    st.sampled_from(["exact", "rounds", 0, 2]),
)
def test_no_false_alarm_with_blocks_missing_or_figures_rounded(areas, seed, without, rounding):
    office = Office(areas, seed, rounds=rounding == "rounds")
    projection = office.mapped(tuple(without), rounding if isinstance(rounding, int) else None)
    assert alarms(projection) == []


@given(
    st.integers(0, 1000),
    st.sampled_from(RESULTS[-3:]),
    st.integers(0, 2),
    st.sampled_from([None, 0, 2]),
    st.data(),
)
def test_a_typed_cell_is_found_once_whatever_else_is_missing(seed, step, period, decimals, data):
    area, sex, age = (data.draw(st.integers(0, top)) for top in (5, 1, 17))
    without = tuple(data.draw(st.sets(st.sampled_from(RESULTS[:-1]), max_size=3)) - {step})
    office = Office(6, seed, {(period, step): put((area, sex, age), 54321)})
    (finding,) = alarms(office.mapped(without, decimals))
    assert finding.sheet.startswith(step)
    assert finding.cells == {(3 + 23 * sex + age, 5 + area)}
    assert finding.effect == pytest.approx(
        office.effect(period, step), rel=1e-9 if decimals is None else 1e-2
    )


def test_a_fault_in_a_missing_natural_growth_shows_once():
    office = Office(faults={(0, "natural_growth"): put((ALL, MALE, 17), lambda f: from_80(f) + 12.5)})
    (finding,) = alarms(office.mapped(without=["natural_growth"]))
    assert (finding.sheet, finding.range) == ("population 2025", "E20:P20")
    assert "same 12.5 (fitted)" in finding.message
    assert finding.effect == pytest.approx(office.effect(0, "natural_growth"))


def test_adjustments_that_were_not_found_are_no_fault_and_no_all_clear():
    projection = Office(faults={(1, "adjustments"): MINUS_4}).mapped(without=["adjustments"])
    outcome = audited(projection)
    assert outcome.findings == []
    assert any("population, 2025-2030 (216 cells)" in each.what for each in outcome.not_checked)
    assert list(replicate(projection).populations) == [2020, 2025]


@pytest.mark.parametrize(("rate", "step"), [("survival", "natural growth"), ("migration_rate", "migration")])
def test_a_missing_rate_leaves_its_step_unchecked_and_the_rest_checked(rate, step):
    outcome = audited(Office(faults={(2, "population"): put((0, MALE, 3), 1)}).mapped(without=[rate]))
    assert [finding.range for finding in outcome.findings] == ["E6"]
    assert any(each.what.startswith(f"Replication of {step},") for each in outcome.not_checked)


def test_a_period_with_no_stated_multiplier_is_given_a_fitted_one_but_not_checked():
    outcome = audited(Office(stated={"multipliers": {"2020-2025": 0.2, "2025-2030": 0.6}}).mapped())
    assert outcome.findings == []
    assert any("suggest 0.7 (fitted)" in each.why for each in outcome.not_checked)


def test_a_cleared_result_is_one_finding():
    office = Office(faults={(0, "natural_growth"): put((2, FEMALE, 4), 0)})
    projection = office.mapped()
    projection.periods[0].blocks["natural_growth"].table.values[2, FEMALE, 4] = np.nan
    (finding,) = alarms(projection)
    assert (finding.rule, finding.range) == ("result-missing", "G30")
    assert finding.effect == pytest.approx(office.effect(0, "natural_growth"))


def test_an_error_value_is_reported_where_it_starts():
    projection = Office(faults={(0, "natural_growth"): put((2, FEMALE, 4), np.nan)}).mapped()
    assert [(each.sheet, each.range) for each in alarms(projection)] == [("natural_growth 2020", "G30")]


def test_a_block_with_no_numbers_is_not_checked():
    projection = Office().mapped()
    projection.periods[1].blocks["migration"].table.values[:] = np.nan
    outcome = audited(projection)
    assert outcome.findings == []
    assert [each.what for each in outcome.not_checked] == ["Replication of migration, 2025-2030"]


@pytest.mark.parametrize("role", ["natural_growth", "population", "adjustments"])
def test_a_cell_edited_after_pasting_is_one_finding_that_goes_no_further(role):
    projection = Office().mapped()
    block = projection.populations[2025] if role == "population" else projection.periods[0].blocks[role]
    block.table.values[3, FEMALE, 5] += 41.37
    (finding,) = alarms(projection)
    assert (finding.range, finding.effect) == ("H31", 0)
