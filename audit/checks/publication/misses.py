"""Printed totals that their parts do not reach, and sentences about them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from audit.explain.evidence import rounding_allowance
from audit.results.findings import NotChecked, Rule
from audit.tables.combine import join_sources
from audit.tables.table import AGE, AREA, PERIOD, REGION, SEX, TOTAL, YEAR, Table
from audit.words import count, listing, literal

_NOISE = 1e-9
_MOSTLY = 0.8
_PLURALS = {AREA: "areas", REGION: "regions", SEX: "sexes", AGE: "age groups"}


@dataclass(frozen=True)
class Miss:
    labels: Mapping[str, str]
    summed: float
    printed: float
    allowance: float

    @property
    def gap(self) -> float:
        return self.summed - self.printed

    @property
    def when(self) -> str:
        return self.labels.get(YEAR) or self.labels.get(PERIOD, "")


@dataclass(eq=False)
class Tally:
    """One relation between printed figures, such as age groups against their totals, and how it held."""

    rule: Rule
    name: str
    """`age groups against their totals`"""
    wording: str
    """With `{summed}` and `{printed}`: `the age groups sum to {summed}, but the total is {printed}`."""
    sources: Sequence[str]
    compared: int = 0
    exact: int = 0
    """How many of those compared leave no gap at all."""
    allowance: float = 0.0
    terms: int = 0
    """The most parts in one sum."""
    misses: list[Miss] = field(default_factory=list)
    not_checked: list[NotChecked] = field(default_factory=list)
    detail: Table | None = None
    totals: Table | None = None
    """With `detail`, the two sides where one is a plain sum of the other."""
    over: frozenset[str] = frozenset()
    """The dimensions that are summed."""
    cause: str = ""

    def sentence(self, misses: Sequence[Miss]) -> str:
        """The largest miss in full, and the others in short."""
        first, *others = sorted(misses, key=lambda miss: -abs(miss.gap))
        claim = self.wording.format(summed=amount(first.summed), printed=amount(first.printed))
        text = f"{claim} ({amount(first.gap, signed=True)})"
        text = f"For {place(first.labels)}, {text}" if first.labels else text[0].upper() + text[1:]
        if len(others) > 2:
            return f"{text}; {count(len(others), 'other total')} are off too."
        rest = [
            f"{place(miss.labels)} ({amount(miss.summed)} against {amount(miss.printed)})" for miss in others
        ]
        return f"{text}; so too for {listing(rest)}." if rest else f"{text}."

    def checked(self) -> list[str]:
        if not self.compared:
            return []
        agree = f"{self.compared - len(self.misses):,} of {self.compared:,} agree within rounding"
        source = join_sources(self.sources)
        return [f"Printed {self.name}{f' ({source})' if source else ''}: {agree}."]

    def compare(self, summed: Table, printed: Table, allowance: float | NDArray[np.float64]) -> Tally:
        """Record each figure of `summed` that is further than `allowance` from its printed one."""
        stated = printed.reindex(summed.axes).values
        limits = np.broadcast_to(allowance + _NOISE * np.abs(stated), stated.shape)
        gaps = summed.values - stated
        self.compared += int(np.isfinite(gaps).sum())
        self.exact += int((np.abs(gaps) <= _NOISE * np.abs(stated)).sum())
        self.allowance = max(self.allowance, float(np.max(allowance)))
        for index in map(tuple, np.argwhere(np.abs(gaps) > limits)):
            labels = {dim: own[at] for (dim, own), at in zip(summed.axes.items(), index, strict=True)}
            self.misses.append(
                Miss(labels, float(summed.values[index]), float(stated[index]), float(limits[index]))
            )
        return self


def tally_sum(
    rule: Rule, detail: Table, totals: Table, parts: str = "", whole: str = "the printed total"
) -> Tally:
    """`detail` against `totals`, which has some of its dimensions."""
    over = [dim for dim in detail.dims if dim not in totals.dims]
    parts = parts or "the " + (listing([plural(dim) for dim in over]) or "figures")
    claim = f"{literal(parts)} {'sum to' if over else 'give'} {{summed}}, but {literal(whole)} is {{printed}}"
    by = listing([dim.replace("_", " ") for dim in totals.dims])
    name = f"{parts.removeprefix('the ')} against {whole}{f', by {by}' if by else ''}"
    tally = Tally(
        rule, name, claim, [detail.source, totals.source], detail=detail, totals=totals, over=frozenset(over)
    )

    present = np.isfinite(detail.values)
    terms = Table(detail.axes, present.astype(float)).sum(*over)
    sums = Table(detail.axes, np.where(present, detail.values, 0.0)).sum(*over).values
    tally.terms = int(terms.values.max(initial=0))
    allowance = rounding_allowance(tally.terms, detail.rounding, totals.rounding)
    short = sums < totals.reindex(terms.axes).values - allowance
    # A sum that lacks a figure proves nothing by falling short.
    open_ended = short & (terms.values > 0) & (terms.values < present.size / max(terms.values.size, 1))
    if open_ended.any():
        index = np.argwhere(~present & np.expand_dims(open_ended, tuple(map(detail.dims.index, over))))[0]
        absent = {dim: labels[at] for (dim, labels), at in zip(detail.axes.items(), index, strict=True)}
        why = f"They fall short, but some of their parts are missing or withheld, such as {place(absent)}."
        tally.not_checked.append(NotChecked(f"{count(int(open_ended.sum()), 'sum')} of {name}", why))
    known = Table(terms.axes, np.where(open_ended | (terms.values == 0), np.nan, sums))
    return tally.compare(known, totals, allowance)


def allow_for_summed_roundings(tallies: Sequence[Tally]) -> None:
    """Totals that equal their rounded parts exactly were summed from them, and carry all their rounding.

    Such a total may stand on either side of another relation, so those that are not exact get that slack.
    """
    exact = [tally for tally in tallies if tally.exact >= _MOSTLY * tally.compared > 0]
    slack = 2 * max((tally.allowance for tally in exact if tally.terms > 2), default=0)
    for tally in (tally for tally in tallies if tally not in exact):
        tally.misses = [miss for miss in tally.misses if abs(miss.gap) > miss.allowance + slack]


def plural(dim: str) -> str:
    return _PLURALS.get(dim) or count(2, dim.replace("_", " "))[2:]


def amount(value: float, *, signed: bool = False) -> str:
    """With every printed digit, which rounding for the reader would hide."""
    return format(round(value, 6) + 0.0, f"{'+' if signed else ''},.6f").rstrip("0").rstrip(".")


def place(labels: Mapping[str, str]) -> str:
    """`Cass, males aged 20-24 in 2030`"""
    who = [label for dim, label in labels.items() if dim not in (SEX, AGE, YEAR, PERIOD)]
    sex, age = (None if labels.get(dim) == TOTAL else labels.get(dim) for dim in (SEX, AGE))
    if sex or age:
        who.append(f"{sex}s aged {age}" if sex and age else f"{sex}s" if sex else f"ages {age}")
    return " in ".join(filter(None, [", ".join(who), labels.get(YEAR) or labels.get(PERIOD)]))
