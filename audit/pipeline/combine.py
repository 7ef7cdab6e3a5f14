"""One report from those of several files and from the checks that concern them all."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, replace
from pathlib import Path

from audit.errors import InputError
from audit.pipeline.batch import Audited
from audit.results.exhibits import Entry, Grid, Section
from audit.results.findings import SEVERITIES, NotChecked, Outcome
from audit.results.report import FormulaCounts, Report
from audit.words import count


def main_file(audited: Sequence[Audited]) -> Audited:
    """The file whose totals head the report: the first of those with the most replicated years."""
    return max(
        audited,
        key=lambda each: (
            sum(t.replicated is not None for t in each.report.totals.values()),
            len(each.report.totals),
        ),
    )


def combine(
    audited: Sequence[Audited], unusable: Sequence[InputError], common: Outcome, other_inputs: Sequence[Path]
) -> Report:
    several = len(audited) + len(unusable) > 1
    audited = _told_apart(audited)
    outcome = Outcome(not_checked=[NotChecked(str(error.file), _without_file(error)) for error in unusable])
    if several:
        outcome.sections.append(_by_file(audited))
    main = main_file(audited)
    told = {finding.message for finding in main.report.findings if finding.category == "published"}
    for each in audited:
        own = _named(each) if several else _outcome(each.report)
        # A book of results that agrees with its source has the same gaps to the publication.
        if each is not main:
            own.findings = [finding for finding in own.findings if finding.message not in told]
        outcome.add(own)
    outcome.add(common)
    of_main = f"The totals are those of {main.name}." if main.report.totals else ""
    report = Report.assemble(
        f"Audit of {count(len(audited) + len(unusable), 'file')}" if several else main.report.title,
        outcome,
        inputs=[*(item for each in audited for item in each.report.inputs), *other_inputs],
        totals=main.report.totals,
        subtitle=of_main if several else main.report.subtitle,
    )
    counts = zip(*(astuple(each.report.recalculation) for each in audited), strict=True)
    return replace(
        report,
        recalculation=FormulaCounts(*map(sum, counts)),
        several_files=several,
        unusable=tuple(map(str, unusable)),
        pictures=tuple(picture for each in audited for picture in each.report.pictures),
    )


def _told_apart(audited: Sequence[Audited]) -> list[Audited]:
    """Files of one name, from different folders, go by their paths."""
    names = Counter(each.name.casefold() for each in audited)
    return [_renamed(each, str(each.path)) if names[each.name.casefold()] > 1 else each for each in audited]


def _renamed(each: Audited, name: str) -> Audited:
    findings = (replace(f, workbook=name) if f.workbook == each.name else f for f in each.report.findings)
    pictures = (replace(picture, workbook=name) for picture in each.report.pictures)
    report = replace(each.report, findings=tuple(findings), pictures=tuple(pictures))
    return replace(each, name=name, report=report)


def _outcome(report: Report) -> Outcome:
    return Outcome(
        list(report.findings), list(report.checked), list(report.not_checked), list(report.sections)
    )


def _named(each: Audited) -> Outcome:
    name, report = each.name, each.report
    return Outcome(
        list(report.findings),
        [f"{name}: {line}" for line in report.checked],
        [replace(item, what=f"{name}: {item.what}") for item in report.not_checked],
        [replace(section, title=f"{section.title} ({name})") for section in report.sections],
    )


def _by_file(audited: Sequence[Audited]) -> Section:
    counted = ["Errors", "Warnings", "Notes", "Formulas", "Verified", "Stale", "Unverified"]
    rows: list[list[Entry]] = [
        [
            each.name,
            each.projection.mapping.name if each.projection else "none",
            *map(each.report.count, SEVERITIES),
            *astuple(each.report.recalculation),
        ]
        for each in audited
    ]
    return Section(
        "File by file", exhibits=[Grid("Findings and formulas", ["File", "Mapping", *counted], rows)]
    )


def _without_file(error: InputError) -> str:
    return f"It could not be used: {InputError(error.cause, None, error.place)}."
