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
from audit.workbook.address import Box, Position, quote_sheet


def who(projection: MappedProjection, role: Role, cells: Mask) -> str:
    """`men 85+, all 53 counties`. `cells` has length 1 on the axes that do not apply."""
    axes = {
        dim: labels
        for (dim, labels), size in zip(projection.axes.items(), cells.shape, strict=True)
        if size > 1
    }
    mask = cells.reshape([len(labels) for labels in axes.values()])
    return Terms(projection).words(Block(role, Table(axes, np.zeros(mask.shape))), mask)


def when(labels: Sequence[str]) -> str:
    """Years or periods. Three or more periods in a row are named by the first and the last."""
    labels = list(dict.fromkeys(labels))
    in_a_row = len(labels) > 2 and all(one[5:] == other[:4] for one, other in pairwise(labels))
    return f"{labels[0]} to {labels[-1]}" if in_a_row else listing(labels)


def _positions(marked: Sequence[tuple[Laid, Mask]]) -> dict[str, frozenset[Position]]:
    """The marked cells by sheet. Of each block, the sheet that has most of them comes first."""
    found: dict[str, frozenset[Position]] = {}
    for laid, cells in marked:
        places = np.zeros((0, 3), int) if laid.places is None else laid.places[cells & laid.present]
        counts = np.bincount(places[:, 0])
        for sheet in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]:
            name, own = laid.sheets[sheet], places[places[:, 0] == sheet, 1:].tolist()
            found[name] = found.get(name, frozenset()).union(map(tuple, own))
    return found


def location(projection: MappedProjection, *marked: tuple[Laid, Mask]) -> dict[str, Any]:
    """The fields of a finding that place the marked cells of one or more blocks."""
    if not marked or marked[0][0].places is None:
        return {"source": projection.source}
    first = _positions(marked[:1])
    if not first:
        return {"workbook": projection.source}
    sheet, cells = next(iter(first.items()))
    others = {name: own - cells if name == sheet else own for name, own in _positions(marked).items()}
    return {
        "workbook": projection.source,
        "sheet": sheet,
        "range": str(Box.around(cells)),
        "cells": cells,
        "cells_elsewhere": {name: own for name, own in others.items() if own},
    }


def addresses(marked: Sequence[tuple[Laid, Mask]]) -> list[str]:
    """One range for each sheet that has marked cells."""
    return [f"{quote_sheet(sheet)}!{Box.around(cells)}" for sheet, cells in _positions(marked).items()]


def elsewhere(place: dict[str, Any]) -> str:
    """A sentence for the other sheets of a `location`, if there are any."""
    sheets = place.get("cells_elsewhere", {}).items()
    others = [f"{quote_sheet(sheet)}!{Box.around(cells)}" for sheet, cells in sheets]
    return f" The same is so at {listing(others, most=5)}." if others else ""


def contrast(one: float, other: float) -> tuple[str, str]:
    """Two numbers, with enough digits to differ."""
    if number(one) != number(other):
        return number(one), number(other)
    decimals = next((d for d in range(1, 10) if f"{one:.{d}f}" != f"{other:.{d}f}"), 1)
    return f"{one:,.{decimals}f}", f"{other:,.{decimals}f}"


def gross(gaps: Array) -> float:
    return float(np.nansum(np.abs(gaps)))
