"""Findings on the rates, and on inputs that hold no number."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from audit.checks.plausibility import rules
from audit.checks.plausibility.suspects import (
    Suspect,
    common_to_areas,
    fertility_suspects,
    migration_suspects,
    survival_suspects,
    unlike_other_periods,
)
from audit.checks.replication.end_to_end import Changes, Replication
from audit.checks.replication.figures import NAMES, RATES
from audit.checks.replication.ledger import Laid
from audit.checks.replication.places import contrast, elsewhere, location, when, who
from audit.demography.cohort import Array
from audit.explain.inference.patches import patches
from audit.mapping.mapped import Role
from audit.mapping.terms import joined
from audit.results.findings import Finding, Outcome
from audit.tables.labels import parse_age
from audit.tables.table import AGE
from audit.words import count, listing, number

_MOST_PATCHES = 6


@dataclass(frozen=True, eq=False)
class DoubtfulRates:
    """The same suspect cells, in each period that has them."""

    role: Role
    suspect: Suspect
    periods: dict[int, Laid]

    @property
    def likely(self) -> Array | None:
        """The rates that were probably meant, if that can be told for every suspect cell."""
        likely = self.suspect.likely
        return likely if likely is not None and np.isfinite(likely[self.suspect.cells]).all() else None

    def where(self, replication: Replication) -> str:
        labels = [replication.walks[index].ledger.period.label for index in self.periods]
        periods = when(labels) if len(labels) < len(replication.walks) else ""
        return joined(NAMES[self.role], who(replication.projection, self.role, self.suspect.cells), periods)


def _suspects(
    replication: Replication, role: Role, periods: dict[int, Laid], every: Sequence[Array]
) -> Iterator[Suspect]:
    """Each cell under the first rule that it breaks."""
    projection, laid = replication.projection, next(iter(periods.values()))
    limits, rates = projection.mapping.limits, laid.values
    ages = np.array([age.first if (age := parse_age(label)) else np.nan for label in projection.axes[AGE]])
    variants = [each.guess for each in replication.departures if each.whole and each.guess]
    if role == "migration_rate":
        multiplier = np.fmax.reduce([replication.walks[index].ledger.multiplier for index in periods])
        # A whole step may show that the workbook converts its rates before it uses them.
        convert = next((guess.as_fraction for guess in variants if guess.as_fraction), None)
        found = migration_suspects(convert(rates) if convert else rates, float(multiplier), limits)
        if convert:  # What was meant is then in another unit than the cells.
            found = (replace(suspect, likely=None) for suspect in found)
    elif role == "survival":
        found = survival_suspects(rates, ages, replication.method, limits)
    else:
        # A whole step may show that the rates are not of the kind stated. They pass if they suit either.
        methods = [replication.method, *(guess.method for guess in variants if guess.method)]
        readings = [list(fertility_suspects(rates, ages, method, limits)) for method in methods]
        found = iter(min(readings, key=lambda suspects: sum(int(each.cells.sum()) for each in suspects)))
    blank = Suspect(
        rules.MISSING_INPUT, laid.blank, "", common_to_areas(rates) if role == "survival" else None
    )
    free = laid.present.copy()
    odd = list(unlike_other_periods(rates, every))
    for suspect in (*found, *odd, blank):
        if (cells := suspect.cells & free).any():
            if odd and suspect.likely is None and odd[0].cells[cells].all():
                # The other periods show what was meant, and in a schedule at which ages.
                if suspect.summed is not None:
                    cells = odd[0].cells & free & cells.any(axis=-1, keepdims=True)
                suspect = replace(suspect, likely=odd[0].likely)
            free &= ~cells
            whole = suspect.summed is not None or 2 * cells.sum() > laid.present.sum()
            for patch in [cells] if whole else patches(cells, _MOST_PATCHES):
                yield replace(suspect, cells=patch)


def _span(values: Array) -> str:
    low, high = number(float(values.min())), number(float(values.max()))
    return low if low == high else f"{low} to {high}"


def _message(role: Role, suspect: Suspect, rates: Array, likely: Array | None) -> str:
    size, name = int(suspect.cells.sum()), NAMES[role]
    subject = f"The {name} is" if size == 1 else f"{count(size, name)} are"
    if suspect.rule is rules.MISSING_INPUT:
        return f"{subject} blank, text or an error."
    if suspect.summed is not None:
        totals = np.broadcast_to(suspect.summed, rates.shape)[suspect.cells]
        amount = "{} children per woman" if role == "fertility" else "a life expectancy of {} years"
        return f"The {name}s come to {amount.format(_span(totals))}, {suspect.because}."
    shown, meant = _span(rates[suspect.cells]), "" if likely is None else _span(likely)
    if likely is not None and size == 1:
        shown, meant = contrast(rates[suspect.cells].item(), likely.item())
    return f"{subject} {shown}, {suspect.because}." + f" The effect supposes that {meant} was meant." * bool(
        meant
    )


def _finding(replication: Replication, doubt: DoubtfulRates) -> Finding:
    suspect, laid = doubt.suspect, next(iter(doubt.periods.values()))
    likely = effect = None
    if doubt.likely is not None:
        likely = doubt.likely[suspect.cells]
        effect = replication.effect(inputs=likely_inputs(replication, [doubt]))
    where = doubt.where(replication)
    place = location(replication.projection, *((each, suspect.cells) for each in doubt.periods.values()))
    return suspect.rule.finding(
        _message(doubt.role, suspect, laid.values, likely) + elsewhere(place),
        key=where,
        where=where,
        effect=effect,
        size=float(suspect.cells.sum()),
        **place,
    )


def _distinct(replication: Replication, role: Role) -> list[dict[int, Laid]]:
    """The periods that have each distinct table of these rates."""
    tables: list[dict[int, Laid]] = []
    for walk in replication.walks:
        if laid := walk.ledger.inputs.get(role):
            same = (
                t
                for t in tables
                if np.array_equal(next(iter(t.values())).values, laid.values, equal_nan=True)
            )
            if (table := next(same, None)) is None:
                tables.append(table := {})
            table[walk.index] = laid
    return tables


def _blank_base(replication: Replication) -> Iterator[Finding]:
    projection, blank = replication.projection, replication.base.blank
    for cells in patches(blank, _MOST_PATCHES):
        where = joined("base population", who(projection, "population", cells))
        message = f"{count(int(cells.sum()), 'cell')} of the base population: blank, text or an error."
        place = location(projection, (replication.base, cells))
        yield rules.MISSING_INPUT.finding(message, key=where, where=where, size=float(cells.sum()), **place)


def doubtful_rates(replication: Replication) -> list[DoubtfulRates]:
    """One for each finding on the rates."""
    found: dict[tuple[Role, str, bytes], DoubtfulRates] = {}
    for role in RATES:
        tables = _distinct(replication, role)
        every = [laid.values for periods in tables for laid in periods.values()]
        for periods in tables:
            for suspect in _suspects(replication, role, periods, every if len(tables) > 1 else ()):
                key = role, suspect.rule.name, suspect.cells.tobytes()
                found.setdefault(key, DoubtfulRates(role, suspect, {})).periods.update(periods)
    return list(found.values())


def likely_inputs(replication: Replication, doubts: Iterable[DoubtfulRates]) -> Changes:
    """The rates with each of `doubts` as it was probably meant, for `Replication.project` and `effect`."""
    changes: dict[tuple[int, str], Array] = {}
    for doubt in doubts:
        if doubt.likely is not None:
            for index in doubt.periods:
                rates = changes.get((index, doubt.role), replication.walks[index].figures[doubt.role])
                changes[index, doubt.role] = np.where(doubt.suspect.cells, doubt.likely, rates)
    return changes


def check_rates(replication: Replication, doubts: Sequence[DoubtfulRates] | None = None) -> Outcome:
    """`doubts` are those of `doubtful_rates`, if they are at hand."""
    doubts = doubtful_rates(replication) if doubts is None else doubts
    outcome = Outcome([*_blank_base(replication), *(_finding(replication, doubt) for doubt in doubts)])
    counted = []
    for role in RATES:
        tables = (next(iter(periods.values())) for periods in _distinct(replication, role))
        if size := sum(int((laid.present & ~laid.blank).sum()) for laid in tables):
            counted.append(count(size, NAMES[role]))
    if counted:
        outcome.checked.append(f"{listing(counted)} against the mapping's limits.")
    return outcome
