"""A campaign that keeps no rows must give what its rows give."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import rulworth as rw
from rulworth.degradation import simulated
from rulworth.degradation.simulated import ScannedUnits
from rulworth.renewal.settings import Request
from rulworth.tuning.lows import Lows
from rulworth.tuning.streamed import sweep_of

COSTS = rw.Costs(failure=100, preventive=50, inspection=10)
MBI = rw.Campaign(predictor="mbi", units=6000)


def in_rows(monkeypatch, analysis, *data, **settings):
    with monkeypatch.context() as patch:
        patch.setattr(simulated, "_MOST_UNITS_IN_ROWS", 10**9)
        return analysis(*data, **settings)


@pytest.mark.parametrize("predictor", ["mbi", "grid"])
@pytest.mark.parametrize(
    ("interval", "lead_time", "discount_rate"), [(30, 0, 0), (30.5, 45, 0), (30, 20, 1e-4)]
)
def test_the_scan_gives_the_means_of_the_rows(predictor, interval, lead_time, discount_rate):
    source = ScannedUnits(rw.Campaign(predictor=predictor, units=300))
    request = Request(
        costs=COSTS, interval=interval, lead_time=lead_time, discount_rate=discount_rate
    )
    settings = request.settings([source])
    risks = [0.1] * (predictor == "grid")
    model, _ = source.rows(interval, risks)
    thresholds = np.array([0, 10, 30, 30.5, 61, 100, 333.3, 900])
    scan, _ = source.scan(settings.rule, thresholds, risks, 7)
    assert scan.rmse == pytest.approx(model.rmse, rel=1e-6)
    for place, risk in enumerate([None, *risks]):
        expected = Lows.of(model.at_risk(risk), settings).means(thresholds, np.arange(300) % 7)
        curve = sweep_of(scan, place, thresholds, 700, settings).curve
        assert curve.means == pytest.approx(expected, rel=1e-5 if discount_rate else 1e-12)
        assert curve.units.tolist() == [300, *[257] * 6, 258]


@pytest.mark.parametrize("failure", [100, 1e6])
def test_optimize_chooses_as_it_does_on_the_rows(monkeypatch, failure):
    costs = replace(COSTS, failure=failure)
    streamed = rw.optimize(MBI, costs=costs).best
    rows = in_rows(monkeypatch, rw.optimize, MBI, costs=costs).best
    assert (len(streamed.model.life), streamed.units) == (2000, 6000)
    assert streamed.rmse == pytest.approx(rows.rmse)
    # The tail is fitted to critical thresholds that are rounded up to the next one tried.
    assert streamed.threshold == pytest.approx(rows.threshold, rel=0.1 if failure > 100 else 0)
    priced = rw.life_cycle_cost(MBI, costs=costs, threshold=streamed.threshold)
    assert streamed.cost_rate == pytest.approx(priced.cost_rate)
    assert streamed.fixed_age.cost_rate == pytest.approx(rows.fixed_age.cost_rate, rel=0.02)
    assert streamed.advice.action == rows.advice.action
    low, high = streamed.band(np.array([streamed.threshold]))[:, 0]
    assert low < streamed.cost_rate < high


def test_an_executor_changes_no_digit():
    def answers(**how):
        campaign = replace(MBI, units=5001, **how)
        return rw.optimize(campaign, lead_time=10).to_dict(), rw.improve(campaign).to_dict()

    with ThreadPoolExecutor(2) as pool:
        assert answers(threads=1) == answers(executor=pool, threads=2)


def test_risks_are_tried_beside_a_chosen_quantile():
    result = rw.optimize(rw.Campaign(predictor="grid", units=5001, quantile=0.9), threshold=30)
    best = pickle.loads(pickle.dumps(result)).best
    assert [each.risk for each in best.by_risk] == [0.02, 0.1, 0.2, 0.9]
    direct = rw.Campaign(predictor="grid", units=5001, quantile=best.quantile)
    assert best.risk and best.cost_rate == pytest.approx(rw.life_cycle_cost(direct).cost_rate)


@pytest.mark.parametrize(
    "settings", [{"threshold": 120, "lead_time": 20}, {"threshold": 30, "estimator": "binned"}]
)
def test_improve_gives_what_it_gives_on_the_rows(monkeypatch, settings):
    streamed, rows = rw.improve(MBI, **settings), in_rows(monkeypatch, rw.improve, MBI, **settings)
    for part in ("by_check", "by_alpha", "by_delta"):
        ours, theirs = ([x.cost_rate for x in getattr(each, part)] for each in (streamed, rows))
        assert ours == pytest.approx(theirs, rel=1e-9)
