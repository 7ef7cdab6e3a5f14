"""What a formula reads, with defined names and table references resolved."""

from __future__ import annotations

import re
from typing import NamedTuple
from weakref import WeakKeyDictionary

from audit.workbook import limits
from audit.workbook.address import LAST_COLUMN, LAST_ROW, Box, Cell, quote_sheet
from audit.workbook.formula import Edge, Formula, Ref, parse_formula
from audit.workbook.model import ExcelTable, Workbook
from audit.workbook.syntax import BRACKETED, SLOT, from_outline, functions, outline, slot, without_text

_NAME = re.compile(
    rf"""
    "(?:[^"]|"")*+" | \#[\w/]+[!?]?
    | (?:'(?P<quoted>(?:[^']|'')++)'! | (?P<bare>(?:\[\d+\])?[\w.]*+)!)?
      (?P<name>(?:[^\W\d]|\\)[\w.\\?]*+) (?P<columns>{BRACKETED})? (?![(!])
    | '(?:[^']|'')*+' | [\w.]+
    """,
    re.VERBOSE,
)
_SPECIFIER = re.compile(r"\[((?:'.|[^\[\]'])*)\]")
_DEEPEST_NAME = 50
_EXPANDED: WeakKeyDictionary[Workbook, dict[tuple[str, Formula], Formula]] = WeakKeyDictionary()
"""Several checks resolve the formulas of one workbook, and share the work."""


class Area(NamedTuple):
    """A rectangle on one sheet: of this workbook, or of the link `book`."""

    sheet: str
    box: Box
    book: str | None = None

    def __str__(self) -> str:
        return f"{quote_sheet(self.sheet)}!{self.box}"


class References:
    """Resolves the formulas of one workbook, each distinct formula once."""

    def __init__(self, book: Workbook) -> None:
        self.book = book
        self._tables = {table.name.casefold(): table for table in book.tables}
        self._names = {
            (number, (name.sheet or "").casefold(), name.name.casefold()): name.text
            for number, names in [("", book.names), *((key, link.names) for key, link in book.links.items())]
            for name in names
        }
        self._expanded = _EXPANDED.setdefault(book, {})
        self._meanings: dict[tuple[str, str], Formula | None] = {}
        self._open: set[tuple[str, Formula]] = set()

    def expand(self, sheet: str, formula: Formula) -> Formula:
        """A formula of `sheet` with names and table references written out. Unknown names stay."""
        if not self._names and not self._tables:
            return formula
        key = (sheet, formula)
        if key not in self._expanded:
            if key in self._open or len(self._open) > _DEEPEST_NAME:
                return Formula(("#NAME?",), ())
            self._open.add(key)
            self._expanded[key] = self._expand(sheet, formula)
            self._open.remove(key)
        return self._expanded[key]

    def reads(self, cell: Cell, formula: Formula | None = None) -> list[Area]:
        """What the cell's formula, or `formula` in its place, refers to: one area for each sheet.

        Where `is_dynamic`, it may read more.
        """
        home = self.book.sheets[cell.sheet]
        formula = formula or home.formulas.get((cell.row, cell.column))
        areas = []
        for ref in self.expand(cell.sheet, formula).refs if formula else ():
            box = ref.box(cell.row, cell.column)
            if ref.book:
                areas += [Area(name, box, ref.book) for name in self.linked_sheets(ref)]
            else:
                areas += [Area(sheet.name, box) for sheet in self.book.sheets_of(ref, home)]
        return areas

    def linked_sheets(self, ref: Ref) -> list[str]:
        """The sheets of a link that a reference covers, as the link spells them."""
        link = self.book.links.get(ref.book or "")
        names = list(link.sheets) if link else []
        ends = {(ref.sheet or "").casefold(), (ref.last_sheet or ref.sheet or "").casefold()}
        found = [index for index, name in enumerate(names) if name.casefold() in ends]
        return names[found[0] : found[-1] + 1] if len(found) == len(ends) else [ref.sheet or ""]

    def _expand(self, sheet: str, formula: Formula) -> Formula:
        refs = list(formula.refs)
        room = limits.FORMULA_LENGTH

        def written_out(token: re.Match[str]) -> str:
            nonlocal room
            if not token["name"] or room <= 0:
                return token[0]
            if (sheet, token[0]) not in self._meanings:
                self._meanings[sheet, token[0]] = self._meaning(sheet, token)
            if (meaning := self._meanings[sheet, token[0]]) is None:
                return token[0]
            text = SLOT.sub(lambda each: slot(len(refs) + int(each[1])), outline(meaning))
            refs.extend(meaning.refs)
            room -= len(text)
            return token[0] if room <= 0 else text if meaning.parts == ("", "") else f"({text})"

        text = _NAME.sub(written_out, outline(formula))
        return formula if room == limits.FORMULA_LENGTH else from_outline(text, refs)

    def _meaning(self, sheet: str, token: re.Match[str]) -> Formula | None:
        name = token["name"].casefold()
        number, _, scope = (token["quoted"] or token["bare"] or "").replace("''", "'").rpartition("]")
        number = number.lstrip("[0")
        if not number and name in self._tables:
            ref = _table_ref(self._tables[name], token["columns"] or "[]")
            return Formula(("", ""), (ref,)) if ref else Formula(("#REF!",), ())
        local = (scope or ("" if number else sheet)).casefold()
        text = self._names.get((number, local, name)) or self._names.get((number, "", name))
        if text is None or token["columns"]:
            return None
        defined = parse_formula(text.removeprefix("!"), 1, 1)
        refs = tuple(_unwrapped(ref)._replace(book=number or ref.book) for ref in defined.refs)
        defined = Formula(defined.parts, refs)
        return defined if number else self.expand(scope or sheet, defined)


def is_dynamic(formula: Formula) -> bool:
    """Whether an expanded formula works out where to read, as OFFSET, INDIRECT and `A1:INDEX(...)` do."""
    text = "".join(formula.parts)
    return not functions(formula).isdisjoint(("OFFSET", "INDIRECT")) or (
        ":" in text and ":" in without_text(text)
    )


def _unwrapped(ref: Ref) -> Ref:
    """A name's relative reference is stored as seen from A1, so one row up is the last row."""

    def edge(each: Edge | None, size: int) -> Edge | None:
        return Edge(each.at - size, False) if each and not each.fixed and each.at > size // 2 else each

    top, bottom = edge(ref.top, LAST_ROW), edge(ref.bottom, LAST_ROW)
    return Ref(top, edge(ref.left, LAST_COLUMN), bottom, edge(ref.right, LAST_COLUMN), *ref[4:])


def _table_ref(table: ExcelTable, bracketed: str) -> Ref | None:
    """None where the table has no such column or row."""
    inside = bracketed[1:-1]
    items = _SPECIFIER.findall(inside) if inside.lstrip("@ ").startswith("[") else [inside.removeprefix("@")]
    marks = {item.casefold() for item in items if item.startswith("#")}
    wanted = [re.sub("'(.)", r"\1", item).casefold() for item in items if item and not item.startswith("#")]
    titles = [title.casefold() for title in table.columns]
    if not set(wanted) <= set(titles):
        return None
    box = table.box
    columns = [box.left + titles.index(title) for title in wanted] or [box.left, box.right]
    left, right = Edge(min(columns), True), Edge(max(columns), True)
    if "#this row" in marks or inside.startswith("@"):
        return Ref(Edge(0, False), left, Edge(0, False), right, left != right, table.sheet)
    first, last = box.top + table.header_rows, box.bottom - table.totals_rows
    spans = {
        "#all": (box.top, box.bottom),
        "#headers": (box.top, first - 1),
        "#data": (first, last),
        "#totals": (last + 1, box.bottom),
    }
    rows = [
        row for mark in marks or {"#data"} if (span := spans.get(mark)) and span[0] <= span[1] for row in span
    ]
    if not rows:
        return None
    top, bottom = Edge(min(rows), True), Edge(max(rows), True)
    return Ref(top, left, bottom, right, (top, left) != (bottom, right), table.sheet)
