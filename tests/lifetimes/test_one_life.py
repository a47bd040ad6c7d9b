"""Every command takes one life from one file, and costs it by one formula."""

import numpy as np
import pytest
from scipy import stats

import rulworth as rw
from benches.service_records import LIFE, as_record, kept_under, watched_for, whole_lives
from rulworth.domain.life import even_shares
from rulworth.domain.replay import Replay
from rulworth.lifetimes.empirical import EmpiricalLife, kaplan_meier
from rulworth.lifetimes.from_scipy import ScipyLife
from rulworth.missions.lives import LifeSource
from rulworth.renewal.courses import lives_of
from rulworth.renewal.replacement import best_age

COSTS = rw.Costs(100, 10)


def fleet_with_running_units():
    random = np.random.default_rng(3)
    life = np.ceil(60 * random.lognormal(0, 0.4, 80))
    seen = np.minimum(life, random.integers(20, 75, 80))
    unit = np.repeat(np.arange(80), seen.astype(int))
    time = np.concatenate([np.arange(1, age + 1) for age in seen])
    rul = life[unit] - time
    true = np.where((seen == life)[unit], rul, np.nan)
    return {"unit": unit, "time": time, "true_rul": true, "predicted_rul": rul + 1}


def test_a_file_with_running_units_gives_one_mean_life():
    predictions = rw.read_predictions(fleet_with_running_units())
    (model,) = predictions.models
    life = lives_of(Replay.unmonitored(model, 1))
    assert life.extrapolated > 0.05
    lcc = rw.life_cycle_cost(predictions, costs=COSTS, interval=1)
    mean = COSTS.failure / lcc.baselines.run_to_failure.cost_rate
    table = {"time": model.last_seen, "failed": ~np.isnan(model.life)}
    invest = rw.evaluate_investment(table, costs=COSTS, family="product-limit")
    assert invest.mean_life == pytest.approx(mean, rel=1e-3)
    assert LifeSource.recorded(model, 1).mean == pytest.approx(mean, rel=1e-3)


@pytest.mark.parametrize("kind", ["removed on condition", "late entry", "weighted"])
def test_a_record_from_service_gives_availability_the_mean_life_of_lcc(kind):
    rows = whole_lives(300, seed=0)
    record = {
        "removed on condition": kept_under(rows, 11),
        "late entry": watched_for(rows, 200, seed=0),
        "weighted": as_record(rows.with_columns(weight=1 + 4 * (LIFE > 200))),
    }[kind]
    predictions = rw.read_predictions(record)
    lcc = rw.life_cycle_cost(predictions, costs=COSTS, interval=10, threshold=20)
    mean = COSTS.failure / lcc.baselines.run_to_failure.cost_rate
    assert LifeSource.recorded(predictions.models[0], 10).mean == pytest.approx(mean, rel=1e-3)


def test_the_product_limit_agrees_with_scipy():
    random = np.random.default_rng(0)
    time, failed = random.integers(1, 30, 200) * 1.0, random.random(200) < 0.6
    ages, survival = kaplan_meier(time, failed, np.ones(200))
    peer = stats.ecdf(stats.CensoredData.right_censored(time, ~failed)).sf
    assert survival[1:] == pytest.approx(peer.evaluate(ages))


@pytest.mark.parametrize("interval", [0, 0.5])
@pytest.mark.parametrize("discount", [0, 0.05])
def test_many_listed_lives_have_the_best_age_of_their_distribution(interval, discount):
    smooth = ScipyLife(stats.weibull_min(3, scale=10))
    listed = EmpiricalLife(smooth.quantile(even_shares(20_000)), np.full(20_000, 1 / 20_000))
    found, right = (best_age(life, COSTS, discount, interval) for life in (listed, smooth))
    assert found == pytest.approx(right, rel=5e-3)
    drawn = listed.draw(10_000, np.random.default_rng(0))
    assert abs(drawn.mean() - smooth.mean) < 4 * stats.sem(drawn)
