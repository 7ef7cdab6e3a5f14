"""Open a workbook by what its bytes are, whatever its name says."""

from __future__ import annotations

import gc
import hashlib
from pathlib import Path

from audit.errors import InputError
from audit.files import StrPath, read_bytes
from audit.workbook.model import Workbook
from audit.workbook.xlsx.book import main_part, read_xlsx
from audit.workbook.xlsx.package import Package

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xls", ".xlsb", ".ods")
_PASSWORD = "the workbook is password-protected; save a copy without the password"
_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")


def load_workbook(path: StrPath) -> Workbook:
    """Cells, formulas and stored results. No macro runs, and no link is followed."""
    path = Path(path)
    data = read_bytes(path)
    collecting = gc.isenabled()
    gc.disable()  # Millions of new tuples, none of them garbage, would set off collection after collection.
    try:
        book = _read(path, data)
    except MemoryError:
        raise InputError("the workbook is too large for this computer's free memory", path) from None
    finally:
        if collecting:
            gc.enable()
    book.sha256 = hashlib.sha256(data).hexdigest()
    return book


def _read(path: Path, data: bytes) -> Workbook:
    if data.startswith(_COMPOUND_FILE):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(_PASSWORD, path)
        return _read_other(path, data, ".xls")
    if not data.startswith(b"PK"):
        raise InputError(f"this is not an Excel workbook: {_what_it_is(path, data)}", path)
    package = Package(path, data)
    part = main_part(package)
    if part and part.endswith(".bin"):
        return _read_other(path, data, ".xlsb")
    if part and not part.startswith(("word/", "ppt/")):
        return read_xlsx(package, part)
    if "content.xml" in package:
        if package.tree("META-INF/manifest.xml").find(".//{*}encryption-data") is not None:
            raise InputError(_PASSWORD, path)
        package.check_part("content.xml")
        return _read_other(path, data, ".ods")
    kind = "a Word or PowerPoint file" if part else "a zip archive with no workbook part"
    raise InputError(f"this is not an Excel workbook: it is {kind}", path)


def _read_other(path: Path, data: bytes, suffix: str) -> Workbook:
    from audit.workbook.other_formats import read_other_format

    return read_other_format(path, data, suffix)


def _what_it_is(path: Path, data: bytes) -> str:
    start = data[:1024].lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    if path.name.startswith("~$"):
        return "it is the lock file that Excel keeps beside an open workbook"
    if start.startswith(b"%pdf"):
        return "it is a PDF"
    if start.startswith(b"<"):
        return "it is a web page or XML text; if Excel opens it, save it from there as .xlsx"
    if b"\0" not in start or start.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "it is plain text; if it is a CSV file, open it in Excel and save it as .xlsx"
    return "its contents are in no spreadsheet format that is known here"
