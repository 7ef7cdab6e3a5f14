"""Tables as CSV in which text stays text."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from audit.files import writing
from audit.results.exhibits import Entry

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Entry]]) -> None:
    """UTF-8. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    with writing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_csv_entry, columns))
        writer.writerows(map(_csv_entry, row) for row in rows)


def _csv_entry(entry: Entry) -> Entry:
    if isinstance(entry, str):
        return f"'{entry}" if entry.lstrip(" ").startswith(_FORMULA_STARTS) else entry
    return entry if entry is not None and math.isfinite(entry) else None
