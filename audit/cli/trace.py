"""The verb `trace`."""

from pathlib import Path
from typing import Annotated

import typer

from audit.cli.common import MappingOption, say


def trace(
    workbook: Annotated[Path, typer.Argument(metavar="WORKBOOK", help="The workbook that holds the figure.")],
    cell: Annotated[
        str,
        typer.Argument(metavar="CELL", help="Its address, such as \"'2050 Pro'!E20\", or a defined name."),
    ],
    depth: Annotated[int, typer.Option(min=0, metavar="N", help="How many formulas to go back.")] = 3,
    width: Annotated[int, typer.Option(min=1, metavar="N", help="How many cells of a range to list.")] = 8,
    mapping: MappingOption = None,
) -> None:
    """Show the tree of inputs behind a figure, with their labels and values."""
    from audit.pipeline.tracing import trace_cell

    say(str(trace_cell(workbook, cell, depth=depth, width=width, mapping=mapping)))
