"""Where marked figures are: in the workbook, and in the analyst's terms."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from audit.checks.replication.ledger import Laid
from audit.demography.cohort import Array
from audit.explain.inference.patches import Mask
from audit.mapping.mapped import Block, MappedProjection, Role
from audit.mapping.terms import Terms
from audit.tables.table import Table
from audit.words import listing, number
from audit.workbook.address import Box, quote_sheet


def who(projection: MappedProjection, role: Role, cells: Mask) -> str:
    """`men 85+, all 53 counties`. `cells` has length 1 on the axes that do not apply."""
    axes = {
        dim: labels
        for (dim, labels), size in zip(projection.axes.items(), cells.shape, strict=True)
        if size > 1
    }
    mask = cells.reshape([len(labels) for labels in axes.values()])
    return Terms(projection).words(Block(role, Table(axes, np.zeros(mask.shape))), mask)


def joined(*parts: str) -> str:
    return ", ".join(part for part in parts if part)


def when(labels: Sequence[str]) -> str:
    """Years or periods. Three or more periods in a row are named by the first and the last."""
    labels = list(dict.fromkeys(labels))
    in_a_row = len(labels) > 2 and all(one[5:] == other[:4] for one, other in pairwise(labels))
    return f"{labels[0]} to {labels[-1]}" if in_a_row else listing(labels)


def location(projection: MappedProjection, laid: Laid | None, cells: Mask) -> dict[str, Any]:
    """The fields of a finding that place `cells`, on the sheet that has most of them."""
    if laid is None or laid.places is None:
        return {"source": projection.source}
    places = laid.places[cells & laid.present]
    if not places.size:
        return {"workbook": projection.source}
    sheet = int(np.bincount(places[:, 0]).argmax())
    positions = places[places[:, 0] == sheet, 1:]
    return {
        "workbook": projection.source,
        "sheet": laid.sheets[sheet],
        "range": str(Box(*positions.min(axis=0).tolist(), *positions.max(axis=0).tolist())),
        "cells": frozenset(map(tuple, positions.tolist())),
    }


def addresses(marked: Sequence[tuple[Laid, Mask]]) -> list[str]:
    """One range for each sheet that has marked cells."""
    ranges = []
    for laid, cells in marked:
        places = np.zeros((0, 3), int) if laid.places is None else laid.places[cells & laid.present]
        for sheet in np.flatnonzero(np.bincount(places[:, 0])):
            own = places[places[:, 0] == sheet, 1:]
            box = Box(*own.min(axis=0).tolist(), *own.max(axis=0).tolist())
            ranges.append(f"{quote_sheet(laid.sheets[sheet])}!{box}")
    return list(dict.fromkeys(ranges))


def elsewhere(marked: Sequence[tuple[Laid, Mask]], shown: dict[str, Any]) -> str:
    """A sentence for the ranges besides the one that the finding stands at, if there are any."""
    first = f"{quote_sheet(shown.get('sheet', ''))}!{shown.get('range')}"
    others = [each for each in addresses(marked) if each != first]
    return f" The same is so at {listing(others, most=5)}." if others else ""


def contrast(one: float, other: float) -> tuple[str, str]:
    """Two numbers, with enough digits to differ."""
    if number(one) != number(other):
        return number(one), number(other)
    decimals = next((d for d in range(1, 10) if f"{one:.{d}f}" != f"{other:.{d}f}"), 1)
    return f"{one:,.{decimals}f}", f"{other:,.{decimals}f}"


def gross(gaps: Array) -> float:
    return float(np.nansum(np.abs(gaps)))
