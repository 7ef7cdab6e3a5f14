"""Invented counties with seeded, plausible populations and rates, for examples, tests and benchmarks."""

from collections.abc import Sequence
from itertools import count, islice, product
from pathlib import Path

import numpy as np

from audit.demography.cohort import Array, Method, Rates
from audit.files import StrPath
from audit.projection.inputs import Inputs
from audit.projection.workbook import write_workbook
from audit.tables.align import even_age_groups

NOTICE = "SYNTHETIC. The counties, people and rates in this workbook are invented. It is no office's file."

_STEMS = ("Alder", "Bramble", "Cinder", "Dapple", "Ember", "Fallow", "Gorse", "Heron", "Ivory", "Juniper")
_ENDINGS = ("mere", "wick", "holt", "fen", "garth", "combe", "thorpe")
_OPEN_AGE = 85


def person_years_lived() -> Array:
    """Years lived at each age from 0 to 119 for each birth, by sex: infant deaths, then a Gompertz curve."""
    age = np.arange(120) + 0.5
    hazard = np.outer([1.0, 0.6], 0.0004 + 0.00006 * np.exp(0.089 * age))
    hazard[:, 0] += [0.006, 0.005]
    lived: Array = np.exp(hazard / 2 - hazard.cumsum(axis=-1))
    return lived


def synthetic_inputs(
    areas: int,
    *,
    seed: int = 0,
    step_years: int = 5,
    multipliers: Sequence[float] = (0.2, 0.6, 0.6, 0.5, 0.7, 0.7),
) -> Inputs:
    """Inputs from 2020, with a period for each multiplier and age groups as wide as a step (1 or 5 years)."""
    random = np.random.default_rng(seed)
    first_ages = np.arange(0, _OPEN_AGE + 1, step_years)
    middle = first_ages + step_years / 2
    lived = np.add.reduceat(person_years_lived(), first_ages, axis=-1)
    survival = np.empty_like(lived)
    survival[:, :-2] = lived[:, 1:-1] / lived[:, :-2]
    survival[:, -2:] = (lived[:, -1] / lived[:, -2:].sum(axis=-1))[:, None]

    size = 4_000 + random.lognormal(9.3, 0.9, (areas, 1, 1))
    slope = np.exp(-random.uniform(0.0, 0.012, (areas, 1, 1)) * middle)
    shape = lived * [[0.512], [0.488]] * slope * random.uniform(0.95, 1.05, (areas, *lived.shape))
    base = np.round(size * shape / shape.sum(axis=(1, 2), keepdims=True))

    fertility = np.exp(-(((middle - random.uniform(27, 30, (areas, 1))) / 5.8) ** 2) / 2)
    fertility *= (first_ages >= 10) & (first_ages < 50)
    fertility *= random.uniform(1.7, 2.3, (areas, 1)) / fertility.sum(axis=-1, keepdims=True)

    young_adults = random.uniform(-0.2, 0.25, (areas, 1, 1)) * np.exp(-(((middle - 23) / 7) ** 2))
    migration = random.normal(0.01, 0.02, (areas, 1, 1)) + young_adults + random.normal(0, 0.015, base.shape)
    migration *= step_years / 5

    return Inputs(
        areas=_names(areas),
        ages=even_age_groups(step_years, _OPEN_AGE),
        years=tuple(2020 + step_years * period for period in range(len(multipliers) + 1)),
        base_population=base,
        rates=tuple(Rates(survival, fertility, migration, multiplier) for multiplier in multipliers),
        method=Method(male_share=0.512, step_years=step_years),
    )


def write_synthetic_workbook(path: StrPath, areas: int, *, seed: int = 0) -> Path:
    """A clean workbook of `areas` counties, 2020 to 2050: about 1,000 formulas for each county."""
    return write_workbook(path, synthetic_inputs(areas, seed=seed), [NOTICE])


def _names(areas: int) -> tuple[str, ...]:
    pairs = [
        stem + _ENDINGS[(shift + place) % len(_ENDINGS)]
        for shift, (place, stem) in product(range(len(_ENDINGS)), enumerate(_STEMS))
    ]
    names = (f"{name} {lap} County" if lap > 1 else f"{name} County" for lap in count(1) for name in pairs)
    return tuple(islice(names, areas))
