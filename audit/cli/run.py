"""The verbs `run` and `demo`."""

import os
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from audit.cli.common import MappingOption, OutOption, out_folder, say, show_report, working

if TYPE_CHECKING:
    from audit.results.findings import Severity


class FailOn(StrEnum):
    error = "error"
    warning = "warning"
    note = "note"
    never = "never"


class Engine(StrEnum):
    formualizer = "formualizer"
    formulas = "formulas"


MarkdownOption = Annotated[
    bool, typer.Option("--markdown", help="Also write summary.md, for a pull request.")
]


def run(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[PATH]...",
            help="Workbooks, folders of workbooks, or a folder of input tables. Default: workbooks/.",
        ),
    ] = None,
    mapping: MappingOption = None,
    published: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="The published report: a PDF, a table or a folder of tables."),
    ] = None,
    sources: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Life tables, births and censuses, to rebuild the rates from."),
    ] = None,
    accepted: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Known findings that do not fail the run; see `accept`."),
    ] = None,
    growth: Annotated[
        float,
        typer.Option(metavar="SHARE", min=0, help="An accepted finding fails again once it grows by this."),
    ] = 0.05,
    out: OutOption = None,
    fail_on: Annotated[
        FailOn, typer.Option(help="The least severe finding that gives exit status 1.")
    ] = FailOn.error,
    engine: Annotated[
        Engine, typer.Option(help="What recalculates the workbook. formulas is far slower.")
    ] = (Engine.formualizer),
    mark: Annotated[
        bool,
        typer.Option("--mark", help="Also write a copy of each workbook with a note on each faulty cell."),
    ] = False,
    markdown: MarkdownOption = False,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Files to audit at once. Default: one for each core."),
    ] = None,
) -> None:
    """Audit workbooks: recalculate them, repeat the method, and compare with published figures."""
    from audit.pipeline.run import run as audit

    with working("Auditing") as progress:
        report = audit(
            paths or (),
            mapping=mapping,
            published=published,
            sources=sources,
            accepted=accepted,
            growth=growth,
            engine=engine.value,
            jobs=jobs or os.cpu_count() or 1,
            progress=progress,
        )
    folder = out_folder(
        out, paths[0].resolve().stem.strip("*? ") or "run" if paths and len(paths) == 1 else "run"
    )
    show_report(report, folder, markdown=markdown)
    if mark:
        from audit.report.marked import write_marked_copies

        for line in write_marked_copies(report, folder):
            say(line)
    for problem in report.unusable:
        say(f"Error: {problem}", error=True)
    if report.unusable:
        raise typer.Exit(2)
    raise typer.Exit(int(fail_on is not FailOn.never and report.fails(cast("Severity", fail_on.value))))


def demo(
    out: OutOption = None,
    markdown: MarkdownOption = False,
    files: Annotated[
        bool,
        typer.Option("--files", help="Also copy the example's files there, to try the other commands on."),
    ] = False,
) -> None:
    """Audit a bundled synthetic workbook with planted faults, to see what the reports look like."""
    from audit.pipeline import demo as example

    folder = out_folder(out, "demo")
    show_report(example.demo(), folder, markdown=markdown)
    if files:
        say(f"Example files: {example.copy_example(folder / 'example')}")
