"""The ageing step for anyone's figures. `cohort.survive` is the same step, unchecked."""

from numpy.typing import ArrayLike

from audit.demography.cohort import Array, survive
from audit.demography.valid import counts, same_ages, shares


def age_forward(population: ArrayLike, survival_ratio: ArrayLike, infants: ArrayLike = 0.0) -> Array:
    """The survivors, one age group older. The open group keeps its own, and `infants` fill the first."""
    people, survival = counts(population, "a population"), shares(survival_ratio)
    same_ages(population=people, survival_ratio=survival)
    return survive(people, survival, counts(infants, "a count of infants"))
