"""The zip archive and its XML parts, read within the limits and with no entity expansion."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

from audit.errors import InputError
from audit.workbook import limits

CHUNK = 1 << 21
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ElementTree.ParseError, expat.ExpatError, OSError)
_ESCAPED = re.compile(r"_x(?!0000)([0-9A-Ca-c][0-9A-Fa-f]{3})_")
_SMALLEST_CELL = len("<c><f>1</f></c>")


class Relation(NamedTuple):
    kind: str
    target: str
    """A part's name, or the stored path of something outside the file."""


class Package:
    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        except (*_DAMAGE, ValueError, NotImplementedError):
            cause = "the file is cut off or damaged (its zip directory cannot be read); get a fresh copy"
            raise InputError(cause, path) from None
        self._parts = {
            entry.filename.replace("\\", "/").lstrip("/").lower(): entry for entry in self._archive.infolist()
        }
        self.names = [entry.filename.replace("\\", "/").lstrip("/") for entry in self._parts.values()]
        self.labels: dict[str, str] = {}
        """What the user calls a part, for messages."""
        self._check_size(sum(entry.file_size for entry in self._archive.infolist()))

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts

    def _check_size(self, size: int) -> None:
        if size > limits.UNPACKED_BYTES:
            cause = (
                f"it unpacks to {size / 1e6:,.0f} MB, and the limit is {limits.UNPACKED_BYTES / 1e6:,.0f} MB"
            )
            raise InputError(f"the workbook is too large: {cause}", self.path)

    def check_cell_count(self, parts: list[str]) -> None:
        """Count the cells of these sheets before any is kept, if there could be too many."""
        size = sum(self._parts[part.lower()].file_size for part in parts if part in self)
        self._check_size(size)
        if size <= limits.CELLS * _SMALLEST_CELL:
            return
        cells = 0
        for part in parts:
            with self.open(part) as stream:
                while chunk := stream.read(CHUNK):
                    prefixed = re.search(rb"</\w+:c>", chunk[:4096])
                    cells += chunk.count(prefixed[0] if prefixed else b"</c>")
                    if cells > limits.CELLS:
                        raise InputError(limits.too_many_cells(), self.path)

    @contextmanager
    def open(self, part: str, *, xml: bool = True) -> Iterator[IO[bytes]]:
        """Damage met while reading a part becomes an InputError."""
        if part not in self:
            raise self.damaged(f"its part {part} is missing", self.labels.get(part))
        entry = self._parts[part.lower()]
        if entry.flag_bits & 1:
            raise InputError("the file is a password-protected zip archive, not a workbook", self.path)
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"the part {part} is packed in a way that Excel does not use", self.path)
        try:
            with self._archive.open(entry) as stream:
                if xml:
                    self._refuse_document_type(stream, part)
                    stream.seek(0)
                yield stream
        except InputError:
            raise
        except (*_DAMAGE, ValueError, LookupError, OverflowError, NotImplementedError) as error:
            cause = f"its part {part} cannot be read ({error!s:.100})"
            raise self.damaged(cause, self.labels.get(part)) from None

    def damaged(self, cause: str, place: str | None = None) -> InputError:
        advice = "Get a fresh copy, or try Open and Repair in Excel"
        return InputError(f"the file is damaged: {cause}. {advice}", self.path, place)

    def read(self, part: str) -> bytes:
        with self.open(part, xml=False) as stream:
            return stream.read()

    def check_part(self, part: str) -> None:
        """For a part that another program will read."""
        with self.open(part):
            pass

    def _refuse_document_type(self, stream: IO[bytes], part: str) -> None:
        def refuse(*_: object) -> None:
            cause = f"the part {part} declares XML entities (a DOCTYPE), which Excel never does"
            raise InputError(cause, self.path)

        started: list[str] = []
        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = refuse
        parser.StartElementHandler = lambda name, _: started.append(name)
        parser.Parse(stream.read(2048))
        if not started:
            parser.Parse(stream.read(CHUNK))
        if not started:
            raise ValueError("it holds no XML")

    def tree(self, part: str) -> Element:
        with self.open(part) as stream:
            if self._parts[part.lower()].file_size > limits.PART_BYTES:
                cause = f"its part {part} unpacks to more than the limit of {limits.PART_BYTES / 1e6:,.0f} MB"
                raise InputError(f"the workbook is too large: {cause}", self.path)
            return ElementTree.parse(stream).getroot()

    def relations(self, part: str) -> dict[str, Relation]:
        """What a part points to, by id. The part "" is the package itself."""
        folder, listing = posixpath.dirname(part), relations_part(part)
        found = {}
        for entry in self.tree(listing) if listing in self else ():
            target = entry.get("Target", "")
            if entry.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join(folder, target.replace("\\", "/"))).lstrip("/")
                target = target if target in self else unquote(target)
            found[entry.get("Id", "")] = Relation(entry.get("Type", "").rpartition("/")[2], target)
        return found


def relations_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def relation_id(element: Element) -> str:
    """The `r:id`, whose namespace differs between Transitional and Strict files."""
    return next((value for key, value in element.items() if key.endswith("}id")), "")


def is_true(text: str | None) -> bool:
    return text in ("1", "true")


def decode_text(text: str) -> str:
    """Excel writes control characters as `_x000D_`."""
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def rich_text(element: Element) -> str:
    """A string, plain or in formatted runs, without its phonetic guide."""
    runs = (
        child.text if local_name(child) == "t" else child.findtext("{*}t")
        for child in element
        if local_name(child) in ("t", "r")
    )
    return "".join(run or "" for run in runs)
