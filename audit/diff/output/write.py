"""diff.json, for other programs, and diff.html. A JSON field, once written, stays."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

from audit.diff.comparison import Comparison
from audit.diff.edits.edit import Edit
from audit.diff.effects.watch import Figure
from audit.diff.output.page import sections
from audit.diff.output.wording import details, headline
from audit.files import StrPath, write_text
from audit.report import write_page
from audit.report.data import finding_fields, to_json

SCHEMA = 1
_EDIT_FIELDS = ("kind", "sheet", "range", "old", "new", "effect", "what", "where", "other_sheets", "watched")


def write_comparison(comparison: Comparison, out: StrPath) -> list[Path]:
    page, data = Path(out) / "diff.html", Path(out) / "diff.json"
    title = f"From {Path(comparison.old.path).name} to {Path(comparison.new.path).name}"
    write_page(page, title, [headline(comparison), *details(comparison)], list(sections(comparison)))
    write_text(data, to_json(_fields(comparison)))
    return [page, data]


def _fields(comparison: Comparison) -> dict[str, Any]:
    mapped = comparison.consequences
    return {
        "schema": SCHEMA,
        "total_change": comparison.total_change,
        "changes": [_change(edit) for edit in comparison.edits],
        "rest": comparison.rest,
        "results_changed": comparison.results_changed,
        "inputs": [asdict(comparison.old), asdict(comparison.new)],
        "total": comparison.total and _figure(comparison.total),
        "watched": [_figure(each) for each in comparison.watched],
        "totals": {str(year): _figure(each) for year, each in mapped.totals.items()} if mapped else {},
        **{
            name: {
                str(year): {at: each.change for at, each in places.items()} for year, places in years.items()
            }
            for name, years in (
                ("regions", mapped.regions if mapped else {}),
                ("areas", mapped.areas if mapped else {}),
            )
        },
        "sheets": [asdict(each) for each in comparison.sheets],
        "findings": {
            name: [finding_fields(f) for f in found] for name, found in vars(comparison.findings).items()
        },
        "notes": comparison.notes,
        "not_checked": [asdict(item) for item in comparison.not_checked],
    }


def _change(edit: Edit) -> dict[str, Any]:
    return {name: getattr(edit, name) for name in _EDIT_FIELDS} | {"cells": len(edit.cells)}


def _figure(figure: Figure) -> dict[str, Any]:
    return asdict(figure) | {"change": figure.change}
