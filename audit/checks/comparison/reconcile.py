"""A workbook of results against the workbook that they were taken from."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from audit.checks.comparison.sides import areas_as_in, at_level, by_year, stored_populations
from audit.checks.comparison.wording import people, span
from audit.checks.publication.misses import place
from audit.mapping.mapped import MappedProjection
from audit.results.exhibits import Grid, Section
from audit.results.findings import Finding, NotChecked, Outcome, Rule
from audit.tables.table import AREA, YEAR, Table
from audit.words import count, listing, number
from audit.workbook.address import Box

BOOKS_DISAGREE = Rule(
    name="books-disagree",
    category="replication",
    severity="error",
    title="The results differ from the workbook they come from",
    reason="A workbook that presents results should hold the figures of the "
    "one that computes them. A link to "
    "the wrong cell, a typed figure or a link that was never updated puts other figures into print.",
    advice="Update the links (Data, Edit Links). If the figures still "
    "differ, correct these cells' references.",
    bad="Barnes County's sheet reads column E of '2030 Pro', which is Adams County.",
    good="Barnes County's sheet reads column F of '2030 Pro'.",
)
_RELATIVE = 1e-6
_FEW_AREAS = 5
"""More areas than this that differ have a common cause, and are one finding."""

Mask = NDArray[np.bool_]


def reconcile(projection: MappedProjection, other: MappedProjection) -> Outcome:
    """Each population in `projection` against the same one in `other`, where it was computed."""
    ours, theirs = by_year(stored_populations(projection)), by_year(stored_populations(other))
    what = f"{projection.source} against {other.source}"
    if ours is None or theirs is None or set(ours.dims) != set(theirs.dims):
        why = "One of them has no populations, or they are not divided in the same way."
        return Outcome(not_checked=[NotChecked(what, why)])
    if AREA in theirs.dims:
        theirs = theirs.relabel(AREA, areas_as_in(projection, theirs.axes[AREA], other.mapping.areas.fips))
    outcome = Outcome(not_checked=list(_unmatched(projection, other, ours, theirs)))
    pair = _Pair(projection, other.source, ours, theirs.reindex(ours.axes))
    known = np.isfinite(pair.gap)
    if not known.any():
        return Outcome(not_checked=[NotChecked(what, "They have no area and year in common.")])
    off = np.abs(pair.gap) > pair.tolerance
    blank = np.isnan(ours.values) & (np.abs(pair.theirs.values) > 0)
    if blank.any():
        why = "Their cells are empty or hold no number."
        outcome.not_checked.append(NotChecked(f"{count(int(blank.sum()), 'population')} of {what}", why))
    outcome.checked.append(
        f"{what}: {int(known.sum() - off.sum()):,} of {int(known.sum()):,} populations agree."
    )
    outcome.findings += [pair.finding(mask) for mask in pair.causes(off)]
    totals = [at_level(table, (), {}).values.tolist() for table in (ours, pair.theirs)]
    rows = [(year, a, b, a - b) for year, a, b in zip(ours.axes[YEAR], *totals, strict=True)]
    grid = Grid("Total population", ("Year", projection.source, other.source, "Gap"), rows)
    outcome.sections.append(Section(what, exhibits=[grid], rank="detail"))
    return outcome


def _unmatched(
    projection: MappedProjection, other: MappedProjection, ours: Table, theirs: Table
) -> Iterator[NotChecked]:
    for (one, own), (another, others) in (
        ((projection, ours), (other, theirs)),
        ((other, theirs), (projection, ours)),
    ):
        for dim, labels in own.axes.items():
            shared = set(others.axes[dim])
            if alone := [label for label in labels if label not in shared]:
                what = f"{listing(alone)} in {one.source} against {another.source}"
                yield NotChecked(what, f"{another.source} has no such {dim.replace('_', ' ')}.")


@dataclass(eq=False)
class _Pair:
    projection: MappedProjection
    other: str
    ours: Table
    theirs: Table
    """Under the labels of `ours`."""

    def __post_init__(self) -> None:
        self.gap = self.ours.values - self.theirs.values
        figures = self.ours.values[np.isfinite(self.ours.values)]
        rounding = 0.5 if (figures == np.round(figures)).all() else 0.0
        self.tolerance = rounding + _RELATIVE * np.maximum(np.abs(self.theirs.values), 1.0)

    def causes(self, off: Mask) -> Iterator[Mask]:
        """Each area alone, or all together where many differ."""
        areas = np.flatnonzero(off.reshape(len(off), -1).any(axis=1))
        if len(areas) > _FEW_AREAS or (len(areas) and self.ours.dims[0] != AREA):
            yield off
            return
        for area in areas:
            own = np.zeros_like(off)
            own[area] = off[area]
            yield own

    def finding(self, off: Mask) -> Finding:
        places, axes = np.argwhere(off), self.ours.axes
        involved = {
            dim: [labels[at] for at in np.unique(places[:, axis])]
            for axis, (dim, labels) in enumerate(axes.items())
        }
        worst = tuple(places[np.abs(self.gap[off]).argmax()])
        labels = {dim: own[at] for (dim, own), at in zip(axes.items(), worst, strict=True)}
        areas, word = involved.get(AREA, []), self.projection.mapping.areas.word
        who = listing(areas) if len(areas) <= _FEW_AREAS else count(len(areas), word)
        where = ", ".join(filter(None, [who, span(involved[YEAR])]))
        example = (
            f"{place(labels)}: {number(self.ours.values[worst])} here and "
            f"{number(self.theirs.values[worst])} there"
        )
        effect = float(np.where(off, self.gap, 0.0)[..., -1].sum())
        if len(places) == 1:
            message = f"One figure differs from {self.other}. It is {example}."
        else:
            message = (
                f"{len(places):,} figures for {where} differ from {self.other}. "
                f"The largest gap is for {example}."
            )
        if effect and len(places) > 1:
            message = (
                f"{message[:-1]}; together they put the {axes[YEAR][-1]} total "
                f"off by {people(effect, signed=True)}."
            )
        cells = defaultdict(set)
        for *index, year in places.tolist():
            if cell := self.projection.populations[int(axes[YEAR][year])].cell(tuple(index)):
                cells[cell.sheet].add((cell.row, cell.column))
        sheet = next(iter(cells)) if len(cells) == 1 else None
        return BOOKS_DISAGREE.finding(
            f"{message} {self._origin(places)}".strip(),
            key=areas[0] if len(areas) == 1 else "several areas",
            workbook=self.projection.source,
            sheet=sheet,
            range=str(Box.around(cells[sheet])) if sheet else None,
            cells=frozenset(cells[sheet]) if sheet else frozenset(),
            where=where,
            effect=effect,
            size=float(np.abs(self.gap[off]).sum()),
        )

    def _origin(self, places: NDArray[np.intp]) -> str:
        """Whether the figures are the other book's for another area, sex, age or year."""
        held, at = self.ours.values[tuple(places.T)], tuple(places.T)
        # One or two whole numbers could match another place's by chance.
        if len(places) < 3 and (held == np.round(held)).all():
            return ""
        for axis, (dim, labels) in enumerate(self.ours.axes.items()):
            own = places[:, axis]
            first = self.theirs.values[(*places[0, :axis], slice(None), *places[0, axis + 1 :])]
            for source in np.flatnonzero(np.abs(first - held[0]) <= self.tolerance[at][0])[:20]:
                for moved in (np.full_like(own, source), (own + source - own[0]) % len(labels)):
                    found = self.theirs.values[(*at[:axis], moved, *at[axis + 1 :])]
                    if not (np.abs(found - held) <= self.tolerance[at]).all():
                        continue
                    name = self.projection.mapping.areas.word if dim == AREA else dim.replace("_", " ")
                    if (moved == source).all():
                        return (
                            f"{'It is' if len(own) == 1 else 'They are'} what {self.other} has "
                            f"for another {name}: {labels[source]}."
                        )
                    return (
                        f"They are shifted by {name}: {labels[own[0]]} holds what {self.other} "
                        f"has for {labels[source]}, and so on."
                    )
        return ""
