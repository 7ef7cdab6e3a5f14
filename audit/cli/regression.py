"""The verbs `accept` and `snapshot`, which write the files that later runs are held against."""

from pathlib import Path
from typing import Annotated

import typer

from audit.cli.common import MappingOption, say, working


def accept(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[PATH]...", help="What `run` will be given. Default: workbooks/."),
    ] = None,
    accepted: Annotated[
        Path,
        typer.Option("--accepted", "--out", metavar="FILE", help="The file to write or bring up to date."),
    ] = Path("accepted.toml"),
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The reason for each finding that has none yet.")
    ] = None,
    notes: Annotated[
        bool, typer.Option("--notes", help="Accept notes too, for `run --fail-on note`.")
    ] = False,
    mapping: MappingOption = None,
    published: Annotated[Path | None, typer.Option(metavar="PATH", help="As for `run`.")] = None,
    sources: Annotated[Path | None, typer.Option(metavar="DIR", help="As for `run`.")] = None,
) -> None:
    """Record today's errors and warnings as known, so that `run --accepted` fails only on new ones."""
    from audit.errors import InputError
    from audit.pipeline.accepted import PLACEHOLDER, write_accepted
    from audit.pipeline.run import run
    from audit.words import count

    with working("Auditing") as progress:
        report = run(paths or (), mapping=mapping, published=published, sources=sources, progress=progress)
    if report.unusable:
        raise InputError("\n".join(report.unusable))
    entries = write_accepted(report, accepted, reason=reason, least="note" if notes else "warning")
    say(f"Wrote {count(len(entries), 'accepted finding')} to {accepted}")
    if waiting := sum(entry.reason == PLACEHOLDER for entry in entries.values()):
        say(f"Open it and write the reason for {waiting:,} of them, in place of TODO.")


def snapshot(
    workbook: Annotated[Path, typer.Argument(help="A workbook that a mapping fits.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The file to write. Default: <name>.snapshot.json.")
    ] = None,
    mapping: MappingOption = None,
) -> None:
    """Keep a workbook's mapped figures in a small text file, which `diff` takes in place of OLD."""
    from audit.diff.snapshot import write_snapshot

    name = f"{workbook.stem}.snapshot.json"
    path = Path(name) if out is None else out / name if out.is_dir() else out
    with working("Reading"):
        write_snapshot(workbook, path, mapping=mapping)
    say(f"Wrote {path}")
