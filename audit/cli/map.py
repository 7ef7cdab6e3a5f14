"""`sdc-audit map`."""

from pathlib import Path
from typing import Annotated

import typer

from audit.cli.common import say, working


def map_(
    workbook: Annotated[Path, typer.Argument(metavar="WORKBOOK", help="The workbook to describe.")],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="PATH", help="A .toml file or a folder. Default: reports/."),
    ] = None,
) -> None:
    """Draft a mapping: which table of a workbook is what."""
    from audit.mapping.apply import OWN_SUFFIX
    from audit.mapping.draft import draft_mapping
    from audit.mapping.overview import extent
    from audit.report.terminal import wrap
    from audit.words import number

    with working(f"Reading {workbook.name}"):
        draft = draft_mapping(workbook)
    path = out or Path("reports")
    own_name = workbook.stem + OWN_SUFFIX
    path = draft.save(path if path.suffix.casefold() == ".toml" else path / own_name)
    projection = draft.projection
    if projection.populations:
        say(f"Matched in {workbook.name}: {extent(projection)}")
        for line in draft.matched:
            say(wrap(line, "  - "))
        totals = {year: block.table.values.sum() for year, block in projection.populations.items()}
        shown = [
            f"{year}: {number(total) if total == total else 'incomplete'}" for year, total in totals.items()
        ]
        say(f"\nTotals\n{wrap('; '.join(shown), '  ')}\n")
    if draft.unsure:
        say("Unsure")
        for line in draft.unsure:
            say(wrap(line, "  - "))
        say()
    say(f"Draft: {path}")
    verb = "Check" if projection.populations else "Complete"
    say(f'{verb} it, then: sdc-audit run "{workbook}" --mapping "{path}"')
    say(f"Saved beside the workbook as {own_name}, it is used without --mapping.")
