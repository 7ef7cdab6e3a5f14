"""A copy of the user's workbook with a note on each faulty cell.

The notes are added to the file's own parts. Loading and saving it with a library would drop the stored
results, which are part of the evidence, and its charts.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from audit.files import read_bytes, writing
from audit.report.wording import effect
from audit.results.findings import Finding
from audit.results.report import Report
from audit.words import printable
from audit.workbook.address import Box, Position, a1

_MOST_NOTES_A_FINDING = 200
_RELATIONSHIP = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_NO_RELATIONSHIPS = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"></Relationships>'
)
_NO_COMMENTS = (
    '<comments xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    "<authors></authors><commentList></commentList></comments>"
)
_NO_DRAWING = (
    '<xml xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office" '
    'xmlns:x="urn:schemas-microsoft-com:office:excel">'
    '<o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data="{block}"/></o:shapelayout>'
    '<v:shapetype id="_x0000_t202" coordsize="21600,21600" o:spt="202" path="m,l,21600r21600,l21600,xe">'
    '<v:stroke joinstyle="miter"/><v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype></xml>'
)
_SHAPE = (
    '<v:shape xmlns:v="urn:schemas-microsoft-com:vml" xmlns:x="urn:schemas-microsoft-com:office:excel" '
    'id="_x0000_s{id}" type="#_x0000_t202" fillcolor="#ffffe1" '
    'style="position:absolute;width:300pt;height:160pt;visibility:hidden"><v:fill color2="#ffffe1"/>'
    '<v:textbox/><x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/>'
    "<x:Anchor>{left}, 15, {row}, 2, {right}, 15, {bottom}, 4</x:Anchor><x:AutoFill>False</x:AutoFill>"
    "<x:Row>{row}</x:Row><x:Column>{column}</x:Column></x:ClientData></v:shape>"
)
_AFTER_LEGACY_DRAWING = (
    "legacyDrawingHF|drawingHF|picture|oleObjects|controls|webPublishItems|tableParts|extLst"
)


def write_marked_copies(report: Report, folder: Path) -> Iterator[str]:
    """Write `<name>.marked.xlsx` for each workbook with a faulty cell, and say what became of each."""
    faulty = {f.workbook for f in report.findings if f.severity != "note" and f.range}
    sources = [Path(item.path) for item in report.inputs if Path(item.path).name in faulty]
    if not sources:
        yield "No marked copy: no cell has an error or a warning."
    for source in sources:
        if source.suffix.lower() in (".xlsx", ".xlsm") and zipfile.is_zipfile(source):
            path = folder / f"{source.stem}.marked{source.suffix}"
            _write_marked_copy(source, report.findings, path)
            yield f"Marked copy: {path}"
        else:
            yield f"No marked copy of {source.name}: save it as .xlsx first."


def _write_marked_copy(source: Path, findings: Sequence[Finding], path: Path) -> None:
    """Write `source` to `path` with notes for its errors and warnings. Notes already there are kept."""
    with zipfile.ZipFile(io.BytesIO(read_bytes(source))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    book = next(target for kind, target in _relationships(parts, "").values() if kind == "officeDocument")
    related = _relationships(parts, book)
    for index, element in enumerate(ElementTree.fromstring(parts[book]).iterfind(".//{*}sheet")):
        if notes := _notes(
            [f for f in findings if (f.workbook, f.sheet) == (source.name, element.get("name"))]
        ):
            sheet = related[next(value for key, value in element.items() if key.endswith("}id"))][1]
            _annotate(parts, sheet, notes, block=1000 + 100 * index)
    with writing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)


def _notes(findings: Sequence[Finding]) -> dict[Position, str]:
    notes: dict[Position, str] = {}
    for finding in findings:
        if finding.severity == "note" or not finding.range:
            continue
        box = Box.parse(finding.range)
        lines = [f"sdc-audit {finding.severity}, {finding.range}: {finding.message}"]
        lines += [f"Expected in the first cell: {finding.expected}"] if finding.expected else []
        lines += [f"Effect: {effect(finding)}"] if effect(finding) else []
        text = "\n".join(map(printable, lines))
        for position in sorted(finding.cells or [(box.top, box.left)])[:_MOST_NOTES_A_FINDING]:
            notes[position] = f"{notes[position]}\n\n{text}" if position in notes else text
    return notes


def _annotate(parts: dict[str, bytes], sheet: str, notes: Mapping[Position, str], block: int) -> None:
    """`block` numbers the new parts and shapes apart from those of the workbook."""
    related = _relationships(parts, sheet)
    comments = next((target for kind, target in related.values() if kind == "comments"), None)
    if comments is None:
        comments = f"xl/comments{block}.xml"
        _add_part(parts, sheet, comments, _NO_COMMENTS, "comments", "spreadsheetml.comments+xml")
    text = _text(parts[sheet])
    if own := re.search(r"<(?:\w+:)?legacyDrawing\b[^>]*?:id=[\"']([^\"']+)", text):
        drawing = related[own[1]][1]
    else:
        drawing = f"xl/drawings/vmlDrawing{block}.vml"
        name = _add_part(parts, sheet, drawing, _NO_DRAWING.format(block=block), "vmlDrawing", "vmlDrawing")
        parts[sheet] = _with_drawing(text, name).encode("latin-1")
    xml, fresh = _with_comments(_text(parts[comments]), notes)
    parts[comments] = xml.encode("latin-1")
    shapes = (
        _SHAPE.format(id=1024 * block + n, row=r - 1, column=c - 1, left=c, right=c + 6, bottom=r + 10)
        for n, (r, c) in enumerate(fresh, 1)
    )
    parts[drawing] = _appended(_text(parts[drawing]), "xml", "".join(shapes)).encode("latin-1")


def _with_comments(xml: str, notes: Mapping[Position, str]) -> tuple[str, list[Position]]:
    """The comments with the notes added, and the cells that had none before."""
    prefix = _prefix(xml, "comments")
    author = len(re.findall(rf"<{prefix}author\b", xml))
    xml = _appended(xml, "authors", f"<{prefix}author>sdc-audit</{prefix}author>")
    added, fresh = [], []
    for position, note in notes.items():
        words = escape(note).encode("ascii", "xmlcharrefreplace").decode()
        run = f'<{prefix}r><{prefix}t xml:space="preserve">{{}}</{prefix}t></{prefix}r>'
        own = re.search(rf"<{prefix}comment\b[^>]*\bref=\"{a1(*position)}\".*?(?=</{prefix}text>)", xml, re.S)
        if own:
            xml = xml[: own.end()] + run.format(f"\n\n{words}") + xml[own.end() :]
            continue
        fresh.append(position)
        body = f"<{prefix}text>{run.format(words)}</{prefix}text>"
        added.append(f'<{prefix}comment ref="{a1(*position)}" authorId="{author}">{body}</{prefix}comment>')
    return _appended(xml, "commentList", "".join(added)), fresh


def _with_drawing(xml: str, relationship: str) -> str:
    """The sheet with its drawing named at the place that the file format prescribes."""
    prefix = _prefix(xml, "worksheet")
    start, depth = xml.rindex(f"{prefix}sheetData"), 0
    for tag in re.compile(r"<(/?)(?:\w+:)?(\w+)[^>]*?(/?)>").finditer(xml, start):
        depth -= bool(tag[1])
        later = not tag[1] and re.fullmatch(f"{_AFTER_LEGACY_DRAWING}|AlternateContent", tag[2])
        if depth < 0 or (depth == 0 and later):
            element = f'<{prefix}legacyDrawing xmlns:r="{_RELATIONSHIP}" r:id="{relationship}"/>'
            return xml[: tag.start()] + element + xml[tag.start() :]
        depth += not tag[1] and not tag[3]
    return xml


def _add_part(parts: dict[str, bytes], owner: str, part: str, xml: str, kind: str, content: str) -> str:
    parts[part] = xml.encode()
    name, listing = f"sdcAudit{kind}", _relationships_part(owner)
    link = f'<Relationship Id="{name}" Type="{_RELATIONSHIP}/{kind}" Target="/{part}"/>'
    links = _text(parts.get(listing, _NO_RELATIONSHIPS.encode()))
    parts[listing] = _appended(links, "Relationships", link).encode("latin-1")
    media = f"application/vnd.openxmlformats-officedocument.{content}"
    types = _appended(
        _text(parts["[Content_Types].xml"]), "Types", f'<Override PartName="/{part}" ContentType="{media}"/>'
    )
    parts["[Content_Types].xml"] = types.encode("latin-1")
    return name


def _relationships(parts: Mapping[str, bytes], owner: str) -> dict[str, tuple[str, str]]:
    """The kind and the part of each relationship, by id."""
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join("/", posixpath.dirname(owner), link.attrib["Target"])).lstrip(
                "/"
            ),
        )
        for link in ElementTree.fromstring(parts.get(_relationships_part(owner), _NO_RELATIONSHIPS))
    }


def _relationships_part(owner: str) -> str:
    folder, name = posixpath.split(owner)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _text(part: bytes) -> str:
    """Latin-1 maps bytes to characters one to one, so all that we do not touch goes back as it came."""
    return part.decode("latin-1")


def _prefix(xml: str, root: str) -> str:
    match = re.search(rf"<(\w+:)?{root}\b", xml)
    return (match[1] or "") if match else ""


def _appended(xml: str, parent: str, children: str) -> str:
    name = _prefix(xml, parent) + parent
    xml = re.sub(rf"<{name}(\s[^>]*)?/>", rf"<{name}\1></{name}>", xml, count=1)
    head, close, tail = xml.rpartition(f"</{name}>")
    return head + children + close + tail
