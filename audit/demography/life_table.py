"""The life table, by single years or abridged, and the survival ratios that follow from it.

`ages` is the first age of each row, from 0 up. The last row is open. Age is the last axis of every column;
axes before it, such as sex, are carried through.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from audit.demography.cohort import Array
from audit.demography.valid import counts, positive, ratio, same_ages, shares
from audit.errors import InputError

RADIX = 100_000.0
INFANT_FRACTION = 0.1
"""The part of their first year that infants who die have lived, where mortality is low."""


@dataclass(frozen=True, eq=False)
class LifeTable:
    """Two columns fix all the others."""

    ages: Array
    lx: Array
    """Survivors to the start of each row."""
    Lx: Array
    """Person-years lived in each row."""

    @property
    def dx(self) -> Array:
        """Deaths in each row."""
        return -np.diff(self.lx, append=0.0)

    @property
    def qx(self) -> Array:
        """The probability of dying within the row."""
        return ratio(self.dx, self.lx, 1.0)

    @property
    def px(self) -> Array:
        """The probability of living through the row. It is not the survival ratio of an age group."""
        return 1 - self.qx

    @property
    def mx(self) -> Array:
        """Deaths per person-year."""
        return ratio(self.dx, self.Lx)

    @property
    def Tx(self) -> Array:
        """Person-years lived from the start of each row on."""
        return np.cumsum(self.Lx[..., ::-1], axis=-1)[..., ::-1]

    @property
    def ex(self) -> Array:
        """Life expectancy at the start of each row."""
        return ratio(self.Tx, self.lx)


@dataclass(frozen=True, eq=False)
class SurvivalRatios:
    """What a projection needs of a life table."""

    births: Array
    """The share of one step's births who are alive at its end."""
    by_age: Array
    """By the age group at the start of the step, as `cohort.survive` takes them. The last group is open."""


def from_death_rates(
    ages: ArrayLike, mx: ArrayLike, ax: ArrayLike | None = None, radix: float = RADIX
) -> LifeTable:
    """A life table from deaths per person-year.

    `ax` is the fraction of each row that those who die in it have lived: by default 0.1 for a first row of
    one year, and 0.5 otherwise.
    """
    first_ages, rates = _ages(ages), counts(mx, "a death rate")
    same_ages(ages=first_ages, death_rates=rates)
    widths, lived = np.diff(first_ages), _fractions(first_ages, ax)
    exposure = widths * rates[..., :-1]
    dying = exposure / (1 + (1 - lived) * exposure)
    if (dying > 1).any():
        age = first_ages[np.argwhere(dying > 1)[0][-1]]
        raise InputError(
            f"the death rate at age {age:g} would have more people die than are alive; "
            "give deaths per person, not per 1,000, or a smaller ax for that age"
        )
    lx = _survivors(dying, radix)
    in_open_row = lx[..., -1] / positive(rates[..., -1], "the death rate of the open age group")
    return LifeTable(first_ages, lx, _person_years(lx, widths, lived, in_open_row))


def from_columns(
    ages: ArrayLike,
    *,
    qx: ArrayLike | None = None,
    lx: ArrayLike | None = None,
    Lx: ArrayLike | None = None,
    Tx: ArrayLike | None = None,
    ex: ArrayLike | None = None,
    ax: ArrayLike | None = None,
    radix: float = RADIX,
) -> LifeTable:
    """A life table from the columns that were printed.

    Survivors come from `lx`, or else `qx`. Person-years come from `Lx`, or else `Tx`, or else the survivors,
    `ax` and the last row of `ex`. Without `lx`, `radix` must be that of `Lx` and `Tx`.
    """
    first_ages = _ages(ages)
    if lx is not None:
        alive = counts(lx, "lx")
        same_ages(ages=first_ages, lx=alive)
        positive(alive[..., 0], "lx at birth")
        _never_rises(alive, first_ages, "lx")
    elif qx is not None:
        dying = counts(qx, "a probability of dying (qx)")
        same_ages(ages=first_ages, qx=dying)
        if (dying > 1).any():
            age = first_ages[np.argwhere(dying > 1)[0][-1]]
            raise InputError(
                f"qx cannot be above 1, but is at age {age:g}; give it per person, not per 1,000"
            )
        alive = _survivors(dying[..., :-1], radix)
    else:
        raise InputError("a life table needs lx or qx")
    if Lx is not None:
        years = counts(Lx, "Lx")
    elif Tx is not None:
        remaining = counts(Tx, "Tx")
        same_ages(ages=first_ages, Tx=remaining)
        _never_rises(remaining, first_ages, "Tx")
        years = -np.diff(remaining, append=0.0)
    elif ex is not None:
        in_open_row = alive[..., -1] * counts(np.atleast_1d(ex)[..., -1], "the last life expectancy")
        years = _person_years(alive, np.diff(first_ages), _fractions(first_ages, ax), in_open_row)
    else:
        raise InputError("a life table needs Lx, Tx or ex: nothing else says how long the oldest live")
    same_ages(ages=first_ages, Lx=years)
    return LifeTable(first_ages, alive, years)


def survival_ratios(
    table: LifeTable,
    step_years: int = 5,
    open_age: int = 85,
    oldest: Literal["separate", "pooled"] | None = None,
) -> SurvivalRatios:
    """Ratios for groups `step_years` wide, up to the open group that starts at `open_age`.

    With five-year steps and 85+, `separate` gives L(85-89)/L(80-84) and T(90)/T(85) to the last two groups,
    and `pooled` gives T(85)/T(80) to both. The default is `separate` if the table reaches that far.
    """
    if oldest not in (None, "separate", "pooled"):
        raise InputError(f"the ratios of the oldest are separate or pooled, not {oldest!r}")
    if step_years < 1 or open_age < step_years or open_age % step_years:
        raise InputError(f"groups of {step_years} years cannot end in an open group at age {open_age}")
    separate = oldest == "separate" or (oldest is None and open_age + step_years in table.ages)
    bounds = np.arange(0, open_age + step_years * separate + 1, step_years)
    if (absent := np.setdiff1d(bounds, table.ages)).size:
        raise InputError(
            f"the life table has no row that starts at age {absent[0]:g}, which {step_years}-year "
            f"age groups up to {open_age}+ need"
        )
    remaining = table.Tx[..., np.searchsorted(table.ages, bounds)]
    years = -np.diff(remaining)
    last = ratio(remaining[..., -1:], remaining[..., -2:-1])
    by_age = np.concatenate([ratio(years[..., 1:], years[..., :-1]), *[last] * (1 if separate else 2)], -1)
    births = years[..., 0] / (step_years * table.lx[..., 0])
    # Rounding to twelve places keeps the last bit of a sum from pushing a ratio of exactly 1 over it.
    return SurvivalRatios(
        shares(np.round(births, 12), "the survival ratio of births (are lx and Lx on one radix?)"),
        shares(np.round(by_age, 12), "a survival ratio from the life table's person-years"),
    )


def _ages(ages: ArrayLike) -> Array:
    first_ages = counts(ages, "an age")
    if first_ages.ndim != 1 or first_ages.size < 2 or first_ages[0] != 0 or (np.diff(first_ages) <= 0).any():
        raise InputError("the ages of a life table must start at 0 and rise, over two rows or more")
    return first_ages


def _fractions(ages: Array, ax: ArrayLike | None) -> Array:
    """`ax` for the closed rows."""
    if ax is None:
        return np.where(ages[1:] == 1, INFANT_FRACTION, 0.5)
    given = np.asarray(ax, dtype=np.float64)
    given = np.full(ages.shape, given) if given.ndim == 0 else given
    same_ages(ages=ages, ax=given)
    return shares(given[..., :-1], "ax, a fraction of the row's width,")


def _survivors(dying: Array, radix: float) -> Array:
    return positive(radix, "the radix") * np.cumprod(np.insert(1 - dying, 0, 1.0, axis=-1), axis=-1)


def _person_years(lx: Array, widths: Array, lived: Array, in_open_row: Array) -> Array:
    closed = widths * (lx[..., 1:] - lived * np.diff(lx))
    return np.concatenate([closed, np.asarray(in_open_row)[..., None]], axis=-1)


def _never_rises(column: Array, ages: Array, name: str) -> None:
    if (rises := np.diff(column) > 0).any():
        raise InputError(
            f"{name} cannot rise with age, but does at age {ages[np.argwhere(rises)[0][-1] + 1]:g}"
        )
