"""How far a result may move before it counts as changed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from audit.demography.cohort import Array
from audit.errors import InputError


@dataclass(frozen=True)
class Tolerance:
    """A result has changed when it moved by more than both. The defaults allow only for arithmetic noise."""

    absolute: float = 1e-6
    relative: float = 1e-9
    """As a share of the old figure."""

    def __post_init__(self) -> None:
        if not (self.absolute >= 0 and self.relative >= 0):
            raise InputError(f"a tolerance must be 0 or more, not {min(self.absolute, self.relative)}")

    def exceeded(self, old: float, new: float) -> bool:
        return abs(new - old) > max(self.absolute, self.relative * abs(old))

    def exceeded_at(self, old: Array, new: Array) -> NDArray[np.bool_]:
        """A figure that only one version has counts as 0 in the other."""
        old, new = np.nan_to_num(old), np.nan_to_num(new)
        moved: NDArray[np.bool_] = np.abs(new - old) > np.maximum(self.absolute, self.relative * np.abs(old))
        return moved


NOISE = Tolerance()
