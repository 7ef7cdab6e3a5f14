import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from audit.checks.comparison.published import check_against_published, published_totals
from audit.checks.comparison.reconcile import reconcile
from audit.results.exhibits import HeatMap, Pyramid
from audit.tables.publication import Publication, read_publication
from audit.tables.table import Table
from tests.publication.made import (
    AGES,
    AREAS,
    AXES,
    YEARS,
    by_year,
    people,
    printed,
    projection,
    write_tables,
)

PEOPLE = people()


@pytest.fixture
def publish(tmp_path):
    return lambda tables: read_publication(write_tables(tmp_path, tables))


def totals_only(values):
    return Publication.from_tables("totals", [Table({"year": YEARS}, values.round(), "totals", 0.5)])


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=20)
@given(st.integers(0, 10**6), st.booleans())
def test_rounding_is_no_gap_even_if_each_cell_was_rounded(publish, seed, each_cell):
    values = people(seed)
    outcome = check_against_published(
        projection(values), {}, publish(printed(values.round() if each_cell else values))
    )
    assert (outcome.findings, outcome.not_checked) == ([], [])
    assert len(outcome.checked) == 6


def test_a_few_people_in_one_county_are_seen(publish):
    tables = printed(PEOPLE)
    tables["counties"][2][3] += 3
    (finding,) = check_against_published(projection(PEOPLE), {}, publish(tables)).findings
    assert "Birch in 2030" in finding.message


def test_many_gaps_are_one_warning_with_the_misses_listed(publish):
    values = PEOPLE.copy()
    values[1, 0, 4, 1:] += [250, 310, 333, 470]
    values[4, 1, 9, 1:] -= [40, 77, 12, 95]
    outcome = check_against_published(projection(values), by_year(PEOPLE), publish(printed(PEOPLE)))
    (finding,) = outcome.findings
    assert (finding.severity, finding.category) == ("warning", "published")
    assert (
        "In 2025, 4 of 6 counties are within 10 people; the misses are Birch +250 and Fir -40"
        in finding.message
    )
    assert "The replicated figures do agree" in finding.message
    exhibits = [exhibit for section in outcome.sections for exhibit in section.exhibits]
    heat_map = next(exhibit for exhibit in exhibits if isinstance(exhibit, HeatMap))
    assert heat_map.values[0] == pytest.approx([0, 250, 310, 333, 470], abs=0.5)
    pyramid = next(exhibit for exhibit in exhibits if isinstance(exhibit, Pyramid))
    assert pyramid.series["Stored"][0][4] - pyramid.series["Published"][0][4] == pytest.approx(250, abs=0.5)
    total = next(exhibit for exhibit in exhibits if exhibit.title == "Total population")
    assert total.columns == ("Year", "Stored", "Replicated", "Published", "Gap")
    assert total.rows[-1][-1] == pytest.approx(375, abs=0.5)


def test_a_gap_in_the_totals_gets_its_cause():
    publication = totals_only(PEOPLE.sum((0, 1, 2)) - PEOPLE[:, 1, -3:].sum((0, 1)))
    (finding,) = check_against_published(projection(PEOPLE), {}, publication).findings
    assert "women 75-79, 80-84 and 85+" in finding.message


def test_swapped_counties_under_a_sound_total(publish):
    (finding,) = check_against_published(
        projection(PEOPLE[[1, 0, 2, 3, 4, 5]]), {}, publish(printed(PEOPLE))
    ).findings
    assert "swapped" in finding.message
    assert finding.where.startswith("by county")


def test_another_base_population_is_its_own_finding(publish):
    values = PEOPLE.copy()
    values[0, :, 3, 0] += [400, -400]
    (finding,) = check_against_published(projection(values), {}, publish(printed(PEOPLE))).findings
    assert finding.rule == "published-base"
    assert f"{values[:, 0, :, 0].sum():,.0f}" in finding.message


def test_inputs_alone_are_compared_through_their_replication():
    base = projection(PEOPLE, years=YEARS[:1])
    outcome = check_against_published(base, by_year(PEOPLE), totals_only(PEOPLE.sum((0, 1, 2))))
    assert not outcome.findings
    assert outcome.checked[0].startswith("The replicated projection")
    assert "5 of 5 agree" in outcome.checked[0]


def test_codes_aliases_and_coarser_ages(publish):
    tables = printed(PEOPLE)
    tables["counties"][1][0], tables["counties"][2][0] = "99001", "Betula County"
    by_age = PEOPLE.sum((0, 1))
    ages = [
        [age, *row.round()]
        for age, row in zip((*AGES[:15], "75+"), (*by_age[:15], by_age[15:].sum(0)), strict=True)
    ]
    book = projection(PEOPLE, names=AREAS, fips={"Ash": "99001"}, aliases={"Birch": "Betula"})
    outcome = check_against_published(
        book, {}, publish({"c": tables["counties"], "a": [["Age", *YEARS], *ages]})
    )
    assert (outcome.findings, outcome.not_checked) == ([], [])
    assert ["30 of 30" in outcome.checked[1], "80 of 80" in outcome.checked[2]] == [True, True]


def test_figures_of_other_areas_are_not_checked(publish):
    publication = publish(printed(PEOPLE))
    elsewhere = projection(PEOPLE * 1.01, axes=AXES | {"area": tuple("UVWXYZ")})
    part = projection(PEOPLE[:5], axes=AXES | {"area": AREAS[:5]})
    for book, given_figures in (
        (elsewhere, publication),
        (part, publication),
        (elsewhere, totals_only(np.full(5, 9e6))),
    ):
        outcome = check_against_published(book, {}, given_figures)
        assert not outcome.findings
        assert any(entry.what.startswith("The totals in") for entry in outcome.not_checked)
        assert published_totals(book, given_figures) == {}
    assert "25 of 25" in check_against_published(part, {}, publication).checked[0]
    assert published_totals(projection(PEOPLE), publication)[2040] == round(PEOPLE[..., -1].sum())


@pytest.mark.parametrize("values", [PEOPLE, PEOPLE.round()])
def test_books_that_agree(values):
    outcome = reconcile(projection(values, "counties.xlsx"), projection(PEOPLE))
    assert not outcome.findings
    assert "1,080 of 1,080" in outcome.checked[0]


def test_a_link_to_another_county_is_found_at_its_cells():
    values = PEOPLE.copy()
    values[1, 0, :, 4] = PEOPLE[0, 0, :, 4]
    (finding,) = reconcile(projection(values, "counties.xlsx"), projection(PEOPLE)).findings
    assert (finding.workbook, finding.sheet, finding.range) == ("counties.xlsx", "Birch", "G2:G19")
    assert "another county: Ash" in finding.message
    assert finding.effect == pytest.approx((values - PEOPLE).sum())


def test_links_one_row_off():
    values = PEOPLE.copy()
    values[2, 1, :-1, 1] = PEOPLE[2, 1, 1:, 1]
    (finding,) = reconcile(projection(values), projection(PEOPLE)).findings
    assert "shifted by age group: 0-4 holds what book.xlsx has for 5-9" in finding.message


def test_an_out_of_date_book_is_one_finding():
    outcome = reconcile(projection(PEOPLE * 1.01), projection(PEOPLE, years=YEARS[:4]))
    assert [finding.where for finding in outcome.findings] == ["6 counties, 4 years from 2020 to 2035"]
    assert outcome.not_checked[0].what.startswith("2040")
