from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from audit.checks.publication.check import check_publication
from audit.checks.publication.sums import check_sum, check_total_rows
from audit.mapping.schema import AreaSpec
from audit.tables.publication import Statement, read_publication
from audit.tables.table import Table
from tests.publication.made import AGES, REGIONS, YEARS, people, printed, write_tables

with_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=30)


@pytest.fixture
def check(tmp_path):
    return lambda tables, regions=REGIONS: check_publication(
        read_publication(write_tables(tmp_path, tables)), regions
    )


@with_files
@given(st.integers(0, 10**6))
def test_rounding_is_no_finding(check, seed):
    outcome = check(printed(people(seed)))
    assert (outcome.findings, outcome.not_checked) == ([], [])
    assert len(outcome.checked) >= 12


@settings(with_files, max_examples=80)
@given(
    st.sampled_from(["counties", "regions", "ages", "bands", "components"]),
    st.integers(0, 999),
    st.integers(1, 4),
    st.sampled_from([-700, 90, 4000]),
)
def test_one_mistyped_figure_is_one_finding(check, name, row, column, error):
    tables = printed(people())
    tables[name][1 + row % (len(tables[name]) - 1)][-column] += error
    assert len(check(tables).findings) == 1


def test_the_figure_where_two_sums_cross_is_named(check):
    tables = printed(people())
    row = next(row for row in tables["ages"] if row[:2] == ["Female", "20-24"])
    row[4] += 500
    (finding,) = check(tables).findings
    assert f"the {row[4]:,} for females aged 20-24 in 2030" in finding.message
    assert finding.source.startswith("table3.csv")


def test_two_faults_are_two_findings(check):
    tables = printed(people())
    tables["counties"][2][2] += 300
    tables["ages"][5][5] -= 820
    assert len(check(tables).findings) == 2


def test_a_county_summed_into_the_wrong_region(check):
    (finding,) = check(printed(people()), REGIONS | {"Cedar": "South"}).findings
    assert "The total of North counts Cedar. The total of South leaves out Cedar." in finding.message


def test_a_county_in_two_regions_or_none(check):
    listed = [["County", "Region"], *(pair for pair in REGIONS.items() if pair[0] != "Oak"), ["Ash", "South"]]
    messages = [finding.message for finding in check(printed(people()) | {"": listed}).findings]
    assert len(messages) == 2
    assert "Ash is listed under North and South" in messages[0]
    assert "Oak is printed but missing" in messages[1]


def test_counties_known_only_by_code_or_alias(tmp_path):
    tables = printed(people())
    tables["counties"][1][0], tables["counties"][2][0] = "99001", "Betula"
    areas = AreaSpec(fips={"Ash": "99001"}, aliases={"Birch": "Betula"})
    outcome = check_publication(read_publication(write_tables(tmp_path, tables)), REGIONS, areas=areas)
    assert (outcome.findings, outcome.not_checked) == ([], [])


def test_a_selection_of_counties_is_not_expected_to_add_up(check):
    tables = printed(people())
    outcome = check({"counties": tables["counties"][:3], "ages": tables["ages"]}, None)
    assert not outcome.findings
    assert "only some areas" in outcome.not_checked[0].why


def test_a_withheld_figure_is_not_a_shortfall(check):
    tables = printed(people())
    tables["counties"][1][2] = "(D)"
    outcome = check(tables)
    assert not outcome.findings
    assert "withheld" in outcome.not_checked[0].why


def test_births_deaths_and_kinds_of_migration(check):
    rows = [
        ["Period", "Births", "Deaths", "Natural increase", "Domestic migration", "International migration"]
    ]
    rows += [["2020-2025", 900, 700, 200, -50, 150], ["2025-2030", 900, 800, 190, 0, 110]]
    outcome = check(
        {"": rows, "totals": [["Year", "Population"], [2020, 10_001], [2025, 10_301], [2030, 10_601]]}
    )
    assert [finding.message for finding in outcome.findings] == [
        "For 2025-2030, births less deaths are 100, but natural change is printed as 190 (-90)."
    ]


def test_any_table_against_its_totals_with_the_cause():
    detail = Table({"age_group": AGES, "year": YEARS}, people().sum((0, 1)).round(), "Table 4", 0.5)
    totals = Table({"year": YEARS}, np.delete(detail.values, 4, 0).sum(0), "Table 5", 0.5)
    assert not check_sum(detail, detail.sum("age_group")).findings
    (finding,) = check_sum(detail, totals).findings
    assert "leave out ages 20-24" in finding.message
    assert finding.source == "Table 4; Table 5"
    with_total = Table(
        {"age_group": (*AGES, "total"), "year": YEARS}, np.vstack([detail.values, totals.values])
    )
    assert "20-24" in check_total_rows(with_total).findings[0].message


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    tables = {
        "counties": [
            ["County", "2020", "2030"],
            ["Ash County", 61_234, 70_456],
            ["Oak County", 40_100, 41_333],
            ["Total", 101_334, 111_789],
        ],
        "regions": [
            ["Region", "2020", "2030"],
            ["Region 1 (Ash)", 61_234, 70_456],
            ["Region 2 (Hill)", 40_100, 41_333],
        ],
        "bands": [["Group", "2020", "2030"], ["Children 0-17", 20_500, 22_345], ["Age 65+", 15_000, 19_876]],
    }
    return read_publication(write_tables(tmp_path_factory.mktemp("report"), tables))


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("The state will reach 111,789 by 2030, a 10% increase from 2020.", "agrees"),
        ("By 2030 the state will have about 112,000 residents.", "agrees"),
        ("The state will gain more than 10,000 people between 2020 and 2030.", "agrees"),
        ("Ash County will have 70,456 people in 2030, and the state 111,789.", "agrees"),
        ("The Hill region stays under 42,000 in 2030.", "agrees"),
        ("There will be 19,876 residents aged 65 and over by 2030.", "agrees"),
        (
            "The state will reach 111,798 by 2030.",
            "111,798 for the total population in 2030, and the tables 111,789",
        ),
        ("The state will reach 111,789 by 2030, a 14% increase from 2020.", "14% for the growth"),
        ("In 2030, Oak County will have about 45,000 residents.", "about 45,000 for Oak in 2030"),
        ("The Hill region falls below 40,000 by 2030.", "under 40,000 for Region 2 (Hill)"),
        ("The number of children will be 25,000 in 2030.", "and the tables 22,345"),
        ("The state will add 12,455 people from 2020 to 2030.", "and the tables 10,455"),
        ("Our 2015 projections put the state at 120,500 by 2030.", "unchecked"),
        ("If oil prices fall, the state may have 105,000 residents in 2030.", "unchecked"),
        ("The state will have 98,000 vehicles by 2030.", "unchecked"),
        ("The population of Ash will reach 60,500 by 2030.", "unchecked"),
        ("The population of Springfield will reach 90,500 by 2030.", "unchecked"),
        ("The state's working population will be 91,000 in 2030.", "unchecked"),
        ("The state's white population will be 91,000 in 2030.", "unchecked"),
        ("Oak County will have 30,200 adults in 2030.", "unchecked"),
        ("Oak County will have 30,200 voters in 2030.", "unchecked"),
        ("The state had 92,000 residents in 2010.", "unchecked"),
        ("In 2020, 90,300 people in the state lived in owned homes.", "unchecked"),
        ("In 2030, 111,798 people will live in the state.", "and the tables 111,789"),
        ("In 2020 Ash County had 61,234 residents; ten years on it will have 70,456.", "unchecked"),
    ],
)
def test_figures_in_the_text(report, text, verdict):
    outcome = check_publication(replace(report, statements=(Statement(text, "report.pdf, page 3"),)))
    unchecked = any("in the text" in entry.what for entry in outcome.not_checked)
    if verdict in ("agrees", "unchecked"):
        assert (outcome.findings, unchecked) == ([], verdict == "unchecked")
    else:
        (finding,) = outcome.findings
        assert verdict in finding.message
        assert finding.source.startswith("report.pdf, page 3")


def test_a_total_summed_from_rounded_counties_may_differ_from_one_rounded_once(check):
    # Each of twelve counties may have lost 0.4 of a person to rounding, which is 5 in all.
    counties = [[f"{letter} County", 1001 * k, 1103 * k] for k, letter in enumerate("ABCDEFGHIJKL", 1)]
    state = [1001 * 78, 1103 * 78]
    tables = {"counties": [["County", 2020, 2025], *counties, ["Total", *state]]}
    for gap, findings in ((5, 0), (50, 1)):
        sexes = [
            ["Sex", 2020, 2025],
            ["Male", 40_001, 43_001],
            ["Female", state[0] - 39_996, state[1] - 43_001 + gap],
        ]
        assert len(check(tables | {"ages": sexes}, None).findings) == findings
