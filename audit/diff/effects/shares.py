"""Share a change out among the edits that made it, although together they do more or less than apart."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from math import comb
from typing import Literal

import numpy as np

from audit.demography.cohort import Array

_ALWAYS_EXACT, _MOST_EXACT = 3, 5
"""Shapley values take 2 ** n recalculations, and the first and last effects 2 * n + 2: as many up to 3."""
_SLIGHT = 1e-3
"""A remainder below this share of the effects is not worth the further recalculations."""

Undoing = Callable[[Collection[int]], Array]
"""The figures with some of the edits undone; NaN for a figure that cannot be had."""


@dataclass(frozen=True, eq=False)
class Shares:
    effects: Array
    """By edit and figure. NaN where the workbook gives no figure without that edit."""
    interaction: Array
    """By figure: the change, less the sum of what undoing each edit alone takes away."""
    method: Literal["shapley", "first and last"]


def share_out(edits: int, undoing: Undoing, width: int) -> Shares:
    """`width` is the number of figures that `undoing` gives."""
    if not edits:
        return Shares(np.zeros((0, width)), np.zeros(width), "shapley")
    remembered = cache(undoing)

    def figures(undone: Collection[int]) -> Array:
        return remembered(frozenset(undone))

    last = np.array([figures(()) - figures([edit]) for edit in range(edits)])
    measured = [edit for edit in range(edits) if not np.isnan(last[edit]).all()]
    change = figures(()) - figures(measured)
    interaction = change - last[measured].sum(axis=0)
    acting = _acting(measured, last, figures)
    first = last.copy()
    for edit in acting:
        first[edit] = figures(set(acting) - {edit}) - figures(acting)
    first = np.where(np.isnan(first), last, first)
    # The mean is the Shapley value as long as edits interact only in pairs, and then nothing remains.
    mean = (first + last) / 2
    remainder = change - mean[measured].sum(axis=0)
    matters = (np.abs(remainder) > _SLIGHT * np.nansum(np.abs(mean), axis=0)).any()
    if len(acting) <= (_MOST_EXACT if matters else _ALWAYS_EXACT):
        exact = last.copy()
        for edit in acting:
            exact[edit] = sum(_shapley_terms(edit, acting, figures))
        if not (np.isnan(exact) & ~np.isnan(last)).any():
            return Shares(exact, interaction, "shapley")
    weights = np.abs(first - last)
    weights[acting] += np.nansum(weights, axis=0) == 0
    total = np.nansum(weights, axis=0)
    spread = np.divide(weights * remainder, total, out=np.zeros_like(last), where=total > 0)
    return Shares(mean + np.nan_to_num(spread), interaction, "first and last")


def idle_additions(edits: int, additions: Iterable[int], undoing: Undoing) -> set[int]:
    """The additions that do nothing until another edit uses them, as a new cell for a rate does."""
    every, idle = set(range(edits)), set(additions)
    before = undoing(every) if idle else np.zeros(0)

    def harmless(kept: set[int]) -> bool:
        return np.allclose(undoing(every - kept), before, rtol=1e-12, atol=0)

    if not idle or harmless(idle):
        return idle
    found: set[int] = set()
    for edit in sorted(idle):
        if harmless(found | {edit}):
            found.add(edit)
    return found


def _acting(edits: list[int], last: Array, figures: Undoing) -> list[int]:
    """Leave out the edits that do nothing, neither as the last made nor, all together, as the first."""

    def gives_the_old_figures(undone: Collection[int]) -> bool:
        return np.array_equal(figures(undone), figures(edits), equal_nan=True)

    acting = [edit for edit in edits if np.nan_to_num(last[edit]).any()]
    if not gives_the_old_figures(acting):
        acting = [edit for edit in edits if edit in acting or not gives_the_old_figures(set(edits) - {edit})]
    return acting if gives_the_old_figures(acting) else edits


def _shapley_terms(edit: int, acting: list[int], figures: Undoing) -> Iterator[Array]:
    """They sum to the edit's mean effect over every order in which the edits could have been made."""
    others = [other for other in acting if other != edit]
    for size in range(len(acting)):
        for undone in combinations(others, size):
            yield (figures(undone) - figures((*undone, edit))) / (len(acting) * comb(len(others), size))
