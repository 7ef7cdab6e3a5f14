"""One thing that someone did to a workbook."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from audit.workbook.address import Cell, quote_sheet
from audit.workbook.model import Value
from audit.workbook.showing import shown, shown_apart

Kind = Literal["input", "formula", "label", "structure"]
Entry = float | str | bool | None
_LONGEST, _CONTEXT = 60, 15


@dataclass(frozen=True, kw_only=True)
class Edit:
    kind: Kind
    what: str
    """The edit in words: `0.5 changed to 0.55 in 1,908 formulas`."""
    sheet: str | None = None
    range: str | None = None
    """The smallest range that holds the edit, in the new version. None for what is no longer there."""
    old: Entry = None
    new: Entry = None
    """Of a block, what its first cell held and holds."""
    where: str | None = None
    """The place in the analyst's terms: `migration rate, men 20-24, Cass`."""
    effect: float | None = None
    """What the edit added to the final total or, without a mapping, to the first watched cell."""
    watched: tuple[float | None, ...] = ()
    """What it added to each watched cell."""
    other_sheets: tuple[str, ...] = ()
    """Where else the same edit was made."""
    cells: tuple[tuple[Cell | None, Cell | None], ...] = field(default=(), repr=False)
    """Each cell in the old version and in the new one; None in a version that lacks it."""
    name: str | None = field(default=None, repr=False)
    """The defined name that was edited."""
    period: str | None = field(default=None, repr=False)
    """The period whose migration multiplier went from `old` to `new`, where no formula shows it."""

    @property
    def place(self) -> str:
        """`Mig_Rate!M7`."""
        text = "!".join(part for part in (self.sheet and quote_sheet(self.sheet), self.range) if part)
        more = len(self.other_sheets)
        return f"{text} and {more} more sheet{'s' * (more > 1)}" if more else text


def as_entry(value: Value | None) -> Entry:
    return value if value is None or isinstance(value, float | str | bool) else str(value)


def entry_text(value: Value | None) -> str:
    """A cell's content within a sentence. A formula needs no quotes."""
    if isinstance(value, str) and value.startswith(("=", "{=")):
        return value if len(value) <= _LONGEST else f"{value[:_LONGEST]}..."
    return shown(value)


def entries_apart(old: Value | None, new: Value | None) -> tuple[str, str]:
    """Numbers with the digits that tell them apart, and long texts from just before where they part."""
    if not (isinstance(old, str) and isinstance(new, str)):
        texts = isinstance(old, str) or isinstance(new, str)
        return (entry_text(old), entry_text(new)) if texts else shown_apart(old, new)
    pairs = enumerate(zip(old, new, strict=False))
    start = next((at for at, (a, b) in pairs if a != b), min(len(old), len(new))) - _CONTEXT
    if max(len(old), len(new)) > _LONGEST and start > _CONTEXT:
        old, new = (f"{'=' * text.startswith('=')}...{text[start:]}" for text in (old, new))
    return entry_text(old), entry_text(new)
