"""Each stored result is verified, stale or unverified."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from audit.errors import InputError
from audit.workbook.address import Cell
from audit.workbook.calculator import Calculator
from audit.workbook.model import Value, Workbook
from audit.workbook.verify.agreement import agree
from audit.workbook.verify.trials import filled


class StaleResult(NamedTuple):
    stored: Value
    recalculated: Value
    """From the stored values of the cells that the formula reads."""


@dataclass(frozen=True)
class Recalculation:
    """`verified`, `stale` and `unverified` sum to `formulas`. An array formula counts once."""

    engine: str
    formulas: int
    stale: int
    stale_cells: Mapping[Cell, StaleResult]
    unverified_cells: Mapping[Cell, str]
    """With the reason."""

    @property
    def unverified(self) -> int:
        return len(self.unverified_cells)

    @property
    def verified(self) -> int:
        return self.formulas - self.stale - self.unverified


def recalculate(
    book: Workbook,
    engine: Literal["formualizer", "formulas"] = "formualizer",
    calculator: Calculator | None = None,
) -> Recalculation:
    """`engine` works out every formula, the others those it disputes. `calculator` shares its work."""
    if engine not in ("formualizer", "formulas"):
        raise InputError(f"there is no engine called {engine!r}; choose formualizer or formulas")
    calculator = calculator or Calculator(book)
    verdicts = calculator.verdicts if engine == "formualizer" else calculator.judge(engine)
    stale = {}
    for cell, result in verdicts.stale.items():
        sheet = book.sheets[cell.sheet]
        for position, new in zip(filled(sheet, cell[1:]), result, strict=True):
            if not agree(old := sheet.values[position], new):
                stale[Cell(cell.sheet, *position)] = StaleResult(old, 0.0 if new is None else new)
    formulas = book.formula_count
    return Recalculation(engine, formulas, len(verdicts.stale), stale, verdicts.unverified)
