"""Links to other workbooks whose source has changed or cannot be found."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from audit.results.findings import Finding, NotChecked, Outcome, Rule
from audit.words import count, listing
from audit.workbook.address import Cell
from audit.workbook.captions import caption
from audit.workbook.grouping import area_around, by_sheet
from audit.workbook.links import LinkComparison, Readers, compare_link, link_readers
from audit.workbook.model import Link, Workbook
from audit.workbook.showing import shown_apart
from audit.workbook.verify.agreement import distance

OUTDATED_LINK = Rule(
    name="outdated-link",
    category="recalculation",
    severity="error",
    title="A link holds values that its source no longer has",
    reason=(
        "Excel keeps a copy of the cells that it read from another workbook, and goes on using that copy "
        "until the link is updated. Figures built on it describe an earlier version of the source."
    ),
    advice="Open both workbooks in Excel, update the link (Data > Edit Links) and save.",
    bad="=[Base.xlsx]Pro!E3 shows 150, and that cell of Base.xlsx now holds 162.",
    good="=[Base.xlsx]Pro!E3 shows 162, as Base.xlsx does.",
)
MISSING_SOURCE = Rule(
    name="missing-link-source",
    category="formula",
    severity="warning",
    title="The source of a link cannot be found",
    reason=(
        "Formulas read a workbook, or a sheet of one, that is not at hand. They show the values last read "
        "from it, and nothing confirms that those are current."
    ),
    advice="Put the source beside this workbook, or name both in one run. If it is renamed, mend the link.",
    bad="=[Base.xlsx]Pro!E3, with no Base.xlsx among the files or beside them.",
    good="=[Base.xlsx]Pro!E3, with Base.xlsx in the same folder.",
)


def check_links(book: Workbook, sources: Mapping[str, Workbook | None]) -> Outcome:
    """`sources` is keyed like `book.links`: None for a file not found, and no entry for an unreadable one.

    A link that no formula uses feeds nothing, and is passed over.
    """
    outcome, missing = Outcome(), {}
    for number, readers in link_readers(book).items():
        if source := sources.get(number):
            outcome.add(_compared(book, book.links[number], readers, source))
        elif number in sources:
            missing[book.links[number]] = readers
    if missing:
        outcome.add(_missing(book, missing))
    return outcome


def _missing(book: Workbook, links: Mapping[Link, Readers]) -> Outcome:
    """One finding for all, as the cause is one: the workbook came without its sources."""
    cells = {cell for readers in links.values() for each in readers.values() for cell in each}
    names = sorted({link.file_name or "an unnamed workbook" for link in links})
    files, it = listing(names, 20), "it" if len(names) == 1 else "them"
    message = f"{_formulas(book, cells)} {files}, which could not be found among the files or beside them."
    if len(links) == 1 and (path := next(iter(links)).stored_path) not in ("", *names):
        message += f" The link's stored path, which was not opened, is {path}."
    why = f"Not found. Put {it} beside {book.name}, or name {it} in the same run."
    return Outcome(
        [MISSING_SOURCE.finding(message, key="|".join(names), **_place(book, cells))],
        not_checked=[NotChecked(f"Whether the values that {book.name} keeps from {files} are current", why)],
    )


def _compared(book: Workbook, link: Link, readers: Readers, source: Workbook) -> Outcome:
    found, outcome = compare_link(link, readers, source), Outcome()
    if found.compared:
        outcome.checked.append(
            f"Compared the {count(len(found.compared), 'value')} that {book.name} keeps from {source.name} "
            f"with that file: {len(found.changed):,} differ."
        )
    if found.changed:
        outcome.findings.append(_outdated(book, source, found))
    if found.lost_sheets:
        cells = set().union(*found.lost_sheets.values())
        message = (
            f"{_formulas(book, cells)} {listing(list(found.lost_sheets))}: {source.name} has no such sheet."
        )
        key = f"{link.file_name}|sheets"
        outcome.findings.append(MISSING_SOURCE.finding(message, key=key, **_place(book, cells)))
    if found.unknown:
        what = f"{count(len(found.unknown), 'cell')} that {book.name} reads from {source.name}"
        why = "One of the two files stores no value for them. Open both in Excel and save them."
        outcome.not_checked.append(NotChecked(what, why))
    return outcome


def _outdated(book: Workbook, source: Workbook, found: LinkComparison) -> Finding:
    gaps = {cell: distance(*values) for cell, values in found.changed.items()}
    worst = max(sorted(gaps), key=gaps.__getitem__)
    kept, present = shown_apart(*found.changed[worst])
    label = caption(source, worst)
    message = (
        f"{_formulas(book, found.readers)} {source.name}, where {len(found.changed):,} of the "
        f"{count(len(found.compared), 'linked value')} changed after the link was last updated. "
        f"{'The furthest off is ' * (len(found.changed) > 1)}{worst}{label and f' ({label})'}: "
        f"the link keeps {kept}, and the source now has {present}."
    )
    details = _place(book, found.readers) | {"size": sum(gaps.values()) or len(found.changed)}
    return OUTDATED_LINK.finding(message, key=source.name, **details)


def _formulas(book: Workbook, cells: Collection[Cell]) -> str:
    sheets = by_sheet(cells)
    where = listing([name for name in book.sheets if name in sheets], 4)
    return f"{count(len(cells), 'formula')} on {where} {'reads' if len(cells) == 1 else 'read'}"


def _place(book: Workbook, cells: Collection[Cell]) -> dict[str, Any]:
    """One link is one cause, so the finding stands on the first sheet that uses it."""
    sheets = by_sheet(sorted(cells))
    first = next(sheets[name] for name in book.sheets if name in sheets)
    return {
        "workbook": book.name,
        "sheet": first[0].sheet,
        "range": str(area_around(first).box),
        "size": len(cells),
        "formula": book.sheets[first[0].sheet].formula_text(*first[0][1:]),
    }
