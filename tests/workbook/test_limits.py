import subprocess
import sys
import zipfile

import pytest

from audit.errors import InputError
from audit.workbook import limits
from audit.workbook.address import Cell
from audit.workbook.calculator import Calculator
from audit.workbook.engines import ask, worker
from audit.workbook.load import load_workbook
from audit.workbook.recalculation import recalculate
from tests.books import make_book
from tests.workbook.raw import MAIN, pack, parts, write_raw

SHEET = "xl/worksheets/sheet1.xml"
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (300_000_000, 300_000_000))
resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
from audit.errors import InputError
from audit.workbook.load import load_workbook
try:
    print(len(load_workbook(sys.argv[1]).sheets["S"].values), "cells")
except InputError as error:
    print(error)
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="memory is capped with Linux's limits")


def under_caps(path):
    """What loading says, with 300 MB of memory and 10 seconds of CPU."""
    return subprocess.run(
        [sys.executable, "-c", CAPPED, path], capture_output=True, text=True, check=True
    ).stdout


def swollen(path, filler, megabytes):
    contents = parts("")
    del contents[SHEET]
    with zipfile.ZipFile(pack(path, contents), "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        stream = archive.open(SHEET, "w", force_zip64=True)
        stream.write(f'<worksheet xmlns="{MAIN}"><sheetData>'.encode())
        block = filler * (1_000_000 // len(filler) + 1)
        for _ in range(megabytes):
            stream.write(block)
        stream.write(b"</sheetData></worksheet>")
        stream.close()
    return path


@linux_only
@pytest.mark.slow
@pytest.mark.parametrize(
    ("filler", "megabytes", "cause"),
    [
        (b" ", 2001, "the limit is 2,000 MB"),
        (b"<row><c><v>1</v></c></row>", 560, "limit of 20,000,000 cells"),
    ],
)
def test_a_file_past_the_real_limits_is_refused_under_caps(tmp_path, filler, megabytes, cause):
    assert cause in under_caps(swollen(tmp_path / "a.xlsx", filler, megabytes))


@pytest.mark.parametrize(
    ("limit", "cause"), [("UNPACKED_BYTES", "unpacks to"), ("PART_BYTES", "its part"), ("CELLS", "100 cells")]
)
def test_each_size_limit(tmp_path, monkeypatch, limit, cause):
    path = write_raw(tmp_path / "a.xlsx", "<row><c><v>1</v></c></row>" * 101)
    assert len(load_workbook(path).sheets["S"].values) == 101
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(InputError, match=f"too large.*{cause}"):
        load_workbook(path)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("ABS(" * 201 + "1" + ")" * 201, r"S!A1: .*nested past the limit of 200"),
        ("1+" * 20_000 + "1", "characters"),
    ],
    ids=["nesting", "length"],
)
def test_formula_limits(tmp_path, formula, cause):
    with pytest.raises(InputError, match=cause):
        load_workbook(write_raw(tmp_path / "a.xlsx", f'<row><c r="A1"><f>{formula}</f></c></row>'))


def test_an_array_declared_over_the_whole_sheet_is_refused(tmp_path):
    rows = '<row><c r="A1"><f t="array" ref="A1:XFD1048576">1</f><v>1</v></c></row>'
    with pytest.raises(InputError, match=r"S!A1: its array formula .* past the limit"):
        load_workbook(write_raw(tmp_path / "a.xlsx", rows))


@pytest.mark.parametrize("entry", ['<sheet name="T"/>', '<sheet name="T" r:id="t"/>'])
def test_a_sheet_whose_cells_are_lost_is_not_passed_over(tmp_path, entry):
    contents = parts("")
    contents["xl/workbook.xml"] = contents["xl/workbook.xml"].replace("</sheets>", f"{entry}</sheets>")
    with pytest.raises(InputError, match="sheet 'T': the file is damaged"):
        load_workbook(pack(tmp_path / "a.xlsx", contents))


def test_the_deepest_nesting_that_excel_allows_is_verified():
    assert recalculate(make_book({"S": {"A1": ("=" + "ABS(" * 64 + "-1" + ")" * 64, 1)}})).verified == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("part", [SHEET, "xl/sharedStrings.xml", "xl/workbook.xml", "_rels/.rels"])
def test_entities_are_never_expanded(tmp_path, part, encoding):
    contents = parts('<row><c r="A1"><v>1</v></c></row>')
    contents[part] = (f'<!--{" " * 5000}--><!DOCTYPE x [<!ENTITY a "aaaa">]>' + contents[part]).encode(
        encoding
    )
    with pytest.raises(InputError, match="DOCTYPE"):
        load_workbook(pack(tmp_path / "a.xlsx", contents))


@pytest.fixture
def engine_that(tmp_path, monkeypatch):
    """Put a module that misbehaves in the place of engines."""

    def install(code, *names):
        for name in names:
            (tmp_path / f"{name}.py").write_text(code)
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setattr(ask._KEPT, "worker", worker.Worker())

    return install


BOOK = {"S": {"A1": ("=1+1", 2), "A2": ("=A1*2", 5)}}


@pytest.mark.parametrize(
    ("code", "said"),
    [("import os; os._exit(3)", "crashed"), ("while True: pass", "did not finish"), ("1 / 0", "failed")],
)
def test_when_every_engine_fails_all_is_unverified(engine_that, monkeypatch, code, said):
    engine_that(code, "formualizer", "ironcalc", "formulas")
    monkeypatch.setattr(limits, "ENGINE_SECONDS", 0.3 if "while" in code else 30)
    calculator = Calculator(make_book(BOOK))
    result = recalculate(calculator.book, calculator=calculator)
    assert (result.verified, result.stale, result.unverified) == (0, 0, 2)
    assert f"formualizer {said}" in result.unverified_cells[Cell("S", 1, 1)]
    assert calculator.values([Cell("S", 1, 1)]) == [None]


def test_one_engine_alone_verifies_but_calls_nothing_stale(engine_that):
    engine_that("import os; os._exit(3)", "formualizer", "formulas")
    result = recalculate(make_book(BOOK))
    assert (result.verified, result.stale, result.unverified) == (1, 0, 1)
