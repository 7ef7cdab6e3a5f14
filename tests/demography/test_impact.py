from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.demography.impact.assumptions import Community, Cycle, ImpactModel, Phase, Variant
from audit.demography.impact.labour import hire, hire_for_project
from audit.demography.impact.model import project_impact
from audit.errors import InputError

ONES = np.ones((1, 2, 3))
FAMILY = np.array([[[0, 1, 0], [0, 0, 0]], [[0, 0, 0], [0, 0.5, 0]], [[0.5, 0, 0], [0.5, 0, 0]]])
TOWN = Community(
    population=100 * ONES,
    survival_ratio=ONES,
    fertility=np.array([[0, 2.0, 0]]),
    migration_factor=ONES,
    participation=ONES / 2,
    unemployment=ONES / 4,
)
PHASE = Phase(
    import_share=np.array([0.2]),
    response=np.array([[0.1, 0.2, 0]]),
    secondary_response=np.zeros(3),
    spouse_response=0,
    dependent_response=0,
    multiplier=0.5,
    resident_share=1,
    family=FAMILY,
)


def run(development, operations, phase=PHASE, **variant):
    model = ImpactModel(
        community=TOWN, development=phase, operations=phase, retention=ONES[0], variant=Variant(**variant)
    )
    cycles = [
        Cycle(
            development_jobs=np.array([d]), operations_jobs=np.array([o]), birth_shares=np.array([0.5, 0.5])
        )
        for d, o in zip(development, operations, strict=True)
    ]
    return project_impact(model, cycles)


def test_development_by_arithmetic():
    first, second = run([100, 0], [0, 0])
    assert first.pools == pytest.approx([300, 100, 400])
    # 30 employed and 20 unemployed locals take project jobs, and the 30 jobs that they leave are refilled.
    assert (first.development.primary_workers, first.development.secondary_workers) == pytest.approx((50, 80))
    assert first.population.sum() == pytest.approx(800 + 130 * 2.5)
    assert second.population.sum() == second.baseline.sum()


def test_enclave_workers_bring_no_family_and_are_deducted_once():
    camp = replace(PHASE, enclave_share=0.3, enclave_multiplier=0.1)
    result = run([100], [0], camp)[0].development
    assert result.secondary_demand == pytest.approx(0.5 * 70 + 3 + 30)
    assert result.migrants.sum() == pytest.approx(30 + (20 + 68) * 2.5)
    twice = run([100], [0], camp, enclave_deducted_twice=True)[0].development
    assert twice.secondary_demand == pytest.approx(68 - 15)


def test_everyone_leaves_when_operations_end():
    assert run([0, 0], [100, 0])[1].operations.migrants == pytest.approx(0)
    no_wives = replace(PHASE, family=FAMILY * np.array([1, 0, 1])[:, None, None])
    assert run([0, 0], [100, 0], no_wives, leavers_by_profile=True)[1].operations.migrants.min() < 0


jobs = st.lists(st.just(0.0) | st.floats(0, 2000), min_size=4, max_size=4)


@given(jobs, jobs, st.floats(0, 1), st.floats(0, 1))
def test_no_cell_turns_negative(development, operations, enclave, resident):
    phase = replace(PHASE, enclave_share=enclave, resident_share=resident, spouse_response=0.9)
    for impact in run(development, operations, phase):
        assert min(impact.development.migrants.min(), impact.operations.migrants.min()) >= -1e-9


@given(st.floats(0, 500))
def test_each_job_is_filled_once(count):
    pools = np.array([300.0, 100, 400])
    hiring = hire_for_project(np.array([count]), pools, PHASE, Variant())
    assert (pools - hiring.pools).sum() + hiring.imported + max(hiring.shortage[0], 0) == pytest.approx(count)


def test_hiring_goes_pool_by_pool():
    assert hire(12, np.array([10, 5, 5])).tolist() == [10, 2, 0]


def test_impossible_input():
    with pytest.raises(InputError, match="survival ratio cannot be above 1"):
        replace(TOWN, survival_ratio=1.1 * ONES)
    with pytest.raises(InputError, match="count of jobs cannot be negative"):
        run([-1], [0])
