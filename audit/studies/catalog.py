"""The published studies: list them, run one, or copy its inputs as a template."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from audit.errors import InputError
from audit.files import StrPath, read_text, write_text
from audit.results.exhibits import Section
from audit.results.findings import NotChecked, Outcome
from audit.results.report import Report, Totals
from audit.studies.denver.publication import STUDY as DENVER
from audit.studies.evidence import Evidence
from audit.studies.folder import PRINTED, Folder
from audit.studies.grids import grid
from audit.studies.jensen.publication import STUDY as JENSEN
from audit.studies.kenai.publication import STUDY as KENAI
from audit.studies.physicians.publication import STUDY as PHYSICIANS
from audit.studies.printed import Printed
from audit.studies.replication import check_replication
from audit.studies.study import Inputs, Results, Study
from audit.words import count, listing

_STUDIES: dict[str, Study[Any]] = {study.name: study for study in (JENSEN, DENVER, PHYSICIANS, KENAI)}


@dataclass(frozen=True)
class StudyEntry:
    name: str
    title: str
    methods: str
    citation: str


def list_studies() -> list[StudyEntry]:
    """The studies that `run_study` knows."""
    return [StudyEntry(study.name, study.title, study.methods, study.citation) for study in _STUDIES.values()]


def run_study(name: str, *, inputs: StrPath | None = None) -> Report:
    """Recompute a publication and audit it, or apply its method, without its slips, to the folder `inputs`.

    A folder with the publication's own inputs and `published_` files is audited against those files.
    """
    study = _named(name)
    shipped = Folder(study.data)
    if inputs is None:
        return _replicate(study, shipped)
    folder = Folder(Path(inputs))
    with folder.naming():
        own = study.read(folder)
        results = study.compute(own, frozenset())
        if folder.holds_printed and _same_results(study, own, study.read(shipped)):
            return _replicate(study, folder, shipped)
    return _apply(study, folder, results)


def write_study_template(name: str, folder: StrPath, *, printed: bool = False) -> list[Path]:
    """Copy a study's inputs, with a note on each, and its printed tables if asked. Nothing is overwritten."""
    files = sorted(path for path in _named(name).data.iterdir() if path.is_file())
    texts = {Path(folder) / x.name: read_text(x) for x in files if printed or not x.name.startswith(PRINTED)}
    if taken := [path.name for path in texts if path.exists()]:
        raise InputError(f"the template would overwrite {listing(taken, 3)}; name a new folder", folder)
    for path, text in texts.items():
        write_text(path, text)
    return list(texts)


def _named(name: str) -> Study[Any]:
    """By its name, with or without the year."""
    for known, study in _STUDIES.items():
        if name.casefold() in (known, known.partition("-")[0]):
            return study
    raise InputError(f"there is no study '{name}'; the studies are {listing(list(_STUDIES))}")


def _replicate(study: Study[Inputs], *folders: Folder) -> Report:
    """The inputs are the shipped ones, in the last folder."""
    evidence = Evidence(study, study.read(folders[-1]), Printed(*folders))
    outcome = check_replication(evidence)
    outcome.sections.append(_tables("All computed tables, as corrected", evidence.corrected.results))
    published, replicated = study.published_totals(evidence.printed), evidence.replicated.results.totals
    totals = {year: Totals(replicated=x, published=published.get(year)) for year, x in replicated.items()}
    return Report.assemble(
        study.title, outcome, inputs=_paths(*folders), totals=totals, subtitle=study.citation
    )


def _apply(study: Study[Inputs], folder: Folder, results: Results) -> Report:
    outcome = Outcome()
    outcome.add(folder.review())
    if unedited := folder.same_as(Folder(study.data)):
        why = "The figures there are still the publication's. Replace them, or delete an optional file."
        outcome.not_checked.append(NotChecked(f"Whether {listing(unedited, 20)} suit your area", why))
    outcome.checked.append(
        f"The figures read from {count(len(folder.opened), 'file')} are complete and possible."
    )
    why = "These are your inputs, so the publication's figures say nothing about them."
    if folder.holds_printed:
        why += f" The {PRINTED} files in the folder were left aside."
    outcome.not_checked.append(NotChecked("The results against printed figures", why))
    method = f"The method is that of {study.citation} The publication's slips are all corrected."
    outcome.sections += [
        Section("Results", [*results.summary, method], results.charts),
        _tables("Tables", results),
    ]
    totals = {year: Totals(replicated=total) for year, total in results.totals.items()}
    title = f"The method of {study.name} on your inputs"
    return Report.assemble(title, outcome, inputs=_paths(folder), totals=totals, subtitle=str(folder.path))


def _tables(title: str, results: Results) -> Section:
    return Section(title, (), [grid(name, table) for name, table in results.tables.items()], "detail")


def _paths(*folders: Folder) -> list[Path]:
    return list(dict.fromkeys(rows.page.path for folder in folders for rows in folder.opened.values()))


def _same_results(study: Study[Inputs], own: Inputs, shipped: Inputs) -> bool:
    """Whether inputs are the publication's: every result that both give is equal."""
    ours, theirs = (study.compute(inputs, frozenset()).totals for inputs in (own, shipped))
    if list(ours) != list(theirs) or not np.allclose(list(ours.values()), list(theirs.values()), rtol=1e-9):
        return False
    # The slips assume the publication's age groups, so they are tried only now.
    slips = frozenset(slip.name for slip in study.slips)
    tables, known = (study.compute(inputs, slips).tables for inputs in (own, shipped))
    return all(
        title in known
        and np.allclose(table.values, known[title].reindex(table.axes).values, rtol=1e-9, equal_nan=True)
        for title, table in tables.items()
    )
