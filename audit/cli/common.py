"""Options and printing that the verbs share."""

from pathlib import Path
from typing import Annotated

import typer

from audit.report.terminal import printable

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
