"""Functions whose results engines cannot know, or cannot be sure of."""

from __future__ import annotations

import re

from audit.workbook.formula import Formula
from audit.workbook.syntax import functions
from audit.workbook.verify.intersection import COMMON_FUNCTIONS, maps_over_array

NOT_STORED = "the file stores no result"
CIRCULAR_REFERENCE = "it is part of a circular reference"
CATCHERS = frozenset({"IFERROR", "ISERR", "ISERROR"})

_UNREPEATABLE = {
    "{} gives a new result at every calculation": "NOW RAND RANDARRAY RANDBETWEEN TODAY",
    "{} asks about the file or the computer, not about cells": "CELL FORMULATEXT INFO ISFORMULA SHEET SHEETS",
    "{} reads from outside the cells": "CUBEMEMBER CUBEVALUE GETPIVOTDATA RTD STOCKHISTORY WEBSERVICE",
    "a what-if data table is worked out by Excel alone": "TABLE",
}
_UNSURE = {
    "{} depends on the regional settings of the computer that saved the file": (
        "CHAR CODE DATEVALUE DOLLAR FIXED NUMBERVALUE TEXT TIMEVALUE VALUE"
    ),
    "the engines cannot follow this {}": "ANCHORARRAY INDIRECT",
    "{} is found by search, and may have more than one answer": "IRR RATE XIRR YIELD",
    "programs differ over {}": "DATEDIF DAYS360 GROWTH LINEST LOGEST PERCENTRANK TREND YEARFRAC",
}
_APPROXIMATED = re.compile(r"^(X?IRR|RATE|YIELD|ERFC?|GAMMALN|BESSEL.)$|INV|DIST|TEST")


def _reason(formula: Formula, table: dict[str, str]) -> str | None:
    used = functions(formula)
    found = (why.format(name) for why, names in table.items() for name in names.split() if name in used)
    return next(found, None) if used else None


def unrepeatable(formula: Formula) -> str | None:
    """Why no recalculation could confirm this formula's stored result."""
    return _reason(formula, _UNREPEATABLE)


def unsure_function(formula: Formula) -> str | None:
    """Why only a match with the stored result can be believed of this formula."""
    return _reason(formula, _UNSURE)


def may_fail_unseen(formula: Formula) -> bool:
    """Whether an engine's failure at this formula could pass for a result, if no stored result tells."""
    used = functions(formula)
    caught = used & CATCHERS and used - COMMON_FUNCTIONS - {"FALSE", "NA", "TRUE"}
    return "INDIRECT" in used or bool(caught) or maps_over_array(formula)


def is_approximated(formula: Formula) -> bool:
    """Whether it calls a function that Excel itself works out to fewer digits."""
    return any(_APPROXIMATED.search(name) for name in functions(formula))
