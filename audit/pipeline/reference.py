"""The rule reference, made from the rules' own declarations. Run this module to write docs/rules.md."""

from __future__ import annotations

import sys
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages
from textwrap import fill
from types import ModuleType

import audit.checks
import audit.pipeline
from audit.results.findings import SEVERITIES, Category, Rule

_HEADINGS: dict[Category, str] = {
    "recalculation": "Recalculation",
    "formula": "Formulas",
    "replication": "Replication",
    "plausibility": "Plausibility",
    "published": "Published figures",
}
_INTRODUCTION = """\
# Rule reference

Every finding names one of these rules. The severity given here is the usual one; a finding is milder where
the evidence is weaker. [Formula checks](formula-checks.md) describes how the formula rules decide.

This page is made from the rules' declarations: edit those, then run `python -m audit.pipeline.reference`.
"""


def all_rules(*packages: ModuleType) -> list[Rule]:
    """Every rule declared at the top level of a module, in the reference's order."""
    modules = (
        import_module(found.name)
        for package in packages or (audit.checks, audit.pipeline)
        for found in walk_packages(package.__path__, f"{package.__name__}.")
    )
    rules = {value for module in modules for value in vars(module).values() if isinstance(value, Rule)}
    categories = list(_HEADINGS)
    return sorted(
        rules, key=lambda rule: (categories.index(rule.category), SEVERITIES.index(rule.severity), rule.name)
    )


def render(rules: list[Rule]) -> str:
    lines = [_INTRODUCTION, "| Rule | Category | Severity | What it finds |", "|---|---|---|---|"]
    lines += [
        f"| [{rule.name}](#{rule.name}) | {rule.category} | {rule.severity} | {rule.title} |"
        for rule in rules
    ]
    for category, heading in _HEADINGS.items():
        if of_category := [rule for rule in rules if rule.category == category]:
            lines += ["", f"## {heading}", *map(_entry, of_category)]
    return "\n".join(lines) + "\n"


def _entry(rule: Rule) -> str:
    """Examples are fenced, as Markdown would take the `*` and `$` of formulas for its own."""
    paragraphs = [
        f"\n### {rule.name}",
        f"**{rule.title}** ({rule.severity}). {_plain(rule.reason)}",
        f"```text\n{_example('Bad:  ', rule.bad)}\n{_example('Good: ', rule.good)}\n```",
        f"What to do: {_plain(rule.advice)}",
    ]
    return "\n\n".join(paragraphs)


def _plain(text: str) -> str:
    return text.replace("*", r"\*").replace("$", r"\$")


def _example(label: str, text: str) -> str:
    return fill(text, 100, initial_indent=label, subsequent_indent=" " * len(label), break_on_hyphens=False)


if __name__ == "__main__":
    page = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2] / "docs" / "rules.md"
    page.write_text(render(all_rules()), encoding="utf-8", newline="\n")
