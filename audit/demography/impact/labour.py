"""Local labour: who is available, and who is hired."""

from dataclasses import dataclass

import numpy as np

from audit.demography.cohort import Array
from audit.demography.impact.assumptions import Community, Phase, Variant
from audit.errors import InputError


@dataclass(frozen=True, eq=False)
class Hiring:
    """The project's own jobs, once locals have been taken on."""

    imported: float
    """Jobs reserved for outsiders."""
    shortage: Array
    """By skill: the other jobs less the locals who offer. Negative where locals are to spare."""
    vacated: float
    """Local jobs left by those who moved to the project."""
    pools: Array
    """The locals who remain."""


def labour_pools(population: Array, community: Community) -> Array:
    """The employed, the unemployed, and everyone outside the labour force."""
    force = population * community.participation
    unemployed = (force * community.unemployment).sum()
    return np.array([force.sum() - unemployed, unemployed, population.sum() - force.sum()])


def hire(jobs: float, offers: Array) -> Array:
    """Fill jobs from each pool in turn, up to its offer."""
    return np.diff(np.minimum(np.cumsum(offers), max(jobs, 0.0)), prepend=0.0)


def hire_for_project(jobs: Array, pools: Array, phase: Phase, variant: Variant) -> Hiring:
    """Each skill draws on the same pools, by its own response rates."""
    if jobs.shape != phase.import_share.shape:
        raise InputError("each cycle needs one count of jobs for each skill")
    offers = phase.response * pools
    open_to_locals = (1 - phase.import_share) * jobs
    wanted = jobs if variant.locals_fill_imported_jobs else open_to_locals
    hired = np.sum([hire(n, offer) for n, offer in zip(wanted, offers, strict=True)], axis=0)
    imported = float(phase.import_share @ jobs)
    return Hiring(imported, open_to_locals - offers.sum(axis=1), float(hired[0]), pools - hired)


def secondary_supply(pools: Array, spouses: float, dependents: float, phase: Phase) -> float:
    """Locals, and the families of project workers, who would take a secondary job."""
    families = phase.spouse_response * spouses + phase.dependent_response * dependents
    return float(phase.secondary_response @ pools + families)


def secondary_demand(jobs: float, commuters: float, vacated: float, phase: Phase) -> float:
    """Jobs made by project workers' spending, and jobs that locals left. Commuters spend elsewhere."""
    enclave = phase.enclave_share * jobs
    return phase.multiplier * (jobs - enclave - commuters) + phase.enclave_multiplier * enclave + vacated
