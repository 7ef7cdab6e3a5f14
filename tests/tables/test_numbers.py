import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.tables.numbers import parse_figure, parse_number, rounding_of


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(5,526)", -5526),
        ("\u22125", -5),
        ("5-", -5),
        ("+12", 12),
        ("1\u00a0234", 1234),
        ("1'234.5", 1234.5),
        ("4.5%", 0.045),
        (".5", 0.5),
        ("1.2E-05", 1.2e-5),
    ],
)
def test_numbers_as_printed(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text", ["", "-", "nan", "inf", "1_000", "12,34", "1,234 567", "5-9", "945\u00b2", "--5"]
)
def test_other_text_is_no_number(text):
    assert parse_number(text) is None


@given(st.integers(-(10**11), 10**11), st.sampled_from([(",", "."), (".", ","), (" ", ","), ("", ".")]))
def test_any_separators_give_the_number_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert parse_figure(text, marks[1]) == (cents / 100, 2)


@pytest.mark.parametrize(
    ("texts", "rounding"),
    [
        ("6102 945", 0.5),
        ("6102.0 945.0", 0.5),
        ("1.5 2.25", 0.005),
        ("0.99941904681759", 0),
        ("100 200 300", 0.5),
        ("779,100 797,000 831,500 865,400 890,400 925,100", 50),
    ],
)
def test_rounding_follows_the_printed_digits(texts, rounding):
    assert rounding_of(map(parse_figure, texts.split())) == pytest.approx(rounding)
