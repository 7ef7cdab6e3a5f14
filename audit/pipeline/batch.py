"""Several files at once, on as many cores as are allowed. One bad file does not stop the rest."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from audit.errors import InputError
from audit.mapping.mapped import MappedProjection
from audit.mapping.schema import MappingFile
from audit.pipeline.examine import Engine, examine, examine_folder
from audit.pipeline.figures import Evidence
from audit.pipeline.guard import debugging, defect
from audit.pipeline.pictures import sheet_pictures
from audit.results.report import Report
from audit.workbook.load import load_workbook

Progress = Callable[[int, int, str], None]
"""Called with the files done, the files in all, and the name of the one last done."""


@dataclass(frozen=True)
class Audited:
    path: Path
    name: str
    """What the report calls it."""
    report: Report
    projection: MappedProjection | None
    linked_to: tuple[str, ...] = ()
    """The names of the files that its links read."""


@dataclass(frozen=True)
class Batch:
    paths: Sequence[Path]
    mapping: MappingFile | None
    evidence: Evidence
    engine: Engine

    def audit(self, path: Path) -> Audited:
        if path.is_dir():
            return Audited(path, path.resolve().name, *examine_folder(path, self.mapping, self.evidence))
        book = load_workbook(path)
        examined = examine(book, self.mapping, self.evidence, self.engine, self.paths)
        examined.calculator.close()
        pictures = tuple(sheet_pictures(book, examined.report.findings))
        linked_to = tuple(link.file_name for link in book.links.values())
        report = replace(examined.report, pictures=pictures)
        return Audited(path, path.name, report, examined.projection, linked_to)

    def try_audit(self, path: Path) -> Audited | InputError:
        try:
            return self.audit(path)
        except InputError as error:
            return error
        except Exception as error:
            if debugging():
                raise
            return InputError(defect(error), path)

    def audit_all(self, jobs: int, progress: Progress | None) -> list[Audited | InputError]:
        """In the order of `paths`."""
        done: dict[Path, Audited | InputError] = {}
        for path, result in self._results(min(jobs, len(self.paths))):
            done[path] = result
            if progress:
                progress(len(done), len(self.paths), path.name)
        return [done[path] for path in self.paths]

    def _results(self, jobs: int) -> Iterator[tuple[Path, Audited | InputError]]:
        if jobs < 2:
            yield from ((path, self.try_audit(path)) for path in self.paths)
            return
        lost = yield from self._in_processes(self.paths, jobs)
        # A process that dies takes the whole pool with it, so each lost file gets a pool of its own.
        for path in lost:
            if (yield from self._in_processes([path], 1)):
                yield (
                    path,
                    InputError("the audit of this file was stopped, probably for lack of memory", path),
                )

    def _in_processes(
        self, paths: Sequence[Path], jobs: int
    ) -> Generator[tuple[Path, Audited | InputError], None, list[Path]]:
        from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
        from multiprocessing import get_context

        lost = []
        pool = ProcessPoolExecutor(jobs, get_context("spawn"))
        try:
            largest_first = sorted(paths, key=lambda path: -path.stat().st_size if path.exists() else 0)
            waiting = {pool.submit(self.try_audit, path): path for path in largest_first}
            for future in as_completed(waiting):
                try:
                    yield waiting[future], future.result()
                except BrokenExecutor:
                    lost.append(waiting[future])
        finally:
            pool.shutdown(cancel_futures=True)
        return lost
