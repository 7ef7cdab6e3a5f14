"""Tables joined, regrouped, and taken apart at their printed totals."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from audit.tables.labels import AgeGroup, parse_age
from audit.tables.table import TOTAL, Table


def merge(tables: Sequence[Table]) -> Table:
    """Tables of the same dimensions as one. Where two give a figure, the earlier one counts."""
    if len(tables) == 1:
        return tables[0]
    axes = {dim: tuple(dict.fromkeys(x for each in tables for x in each.axes[dim])) for dim in tables[0].dims}
    values = tables[0].reindex(axes).values
    for table in tables[1:]:
        values = np.where(np.isnan(values), table.reindex(axes).values, values)
    return Table(
        axes,
        values,
        join_sources([table.source for table in tables]),
        max(table.rounding for table in tables),
        codes={area: code for table in tables for area, code in table.codes.items()},
    )


def join_sources(sources: Sequence[str]) -> str:
    """`report.pdf, pages 10, 11` for two pages of one file."""
    pages: dict[str, set[int]] = {}
    for source in (part for each in sources for part in each.split("; ") if part):
        name, _, rest = source.partition(", page")
        numbers = rest.lstrip("s ").split(", ")
        if all(number.isdigit() for number in numbers):
            pages.setdefault(name, set()).update(map(int, numbers))
        else:
            pages.setdefault(source, set())
    return "; ".join(
        f"{name}, page{'s' * (len(own) > 1)} {', '.join(map(str, sorted(own)))}" if own else name
        for name, own in pages.items()
    )


def levels(table: Table) -> Iterator[Table]:
    """The detail, and each set of printed totals as a table without the dimensions that it sums over."""
    totalled = [dim for dim, labels in table.axes.items() if TOTAL in labels]
    for size in range(len(totalled) + 1):
        for dims in combinations(totalled, size):
            level = table.select(**dict.fromkeys(dims, TOTAL)).without_totals()
            if not any(TOTAL in labels for labels in level.axes.values()) and np.isfinite(level.values).any():
                yield level


def regroup(table: Table, dim: str, groups: Mapping[str, str], name: str | None = None) -> Table:
    """Sum the labels of `dim` into their groups, under the dimension `name`. Others are left out."""
    members: dict[str, list[int]] = {}
    for at, label in enumerate(table.axes[dim]):
        if label in groups:
            members.setdefault(groups[label], []).append(at)
    axis = table.dims.index(dim)
    sums = [table.values.take(own, axis).sum(axis, keepdims=True) for own in members.values()]
    axes = {
        (name or dim if own == dim else own): tuple(members) if own == dim else labels
        for own, labels in table.axes.items()
    }
    values = np.concatenate(sums, axis) if sums else table.values.take([], axis)
    most = max(map(len, members.values()), default=1)
    return replace(table, axes=axes, values=values, rounding=table.rounding * most)


def ages_within(labels: Sequence[str], band: AgeGroup) -> tuple[list[str], bool]:
    """The age groups that lie inside `band`, and whether they fill it."""
    inside = sorted(
        (
            (age, label)
            for label in labels
            if (age := parse_age(label)) and age.first >= band.first and last_age(age) <= last_age(band)
        ),
        key=lambda pair: pair[0].first,
    )
    ages = [age for age, _ in inside]
    joined = all(last_age(younger) + 1 == older.first for younger, older in pairwise(ages))
    filled = bool(ages) and joined and ages[0].first == band.first and ages[-1].last == band.last
    return [label for _, label in inside], filled


def covers_all_ages(labels: Sequence[str]) -> bool:
    inside, filled = ages_within(labels, AgeGroup(0, None))
    return filled and len(inside) == len(labels)


def last_age(age: AgeGroup) -> float:
    return float("inf") if age.last is None else age.last
