"""The rule that departing cells follow is named, and gives the effect of mending them."""

import numpy as np
import pytest

from audit.checks.replication.end_to_end import replicate
from tests.replication.office import FEMALE, MALE, MOTHERS, RESULTS, Office, alarms, audited, put, times

ALL = slice(None)
MINUS_4 = put((ALL, MALE), lambda f: -0.04 * f.natural_growth[:, MALE])


def from_80(f):
    return f.start[:, MALE, 16] * f.survival[:, MALE, 16]


# (step, cells, what they hold, range, words)
FAULTS = {
    "stuck anchor": (
        "natural_growth",
        (ALL, MALE, 7),
        lambda f: f.start[0, MALE, 6] * f.survival[:, MALE, 6],
        "E10:P10",
        "starting population comes from Area 1",
    ),
    "same survivors": (
        "natural_growth",
        (ALL, MALE, 17),
        lambda f: from_80(f) + 12.345,
        "E20:P20",
        "same 12.35 (fitted) in every county",
    ),
    "open group anchored": (
        "natural_growth",
        (ALL, MALE, 17),
        lambda f: from_80(f) + f.start[0, MALE, 17] * f.survival[:, MALE, 17],
        "E20:P20",
        "already 85+ comes from Area 1",
    ),
    "open group dropped": (
        "natural_growth",
        (ALL, MALE, 17),
        from_80,
        "E20:P20",
        "no survivors of those already 85+",
    ),
    "other open rate": (
        "natural_growth",
        (ALL, MALE, 17),
        lambda f: from_80(f) + f.start[:, MALE, 17] * 0.3141,
        "E20:P20",
        "survive at 0.3141 (fitted)",
    ),
    "newborns all live": (
        "natural_growth",
        (ALL, ALL, 0),
        lambda f: f.births,
        "E3:P26",
        "newborns survive at 1 (fitted)",
    ),
    "survival a row off": (
        "natural_growth",
        (2, FEMALE, 9),
        lambda f: f.start[2, FEMALE, 8] * f.survival[2, FEMALE, 9],
        "G35",
        "survival ratio comes from the next older",
    ),
    "other sex": (
        "natural_growth",
        (ALL, FEMALE, 12),
        lambda f: f.start[:, FEMALE, 11] * f.survival[:, MALE, 11],
        "E38:P38",
        "survival ratio comes from the other sex",
    ),
    "far county": (
        "migration",
        (2,),
        lambda f: f.natural_growth[2] * f.migration_rate[9] * 0.6,
        "G3:G43",
        "migration rate comes from Area 10",
    ),
    "a column off": (
        "migration",
        (slice(0, 11), MALE, 4),
        lambda f: f.natural_growth[:11, MALE, 4] * f.migration_rate[1:, MALE, 4] * 0.6,
        "E7:O7",
        "from the next county",
    ),
    "one multiplier": (
        "migration",
        (4, MALE, 3),
        lambda f: f.natural_growth[4, MALE, 3] * f.migration_rate[4, MALE, 3] * 0.9,
        "I6",
        "multiplier is 0.9 (fitted), not 0.6",
    ),
    "wrong base": (
        "migration",
        (ALL,),
        lambda f: f.start * f.migration_rate * 0.6,
        "E3:P43",
        "applied to the starting population",
    ),
    "survival by the age reached": (
        "natural_growth",
        (ALL, ALL, slice(1, None)),
        lambda f: np.add.reduceat(f.start, range(17), axis=-1) * f.survival[..., 1:],
        "E4:P43",
        "ratio of the age that it reaches",
    ),
    "women of the same age": (
        "women_surviving",
        (ALL,),
        lambda f: (f.start * f.survival)[:, FEMALE, 1:9],
        "E3:P10",
        "those who reach that age",
    ),
    "last period's": (
        "population",
        (ALL, FEMALE),
        lambda f: (f.natural_growth + f.earlier.migration)[:, FEMALE],
        "E26:P43",
        "migration comes from the period before",
    ),
    "term dropped": (
        "population",
        (1, MALE, 1),
        lambda f: f.natural_growth[1, MALE, 1],
        "F4",
        "leaves out the migration",
    ),
    "sign": (
        "population",
        (5,),
        lambda f: (f.natural_growth - f.migration)[5],
        "J3:J43",
        "subtracts the migration",
    ),
    "typed": ("population", (1, FEMALE, 5), 500, "F31", "500 seems to have been typed in"),
    "plus": (
        "population",
        (ALL, FEMALE, 5),
        lambda f: (f.natural_growth + f.migration)[:, FEMALE, 5] + 7.7,
        "E31:P31",
        "plus 7.7 (fitted)",
    ),
    "line": (
        "population",
        (ALL, FEMALE, 5),
        lambda f: (f.natural_growth + f.migration)[:, FEMALE, 5] * 1.1 + 3,
        "E31:P31",
        "1.1 times the method's plus 3",
    ),
    "short births": (
        "all_births",
        (ALL,),
        lambda f: f.births_by_mother[:, :6].sum(axis=1),
        "E46:P46",
        "leaves out mothers aged 40-44 and over",
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_one_finding_with_its_rule_and_effect(name):
    step, cells, value, cell_range, words = FAULTS[name]
    office = Office(faults={(0, "adjustments"): MINUS_4, (1, step): put(cells, value)})
    (finding,) = alarms(office.mapped())
    assert (finding.severity, finding.range) == ("error", cell_range)
    assert words in finding.message
    assert finding.effect == pytest.approx(office.effect(1, step), abs=1e-6)


@pytest.mark.parametrize("without", [(), MOTHERS, (*MOTHERS, "births"), RESULTS[:-1]])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"mothers": "starting"}, "the mothers are the women at the start"),
        ({"male_share": 0.5122}, "male share of births is 0.5122 (fitted), not 0.512"),
        ({"multipliers": (0.2, 0.55, 0.7)}, "multiplier is 0.55 (fitted), not 0.6"),
        ({"multipliers": (1, 1, 1)}, "multiplier is 1 (fitted)"),
        ({"years_of_fertility": 5, "faults": {(None, "fertility"): times(ALL, 0.2)}}, "used as annual rates"),
    ],
)
def test_another_variant_is_one_warning_for_all_periods(change, words, without):
    office = Office(**change)
    (finding,) = alarms(office.mapped(without))
    assert (finding.rule, finding.severity) == ("method-variant", "warning")
    assert words in finding.message
    assert finding.effect == pytest.approx(office.total() - Office(faults=office.faults).total(), abs=1e-5)


def test_one_wrong_rate_in_every_period_is_one_finding():
    cell = (4, MALE, 3)
    office = Office(
        faults={("all", "migration"): put(cell, lambda f: f.natural_growth[cell] * f.multiplier / 7)}
    )
    (finding,) = alarms(office.mapped())
    assert "The migration rate is 0.142857 (fitted)" in finding.message
    assert "'migration 2030'!I6" in finding.message
    assert finding.effect == pytest.approx(office.effect("all", "migration"), abs=1e-6)


def test_newborns_from_unseen_mothers_who_survive_a_little_better_are_a_note():
    office = Office(areas=20, faults={("all", "women_mean"): times(ALL, 1 + np.arange(8) / 9000)})
    (finding,) = audited(office.mapped(without=(*MOTHERS, "births"))).findings
    assert (finding.rule, finding.severity, finding.range) == ("step-nearly-replicates", "note", "E3:X26")
    assert "weighted by the mother's age" in finding.message
    assert finding.effect == pytest.approx(office.effect("all", "women_mean"), abs=1e-5)


def test_random_values_get_no_rule():
    rng = np.random.default_rng(5)
    for seed in range(20):
        cells = [(2, MALE, 4), (ALL, FEMALE, 9)][seed % 2]
        fault = times(cells, rng.uniform(0.5, 1.5, 12 if seed % 2 else None))
        projection = Office(seed=seed, faults={(1, "natural_growth"): fault}).mapped(
            decimals=(None, 0)[seed > 9]
        )
        departures = replicate(projection).departures
        assert departures
        assert all(departure.guess is None for departure in departures)


def test_a_fault_in_a_missing_natural_growth_shows_once():
    office = Office(faults={(0, "natural_growth"): put((ALL, MALE, 17), lambda f: from_80(f) + 12.5)})
    (finding,) = alarms(office.mapped(without=["natural_growth"]))
    assert (finding.sheet, finding.range) == ("population 2025", "E20:P20")
    assert "same 12.5 (fitted)" in finding.message
    assert finding.effect == pytest.approx(office.effect(0, "natural_growth"))


def test_one_slip_with_another_value_in_each_period_is_one_finding():
    office = Office(
        faults={
            ("all", "natural_growth"): put((ALL, MALE, 17), lambda f: from_80(f) + 0.3 * f.start[0, MALE, 17])
        }
    )
    (finding,) = alarms(office.mapped())
    assert "it differs by period" in finding.message
    assert finding.effect == pytest.approx(office.effect("all", "natural_growth"))


def test_a_typed_row_is_one_finding():
    typed = put((ALL, MALE, 6), lambda f: np.rint(1.1 * f.natural_growth[:, MALE, 6]) + 7)
    office = Office(faults={(1, "population"): typed})
    (finding,) = alarms(office.mapped())
    assert (finding.range, "typed in" in finding.message) == ("E9:P9", True)
    assert finding.effect == pytest.approx(office.effect(1, "population"))


def test_a_term_left_out_is_one_finding_though_it_shows_in_scattered_cells():
    by_hand = put(([1, 5, 9], [0, 1, 0], [4, 5, 12]), [-11.0, 7.0, 23.0])
    without = put(ALL, lambda f: f.natural_growth + f.migration)
    office = Office(faults={(1, "adjustments"): by_hand, (1, "population"): without})
    (finding,) = alarms(office.mapped())
    assert "leaves out the adjustments" in finding.message
    assert finding.effect == pytest.approx(office.effect(1, "population"))


@pytest.mark.parametrize(
    ("cells", "cell_range"), [((ALL, MALE, 4), "E7:P7"), ((2,), "G3:G43"), ((ALL, FEMALE), "E26:P43")]
)
def test_percentages_in_a_row_column_or_table_include_its_small_rates(cells, cell_range):
    office = Office(faults={(None, "migration_rate"): times(cells, 100)})
    (finding,) = alarms(office.mapped())
    assert (finding.rule, finding.range) == ("rate-in-wrong-unit", cell_range)
    assert finding.effect == pytest.approx(office.total() - Office().total())


def test_five_year_rates_times_five_are_not_also_called_implausible():
    (finding,) = alarms(Office(years_of_fertility=5).mapped())
    assert "used as annual rates" in finding.message
