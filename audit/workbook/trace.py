"""The tree of inputs behind a figure."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from audit.errors import InputError
from audit.words import count, listing
from audit.workbook.address import Box, Cell, parse_position
from audit.workbook.captions import caption
from audit.workbook.formula import parse_formula
from audit.workbook.model import Sheet, Value, Workbook
from audit.workbook.references import Area, References, is_dynamic
from audit.workbook.showing import shown

Describe = Callable[[Cell], str | None]
"""A cell in the analyst's terms, or None to use the labels beside it."""
_QUOTES = "'\u2018\u2019"
"""Word and Outlook curl the quotes of an address that is pasted into them."""


@dataclass(frozen=True)
class Trace:
    """A cell or a range, and what it is worked out from. Printing it draws the tree."""

    address: str
    label: str = ""
    value: Value | None = None
    """As stored in the file."""
    formula: str | None = None
    note: str = ""
    inputs: list[Trace] = field(default_factory=list, repr=False)

    def walk(self) -> Iterator[tuple[int, Trace]]:
        """Every entry from the top down, with its level."""
        waiting = [(0, self)]
        while waiting:
            level, entry = waiting.pop()
            yield level, entry
            waiting += [(level + 1, each) for each in reversed(entry.inputs)]

    def __str__(self) -> str:
        lines = []
        for level, entry in self.walk():
            value = "" if entry.value is None else f" = {shown(entry.value)}"
            label, note = entry.label and f"  {entry.label}", entry.note and f"  ({entry.note})"
            lines.append(f"{'|  ' * (level - 1)}{'+- ' * (level > 0)}{entry.address}{value}{label}{note}")
            if entry.formula:
                lines.append("|  " * level + ("|  " if entry.inputs else "   ") + entry.formula)
        return "\n".join(" ".join(line.splitlines()) for line in lines)  # Cells may hold line breaks.


def find_cell(book: Workbook, text: str) -> Cell:
    """A cell by its address or its defined name. The quotes round a sheet's name may be left out.

    A workbook's name in square brackets, as Excel puts it in a link, is passed over.
    """
    name, _, address = text.strip().removeprefix("=").rpartition("!")
    titles = list(book.sheets)
    bare = name.strip(_QUOTES).replace("''", "'").rpartition("]")[2]
    sheet = book.sheet(name) or book.sheet(bare)
    if name and sheet is None:
        close = difflib.get_close_matches(bare, titles, 3)
        hint = f"the nearest are {listing(close)}" if close else f"it has {listing(titles, 12)}"
        raise InputError(f"there is no sheet called {name}; {hint}", book.path)
    home = sheet.name if sheet else titles[0]
    try:
        position = parse_position(address)
    except ValueError:
        named = References(book).reads(Cell(home, 1, 1), parse_formula(address, 1, 1))
        if ":" in address or len(named) != 1 or named[0].box.size > 1 or named[0].book:
            example = Cell(home, 3, 2)
            raise InputError(
                f"{text} is not one cell; give an address such as {example}", book.path
            ) from None
        return Cell(named[0].sheet, named[0].box.top, named[0].box.left)
    if sheet is None and len(titles) > 1:
        raise InputError(f"say which sheet {address} is on, as in {Cell(titles[-1], *position)}", book.path)
    return Cell(home, *position)


def trace(book: Workbook, cell: Cell, depth: int, width: int = 8, describe: Describe | None = None) -> Trace:
    if depth < 0 or width < 1:
        raise InputError("the depth must be 0 or more, and the width 1 or more")
    tracer = _Tracer(book, width, describe or (lambda _: None))
    top: list[Trace] = []
    waiting = [(top, Area(cell.sheet, Box(*cell[1:], *cell[1:])), 0)]
    while waiting:
        siblings, area, level = waiting.pop()
        entry, areas = tracer.cell(area, level, depth) if area.box.size == 1 else tracer.range(area)
        siblings.append(entry)
        waiting += [(entry.inputs, each, level + (area.box.size == 1)) for each in reversed(areas)]
    return top[0]


class _Tracer:
    def __init__(self, book: Workbook, width: int, describe: Describe) -> None:
        self._book = book
        self._width = width
        self._describe = describe
        self._references = References(book)
        self._opened: dict[Cell, int] = {}
        """The level at which each cell's inputs were listed."""
        self._path: dict[Cell, None] = {}

    def _sheet(self, area: Area) -> tuple[Sheet, str]:
        """The sheet and the address to print. A link's sheet holds the values last read from it."""
        if area.book is None:
            return self._book.sheets[area.sheet], str(area)
        link = self._book.links.get(area.book)
        sheet = link.sheets.get(area.sheet) if link else None
        return sheet or Sheet(area.sheet), f"[{link.file_name if link else area.book}] {area}"

    def range(self, area: Area) -> tuple[Trace, list[Area]]:
        sheet, address = self._sheet(area)
        used = list(sheet.used_in(area.box))
        numbers = [value for at in used if type(value := sheet.values.get(at)) is float]
        note = count(len(used), "filled cell") + (f", summing to {shown(sum(numbers))}" if numbers else "")
        if len(used) > self._width:
            note += f"; {len(used) - self._width:,} not listed"
        return Trace(address, note=note), [area._replace(box=Box(*at, *at)) for at in used[: self._width]]

    def cell(self, area: Area, level: int, depth: int) -> tuple[Trace, list[Area]]:
        sheet, address = self._sheet(area)
        position = area.box[:2]
        value = sheet.values.get(position)
        if area.book:
            return Trace(address, value=value, note="linked: as last read from that workbook"), []
        cell = Cell(sheet.name, *position)
        label = self._describe(cell) or caption(self._book, cell)
        first = next((at for at, box in sheet.arrays.items() if box.holds(*position)), position)
        if first not in sheet.formulas:
            unread = (
                "its formula, if it has one, could not be read" if self._book.formulas_unread else "input"
            )
            return Trace(address, label, value, note="blank" if value is None else unread), []
        formula = sheet.formulas[first]
        areas = list(dict.fromkeys(self._references.reads(Cell(sheet.name, *first))))
        notes = ["no stored result"] * (value is None)
        if is_dynamic(self._references.expand(sheet.name, formula)):
            notes.append("it works out where to read, so it may use other cells too")
        if areas and (stop := self._stop(cell, level, depth)):
            notes.append(stop)
            areas = []
        text = f"{{{formula.text(*first)}}}" if first in sheet.arrays else formula.text(*first)
        return Trace(address, label, value, text, "; ".join(notes)), areas

    def _stop(self, cell: Cell, level: int, depth: int) -> str | None:
        """Why the cell's inputs are not listed here."""
        while len(self._path) > level:
            self._path.popitem()
        if cell in self._path:
            return "circular reference"
        if self._opened.get(cell, depth + 1) <= level:
            return "traced above"
        if level >= depth:
            return "goes deeper"
        self._opened[cell] = level
        self._path[cell] = None
        return None
