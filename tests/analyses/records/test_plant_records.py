"""The advice on a calendar's log, a pilot and a log under a rule, against the whole lives."""

import pickle

import numpy as np
import pytest
from pytest import approx

import rulworth as rw
from benches import worlds
from benches.plant_records import Case, study, truth_of, with_second_model
from rulworth.domain.record import Ending
from rulworth.renewal.recorded import RecordedUnits
from tests.support import codes, remark

COSTS = rw.Costs(100, 10)


def as_priced(frame):
    (source,) = RecordedUnits.of(rw.read_predictions(frame).models)
    return source.model


def within(values, limit):
    """Whether the mean is no further from 0 than this, give or take two standard errors."""
    return abs(values.mean()) < limit + 2 * values.std(ddof=1) / np.sqrt(len(values))


@pytest.mark.parametrize("world", [worlds.usual, worlds.stepped, worlds.no_skill])
@pytest.mark.parametrize("current_age", [None, 220])
def test_a_calendars_removals_are_priced_alike_under_either_status(world, current_age):
    removed, scheduled = (
        rw.optimize(
            worlds.on_schedule(world(100, 0), 220, 11, 0, status),
            costs=COSTS,
            current_age=current_age,
        )
        for status in ("removed", "scheduled")
    )
    assert removed.to_dict()["results"] == scheduled.to_dict()["results"]
    assert "removed_by_calendar" in codes(removed)
    assert "lives_cut_off" not in codes(removed)


def test_the_threshold_from_a_calendars_log_serves_new_units():
    found = study(Case("calendar", "usual", 200, scale=24), 4)
    assert within(found["regret"], 0.04)


def test_removals_by_a_rule_and_by_the_calendar_are_told_apart_unit_by_unit():
    whole = worlds.usual(300, 1)
    alarm = worlds.first_alarms(whole, 25)
    planned = np.random.default_rng(1).uniform(150, 210, 300)
    model = as_priced(worlds._ended(whole, np.minimum(alarm, planned), "removed"))
    by_rule = (alarm <= planned)[model.units.astype(int)].to_numpy()
    assert min(by_rule.sum(), (~by_rule).sum()) > 100
    right = np.where(by_rule, Ending.REMOVED, Ending.SCHEDULED)
    assert model.ending[~model.failed].tolist() == right[~model.failed].tolist()


def test_removals_that_come_a_while_after_their_alarm_are_still_on_condition():
    whole = worlds.weak(150, 2)
    model = as_priced(worlds._ended(whole, worlds.first_alarms(whole, 35) + 20, "removed"))
    assert model.removed.sum() > 0.7 * model.replaced.sum()


def test_removals_that_neither_the_model_nor_an_age_explains_get_a_warning():
    whole = worlds.usual(150, 1)
    log = worlds.kept_under(whole, 25)
    noise = np.random.default_rng(0).normal(100, 30, len(log))
    result = rw.life_cycle_cost(log.assign(predicted_rul=noise), costs=COSTS, threshold=30)
    assert "removals_unexplained" in codes(result, "warning")


def test_no_pilot_is_refused_and_each_has_a_fixed_age():
    found = study(case := Case("pilot", "usual", 100), 8)
    assert not found["refused"].any()
    assert within(found["regret"], 0.08)
    assert within(found["cost bias"], 0.15)
    assert case.optimized(case.frame(0)).best.fixed_age.age


def test_a_pilot_counts_the_failures_that_give_no_warning():
    """Such a unit may come on record only just before it fails, and still counts in full."""
    read = rw.read_predictions(worlds.pilot(worlds.unwarned, 2000, 45, 0), time_unit="days")
    rate = rw.life_cycle_cost(read, costs=COSTS, threshold=36).cost_rate
    # Some 120 such failures make up most of the cost, so its standard error is 7%.
    assert rate == approx(truth_of("unwarned", 5, (100, 10)).at_threshold(36), rel=3 * 0.07)


def test_a_pilot_of_a_sliver_of_a_life_is_priced_on_its_ages(cli, tmp_path):
    worlds.pilot(worlds.usual, 600, 8, 0, every=2).to_csv(tmp_path / "pilot.csv", index=False)
    found = cli.json(
        "optimize",
        tmp_path / "pilot.csv",
        "--time-unit=days",
        "--failure-cost=100",
        "--preventive-cost=10",
    )
    assert found["results"][0]["fixed_age"]["age"]
    assert not {"window_estimator", "short_window"} & set(codes(found))


@pytest.mark.parametrize(
    ("world", "threshold"), [(worlds.weak, 18), (worlds.spiky, 18), (worlds.optimist, 12)]
)
@pytest.mark.parametrize("as_score", [False, True])
def test_removed_units_get_the_lives_that_they_would_have_had(world, threshold, as_score):
    whole = world(300, 3)
    log = worlds.kept_under(whole, threshold)
    if as_score:
        log = log.assign(score=-np.tanh(log.pop("predicted_rul") / 200))
    life, true = as_priced(log).life, worlds.lives(whole)
    # A unit's life is known to within about 40, so the mean of 300 has a standard error of 1.2%.
    assert life.mean() == approx(true.mean(), rel=3 * 0.012)
    # The shortest tenth decides a fixed age. Its sampling error is about 4%.
    assert np.quantile(life, 0.1) == approx(np.quantile(true, 0.1), rel=3 * 0.04)


def test_those_lives_depend_on_no_name_order_or_scale():
    log = worlds.kept_under(worlds.weak(60, 4), 18)
    other = log.assign(unit=1000 - log.unit, **log[["time", "true_rul", "predicted_rul"]] * 3600)
    first, second = (
        np.sort(as_priced(x).life) for x in (log, other.sample(frac=1, random_state=0))
    )
    assert second / 3600 == approx(first, rel=0.01)


def test_a_weak_model_in_force_claims_no_saving_on_a_fixed_age():
    found = study(case := Case("rule", "weak", 150), 5)
    assert within(found["saving bias"], 0.05)
    assert not found["use"].any()
    result = case.optimized(case.frame(0))
    truth, today = truth_of("weak", 10, (100, 10)), result.best.saving_on_current
    low, high = today.saving_interval
    assert 0 < low < truth.at_threshold(18) - truth.at_threshold(result.best.threshold) < high
    assert not result.advice.settled
    assert result.decision.startswith("Retune")


def test_the_range_of_the_lives_reaches_plain_censoring():
    log = worlds.kept_under(worlds.usual(150, 5), 22)
    removed, running = (
        rw.life_cycle_cost(log.replace("removed", x), costs=COSTS, threshold=35)
        for x in ("removed", "running")
    )
    cheapest = running.baselines.run_to_failure.cost_rate
    assert remark(removed, "lives_cut_off")["low"] == approx(cheapest)


@pytest.mark.parametrize("is_stuck", [True, False])
@pytest.mark.parametrize("threshold", [None, 30])
def test_a_second_model_is_not_ranked_or_saved_beyond_the_log(is_stuck, threshold):
    logs = with_second_model(150, 1, is_stuck=is_stuck)
    result = rw.optimize(rw.read_predictions(logs), costs=COSTS, threshold=threshold)
    first, second = result.ranking
    assert (first.name, result.rule.model) == ("in force", "in force")
    assert (second.hidden_by_removals, second.distinguishable) == (True, False)
    assert "this log cannot rank them" in result.verdict
    assert set(result.ranking_trial.thresholds) == set(logs)
    assert pickle.loads(pickle.dumps(result)).verdict == result.verdict


def test_a_stuck_model_alone_is_given_only_a_threshold_that_the_log_shows():
    result = rw.optimize(with_second_model(150, 1, is_stuck=True)["second"], costs=COSTS)
    assert result.best.threshold >= 120
    assert (result.advice.action, result.best.is_advised) == ("keep", False)


def test_lcc_does_not_advise_a_model_whose_cost_the_log_hides():
    """The second model is right about nine units in ten, and never alarms for the others."""
    whole = worlds.usual(150, 1)
    log = worlds.kept_under(whole, 25)
    said = whole.true_rul.mask(whole.unit % 10 == 0, 120)
    logs = rw.read_predictions({"in force": log, "second": log.assign(predicted_rul=said)})
    result = rw.compare_costs(logs, costs=COSTS, threshold=25)
    in_force, second = result.results
    assert second.cost_rate < in_force.cost_rate
    assert result.advice.model == "in force"


def test_models_on_whole_lives_need_no_trial():
    whole = worlds.usual(60, 0)
    both = rw.read_predictions({"a": whole, "b": whole.assign(predicted_rul=whole.time * 0 + 90)})
    result = rw.optimize(both, costs=COSTS)
    assert (result.ranking_trial, result.best.bolder_trial) == (None, None)
    assert result.ranking[1].distinguishable


@pytest.mark.parametrize("seed", range(3))
def test_a_timid_rule_gets_a_trial_of_a_bolder_one_that_would_pay(seed):
    result = rw.optimize(worlds.kept_under(worlds.pessimist(150, seed), 30), costs=COSTS)
    trial, truth = result.best.bolder_trial, truth_of("pessimist", 10, (100, 10))
    saved = 1 - truth.at_threshold(trial.thresholds["model"]) / truth.at_threshold(30)
    assert trial.saving_share == approx(saved, abs=0.08)
    assert (result.advice.action, result.advice.settled) == ("keep", False)
    assert result.rule.threshold >= 29
    # With so many units and no failure, a share of failures that undoes the saving is ruled out.
    assert (1 - saved * 10 / 90) ** trial.units < 0.1


@pytest.mark.parametrize("in_force", [18, 34])
def test_a_rule_that_is_bold_enough_gets_no_such_trial(in_force):
    log = worlds.kept_under(worlds.usual(150, 1), in_force)
    assert rw.optimize(log, costs=COSTS).best.bolder_trial is None


def test_the_fixed_age_of_a_fleet_of_two_kinds():
    assert within(study(Case("whole", "two_kinds", 30), 30)["age regret"], 0.12)


def test_with_most_units_running_the_saving_rises_with_the_failures_cost_at_any_folds():
    read = rw.read_predictions(worlds.pilot(worlds.usual, 100, 45, 3), time_unit="days")
    rising = [rw.optimize(read, costs=rw.Costs(x, 10)).best for x in (50, 100, 200)]
    assert np.all(np.diff([each.saving for each in rising]) > 0)
    other = rw.optimize(read, costs=COSTS, folds=3)
    assert other.best.failure_cost_range == rising[1].failure_cost_range
    assert (other.best.saving, other.folds) == (rising[1].saving, 0)
    assert "no_folds" in codes(other)
