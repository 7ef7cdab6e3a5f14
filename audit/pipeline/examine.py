"""Every check of one workbook, or of one folder of input tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from audit.checks.formulas.check import check_formulas
from audit.checks.recalculation import check_recalculation
from audit.mapping.apply import choose_mapping, why_unmapped
from audit.mapping.mapped import MappedProjection
from audit.mapping.overview import overview
from audit.mapping.schema import MappingFile
from audit.pipeline.effects import recalculated_total, total_of, with_effects, with_stale_effects
from audit.pipeline.false_alarms import without_echoes, without_refuted
from audit.pipeline.figures import Evidence, FigureChecks, check_figures
from audit.pipeline.guard import attempt
from audit.pipeline.in_context import in_context
from audit.pipeline.merge import merge_findings
from audit.pipeline.recalculated import unstored, with_results
from audit.results.findings import NotChecked, Outcome
from audit.results.report import FormulaCounts, Input, Report, Totals
from audit.tables.table import Table
from audit.workbook.calculator import Calculator
from audit.workbook.model import Workbook
from audit.workbook.recalculation import Recalculation, recalculate

Engine = Literal["formualizer", "formulas"]


@dataclass(frozen=True)
class Examined:
    report: Report
    projection: MappedProjection | None
    calculator: Calculator


def examine(
    book: Workbook,
    mapping: MappingFile | None = None,
    evidence: Evidence | None = None,
    engine: Engine = "formualizer",
    given: Sequence[Path] = (),
    calculator: Calculator | None = None,
) -> Examined:
    """Check a workbook. Its links are looked for among the files `given`, and beside it."""
    outcome, calculator = Outcome(), calculator or Calculator(book)
    projection = recalculation = None
    # The engine works on another core, so all that does not need its answer comes first.
    if engine == "formualizer":
        with attempt("The recalculation", outcome):
            calculator.start()
    filled = book
    with attempt("The results that the file does not store", outcome):
        filled = with_results(calculator, unstored(book))
    with attempt("The formulas' patterns", outcome):
        outcome.add(check_formulas(filled))
    with attempt("The projection's tables", outcome):
        projection = choose_mapping(filled, mapping)
        if projection is None:
            outcome.not_checked.append(why_unmapped(book, mapping))
    with attempt("The stored results", outcome):
        recalculation = recalculate(book, engine, calculator)
        outcome.add(check_recalculation(book, recalculation))
    if book.links:
        from audit.pipeline.linked import check_linked

        with attempt("The links to other workbooks", outcome):
            outcome.add(check_linked(book, projection, given))
    totals = _check_mapped(projection, calculator, recalculation, evidence, outcome) if projection else {}
    outcome.findings = [replace(f, workbook=f.workbook or book.name) for f in outcome.findings]
    subtitle = f"Mapping: {projection.mapping.name}" if projection else ""
    inputs = [Input(str(book.path), book.sha256)]
    report = Report.assemble(
        f"Audit of {book.name}", outcome, inputs=inputs, totals=totals, subtitle=subtitle
    )
    return Examined(replace(report, recalculation=_counts(book, recalculation)), projection, calculator)


def examine_folder(
    folder: Path, mapping: MappingFile | None, evidence: Evidence
) -> tuple[Report, MappedProjection]:
    """Check tables that were read out of a workbook."""
    from audit.mapping.folder import read_inputs
    from audit.tables.kinds import table_files

    projection = read_inputs(folder, mapping)
    figures = check_figures(projection, evidence)
    why = "A folder of tables holds neither. Audit the workbook itself to check them."
    figures.outcome.not_checked += [*projection.not_checked, NotChecked("Formulas and stored results", why)]
    report = Report.assemble(
        f"Audit of the tables in {projection.source}",
        figures.outcome,
        inputs=table_files([folder]),
        totals=_totals({}, {}, figures),
        subtitle=f"Mapping: {projection.mapping.name}",
    )
    return report, projection


def _check_mapped(
    projection: MappedProjection,
    calculator: Calculator,
    recalculation: Recalculation | None,
    evidence: Evidence | None,
    outcome: Outcome,
) -> dict[str, Totals]:
    book = calculator.book
    cells = {year: projection.total_cells(year) for year in projection.populations}
    stored, recalculated, tables = {}, {}, None
    with attempt("The totals", outcome):
        for year, own in cells.items():
            stored[year] = total_of(map(book.value, own), book, own)
        if recalculation and recalculation.formulas:
            recalculated = {year: recalculated_total(calculator, own) for year, own in cells.items()}
            if recalculation.verified < recalculation.formulas:
                tables = _recalculated_tables(projection, calculator)
    figures = check_figures(projection, evidence, tables)
    outcome.add(figures.outcome)
    outcome.add(overview(projection))
    with attempt("The effects of the findings", outcome):
        findings = (
            without_echoes(outcome.findings, book, recalculation) if recalculation else outcome.findings
        )
        findings = in_context(merge_findings(findings), book, projection)
        last = max([*cells, *(period.end for period in projection.periods)], default=0)
        # In a workbook of migration rates the populations are inputs, so no fault there moves them.
        final = [] if projection.mapping.purpose == "migration_rates" else cells.get(last, [])
        findings = with_effects(with_stale_effects(findings, calculator, final), calculator, final)
        outcome.findings = without_refuted(findings, figures.replication)
    return _totals(stored, recalculated, figures)


def _recalculated_tables(projection: MappedProjection, calculator: Calculator) -> dict[int, Table]:
    tables = {}
    for year, block in projection.populations.items():
        assert block.places is not None
        values = np.full(block.table.values.shape, np.nan)
        found = calculator.values(block.cells())
        values[block.places[..., 1] > 0] = [x if isinstance(x, float) else np.nan for x in found]
        tables[year] = replace(block.table, values=values)
    return tables


def _totals(
    stored: Mapping[int, float | None], recalculated: Mapping[int, float | None], figures: FigureChecks
) -> dict[str, Totals]:
    ways = (stored, recalculated, figures.replicated, figures.published)
    return {str(year): Totals(*(way.get(year) for way in ways)) for year in sorted(set().union(*ways))}


def _counts(book: Workbook, recalculation: Recalculation | None) -> FormulaCounts:
    if recalculation is None:
        return FormulaCounts(book.formula_count, unverified=book.formula_count)
    return FormulaCounts(
        recalculation.formulas, recalculation.verified, recalculation.stale, recalculation.unverified
    )
