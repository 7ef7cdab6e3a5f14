"""Which of formualizer's figures can be trusted, before and after edits."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

from audit.workbook.address import Cell
from audit.workbook.formula import Formula
from audit.workbook.graph import Graph
from audit.workbook.references import Area
from audit.workbook.verify.baseline import Baseline
from audit.workbook.verify.doubts import NOT_STORED, may_fail_unseen, unrepeatable
from audit.workbook.verify.judge import Verdicts, is_unsure


class Trust:
    def __init__(self, baseline: Baseline, verdicts: Verdicts) -> None:
        self._baseline = baseline
        self.held = verdicts.beyond_first_engine - verdicts.stale.keys()
        """Verified by another engine alone. Their stored results hold for as long as their precedents do."""
        unstored = {cell for cell, reason in verdicts.unverified.items() if reason == NOT_STORED}
        self._unsound = (verdicts.unverified.keys() - unstored) | (verdicts.beyond_first_engine - self.held)
        self._unsound |= {cell for cell in unstored if is_unsure([baseline.departures[cell]])}
        self._sheets = set(baseline.book.sheets)
        self._unsound |= self._risky({cell: baseline.formula(cell) for cell in unstored})
        self._moved = unstored | verdicts.stale.keys() | verdicts.iterated
        """Where a recalculation has cause to depart from the file."""

    def _risky(self, formulas: Mapping[Cell, Formula]) -> set[Cell]:
        """Of formulas with no stored result to check the engine against, those it cannot be trusted with."""
        book, links = self._baseline.book, set(self._baseline.restater.link_sheets.values())
        risky = {f for f in set(formulas.values()) if unrepeatable(f) or may_fail_unseen(f)}
        found = {c for c, f in formulas.items() if f in risky or c[1:] in book.sheets[c.sheet].arrays}
        for cell, formula in formulas.items() if links else ():
            linked = [area for area in self._baseline.references.reads(cell, formula) if area.sheet in links]
            unloaded = any(area.sheet not in self._sheets for area in linked)
            if unloaded or self._baseline.quirks.missing_input(linked):
                found.add(cell)
        return found

    def allows(self, edits: Mapping[Cell, object]) -> bool:
        """Whether the edits can be tried: the engine works, and none changes part of an array formula."""
        sheets = self._baseline.book.sheets
        arrays = ((cell, box) for cell in edits for box in sheets[cell.sheet].arrays.values())
        return not self._baseline.failure and not any(
            box.size > 1 and box.holds(*cell[1:]) for cell, box in arrays
        )

    def unexplained(self, cell: Cell) -> bool:
        """Whether the cell departed from its stored result before any edit, for no known cause."""
        return cell in self._baseline.departures and cell not in self._moved and cell not in self._explained

    def doubtful(self, edits: Mapping[Cell, object], failed: Iterable[Cell]) -> set[Cell]:
        """The cells with no trustworthy figure after the edits. `failed` are edits that gave no result."""
        formulas = {cell: content for cell, content in edits.items() if isinstance(content, Formula)}
        unsound = (self._unsound - edits.keys()).union(failed)
        unsound |= self._risky(formulas)
        if (self.held or self._baseline.steering) and (edits or self._moved):
            changed = self._downstream(edits, {}) | self._reached
            steered = {reader for cell in changed for reader in self._steering.readers(cell)}
            unsound |= ((self.held & changed) | (steered & self._baseline.steering.keys())) - edits.keys()
        if not unsound:
            return unsound
        return (
            self._unsound_downstream
            if not edits and unsound == self._unsound
            else self._spread(unsound, edits)
        )

    @cached_property
    def _reached(self) -> set[Cell]:
        return self._downstream(self._moved, {})

    @cached_property
    def _explained(self) -> set[Cell]:
        among = self._baseline.graph_of(self._baseline.departures)
        return among.downstream(self._moved | self.held | self._unsound)

    @cached_property
    def _unsound_downstream(self) -> set[Cell]:
        return self._downstream(self._unsound, {})

    @cached_property
    def _steering(self) -> Graph:
        baseline = self._baseline
        return Graph(
            baseline.book, ((cell, baseline.may_read(cell, f)) for cell, f in baseline.steering.items())
        )

    def _downstream(self, cells: Collection[Cell], edits: Mapping[Cell, object]) -> set[Cell]:
        return self._baseline.graph.downstream(cells, stop=edits) if cells else set()

    def _spread(self, unsound: set[Cell], edits: Mapping[Cell, object]) -> set[Cell]:
        """All downstream, where an edited cell reads what its new formula reads."""
        baseline = self._baseline
        new: list[tuple[Cell, list[Area]]] = [
            (cell, baseline.may_read(cell, content))
            for cell, content in edits.items()
            if isinstance(content, Formula)
        ]
        edited = Graph(baseline.book, new)
        found: set[Cell] = set()
        while unsound:
            added = self._downstream(unsound, edits) - found
            found |= added
            unsound = {reader for cell in added for reader in edited.readers(cell)} - found if new else set()
        return found
