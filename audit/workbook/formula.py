"""Formulas apart from their position, so that a formula filled over a block is one object."""

from __future__ import annotations

import re
from typing import NamedTuple

from audit.words import literal
from audit.workbook.address import LAST_COLUMN, LAST_ROW, Box, column_letters, column_number, quote_sheet

_CELL = r"\$?[A-Za-z]{1,3}\$?[0-9]{1,7}"
_TOKEN = re.compile(
    rf"""
    "(?:[^"]|"")*"                                        # text
    | \#REF!(?:{_CELL}(?::{_CELL})?)?                     # a broken reference
    | (?P<prefix>(?:'(?:[^']|'')+'|(?!{_CELL}:)(?:\[[^\[\]]+\])?[\w.]+(?::[\w.]+)?)!)?
      (?P<body>{_CELL}(?::{_CELL})?|\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}|\$?[0-9]{{1,7}}:\$?[0-9]{{1,7}})
      (?![\w.(\[!?])
    | '(?:[^']|'')+'                                      # the sheet of a defined name
    | \[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\]           # a table's column
    | [\w.\\]+                                            # a function, a name or a number
    """,
    re.VERBOSE,
)
_CORNER = re.compile(r"(?:(\$?)([A-Za-z]+))?(?:(\$?)([0-9]+))?")


class Edge(NamedTuple):
    """A row or column of a reference: absolute when `fixed` ($), else an offset from the formula's cell."""

    at: int
    fixed: bool

    def resolve(self, origin: int) -> int:
        return self.at if self.fixed else origin + self.at


class Ref(NamedTuple):
    """A reference. Whole columns have no top or bottom, and whole rows no left or right."""

    top: Edge | None
    left: Edge | None
    bottom: Edge | None
    right: Edge | None
    is_range: bool = False
    sheet: str | None = None
    """None for the formula's own sheet."""
    last_sheet: str | None = None
    """The end of a 3-D reference."""
    book: str | None = None
    """What stands in square brackets in a link, usually its number."""

    def box(self, row: int, column: int) -> Box:
        """The cells meant when the formula stands at (row, column)."""
        top = self.top.resolve(row) if self.top else 1
        bottom = self.bottom.resolve(row) if self.bottom else LAST_ROW
        left = self.left.resolve(column) if self.left else 1
        right = self.right.resolve(column) if self.right else LAST_COLUMN
        return Box(min(top, bottom), min(left, right), max(top, bottom), max(left, right))

    @property
    def prefix(self) -> str:
        if self.sheet is None:
            return ""
        names = [self.sheet] if self.last_sheet is None else [self.sheet, self.last_sheet]
        text = (f"[{self.book}]" if self.book else "") + ":".join(names)
        bare = all(quote_sheet(name) == name for name in names)
        return f"{text}!" if bare else "'" + text.replace("'", "''") + "'!"


class Formula:
    """The text between references (`parts`, one more than `refs`), and the references.

    Two formulas are equal when one is the other filled down or across.
    """

    __slots__ = ("_columns", "_hash", "_rows", "_template", "parts", "refs")

    def __init__(self, parts: tuple[str, ...], refs: tuple[Ref, ...], prefixes: tuple[str, ...] = ()) -> None:
        """`prefixes` keeps the sheet names of `refs` as the file spelled them."""
        self.parts = parts
        self.refs = refs
        self._hash = hash((parts, refs))
        rows: list[int] = []
        columns: list[int] = []
        self._rows = rows
        self._columns = columns
        pieces = ["=", literal(parts[0])]
        for index, ref in enumerate(refs):
            corners = [(ref.top, ref.left), (ref.bottom, ref.right)][: 1 + ref.is_range]
            pieces.append(literal(prefixes[index] if prefixes else ref.prefix))
            pieces.append(":".join(self._corner(*corner) for corner in corners))
            pieces.append(literal(parts[index + 1]))
        self._template = "".join(pieces)

    def _corner(self, row: Edge | None, column: Edge | None) -> str:
        text = ""
        if column and column.fixed:
            text = f"${column_letters(column.at)}"
        elif column:
            text = f"{{0[{len(self._columns)}]}}"
            self._columns.append(column.at)
        if row and row.fixed:
            text += f"${row.at}"
        elif row:
            text += f"{{1[{len(self._rows)}]}}"
            self._rows.append(row.at)
        return text

    def text(self, row: int, column: int) -> str:
        """The formula as it reads at (row, column), with its `=`. References wrap at the edges."""
        return self._template.format(
            [column_letters((column + offset - 1) % LAST_COLUMN + 1) for offset in self._columns],
            [(row + offset - 1) % LAST_ROW + 1 for offset in self._rows],
        )

    @property
    def column_offsets(self) -> tuple[int, ...]:
        """Of the columns that move when the formula is filled across."""
        return tuple(self._columns)

    def row_template(self, row: int) -> str:
        """`text` for any cell of a row, with `%s` for the letters of each of `column_offsets`."""
        return self._template.replace("%", "%%").format(
            ["%s"] * len(self._columns), [(row + offset - 1) % LAST_ROW + 1 for offset in self._rows]
        )

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Formula) and self.parts == other.parts and self.refs == other.refs
        )

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[type[Formula], tuple[tuple[str, ...], tuple[Ref, ...]]]:
        return Formula, (self.parts, self.refs)

    def __repr__(self) -> str:
        return f"Formula({self.parts!r}, {self.refs!r})"


def parse_formula(text: str, row: int, column: int) -> Formula:
    """The formula that reads `text` at (row, column). The leading `=` is optional."""
    text = text.removeprefix("=")
    parts: list[str] = []
    refs: list[Ref] = []
    prefixes: list[str] = []
    done = 0
    for token in _TOKEN.finditer(text):
        if token["body"] and (ref := _reference(token["prefix"], token["body"], row, column)):
            parts.append(text[done : token.start()])
            refs.append(ref)
            prefixes.append(token["prefix"] or "")
            done = token.end()
    return Formula((*parts, text[done:]), tuple(refs), tuple(prefixes))


def _reference(prefix: str | None, body: str, row: int, column: int) -> Ref | None:
    """None where the text lies outside the grid, and so is a name such as `YTD1`."""
    edges: list[Edge | None] = []
    for corner in body.split(":"):
        match = _CORNER.fullmatch(corner)
        assert match is not None
        column_mark, letters, row_mark, digits = match.groups()
        if (letters and column_number(letters) > LAST_COLUMN) or (digits and not 0 < int(digits) <= LAST_ROW):
            return None
        edges.append(_edge(int(digits), row_mark, row) if digits else None)
        edges.append(_edge(column_number(letters), column_mark, column) if letters else None)
    return Ref(edges[0], edges[1], edges[-2], edges[-1], len(edges) > 2, *_sheets(prefix))


def _edge(at: int, mark: str, origin: int) -> Edge:
    return Edge(at, True) if mark else Edge(at - origin, False)


def _sheets(prefix: str | None) -> tuple[str | None, str | None, str | None]:
    """(sheet, last sheet, book) of a prefix such as `'[1]Jan:Mar'!`."""
    if not prefix:
        return None, None, None
    name = prefix[1:-2].replace("''", "'") if prefix.startswith("'") else prefix[:-1]
    book, _, name = name.rpartition("]")
    sheet, _, last_sheet = name.partition(":")
    return sheet, last_sheet or None, book.rpartition("[")[2] or None
