"""Figures recalculated from the inputs, as they are or after edits."""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

from audit.workbook.address import Cell
from audit.workbook.engines.answers import Wanted
from audit.workbook.engines.ask import EngineName, ask, time_allowed
from audit.workbook.engines.worker import EngineError
from audit.workbook.formula import Formula
from audit.workbook.model import Value, Workbook
from audit.workbook.verify.agreement import agree
from audit.workbook.verify.baseline import Baseline, holding, unspilled
from audit.workbook.verify.judge import Judge, Verdicts, is_unsure
from audit.workbook.verify.trust import Trust

Edits = Mapping[Cell, Value | Formula | None]
"""What each cell is to hold. None empties it."""


class Calculator:
    """Loads the engine on first use and keeps it. The workbook is never changed.

    An answer is None for a blank cell, and for a figure that rests on anything that cannot be
    recalculated: TODAY(), a macro, a circular reference or a formula beyond the engine.
    """

    def __init__(self, book: Workbook) -> None:
        self.book = book
        self._loaded = False
        self._started: threading.Thread | None = None

    def start(self) -> None:
        """Begin the full recalculation now, so that it runs on another core while the caller works."""
        baseline = self.baseline

        def work() -> None:
            with suppress(Exception):  # Whoever asks for the result meets it again.
                _ = baseline.departures

        if self._started is None:
            self._started = threading.Thread(target=work, daemon=True)
            self._started.start()

    def judge(self, engine: EngineName) -> Verdicts:
        """The verdicts when `engine` works out every formula."""
        if self._started:
            self._started.join()
        return Judge(self.baseline).verdicts(engine)

    @cached_property
    def baseline(self) -> Baseline:
        return Baseline(self.book)

    @cached_property
    def verdicts(self) -> Verdicts:
        verdicts = self.judge("formualizer")
        self._loaded = self.baseline.loaded and not verdicts.beyond_first_engine
        return verdicts

    @cached_property
    def _trust(self) -> Trust:
        return Trust(self.baseline, self.verdicts)

    def values(self, cells: Sequence[Cell]) -> list[Value | None]:
        """What the cells hold once everything is recalculated from the inputs."""
        return self.what_if({}, cells)

    def what_if(self, edits: Edits, watch: Sequence[Cell]) -> list[Value | None]:
        """What the watched cells would hold after the edits. Only what the edits reach is recalculated."""
        unknown: list[Value | None] = [None] * len(watch)
        located = {self._located(cell): content for cell, content in edits.items()}
        plain = {cell: self._plain(cell, content) for cell, content in located.items() if cell}
        if len(plain) < len(located) or self.book.formulas_unread or not self._trust.allows(plain):
            return unknown
        cells = [self._located(cell) for cell in watch]
        found = self._calculate(plain, {*plain, *filter(None, cells)})
        if found is None:
            return unknown
        failed = [
            cell
            for cell, content in plain.items()
            if isinstance(content, Formula) and is_unsure([found[cell]])
        ]
        doubtful = self._trust.doubtful(plain, failed)
        return [
            None if cell is None or cell in doubtful else self._vouched(cell, found[cell], plain)
            for cell in cells
        ]

    def close(self) -> None:
        """End the engine's process now, and not when this object is dropped. Further use starts it again."""
        if self._started:
            self._started.join()
        if "baseline" in self.__dict__:
            self.baseline.worker.close()
        self._loaded = False

    def _located(self, cell: Cell) -> Cell | None:
        sheet = self.book.sheet(cell.sheet)
        return Cell(sheet.name, cell.row, cell.column) if sheet else None

    def _plain(self, cell: Cell, content: Value | Formula | None) -> Value | Formula | None:
        return self.baseline.restater.restate(cell, content) if isinstance(content, Formula) else content

    def _vouched(self, cell: Cell, value: Value | None, edits: Edits) -> Value | None:
        """A figure stands if it is the stored one, or if there is a known cause for it not to be."""
        stored = self.book.value(cell)
        if cell not in edits and stored is not None and agree(stored, value):
            return value if value is not None else stored
        if is_unsure([value]):
            return None
        return value if cell in edits or not self._trust.unexplained(cell) else None

    @cached_property
    def _held(self) -> Workbook:
        return unspilled(holding(self.baseline.book, [*self.baseline.unrepeatable, *self._trust.held]))

    def _calculate(self, edits: Edits, cells: Iterable[Cell]) -> dict[Cell, Value | None] | None:
        wanted: Wanted = defaultdict(list)
        for name, row, column in cells:
            wanted[name].append((row, column))
        worker, book = self.baseline.worker, self._held
        originals = {
            cell: book.sheets[cell.sheet].formulas.get(cell[1:]) or book.value(cell) for cell in edits
        }
        try:
            if not self._loaded:
                ask("formualizer", book, {}, worker)
            self._loaded = False
            question = (_entries(edits), _entries(originals), dict(wanted))
            answers = worker.call("formualizer", "what_if", *question, seconds=time_allowed(book))
        except EngineError:
            return None
        self._loaded = True
        if answers is None:
            return None
        return {
            Cell(name, *at): value
            for name in wanted
            for at, value in zip(wanted[name], answers[name], strict=True)
        }


def _entries(edits: Edits) -> list[tuple[str, int, int, str | None, Value | None]]:
    return [
        (*cell, content.text(cell.row, cell.column), None)
        if isinstance(content, Formula)
        else (*cell, None, content)
        for cell, content in edits.items()
    ]
