"""A folder of source data: which file is what, and the settings that its sources.toml states."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

from pydantic import Field, field_validator

from audit.demography.residual_migration import ResidualMethod
from audit.errors import InputError
from audit.mapping.settings import Settings, read_settings
from audit.rates.survival import Oldest
from audit.tables.cells import read_pages
from audit.tables.kinds import kind_named, kinds_in, table_files
from audit.tables.life_tables import PrintedLifeTable, life_tables_in
from audit.tables.rows import Rows, rows_of

SETTINGS_FILE = "sources.toml"


class SurvivalSettings(Settings):
    oldest: Oldest | None = None


class FertilitySettings(Settings):
    weights: Annotated[list[Annotated[float, Field(ge=0)]], Field(min_length=3, max_length=3)] | None = None
    years: Annotated[int, Field(ge=1)] | None = None
    suppressed: Annotated[float, Field(ge=0)] | None = None

    @field_validator("weights")
    @classmethod
    def _sum_to_one(cls, weights: list[float]) -> list[float]:
        if abs(sum(weights) - 1) > 1e-6:
            raise ValueError(f"the weights of county, state and nation must sum to 1, not {sum(weights):g}")
        return weights


class MigrationSettings(Settings):
    method: ResidualMethod | None = None
    first_year: int | None = None
    last_year: int | None = None


class SourceSettings(Settings):
    """What is left out is fitted to the rates that are being checked."""

    survival: SurvivalSettings = Field(default_factory=SurvivalSettings)
    fertility: FertilitySettings = Field(default_factory=FertilitySettings)
    migration: MigrationSettings = Field(default_factory=MigrationSettings)


@dataclass
class Sources:
    folder: Path
    settings: SourceSettings
    life_tables: list[PrintedLifeTable] = field(default_factory=list)
    births: list[Rows] = field(default_factory=list)
    state_fertility: list[Rows] = field(default_factory=list)
    national_fertility: list[Rows] = field(default_factory=list)
    populations: list[Rows] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)


def find_sources(folder: Path) -> Sources:
    """Tables are known by their headings. Fertility rates are the nation's if their name or title says so."""
    if not folder.is_dir():
        raise InputError(
            "a folder is needed here" if folder.exists() else "the folder does not exist", folder
        )
    stated = folder / SETTINGS_FILE
    settings = (
        read_settings(stated, SourceSettings, "settings file") if stated.is_file() else SourceSettings()
    )
    sources, files = Sources(folder, settings), table_files([folder])
    for file in files:
        if not _take(sources, file):
            sources.unused.append(file.name)
    if len(sources.unused) == len(files):
        raise InputError("the folder holds no life table, births or populations", folder)
    return sources


def _take(sources: Sources, file: Path) -> bool:
    """Whether the file is a source."""
    pages = read_pages(file)
    if life_tables := [table for page in pages for table in life_tables_in(page)]:
        sources.life_tables += life_tables
        return True
    taken = False
    for page in pages:
        try:
            rows = rows_of(page)
        except InputError:
            if len(pages) == 1 and kind_named(file.stem):
                raise
            continue
        kinds = kinds_in(rows)
        by_area = rows.find("area", "fips") is not None
        if "births" in kinds and by_area:
            sources.births.append(rows)
        elif kinds.keys() & {"births", "fertility"} and not by_area:
            words = " ".join([file.stem, page.sheet, *rows.titles, *rows.header]).replace("_", " ")
            national = re.search(r"(?i)nation|united states|\bu\.?s\.?a?\b", words)
            (sources.national_fertility if national else sources.state_fertility).append(rows)
        elif "population" in kinds or (not kinds and rows.find("sex") is not None and by_area):
            sources.populations.append(rows)
        else:
            continue
        taken = True
    return taken
