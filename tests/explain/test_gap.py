import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.explain.gap import explain
from audit.tables.table import Table

YEARS = tuple(str(year) for year in range(2020, 2051, 5))
AGES = (*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+")
AREAS = tuple(f"Area {letter}" for letter in "ABCDEFGHIJKL")
AXES = {"year": YEARS, "area": AREAS, "sex": ("male", "female"), "age_group": AGES}


def people(seed=0):
    """Synthetic, unrounded, by year, area, sex and age."""
    random = np.random.default_rng(seed)
    return random.uniform(800, 9000, (1, 12, 1, 1)) * random.uniform(0.6, 1.4, (7, 12, 2, 18))


def explained(detail, totals, dims=("year",), **options):
    """Both tables are rounded on their own, as in print."""
    printed = Table({dim: AXES[dim] for dim in dims}, np.round(totals), rounding=0.5)
    return explain(Table(AXES, np.round(detail), rounding=0.5), printed, **options)


def by_year(values):
    return values.reshape(7, -1).sum(axis=1)


@given(st.integers(0, 99), st.integers(0, 17), st.integers(1, 6), st.sampled_from([-1, 1]), st.booleans())
def test_a_run_of_ages_is_found(seed, start, length, sign, women_only):
    x = people(seed)
    part = x[:, :, 1:] if women_only else x
    best = explained(x, by_year(x) + sign * by_year(part[..., start : start + length]))[0]
    assert best.kind == ("omitted" if sign < 0 else "counted_twice")
    assert best.where == {"age_group": list(AGES[start : start + length])} | (
        {"sex": ["female"]} if women_only else {}
    )


def test_a_run_of_areas_and_two_scattered_ones():
    x = people()
    assert explained(x, by_year(x[:, :9]))[0].where == {"area": list(AREAS[9:])}
    best = explained(x, by_year(x) - by_year(x[:, [1, 7]]))[0]
    assert (best.kind, best.where) == ("omitted", {"area": ["Area B", "Area H"]})


def test_a_run_of_areas_for_one_sex():
    x = people()
    best = explained(x, by_year(x) - by_year(x[:, 3:8, 0]))[0]
    assert best.where == {"sex": ["male"], "area": list(AREAS[3:8])}


def test_two_scattered_cells():
    x = people()
    best = explained(x, by_year(x) - x[:, 2, 0, 3] - x[:, 9, 1, 15])[0]
    assert "men 15-19 in Area C and women 75-79 in Area J" in best.message


def test_a_region_counted_with_its_counties():
    x = people()
    regions = {area: f"Region {index % 3}" for index, area in enumerate(AREAS)}
    best = explained(x, by_year(x) + by_year(x[:, 1::3]), groups={"area": regions})[0]
    assert (best.kind, best.where) == ("counted_twice", {"area": list(AREAS[1::3])})
    assert "Region 1" in best.message


@pytest.mark.parametrize("label", ["Subtotal", "West"])
def test_a_subtotal_among_the_detail(label):
    x = people().sum(axis=(2, 3))
    rows = np.c_[x[:, :4], x[:, :4].sum(axis=1), x[:, 4:]]
    detail = Table({"year": YEARS, "area": (*AREAS[:4], label, *AREAS[4:])}, rows.round(), rounding=0.5)
    (only,) = explain(detail, Table({"year": YEARS}, x.sum(axis=1).round(), rounding=0.5))
    assert (only.kind, only.where) == ("counted_twice", {"area": [label]})
    short = Table({"year": YEARS}, x[:, :-1].sum(axis=1).round(), rounding=0.5)
    assert explain(detail, short)[0].where == {"area": ["Area L"]}


def test_shifts_by_one_period_and_one_age_group():
    x = people()
    assert explained(x, np.r_[123456, by_year(x)[:-1]])[0].kind == "shifted"
    ages = x.sum(axis=(1, 2))
    best = explained(x, np.c_[ages[:, 1:], np.zeros(7)], ("year", "age_group"))[0]
    assert best.kind == "shifted"
    assert "age group" in best.message


def test_swapped_and_repeated_labels():
    x = people()
    areas = x.sum(axis=(2, 3))
    best = explained(x, areas[:, [0, 5, 2, 3, 4, 1, *range(6, 12)]], ("year", "area"))[0]
    assert (best.kind, best.where) == ("swapped", {"area": ["Area B", "Area F"]})
    assert explained(x, x.sum(axis=(1, 3))[:, ::-1], ("year", "sex"))[0].kind == "swapped"
    best = explained(x, areas[[0, 1, 1, 3, 4, 5, 6]], ("year", "area"))[0]
    assert (best.kind, best.where) == ("repeated", {"year": ["2030"]})


def test_a_factor_and_an_offset_are_marked_as_fitted():
    x = people()
    factor, offset = explained(x, by_year(x) * 0.9637)[0], explained(x, by_year(x) + 25_000)[0]
    assert (factor.kind, offset.kind) == ("factor", "offset")
    assert float(factor.message.split("times ")[1].split()[0]) == pytest.approx(0.9637, abs=1e-5)
    assert "fitted" in factor.message
    assert "fitted" in offset.message


def test_transposed_digits_in_a_total_and_in_the_detail():
    axes = {"year": ("2020", "2025"), "area": ("A", "B", "C")}
    detail = Table(axes, np.array([[500_000.0, 250_000, 29_094], [510_000, 260_000, 26_989]]), rounding=0.5)
    best = explain(detail, Table({"year": axes["year"]}, np.array([779_094.0, 769_989]), rounding=0.5))[0]
    assert (best.kind, best.where) == ("transposed_digits", {"year": ["2025"]})
    assert "769,989 for 796,989" in best.message
    best = explain(detail, Table({"year": axes["year"]}, np.array([842_094.0, 796_989]), rounding=0.5))[0]
    assert best.where == {"year": ["2020"], "area": ["C"]}


def test_a_cause_in_only_some_of_the_totals():
    x = people()
    totals = x.sum(axis=(1, 3))
    totals[:, 1] -= x[:, :, 1, 15:].sum(axis=(1, 2))
    best = explained(x, totals, ("year", "sex"))[0]
    assert best.where == {"sex": ["female"], "age_group": ["75-79", "80-84", "85+"]}


def test_the_order_of_rows_does_not_matter():
    x = people()
    detail = Table(AXES, x).reindex({"age_group": sorted(AGES)})
    assert explain(detail, Table({"year": YEARS}, by_year(x[..., 3:])))[0].where == {
        "age_group": list(AGES[:3])
    }


@given(st.integers(0, 999))
def test_rounding_alone_needs_no_explanation(seed):
    x = people(seed)
    assert explained(x, by_year(x)) == []


RANDOM_GAPS = {
    "independent": lambda random, sums: random.normal(0, 0.02, len(sums)) * sums,
    "one sign": lambda random, sums: -random.uniform(0.02, 0.06, len(sums)) * sums,
    "smooth": lambda random, sums: -random.uniform(0.005, 0.2) * sums * random.normal(1, 0.1, len(sums)),
    "small": lambda random, sums: random.integers(-200, 200, len(sums)),
    "one year": lambda random, sums: (
        np.eye(len(sums))[-1] * random.choice([-1, 1]) * 10 ** random.uniform(1, 5.5)
    ),
}


@pytest.mark.parametrize("years", [1, 2, 7])
def test_under_one_in_a_hundred_random_gaps_get_an_explanation(years):
    random = np.random.default_rng(years)
    axes = {"year": YEARS[:years], "sex": AXES["sex"], "age_group": AGES}
    trials, offered = 100, 0
    for make in RANDOM_GAPS.values():
        for seed in range(trials):
            x = people(seed).sum(axis=1)[:years].round()
            sums = x.sum(axis=(1, 2))
            totals = Table({"year": axes["year"]}, np.round(sums + make(random, sums)), rounding=0.5)
            offered += bool(explain(Table(axes, x, rounding=0.5), totals))
    assert offered < 0.01 * trials * len(RANDOM_GAPS)


@pytest.mark.parametrize("label", ["Region 5", "Total"])
def test_totals_that_take_in_a_subtotal_row_do_not_pass_for_sound(label):
    x = people().sum(axis=(2, 3)).round()
    rows = np.c_[x, x[:, [1, 4, 9]].sum(axis=1)]
    detail = Table({"year": YEARS, "area": (*AREAS, label)}, rows, rounding=0.5)
    (only,) = explain(detail, Table({"year": YEARS}, rows.sum(axis=1), rounding=0.5))
    assert (only.kind, only.where) == ("counted_twice", {"area": [label]})


def test_a_swap_is_not_narrowed_to_the_areas_that_changed():
    x = people()
    x[:, 0] = x[0, 0]
    best = explained(x, x.sum(axis=(2, 3))[[0, 4, 2, 3, 1, 5, 6]], ("year", "area"))[0]
    assert (best.kind, best.where) == ("swapped", {"year": ["2025", "2040"]})


def test_a_factor_is_found_from_two_totals_however_fine_the_detail():
    x = people()[:2].round()
    totals = Table({"year": YEARS[:2]}, (x.sum(axis=(1, 2, 3)) * 0.9873).round(), rounding=0.5)
    assert explain(Table(AXES | {"year": YEARS[:2]}, x, rounding=0.5), totals)[0].kind == "factor"


def test_every_figure_that_may_hold_the_transposed_digits_is_named():
    detail = Table({"area": ("A", "B", "C", "D")}, np.array([22_046.0, 7_537, 2_075, 91_111]), rounding=0.5)
    (only,) = explain(detail, Table({}, np.array(detail.values.sum() - 1_800), rounding=0.5))
    assert (only.kind, only.where) == ("transposed_digits", {"area": ["A", "B"]})


@given(st.integers(0, 999))
def test_constants_are_fitted_between_exact_detail_and_rounded_totals(seed):
    x = people(seed).sum(axis=(1, 2))
    detail, sums = Table({"year": YEARS, "age_group": AGES}, x), by_year(x)
    for kind, totals in (("factor", sums * 0.9873), ("factor", sums * 1.05), ("offset", sums + 1500)):
        assert explain(detail, Table({"year": YEARS}, totals.round(), rounding=0.5))[0].kind == kind


def test_one_member_read_a_period_late():
    x = people()
    late = x.copy()
    late[1:, :, 1] = x[:-1, :, 1]
    best = explained(x, by_year(late))[0]
    assert (best.kind, best.where) == ("shifted", {"sex": ["female"]})
    assert "year before" in best.message


def test_the_sexes_swapped_in_one_area():
    x = people()
    swapped = x.copy()
    swapped[:, 4] = x[:, 4, ::-1]
    best = explained(x, swapped.sum(axis=(1, 3)), ("year", "sex"))[0]
    assert (best.kind, best.where) == ("swapped", {"area": ["Area E"], "sex": ["male", "female"]})


def test_a_shift_does_not_claim_the_total_at_its_edge():
    x = people()
    assert "6 of the 7 totals" in explained(x, np.r_[123456, by_year(x)[:-1]])[0].message


def test_a_member_that_keeps_its_share_is_offered_beside_the_constant():
    x = np.outer(1.04 ** np.arange(7), 900 + np.arange(12) ** 2 * 7.3)
    detail = Table({"year": YEARS, "area": AREAS}, x.round(), rounding=0.5)
    found = explain(detail, Table({"year": YEARS}, (x.sum(axis=1) - x[:, 2]).round(), rounding=0.5))
    assert [(each.kind, each.where) for each in found] == [("omitted", {"area": ["Area C"]}), ("factor", {})]


def test_the_last_two_digits_transposed():
    detail = Table({"area": ("A", "B")}, np.array([500_000.0, 279_012]), rounding=0.5)
    assert explain(detail, Table({}, np.array(779_021.0), rounding=0.5))[0].kind == "transposed_digits"
    assert explain(detail, Table({}, np.array(779_030.0), rounding=0.5)) == []
