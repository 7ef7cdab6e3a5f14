"""The verb `explain`."""

from pathlib import Path
from typing import Annotated

import typer

from audit.cli.common import OutOption, out_folder, say

_MOST_ROWS = 12


def explain(
    detail: Annotated[
        Path, typer.Argument(metavar="DETAIL", help="A CSV or Excel table with a `value` column.")
    ],
    totals: Annotated[
        Path, typer.Argument(metavar="TOTALS", help="Its totals, by some of the same columns.")
    ],
    out: OutOption = None,
) -> None:
    """Find the simplest cause of a gap between totals and their detail."""
    from audit.pipeline.gaps import explain_gap
    from audit.report.terminal import grid_text, wrap

    result = explain_gap(detail, totals)
    page, _ = result.write(out_folder(out, "explain"))
    say(wrap(result.verdict))
    for other in result.explanations[1:]:
        say(wrap(other.message, "Or: "))
    for note in result.notes:
        say(wrap(note))
    if len(result.gaps.rows) <= _MOST_ROWS:
        say(f"\n{grid_text(result.gaps)}")
    say(f"\nReport: {page}")
