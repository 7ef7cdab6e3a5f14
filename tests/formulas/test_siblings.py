import pytest

from audit.projection.synthetic import write_synthetic_workbook
from audit.workbook.load import load_workbook
from tests.formulas.examples import alarms

YEARS = range(2025, 2051, 5)
MULTIPLIERS = dict(zip(YEARS, (0.2, 0.6, 0.6, 0.6, 0.6, 0.6), strict=True))


def periods(*changes):
    """Six periods from a census, each with its own multiplier and two blocks."""
    steps = ["Census!B1:E9 holds 5"]
    for year in YEARS:
        before = "Census" if year == 2025 else f"'Pop {year - 5}'"
        steps += [
            f"Pop {year}!A1:A9 lists a, b, c, d, Total, e, f, g, h",
            f"Pop {year}!B1:E4 holds ={before}!B1*{MULTIPLIERS[year]}",
            f"Pop {year}!B5:E5 holds =SUM(B1:B4)",
            f"Pop {year}!B6:E8 holds ={before}!B6*{MULTIPLIERS[year]}",
        ]
    return "; ".join([*steps, *changes])


def test_periods_may_differ_in_their_source_and_multiplier():
    assert alarms(periods()) == []


@pytest.mark.parametrize(
    ("change", "cells", "expected"),
    [
        ("Pop 2040!B6:E8 holds ='Pop 2035'!B6*0.9", "B6:E8", "='Pop 2035'!B6*0.6"),
        ("Pop 2040!B6:E8 holds 3", "B6:E8", "='Pop 2035'!B6*0.6"),
        ("Pop 2025!B1:E1 holds =Census!B1", "B1:E1", "=Census!B1*0.2"),
        (
            "Pop 2040!B1:E4 holds ='Pop 2030'!B1*0.6; Pop 2040!B6:E8 holds ='Pop 2030'!B6*0.6",
            "B1:E8",
            "='Pop 2035'!B1*0.6",
        ),
    ],
)
def test_a_whole_block_that_departs_is_found(change, cells, expected):
    (finding,) = alarms(periods(change))
    assert (finding.sheet, finding.range, finding.expected) == (change.partition("!")[0], cells, expected)


def test_a_county_sheet_that_reads_another_county_in_one_year():
    steps = [f"{year}!A1:F5 holds 5" for year in ("Old", "Mid", "New")]
    for n, column in enumerate("ABCDEF", 1):
        steps += [
            f"CO{n}!{own}1:{own}5 holds ={year}!${column}1"
            for own, year in zip("ABC", ("Old", "Mid", "New"), strict=True)
        ]
    assert alarms("; ".join(steps)) == []
    (finding,) = alarms("; ".join([*steps, "CO4!C1:C5 holds =New!$C1"]))
    assert (finding.sheet, finding.range, finding.expected) == ("CO4", "C1:C5", "=New!$D1")


def test_a_sheet_with_its_rows_elsewhere_is_followed_by_its_labels():
    steps = []
    for n in range(1, 6):
        top = 3 if n == 4 else 1
        steps += [
            f"In{n}!A{top}:A{top + 3} lists a, b, c, d; In{n}!B{top}:D{top + 3} holds 5",
            f"Out{n}!A1:A4 lists a, b, c, d; Out{n}!B1:D4 holds =In{n}!B{top}*2",
        ]
    assert alarms("; ".join(steps)) == []


def test_two_sheets_do_not_outvote_a_third_on_a_column_that_steps_on():
    columns = {2000: "A", 2010: "A", 2020: "C"}
    steps = [f"Pop {year}!A1:A9 holds =Rates!{column}1" for year, column in columns.items()]
    assert alarms("; ".join(["Rates!A1:C9 holds 0.9", *steps])) == []


@pytest.mark.parametrize("areas", [1, 2])
def test_a_workbook_of_few_areas_raises_no_alarm(tmp_path, areas):
    write_synthetic_workbook(tmp_path / "few.xlsx", areas)
    assert alarms(load_workbook(tmp_path / "few.xlsx")) == []


def test_a_slip_copied_with_its_sheet_is_one_finding():
    steps = [f"P{n}!A1:A9 holds 5; P{n}!B1:B9 holds =A1*2; P{n}!B5 holds 3" for n in range(1, 7)]
    (finding,) = alarms("; ".join(steps))
    assert "It is the same on 'P2', 'P3', 'P4', 'P5' and 'P6'." in finding.message
    assert finding.repairs == {(5, 2): "=A5*2"}
    assert finding.repairs_elsewhere == {f"P{n}": {(5, 2): "=A5*2"} for n in range(2, 7)}


def test_a_typed_base_year_does_not_weaken_the_vote_of_four_periods():
    steps = ["Pop 2020!A1:A5 holds 5"]
    steps += [f"Pop {year}!A1:A5 holds ='Pop {year - 5}'!A1*1.01" for year in range(2025, 2045, 5)]
    assert alarms("; ".join(steps)) == []
    (finding,) = alarms("; ".join([*steps, "Pop 2035!A1:A5 holds ='Pop 2025'!A1*1.01"]))
    assert (finding.sheet, finding.expected) == ("Pop 2035", "='Pop 2030'!A1*1.01")
