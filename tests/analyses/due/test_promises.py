"""A rule in service: whether it keeps its promise, its spares, and predictions that have stuck."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rulworth as rw
from benches import worlds
from benches.plant_records import rule_for, spares
from tests.support import codes, remark


@pytest.fixture(scope="module")
def rule():
    return rule_for("usual", 300, 0)


def deployed(rule, units, blind=0):
    """The log of new units under the rule. The first `blind` of them never alarm."""
    whole = worlds.usual(units, 7)
    said = whole.predicted_rul.mask(whole.unit < blind, whole.predicted_rul + 60)
    return worlds.kept_under(whole.assign(predicted_rul=said), rule.threshold)


def test_five_failures_in_a_hundred_break_the_promise(rule):
    """They do so even if the cost was promised so loosely that it could be anything."""
    log = deployed(rule, 100, blind=5)
    rule = replace(rule, expected=replace(rule.expected, cost_rate_interval=(0.04, 0.2)))
    expected = rw.life_cycle_cost(log, rule=rule).expected
    assert (expected.outcome, expected.settled) == ("dearer", True)
    assert expected.failures_seen == log[log.status == "failed"].unit.nunique() >= 5
    assert expected.failures == approx(100 * rule.expected.failure_share)


def test_a_few_units_cannot_tell_and_many_can(rule):
    few, many = (rw.life_cycle_cost(deployed(rule, x), rule=rule) for x in (15, 1000))
    assert (few.expected.settled, many.expected.settled) == (False, True)
    assert "cannot tell yet" in few.verdict
    assert "what was expected" not in few.verdict
    assert many.expected.outcome != "dearer"


def test_a_sound_deployment_is_worth_its_saving_on_the_best_fixed_age(rule):
    result = rw.life_cycle_cost(deployed(rule, 200), rule=rule)
    whole = worlds.usual(200, 7)
    best_age = min(worlds.removal_rate(worlds.lives(whole), age) for age in range(50, 200, 2))
    assert result.advice.against == "best_age"
    saved = 1 - worlds.cost_rate(whole, rule.threshold) / best_age
    assert result.advice.saving_share == approx(saved, abs=0.08)


def test_a_rule_that_was_not_in_force_must_still_beat_todays_practice(rule):
    log = worlds.kept_under(worlds.usual(100, 7), 30)
    timid = rw.SavedRule(interval=10, threshold=60, costs=rule.costs)
    advice = rw.life_cycle_cost(log, rule=timid).advice
    assert (advice.action, advice.against) == ("keep", "current")


@pytest.mark.parametrize(("blind", "status"), [(0, 0), (8, 1)])
def test_the_exit_status_tells_a_dearer_rule(cli, rule, tmp_path, blind, status):
    rule.save(saved := tmp_path / "rule.toml")
    deployed(rule, 60, blind).to_csv(log := tmp_path / "log.csv", index=False)
    run = cli("lcc", log, "--rule", saved, "--fail-if-dearer")
    assert (run.status, run.out) == (status, cli("lcc", log, "--rule", saved).out)
    assert cli.refusal_code("lcc", log, "--fail-if-dearer") == "dearer_needs_rule"
    other_costs = "lcc", log, "--rule", saved, "--fail-if-dearer", "--failure-cost=50"
    assert cli.refusal_code(*other_costs) == "nothing_was_expected"


@pytest.mark.parametrize("world", ["short_warning", "spiky"])
def test_the_spares_of_a_fleet_far_larger_than_its_record(world):
    """The five fleets of a rule share its luck, so the 20 rules give the standard error."""
    sufficed = spares(world, 100, 2000, 30, 20)["sufficed"]
    assert sufficed.mean() >= 0.95 - 2 * np.sqrt(0.95 * 0.05 / 20)


def today(world, units=200, age=140):
    rows = world(units, 8)
    return rows[(rows.time <= age) & (rows.time + rows.true_rul > age)].drop(columns="true_rul")


def test_units_whose_prediction_never_moves_are_named(rule):
    rows = today(worlds.stuck)
    stuck = remark(rw.due(rows, rule=rule), "predictions_stuck")["units"]
    assert set(map(int, stuck)) == {unit for unit in rows.unit if unit % 10 == 0}


def test_a_prediction_that_stopped_a_few_rows_ago_is_named(rule):
    rows = today(worlds.usual)
    rows.loc[(rows.unit == rows.unit.min()) & (rows.time > 100), "predicted_rul"] = 77.7
    assert remark(rw.due(rows, rule=rule), "predictions_stuck")["count"] == 1


def test_a_cap_is_stuck_only_at_an_age_when_units_have_left_it():
    whole = worlds.usual(200, 0)
    capped = whole.assign(predicted_rul=whole.predicted_rul.clip(upper=90))
    rule = rw.optimize(capped, costs=rw.Costs(100, 10)).rule
    young = capped[capped.time <= 40].drop(columns="true_rul")
    assert "predictions_stuck" not in codes(rw.due(young, rule=rule))
    old = pd.DataFrame({"unit": 999, "time": range(0, 300, 10), "predicted_rul": 90.0})
    assert remark(rw.due(pd.concat([young, old]), rule=rule), "predictions_stuck")["count"] == 1


@pytest.mark.parametrize("world", [worlds.usual, worlds.stepped, worlds.spiky])
def test_a_model_that_moves_or_often_repeats_itself_is_not_stuck(rule, world):
    assert "predictions_stuck" not in codes(rw.due(today(world), rule=rule))
