"""A version's mapped figures and findings as a text file: small, and with a line for each area and sex."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from audit.diff.edits.by_figures import DIGITS
from audit.diff.figures import MappedFigures
from audit.diff.version import examined
from audit.errors import InputError
from audit.files import StrPath, read_bytes, read_text, write_text
from audit.results.findings import Finding
from audit.results.report import Input
from audit.tables.table import Table
from audit.workbook import limits

VERSION = 1
_DECIMALS = 2
"""Of the populations between the first year and the last. No effect is worked out from those."""
_KIND = "sdc-audit snapshot"
_FINDING_FIELDS = (
    "id",
    "rule",
    "category",
    "severity",
    "title",
    "sheet",
    "range",
    "where",
    "message",
    "effect",
)


@dataclass(frozen=True, eq=False)
class Snapshot:
    source: Input
    figures: MappedFigures
    findings: tuple[Finding, ...]

    def figures_beside(self, new: MappedFigures) -> MappedFigures:
        """A population that is the new version's but for rounding gets its digits back."""
        tables = dict(self.figures.tables)
        for key in _between(self.figures):
            if key in new.tables and new.tables[key].dims == tables[key].dims:
                was, now = tables[key].values, new.tables[key].reindex(tables[key].axes).values
                same = np.abs(now - was) <= 0.5001 * 10.0**-_DECIMALS
                tables[key] = replace(tables[key], values=np.where(same, now, was))
        return replace(self.figures, tables=tables)


def _between(figures: MappedFigures) -> list[tuple[str, str]]:
    return sorted(key for key in figures.tables if key[0] == "population")[1:-1]


def is_snapshot(path: Path) -> bool:
    """By its first character, whatever the encoding."""
    return read_bytes(path)[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def write_snapshot(workbook: StrPath, path: StrPath, *, mapping: StrPath | None = None) -> None:
    """Keep what `compare_versions` needs of `workbook`, so that the file at `path` can stand in for it."""
    path = Path(path)
    if path.is_file() and path.stat().st_size and not (is_snapshot(path) and _KIND in read_text(path)):
        raise InputError("this file is not a snapshot, so it is not written over; choose another name", path)
    with examined([Path(workbook)], mapping) as (version,):
        figures = version.figures
    if figures is None or not figures.totals:
        cause = (
            "no mapping fits this workbook, and a snapshot holds mapped figures; `sdc-audit map` drafts one"
        )
        raise InputError(cause, workbook)
    if None in figures.totals.values():
        year = next(year for year, total in figures.totals.items() if total is None)
        raise InputError(f"the {year} total is not a number; `sdc-audit run` says why", workbook)
    data = {
        "kind": _KIND,
        "version": VERSION,
        "workbook": version.book.name,
        "totals": {str(year): round(total or 0, 8) for year, total in figures.totals.items()},
        "multipliers": dict(figures.multipliers),
        "findings": {
            each.id: {name: _rounded(getattr(each, name)) for name in _FINDING_FIELDS[1:]}
            for each in sorted(version.findings, key=lambda each: each.id)
        },
        "regions": dict(figures.regions),
        "tables": dict(_tables(figures)),
    }
    write_text(path, _lines(data) + "\n")


def _rounded(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    short = float(f"{value:.{DIGITS}g}")
    return None if not math.isfinite(short) else int(short) if short.is_integer() else short


def _tables(figures: MappedFigures) -> Iterator[tuple[str, Any]]:
    """A table that repeats an earlier one gives its name, and rows of zeros are left out."""
    seen: dict[str, str] = {}
    for (role, when), table in figures.tables.items():
        leading = table.dims[:-1]
        rows = table.values.reshape(-1, table.values.shape[-1])
        if (role, when) in _between(figures):
            rows = rows.round(_DECIMALS)
        labels = product(*(table.axes[dim] for dim in leading))
        lines = {
            _row_name(key): [_rounded(value) for value in row]
            for key, row in zip(labels, rows.tolist(), strict=True)
            if any(row)
        }
        data = {"dimensions": table.dims, "labels": dict(table.axes), "rows": lines}
        name, text = f"{role} {when}", json.dumps(data)
        yield name, data if seen.setdefault(text, name) == name else seen[text]


def _row_name(labels: tuple[str, ...]) -> str:
    return ", ".join(labels)


def _lines(data: Any, depth: int = 0) -> str:
    """JSON with each key on a line of its own, and each list on one line."""
    if not isinstance(data, dict) or not data:
        return json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    inside = " " * (depth + 1)
    members = (f"{inside}{_lines(key)}: {_lines(value, depth + 1)}" for key, value in data.items())
    return "{\n" + ",\n".join(members) + f"\n{inside[1:]}}}"


def read_snapshot(path: Path) -> Snapshot:
    remedy = "`sdc-audit snapshot` writes one"
    try:
        data = json.loads(read_text(path), parse_constant=lambda _: None)
    except json.JSONDecodeError as error:
        raise InputError(
            f"the snapshot is damaged ({error.msg}); {remedy}", path, f"line {error.lineno}"
        ) from None
    except RecursionError:
        data = {}
    if data.get("kind") != _KIND or type(data.get("version")) is not int:
        raise InputError(f"this is neither a workbook nor a snapshot; {remedy}", path)
    if data["version"] > VERSION:
        raise InputError(f"the snapshot has version {data['version']}, which needs a newer sdc-audit", path)
    place = None
    try:
        tables = {}
        for place, table in data["tables"].items():
            role, when = place.split(" ")
            tables[role, when] = _table(data["tables"][table] if isinstance(table, str) else table)
        place = "totals"
        totals = {int(year): float(total) for year, total in data[place].items()}
        place = "multipliers"
        multipliers = {period: float(value) for period, value in data[place].items()}
        place = "regions"
        regions = {area: str(region) for area, region in data[place].items()}
        place = "findings"
        findings = tuple(_finding(key, fields) for key, fields in data[place].items())
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"the snapshot is damaged ({cause}); {remedy}", path, place) from None
    source = Input(str(path), hashlib.sha256(read_bytes(path)).hexdigest())
    return Snapshot(source, MappedFigures(totals, tables, multipliers, regions), findings)


def _finding(key: str, fields: dict[str, Any]) -> Finding:
    texts: dict[str, Any] = {name: fields[name] and str(fields[name]) for name in _FINDING_FIELDS[1:-1]}
    return Finding(id=key, effect=None if fields["effect"] is None else float(fields["effect"]), **texts)


def _table(data: dict[str, Any]) -> Table:
    axes = {dim: tuple(map(str, data["labels"][dim])) for dim in data["dimensions"]}
    *leading, last = axes.values()
    if math.prod(map(len, axes.values())) > limits.CELLS:
        raise ValueError("it has more figures than a workbook may have")
    rows = {_row_name(key): [0.0] * len(last) for key in product(*leading)}
    for name, row in data["rows"].items():
        if name not in rows or len(row) != len(last):
            raise ValueError(f"the row {name!r} does not fit the labels")
        rows[name] = row
    values = np.array(list(rows.values()), dtype=np.float64)
    return Table(axes, values.reshape([len(labels) for labels in axes.values()]))
