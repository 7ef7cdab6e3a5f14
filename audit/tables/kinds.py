"""Which of a projection's inputs a table holds, from its headings or else from its name."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from audit.errors import InputError
from audit.files import StrPath
from audit.tables.cells import TABLE_SUFFIXES
from audit.tables.census import is_census_file
from audit.tables.columns import dimension_of, heading_key, holds_notes, labels_in
from audit.tables.rows import Rows
from audit.tables.table import AGE, AREA, REGION, VALUE

Kind = Literal["population", "survival", "fertility", "migration_rate", "adjustments", "births", "regions"]

_WORDS = re.compile(
    r"(?<![a-z])(?:(?P<population>pop(?:ulations?)?(?![a-z])|census|base(?![a-z]))|(?P<survival>surv)"
    r"|(?P<fertility>fert|asfr|births?_(?:rate|per))|(?P<migration_rate>(?:net)?mig(?!rants))"
    r"|(?P<adjustments>adj)|(?P<births>births))"
)


def table_files(paths: Iterable[StrPath]) -> list[Path]:
    """Each file given, and the tables in each folder given."""
    files = []
    for path in map(Path, paths):
        if not path.is_dir():
            files.append(path)
            continue
        try:
            inside = sorted(path.iterdir())
        except OSError as error:
            raise InputError(f"the folder cannot be read ({error.strerror})", path) from None
        files += [
            file
            for file in inside
            if file.suffix.lower() in TABLE_SUFFIXES
            and not file.name.casefold().startswith(("~$", ".", "readme"))
            and file.is_file()
        ]
    return files


def kinds_in(rows: Rows) -> dict[Kind, str]:
    """What the table holds, each with the heading of its column, which is `value` for a wide table."""
    if is_census_file(rows):
        return {"population": VALUE}
    dims = {dimension_of(heading) for heading in rows.header}
    if {AREA, REGION} <= dims and AGE not in dims and not any(map(labels_in, rows.header)):
        return {"regions": VALUE}
    headings: dict[Kind, list[str]] = {}
    for heading in rows.header:
        if not dimension_of(heading) and not holds_notes(heading) and (kind := kind_named(heading)):
            headings.setdefault(kind, []).append(heading)
    named = kind_named(rows.page.sheet) or kind_named(rows.page.path.stem)
    if named and not headings:
        return {named: VALUE}
    return {kind: own[0] if len(own) == 1 else VALUE for kind, own in headings.items()}


def kind_named(text: str) -> Kind | None:
    """The last telling word decides: an `adjusted migration rate` is a rate."""
    found = [match.lastgroup for match in _WORDS.finditer(heading_key(text))]
    telling = [kind for kind in found if kind != "population"] or found
    return telling[-1] if telling else None  # type: ignore[return-value]
