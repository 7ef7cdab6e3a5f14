"""Counties, regions and the state, where one table lists them together."""

from dataclasses import replace

import numpy as np

from audit.tables.align import sizes_by, sum_of_the_others
from audit.tables.combine import merge
from audit.tables.labels import is_total
from audit.tables.printed.subjects import is_county, is_region, is_subtotal
from audit.tables.table import AREA, REGION, TOTAL, Table

Membership = list[tuple[str, str]]


def sort_places(table: Table) -> tuple[list[Table], Membership]:
    """A table of areas and one of regions, and the membership that their arrangement shows."""
    if AREA in table.dims and REGION in table.dims:
        return _from_two_columns(table)
    for dim in {AREA, REGION} & set(table.dims):
        table = _with_whole_named(table, dim)
    labels = table.axes.get(AREA, ())
    regions = [label for label in labels if label != TOTAL and is_subtotal(label)]
    regions = regions or _unmarked_regions(table)
    if not regions:
        return [table], []
    areas = [label for label in labels if label not in regions]
    by_region = table.reindex({AREA: regions if set(areas) - {TOTAL} else labels}).rename(AREA, REGION)
    if not set(areas) - {TOTAL}:
        return [by_region], []
    return [table.reindex({AREA: areas}), by_region], _from_order([x for x in labels if x != TOTAL], regions)


def _with_whole_named(table: Table, dim: str) -> Table:
    """A row that bears the state's name is known by being the sum of the others."""
    labels, spelled = table.axes[dim], table.spellings.get(dim, {})
    if TOTAL in labels or not spelled:
        return table
    size = sizes_by(table, dim)
    label = max(labels, key=size.__getitem__)
    others = [x for x in labels if x != label and (dim == REGION or not is_subtotal(x))]
    if len(labels) == 1:
        is_whole = dim == AREA and "count" not in table.headings.get(dim, "").casefold()
    else:
        # Among rows that all say `County`, the one that does not and outweighs them is the state.
        stands_out = is_total(label) or all(is_county(spelled[x]) for x in others)
        outweighs = len(others) > 1 and size[label] >= 0.95 * sum(size[x] for x in others)
        is_sum = sum_of_the_others(table.reindex({dim: [label, *others]}), dim, least=2) == label
        is_whole = is_sum or (stands_out and outweighs)
    if not is_whole or is_county(spelled[label]) or is_region(label):
        return table
    return replace(table.relabel(dim, {label: TOTAL}), spellings={dim: {**spelled, TOTAL: spelled[label]}})


def _unmarked_regions(table: Table) -> list[str]:
    """Rows such as `North` are known by making up the total a second time."""
    if TOTAL not in table.axes.get(AREA, ()):
        return []
    size = sizes_by(table, AREA)
    whole = size.pop(TOTAL)
    slack = table.rounding * table.values.size
    if len(size) < 4 or abs(sum(size.values()) - 2 * whole) > slack:
        return []
    for labels in (list(size), list(size)[::-1]):
        # They stand together at one end, or each stands next to its own areas.
        together = np.flatnonzero(np.abs(np.cumsum([size[x] for x in labels]) - whole) <= slack)
        if len(together) and 2 * (together[0] + 1) < len(labels):
            return [x for x in size if x in labels[: together[0] + 1]]
        regions, rest = [], 0.0
        for label in labels:
            if abs(rest) <= slack:
                regions.append(label)
                rest = size[label]
            else:
                rest -= size[label]
        if abs(rest) <= slack:
            return [x for x in size if x in regions]
    return []


def _from_order(labels: list[str], regions: list[str]) -> Membership:
    """Each region heads its counties, or follows them."""
    if labels[0] not in regions:
        labels = labels[::-1]
    membership, region = [], None
    for label in labels:
        if label in regions:
            region = label
        elif region:
            membership.append((label, region))
    return membership if {region for _, region in membership} == set(regions) else []


def _from_two_columns(table: Table) -> tuple[list[Table], Membership]:
    areas, regions, membership = [], [], []
    for region in table.axes[REGION]:
        own = table.select(**{REGION: region}).reindex({AREA: table.axes[AREA]})
        present = np.isfinite(own.values).reshape(len(own.values), -1).sum(axis=1)
        labels = [label for label, has in zip(own.axes[AREA], present.tolist(), strict=True) if has]
        totals = [label for label in labels if is_subtotal(label) or label == region == TOTAL]
        if members := [label for label in labels if label not in totals]:
            areas.append(own.reindex({AREA: members}))
            membership += [(label, region) for label in members if region != TOTAL]
        if totals:
            regions.append(
                own.reindex({AREA: totals[:1]}).relabel(AREA, {totals[0]: region}).rename(AREA, REGION)
            )
    return [merge(tables) for tables in (areas, regions) if tables], membership
