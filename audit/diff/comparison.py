"""Everything that a comparison of two versions found."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from audit.diff.consequences import Consequences, SheetResults
from audit.diff.edits.edit import Edit
from audit.diff.effects.watch import Figure
from audit.diff.findings import FindingChanges
from audit.files import StrPath
from audit.results.findings import NotChecked
from audit.results.report import Input


@dataclass(frozen=True, kw_only=True)
class Comparison:
    old: Input
    new: Input
    results_changed: bool
    """Whether a result moved beyond the tolerance, or may have and could not be recalculated."""
    edits: tuple[Edit, ...]
    total: Figure | None
    """What the effects are measured on: the last year's total, or else the first watched cell."""
    rest: float | None
    """The part of `total_change` that no edit accounts for."""
    watched: tuple[Figure, ...] = ()
    findings: FindingChanges = field(repr=False)
    consequences: Consequences | None = field(default=None, repr=False)
    """By year, region and area, where a mapping fits both versions."""
    sheets: tuple[SheetResults, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()
    """How the effects were found and shared."""
    not_checked: tuple[NotChecked, ...] = ()

    @property
    def total_change(self) -> float | None:
        return self.total.change if self.total else None

    def write(self, out: StrPath) -> list[Path]:
        """Write diff.html and diff.json into the folder `out`."""
        from audit.diff.output.write import write_comparison

        return write_comparison(self, out)
