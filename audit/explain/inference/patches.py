"""The shapes that marked cells make in an array."""

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]


def _is_grid(mask: Mask) -> bool:
    """Whether the cells are every combination of some labels, with many on one axis."""
    spans = [np.unique(index).size for index in np.nonzero(mask)]
    return max(spans) > 5 and int(np.prod(spans)) == int(mask.sum())


def patches(mask: Mask, most: int) -> list[Mask]:
    """`mask` as groups of neighbouring cells; or in one piece, if it is a grid or has over `most` groups."""
    if not mask.any():
        return []
    if mask.ndim == 0 or _is_grid(mask):
        return [mask]
    left = set(map(tuple, np.argwhere(mask).tolist()))
    found: list[Mask] = []
    while left:
        if len(found) == most:
            return [mask]
        group = [min(left)]
        left.remove(group[0])
        for cell in group:
            for axis, at in enumerate(cell):
                for neighbour in ((*cell[:axis], at + step, *cell[axis + 1 :]) for step in (-1, 1)):
                    if neighbour in left:
                        left.remove(neighbour)
                        group.append(neighbour)
        found.append(np.zeros_like(mask))
        found[-1][tuple(zip(*group, strict=True))] = True
    return found


def span(mask: Mask) -> tuple[slice, ...]:
    """The smallest box that holds the marked cells, of which there must be some."""
    return tuple(slice(index.min(), index.max() + 1) for index in np.nonzero(mask))


def widen(mask: Mask, fits: Mask) -> Mask:
    """`mask` with each line completed along which one rule `fits` throughout.

    A reference stuck on the first area gives the right value there, and is still part of the fault.
    """
    for axis in (*range(mask.ndim), 0):
        labels = np.unique(np.nonzero(mask)[axis]).size
        if labels >= max(2, mask.shape[axis] / 2):
            mask = mask | (mask.any(axis, keepdims=True) & fits.all(axis, keepdims=True))
    return mask
