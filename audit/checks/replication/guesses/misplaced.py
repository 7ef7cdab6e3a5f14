"""Rules that take a figure from the wrong area, sex, age or period."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from audit.checks.replication.figures import NAMES, RATES, Figures
from audit.checks.replication.guesses.guess import Guess, Scene, changed
from audit.demography.cohort import Array
from audit.tables.table import AGE, AREA, SEX
from audit.words import listing, literal


def _comes(name: str | None) -> str:
    """`the births come`."""
    plural = name in (
        "births",
        "births_by_mother",
        "all_births",
        "adjustments",
        "women_starting",
        "women_surviving",
    )
    return f"the {NAMES[name] if name else 'result'} {'come' if plural else 'comes'}"


def _from_earlier(step: str, name: str, back: int | None, f: Figures, _: float) -> Array:
    """`name` as it was `back` periods before, or with None in the first period."""
    periods = _so_far(f)
    return f.holding(**{name: periods[-1 if back is None else min(back, len(periods) - 1)][name]}).work_out(
        step
    )


def _so_far(figures: Figures | None) -> list[Figures]:
    return [figures, *_so_far(figures.earlier)] if figures else []


def _replaced(other: Array, _: Array, __: float) -> Array:
    return other


def _shifted(axis: int, by: int, values: Array, _: float) -> Array:
    """Each figure replaced by the one `by` places on; by 0, as for a blank, past the end."""
    source = np.arange(values.shape[axis]) + by
    inside = (source >= 0) & (source < source.size)
    taken = values.take(source, axis, mode="clip")
    return np.where(inside.reshape(-1, *[1] * (values.ndim - axis - 1)), taken, 0.0)


def _anchored(axis: int, at: int, values: Array, _: float) -> Array:
    return np.broadcast_to(values.take([at], axis), values.shape)


def _likely_areas(scene: Scene, name: str | None) -> set[int]:
    """The areas whose figure for `name` would best account for a few of the departing areas."""
    counts = scene.departing.reshape(len(scene.departing), -1).sum(axis=1)
    off = np.flatnonzero(counts)
    found = {0}
    for area in {int(off[0]), int(off[-1]), int(counts.argmax())}:
        # With all else held at this area, one pass tries every area's figure.
        held = {
            k: v if k == name or len(v) == 1 else v[area : area + 1] for k, v in scene.figures.held.items()
        }
        if name is None:
            tried = scene.expected
        else:
            wide = {k: np.broadcast_to(v, (len(counts), *v.shape[1:])) for k, v in held.items()}
            tried = replace(scene.figures, held=wide).work_out(scene.step)
        met = (np.abs(tried - scene.observed[area]) <= scene.tolerance[area]) & scene.departing[area]
        if met.any():
            found.add(int(met.reshape(len(met), -1).sum(axis=1).argmax()))
    return found


def misplaced(scene: Scene, name: str | None) -> Iterator[Guess]:
    """One source, or the whole result, taken from another area, sex or age."""
    step = scene.step
    shape = (scene.expected if name is None else scene.figures[name]).shape
    what = _comes(name)
    extra = 0.1 * (name is None)
    for axis, (dim, labels) in enumerate(scene.axes.items()):
        if shape[axis] == 1:
            continue
        if dim == SEX:
            work = changed(step, name, lambda values, _: values[..., ::-1, :])
            yield Guess(f"{what} from the other sex", work, cost=extra)
            continue
        spanned = np.unique(np.nonzero(scene.departing)[axis])
        if dim == AGE:
            anchors = {max(int(spanned[0]) - back, 0) for back in (1, 2)} if spanned.size > 2 else set()
            sides: Sequence[str] = ("the next younger age group", "the next older age group")
        else:
            anchors = _likely_areas(scene, name) if axis == 0 else set(range(len(labels)))
            word = "{area}" if dim == AREA else dim
            sides = (f"the {word} before", f"the next {word}")
        for at in sorted(anchors):
            work = changed(step, name, partial(_anchored, axis, at))
            label = f"age {labels[at]}" if dim == AGE else literal(labels[at])
            picked = 0.0 if dim != AGE and np.abs(spanned - at).min() <= 1 else math.log(len(labels))
            yield Guess(f"{what} from {label}", work, cost=extra + picked)
        for by, side in zip((-1, 1), sides, strict=True):
            work = changed(step, name, partial(_shifted, axis, by))
            yield Guess(f"{what} from {side}", work, cost=extra + 0.2)


def mistimed(scene: Scene, name: str) -> Iterator[Guess]:
    """One source taken from another period."""
    step, figures = scene.step, scene.figures
    if name in (*RATES, "adjustments"):
        others = {label: inputs[name] for label, inputs in scene.other_periods.items()}
        while others:
            other = next(iter(others.values()))
            labels = [label for label, each in others.items() if np.array_equal(each, other, equal_nan=True)]
            others = {label: each for label, each in others.items() if label not in labels}
            if not np.array_equal(other, figures[name], equal_nan=True):
                work = changed(step, name, partial(_replaced, other))
                yield Guess(f"{_comes(name)} from {listing(labels, most=3)}", work, cost=0.3)
    elif before := len(_so_far(figures.earlier)):
        for back in range(1, before + 1):
            when = "the period before" if back == 1 else f"{back} periods before"
            yield Guess(
                f"{_comes(name)} from {when}", partial(_from_earlier, step, name, back), cost=0.2 * (back > 1)
            )
        yield Guess(
            f"{_comes(name)} from the first period", partial(_from_earlier, step, name, None), cost=0.1
        )
