"""A summary to paste into a pull request."""

import re
from collections.abc import Sequence

from audit.report.wording import effect, figure, place, totals_grid, verdict
from audit.results.report import Report
from audit.words import printable

_MOST_FINDINGS = 25
_MARKUP = re.compile(r"([\\`*_\[\]<>|&~$#@!]|:(?=//))")


def report_markdown(report: Report) -> str:
    result = verdict(report)
    blocks = [f"## {_text(report.title)}", f"**{result.headline}.** {' '.join(result.details)}"]
    if report.totals:
        grid = totals_grid(report)
        blocks.append(_table(grid.columns, [[figure(entry, 0) for entry in row] for row in grid.rows]))
    serious = [f for f in report.findings if f.severity != "note" and f.accepted is None]
    if serious:
        several = report.several_files
        rows = [
            [f.severity, place(f, with_workbook=several), f.where or "", f.message, effect(f)]
            for f in serious[:_MOST_FINDINGS]
        ]
        blocks.append(_table(["Severity", "Place", "About", "Finding", "Effect"], rows))
    if len(serious) > _MOST_FINDINGS:
        blocks.append(f"report.html has {len(serious) - _MOST_FINDINGS:,} more.")
    if report.not_checked:
        items = (f"- {_text(item.what)}: {_text(item.why)}" for item in report.not_checked)
        blocks += ["### Not checked", "\n".join(items)]
    return "\n\n".join(blocks) + "\n"


def _table(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [[_text(entry) for entry in row] for row in (columns, *rows)]
    lines.insert(1, ["---"] * len(columns))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _text(text: str) -> str:
    return _MARKUP.sub(r"\\\1", printable(text))
