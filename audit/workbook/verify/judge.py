"""Each disputed formula is judged from its stored precedents, so that one bad cell spoils no others."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import combinations

from audit.words import listing
from audit.workbook.address import Cell
from audit.workbook.engines.answers import CIRCULAR, UNSUPPORTED
from audit.workbook.engines.ask import EngineName
from audit.workbook.engines.worker import EngineError
from audit.workbook.formula import Formula
from audit.workbook.model import ErrorValue
from audit.workbook.syntax import functions
from audit.workbook.verify import doubts, noise
from audit.workbook.verify.agreement import TOLERANCE, all_agree
from audit.workbook.verify.baseline import Baseline, formula_cells
from audit.workbook.verify.intersection import maps_over_array
from audit.workbook.verify.iteration import settled_by_mending
from audit.workbook.verify.trials import Result, Trial, each_alone, stored_result, together

_LOOSE_TOLERANCE = 1e-6
_UNSURE_ERRORS = {CIRCULAR, UNSUPPORTED, *map(ErrorValue, ("#NAME?", "#VALUE!", "#NUM!", "#NULL!"))}
"""Errors that an engine also gives when it cannot do something."""
_LOOKUP_ERRORS = {ErrorValue("#N/A"), ErrorValue("#REF!")}
_WHOLE_BOOK_ENGINES: tuple[EngineName, ...] = ("formualizer", "IronCalc")


@dataclass
class Verdicts:
    """Of all formulas that are not plainly verified."""

    stale: dict[Cell, Result] = field(default_factory=dict)
    """With what the stored precedents give."""
    unverified: dict[Cell, str] = field(default_factory=dict)
    beyond_first_engine: set[Cell] = field(default_factory=set)
    """Verified or stale on the word of engines other than formualizer."""
    iterated: set[Cell] = field(default_factory=set)


def is_unsure(result: Iterable[object]) -> bool:
    return any(value in _UNSURE_ERRORS for value in result)


class Judge:
    def __init__(self, baseline: Baseline) -> None:
        self._baseline = baseline
        self._book = baseline.book
        self._verdicts = Verdicts(unverified=dict(baseline.unrepeatable))
        self._open: dict[Cell, dict[EngineName, Result]] = {}
        """The cells still in dispute, with each engine's opinion."""
        self._failures: dict[EngineName, str] = {}

    def verdicts(self, first: EngineName) -> Verdicts:
        baseline, verdicts = self._baseline, self._verdicts
        disputed: Iterable[Cell] = baseline.departures
        if first == "formulas":
            disputed = [cell for cell, _ in formula_cells(self._book) if cell not in baseline.unrepeatable]
        if baseline.failure:
            self._failures["formualizer"] = baseline.failure
        for cell in baseline.circular(c for c, value in baseline.departures.items() if value == CIRCULAR):
            verdicts.unverified[cell] = doubts.CIRCULAR_REFERENCE
        for cell in disputed:
            if cell[1:] not in self._book.sheets[cell.sheet].values:
                verdicts.unverified.setdefault(cell, doubts.NOT_STORED)
            elif cell not in verdicts.unverified:
                self._open[cell] = {}
        self._consult(first)
        self._consult("formualizer" if first == "formulas" else "IronCalc")
        self._allow_for_rounding()
        self._consult("IronCalc" if first == "formulas" else "formulas")
        self._allow_for_iteration()
        self._clear_dependents()
        self._conclude()
        return verdicts

    def _results(self, engine: EngineName, trial: Trial) -> dict[Cell, Result]:
        if trial.places and engine not in self._failures:
            try:
                return trial.results(engine)
            except EngineError as error:
                self._failures[engine] = f"{engine} {error}"
        return {}

    def _alone(self, cells: Iterable[Cell]) -> Trial:
        return each_alone(self._book, {cell: self._baseline.formula(cell) for cell in cells})

    def _reproduces(self, cell: Cell, result: Result) -> bool:
        stored = stored_result(self._book, cell)
        if all_agree(stored, result):
            return True
        if self._book.precision_as_displayed and all(map(noise.is_rounded_from, stored, result)):
            return True
        loose = doubts.is_approximated(self._baseline.formula(cell))
        return all_agree(stored, result, _LOOSE_TOLERANCE if loose else TOLERANCE)

    def _consult(self, engine: EngineName) -> None:
        for cell, result in self._results(engine, self._alone(self._open)).items():
            self._open[cell][engine] = result
            self._settle(cell, engine, result)

    def _settle(self, cell: Cell, engine: EngineName, result: Result) -> None:
        if self._reproduces(cell, result):
            del self._open[cell]
            if engine != "formualizer":
                self._verdicts.beyond_first_engine.add(cell)

    def _allow_for_rounding(self) -> None:
        """A difference of nearly equal numbers, or a test of them, hangs on digits that files do not keep."""
        runs: dict[Cell, list[Result]] = {
            cell: []
            for cell, opinions in self._open.items()
            if not is_unsure(opinions.get("formualizer", ()))
        }
        for run in range(noise.RUNS):
            results = self._results("formualizer", noise.jittered(self._alone(runs), run)) if runs else {}
            for cell, moved in results.items():
                runs[cell].append(moved)
                stored, result = stored_result(self._book, cell), self._open[cell]["formualizer"]
                if noise.explains(stored, result, runs[cell]):
                    del self._open[cell], runs[cell]
                    if not noise.is_slight(stored, result, self._book, self._baseline.reads(cell)):
                        self._verdicts.unverified[cell] = (
                            "its result hangs on the last digits of what it reads"
                        )

    def _allow_for_iteration(self) -> None:
        """Excel stops iterating short of the exact answer, or at its limit."""
        if not (self._book.iterative and self._open):
            return
        reached = self._baseline.graph.downstream(self._open)
        self._verdicts.iterated = self._baseline.circular(
            c for c in reached if c[1:] in self._book.sheets[c.sheet].formulas
        )
        off = {}
        for cell in sorted(self._verdicts.iterated & self._open.keys()):
            stored, opinions = stored_result(self._book, cell), self._open[cell].values()
            if any(noise.within(stored, result, self._book.iteration_change) for result in opinions):
                del self._open[cell]
            else:
                off[cell] = next((result for result in opinions if not is_unsure(result)), stored)
        causes, cleared = settled_by_mending(
            self._baseline, off, lambda trial: [self._results(each, trial) for each in _WHOLE_BOOK_ENGINES]
        )
        for cell in off.keys() - causes:
            del self._open[cell]
            if cell not in cleared:
                self._verdicts.unverified[cell] = (
                    "it is calculated by iteration, which had not settled when saved"
                )

    def _clear_dependents(self) -> None:
        """A cell is sound if it follows from what its stale precedents should hold."""
        for engine in _WHOLE_BOOK_ENGINES:
            cells = [cell for cell in self._open if self._agreed(cell)]
            if len(cells) > 1:
                for cell, result in self._results(engine, together(self._book, cells)).items():
                    self._settle(cell, engine, result)

    def _agreed(self, cell: Cell) -> tuple[EngineName, Result] | None:
        """The first engine whose answer another shares."""
        opinions = sorted(self._open[cell].items(), key=lambda item: item[0] != "formualizer")
        if maps_over_array(self._baseline.formula(cell)):
            opinions = [item for item in opinions if item[0] != "formualizer"]
        pairs = combinations(opinions, 2)
        return next(
            (one for one, other in pairs if all_agree(one[1], other[1]) and not is_unsure(one[1])), None
        )

    def _conclude(self) -> None:
        masked = self._masked()
        for cell in self._open:
            agreed = self._agreed(cell)
            formula, areas = self._baseline.formula(cell), self._baseline.reads(cell)
            reason = self._baseline.quirks.against_stale(cell, formula, areas) or masked.get(cell)
            if agreed and any(value in _LOOKUP_ERRORS for value in agreed[1]):
                reason = reason or "the engines get #N/A or #REF!, where the file stores something else"
            if agreed and all(
                isinstance(value, ErrorValue) for value in (*agreed[1], self._book.value(cell))
            ):
                reason = reason or "the engines get another error than the one stored"
            if agreed and not reason:
                self._verdicts.stale[cell] = agreed[1]
                if agreed[0] != "formualizer":
                    self._verdicts.beyond_first_engine.add(cell)
            else:
                self._verdicts.unverified[cell] = reason or self._unsettled(cell)

    def _masked(self) -> dict[Cell, str]:
        """IFERROR turns an engine's failure into a value, so these are tried with the error let through."""
        bare = {}
        for cell in self._open:
            formula = self._baseline.formula(cell)
            if functions(formula) & doubts.CATCHERS and self._agreed(cell):
                bare[cell] = _uncaught(formula)
        found = dict.fromkeys(bare, "IFERROR may be hiding something that the engines cannot do")
        for engine in _WHOLE_BOOK_ENGINES:
            trial = each_alone(self._book, {cell: bare[cell] for cell in found})
            for cell, result in self._results(engine, trial).items():
                if not is_unsure(result):
                    del found[cell]
        return found

    def _unsettled(self, cell: Cell) -> str:
        opinions = self._open[cell].values()
        if self._failures and len(opinions) < 2:
            return listing(list(self._failures.values()))
        if not all(map(is_unsure, opinions)):
            if maps_over_array(self._baseline.formula(cell)):
                return "it applies a function to a whole array, which the engines do not all manage"
            return "the engines agree neither with the stored result nor with each other"
        names = sorted(functions(self._baseline.formula(cell)))
        if names and any(ErrorValue("#NAME?") in result for result in opinions):
            return (
                f"it calls a macro or add-in function, or one that no engine knows (among {listing(names)})"
            )
        return "no engine can work it out"


def _uncaught(formula: Formula) -> Formula:
    parts = (re.sub(r"(?i)(?:_xlfn\.)?\bIFERROR\(", "CHOOSE(1,", part) for part in formula.parts)
    return Formula(tuple(re.sub(r"(?i)\bISERR(?:OR)?\(", '(""=1&', part) for part in parts), formula.refs)
