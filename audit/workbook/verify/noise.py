"""Differences that come from rounding, and not from a stale result."""

from __future__ import annotations

import random
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

from audit.workbook.formula import Formula
from audit.workbook.model import Value, Workbook
from audit.workbook.references import Area
from audit.workbook.syntax import QUOTED
from audit.workbook.verify.agreement import agree
from audit.workbook.verify.trials import Result, Trial

RUNS = 6
"""Calculations with the last digits of the precedents moved at random."""
_MARGIN = 10
_SLIGHT = 1e-11
_LAST_DIGIT = 1e-14
"""The most by which a number written with 15 digits can be off, twice over."""
_INEXACT = re.compile(rf"{QUOTED}|#\w+/|(/|\d*\.\d+(?:[Ee][-+]?\d+)?)|[\w.]+")


def jittered(trial: Trial, run: int) -> Trial:
    """With every fraction and every quotient moved in its last digits, as rounding could have moved it.

    Runs come in opposite pairs, so that a result on the edge of INT is seen from both sides.
    """
    draw, sign = random.Random(run // 2).uniform, (-1) ** run

    def factor() -> float:
        return 1 + float(sign) * draw(-_LAST_DIGIT, _LAST_DIGIT)

    def value(old: Value) -> Value:
        return old * factor() if type(old) is float and not (old.is_integer() and abs(old) < 1e14) else old

    def token(found: re.Match[str]) -> str:
        if found[1] == "/":
            return f"*{factor()}/"
        return str(value(float(found[1]))).upper() if found[1] else found[0]

    @cache
    def formula(old: Formula) -> Formula:
        return Formula(tuple(_INEXACT.sub(token, part) for part in old.parts), old.refs)

    sheets = {
        name: replace(
            sheet,
            values={at: value(each) for at, each in sheet.values.items()},
            formulas={at: formula(each) for at, each in sheet.formulas.items()},
        )
        for name, sheet in trial.book.sheets.items()
    }
    return Trial(replace(trial.book, sheets=sheets), trial.places)


def explains(stored: Result, result: Result, runs: Sequence[Result]) -> bool:
    """Whether the last digits of the precedents move the result as far as the stored one lies from it."""
    for old, new, *moved in zip(stored, result, *runs, strict=True):
        if not any(agree(old, value) for value in (new, *moved)):
            if type(old) is not float or type(new) is not float:
                return False
            spread = max((abs(value - new) for value in moved if type(value) is float), default=0.0)
            # A jump, as ROUND makes at a half, explains a result only by landing on it.
            if abs(old - new) > _MARGIN * spread or len({new, *moved}) < 3:
                return False
    return True


def is_slight(stored: Result, result: Result, book: Workbook, areas: Iterable[Area]) -> bool:
    """Whether the difference vanishes beside the numbers that the formula reads."""
    read = (
        book.sheets[name].values.get(at) for name, box, _ in areas for at in book.sheets[name].used_in(box)
    )
    return within(
        stored, result, _SLIGHT * max((abs(value) for value in read if type(value) is float), default=0)
    )


def within(stored: Result, result: Result, margin: float) -> bool:
    return all(
        abs(old - new) <= margin if type(old) is float and type(new) is float else agree(old, new)
        for old, new in zip(stored, result, strict=True)
    )


def is_rounded_from(stored: Value | None, result: Value | None) -> bool:
    """For a workbook that keeps results as they are displayed."""
    if type(stored) is not float or type(result) is not float:
        return agree(stored, result)
    decimals = next((places for places in range(16) if round(stored, places) == stored), 16)
    return abs(stored - result) <= 0.5000001 * 10.0**-decimals
