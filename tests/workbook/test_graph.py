from hypothesis import given
from hypothesis import strategies as st

from audit.workbook.address import Box, Cell
from audit.workbook.graph import Graph
from audit.workbook.references import Area
from tests.books import make_book

positions = st.tuples(st.sampled_from([1, 2, 3, 200]), st.sampled_from([1, 2, 3, 200]))
boxes = st.lists(positions, min_size=1, max_size=2).map(Box.around)


@given(st.dictionaries(positions, st.lists(boxes, max_size=2), min_size=1))
def test_the_graph_agrees_with_a_search_cell_by_cell(reads):
    def reached(start):
        found, waiting = set(), [start]
        for position in waiting:
            new = {at for at, own in reads.items() if any(box.holds(*position) for box in own)} - found
            found |= new
            waiting += new
        return found

    areas = [(Cell("S", *at), [Area("S", box) for box in own]) for at, own in reads.items()]
    graph = Graph(make_book({"S": {}}), areas)
    for at in reads:
        assert {cell[1:] for cell in graph.downstream([Cell("S", *at)])} == reached(at) | {at}
    assert {cell[1:] for cell in graph.circular(cell for cell, _ in areas)} == {
        x for x in reads if x in reached(x)
    }
