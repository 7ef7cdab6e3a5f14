"""The workbook's own totals."""

from dataclasses import replace

import numpy as np
import pytest

from tests.replication.office import FEMALE, Office, alarms


def totals(block):
    return {total.table.dims: total.table.values for total in block.sums}


@pytest.mark.parametrize(("year", "reaches"), [(2030, False), (2035, True)])
def test_a_short_total_is_one_finding_though_it_spoils_the_totals_above_it(year, reaches):
    projection = Office().mapped()
    block = projection.populations[year]
    lost, sums = block.table.values[4, FEMALE, -2:].sum(), totals(block)
    sums["area", "sex"][4, FEMALE] -= lost
    sums["sex",][FEMALE] -= lost
    sums["area",][4] -= lost
    sums[()][...] -= lost
    (finding,) = alarms(projection)
    assert (finding.rule, finding.sheet, finding.range) == ("total-departs", f"population {year}", "I44")
    assert "80-84 and 85+" in finding.message
    assert finding.effect == pytest.approx(-lost if reaches else 0)


def test_one_slip_in_every_period_is_one_finding():
    projection = Office().mapped()
    for period in projection.periods:
        block = period.blocks["migration"]
        totals(block)["sex", "age_group"][:] -= block.table.values[-1]
    (finding,) = alarms(projection)
    assert finding.range == "D3:D43"
    assert "Area 12" in finding.message
    assert finding.where.endswith("2020-2025 to 2030-2035")


@pytest.mark.parametrize("known_as_text", [True, False])
def test_a_figure_that_its_totals_skip_is_found_where_they_cross(known_as_text):
    projection = Office().mapped()
    block = projection.populations[2020]
    skipped = np.zeros(block.table.values.shape, bool)
    skipped[7, FEMALE, 13] = True
    without = replace(block.table, values=np.where(skipped, 0, block.table.values))
    for total in block.sums:
        total.table.values[...] = without.sum(*(set(without.dims) - set(total.table.dims))).values
    base = replace(block, as_text=skipped if known_as_text else None)
    (finding,) = alarms(replace(projection, populations={**projection.populations, 2020: base}))
    assert (finding.rule, finding.range, finding.effect) == ("figure-not-in-totals", "L39", 0)


def test_a_total_of_whole_counts_may_not_be_one_off():
    projection = Office().mapped()
    totals(projection.populations[2020])["sex", "age_group"][0, 0] += 1
    assert [finding.range for finding in alarms(projection)] == ["D3"]


def test_a_whole_area_column_with_a_rate_of_its_own_is_reported_where_it_parts_from_the_sum():
    projection = Office().mapped()
    last = projection.periods[-1].blocks
    own = totals(last["natural_growth"])["sex", "age_group"] * 0.3
    gap = own - totals(last["migration"])["sex", "age_group"]
    for block in (last["migration"], projection.populations[2035]):
        sums = totals(block)
        sums["sex", "age_group"][:] += gap
        sums["sex",][:] += gap.sum(axis=1)
        sums[()][...] += gap.sum()
    (finding,) = alarms(projection)
    assert (finding.sheet, finding.range, finding.effect) == ("migration 2030", "D3:D43", None)
