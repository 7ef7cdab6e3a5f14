"""formualizer: the first engine, and the one that recalculates after an edit."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import formualizer

from audit.workbook.engines.answers import CIRCULAR, UNSUPPORTED, Answers, Wanted
from audit.workbook.model import ErrorValue, Value

_ERRORS = {
    "Div": ErrorValue("#DIV/0!"),
    "Na": ErrorValue("#N/A"),
    "Name": ErrorValue("#NAME?"),
    "Null": ErrorValue("#NULL!"),
    "Num": ErrorValue("#NUM!"),
    "Ref": ErrorValue("#REF!"),
    "Value": ErrorValue("#VALUE!"),
    "Circ": CIRCULAR,
}
_KINDS = {error: kind for kind, error in _ERRORS.items()}
_PACKAGE_LIMITS = dict.fromkeys(("max_input_bytes", "max_expanded_bytes", "max_part_bytes"), 1 << 33)

Entry = tuple[str, int, int, str | None, Value | None]
"""Sheet, row, column, and a formula or else a value."""


class Engine:
    def unreadable(self, formulas: list[str]) -> list[int]:
        """One formula that it cannot parse makes it refuse the whole workbook."""
        found = []
        for index, text in enumerate(formulas):
            try:
                formualizer.parse(text)
            except Exception:
                found.append(index)
        return found

    def calculate(
        self, xlsx: bytes, wanted: Wanted, date_1904: bool, iteration: tuple[int, float] | None
    ) -> Answers:
        options = formualizer.EvaluationConfig()
        options.enable_parallel = False
        options.cycle_detection = "runtime"
        options.date_system = "1904" if date_1904 else "1900"
        if iteration:
            options.cycle_policy = "iterate"
            options.iterate_max_iterations, options.iterate_max_change = iteration
        config = formualizer.WorkbookConfig(
            mode=formualizer.WorkbookMode.Ephemeral, eval_config=options, enable_changelog=False
        )
        self._book = formualizer.Workbook.from_bytes(xlsx, config=config, load_limits=_PACKAGE_LIMITS)
        self._to_restore: list[Entry] = []
        self._book.set_temporal_egress("serial")
        self._book.evaluate_all()
        return self._read(wanted)

    def what_if(self, edits: list[Entry], originals: list[Entry], wanted: Wanted) -> Answers | None:
        """None when an iteration did not settle. The edits are undone in the same pass as the next ones."""
        self._enter({entry[:3]: entry for entry in (*self._to_restore, *edits)}.values())
        self._to_restore = originals
        return None if self._book.last_cycle_telemetry().capped_sccs else self._read(wanted)

    def _enter(self, entries: Iterable[Entry]) -> None:
        for sheet, row, column, formula, value in entries:
            if formula:
                self._book.set_formula(sheet, row, column, formula)
            elif isinstance(value, ErrorValue):
                error = formualizer.LiteralValue.error(_KINDS.get(value, "Value"), None)
                self._book.set_value(sheet, row, column, error)
            else:
                self._book.set_value(sheet, row, column, value)
        self._book.evaluate_all()

    def _read(self, wanted: Wanted) -> Answers:
        get = self._book.get_value
        return {
            sheet: [
                value if type(value := get(sheet, row, column)) is float else _value(value)
                for row, column in at
            ]
            for sheet, at in wanted.items()
        }


def _value(raw: Any) -> Value | None:
    if raw is None or isinstance(raw, bool | str):
        return raw
    if isinstance(raw, int):
        return float(raw)
    return _ERRORS.get(raw.get("kind", ""), UNSUPPORTED) if isinstance(raw, dict) else UNSUPPORTED
