"""The impact model, cycle by cycle: the baseline, then development, then operations."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from audit.demography.cohort import Array, survive
from audit.demography.impact.assumptions import Community, Cycle, ImpactModel
from audit.demography.impact.labour import labour_pools
from audit.demography.impact.phases import PhaseResult, age_settlers, develop, operate


@dataclass(frozen=True, eq=False)
class Impact:
    """The end of one cycle."""

    baseline: Array
    """Race by sex by age. Migrants never join it."""
    pools: Array
    """The baseline's employed, unemployed and others, before the project hires."""
    development: PhaseResult
    operations: PhaseResult

    @property
    def population(self) -> Array:
        """Sex by age."""
        return np.asarray(self.baseline.sum(axis=0) + self.development.migrants + self.operations.migrants)


def baseline_step(population: Array, community: Community, birth_shares: Array) -> Array:
    """Births to the women at the start, ageing, and the migration that would have happened anyway."""
    births = (population[:, 1] * community.fertility).sum(axis=-1)
    aged = survive(population, community.survival_ratio, np.outer(births, birth_shares))
    return aged * community.migration_factor


def project_impact(model: ImpactModel, cycles: Iterable[Cycle]) -> list[Impact]:
    """The community with the project, at the end of each cycle."""
    baseline = model.community.population
    settlers = np.zeros((2, *model.operations.family.shape))
    opening = True
    results = []
    for cycle in cycles:
        baseline = baseline_step(baseline, model.community, cycle.birth_shares)
        pools = labour_pools(baseline, model.community)
        development, left = develop(model, cycle, pools)
        operations, settlers = operate(model, cycle, left, age_settlers(model, cycle, settlers), opening)
        opening = operations.project_employment == 0
        results.append(Impact(baseline, pools, development, operations))
    return results
