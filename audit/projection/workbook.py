"""Write a projection as an Excel workbook in the SDC layout, with live formulas and stored results."""

from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from audit.errors import InputError
from audit.files import StrPath, writing
from audit.mapping import carried
from audit.projection.inputs import Inputs
from audit.projection.layout import FIRST_AREA_COLUMN, Sheets, lay_out
from audit.workbook.address import LAST_COLUMN, Cell

Content = tuple[str | None, str | float]
"""A cell's formula, if it has one, and its stored value."""

_STYLES = {
    "title": {"bold": True, "font_size": 13},
    "label": {},
    "header": {"bold": True, "bottom": 1, "bg_color": "#DDE6F0", "text_wrap": True},
    "people": {"num_format": "#,##0.0"},
    "total": {"num_format": "#,##0.0", "bold": True, "top": 1},
    "rate": {"num_format": "0.00000"},
}
_STREAM_FROM_CELLS = 500_000


class _PlainFormulaSheet(Worksheet):  # type: ignore[misc]
    def _prepare_formula(self, formula: str, expand_future_functions: bool = False) -> str:
        """Skip XlsxWriter's search for new Excel functions: we use none, and it takes most of the time."""
        return formula.removeprefix("=")


def write_workbook(
    path: StrPath, inputs: Inputs, notes: Sequence[str] = (), mapping: Sequence[str] = ()
) -> Path:
    """Project `inputs` and write the workbook, with `notes` on its first sheet and `mapping` on its last."""
    most = LAST_COLUMN - FIRST_AREA_COLUMN + 1
    if len(inputs.areas) > most:
        raise InputError(f"a sheet has columns for {most:,} areas, and there are {len(inputs.areas):,}", path)
    return write_sheets(Path(path), lay_out(inputs), notes, mapping)


def write_sheets(
    path: Path,
    sheets: Sheets,
    notes: Sequence[str],
    mapping: Sequence[str] = (),
    edit: Callable[[Cell], Content | None] | None = None,
) -> Path:
    """Write laid-out sheets. `edit` may give other content for any cell. Equal input, equal bytes."""
    cells = sum(len(row.values) for rows in sheets.values() for row in rows)
    with writing(path) as scratch:
        book = xlsxwriter.Workbook(
            scratch, {"constant_memory": cells > _STREAM_FROM_CELLS, "use_zip64": True}
        )
        book.set_properties({"created": datetime(2024, 1, 1), "comments": "Written by sdc-audit"})
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}

        def write_lines(name: str, lines: Sequence[str]) -> None:
            sheet = book.add_worksheet(name)
            sheet.set_column(0, 0, 120)
            for number, line in enumerate(lines):
                if line:
                    sheet.write_string(number, 0, line, styles["label" if number else "title"])

        write_lines("Notes", notes)
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name, worksheet_class=_PlainFormulaSheet)
            sheet.set_column(0, 0, 22)
            sheet.set_column(1, FIRST_AREA_COLUMN + len(rows[0].values) - 2, 13)
            sheet.freeze_panes(2, FIRST_AREA_COLUMN - 2)
            sheet.write_string(0, 0, name, styles["title"])
            for row in rows:
                for column, formula, value in row.cells():
                    if edit and (content := edit(Cell(name, row.number, column))):
                        formula, value = content
                    is_label = column < FIRST_AREA_COLUMN - 1 and row.style != "header"
                    style = styles["label" if is_label else row.style]
                    if formula:
                        sheet.write_formula(row.number - 1, column - 1, formula, style, value)
                    elif isinstance(value, str):
                        sheet.write_string(row.number - 1, column - 1, value, style)
                    else:
                        sheet.write_number(row.number - 1, column - 1, value, style)
        if mapping:
            write_lines(carried.SHEET, [carried.FIRST_LINE, *mapping])
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
    return path
