"""One cause is one finding, even when several checks see it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from audit.results.findings import SEVERITIES, Finding
from audit.workbook.address import Box, Position


def merge_findings(findings: Sequence[Finding]) -> list[Finding]:
    """Join the errors and warnings that different kinds of check raise on the same cells."""
    on_sheet: dict[str, dict[int, frozenset[Position]]] = defaultdict(dict)
    for index, finding in enumerate(findings):
        if finding.severity != "note" and finding.category != "recalculation" and finding.sheet:
            for sheet, cells in ((finding.sheet, finding.cells), *finding.cells_elsewhere.items()):
                on_sheet[sheet][index] = on_sheet[sheet].get(index, frozenset()) | cells
    groups = [[index] for index in range(len(findings))]
    for marked in on_sheet.values():
        for index in (index for index in marked if findings[index].category != "formula"):
            for twin in _twins(index, marked, findings):
                members = sorted({*groups[index], *groups[twin]})
                for member in members:
                    groups[member] = members
    return [joined([findings[i] for i in group]) for index, group in enumerate(groups) if group[0] == index]


def _twins(index: int, marked: Mapping[int, frozenset[Position]], findings: Sequence[Finding]) -> list[int]:
    """The findings of other checks that have the same cause as this one, by their cells on one sheet."""
    own, category = marked[index], findings[index].category
    others = {i: cells for i, cells in marked.items() if findings[i].category != category and cells & own}
    # A faulty formula need not change every one of its values, so fewer cells may show it.
    around = [i for i, cells in others.items() if findings[i].category == "formula" and own <= cells]
    # Another check may see the fault in parts, such as each sex apart.
    parts = [i for i, cells in others.items() if 2 * len(cells & own) >= len(cells)]
    covered = own & frozenset().union(*(others[i] for i in parts))
    return around + parts * (2 * len(covered) >= len(own))


def _precedence(finding: Finding) -> tuple[int, int]:
    """A departure of many cells is best told as the rule that they follow, and one of few by its formula."""
    size = len(finding.cells) + sum(map(len, finding.cells_elsewhere.values()))
    if finding.category == "replication":
        return 0 if size > 2 or finding.cells_elsewhere else 2, -size
    return 1 if finding.category == "formula" else 3, -size


def joined(group: Sequence[Finding]) -> Finding:
    """Findings that have one cause, as one."""
    if len(group) == 1:
        return group[0]
    lead, *others = sorted(group, key=_precedence)
    here = [finding for finding in (lead, *others) if finding.sheet == lead.sheet]
    cells = frozenset().union(*(finding.cells for finding in here))
    ranges = [Box.parse(finding.range) for finding in here if finding.range]
    corners = [corner for box in ranges for corner in ((box.top, box.left), (box.bottom, box.right))]
    by_formula = [finding for finding in here if finding.category == "formula" and finding.expected]
    shown = min(by_formula, key=lambda finding: min(finding.cells), default=lead)
    effects = [finding.effect for finding in (lead, *others) if finding.effect is not None]
    repairs = {at: repair for finding in here for at, repair in finding.repairs.items()}
    # The effects of parts need not add up, so theirs is found afresh from the repairs.
    in_parts = sum(finding.category == "replication" for finding in group) > 1
    afresh = in_parts and repairs and not any(finding.cells_elsewhere for finding in group)
    rules = dict.fromkeys(rule for finding in group for rule in (finding.rule, *finding.also_seen_by))
    return replace(
        lead,
        severity=min((finding.severity for finding in group), key=SEVERITIES.index),
        evidence=(*lead.evidence, *(text for other in others for text in (other.message, *other.evidence))),
        range=str(Box.around([*corners, *cells])),
        cells=cells,
        effect=None if afresh or not effects else sum(effects) if in_parts else effects[0],
        formula=shown.formula,
        expected=shown.expected,
        repairs=repairs,
        repairs_elsewhere={sheet: own for each in here for sheet, own in each.repairs_elsewhere.items()},
        also_seen_by=tuple(rule for rule in rules if rule != lead.rule),
    )
