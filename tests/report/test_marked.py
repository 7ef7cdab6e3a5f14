import zipfile

import openpyxl
import pytest
import xlsxwriter

from audit import run
from audit.report.marked import write_marked_copies


@pytest.mark.parametrize("own_notes", [False, True])
def test_each_faulty_cell_gets_a_note_and_nothing_else_changes(tmp_path, own_notes):
    path = tmp_path / "año 1.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Notes").write("A1", "Synthetic")
        sheet = book.add_worksheet("Ages & <sexes>")
        sheet.add_table("F1:G3")
        for row in range(1, 21):
            sheet.write(f"A{row}", row)
            sheet.write_formula(f"B{row}", f"=A{row}*A{row}", None, row * row + (row in (5, 12)))
        if own_notes:
            sheet.write_comment("B5", "Théa's own note")
    before = path.read_bytes()

    assert len(list(write_marked_copies(run(path), tmp_path / "out"))) == 1

    copy = tmp_path / "out" / "año 1.marked.xlsx"
    sheet = openpyxl.load_workbook(copy, data_only=True)["Ages & <sexes>"]
    notes = {cell.coordinate: cell.comment.text for row in sheet for cell in row if cell.comment}
    assert notes.keys() == {"B5", "B12"}
    assert "144" in notes["B12"]
    assert notes["B5"].startswith("Théa's own note" if own_notes else "sdc-audit error")
    assert sheet["B12"].value == 145
    assert path.read_bytes() == before
    with zipfile.ZipFile(copy) as archive:
        xml = archive.read("xl/worksheets/sheet2.xml").decode()
    assert xml.count("<legacyDrawing") == 1
    assert xml.index("<pageMargins") < xml.index("<legacyDrawing") < xml.index("<tableParts")
