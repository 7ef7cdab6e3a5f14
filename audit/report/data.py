"""JSON for other programs. A field, once written, stays."""

import json
import math
from dataclasses import asdict
from typing import Any

from audit.results.findings import Finding
from audit.results.report import Report

SCHEMA = 1
_FINDING_FIELDS = (
    *("id", "rule", "category", "severity", "workbook", "sheet", "range", "message", "effect"),
    *("title", "where", "source", "formula", "expected", "advice", "also_seen_by", "evidence", "accepted"),
)


def report_json(report: Report) -> str:
    return to_json(
        {
            "schema": SCHEMA,
            "inputs": [asdict(item) for item in report.inputs],
            "recalculation": asdict(report.recalculation),
            "totals": {year: asdict(totals) for year, totals in report.totals.items()},
            "findings": [finding_fields(finding) for finding in report.findings],
            "checked": report.checked,
            "not_checked": [asdict(item) for item in report.not_checked],
        }
    )


def finding_fields(finding: Finding) -> dict[str, Any]:
    return {name: getattr(finding, name) for name in _FINDING_FIELDS}


def to_json(data: Any) -> str:
    """Strict JSON in ASCII, which reads alike in any code page. A figure that is not finite becomes null."""
    return json.dumps(_finite(data), indent=1, allow_nan=False) + "\n"


def _finite(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data
