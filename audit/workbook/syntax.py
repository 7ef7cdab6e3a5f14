"""A formula's function calls and their arguments, as far as rewriting it needs them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from audit.workbook.formula import Formula, Ref

QUOTED = r""""(?:[^"]|"")*+"|'(?:[^']|'')*+'"""
BRACKETED = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*+\])*+\]"
SLOT = re.compile(r"\0(\d+)\0")
_INERT = re.compile(rf"{QUOTED}|{BRACKETED}")
_PIECE = re.compile(rf"{QUOTED}|{BRACKETED}|\{{(?:{QUOTED}|[^}}\"])*+\}}|([\w.]*+)\(|[\w.]+|([,)])")
_PREFIX = re.compile(r"^(?:_XL(?:FN|WS|UDF|L)\.)+")


@dataclass
class Call:
    """Offsets are into the outline."""

    name: str
    start: int
    end: int = 0
    arguments: list[str] = field(default_factory=list)


def slot(index: int) -> str:
    return f"\0{index}\0"


def outline(formula: Formula) -> str:
    """The formula's text, with a numbered slot in place of each reference."""
    return formula.parts[0] + "".join(slot(index) + part for index, part in enumerate(formula.parts[1:]))


def from_outline(text: str, refs: Sequence[Ref]) -> Formula:
    pieces = SLOT.split(text)
    return Formula(tuple(pieces[::2]), tuple(refs[int(index)] for index in pieces[1::2]))


def without_text(text: str) -> str:
    """With quoted text and table columns taken out, so that a search finds only the formula's own signs."""
    return _INERT.sub("", text)


def calls(text: str) -> Iterator[Call]:
    """Every function call, inner ones first. Names are in capitals, without the file's `_xlfn.`."""
    opened: list[tuple[Call, int]] = []
    for piece in _PIECE.finditer(text):
        if piece[1] is not None:
            opened.append((Call(_PREFIX.sub("", piece[1].upper()), piece.start()), piece.end()))
        elif piece[2] and opened:
            call, start = opened.pop()
            call.arguments.append(text[start : piece.start()].strip())
            if piece[2] == ",":
                opened.append((call, piece.end()))
            elif call.name:
                call.end = piece.end()
                yield call


def functions(formula: Formula) -> frozenset[str]:
    """The names of the functions that a formula calls."""
    return _functions(formula.parts)


@lru_cache(maxsize=1 << 14)
def _functions(parts: tuple[str, ...]) -> frozenset[str]:
    return frozenset(call.name for call in calls("\0".join(parts)))
