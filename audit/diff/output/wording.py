"""A comparison in words, for the terminal and the page alike."""

from __future__ import annotations

from collections import Counter

from audit.diff.comparison import Comparison
from audit.diff.edits.edit import Edit
from audit.diff.effects.watch import Figure
from audit.words import count, listing, number


def headline(comparison: Comparison) -> str:
    edits, total = comparison.edits, comparison.total
    made = count(len(edits), "edit") if edits else "No edits"
    if edits and all(edit.kind == "structure" for edit in edits):
        made = f"{count(len(edits), 'change')} of structure only"
    if not comparison.results_changed:
        within = " beyond the tolerance" if comparison.total_change else ""
        return f"{made}, and no result changed{within}"
    if total and total.change:
        made += " and a rest not accounted for" if comparison.rest and edits else ""
        return f"{made}: {_lower(total.name)} changed by {amount(total.change, signed=True)}"
    if comparison.sheets:
        return f"{made}, and {count(sum(each.changed for each in comparison.sheets), 'result')} changed"
    return f"{made}, and results changed"


def details(comparison: Comparison) -> list[str]:
    figures = dict.fromkeys(each for each in (comparison.total, *comparison.watched) if each)
    sentences = [_moved(figure) for figure in figures]
    kinds: Counter[str] = Counter(edit.kind for edit in comparison.edits)
    if len(kinds) > 1:
        names = {"input": "inputs", "formula": "formulas", "label": "labels", "structure": "structure"}
        counts = [f"{kinds[kind]:,} to {name}" for kind, name in names.items() if kinds[kind]]
        sentences.append(f"Edits: {listing(counts)}.")
    found = comparison.findings
    sentences.append(
        f"Findings: {len(found.new):,} new, {len(found.fixed):,} fixed, {len(found.unchanged):,} unchanged."
    )
    return sentences


def _moved(figure: Figure) -> str:
    if figure.change == 0:
        return f"{figure.name} is {amount(figure.new or 0)} in both versions."
    old = "had no figure" if figure.old is None else f"was {amount(figure.old)}"
    new = "has no figure now" if figure.new is None else f"is now {amount(figure.new)}"
    return f"{figure.name} {old} and {new}."


def _lower(name: str) -> str:
    return name.replace("The ", "the ", 1) if name.startswith("The ") else name


def amount(value: float, *, signed: bool = False) -> str:
    """Enough digits to tell a small change from none."""
    if abs(value) < 1:
        return number(value, signed=signed)
    return f"{value:{'+' * signed},.3f}".rstrip("0").rstrip(".")


def by_effect(comparison: Comparison) -> list[Edit]:
    """Largest effect first; then formulas and inputs before labels and structure."""
    order = {"formula": 0, "input": 0, "structure": 1, "label": 2}
    return sorted(comparison.edits, key=lambda edit: (-abs(edit.effect or 0), order[edit.kind]))


def sentence(text: str) -> str:
    """With a capital, unless it starts with a cell's content."""
    return text[:1].upper() + text[1:] if text.split(" ", 1)[0].isalpha() else text
