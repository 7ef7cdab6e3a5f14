"""The largest workbook that is read. A 3,144-county projection is well inside."""

import re

UNPACKED_BYTES = 2_000_000_000
PART_BYTES = 200_000_000
"""For a part that is read whole: anything but a sheet's cells."""
CELLS = 20_000_000
RANGE_CELLS = 100_000_000
"""Engines visit every cell of a range up to its sheet's last, filled or not."""
NESTING = 200
"""Brackets within brackets. Excel itself stops at 64 nested functions."""
FORMULA_LENGTH = 32_768
"""Excel itself stops at 8,192 characters."""
ENGINE_SECONDS = 30.0
ENGINE_SECONDS_PER_CELL = 0.0005
"""An engine that takes longer than these together is stopped."""
CONVERSION_SECONDS = 300.0
ENGINE_BYTES = 12_000_000_000
"""Held on Linux only."""

_BRACKET = re.compile(r""""[^"]*"|'[^']*'|([()])""")


class LimitError(ValueError):
    """The file may be sound, but is past a limit."""


def too_many_cells() -> str:
    return f"the workbook is too large: it has more than the limit of {CELLS:,} cells"


def check_formula(text: str) -> None:
    if len(text) > FORMULA_LENGTH:
        raise LimitError(f"the formula has {len(text):,} characters, and the limit is {FORMULA_LENGTH:,}")
    if text.count("(") > NESTING:
        depth = 0
        for bracket in _BRACKET.findall(text):
            depth += (bracket == "(") - (bracket == ")")
            if depth > NESTING:
                raise LimitError(f"the formula's brackets are nested past the limit of {NESTING} levels")
