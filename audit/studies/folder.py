"""A folder of a study's inputs. Whatever is impossible or missing is refused with its file and line."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from audit.checks.publication.sums import check_total_rows
from audit.demography.cohort import Array
from audit.errors import InputError
from audit.results.findings import NotChecked, Outcome
from audit.studies import pivot
from audit.tables.cells import TABLE_SUFFIXES, Row
from audit.tables.columns import heading_key, holds_notes
from audit.tables.labels import AgeGroup, parse_age
from audit.tables.rows import Rows, read_rows
from audit.tables.table import TOTAL
from audit.words import listing

PRINTED = "published_"
"""Files whose names start so hold a publication's results, and are never inputs."""
_REMARKS = ("status", "source", "row", "age_index", "age_to", "census_age")
"""Columns that are there for the reader."""


class Folder:
    """Files are named without their suffix: CSV and Excel both serve, and a year in the name is free."""

    def __init__(self, path: Path) -> None:
        if not path.is_dir():
            cause = "this is a file" if path.exists() else "the folder does not exist"
            raise InputError(f"{cause}; a folder of inputs is needed, which --template writes", path)
        self.path = path
        self.opened: dict[str, Rows] = {}
        self._files: dict[str, list[Path]] = defaultdict(list)
        self._used: dict[str, set[int]] = defaultdict(set)
        self._parameters: dict[str, set[str]] = defaultdict(set)
        self._outcome = Outcome()
        for file in sorted(path.iterdir()):
            if file.suffix.lower() in TABLE_SUFFIXES and not file.name.startswith((".", "~$", "README")):
                self._files[_file_key(file.stem)].append(file)

    def has(self, name: str) -> bool:
        return _file_key(name) in self._files

    @property
    def holds_printed(self) -> bool:
        return any(name.startswith(PRINTED) for name in self._files)

    def rows(self, name: str) -> Rows:
        if name not in self.opened:
            if not self.has(name):
                raise InputError(f"{name}.csv is missing; --template writes a complete folder", self.path)
            path, *twins = self._files[_file_key(name)]
            if twins:
                raise InputError(
                    f"{path.name} and {twins[0].name} hold the same input; remove one", self.path
                )
            self.opened[name] = _listing_rows(read_rows(path))
        return self.opened[name]

    @contextmanager
    def naming(self, name: str | None = None) -> Iterator[None]:
        """The methods know no files, so their errors get the name of this file, or else of the folder."""
        try:
            yield
        except InputError as error:
            path = self.rows(name).page.path if name else self.path
            raise InputError(error.cause, error.file or path, error.place) from None

    def has_column(self, name: str, heading: str) -> bool:
        return pivot.find_column(self.rows(name), heading) is not None

    def labels(self, name: str, heading: str) -> tuple[str, ...]:
        """The different labels of a column, in the file's order."""
        return tuple(x for x in dict.fromkeys(pivot.labels(self.rows(name), heading)) if x != TOTAL)

    def ages(
        self, name: str, heading: str = "age", *, first: int | None = 0, width: int | None = 5
    ) -> tuple[str, ...]:
        """The age groups, youngest first. They must run on from `first` without a gap, each `width` wide."""
        rows = self.rows(name)
        groups = sorted(
            (age for x in self.labels(name, heading) if (age := parse_age(x))), key=lambda x: x.first
        )
        if len(groups) < 2:
            raise rows.error("two age groups or more are needed")
        start: int | None = groups[0].first if first is None else first
        for group in groups:
            if group.first != start:
                after = (
                    "the open group must be the last" if start is None else f"the next must start at {start}"
                )
                raise rows.error(f"the age groups have a gap or an overlap at {group}: {after}")
            start = None if group.last is None else group.last + 1
            if width and group.last is not None and group != AgeGroup(group.first, group.first + width - 1):
                raise rows.error(f"the age group {group} is not {width} years wide, as this method needs")
        return tuple(map(str, groups))

    def array(
        self,
        name: str,
        figures: str,
        axes: Mapping[str, Sequence[str]],
        *,
        low: float = 0.0,
        high: float = math.inf,
        absent: float | None = None,
        blanks: bool = False,
    ) -> Array:
        """The column `figures`, arranged by the labels of `axes`.

        `absent` stands in where a row is missing, and where a cell is empty if `blanks` are allowed.
        """
        rows = self.rows(name)
        self._used[name] |= {pivot.column(rows, heading) for heading in (figures, *axes)}
        found = pivot.pivot(rows, list(axes), figures)
        for key, row in found.rows.items():
            if TOTAL in key:
                continue
            for label, known in zip(key, axes.values(), strict=True):
                if label not in known:
                    raise rows.error(f"'{label}' is not among {listing(known, 8)}", row)
            value = float(found.table.select(**dict(zip(found.table.dims, key, strict=True))).values)
            if math.isnan(value) and not blanks:
                raise rows.error(f"there is no '{figures}' for {', '.join(key)}", row)
            _check_limits(rows, row, f"'{figures}' for {', '.join(key)}", value, low, high)
        if high == math.inf:
            self._outcome.add(check_total_rows(found.table))
        values = found.table.reindex({pivot.dimension(x): own for x, own in axes.items()}).values
        if absent is None and np.isnan(values).any():
            key = tuple(
                own[at] for own, at in zip(axes.values(), np.argwhere(np.isnan(values))[0], strict=True)
            )
            raise rows.error(f"there is no '{figures}' for {', '.join(key)}")
        return values if absent is None else np.where(np.isnan(values), absent, values)

    def parameter(
        self,
        name: str,
        default: float | None = None,
        *,
        low: float = 0.0,
        high: float = math.inf,
        file: str = "parameters",
    ) -> float:
        """One row of a file of names and values. Without a default it must be there."""
        rows = self.rows(file)
        self._used[file] |= {pivot.column(rows, "name"), pivot.column(rows, "value")}
        self._parameters[file].add(pivot.without_year(name))
        found = pivot.pivot(rows, ["name"], "value")
        for ((label,), row), value in zip(found.rows.items(), found.table.values.tolist(), strict=True):
            if pivot.without_year(label) == pivot.without_year(name):
                if math.isnan(value):
                    raise rows.error(f"there is no value for '{label}'", row)
                _check_limits(rows, row, label, value, low, high)
                return float(value)
        if default is None:
            raise rows.error(f"there is no value for '{name}'")
        return default

    def whole(self, name: str, default: int, low: int, high: int) -> int:
        """A parameter that is a year or a count of steps."""
        value = self.parameter(name, default, low=low, high=high)
        if value % 1:
            raise self.rows("parameters").error(f"{name} must be a whole number, but is {value:g}")
        return int(value)

    def years(self, base_year: int, steps: int) -> tuple[str, ...]:
        """The base year and the end of each five-year step, from the parameters or else these defaults."""
        base = self.whole("base_year", base_year, 1800, 2200)
        return tuple(str(base + 5 * step) for step in range(self.whole("steps", steps, 1, 60) + 1))

    def same_as(self, other: "Folder") -> list[str]:
        """The files that were read here, and whose cells are those of their namesakes in `other`."""
        return [
            rows.page.path.name
            for name, rows in self.opened.items()
            if other.has(name) and [x.cells for x in rows.rows] == [x.cells for x in other.rows(name).rows]
        ]

    def set_aside(self, what: str, why: str) -> None:
        self._outcome.not_checked.append(NotChecked(what, why))

    def review(self) -> Outcome:
        """What reading found, and every file, column and parameter that played no part."""
        read = {rows.page.path for rows in self.opened.values()}
        files = [x for key, own in self._files.items() for x in own if not key.startswith(PRINTED)]
        unread = [path.name for path in files if path not in read]
        for name, used in self._used.items():
            rows = self.opened[name]
            spare = [x for at, x in enumerate(rows.header) if at not in used and not holds_notes(x)]
            spare = [x for x in spare if heading_key(x) not in _REMARKS]
            if name in self._parameters:
                spare += [
                    x
                    for x in self.labels(name, "name")
                    if pivot.without_year(x) not in self._parameters[name]
                ]
            unread += [f"'{x}' in {rows.page.path.name}" for x in spare]
        outcome = Outcome()
        outcome.add(self._outcome)
        if unread:
            why = "The study has no use for this. If it should count, spell its name as the template does."
            outcome.not_checked.append(NotChecked(listing(unread, 20), why))
        return outcome


def first_ages(labels: Sequence[str]) -> list[int]:
    return [age.first for label in labels if (age := parse_age(label))]


def _check_limits(rows: Rows, row: Row, what: str, value: float, low: float, high: float) -> None:
    if value < low or value > high:
        limit = f"above {high:g}" if value > high else "negative" if low == 0 else f"below {low:g}"
        raise rows.error(f"{what} cannot be {limit}, but is {value:.10g}", row)


def _file_key(name: str) -> str:
    key = heading_key(name)
    return key if key.startswith(PRINTED) else pivot.without_year(key)


def _listing_rows(rows: Rows) -> Rows:
    """Where a file gives both a program listing's values and a table's, those of the listing."""
    at = rows.find("source")
    if at is None or all(row.cells[at] != "listing" for row in rows.rows):
        return rows
    return replace(rows, rows=tuple(row for row in rows.rows if row.cells[at] != "table"))
