"""The verdict and the other phrases that every format shares."""

import math
from dataclasses import dataclass, fields
from typing import Literal

from audit.results.exhibits import Entry, Grid
from audit.results.findings import SEVERITIES, Finding
from audit.results.report import Report, Totals
from audit.words import count, listing, number
from audit.workbook.address import quote_sheet


@dataclass(frozen=True)
class Verdict:
    level: Literal["error", "warning", "partial", "clear"]
    headline: str
    details: list[str]


def verdict(report: Report) -> Verdict:
    """Never an "all clear" beyond what was checked."""
    errors, warnings = report.count("error"), report.count("warning")
    details = [sentence for sentence in (_last_year(report), _tally(report)) if sentence]
    if errors:
        return Verdict("error", f"The numbers do not all hold: {count(errors, 'error')} found", details)
    if report.unusable:
        return Verdict("error", f"{count(len(report.unusable), 'file')} could not be read", details)
    if warnings:
        return Verdict("warning", f"No errors found, but {count(warnings, 'warning')} to look into", details)
    if not report.checked:
        return Verdict("partial", "Nothing could be checked", details)
    new = "new " if any(finding.accepted is not None for finding in report.findings) else ""
    if report.not_checked:
        return Verdict("partial", f"No {new}errors found in what could be checked", details)
    return Verdict("clear", f"No {new}errors found", details)


def _tally(report: Report) -> str:
    parts = [count(report.count(severity), severity) for severity in SEVERITIES]
    if accepted := sum(finding.accepted is not None for finding in report.findings):
        parts.append(count(accepted, "accepted finding"))
    unchecked = f" Not checked: {count(len(report.not_checked), 'item')}." if report.not_checked else ""
    return f"{listing(parts)}.{unchecked}"


def _last_year(report: Report) -> str:
    if not report.totals:
        return ""
    year, totals = list(report.totals.items())[-1]
    ways: dict[str, list[str]] = {}
    for way, value in vars(totals).items():
        if value is not None:
            ways.setdefault(number(value), []).append(way)
    known = "; ".join(f"{value} {listing(names)}" for value, names in ways.items())
    own = totals.replicated if totals.stored is None else totals.stored
    gap = 0.0 if own is None or totals.published is None else own - totals.published
    apart = f", a gap of {abs(gap):,.0f}" if abs(gap) >= 1 else ""
    return f"The {year} total is {known}{apart}." if known else ""


def place(finding: Finding, *, with_workbook: bool = False) -> str:
    """`'2025 Pro'!E20`, or the page of a publication."""
    cells = "!".join(part for part in (finding.sheet and quote_sheet(finding.sheet), finding.range) if part)
    parts = (finding.workbook if with_workbook else None, cells, finding.source)
    return ", ".join(part for part in parts if part)


def effect(finding: Finding) -> str:
    """`+1,204 people`, or nothing where the effect is unknown."""
    if finding.effect is None or not math.isfinite(finding.effect):
        return ""
    if abs(finding.effect) < 0.005:
        return "no effect on the total"
    digits = 0 if abs(finding.effect) >= 10 else 1 if abs(finding.effect) >= 0.1 else 2
    return f"{finding.effect:+,.{digits}f} people"


def figure(entry: Entry, decimals: int) -> str:
    if isinstance(entry, str):
        return entry
    if entry is None or not math.isfinite(entry):
        return ""
    return f"{round(entry, decimals) + 0.0:,.{decimals}f}"


def column_decimals(grid: Grid) -> list[int]:
    return [grid.decimals] * len(grid.columns) if isinstance(grid.decimals, int) else list(grid.decimals)


def total_series(report: Report) -> dict[str, list[float | None]]:
    """Each way of knowing the total that has a figure in some year."""
    series = {
        way.name.capitalize(): [getattr(totals, way.name) for totals in report.totals.values()]
        for way in fields(Totals)
    }
    return {way: values for way, values in series.items() if any(value is not None for value in values)}


def totals_grid(report: Report) -> Grid:
    series = total_series(report)
    own = next((way for way in ("Stored", "Replicated") if way in series), None)
    if own and "Published" in series:
        pairs = zip(series[own], series["Published"], strict=True)
        series[f"{own} less published"] = [None if a is None or b is None else a - b for a, b in pairs]
    rows = [[year, *values] for year, *values in zip(report.totals, *series.values(), strict=True)]
    return Grid("Total population", ["Year", *series], rows)
