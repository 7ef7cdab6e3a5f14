"""The real report of 6 February 2024, and the reconstructed workbooks against it."""

import csv

import numpy as np
import pytest

from audit.checks.comparison.published import check_against_published
from audit.checks.comparison.reconcile import reconcile
from audit.checks.publication.check import check_publication
from audit.mapping.apply import apply_mapping
from audit.mapping.load import load_mapping
from audit.tables.publication import read_publication
from audit.workbook.load import load_workbook


@pytest.fixture(scope="module")
def report(shared):
    return read_publication(shared / "sdc-2024" / "ND Population Projections.pdf")


def figures_in(shared, name, labels=1):
    with (shared / "sdc-2024" / "published" / f"{name}.csv").open(encoding="utf-8") as file:
        return np.array([row[labels:] for row in list(csv.reader(file))[1:]], float)


def test_the_pdf_yields_every_published_figure(shared, report):
    counties, ages = figures_in(shared, "counties"), figures_in(shared, "age_sex", 2).reshape(3, 19, 7)
    expected = {
        (): (counties[-1], "pages 11, 14"),
        ("area",): (counties[:-1], "pages 10, 11"),
        ("region",): (figures_in(shared, "regions"), "page 9"),
        ("sex", "age_group"): (ages[:2, :18], "pages 12, 13"),
        ("sex",): (ages[:2, 18], "pages 12, 13"),
        ("age_group",): (ages[2, :18], "page 14"),
    }
    for dims, (figures, pages) in expected.items():
        assert np.array_equal(report.population(*dims).values, figures)
        assert report.population(*dims).source.endswith(pages)
    assert np.array_equal(report.age_bands.values, figures_in(shared, "broad_age_groups"))
    assert np.array_equal(report.components.values, figures_in(shared, "components"))
    assert "Golden Valley" in report.population("area").axes["area"]


def test_each_discrepancy_is_named_with_its_numbers_and_page(shared, report):
    mapping = load_mapping("sdc-2024")
    regions = mapping.region_of(mapping.area_names)
    expected = {
        ("779,364", "779,094"): "12, 13",
        ("401,396", "401,242"): "page 12",
        ("777,766", "779,094"): "pages 8",
        ("13,819", "17,895"): "pages 6",
        ("957,124", "957,194"): "pages 3",
        ("104 males", "106.1"): "pages 6",
        ("153,000", "183,001", "228,000", "192,518"): "page 8",
    }
    findings = check_publication(report, regions).findings
    for finding, (numbers, page) in zip(findings, expected.items(), strict=True):
        assert all(number in finding.message for number in numbers)
        assert page in finding.source
    from_tables = check_publication(read_publication(shared / "sdc-2024" / "published"), regions).findings
    assert [finding.message for finding in from_tables] == [finding.message for finding in findings[:4]]


def test_the_workbooks_against_the_report(shared, report):
    base, counties = (
        apply_mapping(load_workbook(shared / "sdc-2024" / "workbooks" / name), load_mapping(mapping))
        for name, mapping in (
            ("base_as_built.xlsx", "sdc-2024"),
            ("counties_linked.xlsx", "sdc-2024-counties"),
        )
    )
    assert not reconcile(counties, base).findings
    for projection in (base, counties):
        gap, start = check_against_published(projection, {}, report).findings
        assert "In 2025, 41 of 53 counties are within 10 people" in gap.message
        assert "Cass -4,463, Williams +1,026, Burleigh -995, Grand Forks -723, McKenzie +585" in gap.message
        assert "398,069" in start.message
        assert "401,242" in start.message
