"""Plain words for what is wrong with a TOML file that a person wrote."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from audit.errors import InputError
from audit.words import listing

_PLAIN_CAUSES = {
    "missing": "this key is needed",
    "float_type": "a number is needed here, with a decimal point and no quotes",
    "int_type": "a whole number is needed here, without quotes",
    "int_parsing": "a whole number is needed here",
    "string_type": "text in quotes is needed here",
    "tuple_type": "a list in square brackets is needed here",
    "dict_type": "a [section] of keys and values is needed here",
    "model_type": "a [section] of keys and values is needed here",
    "too_short": "this list is too short",
    "string_pattern_mismatch": "a code of digits is needed here",
}


def parse_toml(text: str, path: Path, noun: str = "mapping") -> dict[str, Any]:
    """`noun` is what messages call the file."""
    try:
        return tomllib.loads(text.replace("\u00a0", " "))  # Text pasted from an email has no-break spaces.
    except RecursionError:
        raise InputError(f"this is not a {noun}: its lists are nested too deeply", path) from None
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"\(at line (\d+)", str(error))
        number = int(found[1]) if found else text.rstrip().count("\n") + 1
        line = text.split("\n")[number - 1].strip()
        cause = f"cannot read {line[:80]!r}: {_syntax_cause(line, str(error), noun)}"
        raise InputError(cause, path, f"line {number}") from None


def require_version(version: object, known: int, path: Path, noun: str = "mapping") -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"a {noun} begins with the line: version = {known}", path, "version")
    if version > known:
        cause = f"the {noun} is of version {version}, and this sdc-audit reads version {known}; upgrade it"
        raise InputError(cause, path, "version")


def _syntax_cause(line: str, message: str, noun: str) -> str:
    if re.search("[\u2018\u2019\u201c\u201d]", line):
        return 'use straight quotes ("), not curly ones'
    if re.search(r"=\s*-?[\d.]+[,' \u00a0]\d", line):
        return "write numbers with a decimal point and no thousands separators, as 0.6 or 779094"
    if re.search(r"=\s*(\([\d.,]+\)|[\d.]+\s*%|-?\.\d)", line):
        return "write a plain number, as 0.6 or -5526"
    if "\\" in line:
        return "write / for \\ in a path"
    if message.startswith(("Cannot overwrite", "Cannot declare")):
        return "this key or section is given twice"
    if re.search(r"=\s*[^\W\d]", line):
        return "put text in quotes, and write true and false in lower case"
    return f"a {noun} is a TOML file of lines such as key = value ({message.partition(' (at')[0].lower()})"


def value_cause(problem: Mapping[str, Any]) -> str:
    """One of pydantic's errors about a value, in plain words."""
    kind, given = problem["type"], problem["input"]
    if kind == "literal_error":
        choices = re.findall(r"'(\w+)'", problem["ctx"]["expected"])
        return f"{given!r} is not a choice here; {suggest(str(given), choices)}"
    if kind == "value_error":
        return str(problem["ctx"]["error"])
    cause = _PLAIN_CAUSES.get(kind) or problem["msg"].replace("Input should", "the value must")
    return cause if isinstance(given, dict) else f"{cause}; found {given!r}"


def suggest(given: str, choices: list[str]) -> str:
    close = get_close_matches(given.casefold(), choices, n=1)
    return f"did you mean {close[0]}?" if close else f"the choices are {listing(choices, most=20)}"
