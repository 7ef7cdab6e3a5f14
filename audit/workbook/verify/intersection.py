"""Where one value is wanted of a range, Excel takes the one in the formula's own row or column.

The file leaves this unsaid (Excel shows it as `@`), and engines would take the whole range or its first cell.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal

from audit.workbook.address import Position
from audit.workbook.formula import Edge, Formula, Ref
from audit.workbook.syntax import QUOTED, SLOT, Call, calls, outline

_SIGNATURES = {
    "v": "ABS ADDRESS CEILING CHAR CONCATENATE COS DATE DAY EXACT EXP FIND FLOOR FV IFERROR IFNA INT IPMT "
    "ISBLANK ISERR ISERROR ISLOGICAL ISNA ISNONTEXT ISNUMBER ISTEXT LEFT LEN LN LOG LOG10 LOWER MID "
    "MOD MONTH NORMDIST NORMINV NORMSDIST NORMSINV NOT NPER PMT POWER PPMT PROPER PV RATE REPLACE "
    "REPT RIGHT ROUND ROUNDDOWN ROUNDUP SEARCH SIGN SIN SINGLE SQRT SUBSTITUTE TAN TEXT TRIM TRUNC "
    "UPPER VALUE YEAR",
    "r": "AND AVERAGE AVERAGEA COLUMN COLUMNS CONCAT COUNT COUNTA COUNTBLANK GEOMEAN MAX MAXA MEDIAN MIN "
    "MINA OR PRODUCT ROW ROWS STDEV STDEV.P STDEV.S STDEVP SUM SUMSQ VAR VAR.P VAR.S VARP AVEDEV DEVSQ "
    "HARMEAN",
    "a": "CORREL COVAR FREQUENCY INTERCEPT IRR LOOKUP MDETERM MINVERSE MMULT MODE PEARSON RSQ SLOPE "
    "STEYX SUMPRODUCT SUMX2MY2 SUMX2PY2 SUMXMY2 TRANSPOSE",
    "vp": "CHOOSE IF",
    "vr": "NPV SUBTOTAL",
    "va": "FORECAST FORECAST.LINEAR",
    "vav": "XMATCH",
    "vaapv": "XLOOKUP",
    "vlv": "HLOOKUP MATCH RANK RANK.EQ VLOOKUP",
    "lv": "INDEX",
    "av": "LARGE PERCENTILE PERCENTILE.EXC PERCENTILE.INC QUARTILE QUARTILE.EXC QUARTILE.INC SMALL TRIMMEAN",
    "rv": "OFFSET",
    "i": "INDIRECT",
    "rvr": "AVERAGEIF COUNTIF SUMIF",
    "rv" * 30: "COUNTIFS",
    "r" + "rv" * 30: "AVERAGEIFS MAXIFS MINIFS SUMIFS",
}
"""A letter for each argument, the last standing for the rest.

v: one value
r: a range
a: an array, as is everything nested in it
p: passed on to the function outside
l: a list to look in, which is an array except inside the address of an INDIRECT
i: the address of an INDIRECT
"""
_KINDS = {name: kinds for kinds, names in _SIGNATURES.items() for name in names.split()}
COMMON_FUNCTIONS = frozenset(_KINDS)
_GIVE_ARRAYS = {"FREQUENCY", "IF", "MINVERSE", "MMULT", "TRANSPOSE"}
_ARRAY_CONSTANT = re.compile(rf"{QUOTED}|(\{{(?:{QUOTED}|[^}}\"])*+\}})")

Use = Literal["one value", "whole", "unknown"]


@lru_cache(maxsize=1 << 14)
def uses(formula: Formula) -> tuple[Use, ...]:
    """How a formula that is not an array formula uses each of its references."""
    text = outline(formula)
    found = list(calls(text)) if any(ref.is_range for ref in formula.refs) else []
    return tuple(
        _use(text, match, found) if formula.refs[int(match[1])].is_range else "whole"
        for match in SLOT.finditer(text)
    )


def _use(text: str, match: re.Match[str], found: list[Call]) -> Use:
    before, after = text[: match.start()], text[match.end() :]
    if before.endswith("@"):
        return "one value"
    if re.search(r"(:|\0 )[ (]*$", before) or re.match(r"[ )]*(:| \0)", after):
        return "unknown"
    around = list(_enclosing(text, match.span(), found))
    kinds = [kind for _, kind, _ in around]
    if "?" in kinds:
        return "unknown"
    if "a" in kinds or "l" in kinds[: kinds.index("i") if "i" in kinds else None]:
        return "whole"
    for _, kind, alone in around:
        if not alone or kind != "p":
            return "whole" if alone and kind == "r" else "one value"
    return "one value"


def _enclosing(text: str, span: tuple[int, int], found: list[Call]) -> Iterator[tuple[str, str, bool]]:
    """The calls round `span`, inner first: name, kind of argument, and whether that has no operator."""
    for call in found:
        if call.start < span[0] < call.end:
            inner = text[span[0] : span[1]]
            index = next((index for index, argument in enumerate(call.arguments) if inner in argument), 0)
            kinds = _KINDS.get(call.name, "?")
            members = call.arguments[index].replace(inner, "")
            yield call.name, kinds[min(index, len(kinds) - 1)], not SLOT.sub("", members).strip("(), ")
            span = (call.start, call.end)


@lru_cache(maxsize=1 << 14)
def maps_over_array(formula: Formula) -> bool:
    """Whether a function may be applied to each member of an array, as in `SUMPRODUCT(--ISNUMBER(A1:A9))`.

    The formula is one that `intersected` has been through. formualizer silently takes the first member only.
    """
    text = outline(formula)
    spans = [match.span() for match in SLOT.finditer(text) if formula.refs[int(match[1])].is_range]
    spans += [match.span() for match in _ARRAY_CONSTANT.finditer(text) if match[1]] if "{" in text else []
    found = list(calls(text)) if spans else []
    for span in spans:
        for name, kind, _ in _enclosing(text, span, found):
            if kind != "p" and name not in _GIVE_ARRAYS:
                if kind in "vi?" or name in ("ROW", "COLUMN"):
                    return True
                break
    return False


def intersected(formula: Formula, position: Position) -> Formula:
    """The formula with each range of which one value is wanted cut down to that cell."""
    parts, refs = [formula.parts[0]], []
    for ref, use, after in zip(formula.refs, uses(formula), formula.parts[1:], strict=True):
        cut = _cut(ref, position) if use == "one value" else ref
        parts[-1] = parts[-1].removesuffix("@")
        if cut is None:
            parts[-1] += "#VALUE!" + after
        else:
            refs.append(cut)
            parts.append(after)
    return Formula(tuple(parts), tuple(refs))


def _cut(ref: Ref, position: Position) -> Ref | None:
    box, here = ref.box(*position), Edge(0, False)
    row = ref.top if box.top == box.bottom else here
    column = ref.left if box.left == box.right else here
    assert row and column
    inside = box.holds(row.resolve(position[0]), column.resolve(position[1]))
    return Ref(row, column, row, column, False, ref.sheet) if inside else None
