"""A copy of the user's workbook with a note on each faulty cell."""

import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from audit.errors import InputError
from audit.report.wording import effect
from audit.results.findings import Finding
from audit.results.report import Report
from audit.words import printable
from audit.workbook.address import Box, Position, quote_sheet
from audit.workbook.xlsx.notes import write_with_notes

_MOST_NOTES = 200
"""For one finding on one sheet."""


def write_marked_copies(report: Report, folder: Path) -> Iterator[str]:
    """Write `<name>.marked.xlsx` for each workbook with a faulty cell, and say what became of each."""
    faults = [f for f in report.findings if f.severity != "note"]
    sources = [Path(item.path) for item in report.inputs]
    names = Counter(source.name.casefold() for source in sources)
    marked = [
        (source, notes)
        for source in sources
        if (notes := _notes([f for f in faults if f.workbook in (source.name, str(source))]))
    ]
    if not marked:
        yield "No marked copy: no cell has an error or a warning."
    for source, notes in marked:
        if names[source.name.casefold()] > 1:
            yield f"No marked copy of {source}: another file has the same name. Audit it alone."
            continue
        if source.suffix.lower() not in (".xlsx", ".xlsm") or not zipfile.is_zipfile(source):
            yield f"No marked copy of {source.name}: save it as .xlsx first."
            continue
        path = folder / f"{source.stem}.marked{source.suffix}"
        try:
            write_with_notes(source, notes, path)
        except InputError as error:
            yield f"No marked copy: {error}."
        else:
            yield f"Marked copy: {path}"


def _notes(findings: Sequence[Finding]) -> dict[str, dict[Position, str]]:
    """By sheet. A fault that other periods share is marked on their sheets too."""
    notes: dict[str, dict[Position, str]] = defaultdict(dict)
    for finding in findings:
        if not (finding.sheet and finding.range):
            continue
        place = f"{quote_sheet(finding.sheet)}!{finding.range}"
        lines = [f"sdc-audit {finding.severity}, {place}: {finding.message}"]
        lines += [f"Expected in the first cell: {finding.expected}"] if finding.expected else []
        lines += [f"Effect: {effect(finding)}"] if effect(finding) else []
        own = finding.cells or {Box.parse(finding.range)[:2]}
        for sheet, cells in [(finding.sheet, own), *finding.cells_elsewhere.items()]:
            cut = [f"Only the first {_MOST_NOTES} of {len(cells):,} cells here have this note."]
            text = "\n".join(map(printable, lines + cut * (len(cells) > _MOST_NOTES)))
            for at in sorted(cells)[:_MOST_NOTES]:
                notes[sheet][at] = f"{notes[sheet][at]}\n\n{text}" if at in notes[sheet] else text
    return notes
