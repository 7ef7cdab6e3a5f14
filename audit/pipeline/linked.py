"""A workbook against the workbooks that it links to."""

from collections.abc import Sequence
from pathlib import Path

from audit.checks.links import check_links
from audit.errors import InputError
from audit.mapping.apply import choose_mapping
from audit.mapping.mapped import MappedProjection
from audit.results.findings import NotChecked, Outcome
from audit.workbook.links import find_source, link_readers
from audit.workbook.load import load_workbook
from audit.workbook.model import Workbook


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
            sources[key] = None
            outcome.not_checked.append(NotChecked(f"The link to {link.file_name}", str(error)))
    outcome.add(check_links(book, sources))
    if projection is None:
        return outcome
    from audit.checks.comparison.reconcile import reconcile

    for source in filter(None, sources.values()):
        if other := choose_mapping(source):
            outcome.add(reconcile(projection, other))
    return outcome
