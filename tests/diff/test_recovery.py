"""Random edits and moves are recovered: none missed, and none invented."""

import random
from collections import Counter

import pytest

from audit.diff.alignment.align import align
from audit.diff.edits.listing import list_edits
from audit.workbook.address import Cell
from tests.diff.model import edit, random_model, rearrange


def check(seed):
    rng = random.Random(seed)
    old = random_model(rng)
    new, done = old.copy(), {}
    for _ in range(rng.randint(0, 6)):
        edit(new, rng, done)
    for _ in range(rng.randint(0, 6)):
        rearrange(new, rng)
    alignment = align(old.book(), new.book())
    edits = list_edits(alignment)

    found = [(now, each.kind) for each in edits for _, now in each.cells]
    assert Counter(found) == Counter((new.address(*cell), kind) for cell, kind in done.items())
    for key, page in old.pages.items():
        for at in page.cells:
            assert alignment.follow(Cell(*old.address(key, *at))) == new.address(key, *at)
    rearranged = list(old.pages) != list(new.pages) or any(
        (page.name, page.rows, page.columns) != (other.name, other.rows, other.columns)
        for page, other in zip(old.pages.values(), new.pages.values(), strict=True)
    )
    assert any(each.kind == "structure" for each in edits) == rearranged


@pytest.mark.parametrize("seed", range(30))
def test_random_edits_and_moves_are_recovered(seed):
    check(seed)


@pytest.mark.slow
def test_many_more_are_recovered():
    for seed in range(30, 500):
        check(seed)
