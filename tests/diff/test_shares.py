from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.diff.effects.shares import share_out


def product_of(factors):
    return lambda undone: np.array([100 * np.prod([f for n, f in enumerate(factors) if n not in undone])])


def mean_over_orders(factors):
    effects, orders = np.zeros(len(factors)), list(permutations(range(len(factors))))
    for order in orders:
        total = 100.0
        for edit in order:
            effects[edit] += total * (factors[edit] - 1) / len(orders)
            total *= factors[edit]
    return effects


@pytest.mark.parametrize("factors", [[1.01, 0.98, 1.03], [1.1, 0.7, 1.5], [1.1, 0.7, 1.5, 2.0, 0.5]])
def test_few_edits_get_their_mean_effect_over_every_order(factors):
    shares = share_out(len(factors), product_of(factors), 1)
    assert shares.method == "shapley"
    assert shares.effects[:, 0] == pytest.approx(mean_over_orders(factors))


@given(st.lists(st.sampled_from([1.0, 0.0, 0.5, 0.9, 1.2, 3.0]), min_size=1, max_size=8))
def test_effects_sum_to_the_whole_change(factors):
    shares = share_out(len(factors), product_of(factors), 1)
    assert shares.effects.sum() == pytest.approx(100 * np.prod(factors) - 100, abs=1e-6)


def test_idle_edits_leave_room_for_exact_shares():
    shares = share_out(22, product_of([2.0, 3.0] + [1.0] * 20), 1)
    assert shares.method == "shapley"
    assert shares.effects[:, 0].tolist() == [200, 300] + [0] * 20


def test_many_edits_take_about_two_recalculations_each():
    calls = []
    figures = product_of([1.01] * 200)
    share_out(200, lambda undone: calls.append(undone) or figures(undone), 1)
    assert len(calls) <= 402


def test_among_many_edits_only_those_that_interact_share_the_interaction():
    def figures(undone):
        """Either of the first two edits hides the other. The rest add 10 each."""
        return np.array([600.0 * (0 not in undone or 1 not in undone) + 10 * len({*range(2, 8)} - {*undone})])

    assert share_out(8, figures, 1).effects[:, 0].tolist() == [300, 300] + [10] * 6


def test_edit_that_cannot_be_undone_gets_no_effect():
    figures = product_of([2.0, 3.0])
    shares = share_out(2, lambda undone: np.array([np.nan]) if 0 in undone else figures(undone), 1)
    assert np.isnan(shares.effects[0, 0])
    assert shares.effects[1, 0] == 400


def test_five_edits_that_interact_little_take_twelve_recalculations():
    calls = []
    factors = [1.01, 0.98, 1.03, 1.005, 0.99]
    shares = share_out(5, lambda undone: calls.append(undone) or product_of(factors)(undone), 1)
    assert len(calls) == 12
    assert shares.effects.sum() == pytest.approx(100 * np.prod(factors) - 100, abs=1e-12)
    assert shares.effects[:, 0] == pytest.approx(mean_over_orders(factors), rel=1e-3)
