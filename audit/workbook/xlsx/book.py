"""The workbook part and what it points to: sheets, strings, styles, names, tables and links."""

from __future__ import annotations

import re
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from audit.errors import InputError
from audit.workbook import limits
from audit.workbook.address import Box, parse_position
from audit.workbook.dates import is_date_format
from audit.workbook.model import DefinedName, ExcelTable, Link, Sheet, Workbook
from audit.workbook.xlsx.cells import SheetReader, plain_value
from audit.workbook.xlsx.package import Package, decode_text, is_true, relation_id, rich_text

_OTHER_SHEETS = ("chartsheet", "dialogsheet", "xlMacrosheet", "xlIntlMacrosheet")


def main_part(package: Package) -> str | None:
    found = [each.target for each in package.relations("").values() if each.kind == "officeDocument"]
    return next((part for part in (*found, "xl/workbook.xml") if part in package), None)


def worksheets(package: Package, part: str) -> list[tuple[str, Element, str]]:
    """The name, the entry and the part of each sheet of cells. Charts, dialogs and macros are passed over."""
    relations, found = package.relations(part), []
    for entry in package.tree(part).iterfind("{*}sheets/{*}sheet"):
        title, relation = decode_text(entry.get("name", "")), relations.get(relation_id(entry))
        is_module = not relation_id(entry) and entry.get("state") == "veryHidden"
        if is_module or (relation and relation.kind in _OTHER_SHEETS):
            continue
        if not title:
            raise package.damaged("a sheet has no name")
        if relation is None or relation.kind != "worksheet":
            raise package.damaged("the sheet is listed, but its cells cannot be found", f"sheet '{title}'")
        package.labels[relation.target] = f"sheet '{title}'"
        found.append((title, entry, relation.target))
    return found


def read_xlsx(package: Package, part: str) -> Workbook:
    try:
        return _read(package, part)
    except InputError:
        raise
    except (ValueError, LookupError) as error:
        cause = f"its settings, names, tables or links cannot be read ({error!s:.100})"
        raise package.damaged(cause) from None


def _read(package: Package, part: str) -> Workbook:
    root, relations = package.tree(part), package.relations(part)
    parts = {each.kind: each.target for each in relations.values() if each.target in package}
    settings = {
        key: text
        for tag in ("workbookPr", "calcPr")
        for each in root.iterfind("{*}" + tag)
        for key, text in each.items()
    }
    book = Workbook(
        package.path,
        {},
        manual_calculation=settings.get("calcMode") == "manual",
        iterative=is_true(settings.get("iterate")),
        iteration_limit=int(settings.get("iterateCount", 100)),
        iteration_change=float(settings.get("iterateDelta", 0.001)),
        date_1904=is_true(settings.get("date1904")),
        calculate_on_load=is_true(settings.get("fullCalcOnLoad")),
        by_libreoffice=any(each.get("appName") == "Calc" for each in root.iterfind("{*}fileVersion")),
        precision_as_displayed=not is_true(settings.get("fullPrecision", "1")),
    )
    grids = worksheets(package, part)
    titles = [decode_text(entry.attrib["name"]) for entry in root.iterfind("{*}sheets/{*}sheet")]
    if len({title.casefold() for title in titles}) < len(titles):
        raise package.damaged("two sheets have the same name")
    if not grids:
        raise InputError("the workbook has no worksheets, so it has no cells to audit", package.path)
    package.check_cell_count([target for _, _, target in grids])
    strings = package.tree(parts["sharedStrings"]).iterfind("{*}si") if "sharedStrings" in parts else ()
    styles = _date_styles(package.tree(parts["styles"])) if "styles" in parts else set()
    reader = SheetReader(package, [decode_text(rich_text(each)) for each in strings], styles, book.date_1904)
    for title, entry, target in grids:
        sheet = book.sheets[title] = reader.read(title, target)
        sheet.hidden = entry.get("state", "visible") != "visible"
        for relation in package.relations(target).values():
            if relation.kind == "table":
                book.tables.append(_table(package.tree(relation.target), sheet))
    book.names = [
        _name(entry, entry.text or "", entry.get("localSheetId"), titles)
        for entry in root.iterfind("{*}definedNames/{*}definedName")
        if not entry.attrib["name"].startswith(("_xlnm._", "_xlfn.", "_xlpm."))
    ]
    for number, entry in enumerate(root.iterfind("{*}externalReferences/{*}externalReference"), 1):
        relation_to = relations.get(relation_id(entry))
        if relation_to and relation_to.target in package and (link := _link(package, relation_to.target)):
            book.links[str(number)] = link
    _drop_placeholders(book)
    return book


def _date_styles(root: Element) -> set[str]:
    codes = {each.get("numFmtId"): each.get("formatCode") for each in root.iterfind("{*}numFmts/{*}numFmt")}
    formats = [style.get("numFmtId", "0") for style in root.iterfind("{*}cellXfs/{*}xf")]
    dates = {number for number in set(formats) if is_date_format(int(number), codes.get(number))}
    return {str(index) for index, number in enumerate(formats) if number in dates}


def _name(entry: Element, text: str, scope: str | None, titles: list[str]) -> DefinedName:
    limits.check_formula(text)
    sheet = None if scope is None else titles[int(scope)] if int(scope) < len(titles) else "#REF!"
    return DefinedName(entry.attrib["name"], text.removeprefix("="), sheet)


def _table(root: Element, sheet: Sheet) -> ExcelTable:
    sheet.filtered |= root.find("{*}autoFilter/{*}filterColumn") is not None
    return ExcelTable(
        root.get("displayName") or root.attrib["name"],
        sheet.name,
        Box.parse(root.attrib["ref"]),
        tuple(decode_text(each.attrib["name"]) for each in root.iterfind("{*}tableColumns/{*}tableColumn")),
        int(root.get("headerRowCount", 1)),
        int(root.get("totalsRowCount", 0)),
    )


def _link(package: Package, part: str) -> Link | None:
    """None for a link to something other than a workbook (DDE or OLE)."""
    source = package.tree(part).find("{*}externalBook")
    if source is None:
        return None
    relation = package.relations(part).get(relation_id(source))
    stored_path = unquote(relation.target) if relation else ""
    titles = [decode_text(each.get("val", "")) for each in source.iterfind("{*}sheetNames/{*}sheetName")]
    file_name = re.split(r"[\\/]", stored_path.partition("?")[0] if "://" in stored_path else stored_path)[-1]
    link = Link(stored_path, file_name, {title: Sheet(title) for title in titles})
    for data in source.iterfind("{*}sheetDataSet/{*}sheetData"):
        for title in titles[int(data.attrib["sheetId"]) :][:1]:
            for cell in data.iterfind("{*}row/{*}cell[@r]"):
                if stored := cell.findtext("{*}v"):
                    value = plain_value(cell.get("t", "n"), stored)
                    link.sheets[title].values[parse_position(cell.attrib["r"])] = value
    link.names = [
        _name(entry, entry.get("refersTo", ""), entry.get("sheetId"), titles)
        for entry in source.iterfind("{*}definedNames/{*}definedName")
    ]
    return link


def _drop_placeholders(book: Workbook) -> None:
    """Scripts that cannot calculate store 0 for every formula, and ask Excel to calculate on opening."""
    sheets = book.sheets.values()
    if book.calculate_on_load and not any(sheet.values.get(at) for sheet in sheets for at in sheet.formulas):
        for sheet in sheets:
            filled = [at for box in sheet.arrays.values() for at in sheet.used_in(box)]
            for position in (*sheet.formulas, *filled):
                if type(sheet.values.get(position)) is float:
                    del sheet.values[position]
