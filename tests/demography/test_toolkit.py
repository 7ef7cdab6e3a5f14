import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.demography.age_groups import merge_groups, split_groups
from audit.demography.ageing import age_forward
from audit.demography.control_total import control_totals, project_to_totals
from audit.demography.crude_migration import add_migrants, spread, tax_return_rate
from audit.demography.dependency import dependency
from audit.demography.fertility import age_specific_rates, scale_to_total_fertility, total_fertility
from audit.demography.growth import growth_rate, logistic_through
from audit.demography.leslie import leslie_matrix, project_leslie
from audit.demography.workforce import (
    WorkforceRates,
    entrants_by_route,
    per_10000,
    project_workforce,
    workforce_step,
)
from audit.errors import InputError


def test_fertility():
    rates = age_specific_rates([0, 10, 30], [0, 100, 150])
    assert total_fertility(rates) == pytest.approx(1.5)
    assert scale_to_total_fertility(rates, 3) == pytest.approx([0, 0.2, 0.4])


def test_migration_from_tax_returns_is_spread_over_survivors():
    rate = float(tax_return_rate(30, 90, 10))
    assert rate == pytest.approx(0.2)
    assert add_migrants([50, 50], [60, 20], rate) == pytest.approx([75, 25])


def test_leslie_matrix_by_arithmetic():
    matrix = leslie_matrix([0.9, 0.8, 0.5], [0, 0.1, 0], 4.8)
    assert matrix == pytest.approx(np.array([[2.4 * 0.09, 0.24, 0], [0.9, 0, 0], [0, 0.8, 0.5]]))
    assert project_leslie(matrix, [100, 100, 100], 1, [1, 2, -3])[1] == pytest.approx([46.6, 92, 127])


@given(st.lists(st.floats(0.1, 1e6), min_size=5, max_size=5))
def test_splitting_keeps_each_band_and_follows_the_weights(weights):
    narrow, wide = [0, 5, 10, 15, 20], [0, 10, 15]
    split = split_groups([70, 20, 10], wide, narrow, weights)
    assert merge_groups(split, narrow, wide) == pytest.approx([70, 20, 10])
    assert split[0] / split[1] == pytest.approx(weights[0] / weights[1])


@given(st.floats(1e3, 1e8), st.floats(0.02, 0.9) | st.floats(1.1, 3), st.floats(0.005, 0.1))
def test_three_points_of_a_logistic_curve_give_it_back(limit, start, k):
    def size(t):
        return limit / (1 + (1 / start - 1) * np.exp(-k * t))

    curve = logistic_through([1950, 1970, 1990], size(np.array([0, 20, 40])))
    assert (curve.limit, curve.k, curve.at(2030)) == pytest.approx((limit, k, size(80)), rel=1e-6)


@pytest.mark.parametrize(
    "sizes", [(1, 2, 4), (1, 2, 5), (100, 200, 150), (5, 5, 5), (300, 200, 100), (4, 5, 5)]
)
def test_counts_that_fit_no_logistic_curve(sizes):
    with pytest.raises(InputError, match="fit no logistic curve"):
        logistic_through([1970, 1980, 1990], sizes)


def test_growth_and_dependency():
    assert growth_rate(100, 121, 2) == pytest.approx(0.1)
    parts = dependency([30, 10, 90, 20], [0, 20, 25, 65])
    assert (parts.youth, parts.aged, parts.total, parts.expenditure(3)) == pytest.approx((0.3, 0.2, 0.5, 0.9))


def test_each_sex_meets_its_control_total():
    totals = control_totals([200, 300], 0.1, 2)
    assert totals[1] == pytest.approx([300, 330, 363])
    steps = project_to_totals(
        [[100, 100], [200, 100]], [[1, 0.5], [0.8, 0.5]], [1, 0], [0.5, 0.4], totals[:, 1:]
    )
    assert steps[0].natural_growth == pytest.approx(np.array([[90, 150], [72, 210]]))
    assert steps[0].population[0] == pytest.approx([82.5, 137.5])
    assert steps[1].population.sum(axis=1) == pytest.approx([242, 363])


def test_workforce_by_arithmetic():
    entrants = entrants_by_route([20, 10], [0.5, 1], [0.75, 0.25, 0]).sum(axis=0)
    rates = WorkforceRates(
        survival_ratio=[0.9, 0.8, 0],
        migration_rate=[0.1, -0.5, 0],
        retirement_rate=[0, 0.25, 0],
        entrants=entrants,
        international_share=0.2,
        international_ages=[1, 0, 0],
    )
    first, second = project_workforce([100, 50, 30], [rates] * 2)
    assert first.domestic == pytest.approx([15, 104, 15])
    assert first.international == pytest.approx([33.5, 0, 0])
    assert second.survivors == pytest.approx([0, 13.5, 83.2])
    assert per_10000(first.total.sum(), 50_000) == pytest.approx(33.5)


def test_no_more_leave_than_are_there():
    rates = WorkforceRates(
        survival_ratio=[1, 1, 0], migration_rate=[-0.5, 0, 0], entrants=[0] * 3, migration_base="all"
    )
    assert workforce_step([1, 99, 0], rates).domestic == pytest.approx([0, 0, 99])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: age_specific_rates([1], [0]), "births but no women"),
        (lambda: tax_return_rate(-1, 5, 5), "cannot be negative"),
        (lambda: spread(5, [1, -1]), "sums to zero"),
        (lambda: add_migrants([100], [10], -0.5), "more people than survive"),
        (lambda: leslie_matrix([1.01, 0], [0, 0], 5), "cannot be above 1, but is 1.01"),
        (
            lambda: project_leslie(np.eye(2), [5, 5], 3, [0, -2]),
            "in step 3, more people leave age group number 2",
        ),
        (lambda: project_leslie(np.eye(2), [5, -5], 1), "cannot be negative"),
        (lambda: dependency([1, 1, 1], [0, 15, 65]), "no age group starts at 20"),
        (lambda: dependency([1, 0, 1], [0, 20, 65]), "working age cannot be zero"),
        (lambda: logistic_through([0, 10, 30], [1, 2, 3]), "equal steps"),
        (lambda: entrants_by_route([10], [42], [1]), "retention rate cannot be above 1"),
        (
            lambda: workforce_step([1, 1], WorkforceRates(survival_ratio=[1], entrants=[0, 0])),
            "each age group",
        ),
    ],
)
def test_impossible_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_ageing_keeps_the_open_group_and_refuses_a_ratio_above_one():
    assert age_forward([100, 50, 20], [0.9, 0.8, 0.5], infants=7).tolist() == [7, 90, 40 + 10]
    with pytest.raises(InputError, match="cannot be above 1"):
        age_forward([100, 50], [1.2, 0.5])
