"""Known findings, each with a written reason. They stay in the report, but do not fail the run."""

from __future__ import annotations

import json
import math
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from audit.errors import InputError
from audit.files import StrPath, read_text, write_text
from audit.results.findings import SEVERITIES, Finding, Rule, Severity
from audit.results.report import Report
from audit.words import count, number
from audit.workbook.address import Box, quote_sheet

VERSION = 1
PLACEHOLDER = "TODO: write why this finding is accepted"
GROWTH = 0.05
"""The share by which a finding may grow. An edit anywhere upstream moves its size and effect a little."""

_LEAST_GROWTH = 0.5
"""Of an effect, in people."""
_HEADING = f"""\
# Known findings, for `sdc-audit run --accepted`. They stay in the report, but do not fail the run.
# Write a reason for each. Delete an entry to make its finding count again.
# `sdc-audit accept` brings this file up to date. It keeps the reasons, but not comments.
version = {VERSION}
"""

VANISHED = Rule(
    name="accepted-finding-vanished",
    category="plausibility",
    severity="note",
    title="An accepted finding is no longer found",
    reason="An entry that outlives its finding would let the same fault come back unseen.",
    advice="If the fault was mended, delete its entry or run `sdc-audit accept` again.",
    bad="The file accepts a number typed over '2035 Pro'!G31, and the cell has its formula back.",
    good="Every entry in the file is a finding of this run.",
)
NO_REASON = Rule(
    name="accepted-without-reason",
    category="plausibility",
    severity="note",
    title="Accepted findings still lack a reason",
    reason="The next reader needs to know why a finding was let stand.",
    advice="Write the reasons in the file of accepted findings.",
    bad=f'reason = "{PLACEHOLDER}"',
    good='reason = "The college\'s own forecast of enrolment, agreed in March"',
)


@dataclass(frozen=True, kw_only=True)
class Accepted:
    """A finding as it stood when it was accepted."""

    id: str
    reason: str
    finding: str = ""
    """For the reader of the file."""
    sheet: str | None = None
    range: str | None = None
    where: str | None = None
    severity: Severity | None = None
    cells: float | None = None
    size: float | None = None
    effect: float | None = None


def read_accepted(path: StrPath) -> dict[str, Accepted]:
    """By id."""
    path = Path(path)
    try:
        data = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        hint = 'a reason goes between straight double quotes, with \\ before any " or \\ in it'
        raise InputError(f"this is not valid TOML: {error}; {hint}", path) from None
    version, entries = data.pop("version", None), data.pop("accepted", [])
    if type(version) is int and version > VERSION:
        raise InputError(f"the file has version {version}, which needs a newer sdc-audit", path)
    if version != VERSION or data or not isinstance(entries, list):
        cause = f"a file of accepted findings holds `version = {VERSION}` and [[accepted]] entries only"
        raise InputError(f"{cause}; `sdc-audit accept` writes one", path)
    accepted: dict[str, Accepted] = {}
    for position, entry in enumerate(entries, 1):
        if fault := _fault(entry, accepted):
            named = f" ({entry['id']})" if isinstance(entry, dict) and "id" in entry else ""
            raise InputError(fault, path, f"entry {position}{named}")
        accepted[entry["id"]] = Accepted(**entry)
    return accepted


def _fault(entry: Any, earlier: Mapping[str, Accepted]) -> str | None:
    if not isinstance(entry, dict) or not isinstance(entry.get("id"), str):
        return "it needs the `id` of a finding, as in report.json"
    known = [field.name for field in fields(Accepted)]
    if unknown := sorted(entry.keys() - set(known)):
        return f"`{unknown[0]}` is not one of {', '.join(known)}"
    if not isinstance(entry.get("reason"), str) or not entry["reason"].strip():
        return "it needs a written `reason`"
    if entry.get("severity", "error") not in SEVERITIES:
        return f"`severity` is one of {', '.join(SEVERITIES)}"
    for name in "finding", "sheet", "range", "where":
        if not isinstance(entry.get(name, ""), str):
            return f"`{name}` must be text between double quotes"
    for name in "cells", "size", "effect":
        if type(entry.get(name, 0)) not in (int, float) or not math.isfinite(entry.get(name, 0)):
            return f"`{name}` must be a number"
    return "this finding is listed twice" if entry["id"] in earlier else None


def write_accepted(
    report: Report, path: StrPath, *, reason: str | None = None, least: Severity = "warning"
) -> dict[str, Accepted]:
    """Accept the findings that are at least as severe as `least`, as they now stand.

    Reasons already written in the file are kept, and `reason` goes to the other entries.
    """
    path = Path(path)
    earlier = read_accepted(path) if path.is_dir() or (path.exists() and path.stat().st_size) else {}
    known = _matched(report.findings, earlier)
    written = {key: entry.reason for key, entry in known.items() if entry.reason != PLACEHOLDER}
    accepted = {
        finding.id: _entry(finding, written.get(finding.id) or (reason or "").strip() or PLACEHOLDER)
        for finding in sorted(report.findings, key=lambda each: each.id)
        if finding.id in known or SEVERITIES.index(finding.severity) <= SEVERITIES.index(least)
    }
    write_text(path, "\n".join([_HEADING, *map(_as_toml, accepted.values())]))
    return accepted


def _entry(finding: Finding, reason: str) -> Accepted:
    size, effect = (
        None if figure is None or not math.isfinite(figure) else float(f"{figure:.10g}")
        for figure in (finding.size, finding.effect)
    )
    return Accepted(
        id=finding.id,
        reason=reason,
        finding=finding.message,
        sheet=finding.sheet,
        range=finding.range,
        where=finding.where,
        severity=finding.severity,
        cells=len(finding.cells) or None,
        size=size,
        effect=effect,
    )


def _as_toml(entry: Accepted) -> str:
    """JSON's strings and numbers are TOML's too, but for the delete character."""
    given = ((name, value) for name, value in vars(entry).items() if value is not None)
    lines = (f"{name} = {json.dumps(value, ensure_ascii=False)}\n" for name, value in given)
    return "[[accepted]]\n" + "".join(lines).replace("\x7f", "\\u007f")


def apply_accepted(report: Report, accepted: Mapping[str, Accepted], growth: float = GROWTH) -> Report:
    """Mark the accepted findings. One that has grown by more than the share `growth` counts again."""
    if not growth >= 0:
        raise InputError(f"the growth allowed must be 0 or more, not {growth}")
    known = _matched(report.findings, accepted)
    findings = [
        _judged(each, known[each.id], growth) if each.id in known else each for each in report.findings
    ]
    unsure = " It may lie in what was not checked." if report.not_checked else ""
    for entry in accepted.values():
        if entry not in known.values():
            place = f" on {quote_sheet(entry.sheet)}" if entry.sheet else ""
            message = f"The accepted finding {entry.id}{place} has vanished.{unsure}"
            message += f" It was: {entry.finding or entry.reason}"
            findings.append(VANISHED.finding(message, id=f"{VANISHED.name}-{entry.id}", where=entry.where))
    if unexplained := sum(finding.accepted == PLACEHOLDER for finding in findings):
        message = f"No reason has been written yet for {count(unexplained, 'accepted finding')}."
        findings.append(NO_REASON.finding(message, id=NO_REASON.name))
    return replace(report, findings=tuple(findings))


def _matched(findings: Sequence[Finding], accepted: Mapping[str, Accepted]) -> dict[str, Accepted]:
    """Each known finding's entry, by its id, which may change with a sheet's name or a fault's extent."""
    known = {finding.id: accepted[finding.id] for finding in findings if finding.id in accepted}
    for entry in [entry for entry in accepted.values() if entry.id not in known]:
        heirs = [finding for finding in findings if finding.id not in known and _succeeds(finding, entry)]
        if len(heirs) == 1:
            known[heirs[0].id] = entry
    return known


def _succeeds(now: Finding, was: Accepted) -> bool:
    """The same rule, at the same mapped figures, or at a range that has spread or shrunk."""
    if not re.fullmatch(rf"{re.escape(now.rule)}-[0-9a-f]{{8}}(-\d+)?", was.id):
        return False
    if now.where and now.where == was.where and now.effect is not None:
        return True
    try:
        boxes = Box.parse(was.range or ""), Box.parse(now.range or "")
    except ValueError:
        return False
    around = Box.around(corner for box in boxes for corner in (box[:2], box[2:]))
    return now.sheet == was.sheet and around in boxes and boxes[0] != boxes[1]


def _judged(finding: Finding, entry: Accepted, growth: float) -> Finding:
    if grown := next(_how_grown(entry, finding, growth), None):
        return replace(finding, message=f"{finding.message} It was accepted, but has grown since: {grown}.")
    return replace(finding, accepted=entry.reason)


def _how_grown(was: Accepted, now: Finding, growth: float) -> Iterator[str]:
    if was.severity and SEVERITIES.index(now.severity) < SEVERITIES.index(was.severity):
        yield f"from {was.severity} to {now.severity}"
    if was.cells is not None and len(now.cells) > was.cells:
        yield f"from {was.cells:,.0f} to {len(now.cells):,} cells"
    for name, before, after, least in (
        ("effect", was.effect, now.effect, _LEAST_GROWTH),
        ("size", was.size, now.size, 0.0),
    ):
        if (
            before is not None
            and after is not None
            and abs(after) > abs(before) * (1 + growth + 1e-9) + least
        ):
            yield f"its {name} went from {number(before)} to {number(after)}"
