"""Options and printing that the verbs share."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from audit.words import printable

if TYPE_CHECKING:
    from audit.results.report import Report

OutOption = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Where to write. Default: a folder under reports/."),
]
MappingOption = Annotated[
    str | None,
    typer.Option(
        "--mapping",
        metavar="FILE",
        help="A mapping file, or a shipped one's name. Default: the one that fits.",
    ),
]


def say(text: str = "", *, error: bool = False) -> None:
    """Print plain text. Control characters from a workbook never reach the terminal."""
    typer.echo("\n".join(printable(line) for line in text.split("\n")), err=error)


def out_folder(out: Path | None, name: str) -> Path:
    """`--out`, or else reports/<name>."""
    return out if out is not None else Path("reports") / name


def show_report(report: Report, folder: Path, *, markdown: bool = False) -> None:
    """Write a report, then print its summary and where it is."""
    from audit.report import write_report
    from audit.report.terminal import summary

    page, *others = write_report(report, folder, markdown=markdown)
    say(summary(report))
    say(f"\nReport: {page} (and {', '.join(path.name for path in others)})")


@contextmanager
def working(text: str) -> Iterator[Callable[[int, int, str], None]]:
    """Show that work goes on: a spinner with the time on a terminal, and a line for each of several files."""
    if not sys.stderr.isatty():
        yield lambda done, files, name: say(f"{done} of {files}: {name}", error=True) if files > 1 else None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn("line"), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(text, total=None)
        yield lambda done, files, name: bar.update(
            task, description=f"{text}: {done} of {files} done ({printable(name)})"
        )
