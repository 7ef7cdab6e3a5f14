"""A draft as commented TOML."""

from __future__ import annotations

import hashlib
import json
import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from audit.words import printable

_SEAL = "# `sdc-audit map` replaces this file only while it is unedited. Seal: "


def entry(key: str, value: Any, remark: str = "") -> str:
    """One `key = value` line."""
    if isinstance(value, tuple | list) and len(value) == 1:
        value = value[0]
    name = key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else json.dumps(key, ensure_ascii=False)
    # JSON's strings, numbers and lists are TOML's too, but for this one control character.
    line = f"{name} = {json.dumps(value, ensure_ascii=False)}".replace("\x7f", "\\u007f")
    return f"{line}  # {printable(remark)}" if remark else line


def section(header: str, keys: Mapping[str, Any], remark: str = "") -> list[str]:
    """Nothing if there are no keys."""
    lines = [entry(key, value) for key, value in keys.items()]
    return ["", *comment(remark), header, *lines] if keys else []


def comment(text: str, bullet: str = "") -> list[str]:
    return textwrap.wrap(
        printable(" ".join(text.split())),
        108,
        initial_indent=f"# {bullet}",
        subsequent_indent="# " + " " * len(bullet),
        break_on_hyphens=False,
    )


def sealed(lines: Iterable[str]) -> str:
    """The text, with a last line by which an edit can be told."""
    body = "\n".join(lines) + "\n\n"
    return f"{body}{_SEAL}{_digest(body)}\n"


def is_unedited(text: str) -> bool:
    body, _, seal = text.rpartition(_SEAL)
    return seal.strip() == _digest(body)


def _digest(body: str) -> str:
    return hashlib.sha256(body.encode("utf-8", "replace")).hexdigest()[:12]
