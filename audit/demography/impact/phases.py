"""The two phases of a project. Builders stay for one cycle; operators settle, age and have children."""

from dataclasses import dataclass

import numpy as np

from audit.demography.cohort import Array, survive
from audit.demography.impact.assumptions import Cycle, ImpactModel
from audit.demography.impact.labour import hire, hire_for_project, secondary_demand, secondary_supply

WORKER, SPOUSE, DEPENDENT = range(3)
PRIMARY, SECONDARY = range(2)


@dataclass(frozen=True, eq=False, kw_only=True)
class PhaseResult:
    """One phase in one cycle. Workers are migrants: primary ones on the project, secondary ones beside it."""

    project_employment: float
    primary_workers: float
    secondary_workers: float
    primary_change: float
    """Net arrivals in this cycle."""
    resident_primary_change: float
    """Those of them who live in the community, with their families."""
    secondary_change: float
    secondary_supply: float
    secondary_demand: float
    migrants: Array
    """Sex by age: everyone who is there because of the phase."""


def develop(model: ImpactModel, cycle: Cycle, pools: Array) -> tuple[PhaseResult, Array]:
    """The development phase, and the pools of labour that it leaves for operations."""
    phase, jobs = model.development, float(cycle.development_jobs.sum())
    hiring = hire_for_project(cycle.development_jobs, pools, phase, model.variant)
    primary = hiring.imported + float(np.maximum(hiring.shortage, 0).sum())
    in_enclave = min(phase.enclave_share * jobs, primary)
    residents = phase.resident_share * (primary - in_enclave)
    commuters = primary - residents - (0.0 if model.variant.enclave_deducted_twice else in_enclave)

    brought = residents * phase.family
    supply = secondary_supply(hiring.pools, brought[SPOUSE].sum(), brought[DEPENDENT].sum(), phase)
    demand = secondary_demand(jobs, commuters, hiring.vacated, phase) + cycle.government_jobs
    secondary = max(demand - supply, 0.0)
    families = (brought + secondary * model.operations.family).sum(axis=0)
    result = PhaseResult(
        project_employment=jobs,
        primary_workers=primary,
        secondary_workers=secondary,
        primary_change=primary,
        resident_primary_change=residents,
        secondary_change=secondary,
        secondary_supply=supply,
        secondary_demand=demand,
        migrants=families + in_enclave * phase.family[WORKER],
    )
    return result, hiring.pools - hire(demand, phase.secondary_response * hiring.pools)


def age_settlers(model: ImpactModel, cycle: Cycle, settlers: Array) -> Array:
    """Deaths, turnover and births among earlier migrants: primary and secondary, by role, sex and age."""
    staying = model.community.survival_ratio[model.migrant_race] * model.retention
    mothers = settlers[:, SPOUSE, 1] + settlers[:, DEPENDENT, 1]
    births = np.outer(mothers @ model.community.fertility[model.migrant_race], cycle.birth_shares)
    aged = survive(settlers, staying)
    # Dependents, newborns among them, stay at the rate of the age that they reach.
    aged[:, DEPENDENT] = survive(settlers[:, DEPENDENT], np.ones(1), births) * staying
    if model.variant.oldest_overwritten:
        aged[SECONDARY, :DEPENDENT, :, -1] = aged[SECONDARY, :DEPENDENT, :, -2]
    return aged


def operate(
    model: ImpactModel, cycle: Cycle, pools: Array, settlers: Array, opening: bool
) -> tuple[PhaseResult, Array]:
    """The operations phase, and the settlers at its end. `opening`: the last cycle had no such jobs."""
    phase, jobs = model.operations, float(cycle.operations_jobs.sum())
    hiring = hire_for_project(cycle.operations_jobs, pools, phase, model.variant)
    shortage = hiring.shortage.sum() if model.variant.skills_pooled and not opening else hiring.shortage
    needed = hiring.imported + float(np.maximum(shortage, 0).sum())
    change = needed - (0.0 if opening else float(settlers[PRIMARY, WORKER].sum()))
    with_family = (1 - phase.enclave_share) * phase.resident_share
    primary = _move(model, settlers[PRIMARY], change, with_family)

    workers, spouses, dependents = primary.sum(axis=(1, 2))
    retained = float(settlers[SECONDARY, WORKER].sum())
    supply = secondary_supply(hiring.pools, spouses, dependents, phase) + phase.retained_response * retained
    commuters = (1 - phase.enclave_share) * (1 - phase.resident_share) * float(workers)
    demand = secondary_demand(jobs, commuters, hiring.vacated, phase)
    floor = 0.0 if opening else -np.inf if model.variant.leavers_by_profile else -retained
    secondary_change = max(demand - supply, floor)
    secondary = _move(model, settlers[SECONDARY], secondary_change, 1.0)

    present = primary[WORKER] * (with_family + phase.enclave_share) + primary[SPOUSE] + primary[DEPENDENT]
    result = PhaseResult(
        project_employment=jobs,
        primary_workers=float(workers),
        secondary_workers=float(secondary[WORKER].sum()),
        primary_change=change,
        resident_primary_change=change * with_family,
        secondary_change=secondary_change,
        secondary_supply=supply,
        secondary_demand=demand,
        migrants=present + secondary.sum(axis=0),
    )
    return result, np.array([primary, secondary])


def _move(model: ImpactModel, households: Array, workers: float, with_family: float) -> Array:
    """Add arriving workers and their families, or take away a like share of all who are there."""
    profile = model.operations.family
    if workers < 0:
        if not model.variant.leavers_by_profile:
            return np.asarray(households * max(1 + workers / households[WORKER].sum(), 0.0))
        profile = np.concatenate([profile[..., :1], profile[..., :-1]], axis=-1)
    return np.asarray(households + workers * np.array([1, with_family, with_family])[:, None, None] * profile)
