"""Rates and populations that no real place would have."""

from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from audit.checks.plausibility.check import check_plausibility
from audit.checks.plausibility.rates import doubtful_rates, likely_inputs
from audit.checks.replication.end_to_end import replicate
from audit.mapping.limits import Limits
from tests.replication.office import FEMALE, MALE, Office, alarms, audited, put, times, turn

ALL = slice(None)


@pytest.mark.parametrize(
    ("rate", "fault", "rule", "cell_range"),
    [
        ("survival", times((2, MALE, 2), 10), "impossible-rate", "G5"),
        ("survival", put((2, MALE, 2), 1.004), "impossible-rate", "G5"),
        ("survival", times((2, MALE, 2), -1), "impossible-rate", "G5"),
        ("survival", times((2, FEMALE, 15), 100), "rate-in-wrong-unit", "G41"),
        ("survival", times(ALL, 100), "rate-in-wrong-unit", "E3:P43"),
        ("survival", times((2, MALE, 2), 0.1), "implausible-rate", "G5"),
        ("survival", times((ALL, MALE, 14), 0.1), "implausible-rate", "E17:P17"),
        ("survival", times((2, MALE, 2), 0.99), "odd-rate", "G5"),
        ("fertility", times((3, 3), 100), "rate-in-wrong-unit", "H6"),
        ("fertility", times((3,), 1000), "rate-in-wrong-unit", "H3:H10"),
        ("fertility", times(ALL, 0.2), "implausible-rate", "E3:P10"),
        ("migration_rate", times(ALL, 100), "rate-in-wrong-unit", "E3:P43"),
        ("migration_rate", turn(ALL, lambda rate: 1 + rate), "rate-in-wrong-unit", "E3:P43"),
        ("migration_rate", turn((3,), lambda rate: 1 + rate), "rate-in-wrong-unit", "H3:H43"),
        ("survival", turn(ALL, lambda ratio: ratio**0.2), "implausible-rate", "E3:P43"),
        ("survival", turn((ALL, MALE), lambda ratio: ratio**0.2), "implausible-rate", "E3:P20"),
        ("survival", turn(ALL, lambda ratio: 1 - ratio), "rate-in-wrong-unit", "E3:P43"),
        ("fertility", times(ALL, 100), "rate-in-wrong-unit", "E3:P10"),
        ("fertility", times(ALL, 1000 / 5), "rate-in-wrong-unit", "E3:P10"),
    ],
)
def test_a_wrong_rate_is_one_finding_with_the_effect_of_mending_it(rate, fault, rule, cell_range):
    office = Office(faults={(None, rate): fault})
    (finding,) = alarms(office.mapped())
    assert (finding.rule, finding.category, finding.range) == (rule, "plausibility", cell_range)
    assert finding.effect == pytest.approx(office.effect(None, rate), rel=1e-6)


@pytest.mark.parametrize(
    ("rate", "fault", "rule"),
    [
        ("fertility", put((3, 3), -0.1), "impossible-rate"),
        ("fertility", put((3, 0), 0.24), "implausible-rate"),
        ("fertility", times((3,), 0.1), "implausible-rate"),
        ("migration_rate", put((3, MALE, 4), -1.9), "impossible-rate"),
        ("migration_rate", put((3, MALE, 4), 3.5), "implausible-rate"),
        ("migration_rate", put((3, MALE, 9), 2.1), "implausible-rate"),
        ("migration_rate", put((3, MALE, 4), 12.5), "rate-in-wrong-unit"),
    ],
)
def test_rates_past_their_limits(rate, fault, rule):
    (finding,) = alarms(Office(faults={(None, rate): fault}).mapped())
    assert finding.rule == rule
    assert "Area 4" in finding.where


def test_an_open_age_group_that_hardly_dies_is_marked_alone():
    (finding,) = alarms(Office(faults={(None, "survival"): put((ALL, FEMALE, 17), 0.97)}).mapped())
    assert (finding.rule, finding.range) == ("implausible-rate", "E43:P43")


def test_the_likely_rates_give_the_projection_without_their_faults():
    faults = {(None, "survival"): times((2, MALE, 2), 10), (None, "migration_rate"): times((3,), 100)}
    replication = replicate(Office(faults=faults).mapped())
    mended = replication.project(inputs=likely_inputs(replication, doubtful_rates(replication)))
    assert mended[2035].values.sum() == pytest.approx(Office().total())


@pytest.mark.parametrize(
    ("write", "read", "words"),
    [
        (lambda r: 100 * r, lambda r: r / 100, "as percentages"),
        (lambda r: r + 1, lambda r: r - 1, "as factors"),
    ],
)
def test_rates_in_another_unit_that_the_workbook_converts_are_one_warning(write, read, words):
    converted = put(ALL, lambda f: f.natural_growth * read(f.migration_rate) * f.multiplier)
    office = Office(faults={(None, "migration_rate"): turn(ALL, write), ("all", "migration"): converted})
    (finding,) = alarms(office.mapped())
    assert finding.rule == "method-variant"
    assert words in finding.message


def test_the_mapping_sets_the_limits():
    faults = {(None, "migration_rate"): put((3, ALL, 4), 3.5)}
    assert [finding.rule for finding in alarms(Office(faults=faults).mapped())] == ["implausible-rate"]
    assert alarms(Office(faults=faults, stated={"limits": {"migration_rate": [-1, 4]}}).mapped()) == []
    with pytest.raises(ValidationError, match="lower limit first"):
        Limits(sex_ratio=(120, 80))


def test_a_rate_typed_over_in_one_period():
    office = Office(faults={(1, "fertility"): put((3, 3), 0.6)})
    (finding,) = alarms(office.mapped())
    assert (finding.rule, finding.sheet, finding.range) == ("odd-rate", "fertility 2025", "H6")
    assert finding.effect == pytest.approx(office.effect(1, "fertility"))


def test_a_negative_cohort_is_reported_once_where_it_begins():
    office = Office(
        faults={(0, "adjustments"): put((2, FEMALE, 15), lambda f: -1.3 * f.natural_growth[2, FEMALE, 15])}
    )
    assert [(each.rule, each.sheet, each.range) for each in alarms(office.mapped())] == [
        ("negative-population", "population 2025", "G41")
    ]


def test_a_sex_ratio_is_judged_once_and_only_in_a_large_area():
    sizes = Office().inputs()["start"].sum(axis=(1, 2))
    large, small = int(sizes.argmax()), int(sizes.argmin())
    faults = {(None, "start"): times(([large, small], MALE), 3)}
    stated = {"limits": {"small_population": 3 * sizes[small]}}
    (finding,) = alarms(Office(faults=faults, stated=stated).mapped())
    assert (finding.rule, finding.where) == ("implausible-sex-ratio", f"population, Area {large + 1}, 2020")


def test_the_sex_ratio_at_birth():
    (finding,) = alarms(Office(male_share=0.56, stated={"method": {"male_share": 0.56}}).mapped())
    assert "127 boys per 100 girls" in finding.message


def test_a_jump_at_the_launch_year():
    (finding,) = alarms(
        Office(faults={(0, "adjustments"): put((2,), lambda f: 0.4 * f.natural_growth[2])}).mapped()
    )
    assert (finding.rule, finding.where) == ("launch-jump", "population, Area 3, 2025")


def test_a_small_fault_in_every_area_does_not_hide_a_jump():
    faults = {
        (0, "adjustments"): put((2,), lambda f: 0.4 * f.natural_growth[2]),
        (0, "natural_growth"): times((ALL, MALE, 17), 0.9),
    }
    assert [each.rule for each in alarms(Office(faults=faults).mapped())] == ["step-departs", "launch-jump"]


def test_people_from_nowhere_are_found_without_the_survival_ratios_and_not_twice_with_them():
    office = Office(faults={(1, "natural_growth"): times((2, MALE, 6), 1.2)})
    assert [each.rule for each in alarms(office.mapped())] == ["step-departs"]
    (finding,) = alarms(office.mapped(without=["survival"]))
    assert (finding.rule, finding.sheet, finding.range) == ("balancing-equation", "population 2030", "G9")


@pytest.mark.parametrize("taken_as_zero", [True, False])
def test_a_blank_rate_is_zero_only_if_the_workbook_took_it_so(taken_as_zero):
    office = Office(faults={(None, "migration_rate"): put((2, MALE, 6), 0)} if taken_as_zero else {})
    projection = office.mapped()
    projection.periods[0].blocks["migration_rate"].table.values[2, MALE, 6] = np.nan
    outcome = audited(projection)
    assert [(each.rule, each.range) for each in outcome.findings] == [("input-missing", "G9")]
    total = replicate(projection).populations[2035].values.sum()
    assert total == pytest.approx(office.total() if taken_as_zero else np.nan, nan_ok=True)
    assert bool(outcome.not_checked) != taken_as_zero


def test_a_book_of_populations_alone():
    book = Office(faults={(1, "population"): put((2, MALE, 6), -5)}).mapped()
    outcome = check_plausibility(replace(book, periods=()))
    assert [(each.rule, each.range) for each in outcome.findings] == [("negative-population", "G9")]
