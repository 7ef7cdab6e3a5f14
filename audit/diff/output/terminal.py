"""The short account of a comparison for the terminal."""

from __future__ import annotations

from audit.diff.comparison import Comparison
from audit.diff.edits.edit import Edit
from audit.diff.output.page import totals_grid
from audit.diff.output.wording import amount, by_effect, details, headline, sentence
from audit.report.terminal import grid_text, wrap
from audit.report.wording import place
from audit.words import count

_MOST_EDITS = 20
_MOST_FINDINGS = 5
_INDENT = " " * 10


def summary(comparison: Comparison) -> str:
    lines = [wrap(f"{headline(comparison)}."), *map(wrap, details(comparison))]
    edits = by_effect(comparison)
    if edits:
        lines += ["", *map(_edit, edits[:_MOST_EDITS])]
    if len(edits) > _MOST_EDITS:
        lines.append(f"The report has {count(len(edits) - _MOST_EDITS, 'more edit')}.")
    if comparison.rest:
        lines.append(
            wrap(f"{amount(comparison.rest, signed=True)} that no listed edit accounts for", "REST      ")
        )
    if comparison.notes:
        lines += ["", *map(wrap, comparison.notes)]
    if comparison.consequences and comparison.consequences.figures_changed:
        lines += ["", grid_text(totals_grid(comparison.consequences))]
    for word, findings in ("NEW", comparison.findings.new), ("FIXED", comparison.findings.fixed):
        serious = [finding for finding in findings if finding.severity != "note"]
        lines += [""] * bool(serious)
        for finding in serious[:_MOST_FINDINGS]:
            text = "; ".join(
                filter(None, (f"{finding.severity}: {finding.title}", place(finding), finding.where))
            )
            lines.append(wrap(text, f"{word:<10}"))
        if len(serious) > _MOST_FINDINGS:
            lines.append(f"{_INDENT}and {len(serious) - _MOST_FINDINGS:,} more in the report")
    if comparison.not_checked:
        lines += [
            "",
            "Not checked:",
            *(wrap(f"{item.what}: {item.why}", "  - ") for item in comparison.not_checked),
        ]
    return "\n".join(lines)


def _edit(edit: Edit) -> str:
    unsaid = edit.effect is None or (not edit.effect and edit.kind in ("label", "structure"))
    effect = None if unsaid else f"effect {amount(edit.effect or 0, signed=True)}"
    heading = "; ".join(filter(None, (edit.place, edit.where, effect))) or "Workbook"
    return f"{wrap(heading, f'{edit.kind.upper():<10}')}\n{wrap(sentence(edit.what), _INDENT)}"
