"""Tell the adjustments that are really a formula from those set by hand."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from audit.checks.replication.causes import explained
from audit.checks.replication.departures import Departure
from audit.checks.replication.figures import Figures
from audit.checks.replication.guesses.catalogue import method_guesses
from audit.checks.replication.guesses.guess import Scene
from audit.checks.replication.tolerance import Rounding, float_noise
from audit.demography.cohort import Array
from audit.explain.inference.patches import Mask, widen
from audit.explain.inference.search import Hypothesis, find_rules
from audit.mapping.mapped import Axes

NATURAL_GROWTH = "natural growth"
BASES: Mapping[str, Callable[[Figures], Array]] = {
    NATURAL_GROWTH: lambda f: f["natural_growth"],
    "migration": lambda f: f["migration"],
    "natural growth plus migration": lambda f: f["natural_growth"] + f["migration"],
    "the starting population": lambda f: f["start"],
}
_FEWEST_AREAS = 5
_NEARLY = 0.005
"""How far the shares of a row's areas may differ, relatively, for the row to be about one share."""


@dataclass(frozen=True, eq=False)
class Share:
    """Adjustments that are one fitted share of another figure."""

    basis: str
    value: float
    cells: Mask
    of: Array
    """The basis, as the workbook has it."""
    between: tuple[float, float] | None = None
    """The least and greatest share, where the cells follow `value` only nearly."""
    implied: bool = False
    """Whether the basis departs from the method here, by a rule inferred from these very cells."""


@dataclass(frozen=True, eq=False)
class Adjusted:
    """The adjustments of one period."""

    values: Array
    shares: tuple[Share, ...] = ()

    @property
    def by_formula(self) -> Mask:
        cells = np.zeros(self.values.shape, bool)
        for share in self.shares:
            cells |= share.cells
        return cells

    @property
    def by_hand(self) -> Mask:
        return np.asarray((self.values != 0) & ~self.by_formula)

    def moved(self, figures: Figures) -> float | Array:
        """How the adjustments would change if their formulas were applied to other `figures`."""
        bases = {name: BASES[name](figures) for name in {share.basis for share in self.shares}}
        changes = (np.where(s.cells, s.value * (bases[s.basis] - s.of), 0.0) for s in self.shares)
        return sum(changes, 0.0)


def _exact_shares(values: Array, bases: Mapping[str, Array], tolerance: Array) -> list[Share]:
    names = list(bases)
    hypotheses = [
        Hypothesis(lambda share, of=bases[name]: share * of, True, cost=float(rank > 0))  # type: ignore[misc]
        for rank, name in enumerate(names)
    ]
    # One amount typed into many cells is no share of anything.
    hypotheses.append(Hypothesis(lambda amount: np.full_like(values, amount), True, cost=-1.0))
    adjusted = values != 0
    shares = []
    for match in find_rules(values, np.zeros_like(values), tolerance, adjusted, hypotheses):
        if match.hypothesis < len(names):
            others = adjusted & ~match.cells
            cells = widen(match.cells, match.fits | others) & ~others
            adjusted = adjusted | cells
            shares.append(Share(names[match.hypothesis], match.value, cells, bases[names[match.hypothesis]]))
    return shares


def _near_shares(values: Array, bases: Mapping[str, Array], rest: Mask) -> list[Share]:
    """Rows whose areas have nearly one share, as when the basis is not quite the one that we can work out."""
    shares = []
    for row in map(tuple, np.argwhere(rest.sum(axis=0) >= _FEWEST_AREAS)):
        cells = np.zeros_like(rest)
        cells[:, *row] = rest[:, *row]
        for name, basis in bases.items():
            if not (basis[cells] != 0).all() or np.ptp(values[cells]) == 0:
                continue
            ratios = values[cells] / basis[cells]
            middle = float(np.median(ratios))
            if np.ptp(ratios) <= _NEARLY * abs(middle):
                shares.append(Share(name, middle, cells, basis, (float(ratios.min()), float(ratios.max()))))
                break
    return shares


def _tolerance(figures: Figures, rounding: Rounding) -> Array:
    """Where the adjustments are rounded, what they are a share of may be rounded too."""
    values, own = np.nan_to_num(figures["adjustments"]), rounding("adjustments")
    if not np.any(own):
        return float_noise(values, values)
    share = np.minimum(np.abs(values) / np.fmax(np.abs(figures["natural_growth"]), 1.0), 1.0)
    return float_noise(values, values) + 1.1 * own + share * rounding("natural_growth")


def sort_adjustments(figures: Figures, rounding: Rounding) -> Adjusted:
    values = figures["adjustments"]
    known = np.nan_to_num(values)
    if not known.any():
        return Adjusted(values)
    bases = {name: basis(figures) for name, basis in BASES.items()}
    exact = Adjusted(known, tuple(_exact_shares(known, bases, _tolerance(figures, rounding))))
    return Adjusted(values, (*exact.shares, *_near_shares(known, bases, exact.by_hand)))


def implied_departures(
    adjusted: Adjusted, figures: Figures, period: int, axes: Axes, rounding: Rounding
) -> tuple[Adjusted, list[Departure]]:
    """Where natural growth itself is not to be had, what the adjustments that are a share of it tell.

    A row that misses the share which the other rows follow may be that share of another natural growth.
    """
    shares = [s for s in adjusted.shares if s.basis == NATURAL_GROWTH and s.between is None]
    if not shares or adjusted.by_hand.sum() < _FEWEST_AREAS:
        return adjusted, []
    main = max(shares, key=lambda share: int(share.cells.sum()))
    implied, tolerance = adjusted.values / main.value, _tolerance(figures, rounding) / abs(main.value)
    rest = adjusted.by_hand & (np.abs(implied - main.of) > tolerance)
    scene = Scene("natural_growth", figures, implied, main.of, tolerance, rest, axes, {})
    found = [
        replace(departure, inferred=True)
        for departure in explained(scene, period, method_guesses(scene))
        if (departure.parts[0].cells & rest).sum() >= _FEWEST_AREAS
    ]
    taken = [Share(NATURAL_GROWTH, main.value, d.parts[0].cells & rest, implied, implied=True) for d in found]
    return Adjusted(adjusted.values, (*adjusted.shares, *taken)), found
