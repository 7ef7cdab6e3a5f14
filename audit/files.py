"""Reading users' files and writing ours, with errors that name the file and the cause."""

import codecs
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from audit.errors import InputError

StrPath = str | os.PathLike[str]

_GARBLED = (
    r"\ufffd|[^\x00-\xa0\xb7\u2013\u2014\u2022\u2026]{4}|[a-z][\xc0-\xd6\xd8-\xde\u017d\u0160\u0152\u0178]"
    r"|[a-zA-Z][\xa1-\xac\xae-\xb3\xb5\xb6\xb8-\xbf\u0192\u02c6\u02dc\u201a\u201e\u2020\u2021\u2030][a-z]"
)
"""What other code pages give when read as Windows-1252: a row of accents, or a capital or sign in a word."""


def as_paths(paths: StrPath | Iterable[StrPath]) -> list[Path]:
    """One path or several, as a list."""
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]


def read_bytes(path: Path) -> bytes:
    """The whole of a file that exists and is not empty."""
    if path.is_dir():
        raise InputError("this is a folder, and a file is needed here", path)
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError("the file does not exist", path) from None
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror})", path) from None
    if not data:
        raise InputError("the file is empty (0 bytes)", path)
    return data


def read_text(path: Path) -> str:
    """A text file as Notepad or Excel saved it: UTF-8, UTF-16, or else Windows-1252."""
    data = read_bytes(path)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif data[:200].count(0) > len(data[:200]) / 3:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = _as_windows_1252(data, path) if encoding == "utf-8-sig" and 0 not in data else "\0"
    if "\0" in text:
        raise InputError("this is not a text file in a known encoding; save it as UTF-8", path)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _as_windows_1252(data: bytes, path: Path) -> str:
    """Any bytes pass for Windows-1252, so they are refused where they show signs of another encoding."""
    text, sign = data.decode("utf-8", "replace"), "\ufffd"
    if text.replace(sign, "").isascii():
        text, sign = data.decode("cp1252", "replace"), _GARBLED
    if found := re.search(sign, text):
        start = text.rfind("\n", 0, found.start()) + 1
        sample = text[max(start, found.start() - 15) : found.end() + 15].splitlines()[0]
        cause = f"'{sample}' is garbled, as the file is not all UTF-8 or Windows-1252"
        line = text.count("\n", 0, start) + 1
        raise InputError(f"{cause}; retype that text, or save the file as UTF-8", path, f"line {line}")
    return text


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` once the block ends, so a file is whole or absent."""
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except OSError as error:
        if blocking := next((parent for parent in path.parents if parent.is_file()), None):
            raise InputError("this is a file, and a folder is needed here", blocking) from None
        hint = "; if it is open in Excel, close it" if isinstance(error, PermissionError) else ""
        raise InputError(f"the file cannot be written ({error.strerror}){hint}", path) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with writing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace", newline="\n")
