import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.demography.cohort import survive
from audit.demography.life_table import from_columns, from_death_rates, survival_ratios
from audit.demography.residual_migration import residual_migration
from audit.errors import InputError

ABRIDGED = [0, 1, *range(5, 95, 5)]
death_rates = st.lists(st.floats(1e-5, 0.3), min_size=20, max_size=20)


def test_a_small_table_by_arithmetic():
    table = from_death_rates([0, 1, 5], [0.1, 0.05, 0.2], radix=1000)
    l1 = 1000 * (1 - 0.1 / 1.09)
    l5 = l1 * (1 - 0.2 / 1.1)
    assert table.lx == pytest.approx([1000, l1, l5])
    assert table.Lx == pytest.approx([l1 + 0.1 * (1000 - l1), 2 * (l1 + l5), l5 / 0.2])
    assert (table.qx[-1], table.ex[-1]) == pytest.approx((1, 5))


@given(death_rates)
def test_a_table_gives_back_its_death_rates_and_every_way_in_agrees(mx):
    table = from_death_rates(ABRIDGED, mx)
    assert table.mx == pytest.approx(mx, rel=1e-6)
    for columns in ({"qx": table.qx, "ex": table.ex}, {"lx": table.lx, "Tx": table.Tx}):
        assert from_columns(ABRIDGED, **columns).Lx == pytest.approx(table.Lx, rel=1e-5)


@given(death_rates, st.sampled_from(["separate", "pooled"]))
def test_the_ratios_keep_the_stationary_population_as_it_is(mx, oldest):
    table = from_death_rates(ABRIDGED, mx)
    ratios = survival_ratios(table, oldest=oldest)
    stationary = np.array([table.Lx[:2].sum(), *table.Lx[2:18], table.Tx[18]])
    assert survive(stationary, ratios.by_age, 5e5 * ratios.births) == pytest.approx(stationary, rel=1e-5)


@pytest.mark.parametrize("step", [1, 5, 10])
def test_constant_mortality_gives_one_ratio_at_any_width(step):
    table = from_death_rates(range(101), [0.02] * 101, ax=0.5)
    assert survival_ratios(table, step, 80).by_age == pytest.approx((0.99 / 1.01) ** step)


def test_a_table_that_ends_at_the_open_age_pools_the_last_two_groups():
    table = from_columns([0, 5, 10], lx=[100, 90, 50], Lx=[480, 350, 150])
    ratios = survival_ratios(table, open_age=10)
    assert [ratios.births, *ratios.by_age] == pytest.approx([0.96, 350 / 480, 0.3, 0.3])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: from_death_rates([0, 5], [-0.1, 0.2]), "cannot be negative"),
        (lambda: from_death_rates([0, 5], [6.5, 200]), "not per 1,000"),
        (lambda: from_death_rates([0, 5], [0.1, 0]), "open age group cannot be zero"),
        (lambda: from_death_rates([1, 5], [0.1, 0.2]), "start at 0"),
        (lambda: from_death_rates([0, 5], [0.1]), "one figure for each age group"),
        (
            lambda: from_columns([0, 5], lx=[100, 101], Lx=[1, 1]),
            "lx cannot rise with age, but does at age 5",
        ),
        (lambda: from_columns([0, 5], qx=[0.1, 1]), "needs Lx, Tx or ex"),
        (lambda: survival_ratios(from_death_rates(ABRIDGED, [0.01] * 20), 1), "no row that starts at age 2"),
        (lambda: survival_ratios(from_columns([0, 5], lx=[1, 0.9], Lx=[480, 99]), 5, 5), "one radix"),
        (lambda: residual_migration([1, 1], [1, 1], [1.2, 0.5]), "survival ratio cannot be above 1"),
        (lambda: residual_migration([1, np.nan], [1, 1], [1, 0.5]), "missing"),
        (lambda: residual_migration([1, 1], [1, 1], [1, 0.5], "back"), "forward, reverse or mean"),
    ],
)
def test_impossible_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_residual_migration_three_ways():
    given = ([100, 50, 50], [30, 99, 78], [0.9, 0.8, 0.5])
    forward = residual_migration(*given)
    assert forward.migrants == pytest.approx([np.nan, 9, 13], nan_ok=True)
    assert forward.rate[1:] == pytest.approx([0.1, 0.2])
    assert residual_migration(*given, "reverse").migrants[1:] == pytest.approx(
        [99 / 0.9 - 100, 78 / 0.65 - 100]
    )
    assert residual_migration(*given, "mean").migrants[1:] == pytest.approx([9.5, 16.5])
    assert residual_migration(*given, births=40, birth_survival=0.5).migrants[0] == 10


def test_an_empty_cohort_has_migrants_but_no_rate():
    found = residual_migration([0, 0, 0], [0, 4, 3], [0.8, 0.7, 0.5], "reverse")
    assert found.migrants[1:] == pytest.approx([5, 5])
    assert np.isnan(found.rate).all()
