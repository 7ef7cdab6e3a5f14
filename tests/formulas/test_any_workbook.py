from hypothesis import given
from hypothesis import strategies as st

from audit.checks.formulas.check import check_formulas
from audit.checks.formulas.layout import Layout, Typed
from audit.workbook.address import Box
from tests.formulas.examples import example_book

CONTENTS = [
    *("5", "2020", "Total", "85+", "-", '"12"', "nothing", "=1", "=A1", "=B2*C$3", "=A1+B1-2", "=-(A2)"),
    *("=SUM(A1:A4)", "=SUM(B2:F2)", "=SUM(A:A)", "=SUM(2:3)", "=AVERAGE($A$1:C3)", "=SUBTOTAL(9,C1:C5)"),
    *("=P1!B2*0.5", "=SUM(P1:P3!A1)", "=[1]Far!A1*2", "=Lost!A1", "=#REF!+A1", "=1/A1, giving #DIV/0!"),
    *('=IF(A1="(",B1,")")', "=A1:B2 B1:C3", "=unknown*B1", "=SUM(", "=A1)", "="),
]
corners = st.tuples(st.integers(1, 9), st.integers(1, 9))
boxes = st.builds(lambda one, other: Box.around([one, other]), corners, corners)
fills = st.lists(st.tuples(boxes, st.sampled_from(CONTENTS)), min_size=1, max_size=8)


@given(fills, fills)
def test_findings_are_well_formed_on_any_workbook(shared_fills, own_fills):
    steps = [f"P{n}!{box} holds {content}" for n in range(1, 5) for box, content in shared_fills]
    steps += [f"P2!{box} holds {content}" for box, content in own_fills]
    for finding in check_formulas(example_book("; ".join(steps))).findings:
        assert set(finding.repairs) <= finding.cells
        assert not finding.cells or finding.range == str(Box.around(finding.cells))


@given(fills, boxes)
def test_blocks_cover_each_used_cell_once(steps, window):
    sheet = example_book("; ".join(f"{box} holds {content}" for box, content in steps)).sheets["S"]
    layout = Layout(sheet)
    assert sorted(cell for block in layout.blocks for cell in block.box.positions()) == sorted(sheet.used)
    assert layout.filled(window) == len(list(sheet.used_in(window)))
    assert all((layout.at(*cell) is Typed.BLANK) == (cell not in sheet.used) for cell in window.positions())
