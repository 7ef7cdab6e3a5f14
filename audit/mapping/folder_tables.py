"""Find which table of a folder holds which input."""

from dataclasses import dataclass, field
from pathlib import Path

from audit.errors import InputError
from audit.tables.cells import EXCEL_SUFFIXES, read_pages
from audit.tables.kinds import Kind, kind_named, kinds_in, table_files
from audit.tables.rows import Rows, rows_of

NEEDED: tuple[Kind, ...] = ("population", "survival", "fertility", "migration_rate")
_MOST_SHEETS = 8
"""With more, an Excel file is somebody's model and not a set of tables."""


@dataclass
class FolderTables:
    found: dict[Kind, list[tuple[Rows, str]]] = field(default_factory=dict)
    """For each kind of input, its tables, each with the heading of its figures."""
    unused: dict[str, str] = field(default_factory=dict)
    """Why each other file was passed over."""


def find_tables(files: list[Path]) -> FolderTables:
    """A file that cannot be read is an error only if its name says that it holds an input."""
    tables = FolderTables()
    for file in files:
        try:
            pages = read_pages(file)
            if len(pages) > _MOST_SHEETS:
                tables.unused[file.name] = f"it has {len(pages)} sheets, so it is taken for a workbook"
                continue
            with_rows = [page for page in pages if sum(len(row.cells) > 1 for row in page.rows) > 1]
            held = [
                (kind, rows, at)
                for rows in map(rows_of, with_rows or pages)
                for kind, at in kinds_in(rows).items()
            ]
        except InputError as error:
            if kind_named(file.stem):
                raise
            tables.unused[file.name] = ": ".join(filter(None, (error.place, error.cause)))
            continue
        for kind, rows, heading in held:
            if kind != "births":
                tables.found.setdefault(kind, []).append((rows, heading))
        if all(kind == "births" for kind, _, _ in held):
            tables.unused[file.name] = "neither its headings nor its name say which input it holds"
    return tables


def holds_inputs(folder: Path) -> bool:
    """Three of the four tables that a projection needs, or two where there is no workbook to audit."""
    files = table_files([folder]) if folder.is_dir() else []
    likely = [file for file in files if file.suffix.lower() not in EXCEL_SUFFIXES or kind_named(file.stem)]
    kinds: set[Kind | None] = set()
    workbooks = len(files) - len(likely)
    for file in likely if len(likely) > 1 else ():
        try:
            found = find_tables([file]).found
        except InputError:
            found = {}
            kinds.add(None if file.suffix.lower() in EXCEL_SUFFIXES else kind_named(file.stem))
        kinds.update(found)
        workbooks += not found and file.suffix.lower() in EXCEL_SUFFIXES
    return len(kinds.intersection(NEEDED)) >= (3 if workbooks else 2)
