"""The SDC method with no workbook: from a folder of inputs, and perhaps a scenario, to a projection."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from audit.checks.plausibility.rates import check_rates
from audit.checks.replication.end_to_end import replicate
from audit.demography.cohort import Array, project_steps
from audit.errors import InputError
from audit.files import StrPath
from audit.mapping.folder import read_inputs
from audit.mapping.load import load_mapping
from audit.mapping.mapped import MappedProjection
from audit.mapping.settings import read_settings
from audit.projection.from_mapped import inputs_of
from audit.projection.inputs import Inputs
from audit.projection.scenario import Scenario, stages, with_horizon
from audit.projection.sensitivity import Sensitivity, sensitivity
from audit.tables.align import place_of
from audit.tables.table import AGE, AREA, PERIOD, SEX, SEXES, YEAR, Table
from audit.words import count

COMPONENT = "component"
COMPONENTS = ("start", "births", "deaths", "natural_change", "net_migration", "adjustments", "end")
_MOST_DOUBTS = 3


@dataclass(frozen=True, eq=False)
class Projection:
    """A projection and what it rests on."""

    name: str
    folder: Path
    inputs: Inputs
    """With the scenario's changes made."""
    population: Table
    """By area, sex, age group and year."""
    components: Table
    """By area, period and component. Start + natural change + net migration + adjustments = end."""
    scenario_totals: tuple[tuple[str, float], ...] = ()
    """The last year's total without the scenario, then after each of its changes."""
    notes: tuple[str, ...] = ()
    """What was assumed, and figures that look wrong."""

    @property
    def totals(self) -> dict[str, float]:
        """Everybody, by year."""
        return dict(
            zip(self.population.axes[YEAR], self.population.sum(AREA, SEX, AGE).values.tolist(), strict=True)
        )

    @cached_property
    def sensitivity(self) -> list[Sensitivity]:
        """What each assumption does to the last year's total."""
        return sensitivity(self.inputs)

    def write(self, out: StrPath, *, workbook: bool = True) -> list[Path]:
        """Write the tables, the page and the workbook into the folder `out`."""
        from audit.projection.output import write_projection

        if Path(out).resolve() == self.folder.resolve():
            raise InputError(
                "this is the folder of the inputs, which must stay as it is; choose another", out
            )
        return write_projection(self, Path(out), workbook=workbook)


def project(
    inputs: StrPath, *, scenario: StrPath | None = None, mapping: StrPath | None = None
) -> Projection:
    """Project the tables in the folder `inputs`, with the changes in the TOML file `scenario`.

    `mapping` states the method, the base year and the multipliers. The default is the SDC's settings.
    """
    folder = Path(inputs)
    changes = Scenario() if scenario is None else read_settings(Path(scenario), Scenario, "scenario")
    mapped = read_inputs(folder, None if mapping is None else load_mapping(mapping))
    try:
        given = inputs_of(mapped, folder)
        baseline = with_horizon(given, changes.end_year)
        changed = list(stages(baseline, changes))
    except InputError as error:
        raise InputError(error.cause, error.file or scenario, error.place) from None
    final = changed[-1][1] if changed else baseline
    population, components = tabulate(final)
    steps = [("Without the scenario", baseline), *changed] if changed else []
    but = ", with the scenario's changes" if changed else ""
    notes = [f"The base year, method and multipliers are those of the mapping {mapped.mapping.name}{but}."]
    notes += [f"{note.what}: {note.why[0].lower()}{note.why[1:]}" for note in mapped.not_checked]
    if final.years[-1] > given.years[-1]:
        notes.append(f"After {given.years[-1]} the rates of {given.periods[-1]} go on, without adjustments.")
    notes += _doubts(mapped, population)
    name = mapped.source if scenario is None else f"{mapped.source}, {changes.name or Path(scenario).stem}"
    totals = tuple((label, each.final_total()) for label, each in steps)
    return Projection(name, folder, final, population, components, totals, tuple(notes))


def tabulate(inputs: Inputs) -> tuple[Table, Table]:
    """The population and the components of change."""
    people = np.empty((len(inputs.years), *inputs.base_population.shape))
    people[0], periods = inputs.base_population, []
    for at, step in enumerate(project_steps(inputs.base_population, inputs.rates, inputs.method)):
        people[at + 1] = step.population
        start, births = _by_area(people[at]), step.births[:, 0] + step.births[:, 1]
        natural = _by_area(step.natural_growth) - start
        moved, adjusted = _by_area(step.migration), _by_area(step.adjustments)
        periods.append([start, births, births - natural, natural, moved, adjusted, _by_area(step.population)])
    years = tuple(map(str, inputs.years))
    return (
        Table({AREA: inputs.areas, SEX: SEXES, AGE: inputs.ages, YEAR: years}, np.moveaxis(people, 0, -1)),
        Table(
            {AREA: inputs.areas, PERIOD: inputs.periods, COMPONENT: COMPONENTS},
            np.moveaxis(np.array(periods), -1, 0),
        ),
    )


def _by_area(people: Array) -> Array:
    """The sum over sex and age. On such short axes einsum is several times as fast as sum."""
    totals: Array = np.einsum("...sa->...", people)
    return totals


def _doubts(mapped: MappedProjection, population: Table) -> Iterator[str]:
    """What `run` would say of the rates, and people that the scenario or the adjustments leave below zero."""
    odd = [finding for finding in check_rates(replicate(mapped)).findings if finding.severity != "note"]
    for finding in odd[:_MOST_DOUBTS]:
        yield f"Warning ({finding.where}): {finding.message}"
    if any("fertility" in (finding.where or "") for finding in odd):
        yield 'If fertility is by the year, say so in a mapping: fertility = "annual" under [method].'
    if odd:
        yield f"Doubts in all: {len(odd)}. `sdc-audit run` on the folder gives the effect of each."
    if len(negative := np.argwhere(population.values < 0)):
        yield (
            f"Warning: the population is negative in {count(len(negative), 'cell')}, first for "
            f"{place_of(population, negative[negative[:, -1].argmin()])}. Adjustments or migration take away "
            "more people than there are."
        )
