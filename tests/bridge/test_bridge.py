from dataclasses import replace

import numpy as np
import pytest

import audit
from audit.bundled import EXAMPLE
from audit.checks.bridge.check import check_bridge
from audit.checks.comparison.sides import by_year
from audit.checks.replication.end_to_end import replicate
from audit.demography.cohort import project_steps
from audit.mapping.folder import read_inputs
from audit.tables.publication import Publication
from audit.tables.table import Table


@pytest.fixture(scope="module")
def replication():
    return replicate(read_inputs(EXAMPLE / "inputs"))


def rows_of(sections, title):
    (grid,) = (each for section in sections for each in section.exhibits if each.title.startswith(title))
    return {name: np.array(values) for name, *values in grid.rows}


def published_with(replication, period, change):
    """The bridge to a publication whose rates were changed in one period."""
    rates = [change(each) if label == period else each for label, each in replication.rates.items()]
    base, axes = replication.populations[2020], replication.projection.axes
    steps = project_steps(base.values, rates, replication.method)
    detail = by_year({2020: base} | {2025 + 5 * n: Table(axes, s.population) for n, s in enumerate(steps)})
    tables = [detail.sum("area"), detail.sum("sex", "age_group"), detail.sum("area", "sex", "age_group")]
    return check_bridge(replication, Publication.from_tables("synthetic", tables)).sections


def test_a_gap_is_pinned_to_the_period_and_the_rate_that_made_it(replication):
    sections = published_with(replication, "2030-2035", lambda r: replace(r, fertility=r.fertility * 0.9))
    made = rows_of(sections, "The gap that each period makes")
    assert made["Ages 0-4"][2] < -500
    assert np.delete(made["All ages"], 2) == pytest.approx(0, abs=1)
    assert rows_of(sections, "Rates that")["Factor on male births (fitted)"] == pytest.approx(
        [1, 1, 0.9, 1, 1, 1], abs=1e-3
    )
    rest = rows_of(sections, "The bridge in each year")["Unexplained rest"]
    assert rest[:3] == pytest.approx(0, abs=1e-6)
    assert rows_of(sections, "What each has grown")["All ages"][-1] == pytest.approx(rest[-1])


def test_the_survival_of_the_open_age_group_is_recovered(replication):
    def halved(rates):
        survival = rates.survival_ratio.copy()
        survival[..., 1, -1] = 0.25
        return replace(rates, survival_ratio=survival)

    fitted = rows_of(published_with(replication, "2020-2025", halved), "Rates that")
    assert fitted["Survival of females 85+ (fitted)"][0] == pytest.approx(0.25)
    assert fitted["Survival of males 85+ (fitted)"][0] == pytest.approx(
        fitted["Survival of males 85+ in the inputs"][0]
    )


def test_no_gap_needs_no_bridge(replication):
    assert published_with(replication, None, None) == []


def test_totals_summed_from_rounded_cells_need_no_bridge(replication):
    detail = by_year(replication.populations)
    totals = replace(detail, values=detail.values.round()).sum("area", "sex", "age_group")
    publication = Publication.from_tables("synthetic", [replace(totals, rounding=0.5)])
    assert check_bridge(replication, publication).sections == []


@pytest.fixture(scope="module")
def report():
    return audit.demo()


def test_the_steps_join_the_two_totals_in_every_year(report):
    bridge = rows_of(report.sections, "The bridge in each year")
    published = bridge.pop("Published")
    assert published.tolist() == [totals.published for totals in report.totals.values()]
    assert bridge["Replicated"] == pytest.approx([totals.replicated for totals in report.totals.values()])
    assert sum(bridge.values()) == pytest.approx(published)


def test_a_publication_made_without_the_planted_faults_leaves_no_rest(report):
    bridge = rows_of(report.sections, "The bridge in each year")
    # Rounding; and the planted 4.5 stands for 0.044689, not quite the 0.045 that is inferred.
    planted = next(finding.effect for finding in report.findings if finding.range == "K15")
    assert bridge["Unexplained rest"] == pytest.approx(0, abs=0.5 + planted * (0.045 - 0.044689) / 4.455)
    assert any("Gorsethorpe" in name and "(inferred)" in name for name in bridge)
    (gap,) = (finding for finding in report.findings if finding.rule == "published-gap")
    assert "every published total" in gap.message


def test_the_sdc_gap_of_2050_sits_in_two_oil_counties(shared):
    sdc = shared / "sdc-2024"
    report = audit.run(sdc / "inputs", published=sdc / "published")
    bridge = rows_of(report.sections, "The bridge in each year")
    (by_county,) = (e for s in report.sections for e in s.exhibits if e.title.endswith("rest by county"))
    assert by_county.rows[:2] == ["Williams", "McKenzie"]
    assert sum(row[-1] for row in by_county.values) == pytest.approx(
        bridge["Unexplained rest"][-1], abs=53 / 2
    )
    assert any("(inferred)" in name for name in bridge)
