"""Replicate a workbook that derives migration rates from populations one step apart.

Each step starts from the workbook's own figures for the step before, so that a fault shows once.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from audit.checks.rate_gaps import Gaps, gap_findings
from audit.demography.cohort import Array, survive
from audit.demography.residual_migration import residual_migration
from audit.demography.valid import ratio
from audit.explain.inference.rounding import rounding_of
from audit.mapping.mapped import Block, MappedProjection, Period
from audit.rates.candidates import figures_like
from audit.results.findings import NotChecked, Outcome, Rule
from audit.tables.table import AGE
from audit.words import listing

RESIDUAL_DIFFERS = Rule(
    name="residual-migration-differs",
    category="replication",
    severity="error",
    title="Migration does not follow from the populations",
    reason="Residual migration must be the later count less the survivors of the earlier one.",
    advice="Check the formulas of these cells, and that the mapping states the workbook's method (residual).",
    bad="1,000 people survive at 0.99 and 1,089 are counted later, but the rate is 0.089.",
    good="The rate is (1,089 - 990) / 990 = 0.1.",
)

_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class _Figures:
    """Values over the projection's axes, with the most that rounding may have moved them."""

    values: Array
    slack: float | Array = 0.0

    def times(self, factor: float | Array) -> "_Figures":
        return _Figures(self.values * factor, self.slack * factor)


@dataclass
class _Check:
    projection: MappedProjection
    outcome: Outcome = field(default_factory=Outcome)
    compared: int = 0
    unit: int | None = None
    """100 if the rates are in percent. The first period's settle it, so that a mix of units is a finding."""

    def step(
        self,
        block: Block | None,
        right: _Figures,
        what: str,
        basis: str,
        slips: Mapping[str, Array] | None = None,
    ) -> _Figures:
        """Compare the block, if there is one, and go on from its figures."""
        if block is None:
            return right
        if block.table.dims != tuple(self.projection.axes):
            self.outcome.not_checked.append(NotChecked(f"The {what}", "They are not by area, sex and age."))
            return right
        gaps = Gaps(block, right.values, right.slack + _NOISE * (1 + np.abs(right.values)))
        self.compared += int(gaps.compared.sum())
        # The populations here are inputs, so a repair would show no effect, however wrong the rates are.
        found = gap_findings(RESIDUAL_DIFFERS, self.projection, gaps, what, basis, slips)
        self.outcome.findings += [replace(finding, repairs={}) for finding in found]
        held = block.table.values
        if blank := int((np.isnan(held) & np.isfinite(right.values)).sum()):
            self.outcome.not_checked.append(
                NotChecked(f"{blank:,} of the {what}", "Their cells hold no number.")
            )
        slack = np.where(np.isnan(held), right.slack, rounding_of(held))
        return _Figures(np.where(np.isnan(held), right.values, held), slack)


@dataclass(frozen=True, eq=False)
class _PeriodRates:
    rates: _Figures
    survivors: Array


def check_migration_workbook(projection: MappedProjection) -> Outcome:
    """For a mapping whose purpose is `migration_rates`. Rates that name no period are the mean."""
    check, mean = _Check(projection), projection.shared.get("migration_rate")
    outcome, method = check.outcome, projection.mapping.method.residual
    periods = {x.label: rates for x in projection.periods if (rates := _period_rates(check, x, mean))}
    if mean is not None and periods and len(periods) == len(projection.periods):
        _check_mean(check, mean, periods)
    elif mean is not None:
        outcome.not_checked.append(
            NotChecked("The mean migration rates", "Not every period could be rebuilt.")
        )
    if check.compared:
        outcome.checked.append(
            f"{check.compared:,} figures of residual migration were replicated by the {method} method."
        )
        what = f"The expected number at ages {projection.axes[AGE][0]}, and cohorts with nobody at the start"
        outcome.not_checked.append(NotChecked(what, "Two counts do not fix their migration rates."))
    else:
        why = "No table of survivors, migrants or rates could be compared; name them in the mapping."
        outcome.not_checked.append(NotChecked("Residual migration", why))
    return outcome


def _check_mean(check: _Check, mean: Block, periods: Mapping[str, _PeriodRates]) -> None:
    rates = np.array([own.rates.values for own in periods.values()])
    slack = np.mean([np.broadcast_to(own.rates.slack, rates.shape[1:]) for own in periods.values()], axis=0)
    survivors = np.array([own.survivors for own in periods.values()])
    pooled = ratio((rates * survivors).sum(axis=0), survivors.sum(axis=0), np.nan)
    slips = {"the migrants of all periods over their survivors, which weighs the periods by size": pooled}
    for at, label in enumerate(periods if len(periods) > 1 else ()):
        slips[f"the mean without {label}"] = np.delete(rates, at, axis=0).mean(axis=0)
    right = _Figures(rates.mean(axis=0), slack)
    right = right.times(_unit(mean, right))
    check.step(mean, right, "mean migration rates", f"the mean over {listing(list(periods))}", slips)


def _unit(block: Block, right: _Figures) -> int:
    """100 for a block of rates that are mostly in percent, and otherwise 1."""
    if block.table.values.shape != right.values.shape:
        return 1
    factors = ratio(block.table.values, right.values, np.nan)
    return 100 if 2 * (np.abs(factors - 100) < 5).sum() > np.isfinite(factors).sum() else 1


def _period_rates(check: _Check, period: Period, mean: Block | None) -> _PeriodRates | None:
    """Compare the period's survivors, migrants and rates. None if the inputs of the period were not found."""
    populations, blocks = check.projection.populations, period.blocks
    needed = {f"the population of {year}": populations.get(year) for year in (period.start, period.end)}
    needed["the survival rates"] = blocks.get("survival")
    if absent := [name for name, block in needed.items() if block is None]:
        why = f"The mapping did not find {listing(absent)}."
        check.outcome.not_checked.append(NotChecked(f"Migration in {period.label}", why))
        return None
    axes, method = check.projection.axes, check.projection.mapping.method.residual
    start, end, survival = (figures_like(block.table, axes) for block in needed.values() if block)
    # Cohorts with figures that no population can have drop out, and are listed as not checked.
    unusable = ~((start >= 0) & (survival >= 0) & (survival <= 1))
    start, survival = np.where(unusable, 0, start), np.where(unusable, 1, survival)
    expected = survive(start, survival, np.nan)
    # The migrants that this method counts for each person found beyond those expected.
    per_migrant = residual_migration(start, np.nan_to_num(expected) + 1, survival, method).migrants
    per_migrant[..., 0] = 1 if method == "forward" else np.nan
    expected[..., 1:][unusable[..., :-1]] = expected[..., -1][unusable[..., -1]] = np.nan
    if lost := int((unusable | np.isnan(end)).sum()):
        why = "A population or survival rate behind them is missing or impossible."
        check.outcome.not_checked.append(NotChecked(f"{lost:,} of the cohorts of {period.label}", why))

    cohorts, alive = survive(start, np.ones(1)), start * survival
    slips = {
        f"without the survivors of those already aged {axes[AGE][-1]}": np.roll(alive, 1, axis=-1),
        "the survivors of the same ages, not moved up a group": alive,
        "worked out with the survival rate of the age at the end": cohorts * survival,
    }
    what, basis = (
        f"expected survivors of {period.label}",
        f"the population of {period.start} times its survival rates",
    )
    survivors = check.step(blocks.get("natural_growth"), _Figures(expected), what, basis, slips)

    right = _Figures(end - survivors.values, survivors.slack + _NOISE * np.abs(end)).times(per_migrant)
    basis = f"what the {method} method gives from the population of {period.end} and the survivors"
    migrants = check.step(blocks.get("migration"), right, f"net migrants of {period.label}", basis)

    rate = ratio(migrants.values, survivors.values, np.nan)
    right = _Figures(rate, ratio(migrants.slack + np.abs(rate) * survivors.slack, np.abs(survivors.values)))
    own = None if blocks.get("migration_rate") is mean else blocks.get("migration_rate")
    if own and check.unit is None:
        check.unit = _unit(own, right)
    unit = check.unit or 1
    bases = {
        "the cohort at the start": cohorts,
        "the same ages at the start": start,
        "the cohort at the end": end,
    }
    slips = {f"net migrants divided by {x}": unit * ratio(migrants.values, bases[x], np.nan) for x in bases}
    basis = f"net migrants per expected survivor, by the {method} method"
    rates = check.step(own, right.times(unit), f"migration rates of {period.label}", basis, slips)
    return _PeriodRates(rates, survivors.values)
