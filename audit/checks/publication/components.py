"""The components of change against their total, and against the change in population."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from audit.checks.publication.misses import Tally
from audit.checks.publication.sums import PRINTED_SUM
from audit.explain.evidence import rounding_allowance
from audit.results.findings import NotChecked, Rule
from audit.tables.printed.subjects import Component, component_of
from audit.tables.publication import COMPONENT, Publication
from audit.tables.table import AREA, PERIOD, YEAR, Table
from audit.words import listing

COMPONENTS_OF_CHANGE = Rule(
    name="components-of-change",
    category="published",
    severity="warning",
    title="The components do not equal the change in population",
    reason="Natural change and net migration account for all change in a population. What is left over is "
    "an adjustment that the table does not show, or a figure from another version.",
    advice="Find what else moved the population in that period, and add it to the table of components.",
    bad="The components sum to 13,819, and the population rises by 17,895.",
    good="The components sum to 34,558, and the population rises by 34,554, within rounding.",
)
_COHORTS = 36
"""Components are sums over the areas, or at least over 18 age groups of two sexes, each perhaps rounded."""

Series = NDArray[np.float64]


def by_kind(components: Table) -> dict[Component, Series]:
    """Each component by period, under the first label of its kind."""
    labels = reversed(components.axes[COMPONENT])
    return {kind: components.select(**{COMPONENT: x}).values for x in labels if (kind := component_of(x))}


def tally_components(publication: Publication, known_areas: int) -> Iterator[Tally]:
    table = publication.components
    if table is None:
        return
    rows, axes = by_kind(table), {PERIOD: table.axes[PERIOD]}

    def against(name: str, wording: str, summed: Series, kind: Component, terms: int) -> Tally:
        tally = Tally(PRINTED_SUM, name, wording, [table.source])
        allowance = rounding_allowance(terms, table.rounding, table.rounding)
        return tally.compare(Table(axes, summed), Table(axes, rows[kind]), allowance)

    natural, migration = _net(rows, "births", "deaths"), _net(rows, "in", "out")
    if natural is not None and "natural" in rows:
        wording = "births less deaths are {summed}, but natural change is printed as {printed}"
        yield against("births and deaths against natural change", wording, natural, "natural", 2)
    if migration is not None and "migration" in rows:
        wording = "arrivals less departures are {summed}, but net migration is printed as {printed}"
        yield against("arrivals and departures against net migration", wording, migration, "migration", 2)
    natural, migration = rows.get("natural", natural), rows.get("migration", migration)
    whole = publication.population()
    # Domestic and international migration may be printed without their sum.
    flows = [x for x in table.axes[COMPONENT] if component_of(x) == "migration"]
    if len(flows) > 1:
        net = [
            x
            for x in flows
            if not {"domestic", "international", "internal", "foreign"} & set(x.casefold().split())
        ]
        migration = table.reindex({COMPONENT: net[:1] or flows}).values.sum(axis=0)
    summed = None if natural is None or migration is None else natural + migration + rows.get("other", 0.0)
    if summed is not None and "change" in rows:
        wording = "the components sum to {summed}, but their printed total is {printed}"
        yield against(
            "components of change against their total",
            wording,
            summed,
            "change",
            len(table.axes[COMPONENT]) - 1,
        )
    name = "components of change against the change in population"
    if summed is None or whole is None:
        why = "It needs natural change, net migration, and the total population by year."
        yield Tally(COMPONENTS_OF_CHANGE, name, "", (), not_checked=[NotChecked(f"The {name}", why)])
        return
    starts, ends = zip(*(period.split("-") for period in axes[PERIOD]), strict=True)
    # `2021-2025` may count its years inclusively, and then starts from the population of 2020.
    starts = tuple(year if year in whole.axes[YEAR] else str(int(year) - 1) for year in starts)
    change = whole.reindex({YEAR: ends}).values - whole.reindex({YEAR: starts}).values
    by_area = publication.population(AREA)
    terms = 2 * max(known_areas, len(by_area.axes[AREA]) if by_area else 0, _COHORTS)
    wording = "the components sum to {summed}, but the printed population changes by {printed}"
    tally = Tally(COMPONENTS_OF_CHANGE, name, wording, [table.source, whole.source])
    if lacking := [
        period for period, gap in zip(axes[PERIOD], summed - change, strict=True) if np.isnan(gap)
    ]:
        why = "A component is missing, or the total population at the start or the end."
        tally.not_checked.append(NotChecked(f"The {name} for {listing(lacking)}", why))
    yield tally.compare(
        Table(axes, summed),
        Table(axes, change),
        rounding_allowance(terms, table.rounding, 2 * whole.rounding),
    )


def _net(rows: Mapping[Component, Series], gain: Component, loss: Component) -> Series | None:
    """Losses are printed with a minus sign or without."""
    return rows[gain] - np.abs(rows[loss]) if gain in rows and loss in rows else None
