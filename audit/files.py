"""Reading users' files and writing ours, with errors that name the file and the cause."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from audit.errors import InputError

StrPath = str | os.PathLike[str]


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
        encodings = ["utf-16"]
    elif data[:200].count(0) > len(data[:200]) / 3:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        with suppress(UnicodeDecodeError):
            text = data.decode(encoding)
            if "\0" not in text:
                return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError("this is not a text file in a known encoding; save it as UTF-8", path)


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` once the block ends, so a file is whole or absent."""
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except OSError as error:
        hint = "; if it is open in Excel, close it" if isinstance(error, PermissionError) else ""
        raise InputError(f"the file cannot be written ({error.strerror}){hint}", path) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with writing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace", newline="\n")
