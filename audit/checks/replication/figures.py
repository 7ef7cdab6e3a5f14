"""The figures of one period, and how each follows from those before it.

Every array has all the dimensions of the projection, with length 1 for one that it lacks.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from audit.demography.cohort import Array, Method, by_starting_age, split_by_sex, survive
from audit.mapping.mapped import Role

RATES: tuple[Role, ...] = ("survival", "fertility", "migration_rate")
SETTINGS = ("multiplier", "male_share")


@dataclass(frozen=True, eq=False)
class Figures:
    """Inputs, and the results that the workbook holds. A result that it lacks is worked out on the way."""

    held: Mapping[str, Array]
    """`start`, `adjustments`, the `RATES`, the `SETTINGS`, and any of the `STEPS`."""
    method: Method
    earlier: Figures | None = None
    used: set[str] = field(default_factory=set, init=False, repr=False)
    """The figures that have been asked for, held or worked out."""

    def __getitem__(self, name: str) -> Array:
        self.used.add(name)
        return self.held[name] if name in self.held else self.work_out(name)

    def work_out(self, step: str) -> Array:
        """What the method makes of the figures before `step`."""
        return STEPS[step](self)

    def holding(self, **arrays: Array) -> Figures:
        return replace(self, held={**self.held, **arrays})

    def behind(self, step: str) -> set[str]:
        """The names of the figures that `step` is worked out from, and of those worked out on the way."""
        fresh = self.holding()
        fresh.work_out(step)
        return fresh.used


def _women(people: Array) -> Array:
    return people[..., 1:, :]


def _women_surviving(f: Figures) -> Array:
    if f.method.mothers != "mean_with_migrants":
        return f["women_starting"] * _women(f["survival"])
    if "population" in f.held:
        return by_starting_age(_women(f["population"]))
    ending = survive(f["start"], f["survival"]) * (1 + f["migration_rate"] * f["multiplier"])
    return by_starting_age(_women(ending + f["adjustments"]))


def _births_by_mother(f: Figures) -> Array:
    mothers = f["women_starting" if f.method.mothers == "starting" else "women_mean"]
    years = f.method.step_years if f.method.fertility == "annual" else 1
    # A missing count of women who bear no children must not spoil the births.
    return np.where(f["fertility"] == 0, 0.0, mothers * f["fertility"] * years)


def _natural_growth(f: Figures) -> Array:
    return survive(f["start"], f["survival"], f["births"][..., 0] * f["survival"][..., 0])


STEPS: Mapping[str, Callable[[Figures], Array]] = {
    "women_starting": lambda f: _women(f["start"]),
    "women_surviving": _women_surviving,
    "women_mean": lambda f: (f["women_starting"] + f["women_surviving"]) / 2,
    "births_by_mother": _births_by_mother,
    "all_births": lambda f: f["births_by_mother"].sum(axis=-1, keepdims=True),
    "births": lambda f: split_by_sex(f["all_births"][..., 0, 0], f["male_share"][..., 0, 0])[..., np.newaxis],
    "natural_growth": _natural_growth,
    "migration": lambda f: f["natural_growth"] * f["migration_rate"] * f["multiplier"],
    "population": lambda f: f["natural_growth"] + f["migration"] + f["adjustments"],
}
"""In the order of the method. Each uses only sums and products, which `tolerance` relies on."""

NAMES = {
    "start": "starting population",
    "survival": "survival ratio",
    "fertility": "fertility rate",
    "migration_rate": "migration rate",
    "multiplier": "multiplier",
    "women_starting": "starting women",
    "women_surviving": "surviving women",
    "women_mean": "mean number of women",
    "births_by_mother": "births by age of mother",
    "all_births": "total births",
    "births": "births",
    "natural_growth": "natural growth",
    "adjustments": "adjustments",
    "migration": "migration",
    "population": "population",
}
