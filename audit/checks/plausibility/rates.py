"""Findings on the rates, and on inputs that hold no number."""

from collections.abc import Iterator, Sequence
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
from audit.checks.replication.figures import NAMES
from audit.checks.replication.ledger import Laid
from audit.checks.replication.places import contrast, elsewhere, joined, location, when, who
from audit.demography.cohort import Array
from audit.explain.inference.patches import Mask, patches
from audit.mapping.mapped import Role
from audit.results.findings import Finding, Outcome
from audit.tables.labels import parse_age
from audit.tables.table import AGE
from audit.words import count, listing, number

_ROLES: tuple[Role, ...] = ("survival", "fertility", "migration_rate")
_MOST_PATCHES = 6


@dataclass(frozen=True, eq=False)
class _Seen:
    """The same suspect cells, in each period that has them."""

    suspect: Suspect
    periods: dict[int, Laid]


def _suspects(
    replication: Replication, role: Role, periods: dict[int, Laid], every: Sequence[Array]
) -> Iterator[Suspect]:
    """Each cell under the first rule that it breaks."""
    projection, laid = replication.projection, next(iter(periods.values()))
    limits, rates = projection.mapping.limits, laid.values
    ages = np.array([age.first if (age := parse_age(label)) else np.nan for label in projection.axes[AGE]])
    if role == "migration_rate":
        multiplier = np.fmax.reduce([replication.walks[index].ledger.multiplier for index in periods])
        found = migration_suspects(rates, float(multiplier), limits)
    elif role == "survival":
        found = survival_suspects(rates, ages, replication.method, limits)
    else:
        # A whole step may show that the rates are not of the kind stated. They pass if they suit either.
        variants = [each.guess.method for each in replication.departures if each.whole and each.guess]
        readings = [
            list(fertility_suspects(rates, ages, m, limits)) for m in (replication.method, *variants) if m
        ]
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
        return f"The fertility rates come to {_span(totals)} children per woman, {suspect.because}."
    shown, meant = _span(rates[suspect.cells]), "" if likely is None else _span(likely)
    if likely is not None and size == 1:
        shown, meant = contrast(rates[suspect.cells].item(), likely.item())
    return f"{subject} {shown}, {suspect.because}." + f" The effect supposes that {meant} was meant." * bool(
        meant
    )


def _finding(replication: Replication, role: Role, seen: _Seen) -> Finding:
    projection, suspect = replication.projection, seen.suspect
    laid, cells = next(iter(seen.periods.values())), suspect.cells
    likely = effect = None
    if suspect.likely is not None and np.isfinite(suspect.likely[cells]).all():
        likely = suspect.likely[cells]
        mended: Changes = {
            (index, role): np.where(cells, suspect.likely, replication.walks[index].figures[role])
            for index in seen.periods
        }
        effect = replication.effect(inputs=mended)
    labels = [replication.walks[index].ledger.period.label for index in seen.periods]
    where = joined(
        NAMES[role], who(projection, role, cells), when(labels) * (len(labels) < len(replication.walks))
    )
    place = location(projection, *((each, cells) for each in seen.periods.values()))
    return suspect.rule.finding(
        _message(role, suspect, laid.values, likely) + elsewhere(place),
        key=where,
        where=where,
        effect=effect,
        size=float(cells.sum()),
        **place,
    )


def _alike(seen: _Seen, suspect: Suspect) -> bool:
    return seen.suspect.rule is suspect.rule and np.array_equal(seen.suspect.cells, suspect.cells)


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


def check_rates(replication: Replication) -> Outcome:
    outcome, counted = Outcome(list(_blank_base(replication))), []
    for role in _ROLES:
        tables, found = _distinct(replication, role), list[_Seen]()
        every = [laid.values for periods in tables for laid in periods.values()]
        for periods in tables:
            for suspect in _suspects(replication, role, periods, every if len(tables) > 1 else ()):
                if (seen := next((each for each in found if _alike(each, suspect)), None)) is None:
                    found.append(seen := _Seen(suspect, {}))
                seen.periods.update(periods)
        outcome.findings += [_finding(replication, role, seen) for seen in found]
        if size := sum(_numbers(next(iter(periods.values()))).sum() for periods in tables):
            counted.append(count(int(size), NAMES[role]))
    if counted:
        outcome.checked.append(f"{listing(counted)} against the mapping's limits.")
    return outcome


def _numbers(laid: Laid) -> Mask:
    return laid.present & ~laid.blank
