"""The workbook's own totals."""

from dataclasses import replace

import numpy as np
import pytest

from audit.mapping.apply import choose_mapping
from audit.mapping.load import load_mapping
from audit.workbook.model import Sheet
from tests.mapping.layouts import AREAS, INPUTS, sdc_book
from tests.replication.office import FEMALE, Office, alarms, audited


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


def test_a_whole_area_column_projected_with_the_rates_in_its_own_column_is_one_warning():
    book = sdc_book()
    last, rates = (book.sheets[name].values for name in ("2025-2030 Migration", "Mig_Rate"))
    gap = 0.0
    for top in (3, 26):
        for row in range(top, top + 18):
            rates[row, 4] = 0.05
            more = book.sheets["Nat_Grow 2025-2030"].values[row, 4] * 0.05 * 0.6 - last[row, 4]
            gap += more
            for values in (last, book.sheets["2030 Pro"].values):
                for total in (row, top + 18, 46):
                    values[total, 4] += more
    (finding,) = alarms(choose_mapping(book))
    assert (finding.rule, finding.sheet, finding.range) == ("whole-not-summed", "2030 Pro", "D3:D43")
    assert finding.effect == pytest.approx(gap)


REGIONS = {"Region 1": (0, 1), "Region 2": (2,), "Region 3": (3, 4), "Region 4": (5,)}


def with_regions(members, *, across=False, digits=9, factor=1.0):
    """A summary sheet has the people of each region in 2025, then its women of 2030."""
    first, second = (step.population for step in INPUTS.steps())
    cells = {}
    for row, (region, areas) in enumerate(members.items(), 2):
        sums = first[[*areas]].sum(), second[[*areas], FEMALE].sum()
        cells[row, 1] = region.replace("Region 3", "Planning Region III")
        cells |= {(row, at): round(float(total) * factor, digits) for at, total in enumerate(sums, 2)}
    book = sdc_book()
    book.sheets["Summary"] = Sheet("Summary", {at[:: -1 if across else 1]: v for at, v in cells.items()})
    regions = {region: tuple(AREAS[at] for at in areas) for region, areas in REGIONS.items()}
    return audited(choose_mapping(book, load_mapping("sdc-2024").model_copy(update={"regions": regions})))


@pytest.mark.parametrize("digits", [9, 0, -1])
def test_sound_totals_by_region_agree_however_they_are_rounded(digits):
    outcome = with_regions(REGIONS, digits=digits)
    assert [finding for finding in outcome.findings if finding.severity != "note"] == []
    assert any(line.startswith("8 totals of population by region") for line in outcome.checked)


@pytest.mark.parametrize(("across", "cells"), [(False, "B4:C4"), (True, "D2:D3")])
def test_a_county_counted_in_a_second_region_is_named(across, cells):
    outcome = with_regions(REGIONS | {"Region 3": (3, 4, 5)}, across=across)
    (finding,) = [finding for finding in outcome.findings if finding.severity != "note"]
    assert (finding.rule, finding.sheet, finding.range) == ("total-departs", "Summary", cells)
    assert f"{AREAS[5]}, added to it" in finding.message


def test_other_figures_by_region_are_no_fault_and_are_not_vouched_for():
    outcome = with_regions(REGIONS, factor=0.4)
    assert [finding for finding in outcome.findings if finding.severity != "note"] == []
    assert [each.what for each in outcome.not_checked] == ["The totals by region on 'Summary'"]
