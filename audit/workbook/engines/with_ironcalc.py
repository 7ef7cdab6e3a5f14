"""IronCalc: it knows array formulas and comparisons that formualizer does not."""

from __future__ import annotations

import ironcalc

from audit.workbook.engines.answers import CIRCULAR, UNSUPPORTED, Answers, Wanted
from audit.workbook.model import ErrorValue, Value

_OWN_ERRORS = {"#CIRC!": CIRCULAR, "#ERROR!": UNSUPPORTED, "#N/IMPL!": UNSUPPORTED, "#SPILL!": UNSUPPORTED}


class Engine:
    def calculate(self, path: str, sheets: list[str], wanted: Wanted) -> Answers:
        model = ironcalc.load_from_xlsx(path, "en", "UTC")
        model.evaluate()

        def read(sheet: int, row: int, column: int) -> Value | None:
            value = model.get_cell_value(sheet, row, column)
            if (
                isinstance(value, str)
                and model.get_cell_type(sheet, row, column) == ironcalc.CellType.ErrorValue
            ):
                return _OWN_ERRORS.get(value, ErrorValue(value))
            return float(value) if type(value) is int else value

        return {name: [read(sheets.index(name), *position) for position in at] for name, at in wanted.items()}
