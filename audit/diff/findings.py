"""Which findings are new, fixed and unchanged."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from audit.diff.alignment.layout import Alignment
from audit.diff.version import Version
from audit.results.findings import Finding, NotChecked
from audit.words import count
from audit.workbook.address import Cell, parse_position


@dataclass(frozen=True)
class FindingChanges:
    new: tuple[Finding, ...]
    fixed: tuple[Finding, ...]
    """Found in the old version only, at its addresses."""
    unchanged: tuple[Finding, ...]
    """Found in both, as they stand in the new version."""


def still_findable(old: Sequence[Finding], new: Version, unchecked: list[NotChecked]) -> list[Finding]:
    """Those that the new version cannot be checked for are not fixed, and go to `unchecked`."""
    present = {finding.id for finding in new.findings}
    findable = list(old)
    for blind, categories, lack in (
        (not new.has_formulas, ("formula", "recalculation"), "has no formulas"),
        (new.projection is None, ("replication", "plausibility"), "fits no mapping"),
    ):
        if hidden := [f for f in findable if blind and f.category in categories and f.id not in present]:
            what = f"What became of {count(len(hidden), 'finding')} of the old version"
            unchecked.append(NotChecked(what, f"The new version {lack}."))
            findable = [finding for finding in findable if finding not in hidden]
    return findable


def finding_changes(
    old: Sequence[Finding], new: Sequence[Finding], alignment: Alignment | None
) -> FindingChanges:
    """A finding is the same if it has the same id, or if the same rule finds it at the same cells."""
    ids = {finding.id for finding in old} & {finding.id for finding in new}
    fixed = [finding for finding in old if finding.id not in ids]
    appeared = []
    for finding in (each for each in new if each.id not in ids):
        if twin := next((each for each in fixed if _same_place(each, finding, alignment)), None):
            fixed.remove(twin)
        else:
            appeared.append(finding)
    return FindingChanges(tuple(appeared), tuple(fixed), tuple(each for each in new if each not in appeared))


def _same_place(old: Finding, new: Finding, alignment: Alignment | None) -> bool:
    if old.rule != new.rule:
        return False
    if alignment is None:
        return old.range is not None and (old.sheet, old.range) == (new.sheet, new.range)
    return not _cells(new).isdisjoint(map(alignment.follow, _cells(old)))


def _cells(finding: Finding) -> set[Cell]:
    if finding.sheet is None:
        return set()
    corner = finding.range and re.match(r"[A-Z]+\d+", finding.range)
    return {
        Cell(finding.sheet, *at) for at in finding.cells or ([parse_position(corner[0])] if corner else [])
    }
