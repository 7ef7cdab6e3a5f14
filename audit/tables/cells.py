"""The cells of a CSV or Excel file, as lines of text."""

import csv
import io
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from audit.errors import InputError
from audit.files import read_bytes, read_text

EXCEL_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *EXCEL_SUFFIXES)
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PLAIN = {0xFEE0 + code: code for code in range(0x21, 0x7F)} | dict.fromkeys(
    (0xFEFF, 0x2060, 0xAD, *range(0x200B, 0x2010))
)
"""Full-width letters and digits as plain ones, and invisible marks as nothing."""


class Stored(str):
    """A number that Excel stored as a number, so that no decimal mark is in doubt."""

    __slots__ = ()


class Row(NamedTuple):
    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Page:
    """A text file, or one sheet of a workbook, without its blank rows. No row ends in a blank cell."""

    path: Path
    rows: tuple[Row, ...]
    sheet: str = ""
    delimiter: str = ""
    unit: str = "line"
    """What the `line` of a row counts."""

    def place(self, line: int) -> str:
        return f"sheet '{self.sheet}', row {line}" if self.sheet else f"{self.unit} {line}"


def read_pages(path: Path) -> list[Page]:
    """Told apart by content, as exports often carry the wrong suffix."""
    data = read_bytes(path)
    if data.startswith((_ZIP, _OLE)):
        pages = _sheets(path, data)
    elif data.startswith(b"%PDF"):
        raise InputError("this is a PDF, and a CSV or Excel table is needed here", path)
    else:
        pages = [_text_page(path)]
    if not any(page.rows for page in pages):
        raise InputError("the file holds no rows", path)
    return [page for page in pages if page.rows]


def _row(line: int, cells: list[str]) -> Row:
    while cells and not cells[-1]:
        cells.pop()
    return Row(line, tuple(cells))


def _clean(text: str) -> str:
    """Without padding, or the `="5-9"` and `'5-9` by which people keep Excel from making dates."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_PLAIN)
    text = " ".join(text.split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def _text_page(path: Path) -> Page:
    text = read_text(path).lstrip("\ufeff").rstrip("\x1a")
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*(?=\n)', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max("\t;|,", key=lambda candidate: _regularity(text[:20_000], candidate))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line, clean = [], 1, cache(_clean)
    try:
        for cells in reader:
            if reader.line_num > line and any(cell.count("\n") > 3 and delimiter in cell for cell in cells):
                raise InputError("a quotation mark is opened and not closed", path, f"line {line}")
            rows.append(_row(line, list(map(clean, cells))))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"this cannot be read as CSV ({error})", path, f"line {line}") from None
    return Page(path, tuple(row for row in rows if row.cells), delimiter=delimiter)


def _regularity(text: str, delimiter: str) -> int:
    """How many lines `delimiter` splits into the same number of cells."""
    lines = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    widths = Counter(len(cells) for cells in lines if len(cells) > 1)
    return max(widths.values(), default=0)


def _sheets(path: Path, data: bytes) -> list[Page]:
    from audit.tables.excel import read_sheets

    pages = []
    for name, cells in read_sheets(path, data).items():
        rows = (_row(line, list(map(_cell_text, values))) for line, values in enumerate(cells, 1))
        pages.append(Page(path, tuple(row for row in rows if row.cells), name))
    return pages


def _cell_text(value: str | float) -> str:
    return _clean(value) if isinstance(value, str) else Stored(f"{value:.15g}")
