"""Edits outside the cells: defined names, named tables and links to other workbooks."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace

from audit.diff.alignment.content import same_value
from audit.diff.alignment.follow import Follower
from audit.diff.alignment.layout import Alignment
from audit.diff.edits.edit import Edit, entry_text
from audit.words import count
from audit.workbook.address import Cell, quote_sheet
from audit.workbook.formula import parse_formula
from audit.workbook.model import DefinedName, Workbook

_ORIGIN = (1, 1)


def name_edits(alignment: Alignment) -> Iterator[Edit]:
    if not (alignment.pairs and alignment.old.formula_count and alignment.new.formula_count):
        return
    renamed = alignment.renamed
    old = {_key(name, renamed.get(name.sheet or "", name.sheet)): name for name in _names(alignment.old)}
    new = {_key(name, name.sheet): name for name in _names(alignment.new)}
    for key, name in (old | new).items():
        before, after = old.get(key), new.get(key)
        if before and after:
            if not _followed(alignment, before, after):
                what = f"the name {name.name} changed from {_text(before)} to {_text(after)}"
                yield replace(_edit(what, before, after), kind="formula", name=name.name)
        elif after:
            yield _edit(f"the name {name.name} defined as {entry_text(_text(after))}", None, after)
        elif not name.sheet or alignment.pair(name.sheet):
            yield _edit(f"the name {name.name} removed", before, None)


def with_old_names(alignment: Alignment, restored: Collection[str]) -> Workbook:
    """The new version with the names that it lost, and with the old meanings of those `restored`."""
    names = {_key(name, name.sheet): name for name in _names(alignment.new)}
    for name in _names(alignment.old):
        sheet = alignment.renamed.get(name.sheet or "", name.sheet)
        if _key(name, sheet) not in names or name.name.casefold() in restored:
            carried = _follower(alignment, name).carry(parse_formula(name.text, *_ORIGIN), _ORIGIN, _ORIGIN)
            names[_key(name, sheet)] = DefinedName(name.name, carried.text(*_ORIGIN)[1:], sheet)
    tables = [table for table in alignment.new.tables if table.name.casefold() not in restored]
    return replace(alignment.new, names=list(names.values()), tables=tables)


def link_edits(alignment: Alignment) -> Iterator[Edit]:
    """The values that a link last read are inputs, though no cell holds them."""
    for old_number, new_number in alignment.links.items():
        old, new = alignment.old.links[old_number], alignment.new.links[new_number]
        if old.file_name and new.file_name and old.file_name.casefold() != new.file_name.casefold():
            what = f"the link to {entry_text(old.file_name)} now leads to {entry_text(new.file_name)}"
            yield Edit(kind="structure", what=what, old=old.file_name, new=new.file_name)
        changed = [
            Cell(name, *at)
            for name, sheet in new.sheets.items()
            if name in old.sheets
            for at in sorted(sheet.values.keys() & old.sheets[name].values.keys())
            if not same_value(old.sheets[name].values[at], sheet.values[at])
        ]
        if changed:
            what = f"{count(len(changed), 'value')} read from {new.file_name} changed, first {changed[0]}"
            yield Edit(kind="input", what=what)


def _names(book: Workbook) -> list[DefinedName]:
    """Tables count as names. Excel's own, such as the print area, do not."""
    tables = [DefinedName(table.name, f"{quote_sheet(table.sheet)}!{table.box}") for table in book.tables]
    return [name for name in book.names if not name.name.casefold().startswith("_xl")] + tables


def _key(name: DefinedName, sheet: str | None) -> tuple[str, str]:
    return (sheet or "").casefold(), name.name.casefold()


def _text(name: DefinedName | None) -> str | None:
    return f"={name.text}" if name else None


def _follower(alignment: Alignment, name: DefinedName) -> Follower:
    return Follower(alignment, alignment.pair(name.sheet or "") or next(iter(alignment.pairs.values())))


def _followed(alignment: Alignment, old: DefinedName, new: DefinedName) -> bool:
    before, after = parse_formula(old.text, *_ORIGIN), parse_formula(new.text, *_ORIGIN)
    return _follower(alignment, old).same(before, _ORIGIN, after, _ORIGIN)


def _edit(what: str, old: DefinedName | None, new: DefinedName | None) -> Edit:
    return Edit(kind="structure", what=what, sheet=new.sheet if new else None, old=_text(old), new=_text(new))
