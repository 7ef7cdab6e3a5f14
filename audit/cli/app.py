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


app.command("demo")(run.demo)
app.command("run")(run.run)
app.command("diff")(diff.diff)
app.command("explain")(explain.explain)
app.command("trace")(trace.trace)
app.command("map")(map_)
app.command("project")(project.project)
app.add_typer(rates.app, name="rates")
app.command("accuracy")(accuracy.accuracy)
app.command("study")(study.study)
app.command("accept")(regression.accept)
app.command("snapshot")(regression.snapshot)
