import re
from datetime import date

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from audit.errors import InputError
from audit.workbook.address import Box, Cell
from audit.workbook.load import load_workbook
from audit.workbook.model import ErrorValue
from audit.workbook.xlsx import scan
from tests.books import write_book
from tests.workbook.raw import KINDS, MAIN, pack, parts, write_raw

SHEET = "xl/worksheets/sheet1.xml"
ROWS = (
    '<row r="1"><c r="A1"><v>1.5</v></c><c r="B1" t="s"><v>0</v></c><c r="C1" t="b"><v>1</v></c></row>'
    '<row r="2" hidden="1"><c r="A2" t="e"><v>#N/A</v></c>'
    '<c r="B2" t="inlineStr"><is><t>a &amp; b</t></is></c>'
    '<c r="C2" t="str"><f>IF(A1&gt;1,"é&amp;lt;","")</f><v>é&amp;lt;</v></c><c r="D2" s="0"/></row>'
)
STRINGS = "<si><r><t>Under</t></r><r><rPr><b/></rPr><t> 5</t></r><rPh><t>guide</t></rPh></si>"
FORMS = {
    "as Excel writes it": lambda xml: xml,
    "strict": lambda xml: xml.replace(MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main").replace(
        KINDS, "http://purl.oclc.org/ooxml/officeDocument/relationships"
    ),
    "prefixed": lambda xml: re.sub(r"<(/?)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "no addresses": lambda xml: re.sub(r' r="\w+"', "", xml),
    "indented": lambda xml: xml.replace("><", ">\r\n  <"),
    "single quotes": lambda xml: re.sub(r'(\w)="([^"]*)"', r"\1='\2'", xml),
    "attributes reordered": lambda xml: re.sub(r'(r="\w+") (t="\w+")', r"\2 \1", xml),
    "a cell in a comment": lambda xml: xml.replace("</row>", '<!-- <c r="Z1"><v>9</v></c> --></row>'),
    "cdata": lambda xml: xml.replace("a &amp; b", "<![CDATA[a & b]]>"),
    "rich inline text": lambda xml: xml.replace("<t>a &amp; b</t>", "<r><t>a &amp;</t></r><r><t> b</t></r>"),
    "utf-16": lambda xml: ('<?xml version="1.0" encoding="UTF-16"?>' + xml).encode("utf-16"),
    "latin-1": lambda xml: ('<?xml version="1.0" encoding="ISO-8859-1"?>' + xml).encode("latin-1"),
    "byte-order mark": lambda xml: xml.encode("utf-8-sig"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_the_xml_gives_the_same_cells(tmp_path, form):
    contents = {name: FORMS[form](xml) for name, xml in parts(ROWS, strings=STRINGS).items()}
    sheet = load_workbook(pack(tmp_path / "a.xlsx", contents)).sheets["S"]
    assert sheet.values == {
        (1, 1): 1.5,
        (1, 2): "Under 5",
        (1, 3): True,
        (2, 1): ErrorValue("#N/A"),
        (2, 2): "a & b",
        (2, 3): "é&lt;",
    }
    assert sheet.formula_text(2, 3) == '=IF(A1>1,"é&lt;","")'
    assert sheet.hidden_rows == {2}


@given(st.integers(150, 600))
def test_cells_survive_any_cut_between_chunks(tmp_path_factory, size):
    rows = "".join(f'<row r="{n}"><c r="A{n}" t="str"><v>é€{n}</v></c></row>' for n in range(1, 40))
    path = write_raw(tmp_path_factory.getbasetemp() / "chunks.xlsx", rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scan, "CHUNK", size)
        assert load_workbook(path).sheets["S"].values == {(n, 1): f"é€{n}" for n in range(1, 40)}


@given(st.lists(st.text(" \t\r\n\x01&<>'\";#a5é€=", min_size=1), max_size=5))
def test_text_comes_back_as_it_was_written(tmp_path_factory, texts):
    path = tmp_path_factory.getbasetemp() / "text.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("S")
        for row, text in enumerate(texts):
            sheet.write_string(row, 0, text)
    assert list(load_workbook(path).sheets["S"].values.values()) == texts


def test_equal_formulas_are_one_object_across_sheets(tmp_path):
    cells = {"B1": "=A1*2", "C1": "=7", "B2": "=A2*2", "E9": "=D9*2"}
    book = load_workbook(write_book(tmp_path / "a.xlsx", {"One": cells, "Two": cells}))
    assert len({id(formula) for sheet in book.sheets.values() for formula in sheet.formulas.values()}) == 2


def test_what_surrounds_the_cells(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"date_1904": True}) as out:
        chart = out.add_chart({"type": "line"})
        chart.add_series({"values": "=S!$A$1:$A$2"})
        out.add_chartsheet("Chart").set_chart(chart)
        sheet = out.add_worksheet("S")
        out.add_worksheet("Secret").hide()
        sheet.write_datetime("A1", date(1904, 1, 11), out.add_format({"num_format": "d-mmm"}))
        sheet.write("A2", 3, out.add_format({"num_format": '0 "days";[Red]0.0E+00'}))
        sheet.merge_range("A4:C4", "Males")
        sheet.set_column("E:F", None, None, {"hidden": True})
        sheet.add_table("H1:I3", {"name": "Rates", "columns": [{"header": "Age"}, {"header": "Rate"}]})
        sheet.write_dynamic_array_formula("K1:K2", "=A1:A2*2", None, 20)
        out.define_name("S!Local", "=S!$A$2")
        out.set_calc_mode("manual")
    book = load_workbook(tmp_path / "a.xlsx")
    sheet = book.sheets["S"]
    assert [(each.name, each.hidden) for each in book.sheets.values()] == [("S", False), ("Secret", True)]
    assert (book.date_1904, book.manual_calculation, sheet.values[1, 1], sheet.dates) == (
        True,
        True,
        10,
        {(1, 1)},
    )
    assert (sheet.merged, sheet.hidden_columns) == ([Box.parse("A4:C4")], {5, 6})
    assert sheet.arrays == {(1, 11): Box.parse("K1:K2")}
    assert [(table.name, table.columns) for table in book.tables] == [("Rates", ("Age", "Rate"))]
    assert [(name.name, name.sheet) for name in book.names] == [("Local", "S")]


def test_iso_dates_and_data_tables(tmp_path):
    rows = (
        '<row r="1"><c r="A1" t="d"><v>2020-04-01T12:00:00Z</v></c>'
        '<c r="B1"><f t="dataTable" ref="B1:B2" dt2D="0" dtr="0" r1="A5"/><v>4</v></c></row>'
    )
    book = load_workbook(write_raw(tmp_path / "a.xlsx", rows))
    assert book.value(Cell("S", 1, 1)) == (date(2020, 4, 1) - date(1899, 12, 30)).days + 0.5
    assert book.sheets["S"].formula_text(1, 2) == "=TABLE(,A5)"


def _good(path):
    return write_raw(path, ROWS, strings=STRINGS).read_bytes()


def _with(path, part, content):
    contents = parts(ROWS, strings=STRINGS) | {part: content}
    return pack(path, {name: xml for name, xml in contents.items() if xml is not None})


BAD_FILES = {
    "does not exist": lambda path: None,
    "is a folder": lambda path: path.mkdir(),
    "is empty": lambda path: path.write_bytes(b""),
    "cut off": lambda path: path.write_bytes(_good(path)[:-200]),
    "plain text": lambda path: path.write_text("county,value\nCass,1\n"),
    "a PDF": lambda path: path.write_bytes(b"%PDF-1.7\n"),
    "web page": lambda path: path.write_text("<html><table></table></html>"),
    "no workbook part": lambda path: pack(path, {"notes.txt": "x"}),
    "password-protected": lambda path: path.write_bytes(
        bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    ),
    "cut off or damaged": lambda path: path.write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600)),
    "sheet1.xml is missing": lambda path: _with(path, SHEET, None),
    "sheet1.xml cannot be read": lambda path: _with(path, SHEET, parts(ROWS)[SHEET][:-60]),
    "S!B1: the file is damaged": lambda path: write_raw(path, ROWS),
    "S!A1: the file is damaged: its number": lambda path: write_raw(
        path, '<row><c r="A1"><v>1,5</v></c></row>'
    ),
    "shares a formula": lambda path: write_raw(path, '<row><c r="A1"><f t="shared" si="3"/></c></row>'),
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_bad_file_is_refused_by_name_and_cause(tmp_path, cause):
    path = tmp_path / "bad ø.xlsx"
    BAD_FILES[cause](path)
    with pytest.raises(InputError, match=cause) as caught:
        load_workbook(path)
    assert "bad ø.xlsx" in str(caught.value)


@given(st.data())
def test_a_damaged_byte_is_refused_or_harmless(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "damaged.xlsx"
    content = bytearray(_good(path))
    expected = load_workbook(path).sheets["S"].values
    content[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    path.write_bytes(content)
    try:
        values = load_workbook(path).sheets["S"].values
    except InputError:
        return
    assert values == expected
