import csv
from collections import Counter
from dataclasses import astuple
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.bundled import EXAMPLE
from audit.demography.accuracy import score
from audit.errors import InputError
from audit.projection.accuracy import score_projection
from audit.projection.project import project

PROJECTION = "county,2020,2030\nA County,1000,2000\nB County,4000,3000\nTotal,5000,5000\n"


def test_scores_by_hand():
    scores = score([110, 95, 130, 5], [100, 100, 100, 0])
    shares = np.array([110, 95, 130, 5]) / 340 - np.array([1, 1, 1, 0]) / 3
    assert astuple(scores) == pytest.approx((3, 15, 10, 35 / 3, 50 * np.abs(shares).sum()))


@given(st.lists(st.floats(1, 1e6), min_size=2, max_size=20), st.floats(0.5, 2))
def test_a_common_factor_shows_as_bias_and_not_as_dissimilarity(actual, factor):
    scores = score(np.array(actual) * factor, actual)
    assert (scores.malpe, scores.dissimilarity) == pytest.approx((100 * (factor - 1), 0), abs=1e-9)


def test_interpolation_to_the_estimates_day_beside_no_change_and_a_rival(write):
    ours, estimates = (
        write("p.csv", PROJECTION),
        write("e.csv", "county,year,population\nB,2022,3800\nA,2022,1250\n"),
    )
    rival = write("r.csv", "county,2020,2025\nA,1000,1000\nB,4000,5000\n")
    result = score_projection(ours, estimates, rivals=[rival], estimates_day="07-01")
    assert result.date == date(2022, 7, 1)
    assert result.by_area.values == pytest.approx(
        np.array([[1250, 3800], [1225, 3775], [1000, 4000], [1000, 4450]])
    )
    assert result.scores["areas_by_size"]["Under 2,500"]["No change"].malpe == pytest.approx(-20)
    geometric = score_projection(ours, estimates, interpolation="geometric")
    assert geometric.by_area.values[1, 0] == pytest.approx(1000 * 2**0.2)


def test_areas_that_one_side_lacks_are_named_and_left_out_of_the_total(write):
    result = score_projection(write("p.csv", PROJECTION), write("e.csv", "county,2025\nA,1400\nC,9\n"))
    assert result.total.values.tolist() == [1400, 1500, 1000]
    assert "C and B" in result.notes[-2]


@pytest.mark.parametrize(
    ("estimates", "message"),
    [
        ("county,2035\nA,1\nB,1\n", "no figure after 2020-04-01 and up to 2030-04-01"),
        ("county,2025\nX,1\nY,1\n", "none of its areas"),
        ("county,2024,2025\nA,1,1\nB,1,\n", "no population around 2025 for B"),
        ("county,population\nA,1\nB,1\n", "have no year"),
        ("county,sex,2025\nA,male,1\nB,male,1\n", "both sexes are needed"),
        ("county,series,2025\nA,low,1\nA,high,2\nB,low,1\nB,high,2\n", "also by series"),
    ],
)
def test_estimates_that_cannot_be_used(write, estimates, message):
    with pytest.raises(InputError, match=message):
        score_projection(write("p.csv", PROJECTION), write("e.csv", estimates))


def test_inputs_output_workbook_and_publication_are_one_projection(tmp_path):
    project(EXAMPLE / "inputs").write(tmp_path / "out", workbook=False)
    rivals = [tmp_path / "out", EXAMPLE / "synthetic_projection_v1.xlsx", EXAMPLE / "published"]
    result = score_projection(EXAMPLE / "inputs", EXAMPLE / "estimates.csv", rivals=rivals)
    for table in (result.by_area, result.by_age):
        assert np.abs(table.values[3:] - table.values[1]).max() <= 1
    page, *_ = result.write(tmp_path / "scores")
    assert "No change" in page.read_text(encoding="utf-8")


def test_a_projection_is_no_distance_from_itself():
    scores = score_projection(EXAMPLE / "inputs", EXAMPLE / "inputs").scores
    assert (
        scores["areas_by_age"]["85+"]["Projection"].mape
        == 0
        < scores["areas_by_age"]["85+"]["No change"].mape
    )


def test_published_counties_against_the_july_2023_estimates(shared):
    """Worked out here a second, plain way."""
    published, census = shared / "sdc-2024" / "published", shared / "census" / "cc-est2023-syasex-38.csv"
    actual = Counter()
    for row in csv.DictReader(census.read_text(encoding="utf-8-sig").splitlines()):
        actual[row["CTYNAME"].replace(" ", "").lower()] += int(row["TOT_POP"]) * (row["YEAR"] == "5")
    rows = list(csv.DictReader((published / "counties.csv").read_text().splitlines()))[:-1]
    estimate = np.array([actual[row["county"].replace(" ", "").lower()] for row in rows])
    start, end = (np.array([float(row[year]) for row in rows]) for year in ("2020", "2025"))
    scores = score_projection(published, census).scores["areas"]["All areas"]
    for name, figures in (("Projection", start + (end - start) * 3.25 / 5), ("No change", start)):
        errors = 100 * (figures / estimate - 1)
        assert astuple(scores[name])[:4] == pytest.approx(
            (53, abs(errors).mean(), np.median(abs(errors)), errors.mean())
        )


def test_namesakes_in_another_state_are_not_scored(write):
    ours = write("p.csv", "county,2020,2030\nGrant,1,1\nCass,1,1\nWard,1,1\n")
    with pytest.raises(InputError, match="only 1 of its areas"):
        score_projection(ours, write("e.csv", "county,2025\nGrant,5\nTulsa,5\nAdair,5\n"))


@pytest.mark.parametrize("heading", ['"July 1, 2023"', "POPESTIMATE2023"])
def test_a_heading_fixes_the_day_and_one_rival_needs_no_list(write, heading):
    ours = write("p.csv", PROJECTION)
    result = score_projection(ours, write("e.csv", f"county,{heading}\nA,1400\n"), rivals=str(ours))
    assert str(result.date) == "2023-07-01"
    assert list(result.scores["areas"]["All areas"]) == ["Projection", "No change", "p.csv"]


@pytest.mark.parametrize(
    ("estimates", "day"),
    [
        ("county,year,population\nA,7/1/2023,1400\n", "2023-07-01"),
        ("county,year,population\nA,2023-01-01,1400\n", "2023-01-01"),
        ("Residents on 1 July 2023\ncounty,2023\nA,1400\n", "2023-07-01"),
        ('"April 1, 2020 to July 1, 2023"\nAs of July 1\ncounty,2020,2023\nA,1000,1400\n', "2023-07-01"),
        ("Released July 2024\ncounty,2023\nA,1400\n", "2023-04-01"),
    ],
)
def test_a_title_or_a_column_of_dates_fixes_the_day(write, estimates, day):
    assert str(score_projection(write("p.csv", PROJECTION), write("e.csv", estimates)).date) == day


def test_a_rival_named_like_the_projection_does_not_replace_it(write):
    rival = write("Projection/counties.csv", "county,2020,2030\nA,1000,1000\nB,4000,4000\n").parent
    result = score_projection(write("p.csv", PROJECTION), write("e.csv", "county,2025\nA,1\n"), rivals=rival)
    assert result.total.values.tolist() == [1, 1500, 1000, 1000]
