"""A workbook against the workbooks that it links to."""

from collections.abc import Sequence
from dataclasses import replace
from math import isclose, isfinite, nan
from pathlib import Path

from audit.checks.links import OUTDATED_LINK, check_links
from audit.errors import InputError
from audit.mapping.apply import choose_mapping
from audit.mapping.mapped import MappedProjection
from audit.results.findings import NotChecked, Outcome
from audit.workbook.links import find_source, link_readers
from audit.workbook.load import load_workbook
from audit.workbook.model import Link, Workbook


def check_linked(book: Workbook, projection: MappedProjection | None, given: Sequence[Path]) -> Outcome:
    """Compare each link's stored values with its source, and the two projections where both are mapped."""
    outcome = Outcome()
    sources: dict[str, Workbook | None] = {}
    for key in sorted(link_readers(book).keys() & book.links.keys()):
        link = book.links[key]
        path = find_source(link, book, given)
        try:
            sources[key] = load_workbook(path) if path else None
        except InputError as error:
            outcome.not_checked.append(NotChecked(f"The link to {link.file_name}", str(error)))
    outcome.add(check_links(book, sources))
    if projection is None:
        return outcome
    from audit.checks.comparison.reconcile import reconcile

    for key, source in sources.items():
        if source is None or (present := choose_mapping(source)) is None:
            continue
        # Against the source as the link last read it, only the references that are wrong show.
        kept = _as_last_read(source, book.links[key])
        other = present if kept is source else choose_mapping(kept) or present
        outcome.add(reconcile(projection, other))
        effect = _last_total(other, projection) - _last_total(present, projection)
        outcome.findings = [
            replace(f, effect=effect)
            if (f.rule, f.key) == (OUTDATED_LINK.name, source.name) and isfinite(effect)
            else f
            for f in outcome.findings
        ]
        if kept is not source:
            outcome.checked.append(f"{book.name} was held against {source.name} as its link last read it.")
    return outcome


def _as_last_read(source: Workbook, link: Link) -> Workbook:
    """`source` with the numbers that the link keeps of it; the same object if they are its own."""
    sheets = {}
    for name, kept in link.sheets.items():
        if sheet := source.sheet(name):
            numbers = {at: value for at, value in kept.values.items() if isinstance(value, float)}
            if any(
                not isinstance(now := sheet.values.get(at), float) or not isclose(now, old)
                for at, old in numbers.items()
            ):
                sheets[sheet.name] = replace(sheet, values={**sheet.values, **numbers})
    return replace(source, sheets={**source.sheets, **sheets}) if sheets else source


def _last_total(source: MappedProjection, results: MappedProjection) -> float:
    """The source's population in the last year of the results."""
    block = source.populations.get(max(results.populations))
    return nan if block is None else float(block.table.values.sum())
