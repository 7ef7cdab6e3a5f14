"""The impact model, run for the base case and for each sensitivity case."""

from dataclasses import fields, replace

import numpy as np

from audit.demography.cohort import Array
from audit.demography.impact.assumptions import Cycle, ImpactModel, Phase, Variant
from audit.demography.impact.model import Impact, project_impact
from audit.demography.valid import ratio
from audit.errors import InputError
from audit.results.exhibits import Bars, Exhibit, Lines
from audit.studies.kenai.inputs import BASE_CASE, GROUPS, MIGRANT_RACE, PHASES, POOLS, Inputs
from audit.studies.study import Results, Switches, tabulate
from audit.tables.table import AGE, SEX, SEXES, YEAR
from audit.words import listing

# The other slips are named as the fields of `Variant`.
GIRLS_AS_BOYS = "girls_as_boys"
PROFILE_OVER_ONE = "profile_over_one"
CASES_MIX_MULTIPLIERS = "cases_mix_multipliers"

IMPACT, CASES = "Jobs and migrants", "Sensitivity cases"
CELLS, SHARES = "Population by race, sex and age", "Age and sex"
_CHAPTER_MULTIPLIER = {"development_multiplier": 0.47}
_CASES_WITH_CHAPTER_MULTIPLIER = ("b", "c", "d", "f")


def compute(inputs: Inputs, slips: Switches) -> Results:
    ends, runs = inputs.years[1:], {}
    for case, changes in inputs.cases.items():
        if CASES_MIX_MULTIPLIERS in slips and case in _CASES_WITH_CHAPTER_MULTIPLIER:
            changes = changes | _CHAPTER_MULTIPLIER
        try:
            runs[case] = _run(inputs, changes, slips)
        except InputError as error:
            raise InputError(error.cause, place=f"sensitivity case {case}" if changes else None) from None
    base = runs[BASE_CASE]
    by_case = [[_measures(impact) for impact in run] for run in runs.values()]
    measures = {name: np.array([[own[name] for own in run] for run in by_case]) for name in by_case[0][0]}
    migrants_only = np.eye(len(inputs.races))[_migrant_race(inputs), :, None, None]
    blocks = {"baseline": np.array([impact.baseline for impact in base])}
    blocks |= {
        phase: np.array([migrants_only * getattr(x, phase).migrants for x in base]) for phase in PHASES
    }
    people = np.array([impact.population for impact in base])
    tables = {
        IMPACT: tabulate({YEAR: ends}, {name: values[0] for name, values in measures.items()}),
        CASES: tabulate({"case": list(runs), YEAR: ends}, measures),
        CELLS: tabulate(
            {YEAR: ends, "race": inputs.races, SEX: SEXES, AGE: inputs.ages},
            blocks | {"total": sum(blocks.values())},
        ),
        SHARES: tabulate(
            {YEAR: ends, SEX: SEXES, AGE: inputs.ages},
            {"percent": 100 * ratio(people, people.sum(axis=(1, 2), keepdims=True))},
        ),
    }
    start = float(inputs.community.population.sum())
    totals, without = (
        [start, *measures[name][0].tolist()] for name in ("total_population", "baseline_population")
    )
    added = measures["total_population"] - measures["baseline_population"]
    peak = int(added[0].argmax())
    summary = (
        f"The project adds most in {ends[peak]}: {added[0, peak]:,.0f} people, to a baseline of "
        f"{without[peak + 1]:,.0f}."
    )
    charts: list[Exhibit] = [
        Lines("With and without the project", inputs.years, {"With": totals, "Without": without})
    ]
    if len(runs) > 1:
        effects = measures["total_population"][1:, peak] - totals[peak + 1]
        note = " ".join(_described(case, changes) for case, changes in inputs.cases.items() if changes)
        title = f"Each case against the base case, {ends[peak]}"
        charts.append(Bars(title, list(runs)[1:], {"People": effects.tolist()}, note))
    return Results(dict(zip(inputs.years, totals, strict=True)), tables, [summary], charts)


def _described(case: str, changes: dict[str, float]) -> str:
    settings = [f"{name.replace('_', ' ')} to {value:g}" for name, value in changes.items()]
    return f"Case {case} sets {listing(settings)}."


def _measures(impact: Impact) -> dict[str, float]:
    found = {
        "total_population": float(impact.population.sum()),
        "baseline_population": float(impact.baseline.sum()),
    }
    for phase in PHASES:
        result = getattr(impact, phase)
        found |= {
            f"{phase}_{field.name}": float(np.sum(getattr(result, field.name))) for field in fields(result)
        }
    # Development starts afresh in each cycle, so its changes are its levels.
    found["development_resident_primary_workers"] = found.pop("development_resident_primary_change")
    del found["development_primary_change"], found["development_secondary_change"]
    return found


def _migrant_race(inputs: Inputs) -> int:
    return inputs.races.index(MIGRANT_RACE) if MIGRANT_RACE in inputs.races else 0


def _run(inputs: Inputs, changes: dict[str, float], slips: Switches) -> list[Impact]:
    scalars, community, profiles = inputs.scalars | changes, inputs.community, inputs.profiles.copy()
    if "migration_all_cohorts" in changes:
        community = replace(
            community, migration_factor=np.full_like(community.population, changes["migration_all_cohorts"])
        )
    if PROFILE_OVER_ONE not in slips:
        profiles[:, 0] /= profiles[:, 0].sum(axis=(1, 2), keepdims=True)
    development, operations = (_phase(inputs, at, scalars, profiles[at]) for at in range(len(PHASES)))
    model = ImpactModel(
        community=community,
        development=development,
        operations=operations,
        retention=inputs.retention,
        migrant_race=_migrant_race(inputs),
        variant=Variant(**{field.name: field.name in slips for field in fields(Variant)}),
    )
    boys, girls = scalars["male_birth_share"], scalars["female_birth_share"]
    cycles = [
        Cycle(
            development_jobs=jobs[0],
            operations_jobs=jobs[1],
            birth_shares=np.array([boys, boys if GIRLS_AS_BOYS in slips and at else girls]),
            government_jobs=scalars["government_jobs_per_revenue"] * scalars["project_revenue"],
        )
        for at, jobs in enumerate(inputs.jobs)
    ]
    return project_impact(model, cycles)


def _phase(inputs: Inputs, at: int, scalars: dict[str, float], family: Array) -> Phase:
    name, project = PHASES[at], inputs.response[at, :-1, : len(POOLS)].copy()
    for column, pool in enumerate(POOLS):
        for key in (f"project_response_{pool}", f"{name}_response_{pool}_each_skill"):
            project[:, column] = scalars.get(key, project[:, column])
    given = zip(GROUPS, inputs.response[at, -1].tolist(), strict=True)
    *local, spouse, dependent, retained = (
        scalars.get(f"secondary_response_{group}", rate) for group, rate in given
    )
    return Phase(
        import_share=np.array([scalars[f"{name}_import_share_{skill}"] for skill in inputs.skills]),
        response=project,
        secondary_response=np.array(local),
        spouse_response=spouse,
        dependent_response=dependent,
        retained_response=retained,
        multiplier=scalars[f"{name}_multiplier"],
        resident_share=scalars[f"{name}_resident_share"],
        enclave_share=scalars[f"{name}_enclave_share"],
        enclave_multiplier=scalars[f"{name}_enclave_multiplier"],
        family=family,
    )
