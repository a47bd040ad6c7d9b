"""Intervals of one policy and of two, against Student's t, the binomial and the delta method."""

import dataclasses

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import rulworth as rw
from rulworth.domain.record import failed_or_running
from rulworth.domain.replay import Replay
from rulworth.domain.rule import Rule
from rulworth.renewal.contributions import Contributions
from rulworth.renewal.incomplete import renewals_of
from rulworth.renewal.intervals import Pairs, excess_intervals, rate_interval
from rulworth.renewal.renewals import Renewals
from rulworth.renewal.settings import Settings

SETTINGS = Settings(rule=Rule.of(10, 10), horizon=1000, costs=rw.Costs(100, 10))
QUANTILE_ERROR = 0.12
"""Three standard errors of a 2.5% quantile from 4,000 draws, in standard deviations."""


def outcomes(served, failed=False):
    """Units that cost 10 if removed. The next one is like the mean."""
    failed = np.broadcast_to(failed, len(served))
    return Contributions(
        by_unit=np.array([10.0 * ~failed, served, 1.0 * failed]),
        count=np.ones(len(served)),
        failed=failed,
        ended=len(served),
        next_unit=np.array([[0, 10], [served.mean()] * 2, [1, 0]]),
    )


def fleet(life, alarm, running=False):
    life, alarm = np.array(life, float), np.array(alarm)
    ending = failed_or_running(~np.broadcast_to(running, len(life)))
    return Replay(ending=ending, last_seen=life, watched=life, alarm=alarm, rule=SETTINGS.rule)


@pytest.mark.parametrize("units", [4, 30])
def test_where_a_failure_costs_no_more_the_interval_is_students(units):
    served = np.random.default_rng(0).normal(200, 20, units)
    error = stats.sem(served) * units / (units + 1)  # the next unit is at the mean
    reach = stats.t.ppf(0.975, units - 1) * error
    high, low = 10 / np.array(rate_interval(outcomes(served), 10))
    assert (low, high) == approx(served.mean() + np.array([-reach, reach]), abs=0.1 * reach)


def test_with_no_failures_each_side_allows_for_one_of_its_own():
    same = outcomes(np.full(50, 100.0))
    random = np.random.default_rng(1)
    first, second = random.beta(1, 50, (2, 400_000)) * random.integers(2, size=(2, 400_000))
    reach = np.quantile(0.9 * (first - second), 0.975)
    assert excess_intervals(same, same, 100)[0] == approx((-reach, reach), rel=0.08)
    assert excess_intervals(same, same, 100, same_risk=True)[0] == approx((0, 0), abs=1e-12)


def test_fitted_tails_share_the_unseen_failure_until_failures_of_ones_own_are_seen():
    def with_tail(failures):
        found = outcomes(np.full(50, 100.0), np.arange(50) < failures)
        return dataclasses.replace(found, unseen=lambda random, draws: np.zeros((3, draws)))

    assert excess_intervals(with_tail(3), with_tail(3), 100)[0] == approx((0, 0), abs=1e-6)
    assert excess_intervals(with_tail(1), with_tail(0), 100)[0][0] > 0
    assert excess_intervals(with_tail(2), with_tail(0), 100)[0][0] < 0
    assert excess_intervals(with_tail(0), with_tail(2), 100)[0][1] > 0


@pytest.mark.parametrize("shared", [3000, 1500, 0])
def test_a_difference_has_the_spread_of_the_delta_method_on_the_units_that_are_shared(shared):
    rng = np.random.default_rng(2)
    life, luck = rng.uniform(100, 300, 4500), rng.random(4500)
    start = 3000 - shared if shared else 1500
    mine, theirs = np.arange(3000), rng.permutation(np.arange(start, start + 3000))
    first, second = (
        outcomes(life[mine], luck[mine] < 0.3),
        outcomes(life[theirs] - 20, luck[theirs] < 0.25),
    )
    pull, rates = np.zeros(7500), []
    for sign, each, where in ((1, first, mine), (-1, second, theirs + (0 if shared else 3000))):
        spent, served = each.by_unit[0] + 100 * each.by_unit[2], each.by_unit[1]
        rates.append(spent.sum() / served.sum())
        pull[where] += sign * (spent - rates[-1] * served) / served.sum()
    places = np.flatnonzero(theirs < (3000 if shared else 0))
    interval, share = excess_intervals(first, second, 100, Pairs(theirs[places], places))
    error = np.linalg.norm(pull)
    expected = rates[0] - rates[1] + 1.96 * error * np.array([-1, 1])
    assert interval == approx(expected, abs=QUANTILE_ERROR * error)
    assert np.mean(share) == approx(1 - rates[1] / rates[0], abs=0.3 * error / rates[0])


def test_whole_lives_have_the_ledger_of_their_own_renewals():
    units = fleet([25, 35, 47], [2, 0, 4])
    found = Contributions.under_rule(
        units, dataclasses.replace(SETTINGS, costs=rw.Costs(100, 10, 1)).ledger
    )
    assert found.by_unit.tolist() == [[11, 3, 13], [20, 35, 40], [0, 1, 0]]
    assert (found.failed.tolist(), found.ended) == ([False, True, False], 3)
    assert found.next_unit == approx(np.array([[1, 13], [20, 95 / 3], [1, 0]]))
    assert Contributions.at_age(units, SETTINGS, 35).by_unit[1:].tolist() == [
        [25, 35, 35],
        [1, 1, 0],
    ]
    assert Contributions.at_age(units, SETTINGS, 35).next_unit[2].tolist() == [1, 0]
    never = Contributions.at_age(units, SETTINGS, None)
    assert never.next_unit == approx(np.array([[0, 0], [107 / 3] * 2, [1, 1]]))


def test_a_running_unit_has_the_scores_of_those_that_outlast_it():
    # The third is last seen at 20. The fourth and fifth take its weight, and so pull the harder.
    units = fleet([15, 25, 20, 35, 45], [0, 2, 0, 0, 4], running=np.arange(5) == 2)
    found = Contributions.under_rule(units, SETTINGS.ledger)
    assert found.means == approx([5, (15 + 20 + 1.5 * 35 + 1.5 * 40) / 5, 0.5])
    assert found.by_unit[2] == approx([1, 0, 0.5, 1.25, -0.25], abs=1e-3)
    assert (found.failed.tolist(), found.ended) == ([True, False, False, True, False], 4)


def test_a_running_unit_and_one_cut_short_at_the_same_age_are_not_pooled():
    # The third alarms at its last check as one in three did. The fourth can only fail.
    units = fleet([15, 45, 45, 45, 65], [0, 4, 0, 0, 0], running=np.arange(5) == 3)
    units = dataclasses.replace(units, watched=np.array([15.0, 45, 20, 45, 65]))
    failures = Contributions.under_rule(units, SETTINGS.ledger).by_unit[2]
    assert failures[2:4] == approx([2 / 3, 1], abs=1e-3)


def test_a_sampled_unit_pulls_on_the_means_by_its_weight():
    # The mean service is (20 + 3 × 35) / 4. Counting a unit once more of two moves it so far.
    units = dataclasses.replace(fleet([25, 35], [2, 0]), weight=np.array([1.0, 3]))
    served = Contributions.under_rule(units, SETTINGS.ledger).by_unit[1]
    assert served == approx([31.25 + (20 - 31.25) / 2, 31.25 + (35 - 31.25) * 3 / 2])


def test_pseudo_values_average_to_the_estimate_however_many_units_there_are():
    rng = np.random.default_rng(0)
    life = rng.uniform(15, 200, 300)
    alarm = (life // 10 - rng.integers(0, 3, 300)).clip(0).astype(int) * (rng.random(300) < 0.5)
    units = fleet(life, alarm, running=(alarm == 0) & (life < 150) & (rng.random(300) < 0.7))
    estimate = SETTINGS.mean_ledger(renewals_of(units))
    assert Contributions.under_rule(units, SETTINGS.ledger).means == approx(estimate, rel=1e-12)


def test_a_unit_still_in_service_at_the_end_of_a_window_costs_nothing():
    ends = Renewals(
        interval=10,
        weight=np.ones(3),
        time=np.array([10.0, 20, 30]),
        failed=np.array([True, False, False]),
        inspections=np.zeros(3, int),
        in_service=np.array([False, False, True]),
    )
    assert ends.cost_rate(SETTINGS.costs) == approx(110 / 60)
