"""Links to other workbooks: where the source is, and whether the values kept from it still hold."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from audit.workbook.address import Cell
from audit.workbook.model import Link, Sheet, Value, Workbook
from audit.workbook.references import Area, References
from audit.workbook.verify.agreement import agree

Readers = dict[Area, list[Cell]]
"""For each area of a source, the formulas that read it."""


def find_source(link: Link, book: Workbook, given: Sequence[Path]) -> Path | None:
    """The file with the link's name: among those given, or else beside the workbook or one of them.

    The stored path is never opened: it may name a network share or a web address.
    """
    wanted, home = _folded(link.file_name), book.path.resolve()
    candidates = sorted(given, key=lambda path: path.resolve().parent != home.parent)
    for folder in dict.fromkeys(path.parent for path in (book.path, *given)):
        with suppress(OSError):
            candidates += sorted(folder.iterdir())
    named = (path for path in candidates if _folded(path.name) == wanted)
    return next((path for path in named if path.is_file() and path.resolve() != home), None)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def link_readers(book: Workbook) -> dict[str, Readers]:
    """By link number, for the links that formulas use."""
    references = References(book)
    found: dict[str, Readers] = defaultdict(lambda: defaultdict(list))
    for sheet in book.sheets.values() if book.links else ():
        linked = {
            key
            for key, formula in sheet.distinct_formulas().items()
            if any(ref.book for ref in references.expand(sheet.name, formula).refs)
        }
        for cell in (
            Cell(sheet.name, *at) for at, formula in sheet.formulas.items() if id(formula) in linked
        ):
            for area in references.reads(cell):
                if area.book and area.book in book.links:
                    found[area.book][area].append(cell)
    return dict(found)


@dataclass
class LinkComparison:
    """Cells are those of the source, but for `readers`."""

    compared: set[Cell] = field(default_factory=set)
    changed: dict[Cell, tuple[Value | None, Value | None]] = field(default_factory=dict)
    """What the link keeps, and what the source now holds."""
    readers: set[Cell] = field(default_factory=set)
    """The formulas that read a changed cell."""
    lost_sheets: dict[str, set[Cell]] = field(default_factory=dict)
    """Sheets that the source no longer has, with the formulas that read them."""
    unknown: set[Cell] = field(default_factory=set)
    """One of the two files stores no value to compare."""


def compare_link(link: Link, readers: Readers, source: Workbook) -> LinkComparison:
    found = LinkComparison()
    for (name, box, _), cells in readers.items():
        kept, present = link.sheets.get(name) or Sheet(name), source.sheet(name)
        if present is None:
            found.lost_sheets.setdefault(name, set()).update(cells)
            continue
        for position in {*kept.used_in(box), *present.used_in(box)}:
            cell, old, new = Cell(name, *position), kept.values.get(position), present.values.get(position)
            if not kept.values or (new is None and (position in present.formulas or source.formulas_unread)):
                found.unknown.add(cell)
                continue
            found.compared.add(cell)
            if not agree(old, new):
                found.changed[cell] = (old, new)
                found.readers.update(cells)
    return found
