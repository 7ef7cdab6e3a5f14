"""Put a table under another's labels, and refuse one that leaves a figure out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from audit.errors import InputError
from audit.files import StrPath
from audit.tables.areas import match_areas
from audit.tables.combine import ages_within
from audit.tables.labels import AgeGroup, parse_age
from audit.tables.table import AGE, AREA, PERIOD, SEX, YEAR, Table
from audit.words import count, listing


def age_groups(labels: Sequence[str], file: StrPath | None = None) -> list[AgeGroup]:
    """The groups that `labels` name, youngest first. They may leave gaps, and must not overlap."""
    groups = []
    for label in labels:
        group = parse_age(label)
        if group is None:
            raise InputError(f"'{label}' is not an age group; write it as 5-9, 85+ or 7", file)
        groups.append(group)
    groups.sort(key=lambda group: group.first)
    for younger, older in pairwise(groups):
        if younger.last is None or younger.last >= older.first:
            raise InputError(f"the age groups {younger} and {older} overlap; remove one", file)
    return groups


def even_age_groups(width: int, open_age: int) -> tuple[str, ...]:
    """`0-4`, `5-9` and so on to `85+`."""
    closed = (AgeGroup(first, first + width - 1) for first in range(0, open_age, width))
    return tuple(map(str, (*closed, AgeGroup(open_age, None))))


def regroup_ages(table: Table, ages: Sequence[str]) -> Table:
    """Counts summed into `ages`. A group that the table's own do not exactly fill is NaN."""
    axis, own = table.dims.index(AGE), table.axes[AGE]
    parts = []
    for band in map(parse_age, ages):
        inside, filled = ages_within(own, band) if band else ([], False)
        summed = table.values.take([own.index(label) for label in inside], axis).sum(axis)
        parts.append(summed * (1 if filled else np.nan))
    return replace(table, axes={**table.axes, AGE: tuple(ages)}, values=np.stack(parts, axis))


def with_dimension(table: Table, dim: str, label: str) -> Table:
    """The same figures with a last dimension of one label."""
    return replace(table, axes={**table.axes, dim: (label,)}, values=table.values[..., None])


def without_groupings(table: Table) -> Table:
    """Drop columns that only describe the rows, such as the region. Those that split them stay."""
    for dim in table.dims:
        given = np.isfinite(table.values).sum(axis=table.dims.index(dim))
        if (
            dim not in (AREA, SEX, AGE, YEAR, PERIOD)
            and (given <= 1).all()
            and (AREA in table.axes or len(table.axes[dim]) == 1)
        ):
            summed = replace(table, values=np.nan_to_num(table.values)).sum(dim)
            table = replace(summed, values=np.where(given, summed.values, np.nan), rounding=table.rounding)
    return table


def under_areas(table: Table, areas: Sequence[str], codes: Mapping[str, str] | None = None) -> Table:
    """The table with its areas spelled as in `areas`, where they are among them.

    If only a few are, they are namesakes in another state, and the table is refused.
    """
    if AREA not in table.axes:
        return table
    matches = match_areas(table.axes[AREA], areas, codes={**table.codes, **(codes or {})})
    if 2 * len(matches) < min(len(areas), len(table.axes[AREA])):
        few = f"only {len(matches)}" if matches else "none"
        raise InputError(
            f"{few} of its areas ({listing(table.axes[AREA], 4)}) are among {listing(areas, 4)}", table.source
        )
    return replace(table, axes={**table.axes, AREA: tuple(matches.get(x, x) for x in table.axes[AREA])})


def sizes_by(table: Table, dim: str) -> dict[str, float]:
    """The sum of all the figures under each label."""
    figures = np.nan_to_num(table.reindex({dim: table.axes[dim]}).values)
    return dict(zip(table.axes[dim], figures.reshape(len(figures), -1).sum(axis=1).tolist(), strict=True))


def sum_of_the_others(table: Table, dim: str = AREA, least: int = 3) -> str | None:
    """The area whose counts are those of all the others together, as a state's are under its own name.

    It takes `least` others, and holds in most columns, so that one misprint does not hide it.
    """
    counts = np.nan_to_num(np.moveaxis(table.values, table.dims.index(dim), 0))
    counts = counts.reshape(len(counts), -1)
    largest = int(counts.sum(axis=1).argmax())
    own, rest = counts[largest], counts.sum(axis=0) - counts[largest]
    fits = (np.abs(rest - own) <= 0.002 * own)[own > 0]
    return table.axes[dim][largest] if len(counts) > least and 2 * fits.sum() > fits.size else None


def require_figures(table: Table, what: str, file: StrPath | None = None) -> Table:
    """The table, if it has every figure."""
    absent = np.isnan(table.values)
    if not absent.any():
        return table
    for axis, labels in enumerate(table.axes.values()):
        empty = absent.all(axis=tuple(other for other in range(absent.ndim) if other != axis))
        if empty.any() and (not empty.all() or axis == absent.ndim - 1):
            names = listing([labels[at] for at in np.flatnonzero(empty)])
            raise InputError(f"there is no {what} for {names}; add the rows, or check the spelling", file)
    others = int(absent.sum()) - 1
    more = f", nor for {count(others, 'other')}" if others else ""
    raise InputError(f"there is no {what} for {place_of(table, np.argwhere(absent)[0])}{more}", file)


def require_within(table: Table, what: str, low: float, high: float, file: StrPath | None = None) -> Table:
    """The table, if no figure is below `low` or above `high`."""
    outside = np.argwhere((table.values < low) | (table.values > high))
    if len(outside):
        value = float(table.values[tuple(outside[0])])
        limit = f"above {high:g}" if value > high else f"below {low:g}"
        hint = "; is it a percentage, or a rate per 1,000?" if value > high or low < 0 else ""
        where = place_of(table, outside[0])
        raise InputError(f"the {what} for {where} is {value:g}, and it cannot be {limit}{hint}", file)
    return table


def place_of(table: Table, index: Sequence[int] | np.ndarray) -> str:
    """`Cass, female, 20-24`."""
    return ", ".join(labels[at] for labels, at in zip(table.axes.values(), index, strict=True))
