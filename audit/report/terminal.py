"""The short summary for the terminal, in plain text that any console can show."""

import shutil
import textwrap

from audit.report.wording import (
    column_decimals,
    effect,
    figure,
    place,
    totals_grid,
    verdict,
)
from audit.results.exhibits import Grid
from audit.results.findings import Finding
from audit.results.report import Report
from audit.words import count, printable

_MOST_FINDINGS = 8
_MOST_UNCHECKED = 4


def summary(report: Report) -> str:
    result = verdict(report)
    lines = [wrap(report.title), *([wrap(report.subtitle)] if report.subtitle else []), ""]
    lines += [wrap(f"{result.headline}."), wrap(result.details[-1])]
    if (counts := report.recalculation).formulas:
        lines.append(
            f"Formulas: {counts.verified:,} of {counts.formulas:,} verified, "
            f"{counts.stale:,} stale, {counts.unverified:,} unverified."
        )
    if report.totals:
        lines += ["", grid_text(totals_grid(report))]
    serious = [f for f in report.findings if f.severity != "note" and f.accepted is None]
    for finding in serious[:_MOST_FINDINGS]:
        lines += ["", _finding(finding, report.several_files)]
    if len(serious) > _MOST_FINDINGS:
        lines += ["", f"The report has {len(serious) - _MOST_FINDINGS:,} more."]
    if report.not_checked:
        lines += ["", "Not checked:"]
        lines += [wrap(f"{item.what}: {item.why}", "  - ") for item in report.not_checked[:_MOST_UNCHECKED]]
    if len(report.not_checked) > _MOST_UNCHECKED:
        lines.append(f"  - and {count(len(report.not_checked) - _MOST_UNCHECKED, 'more item')} in the report")
    return "\n".join(lines)


def grid_text(grid: Grid) -> str:
    """A table with its first column to the left and the others to the right."""
    decimals = column_decimals(grid)
    cells = [
        list(grid.columns),
        *([figure(*pair) for pair in zip(row, decimals, strict=True)] for row in grid.rows),
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        printable("  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])) for row in cells
    )


def wrap(text: str, lead: str = "") -> str:
    """One paragraph at the terminal's width, hanging from `lead`."""
    width = min(max(shutil.get_terminal_size().columns - 1, 60), 110)
    return textwrap.fill(
        printable(text),
        width,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _finding(finding: Finding, with_workbook: bool) -> str:
    where = place(finding, with_workbook=with_workbook)
    heading = "; ".join(part for part in (where or finding.title, finding.where, effect(finding)) if part)
    return wrap(heading, f"{finding.severity.upper():<8} ") + "\n" + wrap(finding.message, " " * 9)
