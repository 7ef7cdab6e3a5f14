"""Rules with several fitted values, found by least squares across the areas of one row."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from audit.checks.replication.figures import Figures
from audit.checks.replication.guesses.guess import Guess, Scene
from audit.demography.cohort import Array
from audit.tables.table import AGE

Columns = Callable[[Figures], Sequence[Array]]
_SPARE_AREAS = 4
_MOST_ROWS = 2


def _fitted(scene: Scene, columns: Columns, says: Callable[[Array], str]) -> Iterator[Guess]:
    """The sum of `columns` with the weights that fit each of the rows that depart most."""
    areas = len(scene.departing)
    departing = scene.departing.reshape(areas, -1)
    observed, tolerance = scene.observed.reshape(areas, -1), scene.tolerance.reshape(areas, -1)
    design = np.stack([np.broadcast_to(each, scene.departing.shape) for each in columns(scene.figures)], -1)
    design = design.reshape(areas, -1, design.shape[-1])
    for row in np.argsort(-departing.sum(axis=0), kind="stable")[:_MOST_ROWS]:
        at = departing[:, row] & np.isfinite(design[:, row]).all(axis=-1)
        if at.sum() < design.shape[-1] + _SPARE_AREAS:
            continue
        play = tolerance[at, row]
        scaled = design[at, row] / play[:, np.newaxis]
        weights = np.linalg.lstsq(scaled, observed[at, row] / play)[0].astype(np.float64)
        if (np.abs(design[at, row] @ weights - observed[at, row]) <= play).all():
            gaps = np.abs(observed[at, row] - scene.expected.reshape(areas, -1)[at, row])
            spent = float(np.sort(np.log(np.maximum(gaps / play, 1)))[-weights.size :].sum())

            def work(f: Figures, _: float, weights: Array = weights) -> Array:
                return np.asarray(
                    sum(weight * each for weight, each in zip(weights, columns(f), strict=True))
                )

            yield Guess(says(weights), work, cost=spent + 2.0 * weights.size)


def weighted_guesses(scene: Scene) -> Iterator[Guess]:
    step, figures = scene.step, scene.figures
    if (scene.departing.sum(axis=0) < 2 + _SPARE_AREAS).all():
        return
    yield from _fitted(
        scene,
        lambda f: [f.work_out(step), np.ones(1)],
        lambda w: f"the result is {w[0]:.6g} times the method's plus {w[1]:.6g} (both fitted)",
    )
    if "births_by_mother" not in figures.behind(step) - figures.held.keys():
        return
    fertile = np.flatnonzero(np.nansum(figures["fertility"].reshape(-1, len(scene.axes[AGE])), axis=0))
    ages = [scene.axes[AGE][at] for at in fertile]

    def by_mother(f: Figures) -> list[Array]:
        births = f["births_by_mother"]
        alone = [f.holding(births_by_mother=births * (np.arange(births.shape[-1]) == at)) for at in fertile]
        none = f.holding(births_by_mother=births * 0).work_out(step)
        return [each.work_out(step) - none for each in alone]

    if ages and scene.departing[..., 0].any():
        yield from _fitted(
            scene,
            by_mother,
            lambda w: (
                f"births are weighted by the mother's age, from {w[0]:.5g} times the method's at "
                f"{ages[0]} to {w[-1]:.5g} at {ages[-1]} (fitted), as with other survival for mothers"
            ),
        )
