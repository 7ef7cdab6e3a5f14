"""`sdc-audit study`."""

from pathlib import Path
from typing import Annotated

import typer

from audit.cli.common import OutOption, out_folder, say


def study(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Leave it out to list the studies.")
    ] = None,
    inputs: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Apply the study's method to your own inputs.")
    ] = None,
    template: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Copy the study's inputs here, to edit for --inputs."),
    ] = None,
    with_printed: Annotated[
        bool, typer.Option("--with-printed", help="With --template, copy the printed tables too.")
    ] = False,
    out: OutOption = None,
) -> None:
    """Recompute and audit a published projection study, or use its method on your own inputs."""
    from audit.errors import InputError
    from audit.report import write_report
    from audit.report.terminal import summary, wrap
    from audit.studies.catalog import list_studies, run_study, write_study_template

    if (template and (inputs or out)) or (with_printed and not template):
        raise InputError("use either --template, with or without --with-printed, or --inputs and --out")
    if name is None:
        if inputs or template:
            raise InputError("name the study; `sdc-audit study` lists them")
        for entry in list_studies():
            say(wrap(f"{entry.title}. {entry.methods}", f"{entry.name:<17}"))
        say("\nRun one with: sdc-audit study NAME")
    elif template:
        write_study_template(name, template, printed=with_printed)
        say(f"Wrote the inputs to {template}. README.txt there says what each file holds.")
        say(f'Edit them, then run: sdc-audit study {name} --inputs "{template}"')
    else:
        report = run_study(name, inputs=inputs)
        written = write_report(
            report, out_folder(out, f"{name.casefold()}-own-inputs" if inputs else name.casefold())
        )
        say(summary(report))
        say("\n" + "\n".join(wrap(text) for section in report.sections[:1] for text in section.paragraphs))
        say(f"\nReport: {written[0]}")
