"""The general checks, on figures that come from no study."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.checks.printed.age_labels import check_age_labels, in_sequence
from audit.checks.printed.computed import check_computed
from audit.checks.printed.pairing import pair
from audit.checks.printed.readings import TEXT_DEPARTS, check_reading
from audit.checks.printed.repeats import check_repeats
from audit.checks.printed.shifted import check_shifted
from audit.checks.printed.statements import Statement, check_age_pattern, check_rising, check_statements
from audit.checks.printed.two_values import check_two_values
from audit.tables.table import Table

AGES = tuple(f"{age}-{age + 4}" for age in range(0, 60, 5))
PEOPLE = np.arange(12) * 731.3 + 4000.8
RATES = np.linspace(0.99, 0.77, 12)


def by_age(values, rounding=0.5, source="Table 1"):
    return Table({"age_group": AGES}, np.array(values, float), source, rounding)


def rules(outcome):
    return [finding.rule for finding in outcome.findings]


@given(
    st.lists(st.floats(0, 1e6), min_size=12, max_size=12), st.lists(st.floats(0, 1), min_size=12, max_size=12)
)
def test_rounding_alone_raises_nothing(people, rates):
    printed, results = by_age(np.round(people)), by_age(np.round(np.multiply(people, rates)))
    assert not check_computed(pair(printed, by_age(people, 0))).findings
    assert not check_shifted(printed, by_age(np.round(rates, 4), 5e-5), results, "rates").findings
    assert not check_two_values([printed, by_age(np.round(people, 1), 0.05)]).findings


@pytest.mark.parametrize(
    ("printed", "rule", "words"),
    [
        (np.floor(PEOPLE), "printed-truncated", "cut short"),
        (np.round(PEOPLE) + 300 * (np.arange(12) == 0), "printed-one-digit", "printed 4,301"),
        (np.round(PEOPLE * 10), "printed-differs", "times 10"),
    ],
)
def test_the_kind_of_disagreement_is_named(printed, rule, words):
    (finding,) = check_computed(pair(by_age(printed), by_age(PEOPLE, 0))).findings
    assert finding.rule == rule
    assert words in finding.message


def test_a_table_with_no_counterpart_is_not_called_checked():
    outcome = check_computed(pair(by_age(PEOPLE), by_age(PEOPLE * np.nan)))
    assert outcome.not_checked
    assert not outcome.checked


@pytest.mark.parametrize(("step", "side"), [(1, "before"), (-1, "after")])
def test_rates_from_a_neighbouring_row(step, side):
    results = by_age(np.round(PEOPLE * np.roll(RATES, step)))
    (finding,) = check_shifted(by_age(np.round(PEOPLE)), by_age(RATES, 5e-3 / 10), results, "rates").findings
    assert f"row {side}" in finding.message


def test_other_wrong_results_are_not_called_shifted():
    assert not check_shifted(by_age(PEOPLE), by_age(RATES, 0), by_age(PEOPLE * 0.5), "rates").findings


def test_a_repeat_is_an_error_only_where_the_figure_should_change():
    def by_year(*values):
        return Table({"year": ("2020", "2025")}, np.array(values, float), "Table 2", 0.5)

    assert (
        check_repeats(by_year(812, 812), "year", "Births", by_year(812, 900)).findings[0].severity == "error"
    )
    assert not check_repeats(by_year(812, 812), "year", "Births", by_year(812, 812.4)).findings
    assert not check_repeats(by_year(12, 12), "year", "Births").findings
    assert check_repeats(by_year(81_234, 81_234), "year", "Births").findings[0].severity == "warning"


def test_three_tables_make_one_finding():
    tables = [by_age(np.round(PEOPLE), source=name) for name in "ABC"]
    tables[1].values[0] = 4100
    (finding,) = check_two_values(tables, by_age(PEOPLE)).findings
    assert "4,001 (A, C) and 4,100 (B), and the recomputation gives 4,000.8" in finding.message


def test_a_reading_is_reported_only_if_it_fits_worse():
    good, bad = ([pair(by_age(np.round(PEOPLE)), by_age(PEOPLE * factor))] for factor in (1, 1.1))
    assert (
        "12 printed figures"
        in check_reading(TEXT_DEPARTS, "key", "The text adds a tenth.", good, bad).findings[0].message
    )
    assert not check_reading(TEXT_DEPARTS, "key", "The text agrees.", good, good).findings


def test_claims_of_the_text():
    statements = [Statement("a", "Text", 1.5, 0.05, 1.54), Statement("b", "Text", 1.4, 0.05, 1.54)]
    assert [finding.key for finding in check_statements(statements).findings] == ["b"]
    assert not check_rising(by_age(PEOPLE), by_age(PEOPLE + 1), "All grow.").findings
    assert rules(check_rising(by_age(PEOPLE), by_age(PEOPLE[::-1]), "All grow.")) == ["printed-not-rising"]
    assert rules(check_age_pattern(by_age(PEOPLE), by_age(PEOPLE * 1.1))) == ["printed-no-age-pattern"]
    assert not check_age_pattern(by_age(PEOPLE), by_age(PEOPLE * RATES)).findings


def test_age_labels():
    assert in_sequence(["1-4", "5-9", "0-4", "15+", "total"], 0) == ["0-4", "5-9", "10-14", "15+", "total"]
    assert not check_age_labels(["Under 1", "1 to 4", "5+"], 0, "Table 1").findings
