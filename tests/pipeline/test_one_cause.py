"""A fault that several checks see, in several places, is one finding with the whole of its effect."""

import re
from pathlib import Path

import pytest

from audit.mapping.apply import choose_mapping
from audit.pipeline.examine import examine
from audit.pipeline.linked import check_linked
from audit.projection.synthetic import synthetic_inputs
from audit.workbook.address import Box, column_letters
from audit.workbook.formula import parse_formula
from audit.workbook.model import Link, Sheet, Workbook
from tests.mapping.layouts import sdc_book

INPUTS = synthetic_inputs(6, multipliers=(0.2, 0.6, 0.6, 0.5))
PERIODS = ("2020-2025", "2025-2030", "2030-2035", "2035-2040")
FIRST = INPUTS.areas[0].removesuffix(" County")


def audited(edits):
    """`edits` holds a sheet, a range, and a function from each formula to a formula or a number."""
    book = sdc_book(INPUTS, formulas=True)
    before = book.sheets["2040 Pro"].values[46, 4]
    for name, cells, change in edits:
        sheet = book.sheets[name]
        for at in Box.parse(cells).positions():
            new = change(sheet.formula_text(*at))
            sheet.formulas.pop(at, None)
            if isinstance(new, str):
                sheet.formulas[at] = parse_formula(new, *at)
            else:
                sheet.values[at] = new
    for sheet in book.sheets.values():
        for at in sheet.formulas:
            sheet.values.pop(at, None)
    examined = examine(book)
    examined.calculator.close()
    alarms = [finding for finding in examined.report.findings if finding.severity != "note"]
    return alarms, examined.report.totals["2040"].recalculated - before


def test_a_slip_in_both_sexes_and_every_period():
    (finding,), change = audited(
        (f"{period} Migration", cells, lambda text: f"{text}*0.5")
        for period in PERIODS
        for cells in ("G3:G20", "G26:G43")
    )
    assert (finding.sheet, finding.range) == ("2020-2025 Migration", "G3:G43")
    assert finding.effect == pytest.approx(change)
    assert finding.formula == f"{finding.expected}*0.5"


def test_a_stuck_reference_is_named_even_where_every_period_has_it():
    def stuck(text):
        return re.sub(r"![A-Z]20\*", "!$E$20*", text, count=1)

    (finding,), change = audited((f"Nat_Grow {period}", "E20:J20", stuck) for period in PERIODS)
    assert f"The reference 'Census 2020'!$E$20 is stuck on {FIRST}." in finding.message
    assert finding.expected.replace("$", "") == finding.formula.replace("$", "")
    assert "$E" not in finding.expected
    assert finding.effect == pytest.approx(change)


def test_formulas_that_follow_the_method_are_not_blamed_for_their_neighbours():
    (finding,), change = audited([("2030-2035 Migration", "E3:J20", lambda text: f"{text}*0.7")])
    assert finding.range == "E3:J20"
    assert finding.effect == pytest.approx(change)


def test_adjustments_may_be_a_formula_in_some_periods_and_typed_in_others():
    edits = [(f"Adjustments {p}", "E3:J20", lambda _, p=p: f"='Nat_Grow {p}'!$E$4*0") for p in PERIODS[:3]]
    alarms, _ = audited([*edits, (f"Adjustments {PERIODS[3]}", "F7:F8", lambda _: -3.0)])
    assert not alarms


def test_a_sheet_pasted_as_values_is_one_finding_for_both_sexes():
    book = sdc_book(INPUTS, formulas=True)
    formulas = book.sheets["2025-2030 Migration"].formulas
    for at in (*Box.parse("E3:J20").positions(), *Box.parse("E26:J43").positions()):
        del formulas[at]
    examined = examine(book)
    examined.calculator.close()
    assert [f.range for f in examined.report.findings if f.severity != "note"] == ["E3:J43"]


def results_book(source, column_of):
    """A sheet for each county, linked to `source`."""
    link = Link("base.xlsx", "base.xlsx")
    book = Workbook(Path("results.xlsx"), {}, links={"1": link})
    for index, area in enumerate(INPUTS.areas):
        sheet = book.sheets[f"CO{index + 1}"] = Sheet(f"CO{index + 1}", {(1, 1): area})
        for column, (year, name) in enumerate([(2020.0, "Census 2020"), (2040.0, "2040 Pro")], 3):
            kept = link.sheets.setdefault(name, Sheet(name))
            for top in (3, 26):
                sheet.values[top + 2, column] = year
                for row, age in enumerate(INPUTS.ages, top):
                    at = row, 5 + column_of(index)
                    sheet.values[row + 3, 2] = age
                    sheet.values[row + 3, column] = kept.values[at] = source.sheets[name].values[at]
                    text = f"='[1]{name}'!{column_letters(at[1])}{row}"
                    sheet.formulas[row + 3, column] = parse_formula(text, row + 3, column)
    return book


def test_a_source_that_has_changed_is_one_finding(monkeypatch):
    source = sdc_book(INPUTS)
    book = results_book(source, lambda index: index)
    source.sheets["2040 Pro"].values[9, 6] += 250
    monkeypatch.setattr("audit.pipeline.linked.find_source", lambda *_: source.path)
    monkeypatch.setattr("audit.pipeline.linked.load_workbook", lambda _: source)
    (finding,) = check_linked(book, choose_mapping(book), []).findings
    assert (finding.rule, finding.effect) == ("outdated-link", pytest.approx(-250))


def test_a_total_in_a_book_of_results_is_held_against_its_parts():
    book = results_book(sdc_book(INPUTS), lambda index: index)
    for name, sheet in book.sheets.items():
        sheet.values[24, 2] = "Total"
        for column in 3, 4:
            ages = [sheet.values[row, column] for row in range(6, 24)]
            sheet.values[24, column] = sum(ages) + 500 * ((name, column) == ("CO2", 4))
    examined = examine(book)
    examined.calculator.close()
    (finding,) = [each for each in examined.report.findings if each.category == "replication"]
    assert (finding.sheet, finding.range) == ("CO2", "D24")


def test_a_county_linked_to_another_shows_without_the_source():
    examined = examine(results_book(sdc_book(INPUTS), lambda index: index or 1))
    examined.calculator.close()
    (finding,) = [each for each in examined.report.findings if each.rule == "area-copied"]
    assert (finding.sheet, finding.range) == ("CO1", "C6:D46")
    assert FIRST in finding.message
