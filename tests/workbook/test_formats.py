import subprocess
from datetime import date

import pytest
import xlsxwriter

from audit.checks.recalculation import check_recalculation
from audit.errors import InputError
from audit.workbook import convert
from audit.workbook.address import Cell
from audit.workbook.load import load_workbook
from audit.workbook.recalculation import recalculate
from tests.workbook.raw import pack, unpack

OFFICE = "urn:oasis:names:tc:opendocument:xmlns"
KIND = "application/vnd.oasis.opendocument.spreadsheet"
needs_libreoffice = pytest.mark.skipif(not convert.find_libreoffice(), reason="LibreOffice is not installed")


def write_ods(path, protection=""):
    """A1 is 4, and B1 holds =A1*2 but stores 9."""
    cell = '<table:table-cell office:value-type="float"'
    return pack(
        path,
        {
            "mimetype": KIND,
            "META-INF/manifest.xml": f'<manifest:manifest xmlns:manifest="{OFFICE}:manifest:1.0">'
            f'<manifest:file-entry manifest:full-path="/" manifest:media-type="{KIND}"/>'
            f'<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml">'
            f"{protection}</manifest:file-entry></manifest:manifest>",
            "content.xml": f'<office:document-content xmlns:office="{OFFICE}:office:1.0" '
            f'xmlns:table="{OFFICE}:table:1.0" xmlns:of="{OFFICE}:of:1.2"><office:body><office:spreadsheet>'
            f'<table:table table:name="S"><table:table-row>{cell} office:value="4"/>'
            f'{cell} office:value="9" table:formula="of:=[.A1]*2"/></table:table-row></table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        },
    )


def test_without_libreoffice_values_are_read_and_formulas_are_not_checked(tmp_path, monkeypatch):
    monkeypatch.setattr(convert, "find_libreoffice", lambda: None)
    book = load_workbook(write_ods(tmp_path / "a.ods"))
    outcome = check_recalculation(book, recalculate(book))
    assert book.sheets["S"].values == {(1, 1): 4, (1, 2): 9}
    assert not outcome.checked
    assert "could not be read" in outcome.not_checked[0].why
    assert "LibreOffice is not installed" in book.formulas_unread


@pytest.mark.slow
def test_an_ods_that_repeats_a_cell_past_the_limit_is_refused(tmp_path):
    contents = unpack(write_ods(tmp_path / "a.ods"))
    contents["content.xml"] = (
        contents["content.xml"]
        .replace(b"<table:table-row>", b'<table:table-row table:number-rows-repeated="21000">')
        .replace(b'office:value="4"', b'office:value="4" table:number-columns-repeated="1000"')
    )
    with pytest.raises(InputError, match="limit of 20,000,000 cells"):
        load_workbook(pack(tmp_path / "a.ods", contents))


def test_a_password_protected_ods(tmp_path):
    with pytest.raises(InputError, match="password-protected"):
        load_workbook(write_ods(tmp_path / "a.ods", "<manifest:encryption-data/>"))


def test_libreoffice_is_found_where_windows_installs_it(tmp_path, monkeypatch):
    program = tmp_path / "LibreOffice" / "program" / "soffice.exe"
    program.parent.mkdir(parents=True)
    program.touch()
    monkeypatch.setenv("ProgramW6432", str(tmp_path))
    assert convert.find_libreoffice() == str(program)


@needs_libreoffice
@pytest.mark.slow
def test_conversion_does_not_hide_a_stale_result(tmp_path):
    book = load_workbook(write_ods(tmp_path / "a.ods"))
    assert recalculate(book).stale_cells == {Cell("S", 1, 2): (9, 8)}


@needs_libreoffice
@pytest.mark.slow
@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_every_kind_of_result_survives_conversion(tmp_path, suffix, date_1904):
    formulas = [
        "=A1+1",
        "=1/0",
        '=""',
        '="a"&"b"',
        "=A1>0",
        "=SUM('Two 2'!A1:A2)",
        "=A1-A1",
        "=YEAR(A1)",
        "=Z1",
    ]
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"date_1904": date_1904}) as out:
        sheet, day = out.add_worksheet("S"), out.add_format({"num_format": "yyyy-mm-dd"})
        sheet.write_datetime("A1", date(2020, 4, 1), day)
        for row, formula in enumerate(formulas):
            sheet.write_formula(row, 1, formula, day if row == 0 else None, "")
        out.add_worksheet("Two 2").write_column("A1", [1 / 3, 2])
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [convert.find_libreoffice(), profile, "--headless", "--convert-to", suffix, "a.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    book = load_workbook(tmp_path / f"a.{suffix}")
    assert book.value(Cell("S", 8, 2)) == 2020
    assert recalculate(book).verified == len(formulas)
