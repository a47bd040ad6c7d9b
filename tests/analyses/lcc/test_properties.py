"""What must hold for any fleet."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import rulworth as rw
from rulworth.domain.replay import Replay
from rulworth.domain.rule import Rule

COSTS = rw.Costs(100, 20, 1)
SEEDS = st.integers(0, 10**6)


def figures(result):
    return np.array([result.lcc, *result.lcc_interval, result.baselines.best_age.lcc])


def rates(result):
    baselines = [each.cost_rate for each in vars(result.baselines).values() if each]
    return np.array([result.cost_rate, *result.cost_rate_interval, *baselines])


@settings(max_examples=20)
@given(SEEDS, st.floats(10, 400), st.sampled_from(["exact", "binned"]))
def test_every_row_sums_to_one(predictions_of, random_units, seed, horizon, estimator):
    fleet = predictions_of(random_units(8, seed, scatter=1))
    result = rw.life_cycle_cost(fleet, costs=COSTS, horizon=horizon, estimator=estimator)
    matrix = result.transition_matrix
    assert matrix.sum(axis=1) == approx(1)
    assert matrix.min() >= 0
    assert result.visits.sum() == approx(horizon // 10)


@settings(max_examples=15)
@given(SEEDS, st.sampled_from([1e-6, 0.01, 1 / 3, 7, 1e9]), st.sampled_from([1e-3, 3, 1e8]))
def test_scaling_times_or_costs_scales_the_answer(predictions_of, random_units, seed, time, money):
    units = [(np.ceil(life), np.round(values)) for life, values in random_units(12, seed)]

    def cost(time, money):
        scaled = [(life * time, values * time) for life, values in units]
        return rw.life_cycle_cost(
            predictions_of(scaled, spacing=10 * time),
            costs=rw.Costs(100 * money, 20 * money, money),
            lead_time=5 * time,
            discount_rate=0.001 / time,
        )

    plain, scaled = cost(1, 1), cost(time, money)
    # The fixed age is a round number in the user's unit of time, so it alone does not scale.
    assert figures(scaled)[:-1] / money == approx(figures(plain)[:-1])
    assert np.delete(rates(scaled), 4) * time / money == approx(np.delete(rates(plain), 4))


@pytest.mark.parametrize("unfinished", [[], [(None, (90, 80, 70)), (88, (70, 60))]])
def test_renaming_or_reordering_units_changes_nothing(predictions_of, random_units, unfinished):
    frame = predictions_of(random_units(20) + unfinished).to_frame()
    renamed = frame.with_columns(unit=pl.col("unit").hash().cast(pl.String) + "x")
    first, second = (
        rw.life_cycle_cost(rw.read_predictions(each), costs=COSTS)
        for each in (frame, renamed.sample(fraction=1, shuffle=True, seed=0))
    )
    assert figures(second) == approx(figures(first), rel=1e-12)
    assert rates(second) == approx(rates(first), rel=1e-12)


@given(SEEDS, st.floats(3, 30), st.floats(10, 120))
def test_a_later_row_never_changes_an_earlier_decision(
    predictions_of, random_units, seed, interval, age
):
    model = predictions_of(random_units(10, seed, scatter=1)).models[0]
    changed = model.with_point(np.where(model.time > age, -5, model.predicted))

    def alarms_by_then(each):
        alarm = Replay.by_unit(each, Rule.of(interval=interval, threshold=15)).alarm
        return np.where(alarm * interval < age, alarm, 0).tolist()

    assert alarms_by_then(changed) == alarms_by_then(model)


@pytest.mark.parametrize(
    ("predictor", "flags"), [("pf", []), ("mbi", ["--estimator", "binned"]), ("perfect", [])]
)
def test_a_simulated_file_costs_what_its_campaign_does(cli, tmp_path, predictor, flags):
    campaign = ["--predictor", predictor, "--units", 200, "--seed", 4]
    costs = ["--failure-cost", 100, "--preventive-cost", 50, "--inspection-cost", 10]
    assert cli("simulate", *campaign, "--out", tmp_path / "run.csv").status == 0
    direct = cli.json("lcc", *campaign, *flags)["results"][0]
    read = cli.json("lcc", tmp_path / "run.csv", "--horizon", 1000, *costs, *flags)["results"][0]
    for key in ("units", "lcc", "cost_rate", "failures", "lcc_interval", "cost_rate_interval"):
        assert read[key] == approx(direct[key], rel=1e-12)
