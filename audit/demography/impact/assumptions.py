"""What the impact model is given. Impossible figures are refused as each part is made.

Age is the last axis and sex (male, female) the one before it. The three pools of local labour are the
employed, the unemployed and those outside the labour force, in that order.
"""

from dataclasses import dataclass, field

import numpy as np

from audit.demography.cohort import Array
from audit.demography.valid import counts, shares
from audit.errors import InputError


@dataclass(frozen=True, eq=False, kw_only=True)
class Community:
    """The place without the project. Arrays are race by sex by age; `fertility` is race by age."""

    population: Array
    survival_ratio: Array
    fertility: Array
    """Births in a whole cycle, per woman at its start."""
    migration_factor: Array
    """By the age at the end: 1 is no net migration."""
    participation: Array
    unemployment: Array

    def __post_init__(self) -> None:
        shape = counts(self.population, "a population").shape
        others = (
            shares(self.survival_ratio),
            counts(self.migration_factor, "a migration factor"),
            shares(self.participation, "a participation rate"),
            shares(self.unemployment, "an unemployment rate"),
        )
        fertility = counts(self.fertility, "a fertility rate")
        if shape[1:-1] != (2,) or fertility.shape != shape[::2] or any(x.shape != shape for x in others):
            raise InputError(
                "the community's arrays must all be race by sex by age, and fertility race by age"
            )


@dataclass(frozen=True, eq=False, kw_only=True)
class Phase:
    """Development or operations."""

    import_share: Array
    """By skill: the jobs that go to outsiders however many locals apply."""
    response: Array
    """Skill by pool: the share who would take a project job."""
    secondary_response: Array
    """By pool: the share who would take a job that the project's spending creates."""
    spouse_response: float
    dependent_response: float
    multiplier: float
    """Secondary jobs per project job."""
    resident_share: float
    """Of incoming workers outside enclaves, those who live in the place. The others commute."""
    enclave_share: float = 0.0
    enclave_multiplier: float = 0.0
    retained_response: float = 1.0
    """The share of earlier secondary migrants who still want such a job."""
    family: Array
    """Worker, spouse and dependent, by sex by age: the people who come for one project job."""

    def __post_init__(self) -> None:
        skills = shares(self.import_share, "an import share").size
        if (
            shares(self.response, "a response rate").shape != (skills, 3)
            or np.size(self.secondary_response) != 3
        ):
            raise InputError("response rates are needed for each skill and each of the three pools of labour")
        shares(self.response.sum(axis=0), "the response rate of one pool, summed over skills,")
        others = [self.spouse_response, self.dependent_response, self.retained_response]
        shares([*self.secondary_response, *others], "a secondary response rate")
        shares(self.resident_share, "the resident share")
        shares(self.enclave_share, "the enclave share")
        counts([self.multiplier, self.enclave_multiplier], "a multiplier")
        counts(self.family, "a share of a migrant profile")


@dataclass(frozen=True, eq=False, kw_only=True)
class Cycle:
    """The project in one step of time."""

    development_jobs: Array
    """By skill."""
    operations_jobs: Array
    birth_shares: Array
    """Boys and girls."""
    government_jobs: float = 0.0
    """Secondary jobs paid from the project's revenue."""

    def __post_init__(self) -> None:
        counts([*self.development_jobs, *self.operations_jobs, self.government_jobs], "a count of jobs")
        shares(self.birth_shares, "a share of births")


@dataclass(frozen=True)
class Variant:
    """Departures from consistent accounting, each off by default. They serve to replicate older programs."""

    locals_fill_imported_jobs: bool = False
    """Locals are hired against all jobs, so that some jobs are filled twice."""
    enclave_deducted_twice: bool = False
    """Enclave workers are also taken off development spending as if they commuted."""
    skills_pooled: bool = False
    """After the first cycle of operations, spare workers of one skill offset a shortage of another."""
    leavers_by_profile: bool = False
    """Leavers have the arrivals' profile, one group older, whoever is present. Cells can turn negative."""
    oldest_overwritten: bool = False
    """The open age group of secondary workers and spouses is overwritten by the group below it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ImpactModel:
    """A community, a project, and how the two meet."""

    community: Community
    development: Phase
    operations: Phase
    """Its `family` is also that of secondary workers in both phases."""
    retention: Array
    """Sex by age: the share of settled migrants who stay for another cycle."""
    migrant_race: int = 0
    """The row of the community whose survival and fertility the migrants have."""
    variant: Variant = field(default_factory=Variant)

    def __post_init__(self) -> None:
        cells = self.community.population.shape[1:]
        if shares(self.retention, "a retention rate").shape != cells:
            raise InputError("retention must have the community's sexes and ages")
        if not self.development.family.shape == self.operations.family.shape == (3, *cells):
            raise InputError(
                "a migrant profile needs workers, spouses and dependents of the community's ages"
            )
