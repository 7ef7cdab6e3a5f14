"""A mapping that travels inside its workbook, as lines of text down the first column of a sheet."""

from audit.errors import InputError
from audit.mapping.load import parse_mapping, shipped_mappings
from audit.mapping.schema import MappingFile
from audit.mapping.toml_errors import parse_toml
from audit.workbook.model import Workbook

SHEET = "Mapping"
FIRST_LINE = "# sdc-audit reads this sheet as the workbook's mapping."


def carried_mapping(book: Workbook) -> MappingFile | None:
    """None unless the sheet begins with `FIRST_LINE`. It may name no file: workbooks come from strangers."""
    sheet = book.sheet(SHEET)
    if sheet is None or sheet.values.get((1, 1)) != FIRST_LINE:
        return None
    lines = {row: str(value) for (row, column), value in sheet.values.items() if column == 1}
    text = "\n".join(lines.get(row, "") for row in range(1, max(lines) + 1))
    try:
        if parse_toml(text, book.path).get("extends") not in (None, *shipped_mappings()):
            raise InputError("only a shipped mapping can be extended from here", place="extends")
        mapping = parse_mapping(text, book.path)
    except InputError as error:
        place = ", ".join(filter(None, (f"sheet {sheet.name}", error.place)))
        raise InputError(error.cause, book.path, place) from None
    return mapping.model_copy(update={"name": f"in the sheet {sheet.name}"})
