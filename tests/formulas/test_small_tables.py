"""One plain fault in a small table, at its first and last rows too."""

import openpyxl
import pytest

import audit
from audit.checks.formulas.check import check_formulas
from tests.formulas.examples import alarms, example_book

COUNTIES = "Adams, Barnes, Benson, Cass, Dunn, Eddy"
AGES = "0-4, 5-9, 10-14, 15-19, 20-24, 25+"
FIGURES = "B2:B7 lists 40, 52, 61, 38, 47, 29; C2:C7 lists 0.9, 0.8, 0.7, 0.6, 0.5, 0.4"


def table(labels):
    return (
        f"A1:D1 lists Group, People, Rate, Result; A2:A7 lists {labels}; {FIGURES}; "
        "D2:D7 holds =B2*C2; A8 holds Total; D8 holds =SUM(D2:D7)"
    )


def found(example):
    return [(each.range, each.expected) for each in alarms(example)]


@pytest.mark.parametrize("labels", [COUNTIES, AGES])
@pytest.mark.parametrize("row", [2, 4, 7])
@pytest.mark.parametrize("fault", ["=B#", "=B#/C#", "=A#*C#", "=B#*B#", "=B#*C#+25", "95", "nothing"])
def test_a_slip_is_found_in_any_row(labels, row, fault):
    assert found(table(labels)) == []
    example = f"{table(labels)}; D{row} holds {fault.replace('#', str(row))}"
    assert found(example) == [(f"D{row}", f"=B{row}*C{row}")]


@pytest.mark.parametrize(("labels", "wanted"), [(COUNTIES, [("D7", "=B7*C7")]), (AGES, [])])
def test_only_an_open_age_group_may_have_a_term_of_its_own(labels, wanted):
    assert found(f"{table(labels)}; D7 holds =B7*C7*C6") == wanted


@pytest.mark.parametrize("labels", [COUNTIES, AGES])
def test_a_whole_column_stuck_on_its_first_row(labels):
    assert found(f"{table(labels)}; D2:D7 holds =$B$2*C2") == [("D2:D7", "=$B2*C2")]


def test_a_lone_row_stuck_on_the_first_area():
    areas = f"B1:G1 lists {COUNTIES}; In!B1:G1 lists {COUNTIES}; In!B2:G2 holds 5"
    assert found(f"{areas}; B2:G2 holds =In!B2*0.3") == []
    assert found(f"{areas}; B2:G2 holds =In!$B2*0.3") == [("B2:G2", "=In!B2*0.3")]


@pytest.mark.parametrize(("change", "cell"), [("C4 holds nothing", "C4"), ("D2:D7 holds =B2*$F$1", "F1")])
def test_a_missing_rate(change, cell):
    assert [(each.rule, each.range) for each in alarms(f"{table(COUNTIES)}; {change}")] == [
        ("reads-blank", cell)
    ]


def test_a_typed_total_ends_a_short_row_of_totals():
    totals = "A1:C4 holds 5; A5:C5 holds =SUM(A1:A4)"
    assert found(f"{totals}; C5 holds 90") == [("C5", "=SUM(C1:C4)")]
    assert found(f"{totals}; C5 holds 5") == []


def test_a_total_that_starts_one_county_late():
    sound = f"{table(COUNTIES)}; B8 holds =SUM(B2:B7)"
    assert found(f"{sound}; B8 holds =SUM(B3:B7); D8 holds nothing") == [("B8", "=SUM(B2:B7)")]


def test_a_number_as_text_in_the_last_row():
    assert found(f'{table(COUNTIES)}; B7 holds "29"') == [("B7", "29")]


def test_an_error_is_found_in_a_file_that_stores_no_results(tmp_path):
    book = openpyxl.Workbook()
    for row, people in enumerate([40, 0, 50], 1):
        book.active.append([3, people, f"=A{row}/B{row}"])
    book.save(tmp_path / "script.xlsx")
    findings = audit.run(tmp_path / "script.xlsx").findings
    assert [(each.rule, each.severity, each.range) for each in findings] == [("error-value", "warning", "C2")]


@pytest.mark.parametrize(
    ("change", "cells", "expected"),
    [
        ("B8 holds =sum(B2:B6)", "B8", "=SUM(B2:B7)"),
        ("B8 holds =ROUND(SUM(B2:B6)/1000,1)", "B8", "=ROUND(SUM(B2:B7)/1000,1)"),
        ("A8 holds Total 2020; B8 holds =SUM(B2:B6)", "B8", "=SUM(B2:B7)"),
        ("B8 holds =B2+B3+B5+B6+B7", "B8", "=B2+B3+B5+B6+B7+B4"),
        ("B8 holds =B2+B3+B4+B4+B5+B6+B7", "B8", "=B2+B3+B4+B4+B5+B6+B7-B4"),
        ("B8 holds =ROUND(SUM(B2:B5,B5:B7),0)", "B8", "=ROUND(SUM(B2:B5,B5:B7)-B5,0)"),
        ("Out!A1 holds =SUM(S!D:D)", "A1", "=SUM(S!D:D)-S!D8"),
        ("B4 holds =SUBTOTAL(9,B2:B3); B8 holds =SUM(B2:B7)", "B8", "=SUM(B2:B7)-B4"),
        ("A4 holds Subtotal; B4 holds 92; B8 holds =SUM(B2:B7)", "B8", "=SUM(B2:B7)-B4"),
        ("F2:F7 holds =B2/SUM(B2:B7)", "F2:F7", "=B2/SUM(B$2:B$7)"),
        ("Out!B2:B7 holds =VLOOKUP(A2,S!A2:C7,3,0)", "B2:B7", "=VLOOKUP(A2,S!A$2:C$7,3,0)"),
        ("D6:D7 holds =B5*C6", "D6:D7", "=B6*C6"),
        ("D6:D7 holds 95", "D6:D7", "=B6*C6"),
        ('D4 holds " "', "D4", "=B4*C4"),
    ],
)
def test_a_fault_and_its_repair(change, cells, expected):
    assert found(f"{table(COUNTIES)}; {change}") == [(cells, expected)]


@pytest.mark.parametrize(("row", "label", "severity"), [(1, "Total", "warning"), (9, "Vermont", "note")])
def test_a_total_that_lacks_the_last_county(row, label, severity):
    total = f"A{row} holds {label}; B{row} holds =SUM(B2:B7)"
    book = example_book(f"A2:A8 lists {COUNTIES}, Foster; B2:B8 holds 5; {total}")
    (finding,) = check_formulas(book).findings
    assert (finding.range, finding.severity, finding.expected) == (f"B{row}", severity, "=SUM(B2:B8)")


@pytest.mark.parametrize("text", ["1 234", "1\u00a0234", "$1,234", "1.234,0", "1.234E+03", "1234*"])
@pytest.mark.parametrize("total", ["=ROUND(SUM(B1:B5),0)", '=SUMIFS(B1:B5,A1:A5,"x")'])
def test_a_number_as_text_however_it_is_printed(text, total):
    assert found(f'B1:B5 holds 7; B3 holds "{text}"; B6 holds {total}') == [("B3", "1234")]


@pytest.mark.parametrize("ages", [AGES, "0, 5, 10, 15, 20, 25"])
def test_faults_under_the_same_labels_have_their_own_keys(ages):
    """Or accepting one would let the others pass."""
    tables = "; ".join(
        f"A{top}:A{top + 5} lists {ages}; B{top}:D{top + 5} holds 5; E{top}:G{top + 5} holds =B{top}*2; "
        f"I{top}:K{top + 5} holds =B{top}*3"
        for top in (2, 10)
    )
    sound = f"E1:G1 lists a, b, c; I1:K1 lists a, b, c; {tables}"
    cells = "F4", "F5", "F12", "J4"
    assert len({alarms(f"{sound}; {cell} holds 9")[0].key for cell in cells}) == len(cells)
