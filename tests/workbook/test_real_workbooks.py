"""Files that Excel and LibreOffice saved are the oracle."""

import random
import re

import pytest

from audit.checks.links import check_links
from audit.workbook.address import Cell, a1
from audit.workbook.calculator import Calculator
from audit.workbook.links import find_source
from audit.workbook.load import load_workbook
from audit.workbook.recalculation import recalculate
from audit.workbook.xlsx.package import Package, relation_id
from tests.workbook.raw import pack, unpack


def test_the_reconstructed_base_workbook(shared):
    book = load_workbook(shared / "sdc-2024/workbooks/base_as_documented.xlsx")
    calculator = Calculator(book)
    result = recalculate(book, calculator=calculator)
    totals = [Cell("2050 Pro", 21, 4), Cell("2050 Pro", 44, 4)]
    assert (result.formulas, result.verified) == (53_708, 53_708)
    assert sum(calculator.values(totals)) == pytest.approx(1_073_625.556, abs=0.001)


@pytest.mark.slow
def test_edits_give_what_libreoffice_stored_for_the_revised_workbook(shared):
    old, new = (
        load_workbook(shared / f"sdc-2024/workbooks/base_{x}.xlsx") for x in ("as_documented", "revised")
    )
    edits = {
        Cell(name, *at): content
        for name, sheet in new.sheets.items()
        for at in sheet.used
        if (content := sheet.formulas.get(at, sheet.values.get(at)))
        != old.sheets[name].formulas.get(at, old.sheets[name].values.get(at))
    }
    watch = [Cell("2050 Pro", *at) for at in new.sheets["2050 Pro"].formulas]
    assert Calculator(old).what_if(edits, watch) == pytest.approx(
        [new.value(cell) for cell in watch], rel=1e-12
    )


@pytest.mark.slow
def test_the_county_workbook_matches_its_source_only(shared):
    folder = shared / "sdc-2024/workbooks"
    book = load_workbook(folder / "counties_linked.xlsx")
    source = find_source(book.links["1"], book, [])
    assert source == folder / "base_as_built.xlsx"
    assert check_links(book, {"1": load_workbook(source)}).findings == []
    assert len(check_links(book, {"1": load_workbook(folder / "base_revised.xlsx")}).findings) == 1


def altered(path, cell, value, target):
    """A copy of the file with one stored result changed."""
    package = Package(path, path.read_bytes())
    (entry,) = (
        x for x in package.tree("xl/workbook.xml").iterfind(".//{*}sheet") if x.get("name") == cell.sheet
    )
    part, contents = package.relations("xl/workbook.xml")[relation_id(entry)].target, unpack(path)
    pattern = rf'(<c r="{a1(*cell[1:])}".*?<v>)[^<]*'.encode()
    contents[part] = re.sub(pattern, rf"\g<1>{value}".encode(), contents[part], count=1, flags=re.DOTALL)
    return pack(target, contents)


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "share"), [("demography", 0.999), ("general", 0.99), ("labelled", 0.99)])
def test_real_workbooks_are_verified_and_an_altered_result_is_caught(shared, tmp_path, folder, share):
    paths = sorted((shared / "real-workbooks" / folder).glob("*.xls[xm]"))
    assert paths
    for path in paths:
        book = load_workbook(path)
        result = recalculate(book)
        assert result.stale == 0, path.name
        assert result.verified >= share * result.formulas, path.name
        cells = [Cell(name, *at) for name, sheet in book.sheets.items() for at in sheet.formulas]
        numbers = [x for x in cells if type(book.value(x)) is float and x not in result.unverified_cells]
        cell = random.Random(path.name).choice(numbers)
        copy = altered(path, cell, book.value(cell) * 1.01 + 1, tmp_path / path.name)
        assert list(recalculate(load_workbook(copy)).stale_cells) == [cell], path.name
