"""The cells of an Excel file."""

import html
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime
from math import prod
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, PasswordError

from audit.errors import InputError

MOST_BYTES = 500_000_000
MOST_CELLS = 20_000_000
"""In the rectangles from A1 to each sheet's last cell, all of which the reader lays out in memory."""

_CELL = re.compile(rb'<(?:\w+:)?c(?=[^>]*?\sr="([A-Z]+)(\d+)")(\s[^>]*)(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL)
_FORMULA = re.compile(rb"\s*<(?:\w+:)?f\b")
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, KeyError)
_UNSAVED = "=formula with no saved result"

Cells = list[list[str | float]]


def read_sheets(path: Path, data: bytes) -> dict[str, Cells]:
    """The rows of each sheet from A1. Dates are ISO text."""
    try:
        faults = {name: dict(_faults(xml, name, path)) for name, xml in _sheet_xml(data, path)}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets, cells = {}, 0
        for sheet in map(book.get_sheet_by_name, book.sheet_names):
            cells += prod(last + 1 for last in sheet.end or (0, 0))
            if cells > MOST_CELLS:
                raise InputError(f"its sheets span over {MOST_CELLS:,} cells, too many for tables", path)
            sheets[sheet.name] = [list(map(_plain, row)) for row in sheet.to_python(skip_empty_area=False)]
    except PasswordError:
        raise InputError("the workbook is password-protected; save a copy without it", path) from None
    except BaseException as error:
        # A panic in calamine's Rust is no Exception, and its class cannot be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"the workbook is damaged or cut off ({error})", path) from None
    for name, rows in sheets.items():
        for (row, column), text in faults.get(name, {}).items():
            rows += [[] for _ in range(row - len(rows))]
            rows[row - 1] += [""] * (column - len(rows[row - 1]))
            rows[row - 1][column - 1] = text
    return sheets


def _plain(value: object) -> str | float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return str(value.date() if isinstance(value, datetime) else value)


def _sheet_xml(data: bytes, path: Path) -> Iterator[tuple[str, bytes]]:
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        if sum(part.file_size for part in package.infolist()) > MOST_BYTES:
            raise InputError(f"it unpacks to over {MOST_BYTES // 10**6} MB, too much for a table", path)
        names = set(package.namelist())
        if "xl/workbook.xml" not in names:
            return
        links = _tags(package.read("xl/_rels/workbook.xml.rels"), "Relationship")
        parts = {link["Id"]: "xl/" + link["Target"].removeprefix("/xl/") for link in links}
        for sheet in _tags(package.read("xl/workbook.xml"), "sheet"):
            if (part := parts.get(sheet.get("id", ""), "")) in names:
                yield sheet["name"], package.read(part)


def _tags(xml: bytes, name: str) -> list[dict[str, str]]:
    tags = re.findall(rf"<(?:\w+:)?{name} ([^>]*)>", xml.decode(errors="replace"))
    return [{key: html.unescape(text) for key, text in re.findall(r'(\w+)="([^"]*)"', tag)} for tag in tags]


def _faults(xml: bytes, sheet: str, path: Path) -> Iterator[tuple[tuple[int, int], str]]:
    """Error values and formulas that were never calculated, which calamine would give as blanks."""
    rows = columns = 0
    for match in _CELL.finditer(xml):
        letters, digits, kind, content = match.groups()
        row, column = int(digits), sum((code - 64) * 26**at for at, code in enumerate(letters[::-1]))
        rows, columns = max(rows, row), max(columns, column)
        if rows * columns > MOST_CELLS:
            cause = (
                f"the sheet reaches as far as {(letters + digits).decode()}; "
                "delete stray cells outside the table"
            )
            raise InputError(cause, path, f"sheet '{sheet}'")
        if b't="e"' in kind or _FORMULA.match(content):
            stored = re.search(rb"<(?:\w+:)?v>([^<]+)", content)
            if b't="e"' in kind or not (stored or b't="str"' in kind):
                yield (row, column), stored[1].decode(errors="replace") if stored else _UNSAVED
