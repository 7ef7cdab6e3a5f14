"""A workbook restated in the plain A1 formulas that every engine understands."""

from __future__ import annotations

import re
from dataclasses import replace

from audit.workbook.address import Cell, Position
from audit.workbook.formula import Edge, Formula, Ref
from audit.workbook.model import Sheet, Workbook
from audit.workbook.references import References
from audit.workbook.syntax import QUOTED, SLOT, calls, from_outline, functions, outline, slot
from audit.workbook.verify.intersection import intersected, uses

_BROKEN = re.compile(
    rf"(?:(?:'(?:[^']|'')++'|[\w.\[\]]++)!)?#REF!(?:#REF!|[$\w]+(?::[$\w]+)?)?|({QUOTED}|[\w.]+)",
)


def spare_name(book: Workbook, stem: str) -> str:
    """A sheet name that the workbook does not use."""
    taken = {name.casefold() for name in book.sheets}
    while stem in taken:
        stem = "~" + stem
    return stem


def _varies_by_place(formula: Formula) -> bool:
    return "one value" in uses(formula) or any(map(_may_be_reversed, formula.refs))


def _may_be_reversed(ref: Ref) -> bool:
    return ref.is_range and any(
        first and last and (first.fixed != last.fixed or first.at > last.at)
        for first, last in ((ref.top, ref.bottom), (ref.left, ref.right))
    )


def _in_order(ref: Ref, cell: Cell) -> Ref:
    """`B$9:B2` as `B2:B$9`. One reversed range makes formualizer refuse the whole workbook."""
    if ref.top and ref.bottom and ref.top.resolve(cell.row) > ref.bottom.resolve(cell.row):
        ref = ref._replace(top=ref.bottom, bottom=ref.top)
    if ref.left and ref.right and ref.left.resolve(cell.column) > ref.right.resolve(cell.column):
        ref = ref._replace(left=ref.right, right=ref.left)
    return ref


class Restater:
    """`book` has no names, tables, 3-D references or links: a link's stored values become further sheets."""

    def __init__(self, original: Workbook) -> None:
        self.references = References(original)
        self._original = original
        self.book = replace(original, sheets=dict(original.sheets), names=[], tables=[], links={})
        self.link_sheets: dict[tuple[str, str], str] = {}
        self._restated: dict[tuple[str, Formula], Formula] = {}
        self._interned: dict[Formula, Formula] = {}
        for sheet in original.sheets.values():
            self.book.sheets[sheet.name] = self._sheet(sheet)
        self.book = replace(self.book)  # Forget what was cached while sheets were being added.

    def _sheet(self, sheet: Sheet) -> Sheet:
        distinct = sheet.distinct_formulas()
        plain = {key: self._local(sheet.name, formula) for key, formula in distinct.items()}
        placed = {key for key, formula in plain.items() if _varies_by_place(formula)}
        if not placed and plain == distinct:
            return sheet
        formulas = {
            at: self.restate(Cell(sheet.name, *at), formula) if id(formula) in placed else plain[id(formula)]
            for at, formula in sheet.formulas.items()
        }
        return replace(sheet, formulas=formulas)

    def restate(self, cell: Cell, formula: Formula) -> Formula:
        """The plain form of a formula that stands in `cell`."""
        formula = self._local(cell.sheet, formula)
        if "one value" in uses(formula) and cell[1:] not in self.book.sheets[cell.sheet].arrays:
            formula = intersected(formula, cell[1:])
        if any(map(_may_be_reversed, formula.refs)):
            refs = tuple(_in_order(ref, cell) for ref in formula.refs)
            formula = formula if refs == formula.refs else Formula(formula.parts, refs)
        return self._interned.setdefault(formula, formula)

    def _local(self, sheet: str, formula: Formula) -> Formula:
        if (sheet, formula) not in self._restated:
            self._restated[sheet, formula] = self._localised(sheet, formula)
        return self._restated[sheet, formula]

    def _localised(self, sheet: str, formula: Formula) -> Formula:
        formula = self.references.expand(sheet, formula)
        text = outline(formula)
        if "#REF!" in text:
            text = _BROKEN.sub(lambda match: match[1] or "#REF!", text)
        refs: list[Ref] = []

        def local(match: re.Match[str]) -> str:
            found = self.local_refs(sheet, formula.refs[int(match[1])])
            refs.extend(found)
            return ",".join(slot(index) for index in range(len(refs) - len(found), len(refs))) or "#REF!"

        text = SLOT.sub(local, text)
        if functions(formula) & {"ANCHORARRAY", "MATCH", "SINGLE"}:
            text = self._spelled_out(sheet, text, refs)
        return from_outline(text, refs)

    def local_refs(self, sheet: str, ref: Ref) -> list[Ref]:
        """One reference for each sheet of `book` that is meant."""
        if ref.sheet is None:
            return [ref]
        if ref.book:
            names = [self._link_sheet(ref.book, name) for name in self.references.linked_sheets(ref)]
        else:
            names = [each.name for each in self._original.sheets_of(ref, self._original.sheets[sheet])]
        return [ref._replace(sheet=name, last_sheet=None, book=None) for name in names]

    def _link_sheet(self, number: str, name: str) -> str:
        if (number, name) not in self.link_sheets:
            link = self._original.links.get(number)
            values = link.sheets[name].values if link and name in link.sheets else {}
            own = self.link_sheets[number, name] = spare_name(self.book, f"~link {len(self.link_sheets)}")
            self.book.sheets[own] = Sheet(own, values)
        return self.link_sheets[number, name]

    def _spelled_out(self, sheet: str, text: str, refs: list[Ref]) -> str:
        """The file's spellings of `@A1:A9`, and of `$A$1#` where the spill's extent is known."""
        for call in sorted(calls(text), key=lambda call: -call.end):
            only = SLOT.fullmatch(call.arguments[0])
            if (
                call.name == "MATCH"
                and text[call.end - 6 : call.end].upper() == "FALSE)"
                and call.arguments[2:]
            ):
                text = f"{text[: call.end - 6]}0){text[call.end :]}"  # formualizer takes FALSE for 1 here.
            elif only and call.name == "SINGLE":
                text = f"{text[: call.start]}@{only[0]}{text[call.end :]}"
            elif only and call.name == "ANCHORARRAY":
                ref = refs[int(only[1])]
                anchor: Position | None = None
                if ref.top and ref.left and ref.top.fixed and ref.left.fixed:
                    anchor = (ref.top.at, ref.left.at)
                if anchor and (box := self.book.sheets[ref.sheet or sheet].arrays.get(anchor)):
                    refs.append(
                        ref._replace(
                            bottom=Edge(box.bottom, True), right=Edge(box.right, True), is_range=True
                        )
                    )
                    text = text[: call.start] + slot(len(refs) - 1) + text[call.end :]
        return text
