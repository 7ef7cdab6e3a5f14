import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

from audit import run
from audit.errors import InputError
from audit.report.marked import write_marked_copies
from audit.workbook.xlsx.notes import write_with_notes
from tests.books import write_book
from tests.workbook.raw import MAIN, pack, parts, unpack, write_raw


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


def notes_of(path):
    sheet = openpyxl.load_workbook(path)["S"]
    return {cell.coordinate: cell.comment.text for row in sheet for cell in row if cell.comment}


def test_a_drawing_of_buttons_alone_learns_to_show_notes_even_when_marked_twice(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("S").insert_button("C3", {"caption": "Run"})
    write_with_notes(tmp_path / "a.xlsx", {"S": {(1, 1): "one"}}, tmp_path / "b.xlsx")
    write_with_notes(tmp_path / "b.xlsx", {"S": {(2, 1): "two"}}, tmp_path / "c.xlsx")
    assert notes_of(tmp_path / "c.xlsx") == {"A1": "one", "A2": "two"}
    drawing = unpack(tmp_path / "c.xlsx")["xl/drawings/vmlDrawing1.vml"].decode()
    shapes = [int(number) for number in re.findall(r'id="_x0000_s(\d+)', drawing)]
    assert len(set(shapes)) == 3
    assert f'data="{",".join(str(number // 1024) for number in shapes)}"' in drawing
    assert drawing.count('id="_x0000_t202"') == 1


def test_odd_notes_of_the_user_are_kept_apart_and_within_excels_limit(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet("S")
        for cell in "A1", "A2", "A3":
            sheet.write_comment(cell, "x")
    contents = unpack(tmp_path / "a.xlsx")
    texts = iter([b"<text/>", b"<text><t>plain</t></text>", b"<text><t>other</t></text>"])
    contents["xl/comments1.xml"] = re.sub(
        rb"<text>.*?</text>", lambda _: next(texts), contents["xl/comments1.xml"]
    )
    notes = {(1, 1): "new\uffff", (2, 1): "y" * 40_000}
    write_with_notes(pack(tmp_path / "b.xlsx", contents), {"S": notes}, tmp_path / "c.xlsx")
    found = notes_of(tmp_path / "c.xlsx")
    assert (found["A1"], found["A2"][:8], found["A3"]) == ("new ", "plain\n\ny", "other")
    assert len(found["A2"]) <= 32_767


def test_a_file_that_cannot_be_marked_is_named_with_the_cause(tmp_path):
    path = write_raw(tmp_path / "a.xlsx", '<row><c r="A1"><f>1+1</f><v>3</v></c></row>')
    (said,) = write_marked_copies(run(path), tmp_path / "out")
    assert said.startswith("No marked copy")
    assert "[Content_Types].xml is missing" in said


def test_two_files_of_one_name_do_not_get_each_others_notes(tmp_path):
    for folder, cell in ("old", "A1"), ("new", "C5"):
        (tmp_path / folder).mkdir()
        write_book(tmp_path / folder / "a.xlsx", {"S": {cell: ("=1+1", 3)}})
    said = list(write_marked_copies(run(sorted(tmp_path.glob("*/a.xlsx"))), tmp_path / "out"))
    assert ["same name" in line for line in said] == [True, True]
    assert not (tmp_path / "out").exists()


def test_a_strict_file_is_not_given_notes_of_the_other_dialect(tmp_path):
    strict = "http://purl.oclc.org/ooxml/spreadsheetml/main"
    path = pack(tmp_path / "a.xlsx", {name: xml.replace(MAIN, strict) for name, xml in parts("").items()})
    with pytest.raises(InputError, match="Strict"):
        write_with_notes(path, {"S": {(1, 1): "one"}}, tmp_path / "b.xlsx")
