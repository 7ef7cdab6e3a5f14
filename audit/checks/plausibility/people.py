"""Findings on the populations: signs, sex ratios, the balance and the launch."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from audit.checks.plausibility import rules
from audit.checks.plausibility.rates import DoubtfulRates
from audit.checks.replication.end_to_end import Replication
from audit.checks.replication.figures import RATES
from audit.checks.replication.ledger import Laid, lay
from audit.checks.replication.places import location, who
from audit.checks.replication.walk import Walk
from audit.demography.cohort import Array, survive
from audit.explain.inference.patches import Mask, patches
from audit.mapping.terms import joined
from audit.results.findings import Finding, NotChecked, Outcome, Rule
from audit.tables.table import AREA
from audit.words import count, listing, number
from audit.workbook.address import Box

_MOST_PATCHES = 6
_NOISE = 1e-6
_MUCH = 0.1
_MILD = (rules.ODD_RATE, rules.MISSING_INPUT)


@dataclass(frozen=True, eq=False)
class _People:
    replication: Replication
    years: Mapping[int, Laid]
    """The workbook's populations, and the replicated ones for years that it lacks."""
    doubts: Sequence[DoubtfulRates]

    def _from_wild_rates(self, walk: Walk) -> Mask:
        """The cells at the end of the period that come from a rate which is impossible or implausible."""
        none = np.zeros(walk.figures["start"].shape, bool)
        wild = dict.fromkeys(RATES, none)
        for doubt in self.doubts:
            if walk.index in doubt.periods and doubt.suspect.rule not in _MILD:
                wild[doubt.role] = wild[doubt.role] | doubt.suspect.cells
        survivors = wild["survival"].astype(np.float64)
        grown = survive(survivors, np.ones(1), survivors[..., 0] + wild["fertility"].any(axis=-1)) > 0
        return grown | wild["migration_rate"]

    def reported(self, year: int) -> Mask:
        """The cells of a year that a departure from the method, or a wild rate, already accounts for."""
        cells = np.zeros(self.years[year].values.shape, bool)
        for walk in (walk for walk in self.replication.walks if walk.ledger.period.end == year):
            for departure in self.replication.departures:
                for part in (part for part in departure.parts if part.period == walk.index):
                    by_age = part.cells.shape == cells.shape
                    cells |= (
                        part.cells if by_age else part.cells.any(axis=(-2, -1), keepdims=True) & _first(cells)
                    )
            cells |= self._from_wild_rates(walk)
        return cells

    @cached_property
    def distorted(self) -> Mask:
        """The areas in which cells that are already reported have changed the population by much."""
        shares = []
        for walk in (walk for walk in self.replication.walks if walk.ledger.period.end in self.years):
            year, start = walk.ledger.period.end, walk.figures["start"]
            change = np.abs(self.years[year].values - survive(start, np.ones(1), start[..., 0]))
            shares.append(_by_area(np.nan_to_num(change) * self.reported(year)) / np.abs(_by_area(start)))
        nothing = _by_area(np.zeros_like(next(iter(self.years.values())).values))
        return np.asarray(np.nansum([nothing, *shares], axis=0) > _MUCH)

    def finding(self, rule: Rule, message: str, year: int, cells: Mask, size: float) -> Finding:
        projection = self.replication.projection
        where = joined("population", who(projection, "population", cells), str(year))
        place = location(projection, (self.years[year], cells))
        return rule.finding(message, key=where, where=where, size=size, **place)


def _first(like: Mask) -> Mask:
    return np.asarray(np.arange(like.shape[-1]) == 0)


def _by_area(values: Array, keep_sex: bool = False) -> Array:
    over = tuple(axis for axis in range(1, values.ndim) if not (keep_sex and axis == values.ndim - 2))
    return np.asarray(values.sum(over, keepdims=True))


def _negative(people: _People) -> Iterator[Finding]:
    """A negative cohort stays negative, and so do its children, so each area's is told where it begins."""
    inherited: Mask | None = None
    for year, laid in people.years.items():
        negative = laid.values < -_NOISE
        fresh = negative & ~people.reported(year) & (True if inherited is None else ~inherited)
        for cells in patches(fresh, _MOST_PATCHES):
            total = float(laid.values[cells].sum())
            message = (
                f"The population is negative in {count(int(cells.sum()), 'cell')}: {number(total)} in all."
            )
            yield people.finding(rules.NEGATIVE_POPULATION, message, year, cells, -total)
        marked = negative.astype(np.float64)
        inherited = survive(marked, np.ones(1), np.asarray(marked[..., 1:, :].sum(axis=-1))) > 0


def _sex_ratios(people: _People) -> Iterator[Finding]:
    """Each area once, in the first year that it is past a limit."""
    projection = people.replication.projection
    limits, told = projection.mapping.limits, people.distorted.copy()
    low, high = limits.sex_ratio
    for year, laid in people.years.items():
        by_sex = _by_area(laid.values, keep_sex=True)
        ratio = 100 * by_sex[..., :1, :] / by_sex[..., 1:, :]
        areas = ((ratio < low) | (ratio > high)) & (_by_area(laid.values) >= limits.small_population) & ~told
        if areas.any():
            told |= areas
            shown = listing(
                [f"{projection.axes[AREA][at]} {ratio[at].item():,.0f}" for at in np.flatnonzero(areas)]
            )
            message = (
                f"Males per 100 females are outside the limits of {low:g} to {high:g} in {year}: {shown}."
            )
            yield people.finding(rules.SEX_RATIO, message, year, areas, float(areas.sum()))


def _copied_areas(people: _People) -> Iterator[Finding]:
    """A book of results has no steps that would show a link to the wrong area."""
    projection = people.replication.projection
    pairs: dict[tuple[int, int], list[int]] = defaultdict(list)
    for year, laid in people.years.items() if projection.mapping.purpose == "results" else ():
        first: dict[bytes, int] = {}
        for area in np.flatnonzero(_by_area(laid.values) > 0).tolist():
            if (twin := first.setdefault(laid.values[area].tobytes(), area)) != area:
                pairs[twin, area].append(year)
    for pair, years in pairs.items():
        both = np.isin(np.arange(len(projection.axes[AREA])), pair).reshape(
            -1, *[1] * (len(projection.axes) - 1)
        )
        names, times = (
            listing([projection.axes[AREA][at] for at in pair]),
            listing(list(map(str, years)), most=8),
        )
        place = location(projection, *((people.years[year], both) for year in years))
        if sheet := place.get("sheet"):
            place["cells"] |= place["cells_elsewhere"].pop(sheet, frozenset())
            place["range"] = str(Box.around(place["cells"]))
        yield rules.COPIED_AREA.finding(
            f"{names} have the same population at every age in {times}, so one holds the other's figures.",
            key=names,
            where=joined("population", names, times),
            **place,
        )


def _sex_ratio_at_birth(replication: Replication) -> Iterator[Finding]:
    low, high = replication.projection.mapping.limits.sex_ratio_at_birth
    for share in sorted(set(replication.projection.male_share.ravel().tolist())):
        if not low <= (ratio := 100 * share / (1 - share)) <= high:
            yield rules.SEX_RATIO.finding(
                f"A male share of {share:g} is {ratio:.0f} boys per 100 girls, "
                f"outside the limits of {low:g} to {high:g}.",
                key="births",
                where="male share of births",
                source=replication.projection.mapping.name,
            )


def _balance(people: _People) -> Outcome:
    """Cohort by cohort, the deaths that would make the components add up cannot be negative."""
    outcome, cohorts = Outcome(), 0
    for walk in people.replication.walks:
        if "population" not in walk.results or walk.unaccounted is not None:
            continue
        f, year = walk.strict, walk.ledger.period.end
        terms = survive(f["start"], np.ones(1), f["births"][..., 0]), f["migration"], f["adjustments"]
        surplus = f["population"] - (terms[0] + terms[1] + terms[2])
        cohorts += int(np.isfinite(surplus).sum())
        over = (surplus > _NOISE) & (terms[0] >= 0)
        if over.any():
            rounding = sum(walk.rounding(step) for step in ("natural_growth", "migration", "population"))
            over &= (surplus > _NOISE + 5 * rounding) & ~people.reported(year)
        for cells in patches(over, _MOST_PATCHES):
            size = float(surplus[cells].sum())
            message = (
                f"Even with no deaths, the starting population, births, migration and adjustments come to "
                f"{number(size)} fewer than the population in {count(int(cells.sum()), 'cell')}."
            )
            outcome.findings.append(people.finding(rules.UNBALANCED, message, year, cells, size))
    if cohorts:
        outcome.checked.append(f"The balancing equation of {count(cohorts, 'cohort')}.")
    elif any("population" in walk.results and walk.ledger.inputs for walk in people.replication.walks):
        why = "It needs the migration and adjustments of a period, and the populations at its two ends."
        outcome.not_checked.append(NotChecked("The balancing equation", why))
    return outcome


def _launch(people: _People) -> Outcome:
    replication, years = people.replication, list(people.years)
    projection, limits = replication.projection, replication.projection.mapping.limits
    launch = projection.mapping.base_year if projection.mapping.base_year in years else years[0]
    at = years.index(launch)
    spans = [(years[i], years[i + 1]) for i in (at, at + 1, at - 1) if 0 <= i < len(years) - 1]
    if len(spans) < 2 or spans[0][0] != launch:
        why = "It needs the populations of the launch year, the year after, and one more."
        return Outcome(not_checked=[NotChecked("A jump at the launch year", why)])
    # Multipliers make migration differ between periods on purpose, so where it is known it is left out.
    migration = {
        (w.ledger.period.start, w.ledger.period.end): w.strict["migration"] for w in replication.walks
    }
    natural = all(span in migration and np.isfinite(migration[span]).any() for span in spans)

    def growth(start: int, end: int) -> Array:
        ending = people.years[end].values - (migration[start, end] if natural else 0.0)
        return np.asarray(
            (_by_area(ending) / _by_area(people.years[start].values)) ** (1 / (end - start)) - 1
        )

    first, *beside = (growth(*span) for span in spans)
    jump = np.maximum(first - np.max(beside, axis=0), np.min(beside, axis=0) - first)
    judged = np.isfinite(jump) & (_by_area(people.years[launch].values) >= limits.small_population)
    outcome = Outcome()
    if judged.any():
        size = count(int(judged.sum()), projection.mapping.areas.word)
        outcome.checked.append(f"The growth of {size} at the launch year, against the periods beside it.")
    if (areas := judged & (jump > limits.launch_jump) & ~people.distorted).any():
        shown = [
            f"{projection.axes[AREA][i]} {first[i].item():+.1%} against {beside[0][i].item():+.1%}"
            for i in np.flatnonzero(areas)
        ]
        message = (
            f"Yearly growth{' apart from migration' * natural} in {launch}-{spans[0][1]} is unlike that in "
            f"{spans[1][0]}-{spans[1][1]}: {listing(shown, most=4)}."
        )
        outcome.findings.append(
            people.finding(rules.LAUNCH_JUMP, message, spans[0][1], areas, float(areas.sum()))
        )
    return outcome


def check_people(replication: Replication, doubts: Sequence[DoubtfulRates]) -> Outcome:
    projection = replication.projection
    years = {
        year: Laid(t.values, np.isfinite(t.values), None, ()) for year, t in replication.populations.items()
    }
    years |= {
        year: lay(block, projection.axes)
        for year, block in projection.populations.items()
        if block.table.dims == tuple(projection.axes) and np.isfinite(block.table.values).any()
    }
    if not years:
        return Outcome()
    people = _People(replication, dict(sorted(years.items())), doubts)
    size = sum(int(np.isfinite(laid.values).sum()) for laid in years.values())
    with np.errstate(all="ignore"):
        outcome = Outcome(
            [
                *_negative(people),
                *_sex_ratios(people),
                *_copied_areas(people),
                *_sex_ratio_at_birth(replication),
            ],
            [f"{count(size, 'population figure')} in {count(len(years), 'year')}, for sign and sex ratio."],
        )
        outcome.add(_balance(people))
        outcome.add(_launch(people))
    return outcome
