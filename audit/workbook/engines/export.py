"""A workbook as a minimal .xlsx, which engines load ten times as fast as they take cells one by one."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Container

from audit.workbook.address import Position, column_letters
from audit.workbook.formula import Formula
from audit.workbook.model import ErrorValue, Sheet, Value, Workbook

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_KINDS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_STYLES = (
    f"<styleSheet {_MAIN}><fonts><font/></fonts><fills><fill><patternFill/></fill></fills>"
    '<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf xfId="0"/></cellXfs>'
    '<cellStyles><cellStyle name="Normal" xfId="0"/></cellStyles></styleSheet>'
)
_ERRORS = {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}
_LIKE_A_CELL = re.compile(r"(?<![A-Za-z0-9])[A-Za-z]{1,3}[0-9]+(?![A-Za-z0-9])")
"""In filling a shared formula, the engine moves the Q1 of 'Sales Q1'! as if it were a cell."""
_SPECIAL = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')
_ALLOWED = '&<>"\t\n\r'


def export(book: Workbook, without: Container[Formula] = ()) -> bytes:
    """Formulas carry no results. Those in `without` give way to their stored values."""
    names = list(book.sheets)
    strings: dict[str, int] = {}
    sheets = "".join(
        f'<sheet name="{_escape(name)}" sheetId="{n}" r:id="r{n}"/>' for n, name in enumerate(names, 1)
    )
    parts = [("worksheet", f"worksheets/sheet{n}.xml") for n in range(1, len(names) + 1)]
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for sheet, (_, part) in zip(book.sheets.values(), parts, strict=True):
            archive.writestr(f"xl/{part}", _sheet(sheet, strings, without))
        texts = "".join(f'<si><t xml:space="preserve">{_escape(text)}</t></si>' for text in strings)
        archive.writestr("xl/sharedStrings.xml", f"<sst {_MAIN}>{texts}</sst>")
        archive.writestr("xl/styles.xml", _STYLES)
        archive.writestr(
            "xl/workbook.xml",
            f'<workbook {_MAIN} xmlns:r="{_KINDS}"><workbookPr date1904="{book.date_1904:d}"/>'
            f"<sheets>{sheets}</sheets></workbook>",
        )
        parts += [("sharedStrings", "sharedStrings.xml"), ("styles", "styles.xml")]
        archive.writestr("xl/_rels/workbook.xml.rels", _relations(parts))
        archive.writestr("_rels/.rels", _relations([("officeDocument", "xl/workbook.xml")]))
    return data.getvalue()


def _relations(parts: list[tuple[str, str]]) -> str:
    entries = "".join(
        f'<Relationship Id="r{n}" Type="{_KINDS}/{kind}" Target="{target}"/>'
        for n, (kind, target) in enumerate(parts, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{entries}</Relationships>'


def _sheet(sheet: Sheet, strings: dict[str, int], without: Container[Formula]) -> str:
    values, formulas, arrays = sheet.values, sheet.formulas, sheet.arrays
    if without:
        formulas = {position: formula for position, formula in formulas.items() if formula not in without}
    spilled: set[Position] = {
        at for first, box in arrays.items() if first in formulas for at in sheet.used_in(box) if at != first
    }
    positions = list(values) if formulas.keys() <= values.keys() else list(values | formulas)
    positions.sort()
    shared: dict[int, str] = {}
    pieces = [f"<worksheet {_MAIN}><sheetData>"]
    add = pieces.append
    last_row, digits = 0, ""
    for position in positions:
        row, column = position
        if row != last_row:
            hidden = ' hidden="1"' * (row in sheet.hidden_rows)
            add(f'{"</row>" if last_row else ""}<row r="{row}"{hidden}>')
            last_row, digits = row, str(row)
        formula = formulas.get(position)
        if formula is None:
            if spilled and position in spilled:
                continue
            if type(value := values[position]) is float:
                add(f'<c r="{column_letters(column)}{digits}"><v>{value}</v></c>')
            else:
                add(f'<c r="{column_letters(column)}{digits}"{_constant(value, strings)}</v></c>')
        elif (rest := shared.get(id(formula))) and not (arrays and position in arrays):
            add(f'<c r="{column_letters(column)}{digits}{rest}')
        else:
            address = column_letters(column) + digits
            if position in arrays:
                kind = f't="array" ref="{arrays[position]}"'
            elif any(ref.sheet and _LIKE_A_CELL.search(ref.prefix) for ref in formula.refs):
                kind = ""
            else:
                kind = f't="shared" ref="{address}" si="{len(shared)}"'
                shared[id(formula)] = f'"><f t="shared" si="{len(shared)}"/></c>'
            add(f'<c r="{address}"><f {kind}>{_escape(formula.text(row, column)[1:])}</f></c>')
    add(f"{'</row>' if last_row else ''}</sheetData></worksheet>")
    return "".join(pieces)


def _constant(value: Value, strings: dict[str, int]) -> str:
    if isinstance(value, str):
        return f' t="s"><v>{strings.setdefault(value, len(strings))}'
    if isinstance(value, ErrorValue):
        return f' t="e"><v>{value.code if value.code in _ERRORS else "#VALUE!"}'
    return f' t="b"><v>{value:d}' if isinstance(value, bool) else f"><v>{value}"


def _escape(text: str) -> str:
    """A character that XML cannot hold becomes a private one, so that lengths and comparisons hold."""
    return _SPECIAL.sub(lambda match: f"&#{ord(match[0]) + 0xF0000 * (match[0] not in _ALLOWED)};", text)
