"""A sheet's XML as a stream of raw cells.

The form that Excel and LibreOffice write is matched by one pattern, several times as fast as an XML
parser. Every cell must match it; otherwise the sheet is read again by the parser.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from audit.workbook.address import a1, parse_position
from audit.workbook.xlsx.package import CHUNK, is_true, local_name, rich_text

RawCell = tuple[str, str, str, str, str]
"""Address, the cell's attributes, `f` with the formula's attributes, formula, value. Text is XML-escaped."""

_CELL = re.compile(
    r'<c r="(\w++)"([^>/]*+)>(?:<(f[^>/]*+)(?:/>|>([^<]*+)</f>))?'
    r'(?:<(?:v|is><t)(?: xml:space="preserve")?>([^<]*+)</(?:v|t></is)>|<v ?/>)?</c>',
    re.ASCII,
)
_ROW = re.compile(r"<row ([^>]*+)>")
_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*["']([^"']*)""")
_ENTITY = re.compile(r"&(#?\w+);")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_OTHER_ENCODING = re.compile(rb"""encoding\s*=\s*["'](?!utf-8)|\x00""", re.IGNORECASE)


class IrregularSheetError(Exception):
    """The sheet is not in the usual form, and needs `parse_cells`."""


@dataclass
class Layout:
    """What a scan finds beside the cells."""

    hidden_rows: set[int] = field(default_factory=set)
    root: Element = field(default_factory=lambda: Element("worksheet"))


def attributes(text: str) -> dict[str, str]:
    return dict(_ATTRIBUTE.findall(text))


def unescape(text: str) -> str:
    return _ENTITY.sub(_character, text) if "&" in text else text


def _character(match: re.Match[str]) -> str:
    name = match[1]
    if name[0] != "#":
        return _ENTITIES.get(name, match[0])
    code = int(name[2:], 16) if name[1] == "x" else int(name[1:])
    if not 0 < code <= 0x10FFFF or 0xD800 <= code <= 0xDFFF:
        raise ValueError(f"{match[0]} is not a character")
    return chr(code)


def match_cells(stream: IO[bytes], layout: Layout) -> Iterator[list[RawCell]]:
    """The cells in batches, by pattern."""
    decoder = codecs.getincrementaldecoder("utf-8-sig")()
    first = stream.read(CHUNK)
    if _OTHER_ENCODING.search(first[:100]):
        raise IrregularSheetError
    head, found, text = decoder.decode(first).partition("<sheetData>")
    if not found or "<!" in head:
        raise IrregularSheetError
    while True:
        rows, found, text = text.rpartition("</row>")
        yield _match_rows(rows, layout)
        if not (chunk := stream.read(CHUNK)):
            break
        if len(text) > 4 * CHUNK:
            raise IrregularSheetError
        text += decoder.decode(chunk)
    rows, found, tail = text.partition("</sheetData>")
    if not found:
        raise IrregularSheetError
    yield _match_rows(rows, layout)
    layout.root = ElementTree.fromstring(head + tail)


def _match_rows(rows: str, layout: Layout) -> list[RawCell]:
    rows = rows.replace("&apos;", "'")
    if "\r" in rows:
        rows = rows.replace("\r\n", "\n")
    cells: list[RawCell] = _CELL.findall(rows)
    if len(cells) != rows.count("</c") or "<!" in rows:
        raise IrregularSheetError
    for row in _ROW.findall(rows):
        if "hidden" in row and 'hidden="false"' not in row:
            stated = attributes(row)
            if "r" not in stated:
                raise IrregularSheetError
            if is_true(stated.get("hidden")):
                layout.hidden_rows.add(int(stated["r"]))
    return cells


def parse_cells(stream: IO[bytes], layout: Layout) -> Iterator[list[RawCell]]:
    """The cells row by row, from any well-formed sheet."""
    row = 0
    for _, element in ElementTree.iterparse(stream):
        layout.root = element
        if local_name(element) == "row":
            row = int(element.get("r", row + 1))
            if is_true(element.get("hidden")):
                layout.hidden_rows.add(row)
            yield list(_row_cells(element, row))
            element.clear()


def _row_cells(element: Element, row: int) -> Iterator[RawCell]:
    column = 0
    for cell in element.iterfind("{*}c"):
        row, column = parse_position(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
        if len(cell):
            children = {local_name(child): child for child in cell}
            formula, inline, stored = children.get("f"), children.get("is"), children.get("v")
            value = rich_text(inline) if inline is not None else stored.text if stored is not None else ""
            yield (
                a1(row, column),
                f's="{cell.get("s", "0")}" t="{cell.get("t", "n")}"',
                "" if formula is None else "f" + "".join(f' {key}="{text}"' for key, text in formula.items()),
                "" if formula is None else (formula.text or "").replace("&", "&amp;"),
                (value or "").replace("&", "&amp;"),
            )
