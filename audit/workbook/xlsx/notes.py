"""A copy of a workbook with notes added to its cells.

The notes go into the file's own parts. Loading and saving it with a library would drop the stored
results, which are part of the evidence, and its charts.
"""

from __future__ import annotations

import re
import zipfile
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from xml.dom import minidom

from audit.errors import InputError
from audit.files import read_bytes, writing
from audit.workbook.address import LAST_COLUMN, LAST_ROW, Position, a1
from audit.workbook.xlsx.book import main_part, worksheets
from audit.workbook.xlsx.package import Package, relations_part

Notes = Mapping[Position, str]

_AUTHOR = "sdc-audit"
_LONGEST_NOTE = 32_000
"""Excel calls a file damaged if a note passes 32,767 characters."""
_BLOCK = 1024
"""Shapes are numbered in blocks of this many, and each drawing lists the blocks that it owns."""
_NOT_XML = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_SCHEMAS = "http://schemas.openxmlformats.org"
_KINDS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_NO_RELATIONS = f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships"/>'
_NO_COMMENTS = f'<comments xmlns="{_SCHEMAS}/spreadsheetml/2006/main"><authors/><commentList/></comments>'
_VML = 'xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office"'
_NO_DRAWING = (
    f'<xml {_VML} xmlns:x="urn:schemas-microsoft-com:office:excel">'
    '<o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data=""/></o:shapelayout></xml>'
)
_SHAPE_TYPE = (
    f'<v:shapetype {_VML} id="_x0000_t202" coordsize="21600,21600" o:spt="202" '
    'path="m,l,21600r21600,l21600,xe">'
    '<v:stroke joinstyle="miter"/><v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>'
)
_SHAPE = (
    '<v:shape xmlns:v="urn:schemas-microsoft-com:vml" xmlns:x="urn:schemas-microsoft-com:office:excel" '
    'id="_x0000_s{id}" type="#_x0000_t202" fillcolor="#ffffe1" '
    'style="position:absolute;width:300pt;height:160pt;visibility:hidden"><v:fill color2="#ffffe1"/>'
    '<v:textbox/><x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/>'
    "<x:Anchor>{left}, 15, {top}, 2, {right}, 15, {bottom}, 4</x:Anchor><x:AutoFill>False</x:AutoFill>"
    "<x:Row>{row}</x:Row><x:Column>{column}</x:Column></x:ClientData></v:shape>"
)
_TAG = re.compile(r"""<(/?)(?:\w+:)?(\w+)(?:[^>"']|"[^"]*"|'[^']*')*?(/?)>""")
_AFTER_LEGACY_DRAWING = re.compile(
    "legacyDrawingHF|drawingHF|picture|oleObjects|controls|webPublishItems|tableParts|extLst|AlternateContent"
)


def write_with_notes(source: Path, notes: Mapping[str, Notes], path: Path) -> None:
    """`notes` are by sheet. A cell's own note is kept, and the new one follows it."""
    copy = _Copy(Package(source, read_bytes(source)))
    main = main_part(copy.package) or ""
    if "purl.oclc.org" in copy.package.tree(main).tag:
        raise InputError("it is in the Strict Open XML format; save it as an ordinary Excel workbook", source)
    for title, _, part in worksheets(copy.package, main):
        if notes.get(title):
            copy.annotate(part, notes[title])
    with writing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in copy.names.values():
            archive.writestr(name, copy.read(name))


class _Copy:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.names = {name.lower(): name for name in package.names}
        self._changed: dict[str, bytes] = {}
        drawings = b"".join(package.read(name) for name in self.names if name.endswith(".vml"))
        self._free_block = max(map(int, re.findall(rb"_x0000_s(\d{1,9})", drawings)), default=0) // _BLOCK + 1

    def read(self, part: str) -> bytes:
        return self._changed.get(part.lower()) or self.package.read(part)

    def annotate(self, sheet: str, notes: Notes) -> None:
        related = self.package.relations(sheet)
        comments = next((each.target for each in related.values() if each.kind == "comments"), None)
        if comments:
            self.package.tree(comments)  # Damage there gets its message.
        else:
            comments = self._add(sheet, "xl/comments{}.xml", _NO_COMMENTS, "spreadsheetml.comments+xml")[0]
        self._changed[comments.lower()], fresh = _with_comments(self.read(comments), notes)
        xml = self._text(sheet)
        if own := re.search(r"<(?:\w+:)?legacyDrawing\b[^>]*?:id=[\"']([^\"']+)", xml):
            if own[1] not in related:
                raise InputError(f"the file is damaged: a drawing of {sheet} is missing", self.package.path)
            drawing = related[own[1]].target
        else:
            drawing, relation = self._add(sheet, "xl/drawings/vmlDrawing{}.vml", _NO_DRAWING, "vmlDrawing")
            self._put(sheet, _with_drawing(xml, relation))
        blocks = range(self._free_block, self._free_block + len(fresh) // _BLOCK + 1)
        self._free_block = blocks.stop
        self._put(drawing, _with_shapes(self._text(drawing), fresh, blocks))

    def _add(self, owner: str, pattern: str, xml: str, content: str) -> tuple[str, str]:
        """A new part: its name, and the id by which its owner knows it."""
        part = next(name for name in map(pattern.format, count(1)) if name.lower() not in self.names)
        self._put(part, xml)
        kind, listing = content.removesuffix("+xml").rpartition(".")[2], relations_part(owner)
        if listing.lower() not in self.names:
            self._put(listing, _NO_RELATIONS)
        relation = f"sdcAudit{len(self.names)}"
        link = f'<Relationship Id="{relation}" Type="{_KINDS}/{kind}" Target="/{part}"/>'
        self._put(listing, _appended(self._text(listing), "Relationships", link))
        media = f"application/vnd.openxmlformats-officedocument.{content}"
        entry = f'<Override PartName="/{part}" ContentType="{media}"/>'
        self._put("[Content_Types].xml", _appended(self._text("[Content_Types].xml"), "Types", entry))
        return part, relation

    def _text(self, part: str) -> str:
        """Latin-1 maps bytes to characters one to one, so all that we do not touch goes back as it came."""
        data = self.read(part)
        if b"\0" in data[:4]:
            raise InputError(f"its part {part} is in UTF-16; save the workbook from Excel", self.package.path)
        return data.decode("latin-1")

    def _put(self, part: str, xml: str) -> None:
        self.names.setdefault(part.lower(), part)
        self._changed[part.lower()] = xml.encode("latin-1")


def _with_comments(xml: bytes, notes: Notes) -> tuple[bytes, list[Position]]:
    """The comments with the notes added, and the cells that had none before."""
    document = minidom.parseString(xml)  # Unlike ElementTree, it keeps the prefixes that Excel relies on.
    root = document.documentElement
    assert root is not None

    def add(parent: minidom.Element, name: str, text: str = "") -> minidom.Element:
        element = parent.appendChild(document.createElement(f"{root.prefix}:{name}" if root.prefix else name))
        element.appendChild(document.createTextNode(text))
        return element

    def child(parent: minidom.Element, name: str) -> minidom.Element:
        return next(iter(parent.getElementsByTagNameNS("*", name)), None) or add(parent, name)

    authors, listed = child(root, "authors"), child(root, "commentList")
    author = len(authors.getElementsByTagNameNS("*", "author"))
    add(authors, "author", _AUTHOR)
    own = {each.getAttribute("ref"): each for each in listed.getElementsByTagNameNS("*", "comment")}
    for position, note in notes.items():
        if (comment := own.get(a1(*position))) is None:
            comment = add(listed, "comment")
            comment.setAttribute("ref", a1(*position))
            comment.setAttribute("authorId", str(author))
        text = child(comment, "text")
        pieces = text.getElementsByTagNameNS("*", "t")
        used = sum(len(piece.toxml()) for piece in pieces)
        for plain in [piece for piece in pieces if piece.parentNode is text]:
            add(text, "r").appendChild(plain)  # A note is one plain text or else runs, never both.
        words = ("\n\n" * bool(pieces) + _NOT_XML.sub(" ", note))[: max(_LONGEST_NOTE - used, 0)]
        add(add(text, "r"), "t", words).setAttribute("xml:space", "preserve")
        for name in "rPh", "phoneticPr":  # These must come last.
            for guide in text.getElementsByTagNameNS("*", name):
                text.appendChild(guide)
    return document.toxml("UTF-8"), [position for position in notes if a1(*position) not in own]


def _with_shapes(xml: str, cells: list[Position], blocks: range) -> str:
    """The drawing with a box for each cell's note. It may have held only buttons so far."""
    shapes = [] if 'id="_x0000_t202"' in xml else [_SHAPE_TYPE]
    for number, (row, column) in enumerate(cells, blocks.start * _BLOCK + 1):
        top, left = min(row - 1, LAST_ROW - 12), min(column, LAST_COLUMN - 7)
        box = {"top": top, "left": left, "bottom": top + 11, "right": left + 6}
        shapes.append(_SHAPE.format(id=number, row=row - 1, column=column - 1, **box))
    xml = re.sub(
        r'(idmap\b[^>]*\bdata=")([^"]*)',
        lambda found: found[1] + ",".join(map(str, filter(None, (found[2], *blocks)))),
        xml,
        count=1,
    )
    return _appended(xml, "xml", "".join(shapes))


def _with_drawing(xml: str, relation: str) -> str:
    """The sheet with its drawing named at the place that the file format prescribes."""
    prefix, depth = _prefix(xml, "worksheet"), 0
    for tag in _TAG.finditer(xml, xml.rindex(f"{prefix}sheetData")):
        depth -= bool(tag[1])
        if depth < 0 or (depth == 0 and not tag[1] and _AFTER_LEGACY_DRAWING.fullmatch(tag[2])):
            element = f'<{prefix}legacyDrawing xmlns:r="{_KINDS}" r:id="{relation}"/>'
            return xml[: tag.start()] + element + xml[tag.start() :]
        depth += not tag[1] and not tag[3]
    return xml


def _prefix(xml: str, root: str) -> str:
    match = re.search(rf"<(\w+:)?{root}\b", xml)
    return (match[1] or "") if match else ""


def _appended(xml: str, parent: str, children: str) -> str:
    name = _prefix(xml, parent) + parent
    xml = re.sub(rf"<{name}(\s[^>]*)?/>", rf"<{name}\1></{name}>", xml, count=1)
    head, close, tail = xml.rpartition(f"</{name}>")
    return head + children + close + tail
