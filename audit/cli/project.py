"""`sdc-audit project`."""

from pathlib import Path
from typing import Annotated

import typer

from audit.cli.common import OutOption, out_folder, say


def project(
    inputs: Annotated[Path, typer.Argument(help="A folder with the base population and the rates.")],
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML file of changed assumptions.")
    ] = None,
    mapping: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="The method, base year and multipliers. Default: the SDC's."),
    ] = None,
    workbook: Annotated[bool, typer.Option(help="Write the Excel workbook, the slowest part.")] = True,
    out: OutOption = None,
) -> None:
    """Project a population by the SDC method, from tables and with no workbook."""
    from audit.projection.output import components_grid, headline
    from audit.projection.project import project as make_projection
    from audit.report.terminal import grid_text, wrap

    projection = make_projection(inputs, scenario=scenario, mapping=mapping)
    say(wrap(headline(projection)) + "\n\n" + grid_text(components_grid(projection)) + "\n")
    for note in projection.notes:
        say(wrap(note, "- "))
    folder = out_folder(out, "projection")
    written = projection.write(folder, workbook=workbook)
    say("\n" + wrap(f"Wrote {', '.join(path.name for path in written)} in") + f"\n{folder}")
    if not workbook and (folder / "projection.xlsx").exists():
        say("The projection.xlsx there is from an earlier run, and was left as it is.")
