"""The list of verbs."""

from typing import Annotated

import typer

from audit.cli import accuracy, diff, explain, project, rates, regression, run, study, trace
from audit.cli.common import say
from audit.cli.map import map_

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"sdc-audit {version('sdc-audit')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Audit population projection workbooks. Start with: sdc-audit demo

    Exit status: 0 no errors found, 1 errors found, 2 input that cannot be used.
    """


app.command("demo", short_help="Audit a bundled synthetic example.")(run.demo)
app.command("run", short_help="Audit workbooks, or a folder of input tables.")(run.run)
app.command("diff", short_help="List the edits between two versions, with their effects.")(diff.diff)
app.command("explain", short_help="Find why totals differ from their detail.")(explain.explain)
app.command("trace", short_help="Show the inputs behind a cell.")(trace.trace)
app.command("map")(map_)
app.command("project", short_help="Make a projection from tables.")(project.project)
app.add_typer(rates.app, name="rates")
app.command("accuracy", short_help="Score a projection against estimates or a rival.")(accuracy.accuracy)
app.command("study", short_help="Recompute a published study.")(study.study)
app.command("accept", short_help="Record known findings, for run --accepted.")(regression.accept)
app.command("snapshot", short_help="Keep a workbook's figures as text, for diff.")(regression.snapshot)
