"""The cells of a table of rates that are impossible, implausible or odd."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from audit.checks.plausibility import rules
from audit.demography.cohort import Array, Method
from audit.explain.inference.patches import Mask
from audit.mapping.limits import Limits
from audit.results.findings import Rule

_NEARLY_ALL = 0.9
_FEWEST_PEERS = 4
_ALONE = 3
_UNITS = {100.0: "a percentage", 1000.0: "a rate per 1,000"}
_USUAL_FERTILITY = 2.0
"""Of several units that would make a schedule plausible, the likeliest gives about this many children."""
_FACTORS = (0.7, 1.4)
"""Where most migration rates of an area lie if they are written as 1.02 for 2%."""


@dataclass(frozen=True, eq=False)
class Suspect:
    rule: Rule
    cells: Mask
    because: str
    likely: Array | None = None
    """The rates that were probably meant; NaN where there is no telling."""
    summed: Array | None = None
    """What to show, where a schedule is judged as a whole: children per woman, or life expectancy."""


def _same(one: Array, other: Array) -> Mask:
    return np.isclose(one, other, rtol=1e-9, atol=0)


def common_to_areas(rates: Array) -> Array:
    """The rate that nearly every area has, and NaN where there is none."""
    middle = np.sort(rates, axis=0)[len(rates) // 2 : len(rates) // 2 + 1]
    others = (~_same(rates, middle)).sum(axis=0, keepdims=True)
    shared = (others <= max(1, (1 - _NEARLY_ALL) * len(rates))) & (len(rates) >= _FEWEST_PEERS)
    return np.broadcast_to(np.where(shared, middle, np.nan), rates.shape)


def _lines_of(marked: Mask, rates: Array) -> Mask:
    """The rows, the columns and the tables of one sex in which most rates are `marked`, each whole."""
    lines = np.zeros_like(marked)
    for axes in (0, -1, (0, -1)):
        count = marked.sum(axes, keepdims=True)
        lines |= (count > 2) & (2 * count > (np.nan_to_num(rates) != 0).sum(axes, keepdims=True))
    return lines & np.isfinite(rates)


def _in_wrong_unit(rates: Array, cells: Mask, unit: float) -> Suspect:
    return Suspect(rules.WRONG_UNIT, cells, f"which looks like {_UNITS[unit]}", rates / unit)


def _life_expectancy(rates: Array, step_years: int) -> Array:
    """Roughly, from birth: half a step for each who dies in it, and the open group's ratio for ever."""
    with np.errstate(all="ignore"):
        alive = np.cumprod(rates[..., :-1], axis=-1)
        beyond = alive[..., -1:] * rates[..., -1:] / (1 - rates[..., -1:])
    return np.asarray(step_years * (0.5 + alive.sum(axis=-1, keepdims=True) + beyond))


def _too_long_lived(rates: Array, step_years: int, most: float) -> Iterator[Suspect]:
    years = _life_expectancy(rates, step_years)
    beyond = np.broadcast_to((years > most) & (rates <= 1).all(axis=-1, keepdims=True), rates.shape)
    # If the ratio before it would do for the open group, that group alone is at fault.
    closed = np.concatenate([rates[..., :-1], rates[..., -2:-1]], axis=-1)
    throughout = beyond & (_life_expectancy(closed, step_years) > most)
    because = f"above the limit of {most:g}"
    annual = throughout & (_life_expectancy(rates**step_years, step_years) <= most)
    as_annual = f"{because}; they look like ratios for one year, where {step_years} are needed"
    yield Suspect(rules.IMPLAUSIBLE_RATE, annual, as_annual, rates**step_years, years)
    is_open = np.arange(rates.shape[-1]) == rates.shape[-1] - 1
    yield Suspect(rules.IMPLAUSIBLE_RATE, throughout | (beyond & is_open), because, summed=years)


def survival_suspects(rates: Array, ages: Array, method: Method, limits: Limits) -> Iterator[Suspect]:
    common = common_to_areas(rates)
    yield _in_wrong_unit(rates, (rates > 10) & (rates <= 100), 100)
    slipped = np.where((rates > 5) & (rates <= 10), rates / 10, np.nan)
    likely = np.where((common >= 0) & (common <= 1), common, slipped)
    yield Suspect(rules.IMPOSSIBLE_RATE, rates > 1 + 1e-12, "but no more than all can survive", likely)
    yield Suspect(rules.IMPOSSIBLE_RATE, rates < 0, "but it cannot be negative", likely)
    least = limits.least_survival_under_60 ** (method.step_years / 5)
    dying = ((rates >= 0) & (1 - rates >= least))[..., ages < 60].all(axis=-1, keepdims=True) & (rates > 0)
    yield Suspect(rules.WRONG_UNIT, dying, "which looks like the share who die", 1 - rates)
    low = (rates < least) & (ages < 60)
    likely = np.where(common >= least, common, np.nan)
    yield Suspect(rules.IMPLAUSIBLE_RATE, low, f"below the limit of {least:.3g} for ages under 60", likely)
    # From 60 on there is no one limit, but survival falls with age.
    older = np.concatenate([rates[..., 1:], np.full_like(rates[..., :1], np.nan)], axis=-1)
    dip = (ages >= 60) & (rates < older / 2) & (older <= 1)
    tenfold = np.where((10 * rates >= older) & (rates <= 0.1), 10 * rates, np.nan)
    likely = np.where(common >= older, common, tenfold)
    yield Suspect(rules.IMPLAUSIBLE_RATE, dip, "less than half that of the next older age group", likely)
    if np.isfinite(common).mean() >= _NEARLY_ALL:
        odd = np.isfinite(rates + common) & ~_same(rates, common)
        # An area that differs at most ages has a life table of its own.
        odd &= odd.mean(axis=-1, keepdims=True) < 0.5
        yield Suspect(rules.ODD_RATE, odd, "unlike that of the other areas", common)
    yield from _too_long_lived(rates, method.step_years, limits.most_life_expectancy)


def fertility_suspects(rates: Array, ages: Array, method: Method, limits: Limits) -> Iterator[Suspect]:
    years = method.step_years if method.fertility == "period" else 1
    yearly = rates / years
    most = np.where((ages < 15) | (ages >= 45), limits.most_fertility_at_edges, limits.most_fertility)
    total = yearly.sum(axis=-1, keepdims=True) * method.step_years
    low, high = limits.total_fertility
    fertile = np.isfinite(total) & (rates != 0)
    yield Suspect(rules.IMPOSSIBLE_RATE, rates < 0, "but it cannot be negative")
    # Annual rates where those of a period are meant, or the reverse, are off by `other`.
    other = method.step_years ** (1 if method.fertility == "period" else -1)
    kind = "annual rates" if method.fertility == "period" else "rates for a whole period"
    far_too_high = fertile & ((yearly > most).sum(-1, keepdims=True) > 2)
    if far_too_high.any():
        readings = {1 / unit: name for unit, name in _UNITS.items()}
        readings = {other / unit: f"{name}, as {kind}" for unit, name in _UNITS.items()} | readings
        typical = float(np.median(np.abs(np.broadcast_to(total, rates.shape)[far_too_high])))
        for factor in sorted(readings, key=lambda factor: abs(np.log(typical * factor / _USUAL_FERTILITY))):
            cells = far_too_high & (total * factor >= low) & (total * factor <= high)
            yield Suspect(rules.WRONG_UNIT, cells, f"which looks like {readings[factor]}", rates * factor)
    swapped = ((total < low) | (total > high)) & (total * other >= low) & (total * other <= high)
    if swapped.mean() > 0.5:
        because = f"outside the limits of {low:g} to {high:g}; they would be within them as {kind}"
        yield Suspect(rules.IMPLAUSIBLE_RATE, fertile, because, rates * other, total)
    for unit in _UNITS:
        fits = (yearly > most) & (yearly / unit <= most)
        sure = fits & (yearly > 10 * most) & (rates > years)
        rows = fits & (2 * sure.sum(axis=0, keepdims=True) > len(rates))
        yield _in_wrong_unit(rates, sure | rows, unit)
    yield Suspect(rules.IMPLAUSIBLE_RATE, yearly > most, "above the mapping's limit for that age")
    sound = ((yearly <= most) & (rates >= 0)).all(axis=-1, keepdims=True)
    outside = sound & ((total < low) | (total > high)) & (ages >= 15) & (ages < 45)
    yield Suspect(rules.IMPLAUSIBLE_RATE, outside, f"outside the limits of {low:g} to {high:g}", summed=total)


def migration_suspects(rates: Array, multiplier: float, limits: Limits) -> Iterator[Suspect]:
    """`multiplier` is the largest that the rates are used with."""
    low, high = limits.migration_rate
    # No boom doubles every cohort of an area.
    near_one = ((rates > _FACTORS[0]) & (rates < _FACTORS[1])).mean(axis=-1, keepdims=True) > 0.5
    factors = near_one & ~(rates < 0).any(axis=-1, keepdims=True) & np.isfinite(rates)
    # In a table of factors, those of a small area may scatter more.
    factors |= (factors.mean() > 0.75) & np.isfinite(rates)
    yield Suspect(rules.WRONG_UNIT, factors, "which looks like a factor, as 1.02 for 2%", rates - 1)
    beyond = (rates < low) | (rates > high)
    fits = (rates / 100 >= low) & (rates / 100 <= high)
    # One rate just past a limit may be a small area's real one; most of a row or column past 1 are not.
    far = (rates < 2 * low) | (rates > 2 * high)
    lines = _lines_of(fits & (np.abs(rates) > min(-low, high)), rates)
    yield _in_wrong_unit(rates, (far & fits) | (lines & (lines & beyond).any()), 100)
    yield Suspect(rules.IMPOSSIBLE_RATE, rates * multiplier < -1, "so that more people leave than there are")
    as_percentage = np.where(fits, rates / 100, np.nan)
    because = f"outside the limits of {low:g} to {high:g}, as a percentage would be"
    yield Suspect(rules.IMPLAUSIBLE_RATE, beyond, because, as_percentage)
    # A college, a prison or a boom lifts several cohorts of an area, and a slip lifts one.
    sizes = np.sort(np.abs(np.nan_to_num(rates)).reshape(len(rates), -1), axis=1)
    runner_up = sizes[:, -2].reshape(-1, *[1] * (rates.ndim - 1))
    alone = (rates > 1) & (rates > _ALONE * runner_up)
    because = f"over {_ALONE} times any other of its area, as a percentage would be"
    yield Suspect(rules.IMPLAUSIBLE_RATE, alone, because, as_percentage)


def unlike_other_periods(rates: Array, all_periods: Sequence[Array]) -> Iterator[Suspect]:
    """A few cells that differ from a table which most periods share."""
    alike = [each for each in all_periods if each.shape == rates.shape]
    if len(alike) < 3:
        return
    stack = np.stack(alike)
    usual = np.sort(stack, axis=0)[len(alike) // 2]
    steady = (~_same(stack, usual)).sum(axis=0) <= 1
    odd = steady & np.isfinite(rates + usual) & ~_same(rates, usual)
    if steady.mean() >= _NEARLY_ALL and odd.sum() <= (1 - _NEARLY_ALL) * np.count_nonzero(usual):
        yield Suspect(rules.ODD_RATE, odd, "unlike that of the other periods", usual)
