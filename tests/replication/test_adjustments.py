"""Adjustments by formula and by hand."""

import numpy as np
import pytest

from audit.checks.replication.end_to_end import replicate
from tests.replication.office import FEMALE, MALE, Office, alarms, audited, put, times

ALL = slice(None)


def minus_4(values, f):
    values[:, MALE] = -0.04 * f.natural_growth[:, MALE]


def mixed(values, f):
    minus_4(values, f)
    values[2, MALE, 4] = -17
    values[5, FEMALE, 4] = 30


def test_a_formula_is_told_from_amounts_set_by_hand():
    office = Office(faults={(0, "adjustments"): mixed})
    outcome = audited(office.mapped())
    formula, hand = outcome.findings
    assert (formula.severity, hand.severity) == ("note", "note")
    assert "-4% of natural growth in 215 cells" in formula.message
    assert "2 adjustments, 1 of which replaces the formula" in hand.message
    assert "+13 net and 47 gross" in hand.message
    assert formula.effect + hand.effect == pytest.approx(office.effect(0, "adjustments"))

    (section,) = (section for section in outcome.sections if section.title == "Adjustments")
    amounts = office.periods()[0].adjustments
    assert [grid.columns[0] for grid in section.exhibits] == ["Period", "Sex", "Age", "County"]
    for grid in section.exhibits:
        gross, net = np.abs(amounts).sum(), amounts.sum()
        assert grid.rows[-1][1:] == pytest.approx([217, gross, net, gross - 47, net - 13, 47, 13])
    assert section.exhibits[1].rows[1] == ["female", 1, 30, 30, 0, 0, 30, 30]


def test_a_share_of_migration_is_named_as_such():
    office = Office(faults={(1, "adjustments"): put((ALL, MALE), lambda f: -0.35 * f.migration[:, MALE])})
    (finding,) = audited(office.mapped()).findings
    assert "-35% of migration in 216 cells" in finding.message


@pytest.mark.parametrize("amounts", ["the same", "whole", "any"])
def test_amounts_set_by_hand_get_no_formula(amounts):
    for seed in range(5):
        drawn = np.random.default_rng(seed).normal(0, 4, (12, 2, 8))
        values = {"the same": -5, "whole": drawn.round(), "any": drawn}[amounts]
        office = Office(seed=seed, faults={(0, "adjustments"): put((ALL, ALL, slice(0, 8)), values)})
        assert [each.rule for each in audited(office.as_folder()).findings] == ["adjustments-by-hand"]


def test_a_formula_moves_with_natural_growth_and_a_typed_amount_does_not():
    office = Office(faults={(0, "adjustments"): mixed, (0, "natural_growth"): times((ALL, MALE, 4), 1.5)})
    (finding,) = alarms(office.mapped())
    assert finding.effect == pytest.approx(office.effect(0, "natural_growth"))
    sound = Office(faults={(0, "adjustments"): mixed}).total()
    assert replicate(office.mapped()).populations[2035].values.sum() == pytest.approx(sound)


def test_adjustments_alone_show_a_departure_in_the_natural_growth_behind_them():
    fault = put((ALL, MALE, 17), lambda f: f.start[:, MALE, 16] * f.survival[:, MALE, 16] + 21.37)
    office = Office(faults={(0, "adjustments"): minus_4, (0, "natural_growth"): fault})
    (finding,) = alarms(office.as_folder())
    assert (finding.rule, finding.severity, finding.sheet) == ("implied-departure", "warning", None)
    assert "the same 21.37 (fitted) in every county" in finding.message
    replication = replicate(office.as_folder())
    assert replication.project(replication.departures)[2035].values.sum() == pytest.approx(office.total())


def test_a_row_set_by_hand_implies_no_departure():
    def edit(values, f):
        minus_4(values, f)
        values[:, MALE, 17] = -3
        values[:, MALE, 4] += 2

    assert alarms(Office(faults={(0, "adjustments"): edit}).as_folder()) == []
