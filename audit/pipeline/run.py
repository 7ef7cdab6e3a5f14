"""The audit, from paths to a report."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import get_args

from audit.errors import InputError
from audit.files import StrPath
from audit.mapping.load import load_mapping
from audit.pipeline.accepted import GROWTH, apply_accepted, read_accepted
from audit.pipeline.batch import Audited, Batch, Progress
from audit.pipeline.combine import combine, main_file
from audit.pipeline.examine import Engine
from audit.pipeline.figures import Evidence, quoted_publication
from audit.pipeline.guard import attempt
from audit.pipeline.paths import gather, has_default_workbooks
from audit.results.findings import Outcome
from audit.results.report import Report
from audit.tables.publication import Publication, read_publication


def run(
    paths: StrPath | Iterable[StrPath] = (),
    *,
    mapping: StrPath | None = None,
    published: StrPath | None = None,
    sources: StrPath | None = None,
    accepted: StrPath | None = None,
    growth: float = GROWTH,
    engine: Engine = "formualizer",
    jobs: int = 1,
    progress: Progress | None = None,
) -> Report:
    """Audit workbooks, folders of workbooks, or a folder of input tables. Nothing is written.

    With no `paths`, the folder `workbooks` is read. `mapping` is a file or a shipped mapping's name;
    `published` a PDF report, a table or a folder of tables; `sources` a folder from which to rebuild the
    rates; `accepted` a file of known findings, which fail again once they grow by the share `growth`.
    `jobs` above 1 audits that many files at once in separate processes, so a script that asks for it
    needs the `if __name__ == "__main__":` guard.

    Raises InputError if no file can be used. Among several, one that cannot is named in `Report.unusable`.
    """
    if engine not in get_args(Engine):
        raise InputError(f"the engine is one of {', '.join(get_args(Engine))}, not {engine!r}")
    if sources is not None and not Path(sources).exists():
        raise InputError("the folder of sources does not exist", sources)
    known = read_accepted(accepted) if accepted is not None else None
    named = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
    publication = read_publication(published) if published is not None else None
    if publication is not None and not named and not has_default_workbooks():
        outcome = _check_publication(publication, [])
        report = Report.assemble(f"Audit of {publication.name}", outcome, inputs=publication.files)
    else:
        evidence = Evidence(publication, Path(sources) if sources is not None else None)
        batch = Batch(gather(named), load_mapping(mapping) if mapping is not None else None, evidence, engine)
        report = _audit(batch, jobs, progress)
    return report if known is None else apply_accepted(report, known, growth=growth)


def _audit(batch: Batch, jobs: int, progress: Progress | None) -> Report:
    results = batch.audit_all(jobs, progress)
    audited = [result for result in results if isinstance(result, Audited)]
    unusable = [result for result in results if isinstance(result, InputError)]
    if not audited:
        raise unusable[0] if len(unusable) == 1 else InputError("\n".join(dict.fromkeys(map(str, unusable))))
    publication = batch.evidence.publication
    common = _check_publication(publication, audited)
    common.add(_reconcile_unlinked(audited))
    return combine(audited, unusable, common, publication.files if publication else ())


def _check_publication(publication: Publication | None, audited: Sequence[Audited]) -> Outcome:
    """The publication against itself: the one given, or else the figures that the mapping quotes from it."""
    outcome = Outcome()
    projection = main_file(audited).projection if audited else None
    if publication is None and projection and projection.published:
        publication = quoted_publication(projection)
    if publication is not None:
        from audit.checks.publication.check import check_publication

        with attempt("The publication against itself", outcome):
            regions, areas = (projection.regions, projection.mapping.areas) if projection else (None, None)
            outcome.add(check_publication(publication, regions or None, areas=areas))
    return outcome


def _reconcile_unlinked(audited: Sequence[Audited]) -> Outcome:
    """A book of results alone is held against the book that calculates them, even with its links cut."""
    outcome, main = Outcome(), main_file(audited)
    for each in audited:
        if each is main or not each.projection or not main.projection or main.path.name in each.linked_to:
            continue
        if each.projection.mapping.purpose == "results":
            from audit.checks.comparison.reconcile import reconcile

            with attempt(f"{each.path.name} against {main.path.name}", outcome):
                outcome.add(reconcile(each.projection, main.projection))
    return outcome
