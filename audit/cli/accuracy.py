"""`sdc-audit accuracy`."""

from pathlib import Path
from typing import Annotated

import typer

from audit.cli.common import OutOption, out_folder, say


def accuracy(
    projection: Annotated[Path, typer.Argument(help="A table, a report or its tables, or a workbook.")],
    estimates: Annotated[Path, typer.Argument(help="A Census Bureau county file, a table, or a projection.")],
    rival: Annotated[
        list[Path] | None, typer.Option(metavar="PATH", help="Another projection to score. May be repeated.")
    ] = None,
    year: Annotated[int | None, typer.Option(help="The year to score. Default: the latest shared.")] = None,
    base_year: Annotated[
        int | None, typer.Option(help="The year that the no-change forecast holds. Default: the first.")
    ] = None,
    projection_day: Annotated[str, typer.Option(metavar="MM-DD", help="The day that it projects.")] = "04-01",
    estimates_day: Annotated[
        str | None,
        typer.Option(
            metavar="MM-DD", help="The day of a plain table of estimates. Default: the projection's."
        ),
    ] = None,
    geometric: Annotated[bool, typer.Option("--geometric", help="Interpolate at a constant rate.")] = False,
    out: OutOption = None,
) -> None:
    """Score a projection against later estimates, beside a no-change forecast."""
    from audit.projection.accuracy import score_projection
    from audit.projection.accuracy_output import headline, score_grids
    from audit.report.terminal import grid_text, wrap

    result = score_projection(
        projection,
        estimates,
        rivals=rival or (),
        year=year,
        base_year=base_year,
        projection_day=projection_day,
        estimates_day=estimates_day,
        interpolation="geometric" if geometric else "linear",
    )
    folder = out_folder(out, "accuracy")
    written = result.write(folder)
    say(wrap(headline(result)) + "\n")
    for breakdown, grid in score_grids(result).items():
        if breakdown != "areas_by_age":
            say(f"{grid.title}\n{grid_text(grid)}\n")
    for note in result.notes:
        say(wrap(note, "- "))
    say(f"\nWrote {', '.join(path.name for path in written)} in\n{folder}")
