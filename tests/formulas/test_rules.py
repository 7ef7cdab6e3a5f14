from pathlib import Path

import pytest

import audit.checks.formulas
from audit.checks.formulas.check import check_formulas
from audit.pipeline.reference import all_rules, render
from tests.books import make_book
from tests.formulas.examples import alarms, example_book

RULES = all_rules(audit.checks.formulas)
BLOCK = "A1:H12 holds 10; J1:Q12 holds =A1*2"
AGES = "0-4, 5-9, 10-14, 15-19, 20-24, 25-29, 30-34, 35+"


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)
def test_the_bad_example_raises_its_rule_alone_and_the_good_one_nothing(rule):
    assert [finding.rule for finding in check_formulas(example_book(rule.bad)).findings] == [rule.name]
    assert check_formulas(example_book(rule.good)).findings == []


def test_the_reference_has_one_entry_for_each_rule():
    rules = all_rules()
    page = render(rules)
    source = "".join(path.read_text(encoding="utf-8") for path in Path(audit.__file__).parent.rglob("*.py"))
    assert len(rules) == source.count(" = Rule(")
    assert all(page.count(f"### {rule.name}\n") == 1 for rule in rules)


@pytest.mark.parametrize(
    ("example", "rule", "cells", "expected"),
    [
        (f"{BLOCK}; J1 holds 7", "typed-over", "J1", "=A1*2"),
        (f"{BLOCK}; Q12 holds =H11*2", "broken-pattern", "Q12", "=H12*2"),
        (f"{BLOCK}; J5:Q5 holds =A5*3", "broken-pattern", "J5:Q5", "=A5*2"),
        (f"{BLOCK}; M1:M12 holds 7", "typed-over", "M1:M12", "=D1*2"),
        (f"{BLOCK}; J12:Q12 holds =$A12*2", "wrong-anchor", "J12:Q12", "=A12*2"),
        (f"{BLOCK}; J1:Q1 holds =$A$1*2", "wrong-anchor", "J1:Q1", "=A1*2"),
        (f"{BLOCK}; L4:M5 holds nothing", "gap-in-block", "L4:M5", "=C4*2"),
        (f"{BLOCK}; L4 holds n/a", "gap-in-block", "L4", "=C4*2"),
        (f"{BLOCK}; L4 holds =#REF!*2", "broken-reference", "L4", "=C4*2"),
        (f"{BLOCK}; L4 holds =L4*2", "broken-pattern", "L4", "=C4*2"),
        (f"{BLOCK}; C4 holds nothing", "reads-blank", "C4", None),
        (f'{BLOCK}; C4 holds "1,250"', "number-as-text", "C4", "1250"),
        (
            f"A1:A8 lists {AGES}; B1:F8 holds 5; B9:F9 holds =SUM(B1:B5)",
            "short-range",
            "B9:F9",
            "=SUM(B1:B8)",
        ),
        (
            f"A1:A8 lists {AGES}; B1:F8 holds 5; B9:F9 holds =SUM(B2:B8)",
            "short-range",
            "B9:F9",
            "=SUM(B1:B8)",
        ),
        (
            "A1:E4 holds 5; A5:E5 holds =SUM(A1:A4); C5 holds =SUM(C1:C4)+3",
            "broken-pattern",
            "C5",
            "=SUM(C1:C4)",
        ),
        (
            "A1:C3 holds 5; A4:C4 holds =SUM(A1:A3); A5:C6 holds 5; A7:C7 holds =SUM(A1:A6)",
            "counted-twice",
            "A7:C7",
            "=SUM(A1:A6)-A4",
        ),
        ("A1:A9 holds 5; B1 holds 0.9; C1:C9 holds =A1*B1", "wrong-anchor", "C1:C9", "=A1*B$1"),
    ],
)
def test_a_fault_is_one_finding_with_the_expected_formula(example, rule, cells, expected):
    assert [(each.rule, each.range, each.expected) for each in alarms(example)] == [(rule, cells, expected)]


def test_repairs_mend_every_cell():
    book = example_book(f"{BLOCK}; J5:L5 holds 7")
    (finding,) = alarms(book)
    assert finding.repairs == {(5, 10): "=A5*2", (5, 11): "=B5*2", (5, 12): "=C5*2"}
    assert finding.cells == set(finding.repairs)
    assert (finding.formula, finding.size) == ("7", 3)


def test_the_key_survives_an_inserted_row():
    def key(top):
        rows = f"A{top + 1}:A{top + 8} lists {AGES}; B{top + 1}:B{top + 8} holds 5"
        (finding,) = alarms(
            f"C{top} holds Cass; {rows}; C{top + 1}:C{top + 8} holds =B{top + 1}*2; C{top + 4} holds 3"
        )
        return finding.key, finding.where

    assert key(1) == key(2)
    assert key(1)[1] == "15-19, Cass"


def test_a_difference_that_changes_no_figure_is_only_a_warning():
    (finding,) = alarms("A1:H4 holds 5; A5:H5 holds =SUM(A1:A4); D5 holds 20")
    assert finding.severity == "warning"
    assert "same today" in finding.message
    assert alarms("A1:H4 holds 5; A5:H5 holds =SUM(A1:A4); D5 holds 90")[0].severity == "error"


def test_constants_make_few_notes():
    rows = "; ".join(f"B{2 * n} holds =A1*0.{n + 10}" for n in range(1, 40))
    findings = check_formulas(example_book(f"A1 holds 5; {rows}")).findings
    assert [finding.severity for finding in findings] == ["note"] * 9


def test_a_hidden_sheet_is_noted_only_when_it_is_read():
    book = example_book("Old!A1 holds 1; Rates!A1 holds 2; A1 holds =Rates!A1")
    book.sheets["Old"].hidden = book.sheets["Rates"].hidden = True
    assert [(each.rule, each.sheet) for each in check_formulas(book).findings] == [("hidden-input", "Rates")]


@pytest.mark.parametrize("why", [None, "LibreOffice is not installed."])
def test_a_workbook_without_formulas_is_not_called_checked(why):
    outcome = check_formulas(make_book({"S": {"A1": 1}}, formulas_unread=why))
    assert (outcome.findings, outcome.checked) == ([], [])
    assert (why or "values only") in outcome.not_checked[0].why


def test_what_cannot_be_followed_is_listed():
    outcome = check_formulas(make_book({"S": {"A1": "B1", "A2": "=INDIRECT(A1)"}}))
    assert [each.what for each in outcome.not_checked] == [
        "The cells read by 1 formula of book.xlsx",
        "Error values in book.xlsx",
    ]


def test_a_short_range_is_seen_through_links_and_missing_figures():
    figures = "A1:C10 holds 5; A8:C8 holds =T!A1; B9 holds n.a.; T!A1:C1 holds 5"
    (finding,) = alarms(f"{figures}; A12:C12 holds =AVERAGE(A1:A7); A13:C13 holds =MAX(A1:A7)")
    assert (finding.range, finding.repairs[13, 2]) == ("A12:C13", "=MAX(B1:B10)")
