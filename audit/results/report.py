"""Everything that an audit found, ready to be written in any format."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from audit.errors import InputError
from audit.results.exhibits import Section, SheetPicture
from audit.results.findings import SEVERITIES, Finding, NotChecked, Outcome, Severity


@dataclass(frozen=True)
class Input:
    path: str
    sha256: str


@dataclass(frozen=True)
class FormulaCounts:
    """The last three sum to the first."""

    formulas: int = 0
    verified: int = 0
    stale: int = 0
    unverified: int = 0


@dataclass(frozen=True)
class Totals:
    """The whole area's population in one year, each way that it is known."""

    stored: float | None = None
    recalculated: float | None = None
    replicated: float | None = None
    published: float | None = None


@dataclass(frozen=True, kw_only=True)
class Report:
    title: str
    subtitle: str = ""
    inputs: tuple[Input, ...] = ()
    recalculation: FormulaCounts = FormulaCounts()
    totals: Mapping[str, Totals] = field(default_factory=dict)
    """By year."""
    findings: tuple[Finding, ...] = ()
    """Errors first, and within a severity the largest effect first."""
    checked: tuple[str, ...] = ()
    not_checked: tuple[NotChecked, ...] = ()
    several_files: bool = False
    """Whether more than one file was audited, so that a place must name its workbook."""
    unusable: tuple[str, ...] = ()
    """For each of several files that could not be read, why."""
    sections: tuple[Section, ...] = field(default=(), repr=False)
    pictures: tuple[SheetPicture, ...] = field(default=(), repr=False)

    @classmethod
    def assemble(
        cls,
        title: str,
        outcome: Outcome,
        *,
        inputs: Iterable[Path | Input] = (),
        totals: Mapping[str, Totals] | None = None,
        subtitle: str = "",
    ) -> Report:
        """Identify and order the findings of `outcome`."""
        return cls(
            title=title,
            subtitle=subtitle,
            inputs=tuple(item if isinstance(item, Input) else _hashed(item) for item in inputs),
            totals=totals or {},
            findings=tuple(sorted(_identified(outcome.findings), key=_weight)),
            checked=tuple(dict.fromkeys(outcome.checked)),
            not_checked=tuple(dict.fromkeys(outcome.not_checked)),
            sections=tuple(outcome.sections),
        )

    def count(self, severity: Severity) -> int:
        """The findings of this severity that have not been accepted."""
        _require_severity(severity)
        return sum(finding.severity == severity and finding.accepted is None for finding in self.findings)

    def fails(self, threshold: Severity = "error") -> bool:
        """Whether a finding that has not been accepted is at least as severe as `threshold`."""
        _require_severity(threshold)
        return any(self.count(severity) for severity in SEVERITIES[: SEVERITIES.index(threshold) + 1])


def _require_severity(name: str) -> None:
    """A misspelt one must not count as no findings."""
    if name not in SEVERITIES:
        raise InputError(f"the severity is one of {', '.join(SEVERITIES)}, not {name!r}")


def _hashed(path: Path) -> Input:
    with path.open("rb") as file:
        return Input(str(path), hashlib.file_digest(file, "sha256").hexdigest())


def _identified(findings: Sequence[Finding]) -> Iterable[Finding]:
    """Ids come from labels, never from addresses or file names, so they outlive a new version."""
    seen: Counter[str] = Counter()
    for finding in findings:
        about = finding.key or finding.where or finding.sheet or finding.message
        name = (
            finding.id or f"{finding.rule}-{hashlib.sha256(about.encode(errors='replace')).hexdigest()[:8]}"
        )
        seen[name] += 1
        yield replace(finding, id=name if seen[name] == 1 else f"{name}-{seen[name]}")


def _weight(finding: Finding) -> tuple[int, float, float]:
    return SEVERITIES.index(finding.severity), -round(abs(finding.effect or 0), 6), -abs(finding.size or 0)
