"""Sums on a summary sheet, where every year has the same slip and no neighbour shows it."""

import pytest

from tests.formulas.examples import alarms

AGES = "Under 5, 5-9, 10-14, 15-19, 20-24, 25-29, 30-34, 35+"
COUNTIES = ", ".join(f"{name} County" for name in ("Ash", "Box", "Elm", "Fir", "Oak", "Yew"))
PEOPLE = f"P!A2:A9 lists {AGES}; P!B1:G1 lists {COUNTIES}; P!B2:G9 holds 10"
SHEETS = "; ".join(f"CO{n}!B2:B4 holds {n}" for n in range(1, 8))


def summary(formula, label="Total population", more=""):
    return alarms(f"{PEOPLE}; A2 holds {label}; B1 holds 2050; B2 holds {formula}{more}")


@pytest.mark.parametrize(
    ("formula", "expected", "words"),
    [
        ("=SUM(P!B2:G7)", "=SUM(P!B2:G9)", f"30-34 and 35+, worth {2 * 6 * 10}"),
        ("=ROUND(SUM(P!$B$2:$B$8),0)", "=ROUND(SUM(P!$B$2:$B$9),0)", "35+, worth 10"),
        ("=SUM(P!B2:B9)+SUM(P!C2:C8)", "=SUM(P!B2:B9)+SUM(P!C2:C9)", "35+, worth 10"),
        ("=SUM(P!B2:F9)", "=SUM(P!B2:G9)", f"Yew County, worth {8 * 10}"),
    ],
)
def test_a_total_that_lacks_the_oldest_ages_or_the_last_county(formula, expected, words):
    (finding,) = summary(formula)
    assert (finding.rule, finding.sheet, finding.range) == ("short-range", "S", "B2")
    assert finding.expected == expected
    assert words in finding.message
    assert summary(expected) == []


@pytest.mark.parametrize(
    ("formula", "label"),
    [
        ("=SUM(P!B2:G7)", "Population under 30"),
        ("=SUM(P!B2:G7)", "Total children"),
        ("=SUM(P!B5:G7)", "Women"),
        ("=SUM(P!B4:G8)", "Total"),
        ("=SUM(P!B2:G4)", "Total"),
        ("=SUM(P!B2:D9)", "Total"),
        ("=SUM(P!B2:F9)", "Total excluding Yew"),
    ],
)
def test_a_part_by_design_is_no_alarm(formula, label):
    assert summary(formula, label) == []


def test_the_rest_may_be_added_beside_it():
    assert summary("=SUM(P!B2:G7)", more="; D2 holds =SUM(P!B8:G9)") == []


def test_a_row_of_counties_is_one_finding():
    (finding,) = alarms(f"{PEOPLE}; B1:G1 lists {COUNTIES}; A2 holds Total; B2:G2 holds =SUM(P!B2:B8)")
    assert (finding.range, finding.expected) == ("B2:G2", "=SUM(P!B2:B9)")


@pytest.mark.parametrize(
    ("formula", "lost"),
    [("=SUM('CO1:CO6'!B2)", "CO7"), ("=" + "+".join(f"'CO{n}'!B2" for n in (1, 2, 3, 5, 6, 7)), "CO4")],
)
def test_a_sum_of_sheets_that_lacks_one(formula, lost):
    (finding,) = alarms(f"{SHEETS}; B2:B4 holds {formula}")
    assert finding.range == "B2:B4"
    assert finding.expected.replace("'", "").endswith(f"+{lost}!B2")


@pytest.mark.parametrize(
    "sums",
    [
        "B2 holds =SUM('CO1:CO7'!B2)",
        "B2 holds =SUM('CO1:CO4'!B2)",
        "B2 holds =SUM('CO1:CO6'!B2); D5 holds =SUM('CO1:CO7'!B2)",
    ],
)
def test_a_sum_of_all_sheets_or_of_a_region_is_no_alarm(sums):
    assert alarms(f"{SHEETS}; {sums}") == []
