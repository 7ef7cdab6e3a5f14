"""A folder of tables, in place of a workbook: the base population, the rates and any adjustments."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from audit.errors import InputError
from audit.files import StrPath
from audit.mapping.folder_rates import RateReader, area_matches, require_sexes
from audit.mapping.folder_tables import NEEDED, FolderTables, find_tables, holds_inputs
from audit.mapping.load import load_mapping
from audit.mapping.mapped import Block, MappedProjection, Period, Role
from audit.mapping.schema import MappingFile
from audit.results.findings import NotChecked
from audit.tables.align import (
    age_groups,
    even_age_groups,
    regroup_ages,
    require_figures,
    sizes_by,
    sum_of_the_others,
    with_dimension,
    without_groupings,
)
from audit.tables.census import is_census_file, populations_of
from audit.tables.kinds import Kind, table_files
from audit.tables.labels import name_key, parse_year
from audit.tables.read import table_of
from audit.tables.rows import Rows
from audit.tables.table import AGE, AREA, SEX, SEXES, TOTAL, YEAR, Table
from audit.words import listing

DEFAULT_MAPPING = "sdc-2024"
_NAMES: Mapping[Kind, str] = {
    "population": "population",
    "survival": "survival rate",
    "fertility": "fertility rate",
    "migration_rate": "migration rate",
    "adjustments": "adjustment",
    "regions": "region",
}
_YEARS_AHEAD = 30
_NEARLY_HALF = 0.45
_ONLY_AREA = "Study area"


def is_inputs_folder(folder: StrPath) -> bool:
    """Whether a folder holds a projection's input tables, rather than workbooks."""
    return holds_inputs(Path(folder))


def read_inputs(folder: StrPath, mapping: MappingFile | None = None) -> MappedProjection:
    """The folder's tables, under the method and periods of `mapping`.

    The default is the folder's own `*.mapping.toml`, or else the SDC's settings. Age groups of another width
    than the mapping's step set the step: the result's `mapping` says so.
    """
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(
            "a folder of tables is needed here" if folder.exists() else "the folder does not exist", folder
        )
    mapping = mapping or load_mapping(min(folder.glob("*mapping.toml"), default=DEFAULT_MAPPING))
    tables = find_tables(table_files([folder]))
    _require_tables(tables, folder)
    base, base_year, dated = _base_population(tables, mapping)
    step = age_groups(base.axes[AGE])[1].first
    mapping = _in_steps_of(step, base_year, mapping)
    starts = sorted(int(period[:4]) for period in mapping.multipliers)
    years = range(base_year, starts[-1] + 1 if starts else base_year + _YEARS_AHEAD, step)
    reader = RateReader(mapping, base.axes, [f"{year}-{year + step}" for year in years], base.codes)
    blocks: dict[Role, list[Block]] = {
        "survival": reader.rates("survival", *_only(tables, "survival")),
        "fertility": reader.rates("fertility", *_only(tables, "fertility")),
        "migration_rate": reader.rates("migration_rate", *_only(tables, "migration_rate")),
        "adjustments": reader.adjustments(tables.found.get("adjustments", [])),
    }
    regions = reader.regions(_only(tables, "regions")[0] if "regions" in tables.found else None)
    if (named := parse_year(base.source)) not in (None, base_year) and not dated:
        why = f"Its name has {named}, but it is taken to be for {base_year}, the mapping's base_year."
        reader.notes.append(NotChecked(f"The year of {base.source}", why))
    reader.notes += [NotChecked(name, f"It was not used: {why}.") for name, why in tables.unused.items()]
    periods = (
        Period(year, year + step, {r: own[at] for r, own in blocks.items()}) for at, year in enumerate(years)
    )
    populations = {base_year: Block("population", base)}
    name = folder.resolve().name
    return MappedProjection(
        name, mapping, base.axes, populations, tuple(periods), regions, tuple(reader.notes)
    )


def _require_tables(tables: FolderTables, folder: Path) -> None:
    if absent := [_NAMES[kind] for kind in NEEDED if kind not in tables.found]:
        passed_over = "".join(
            f". {name} was not used: {why}" for name, why in list(tables.unused.items())[:3]
        )
        headings = listing([f"'{name.replace(' ', '_')}'" for name in absent])
        raise InputError(
            f"no table gives the {listing(absent)}; head a column {headings}{passed_over}", folder
        )


def _only(tables: FolderTables, kind: Kind) -> tuple[Rows, str]:
    first, *others = tables.found[kind]
    if others:
        names = listing([rows.page.sheet or rows.page.path.name for rows, _ in (first, *others)])
        raise InputError(
            f"{names} each give the {_NAMES[kind]}; keep one in the folder", first[0].page.path.parent
        )
    return first


def _base_population(tables: FolderTables, mapping: MappingFile) -> tuple[Table, int, bool]:
    """The people, their year, and whether their table states it."""
    for_the_year = [
        each for each in tables.found["population"] if parse_year(each[0].page.path.stem) == mapping.base_year
    ]
    rows, heading = for_the_year[0] if len(for_the_year) == 1 else _only(tables, "population")
    if is_census_file(rows):
        table = populations_of(rows, mapping.area_names).table
    else:
        table = without_groupings(table_of(rows, value=heading, counts=True).without_totals())
        if YEAR not in table.axes and (headed := parse_year(heading)):
            table = with_dimension(table, YEAR, str(headed))
    held = table.axes.get(YEAR, ())
    year = mapping.base_year or (parse_year(held[0]) if len(held) == 1 else None)
    label = next((label for label in (f"April {year}", str(year)) if label in held), None)
    if year is None or (held and label is None):
        raise rows.error(
            f"the population is for {listing(held) or 'no stated year'}, and the mapping's base year is "
            f"{year or 'not given'}; give a mapping with the right base_year and multipliers"
        )
    table = table.select(year=label) if label else table
    table = table if AREA in table.axes else with_dimension(table, AREA, _ONLY_AREA)
    if set(table.dims) != {AREA, SEX, AGE}:
        raise rows.error(
            f"the population must be by county, sex and age group; it is by {listing(table.dims)}"
        )
    require_sexes(table, rows)
    wholes = _wholes(table, mapping)
    areas = [area for area in table.axes[AREA] if area not in wholes]
    table = regroup_ages(table, _ages(table, rows, _only(tables, "survival")))
    table = table.reindex({AREA: areas or table.axes[AREA], SEX: SEXES, AGE: table.axes[AGE]})
    known = area_matches(table.axes[AREA], mapping.area_names, mapping, table.codes)
    table = table.relabel(AREA, known) if len(known) == len(table.axes[AREA]) else table
    return require_figures(replace(table, rounding=0.0), "population", rows.page.path), year, bool(held)


def _wholes(table: Table, mapping: MappingFile) -> set[str | None]:
    """The labels for all the areas together. A county that has its state's name is too small to be one."""
    sizes = sizes_by(table, AREA)
    named = {
        area
        for area, size in sizes.items()
        if name_key(area) in mapping.areas.whole_keys and size > _NEARLY_HALF * sum(sizes.values())
    }
    return {TOTAL, sum_of_the_others(table), *named}


def _ages(people: Table, rows: Rows, survival: tuple[Rows, str]) -> tuple[str, ...]:
    """The population's age groups, or those of the survival rates where they are wider."""
    groups = age_groups(people.axes[AGE], rows.page.path)
    if len(groups) < 3 or groups[-1].last is not None:
        raise rows.error(
            f"the oldest age group is {groups[-1]}; the ages must run from 0 to an open group, such as 85+"
        )
    labels = table_of(survival[0], value=(survival[1], "rate")).without_totals().axes.get(AGE, ())
    rated = age_groups(labels, survival[0].page.path)
    width = max(age.last - age.first + 1 for age in (groups[-2], *rated[1:2]) if age.last is not None)
    return even_age_groups(width, min(age.first for age in (groups[-1], *rated[-1:]) if age.last is None))


def _in_steps_of(step: int, base_year: int, mapping: MappingFile) -> MappingFile:
    """Each new period takes the multiplier of the mapping's period that it starts in."""
    old = mapping.method.step_years
    by_year = {
        int(period[:4]) + n: value for period, value in mapping.multipliers.items() for n in range(old)
    }
    years = range(base_year, max(by_year, default=0) + 1, step)
    if by_year and (not years or any(year not in by_year for year in years)):
        raise InputError(f"the periods must follow one another from {base_year}", mapping.name, "multipliers")
    multipliers = {f"{year}-{year + step}": by_year[year] for year in years}
    method = mapping.method.model_copy(update={"step_years": step})
    return mapping.model_copy(update={"method": method, "multipliers": multipliers, "base_year": base_year})
