"""A departure as a finding."""

import numpy as np

from audit.checks.replication import rules
from audit.checks.replication.departures import Departure
from audit.checks.replication.end_to_end import Replication
from audit.checks.replication.figures import NAMES
from audit.checks.replication.guesses.catalogue import TYPED
from audit.checks.replication.guesses.guess import Guess
from audit.checks.replication.method_formula import method_formula
from audit.checks.replication.places import contrast, elsewhere, gross, location, when, who
from audit.mapping.mapped import ROLE_NAMES, Role
from audit.mapping.terms import joined
from audit.results.findings import Finding, Rule
from audit.words import count, listing, number

_CANCELLING = 1e6
_NEARLY = 0.001
"""A whole row this close to the method, across blocks that were not found, is no sign of a fault."""
_CONVERTED_RATES = (
    "The workbook may well be right, but the replicated total and the effects take migration rates as "
    "fractions. To compare them, put the rates on a sheet as fractions, and name that sheet in the mapping."
)


def _bridged(replication: Replication, departure: Departure) -> tuple[str, ...]:
    """The steps before this one that the workbook does not show."""
    records = replication.walks[departure.parts[0].period].compared
    bridged = next((record.bridged for record in records if record.step == departure.step), ())
    return tuple(step for step in bridged if step != "all_births")


def _is_near(replication: Replication, departure: Departure) -> bool:
    """Whether newborns are all but right, in most areas, where the workbook's count of mothers is unseen."""
    unseen = {"women_mean", "births_by_mother"} & set(_bridged(replication, departure))
    for part in departure.parts:
        by_age = departure.step in ("natural_growth", "migration", "population")
        areas = part.cells.reshape(len(part.cells), -1).any(axis=1)
        close = np.abs(part.observed - part.expected) <= _NEARLY * np.abs(part.expected)
        if (
            not unseen
            or (by_age and part.cells[..., 1:].any())
            or areas.mean() < 0.5
            or not close[part.cells].all()
        ):
            return False
    return True


def _rule(replication: Replication, departure: Departure) -> Rule:
    if departure.blank:
        return rules.NO_RESULT
    if departure.inferred:
        return rules.IMPLIED
    if (
        departure.guess is not None
        and departure.guess.kind == "rounding"
        and departure.parts[0].cells.sum() > 2
    ):
        return rules.NEARLY
    if departure.whole:
        return rules.VARIANT
    return rules.NEARLY if _is_near(replication, departure) else rules.DEPARTS


def _fitted(departure: Departure, guess: Guess) -> str:
    """The fitted value, marked as such, and the method's if that is one number."""
    first = departure.parts[0]
    values = np.unique(np.broadcast_to(first.value, first.cells.shape)[first.cells])
    changes = any(not np.array_equal(part.value, first.value) for part in departure.parts)
    mark = "fitted; it differs by period" if changes else "fitted"
    if values.size > 1:
        return f"{values[0]:.6g} to {values[-1]:.6g} ({values.size:,} values, {mark})"
    if guess.instead_of is None:
        return f"{number(values[0]) if guess.counting else f'{values[0]:.6g}'} ({mark})"
    own, cells = np.broadcast_arrays(guess.instead_of, first.cells)
    stated = set(np.round(own[cells], 12).tolist())
    return f"{values[0]:.6g} ({mark})" + (f", not {stated.pop():.6g}" if len(stated) == 1 else "")


def _rule_in_words(replication: Replication, departure: Departure) -> str:
    """`the multiplier is 0.55 (fitted), not 0.5`; empty where no rule was found."""
    if departure.guess is None:
        return ""
    if departure.guess is TYPED:
        first = departure.parts[0]
        typed = np.unique(first.observed[first.cells])
        return (
            TYPED.says.format(value=f"{typed[0]:,.10g}")
            if typed.size == 1
            else "the numbers seem to be typed in"
        )
    return departure.guess.says.format(
        value=_fitted(departure, departure.guess), area=replication.projection.mapping.areas.word
    )


def place_in_words(replication: Replication, departure: Departure) -> str:
    """`natural growth, men 85+, all 53 counties, 2020-2025`."""
    role: Role = next((role for role in ROLE_NAMES if role == departure.step), "births")
    periods = [replication.walks[part.period].ledger.period for part in departure.parts]
    times = [str(period.end) if departure.step == "population" else period.label for period in periods]
    people = who(replication.projection, role, departure.parts[0].cells)
    return joined(NAMES[departure.step], people, when(times))


def _amounts(replication: Replication, departure: Departure) -> str:
    part, guess = departure.parts[0], departure.guess
    walk = replication.walks[part.period]
    expected, observed = part.expected[part.cells], part.observed[part.cells]
    lead = f"In {walk.ledger.period.label} the" if len(departure.parts) > 1 else "The"
    if departure.blank:
        return f"{lead} method gives {number(expected.sum())}."
    counting = guess.counting if guess else ""
    if counting:
        nobody = walk.figures["start"] * (np.arange(part.cells.shape[-1]) < part.cells.shape[-1] - 1)
        rest = walk.figures.holding(start=nobody).work_out(departure.step)[part.cells]
        expected, observed = expected - rest, observed - rest
    due, seen = contrast(float(expected.sum()), float(observed.sum()))
    holder = "the adjustments imply" if departure.inferred else "the sheet has"
    apart = gross(observed - expected)
    if apart > _CANCELLING * abs(float((observed - expected).sum())):
        return f"{lead} sum is the method's, but the cells' gaps add up to {number(apart)}."
    offsetting = apart > 1.5 * abs(float((observed - expected).sum()))
    both_ways = f" (the gaps go both ways, and add up to {number(apart)})" * offsetting
    in_all = " in all" * (expected.size > 1 and not counting)
    return f"{lead} method gives {f'{due} {counting}'.strip()}{in_all}; {holder} {seen}{both_ways}."


def _opening(replication: Replication, departure: Departure, rule: Rule) -> str:
    part = departure.parts[0]
    size, says = int(part.cells.sum()), _rule_in_words(replication, departure)
    cells = count(size, "cell") if size > 1 else "The cell"
    if departure.blank:
        return f"{cells} {'holds' if size == 1 else 'hold'} no number."
    if departure.inferred:
        return f"{size:,} adjustments are the same share of natural growth as the others only if {says}."
    if departure.whole:
        return f"The whole step fits another setting than the mapping's: {says}."
    if says:
        return f"In {cells}, {says}." if size > 1 else f"{says[0].upper()}{says[1:]}."
    most = np.abs(part.observed / np.where(part.expected == 0, np.nan, part.expected) - 1)[part.cells]
    within = f" by up to {np.nanmax(most):.3%}" if rule is rules.NEARLY else ""
    return f"{cells} {'departs' if size == 1 else 'depart'} from the method{within}, by no simple rule."


def _caveats(replication: Replication, departure: Departure) -> str:
    part = departure.parts[0]
    walk = replication.walks[part.period]
    if not departure.carried:
        return " Later steps use the method's figures, so it does not reach later years."
    if departure.inferred:
        return ""
    if departure.step not in walk.ledger.results:
        return " Its block was not found: this is what the population and migration imply."
    bridged = list(_bridged(replication, departure))
    if departure.step in ("natural_growth", "migration", "population") and not part.cells[..., 0].any():
        bridged = [step for step in bridged if step in ("natural_growth", "migration")]
    declared = replication.projection.mapping.declares
    names = [NAMES[role] for role in ROLE_NAMES if role in bridged and declared(role)]
    return f" It may start in a block that was not found ({listing(names)})." if names else ""


def departure_finding(replication: Replication, departure: Departure) -> Finding:
    rule, first = _rule(replication, departure), departure.parts[0]
    marked = [
        (laid, part.cells)
        for part in departure.parts
        if (laid := replication.walks[part.period].results.get(departure.step))
    ]
    place = location(replication.projection, *marked)
    where = place_in_words(replication, departure)
    message = f"{_opening(replication, departure, rule)} {_amounts(replication, departure)}"
    walk, sheet = replication.walks[first.period], place.get("sheet")
    converts = departure.guess is not None and departure.guess.as_fraction is not None
    return rule.finding(
        message + elsewhere(place) + _caveats(replication, departure),
        expected=method_formula(replication, walk, departure.step, first.cells, sheet) if sheet else None,
        advice=_CONVERTED_RATES if converts else rule.advice,
        key=where,
        where=where,
        effect=departure.effect,
        size=sum(gross((np.nan_to_num(p.observed) - p.expected)[p.cells]) for p in departure.parts),
        **place,
    )
