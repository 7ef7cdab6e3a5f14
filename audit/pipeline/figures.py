"""The checks of a mapped projection, whether it came from a workbook or from a folder of tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from audit.checks.plausibility.check import check_plausibility
from audit.checks.replication.check import check_replication
from audit.checks.replication.end_to_end import Replication, replicate
from audit.checks.replication.sum_findings import check_sums
from audit.mapping.mapped import MappedProjection
from audit.pipeline.guard import attempt
from audit.results.findings import NotChecked, Outcome
from audit.tables.publication import Publication
from audit.tables.table import Table


@dataclass(frozen=True)
class Evidence:
    """What a projection is held against, beside its own method."""

    publication: Publication | None = None
    sources: Path | None = None
    """A folder of life tables, births and earlier populations, from which the rates are rebuilt."""


@dataclass
class FigureChecks:
    outcome: Outcome = field(default_factory=Outcome)
    replicated: dict[int, float] = field(default_factory=dict)
    published: Mapping[int, float] = field(default_factory=dict)
    replication: Replication | None = None


def check_figures(
    projection: MappedProjection, evidence: Evidence | None, recalculated: Mapping[int, Table] | None = None
) -> FigureChecks:
    """With no `evidence`, not even the published totals in the mapping are used."""
    result = FigureChecks()
    outcome = result.outcome
    if projection.mapping.purpose == "migration_rates":
        from audit.checks.migration_workbook import check_migration_workbook

        with attempt("The migration rates", outcome):
            outcome.add(check_migration_workbook(projection))
        return result
    replication = laid_out = None
    if projection.mapping.purpose == "projection":
        with attempt("The steps of the method", outcome):
            replication = laid_out = result.replication = replicate(projection)
            outcome.add(check_replication(projection, replication))
            totals = {year: float(table.values.sum()) for year, table in replication.populations.items()}
            result.replicated = {year: total for year, total in totals.items() if np.isfinite(total)}
    else:
        with attempt("The totals against their parts", outcome):
            laid_out = replicate(projection)  # Its figures only: a book of results has no steps.
            outcome.add(check_sums(laid_out))
    with attempt("The plausibility of the figures", outcome):
        outcome.add(check_plausibility(projection, laid_out))
    if evidence is None:
        return result
    if evidence.sources:
        from audit.checks.rates import check_rates

        with attempt("The rates against their sources", outcome):
            outcome.add(check_rates(projection, evidence.sources))
    elif replication:
        why = "They were taken as given. To rebuild them, give life tables, births or censuses as --sources."
        outcome.not_checked.append(NotChecked("The rates against their sources", why))
    with attempt("The comparison with published figures", outcome):
        _compare(projection, evidence.publication, replication, recalculated, result)
    return result


def quoted_publication(projection: MappedProjection) -> Publication:
    """The published figures that the mapping holds."""
    return Publication.from_tables(f"the mapping {projection.mapping.name}", projection.published)


def _compare(
    projection: MappedProjection,
    given: Publication | None,
    replication: Replication | None,
    recalculated: Mapping[int, Table] | None,
    result: FigureChecks,
) -> None:
    from audit.checks.bridge.check import check_bridge
    from audit.checks.comparison.published import check_against_published, published_totals

    if given is None and not projection.published:
        why = "None were given. Name the report, or its tables, with --published."
        result.outcome.not_checked.append(NotChecked("Published figures", why))
        return
    publication = given or quoted_publication(projection)
    replicated = replication.populations if replication else {}
    result.published = published_totals(projection, publication)
    result.outcome.add(
        check_against_published(projection, replicated, publication, recalculated, replication)
    )
    if replication:
        with attempt("The bridge to the published total", result.outcome):
            result.outcome.add(check_bridge(replication, publication))
