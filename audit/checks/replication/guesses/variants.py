"""Rules that are another setting of the method, or a slip that only one step can have."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from audit.checks.replication.figures import NAMES, Figures
from audit.checks.replication.guesses.guess import Guess, Scene, changed, filled
from audit.demography.cohort import Array, Method, by_starting_age, survive
from audit.explain.inference.patches import Mask
from audit.tables.table import AGE, AREA
from audit.words import literal

_MOTHERS = {
    "starting": "the women at the start of the period",
    "mean": "the mean of starting and surviving women",
    "mean_with_migrants": "the mean of starting women and their cohort after migration",
}
_FERTILITY = {"period": "rates for the whole period", "annual": "annual rates"}
_MIGRATION_UNITS: Mapping[str, Callable[[Array], Array]] = {
    "percentages": lambda rates: rates / 100,
    "factors, with 1.02 for 2%": lambda rates: rates - 1,
}


def _under(step: str, method: Method, fit_share: bool, f: Figures, value: float) -> Array:
    f = f.holding(male_share=filled(f["male_share"], value)) if fit_share else f
    return replace(f, method=method).work_out(step)


def settings(scene: Scene, worked: set[str]) -> Iterator[Guess]:
    """`worked` holds the step, and those before it that were not found."""
    step, stated = scene.step, scene.figures.method

    def mothers_are(mothers: str) -> str:
        return f"the mothers are {_MOTHERS[mothers]}, not {_MOTHERS[stated.mothers]}"

    choices = [each for each in _MOTHERS if each != "starting" or step != "women_surviving"]
    for mothers, fertility, share in product(
        choices if worked & {"women_surviving", "births_by_mother"} else [stated.mothers],
        _FERTILITY if "births_by_mother" in worked else [stated.fertility],
        (False, True) if "births" in worked else (False,),
    ):
        used_as = f"fertility is used as {_FERTILITY[fertility]}, not as {_FERTILITY[stated.fertility]}"
        clauses = {
            mothers_are(mothers): mothers != stated.mothers,
            used_as: fertility != stated.fertility,
            "the male share of births is {value}": share,
        }
        if says := [clause for clause, applies in clauses.items() if applies]:
            method = replace(stated, mothers=mothers, fertility=fertility)  # type: ignore[arg-type]
            work, cost = partial(_under, step, method, share), 2.0 * (len(says) - 1)
            yield Guess(
                ", and ".join(says), work, share, cost, "setting", scene.figures["male_share"], method
            )
    if step == "women_mean":
        yield Guess(mothers_are("starting"), lambda f, _: f["women_starting"], kind="setting")
    if "migration" in worked:
        other = changed(step, "multiplier", filled)
        yield Guess("the multiplier is {value}", other, True, 0.0, "setting", scene.figures["multiplier"])
        for unit, convert in _MIGRATION_UNITS.items():
            yield Guess(
                f"the migration rates are used as {unit}, not as fractions",
                changed(step, "migration_rate", partial(_converted, convert)),
                kind="setting",
                as_fraction=convert,
            )


def _converted(convert: Callable[[Array], Array], rates: Array, _: float) -> Array:
    return convert(rates)


def _with_last(values: Array, value: float) -> Array:
    return np.concatenate([values[..., :-1], filled(values[..., -1:], value)], axis=-1)


def _last_from(area: int, values: Array, _: float) -> Array:
    return np.concatenate(
        [values[..., :-1], np.broadcast_to(values[area, ..., -1:], values[..., -1:].shape)], -1
    )


def _of_natural_growth(scene: Scene) -> Iterator[Guess]:
    step, survival = scene.step, scene.figures["survival"]
    already = f"those already {scene.axes[AGE][-1]}"
    counting = "such survivors" if step == "natural_growth" else ""

    def same_survivors(f: Figures, value: float) -> Array:
        changes = {"start": _with_last(f["start"], value), "survival": _with_last(f["survival"], 1)}
        return f.holding(**changes).work_out(step)

    def newborns_survive(f: Figures, value: float) -> Array:
        return f.holding(births=f["births"] * value / f["survival"][..., :1]).work_out(step)

    yield Guess(f"no survivors of {already} are counted", lambda f, _: same_survivors(f, 0))
    work = changed(step, "survival", _with_last)
    yield Guess(f"{already} survive at {{value}}", work, True, instead_of=survival, counting=counting)
    says = f"the survivors of {already} are the same {{value}} in every {{area}}, as if read from one"
    yield Guess(says, same_survivors, True, 0.5, counting=counting)
    # A reference stuck on one area is right in that area.
    sound = np.flatnonzero(~scene.departing[..., -1].reshape(len(scene.departing), -1).any(axis=1))
    for at in sorted({0, *sound[:1].tolist()}):
        says = f"the number of {already} comes from {literal(scene.axes[AREA][at])}"
        yield Guess(says, changed(step, "start", partial(_last_from, at)), cost=0.05, counting=counting)
    yield Guess("newborns survive at {value}", newborns_survive, True, instead_of=survival)
    if step == "natural_growth":
        yield Guess(
            "each cohort survives at the ratio of the age that it reaches, not of its age at the start",
            lambda f, _: survive(f["start"], np.ones(1), f["births"][..., 0]) * f["survival"],
            cost=0.5,
        )


def _with_women_of_that_age(step: str, f: Figures, _: float) -> Array:
    women = survive(f["start"], f["survival"])[..., 1:, :]
    return women if step == "women_surviving" else f.holding(women_surviving=women).work_out(step)


def _migration_plus(name: str, f: Figures, _: float) -> Array:
    return f.work_out("migration") + f[name]


def _times(factor: float | Mask, values: Array, _: float) -> Array:
    return values * factor


def _migration_of(by_cohort: bool, f: Figures, _: float) -> Array:
    people = survive(f["start"], np.ones(1), f["births"][..., 0]) if by_cohort else f["start"]
    return f.holding(natural_growth=people).work_out("migration")


def slips(scene: Scene, worked: set[str]) -> Iterator[Guess]:
    step, ages = scene.step, scene.axes[AGE]
    if "natural_growth" in worked:
        yield from _of_natural_growth(scene)
    if step == "women_surviving" and scene.figures.method.mothers == "mean_with_migrants":
        says = "the women are counted before migration, not after it"
        yield Guess(says, lambda f, _: by_starting_age(f["natural_growth"][..., 1:, :]), kind="setting")
    if "women_surviving" in worked:
        says = "the women at the end are those who reach that age, not the starting cohort's survivors"
        yield Guess(says, partial(_with_women_of_that_age, step))
    if step == "migration":
        yield Guess(
            "the rate is applied to natural growth plus the adjustments",
            lambda f, _: f.holding(natural_growth=f["natural_growth"] + f["adjustments"]).work_out(step),
        )
        for name in ("natural_growth", "adjustments"):
            yield Guess(f"the result includes the {NAMES[name]}", partial(_migration_plus, name))
        for same in ("age", "cohort"):
            says = f"the rate is applied to the starting population of the same {same}, not to natural growth"
            yield Guess(says, partial(_migration_of, same == "cohort"))
    if step == "population":
        for name in ("natural_growth", "migration", "adjustments"):
            for factor, fate in ((0, "leaves out"), (-1, "subtracts"), (2, "counts twice")):
                yield Guess(f"the sum {fate} the {NAMES[name]}", changed(step, name, partial(_times, factor)))
            yield Guess(
                f"the sum takes {{value}} times the {NAMES[name]}",
                changed(step, name, np.multiply),
                True,
                2.0,
            )
    if step == "all_births":
        order = np.arange(len(ages))
        for at in np.flatnonzero(np.nansum(scene.figures["births_by_mother"].reshape(-1, len(ages)), axis=0)):
            for kept, side in ((order < at, "and over"), (order > at, "and under")):
                work = changed(step, "births_by_mother", partial(_times, kept))
                yield Guess(f"the sum leaves out mothers aged {ages[at]} {side}", work)
