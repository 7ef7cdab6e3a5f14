"""One way to put a question to any of the engines."""

from __future__ import annotations

import tempfile
import threading
from pathlib import Path
from typing import Literal

from audit.workbook import limits
from audit.workbook.engines.answers import UNSUPPORTED, Answers, Wanted
from audit.workbook.engines.export import export
from audit.workbook.engines.worker import EngineError, Worker
from audit.workbook.model import Workbook

EngineName = Literal["formualizer", "IronCalc", "formulas"]


class _Kept(threading.local):
    """One process is kept for all one-off questions, as `formulas` takes seconds to import."""

    def __init__(self) -> None:
        self.worker = Worker()


_KEPT = _Kept()


def time_allowed(book: Workbook) -> float:
    cells = sum(max(len(sheet.values), len(sheet.formulas)) for sheet in book.sheets.values())
    return limits.ENGINE_SECONDS + cells * limits.ENGINE_SECONDS_PER_CELL


def ask(engine: EngineName, book: Workbook, wanted: Wanted, worker: Worker | None = None) -> Answers:
    """The results of a workbook with no names, tables or links. Raises EngineError.

    formualizer keeps the workbook in `worker`, ready for edits.
    """
    worker = worker or _KEPT.worker
    worker.start()
    seconds = time_allowed(book)
    answers: Answers
    if engine == "formualizer":
        answers = _ask_formualizer(worker, book, wanted, seconds)
    elif engine == "formulas":
        seconds += sum(map(len, wanted.values())) * limits.ENGINE_SECONDS_PER_CELL * 50
        answers = worker.call(engine, "calculate", book, wanted, seconds, seconds=seconds * 1.5)
    else:
        try:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                path = Path(folder, "book.xlsx")
                path.write_bytes(export(book))
                answers = worker.call(
                    engine, "calculate", str(path), list(book.sheets), wanted, seconds=seconds
                )
        except OSError as error:
            raise EngineError(f"needs a temporary file, which cannot be written ({error.strerror})") from None
    return answers


def _ask_formualizer(worker: Worker, book: Workbook, wanted: Wanted, seconds: float) -> Answers:
    iteration = (max(book.iteration_limit, 1), book.iteration_change) if book.iterative else None
    question = (wanted, book.date_1904, iteration)
    try:
        answers: Answers = worker.call("formualizer", "calculate", export(book), *question, seconds=seconds)
    except EngineError as error:
        if "load failed" not in str(error):
            raise
        texts = {formula: at for sheet in book.sheets.values() for at, formula in sheet.formulas.items()}
        formulas = list(texts)
        found = worker.call(
            "formualizer", "unreadable", [f.text(*texts[f]) for f in formulas], seconds=seconds
        )
        unreadable = {formulas[index] for index in found}
        answers = worker.call(
            "formualizer", "calculate", export(book, unreadable), *question, seconds=seconds
        )
        for name, positions in wanted.items():
            for index, position in enumerate(positions):
                if book.sheets[name].formulas.get(position) in unreadable:
                    answers[name][index] = UNSUPPORTED
    return answers
