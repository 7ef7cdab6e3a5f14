"""Rules, the findings they raise, and the record of what was and was not checked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from audit.results.exhibits import Section

Category = Literal["recalculation", "formula", "replication", "plausibility", "published"]
Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One cause, reported once, where it starts."""

    rule: str
    category: Category
    severity: Severity
    title: str
    message: str
    advice: str = ""
    id: str = ""
    """Set when the report is assembled, from `rule` and `key`."""
    key: str = ""
    """What the finding is about, in labels. No addresses or amounts: it must survive an inserted row."""
    workbook: str | None = None
    """The file's name; its path, if another file of the audit has that name."""
    sheet: str | None = None
    range: str | None = None
    """The smallest A1 range that holds the cause."""
    where: str | None = None
    """The place in the analyst's terms: `men 85+, all 53 counties, 2020-2025`."""
    source: str | None = None
    """The place in a publication or table: `report.pdf, page 12`."""
    effect: float | None = None
    """The people that the fault adds to the last year's total."""
    size: float | None = None
    """How far off the figures are at the place itself, or how many cells; tells when a finding has grown."""
    formula: str | None = None
    """What the first cell holds."""
    expected: str | None = None
    """What the first cell should hold."""
    also_seen_by: tuple[str, ...] = ()
    """The other rules that this cause breaks."""
    evidence: tuple[str, ...] = ()
    """What they say."""
    accepted: str | None = None
    """The written reason why this finding is known and does not fail the run."""
    cells: frozenset[tuple[int, int]] = field(default=frozenset(), repr=False)
    """The (row, column) of each cell at fault; `range` may hold sound ones too."""
    cells_elsewhere: Mapping[str, frozenset[tuple[int, int]]] = field(
        default_factory=dict, repr=False, compare=False
    )
    """By sheet, the cells of other periods that have the same fault."""
    repairs: Mapping[tuple[int, int], str | float] = field(default_factory=dict, repr=False, compare=False)
    """What would mend each cell of `sheet`: a formula starting with `=`, or a number."""
    repairs_elsewhere: Mapping[str, Mapping[tuple[int, int], str | float]] = field(
        default_factory=dict, repr=False, compare=False
    )
    """By sheet, the same for `cells_elsewhere`."""


@dataclass(frozen=True, kw_only=True)
class Rule:
    """One declaration gives a check's name, its entry in the rule reference and its findings' defaults."""

    name: str
    category: Category
    severity: Severity
    title: str
    reason: str
    advice: str
    bad: str
    good: str

    def finding(self, message: str, **details: Any) -> Finding:
        """A finding of this rule. `details` are fields of `Finding`, and may override the severity."""
        defaults: dict[str, Any] = {"severity": self.severity, "title": self.title, "advice": self.advice}
        return Finding(rule=self.name, category=self.category, message=message, **defaults | details)


@dataclass(frozen=True)
class NotChecked:
    """Something that the audit does not vouch for, with the reason and the remedy."""

    what: str
    why: str


@dataclass
class Outcome:
    """What a check gives back."""

    findings: list[Finding] = field(default_factory=list)
    checked: list[str] = field(default_factory=list)
    """One sentence, with counts, for each thing that was really examined."""
    not_checked: list[NotChecked] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)

    def add(self, other: Outcome) -> None:
        self.findings += other.findings
        self.checked += other.checked
        self.not_checked += other.not_checked
        self.sections += other.sections
