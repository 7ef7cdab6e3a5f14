"""`sdc-audit rates survival`, `fertility` and `migration`."""

from enum import StrEnum
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from audit.cli.common import OutOption, out_folder, say

if TYPE_CHECKING:
    from audit.rates.rebuilt import Rebuilt

app = typer.Typer(
    help="Rebuild rates from source data, as tables that `project` reads.", no_args_is_help=True
)

Step = Annotated[int, typer.Option("--step", min=1, max=10, help="Years in a step, and in an age group.")]


class Residual(StrEnum):
    forward = "forward"
    reverse = "reverse"
    mean = "mean"


def _file(help_text: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar="FILE", help=help_text)
    return option


@app.command()
def survival(
    life_tables: Annotated[
        list[Path] | None, typer.Argument(help="Files or a folder with a life table for each sex.")
    ] = None,
    male: Annotated[Path | None, _file("The life table for males, if it does not say so.")] = None,
    female: Annotated[Path | None, _file("The life table for females, if it does not say so.")] = None,
    step: Step = 5,
    open_age: Annotated[int, typer.Option(max=130, help="Where the open age group starts.")] = 85,
    pooled: Annotated[bool, typer.Option("--pooled", help="One ratio for the last two age groups.")] = False,
    out: OutOption = None,
) -> None:
    """Survival ratios from life tables, by single years or abridged."""
    from audit.rates.survival import survival_rates

    rebuilt = survival_rates(
        life_tables or (),
        male=male,
        female=female,
        step_years=step,
        open_age=open_age,
        oldest="pooled" if pooled else None,
    )
    _write(rebuilt, "survival_rate", out, [*(life_tables or ()), male, female])


@app.command()
def fertility(
    births: Annotated[Path, typer.Argument(help="Births, and perhaps women, by county and age group.")],
    women: Annotated[Path | None, _file("Populations, such as a Census Bureau county file.")] = None,
    state: Annotated[Path | None, _file("The state's annual rates. Default: from the births.")] = None,
    national: Annotated[Path | None, _file("The nation's annual rates.")] = None,
    weights: Annotated[
        tuple[float, float, float],
        typer.Option(metavar="COUNTY STATE NATION", help="The weights of the blend."),
    ] = (1.0, 0.0, 0.0),
    years: Annotated[int | None, typer.Option(min=1, help="How many years the births cover.")] = None,
    suppressed: Annotated[
        float | None, typer.Option(min=0, help="The births to assume for NR. Default: use the state's rate.")
    ] = None,
    step: Step = 5,
    out: OutOption = None,
) -> None:
    """Fertility rates from births and women, blended with state and national rates."""
    from audit.rates.fertility import fertility_rates

    rebuilt = fertility_rates(
        births,
        women=women,
        state=state,
        national=national,
        weights=weights,
        years=years,
        suppressed=suppressed,
        step_years=step,
    )
    _write(rebuilt, "fertility_rate", out, [births, women, state, national])


@app.command()
def migration(
    populations: Annotated[list[Path], typer.Argument(help="Census Bureau county files, or other tables.")],
    survival: Annotated[
        list[Path], typer.Option(metavar="PATH", help="A table of survival ratios, or life tables.")
    ],
    first: Annotated[
        int | None, typer.Option("--from", help="The first year. Default: the earliest.")
    ] = None,
    last: Annotated[
        int | None, typer.Option("--to", help="The last year. Default: the latest that fits.")
    ] = None,
    method: Annotated[Residual, typer.Option(help="How migrants who die are counted.")] = Residual.forward,
    step: Step = 5,
    out: OutOption = None,
) -> None:
    """Residual migration rates from populations a step apart, averaged over periods."""
    from audit.rates.migration import migration_rates

    rebuilt = migration_rates(
        populations,
        survival=survival,
        first_year=first,
        last_year=last,
        method=method.value,
        step_years=step,
    )
    _write(rebuilt, "migration_rate", out, [*populations, *survival])


def _write(rebuilt: "Rebuilt", column: str, out: Path | None, sources: list[Path | None]) -> None:
    from audit.errors import InputError
    from audit.report.csv_file import write_csv
    from audit.report.terminal import wrap

    mean = out_folder(out, "rates") / f"{column}s.csv"
    if mean.exists() and any(source and source.samefile(mean) for source in sources):
        raise InputError("the new rates would replace this source; choose another folder with --out", mean)
    for note in rebuilt.notes:
        say(wrap(note, "- "))
    # The rates of past periods go in a folder of their own, where `project` does not take them for inputs.
    for table, path in ((rebuilt.table, mean), (rebuilt.by_period, mean.parent / "by_period" / mean.name)):
        if table is not None:
            pairs = zip(product(*table.axes.values()), table.values.ravel().tolist(), strict=True)
            write_csv(path, [*table.dims, column], ([*own, rate] for own, rate in pairs))
            say(f"Wrote {path}")
