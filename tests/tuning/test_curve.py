"""Curves, folds and held-out costs, against plain sums and estimates made the long way."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import rulworth as rw
from rulworth.domain.replay import Replay
from rulworth.domain.rule import Rule
from rulworth.renewal.contributions import Contributions
from rulworth.renewal.settings import Settings
from rulworth.tuning import sweep
from rulworth.tuning.age import age_curve
from rulworth.tuning.curve import Curve
from rulworth.tuning.study import TunedPolicy
from rulworth.tuning.sweep import Sweep
from rulworth.tuning.tail import Tail
from rulworth.tuning.validation import Choice, choose, deal, held_out

COSTS = rw.Costs(100, 10)
SETTINGS = Settings(rule=Rule.of(10, 10), horizon=1000, costs=COSTS)


def model(units, running=0.0):
    rng = np.random.default_rng(0)
    life = rng.uniform(40, 120, units)
    seen = np.where(rng.random(units) < running, life * rng.uniform(0.3, 0.9, units), life)
    unit, check = np.nonzero(seen[:, None] > np.arange(10, 120, 10))
    time = 10.0 * (check + 1)
    rul, failed = life[unit] - time, (seen == life)[unit]
    columns = {"unit": unit, "time": time, "true_rul": np.where(failed, rul, np.nan)}
    said = {"predicted_rul": rul * rng.lognormal(0, 0.3, units)[unit], "failed": 1 * failed}
    return rw.read_predictions(columns | said).models[0]


def two_folds(unseen=0.0):
    """Folds of 1 and 3 units. Bold: the one fails at 50, the others go at 40. Cautious: at 30."""
    bold = [[7.5, 10, 0], [42.5, 40, 50], [0.25, 0, 1]]
    cautious = [[10, 10, 10], [30, 30, 30], [0, 0, 0]]
    means = np.dstack([bold, cautious]).astype(float)
    return Curve(np.array([5.0, 9]), means, np.array([4.0, 3, 1]), np.full((3, 2), unseen), None)


def test_an_unseen_failure_costs_what_it_adds_to_a_removal():
    assert two_folds(0.1).expected(COSTS)[0] == approx([41.5 / 42.5, 19 / 30])
    assert two_folds(0.1).expected(rw.Costs(4, 10))[0] == approx([8.5 / 42.5, 10 / 30])


def test_each_fold_is_priced_under_the_choice_of_the_other():
    choices = choose([two_folds()], COSTS, [1])
    assert choices == [Choice(0, 1), Choice(0, 0), Choice(0, 1)]
    assert held_out([two_folds()], choices) == approx([7.5, (50 + 3 * 30) / 4, 0.25])
    assert held_out([two_folds()], [*choices[:2], None]) is None
    assert [x.curve for x in choose([two_folds()] * 2, COSTS, [1.01, 1])] == [1, 1, 1]


def test_the_tail_takes_over_its_own_failures_and_leaves_the_sudden_ones():
    critical = np.append(np.linspace(1, 12, 39), 150)
    tail, failed = Tail.fit(critical, 10, top=200), critical > 11.5
    scores = np.array([10.0 * ~failed, np.full(40, 100), 1.0 * failed])
    seen = Contributions(
        by_unit=scores, count=np.ones(40), failed=failed, ended=40, next_unit=scores
    )
    curve = Curve(np.array([5, 11.5]), None, None, None, tail)
    assert curve.with_tail(seen, 0, critical, COSTS) is seen
    found = curve.with_tail(seen, 1, critical, COSTS)
    assert (failed.sum(), np.flatnonzero(found.failed).tolist()) == (3, [39])
    assert found.means == approx([9.75, 100, 0.025])
    routine, service, failures = found.unseen(np.random.default_rng(0), 100)
    assert (routine, service) == (approx(-10 * failures), approx(0))
    assert failures.mean() > 0.02


def test_the_ages_are_priced_as_by_a_plain_sum():
    units = model(30)
    folds = deal(units, 3)
    curve = age_curve(Replay.unmonitored(units, 10), SETTINGS, folds)
    assert curve.candidates[[0, 1, -1]].tolist() == [-np.inf, -np.floor(units.life.max()), -1]
    assert curve.units.tolist() == [30, 20, 20, 20]
    life, age = units.life[folds != 1, None], -curve.candidates
    spent, served = np.where(life <= age, 100, 10).sum(0), np.minimum(life, age).sum(0)
    assert curve.rates(COSTS)[2] == approx(spent / served)
    assert (curve.tail.start, curve.tail.weight) == approx((-np.sort(units.life)[10], 1 / 30))


@pytest.mark.parametrize("many_failures", [50, 1000])
def test_the_short_cuts_for_many_running_units_hold_to_the_long_way(monkeypatch, many_failures):
    units = model(200, running=0.2)
    folds = deal(units, 2)
    whole = Sweep.of(units, SETTINGS, folds, fixed=False).curve
    monkeypatch.setattr(sweep, "_MANY_UNITS", 100)
    monkeypatch.setattr(sweep, "_MANY_FAILURES", many_failures)
    quick = Sweep.of(units, SETTINGS, folds, fixed=False).curve
    kept = np.isin(whole.candidates, quick.candidates)
    assert kept.sum() == len(quick.candidates) < len(kept) / 2
    assert quick.rates(COSTS)[0] == approx(whole.rates(COSTS)[0, kept])
    assert quick.means[1] == approx(whole.means[1][:, kept], rel=0.03)
    assert quick.means[2] == approx(whole.means[2][:, kept], abs=0.04)
    best = [x.candidates[x.expected(COSTS)[0].argmin()] for x in (quick, whole)]
    assert best[0] == best[1]


@pytest.mark.parametrize("failure_cost", [15, 25, 40, 100, 400])
def test_a_large_fleet_is_priced_at_every_threshold_near_its_cheapest(monkeypatch, failure_cost):
    units, costs = model(200, running=0.2), rw.Costs(failure_cost, 10)
    settings, folds = replace(SETTINGS, costs=costs), np.full(200, -1)
    whole = Sweep.of(units, settings, folds, fixed=False).curve
    monkeypatch.setattr(sweep, "_MANY_UNITS", 100)
    quick = Sweep.of(units, settings, folds, fixed=False).curve
    best = whole.rates(costs)[0].argmin()
    # The margin for unseen failures moves the choice up, so that side needs more of them.
    assert set(whole.candidates[max(best - 1, 0) : best + 6]) <= set(quick.candidates)
    assert len(quick.candidates) < len(whole.candidates) / 2


def test_the_rough_error_is_that_of_a_wide_spread_of_lives_and_one_more_failure():
    trial = TunedPolicy("model", 100, Choice(0, 0), Choice(0, 0), np.array([8, 50, 0.2]), None)
    of_lives, of_failures = 0.5 * 28 / 50 / 5, 100 * np.sqrt(25 * 0.16 + 1) / 25 / 50
    assert trial.rough_error(25) == approx(np.hypot(of_lives, of_failures))
