"""INDIRECT replaced by the reference that it stands for, as no engine follows it to names and tables."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from audit.workbook.address import Cell
from audit.workbook.engines.worker import EngineError
from audit.workbook.formula import Edge, Formula, Ref, parse_formula
from audit.workbook.syntax import Call, calls, from_outline, functions, outline, slot, without_text
from audit.workbook.verify.intersection import uses
from audit.workbook.verify.restating import Restater
from audit.workbook.verify.trials import each_alone

_BETWEEN = "|~|"


def pin_indirect(restater: Restater) -> dict[Cell, Formula]:
    """Rewrite `restater.book`. Returns, for each cell rewritten, the formula that gives its addresses."""
    book = restater.book
    plan = cache(_plan)
    steering: dict[Cell, Formula] = {}
    for sheet in book.sheets.values():
        distinct = sheet.distinct_formulas()
        plans = {key: found for key, formula in distinct.items() if (found := plan(formula))}
        for position, formula in sheet.formulas.items() if plans else ():
            if id(formula) in plans:
                steering[Cell(sheet.name, *position)] = plans[id(formula)][1]
    try:
        results = each_alone(book, steering, arrays=False).results("formualizer") if steering else {}
    except EngineError:
        return {}
    for name in {cell.sheet for cell in steering}:
        book.sheets[name] = replace(book.sheets[name], formulas=dict(book.sheets[name].formulas))

    @cache
    def pinned(sheet: str, formula: Formula, addresses: str) -> Formula | None:
        found = plan(formula)
        assert found
        text, refs = outline(formula), list(formula.refs)
        for call, address in zip(found[0][::-1], addresses.split(_BETWEEN)[::-1], strict=False):
            if (target := meaning(sheet, address)) is None:
                return None
            refs += target
            text = text[: call.start] + (slot(len(refs) - 1) if target else "#REF!") + text[call.end :]
        return from_outline(text, refs)

    meaning = cache(lambda sheet, address: _meaning(restater, sheet, address))
    for cell, (addresses,) in results.items():
        sheet, position = book.sheets[cell.sheet], cell[1:]
        if isinstance(addresses, str) and (fixed := pinned(cell.sheet, sheet.formulas[position], addresses)):
            sheet.formulas[position] = restater.restate(cell, fixed)
        else:
            del steering[cell]
    restater.book = replace(book)
    return steering


def _plan(formula: Formula) -> tuple[list[Call], Formula] | None:
    """The INDIRECT calls, and one formula that joins their addresses.

    None if any is nested, is in R1C1 style, or may be given several addresses.
    """
    if "INDIRECT" not in functions(formula):
        return None
    found = [call for call in calls(outline(formula)) if call.name == "INDIRECT"]
    if any(call.arguments[1:] and call.arguments[1].upper() not in ("1", "TRUE") for call in found):
        return None
    addresses = from_outline(
        f'&"{_BETWEEN}"&'.join(f"({call.arguments[0]})" for call in found) + '&""', formula.refs
    )
    used = functions(addresses)
    several = "one value" in uses(addresses) or "{" in without_text(outline(addresses))
    several |= bool(used & {"ROW", "COLUMN"}) and any(ref.is_range for ref in addresses.refs)
    return None if several or "INDIRECT" in used else (found, addresses)


def _meaning(restater: Restater, sheet: str, address: str) -> list[Ref] | None:
    """One reference; none where Excel would give #REF!; None where it is not known."""
    formula = restater.references.expand(sheet, parse_formula(address.strip().replace("\0", ""), 1, 1))
    if not formula.refs:
        return None if address.lstrip("'").startswith("[") or "\\" in address else []
    ref = formula.refs[0]
    if ref.book or ref.last_sheet or without_text("".join(formula.parts)) or "#this row" in address.lower():
        return None
    top, left, bottom, right = (edge and Edge(edge.resolve(1), True) for edge in ref[:4])
    return restater.local_refs(sheet, Ref(top, left, bottom, right, ref.is_range, ref.sheet))
