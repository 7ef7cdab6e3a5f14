"""The files of a publication, read into one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from audit.errors import InputError
from audit.tables.align import with_dimension
from audit.tables.areas import match_areas
from audit.tables.cells import TABLE_SUFFIXES, Page, read_pages
from audit.tables.columns import dimension_of, labels_in
from audit.tables.combine import join_sources, last_age, merge
from audit.tables.labels import parse_age
from audit.tables.numbers import is_number
from audit.tables.printed.recognise import Found, NotUsedError, recognise
from audit.tables.printed.subjects import match_regions
from audit.tables.publication import Publication, Statement
from audit.tables.rows import is_header, rows_of, starts_table
from audit.tables.table import AGE, AREA, PERIOD, REGION, TOTAL, YEAR, Table
from audit.words import listing


@dataclass
class _Reading(Found):
    region_sources: list[str] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    names: dict[Table, tuple[str, ...]] = field(default_factory=dict)
    """The sheet, file and titles of each population."""

    def take(self, page: Page, source: str, names: tuple[str, ...], strict: bool) -> bool:
        """Whether the table was of use. With `strict`, a table by year that cannot be read is an error."""
        try:
            rows = rows_of(page)
            found = recognise(rows, source, names)
        except NotUsedError as reason:
            self.unused.append((source, str(reason)))
            return False
        except InputError as error:
            if strict and error.place and any(_is_dated(row.cells) for row in page.rows[:30]):
                raise
            self.unused.append((source, error.cause))
            return False
        self.populations += found.populations
        self.names |= dict.fromkeys(found.populations, (*reversed(rows.titles), *names))
        self.age_bands += found.age_bands
        self.components += found.components
        self.regions += found.regions
        self.codes |= found.codes
        self.unused += found.unused
        self.region_sources += [source] * bool(found.regions)
        return True


def gather(path: Path) -> Publication:
    reading, files = _Reading(), []
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        if file != path and file.name.startswith((".", "~$")):
            continue
        if file.suffix.casefold() == ".pdf":
            files += [file] * _read_pdf(file, reading)
        elif file == path or (file.suffix.casefold() in TABLE_SUFFIXES and file.is_file()):
            files += [file] * _read_tables(file, reading)
        else:
            reading.unused.append((file.name, "it is not a CSV, Excel or PDF file"))
    _label_by_area_names(reading)
    _drop_rival_tables(reading)
    if not (reading.populations or reading.age_bands or reading.components):
        reasons = "".join(f"; {source}: {why}" for source, why in reading.unused[:3])
        raise InputError(f"no table of population by year was found{reasons}", path)
    _keep_finest_ages(reading)
    populations, regions = _spelled_alike(reading)
    if len(reading.region_sources) > 1:
        regions = list(dict.fromkeys(regions))
    return Publication(
        name=path.resolve().name,
        populations=tuple(populations),
        age_bands=_year_last(merge(reading.age_bands)) if reading.age_bands else None,
        components=merge(reading.components) if reading.components else None,
        regions=tuple(regions),
        regions_source=join_sources(reading.region_sources),
        statements=tuple(reading.statements),
        files=tuple(files),
        unused=tuple(reading.unused),
    )


def _label_by_area_names(reading: _Reading) -> None:
    """A sheet, file or title that is just the name of an area in another table is about that area."""
    areas = list(dict.fromkeys(x for table in reading.populations for x in table.axes.get(AREA, ())))
    areas = [area for area in areas if area != TOTAL]
    named = {}
    for at, table in enumerate(reading.populations):
        if not {AREA, REGION} & set(table.dims):
            matches = (match_areas([name], areas) for name in reading.names.get(table, ()) if name)
            if match := next(filter(None, matches), None):
                named[at] = next(iter(match.values()))
    # One alone may be the state, which can have a county's name.
    for at, area in named.items() if len(set(named.values())) > 1 else ():
        reading.populations[at] = with_dimension(reading.populations[at], AREA, area)


def _drop_rival_tables(reading: _Reading) -> None:
    """Three or more sets of figures under the same labels are of different places or scenarios."""
    alike: dict[object, list[Table]] = {}
    for table in reading.populations:
        alike.setdefault(tuple(table.axes.items()), []).append(table)
    for tables in (tables for tables in alike.values() if len(tables) > 2):
        figures = np.sort([table.values for table in tables], axis=0)
        steps = np.diff(figures, axis=0) > 2 * max(table.rounding for table in tables)
        if (steps.sum(axis=0) > 1).mean() > 0.5:
            why = (
                f"{len(tables)} tables give different figures under the same labels. If they are scenarios, "
                "give only one; if they are areas, put each one's name, such as 'Ash County', above it"
            )
            reading.unused.insert(0, (listing([table.source for table in tables], 3), why))
            reading.populations = [table for table in reading.populations if table not in tables]


def _keep_finest_ages(reading: _Reading) -> None:
    """Age groups that overlap those of a finer table would be counted twice beside them."""
    for table in sorted(reading.populations, key=lambda table: len(table.axes.get(AGE, ()))):
        ages = {age for label in table.axes.get(AGE, ()) if (age := parse_age(label))}
        alike = [
            other
            for other in reading.populations
            if other is not table and set(other.dims) == set(table.dims)
        ]
        others = {age for other in alike for label in other.axes.get(AGE, ()) if (age := parse_age(label))}
        if any(a != b and a.first <= last_age(b) and b.first <= last_age(a) for a in ages for b in others):
            reading.populations.remove(table)
            if set(table.dims) == {AGE, YEAR}:
                reading.age_bands.append(table.without_totals())
            else:
                reading.unused.append((table.source, "another table gives the same figures by finer ages"))


def _read_tables(file: Path, reading: _Reading) -> bool:
    used = False
    for page in read_pages(file):
        source = file.name + (f", sheet '{page.sheet}'" if page.sheet else "")
        for block in _blocks(page):
            used |= reading.take(block, source, (page.sheet, file.stem), strict=True)
    return used


def _read_pdf(file: Path, reading: _Reading) -> bool:
    from audit.tables.printed.pdf import read_pdf

    report = read_pdf(file)
    used = False
    for table in report.tables:
        start = len(reading.populations)
        used |= reading.take(table.page(), table.source(table.rows), (), strict=False)
        reading.populations[start:] = [
            part for own in reading.populations[start:] for part in table.by_page(own)
        ]
    reading.statements += report.statements
    reading.unused += report.unread
    areas = list(dict.fromkeys(x for table in reading.populations for x in table.axes.get(AREA, ())))
    for statement in report.statements:
        if members := _listed_members(statement.text, areas):
            reading.regions += members
            reading.region_sources.append(statement.source)
    return used


def _listed_members(text: str, areas: list[str]) -> list[tuple[str, str]]:
    """The counties in `Region 1 (Williston): Divide, McKenzie and Williams`."""
    members = []
    for region, listed in re.findall(
        r"(Region \w+(?: \([^)]+\))?)\s*(?::|includes)((?:(?!Region ).)+)", text
    ):
        names = re.split(r"\s*(?:,|;|\band\b)\s*", re.sub(r"(?i)\s*counties|\.\s*$", "", listed).strip())
        names = [name for name in names if name]
        matches = match_areas(names, areas)
        if 2 * len(matches) > len(names):
            members += [(matches.get(name, name), region) for name in names]
    return members


def _blocks(page: Page) -> Iterator[Page]:
    """Tables that stand one below another, each with its titles. A repeated heading alone starts none."""
    rows, start, header = page.rows, 0, None
    for at, row in enumerate(rows):
        if not starts_table(row.cells, header or row.cells) or not (
            _is_dated(row.cells) or row.cells == header or _is_list(row.cells)
        ):
            continue
        top = at
        while top > start and _is_title(rows[top - 1].cells, header):
            top -= 1
        has_figures = header is not None and top > start and not is_header(rows[top - 1].cells)
        if has_figures and (row.cells != header or top < at):
            yield replace(page, rows=rows[start:top])
            start = top
        header = row.cells
    yield replace(page, rows=rows[start:])


def _is_dated(cells: tuple[str, ...]) -> bool:
    """Whether a row is the heading of a table by year or period."""
    return is_header(cells) and any(
        cell.casefold() in (YEAR, PERIOD) or labels_in(cell).keys() & {YEAR, PERIOD} for cell in cells
    )


def _is_title(cells: tuple[str, ...], header: tuple[str, ...] | None) -> bool:
    """A row without figures, unless the table above has none either."""
    return len(cells) == 1 if header and _is_list(header) else not any(map(is_number, cells[1:]))


def _is_list(cells: tuple[str, ...]) -> bool:
    """Whether a row is the heading of a list of areas and their regions."""
    return {AREA, REGION} <= set(map(dimension_of, cells)) and not _is_dated(cells)


def _year_last(table: Table) -> Table:
    return table.reindex({dim: labels for dim, labels in table.axes.items() if dim != YEAR})


def _spelled_alike(reading: _Reading) -> tuple[list[Table], list[tuple[str, str]]]:
    """Each area and region under the name that it has where it first appears."""
    tables, regions = reading.populations, reading.regions
    codes = reading.codes | {area: code for table in tables for area, code in table.codes.items()}
    known: dict[str, dict[str, None]] = {AREA: {}, REGION: {}}

    def names(dim: str, labels: list[str]) -> dict[str, str]:
        onto = list(known[dim])
        matches = match_areas(labels, onto, codes=codes) if dim == AREA else match_regions(labels, onto)
        matches = {label: matches.get(label, label) for label in labels}
        known[dim] |= dict.fromkeys(matches.values())
        return matches

    known[AREA] |= dict.fromkeys(reading.codes)
    alike = []
    for table in sorted(tables, key=lambda table: not table.codes):
        for dim in known.keys() & table.axes.keys():
            table = table.relabel(dim, names(dim, list(table.axes[dim])))
        alike.append(_year_last(table))
    area_name = names(AREA, list(dict.fromkeys(area for area, _ in regions)))
    region_name = names(REGION, list(dict.fromkeys(region for _, region in regions)))
    return alike, [(area_name[area], region_name[region]) for area, region in regions]
