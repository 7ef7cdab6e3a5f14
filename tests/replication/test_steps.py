"""Planted faults are found once, where they start, whatever is missing or rounded."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.checks.replication.end_to_end import replicate
from audit.demography.cohort import Method, Rates, project_step, project_steps
from tests.replication.office import FEMALE, MALE, RESULTS, Office, alarms, audited, put, times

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


def test_a_migration_sheet_that_holds_the_people_after_migration_changes_no_total():
    faults = {
        ("all", "migration"): put(ALL, lambda f: f.natural_growth * (1 + f.migration_rate * f.multiplier)),
        ("all", "population"): put(ALL, lambda f: f.migration + f.adjustments),
    }
    (finding,) = alarms(Office(faults=faults).mapped())
    assert "includes the natural growth" in finding.message
    assert finding.effect == 0
