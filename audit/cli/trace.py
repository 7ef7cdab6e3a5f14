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
    from audit.mapping.apply import choose_mapping
    from audit.mapping.terms import Terms
    from audit.workbook.load import load_workbook
    from audit.workbook.trace import find_cell
    from audit.workbook.trace import trace as trace_tree

    book = load_workbook(workbook)
    start = find_cell(book, cell)
    projection = choose_mapping(book, mapping)
    terms = Terms(projection) if projection else None
    tree = trace_tree(
        book, start, depth, width, lambda each: terms.describe(each.sheet, [each[1:]]) if terms else None
    )
    say(str(tree))
