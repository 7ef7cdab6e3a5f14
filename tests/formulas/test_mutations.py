"""Every planted fault must be found at its cells, as one finding, with the formula that was there."""

import pytest

from audit.projection.synthetic import write_synthetic_workbook
from audit.workbook.load import load_workbook
from tests.formulas.examples import alarms
from tests.formulas.mutations import KINDS, PLACES, formula_blocks, plant


@pytest.fixture(scope="module")
def synthetic(tmp_path_factory):
    path = tmp_path_factory.mktemp("sound") / "sound.xlsx"
    write_synthetic_workbook(path, 6)
    book = load_workbook(path)
    assert alarms(book) == []
    return book, formula_blocks(book)


@pytest.fixture(scope="module")
def reconstruction(shared):
    book = load_workbook(shared / "sdc-2024/workbooks/base_as_documented.xlsx")
    # This row has a formula and a multiplier that no other row or sheet shares, so nothing speaks for it.
    lone = ("Adjustments 2020-2025", "E3:BE3")
    return book, [block for block in formula_blocks(book) if (block[0].name, str(block[1])) != lone]


def assert_found(book, blocks, kind, place, seed):
    faulty, sheet, box = plant(book, blocks, kind, place, seed)
    planted = f"{kind.__name__} at {sheet.name}!{box}"
    found = alarms(faulty)
    assert [finding.sheet for finding in found] == [sheet.name], planted
    cells = set(box.positions())
    right_as_it_is = {box[:2]} if "anchor" in kind.__name__ and box.size > 1 else set()
    assert cells - right_as_it_is <= found[0].cells <= cells, planted
    for cell in found[0].cells:
        assert found[0].repairs[cell].replace("$", "") == sheet.formula_text(*cell).replace("$", ""), planted


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_fault_is_found(synthetic, kind):
    for place in (PLACES * 2)[KINDS.index(kind) % len(PLACES) :][:4]:
        assert_found(*synthetic, kind, place, seed=0)


@pytest.mark.slow
@pytest.mark.parametrize("book", ["synthetic", "reconstruction"])
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_fault_is_found_in_every_place(request, book, kind):
    for seed in (1, 2):
        for place in PLACES:
            assert_found(*request.getfixturevalue(book), kind, place, seed)
