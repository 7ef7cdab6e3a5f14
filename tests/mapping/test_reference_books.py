"""The mappings on the reconstructions of SDC's workbooks, and on real workbooks of other people."""

import csv

import numpy as np
import pytest

from audit.errors import InputError
from audit.mapping.apply import choose_mapping
from audit.mapping.draft import draft_for
from audit.mapping.terms import Terms
from audit.workbook.address import Box, Cell
from audit.workbook.load import load_workbook


@pytest.fixture(scope="module")
def documented(shared):
    return load_workbook(shared / "sdc-2024/workbooks/base_as_documented.xlsx")


@pytest.fixture(scope="module")
def mapped(documented):
    return choose_mapping(documented)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_reconstruction_holds_the_real_inputs(shared, mapped):
    base = mapped.populations[2020].table
    for row in rows(shared / "sdc-2024/inputs/base_population_by_county.csv"):
        found = base.select(area=row["county_name"], sex=row["sex"], age_group=row["age_group"])
        assert found.values == float(row["population"])
    assert mapped.populations[2050].table.values.sum() == pytest.approx(1_073_625.556, abs=5e-4)
    assert (mapped.not_checked, mapped.assumptions, len(mapped.published)) == ((), (), 2)
    regions = {
        r["county"]: f"Region {r['region']} ({r['region_name']})"
        for r in rows(shared / "sdc-2024/regions.csv")
    }
    assert mapped.regions == regions
    words = Terms(mapped).describe("Nat_Grow 2020-2025", Box.parse("E20:BE20").positions())
    assert words == "natural growth, men 85+, all 53 counties, 2020-2025"


def test_the_draft_reads_the_same_cells_as_the_shipped_mapping(documented, mapped):
    drafted = draft_for(documented).projection
    assert [(when, b.role, b.cells()) for when, b in drafted.blocks()] == [
        (when, b.role, b.cells()) for when, b in mapped.blocks()
    ]
    assert drafted.mapping.multipliers == mapped.mapping.multipliers
    assert drafted.mapping.method == mapped.mapping.method


def test_the_county_book_has_the_base_books_figures(shared):
    folder = shared / "sdc-2024/workbooks"
    base, counties = (
        choose_mapping(load_workbook(folder / f"{n}.xlsx")) for n in ("base_as_built", "counties_linked")
    )
    assert counties.axes == base.axes
    assert len(counties.published) == 2
    for year, block in base.populations.items():
        np.testing.assert_allclose(counties.populations[year].table.values, block.table.values, rtol=1e-12)


def test_chapin(shared):
    book = load_workbook(shared / "real-workbooks/demography/Chapin_CohortComponent.xls")
    projection = choose_mapping(book)
    assert (projection.mapping.name, projection.assumptions) == ("chapin", ())
    # Without LibreOffice there are no formulas to show that the life tables' sheets are not spare copies.
    assert len(projection.not_checked) == bool(book.formulas_unread)
    # The workbook's own summary, which the mapping does not read.
    for column, year in enumerate(range(2000, 2031, 5), 6):
        total = book.value(Cell("Projections", 24, column))
        assert projection.populations[year].table.values.sum() == pytest.approx(total, rel=1e-12)
    assert [len(period.blocks) for period in projection.periods] == [9] * 6
    assert projection.periods[3].blocks["survival"].cell((0, 0, 1, 0)) == Cell("Survival Rates", 31, 14)


@pytest.mark.slow
def test_no_other_real_workbook_fits_and_none_breaks_the_draft(shared):
    paths = sorted((shared / "real-workbooks").glob("*/*.xls[xm]"))
    assert len(paths) > 40
    for path in paths:
        book = load_workbook(path)
        assert choose_mapping(book) is None, path
        try:
            assert draft_for(book).unsure, path
        except InputError as error:
            assert "nothing to map" in error.cause, path
