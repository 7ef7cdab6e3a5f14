"""`sdc-audit diff`."""

from pathlib import Path
from typing import Annotated

import typer

from audit.cli.common import MappingOption, OutOption, out_folder, say, working


def diff(
    old: Annotated[Path, typer.Argument(help="The earlier workbook, or a snapshot of it.")],
    new: Annotated[Path, typer.Argument(help="The later workbook.")],
    mapping: MappingOption = None,
    watch: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CELL",
            help="A figure to give each edit's effect on: a cell such as \"'2050 Pro'!E46\", or "
            "a defined name. May be repeated.",
        ),
    ] = None,
    tolerance: Annotated[
        float,
        typer.Option(metavar="AMOUNT", min=0, help="A result that moves no more than this is unchanged."),
    ] = 1e-6,
    relative_tolerance: Annotated[
        float, typer.Option(metavar="SHARE", min=0, help="The same, as a share of the old result.")
    ] = 1e-9,
    out: OutOption = None,
) -> None:
    """List what was edited between two versions of a workbook, and what each edit did.

    Exit status: 0 no result changed, 1 results changed, 2 input that cannot be used.
    """
    from audit.diff.compare import compare_versions
    from audit.diff.output.terminal import summary

    with working("Comparing"):
        comparison = compare_versions(
            old,
            new,
            mapping=mapping,
            watch=watch or (),
            tolerance=tolerance,
            relative_tolerance=relative_tolerance,
        )
    page, data = comparison.write(out_folder(out, "diff"))
    say(summary(comparison))
    say(f"\nReport: {page} (and {data.name})")
    raise typer.Exit(int(comparison.results_changed))
