"""Rule inference on bare arrays."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.explain.inference.patches import patches, widen
from audit.explain.inference.rounding import rounding_of, shortest_between
from audit.explain.inference.search import Hypothesis, find_rules


def search(observed, expected, tolerance):
    tolerance = np.full(expected.shape, tolerance)
    hypotheses = [
        Hypothesis(lambda factor: expected * factor, fitted=True),
        Hypothesis(lambda amount: expected + amount, fitted=True),
        *(Hypothesis(lambda _, by=by: np.roll(expected, by, axis=0)) for by in range(1, 20)),
    ]
    return find_rules(observed, expected, tolerance, np.abs(observed - expected) > tolerance, hypotheses)


def test_two_rules_in_one_table_are_told_apart():
    expected = np.random.default_rng(0).uniform(100, 900, (20, 5))
    observed = expected.copy()
    observed[:, 1] *= 1.0731
    observed[:, 3] += 6.25
    found = {match.hypothesis: match for match in search(observed, expected, 1e-7)}
    assert (found[0].value, found[1].value) == (1.0731, 6.25)
    assert found[0].cells.sum(axis=0).tolist() == [0, 20, 0, 0, 0]


def test_one_cell_supports_only_a_round_value():
    expected = np.random.default_rng(0).uniform(100, 900, (20, 5))
    for factor, values in ((1.5, [1.5]), (np.pi / 2, [])):
        observed = expected.copy()
        observed[3, 3] *= factor
        assert [match.value for match in search(observed, expected, 1e-7)] == values


@pytest.mark.parametrize("tolerance", [1e-7, 0.5])
def test_under_one_in_a_hundred_random_departures_get_a_rule(tolerance):
    rng, explained = np.random.default_rng(1), 0
    for _ in range(150):
        expected = rng.lognormal(5, 1, (20, 5))
        hit = rng.random(expected.shape) < rng.choice([0.02, 0.1, 0.5])
        explained += bool(
            search(expected * np.where(hit, rng.uniform(0.5, 1.5, hit.shape), 1), expected, tolerance)
        )
    assert explained <= 1


@given(st.integers(0, 6), st.integers(0, 100))
def test_rounding_is_read_from_the_figures(decimals, seed):
    values = np.random.default_rng(seed).uniform(100, 900, 60)
    assert rounding_of(values) == 0
    assert np.max(rounding_of(values.round(decimals))) == pytest.approx(0.5 * 10.0**-decimals)


def test_rounding_to_significant_digits_follows_the_size():
    assert rounding_of(np.array([123456.0, 1.23457, 765.432])) == pytest.approx([0.5, 5e-6, 5e-4])


def test_the_shortest_number_is_preferred():
    assert shortest_between(0.5493, 0.5511) == (0.55, 0.01)
    assert shortest_between(-0.2, 0.1)[0] == 0


def test_cells_apart_are_patches_apart_unless_there_are_many():
    mask = np.zeros((9, 9), bool)
    mask[0, :2] = mask[4, 4] = mask[8, 0] = True
    assert [int(patch.sum()) for patch in patches(mask, 3)] == [2, 1, 1]
    assert [int(patch.sum()) for patch in patches(mask, 2)] == [4]


def test_a_row_is_completed_only_where_the_rule_fits_all_of_it():
    mask = np.zeros((6, 3), bool)
    mask[1:, 1] = True
    fits = np.ones_like(mask)
    assert widen(mask, fits).sum(axis=0).tolist() == [0, 6, 0]
    assert widen(mask, mask).sum() == 5
