"""The community, the project and the sensitivity cases."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from audit.demography.cohort import Array
from audit.demography.impact.assumptions import Community
from audit.studies.folder import Folder
from audit.tables.table import AGE, SEX, SEXES, YEAR

STEP = 5
BASE_CASE = "a"
MIGRANT_RACE = "non_native"
PHASES = ("development", "operations")
POOLS = ("employed", "unemployed", "not_in_labor_force")
FAMILIES = ("inmigrant_spouse", "inmigrant_dependent")
GROUPS = (*POOLS, *FAMILIES, "retained_secondary_worker")
PROFILES = {
    "profile": ("development_primary", "operations_and_secondary"),
    "role": ("worker", "spouse", "dependent"),
}
_MOST_MIGRATION_FACTOR = 20
"""Wide enough for a boom town. Factors in percent fall outside."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    years: tuple[str, ...]
    """The base year, then the end of each cycle."""
    races: tuple[str, ...]
    ages: tuple[str, ...]
    skills: tuple[str, ...]
    community: Community
    jobs: Array
    """Cycle by phase by skill."""
    response: Array
    """Phase by job by group. The jobs are the skills, then secondary ones."""
    profiles: Array
    """Phase by role by sex by age."""
    retention: Array
    scalars: dict[str, float]
    cases: dict[str, dict[str, float]]


def read(folder: Folder) -> Inputs:
    base, employment = "base_population_1960", "project_employment"
    ages, races = folder.ages(base, AGE), folder.labels(base, "race")
    cells = {"race": races, SEX: SEXES, AGE: ages}
    community = Community(
        population=folder.array(base, "value", cells),
        survival_ratio=folder.array("survival", "value", cells, high=1),
        fertility=folder.array("fertility", "value", {"race": races, AGE: ages}, high=5),
        migration_factor=folder.array("migration", "value", cells, high=_MOST_MIGRATION_FACTOR),
        participation=folder.array("participation", "value", cells, high=1),
        unemployment=folder.array("unemployment", "value", cells, high=1),
    )
    years, skills = sorted(folder.labels(employment, YEAR)), folder.labels(employment, "skill")
    if any(int(later) - int(earlier) != STEP for earlier, later in pairwise(years)):
        raise folder.rows(employment).error(
            f"the years must be {STEP} apart; give 0 for a cycle without jobs"
        )
    profiles = folder.array("inmigrant_profiles", "value", PROFILES | {SEX: SEXES, AGE: ages})
    for name, workers in zip(PROFILES["profile"], profiles[:, 0].sum(axis=(1, 2)), strict=True):
        if abs(workers - 1) > 0.02:
            raise folder.rows("inmigrant_profiles").error(
                f"the workers of {name} must sum to 1, not {workers:g}"
            )
    scalars = _scalars(folder, skills)
    return Inputs(
        years=(str(int(years[0]) - STEP), *years),
        races=races,
        ages=ages,
        skills=skills,
        community=community,
        jobs=folder.array(employment, "value", {YEAR: years, "phase": PHASES, "skill": skills}),
        response=_response(folder, skills),
        profiles=profiles,
        retention=folder.array("turnover", "retention", {SEX: SEXES, AGE: ages}, high=1),
        scalars=scalars,
        cases={BASE_CASE: {}} | (_cases(folder, scalars) if folder.has("sensitivity_cases") else {}),
    )


def _response(folder: Folder, skills: tuple[str, ...]) -> Array:
    jobs = (*skills, "secondary")
    rates = folder.array(
        "response_rates", "value", {"phase": PHASES, "job": jobs, "group": GROUPS}, high=1, absent=math.nan
    )
    needed = np.zeros(rates.shape, bool)
    needed[..., : len(POOLS)] = needed[:, -1, :-1] = True
    for phase, job, group in np.argwhere(needed & np.isnan(rates))[:1]:
        raise folder.rows("response_rates").error(
            f"there is no rate for {PHASES[phase]}, {jobs[job]}, {GROUPS[group]}"
        )
    rates[..., -1] = np.nan_to_num(rates[..., -1], nan=1.0)
    return rates


def _scalars(folder: Folder, skills: tuple[str, ...]) -> dict[str, float]:
    per_phase = (*(f"import_share_{skill}" for skill in skills), "multiplier", "resident_share")
    required = [
        *(f"{phase}_{name}" for phase in PHASES for name in per_phase),
        *(f"{sex}_birth_share" for sex in SEXES),
    ]
    optional = [f"{phase}_enclave_{name}" for phase in PHASES for name in ("share", "multiplier")]
    optional += ["government_jobs_per_revenue", "project_revenue"]
    scalars = {
        name: folder.parameter(
            name, 0 if name in optional else None, high=1 if "share" in name else math.inf, file="scalars"
        )
        for name in required + optional
    }
    if abs((born := scalars["male_birth_share"] + scalars["female_birth_share"]) - 1) > 1e-6:
        raise folder.rows("scalars").error(f"the shares of boys and girls must sum to 1, not {born:g}")
    return scalars


def _cases(folder: Folder, scalars: dict[str, float]) -> dict[str, dict[str, float]]:
    file = "sensitivity_cases"
    known = [
        "migration_all_cohorts",
        *(f"project_response_{pool}" for pool in POOLS),
        *(f"{phase}_response_{pool}_each_skill" for phase in PHASES for pool in POOLS),
        *(f"secondary_response_{group}" for group in GROUPS),
        *scalars,
    ]
    if BASE_CASE in (names := folder.labels(file, "case")):
        raise folder.rows(file).error(
            f"case {BASE_CASE} is the run without changes; give this case another name"
        )
    values = folder.array(file, "value", {"case": names, "parameter": known}, absent=math.nan)
    return {
        name: {key: value for key, value in zip(known, own.tolist(), strict=True) if not math.isnan(value)}
        for name, own in zip(names, values, strict=True)
    }
