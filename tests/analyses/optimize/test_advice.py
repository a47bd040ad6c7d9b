"""The advice of `optimize` and `lcc`: what it is set against, and what it does not depend on."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

import rulworth as rw
from rulworth.analyses.optimize.business_case import Terms
from rulworth.lifetimes.empirical import EmpiricalLife
from rulworth.renewal.replacement import age_step
from tests.support import codes, remark

COSTS = rw.Costs(100, 10)


def rows(units=40, seed=0, error=0.2, sudden=0, running=0):
    """Lives near 200, read every 10. The first fail at half their life, and the last still run."""
    rng, unit = np.random.default_rng(seed), np.arange(units)
    worn = rng.normal(200, 40, units)
    life = np.where(unit < sudden, worn / 2, worn)
    failed = unit < units - running
    unit, check = np.nonzero(np.where(failed, life, 0.7 * life)[:, None] > np.arange(10, 400, 10))
    time = 10.0 * (check + 1)
    return pl.DataFrame(
        {
            "unit": unit,
            "time": time,
            "true_rul": np.where(failed[unit], life[unit] - time, np.nan),
            "predicted_rul": (worn[unit] - time) * rng.lognormal(0, error, units)[unit],
            "failed": failed[unit].astype(int),
        }
    )


def fleet(**how):
    return rw.read_predictions(rows(**how))


@pytest.mark.parametrize(("mean", "step"), [(206, 2), (772, 10), (36, 0.5), (1.2e-3, 1e-5)])
def test_an_age_is_a_multiple_of_a_round_hundredth_of_the_mean_life(mean, step):
    assert age_step(EmpiricalLife(np.array([mean]), np.ones(1))) == step


@pytest.mark.parametrize("running", [0, 12])
def test_the_fixed_age_does_not_depend_on_the_interval(running):
    predictions = fleet(running=running)
    short, long = (
        rw.optimize(predictions, costs=COSTS, interval=x, threshold=30, folds=2) for x in (10, 90)
    )
    for name in ("age", "cost_rate", "held_out_cost_rate", "held_out_interval"):
        assert getattr(long.best.fixed_age, name) == approx(getattr(short.best.fixed_age, name))
    assert long.baselines.best_age.age == short.baselines.best_age.age
    assert long.baselines.best_age.cost_rate == approx(short.baselines.best_age.cost_rate)


def test_rare_checks_of_the_engines_save_little_or_nothing(shared_data):
    predictions = rw.read_predictions(shared_data / "predictions" / "fd001_boosting.csv")
    at_80, at_90 = (rw.optimize(predictions, costs=COSTS, interval=x).advice for x in (80, 90))
    assert (at_80.action, at_80.saving_share) == ("try", approx(0.03, abs=0.02))
    assert (at_90.action, at_90.saving_share) == ("keep", approx(-0.10, abs=0.02))


def test_lcc_at_its_default_threshold_advises_as_optimize_does():
    predictions = fleet(error=0.4)
    tuned, default = (
        rw.optimize(predictions, costs=COSTS),
        rw.compare_costs(predictions, costs=COSTS),
    )
    assert default.advice == tuned.advice
    assert default.tuned.threshold == tuned.best.threshold
    assert default.tuned.cost_rate == tuned.best.held_out_cost_rate
    assert "default threshold of 10" in default.verdict
    chosen = rw.life_cycle_cost(predictions, costs=COSTS, threshold=10)
    assert (chosen.tuned, chosen.advice.action, tuned.advice.action) == (None, "keep", "use")
    assert chosen.advice.saving == approx(chosen.baselines.best_age.cost_rate - chosen.cost_rate)


@pytest.mark.parametrize("analysis", [rw.optimize, rw.compare_costs])
def test_the_advice_ignores_the_horizon_and_the_order_of_files_and_rows(analysis):
    frames = {"b": rows(), "a": rows(), "c": rows(error=0.5)}
    others = {k: x.sample(fraction=1, shuffle=True, seed=1) for k, x in reversed(frames.items())}
    first = analysis(rw.read_predictions(frames), costs=COSTS).advice
    second = analysis(rw.read_predictions(others), costs=COSTS, horizon=50).advice
    assert (first.action, first.model) == (second.action, second.model) == ("use", "a")
    assert second.saving_interval == approx(first.saving_interval, rel=1e-6)


def test_units_that_fail_with_no_sign_are_counted_and_leave_the_threshold_alone():
    clean, sudden = (rw.optimize(fleet(units=100, sudden=x), costs=COSTS) for x in (0, 5))
    assert (clean.best.unwarned_share, sudden.best.unwarned_share) == approx((0, 0.05))
    assert "unwarned_failures" not in codes(clean)
    assert remark(sudden, "unwarned_failures")["share"] == approx(0.05)
    assert sudden.best.threshold == approx(clean.best.threshold, rel=0.1)
    discounted = rw.optimize(fleet(units=100, sudden=5), costs=COSTS, discount_rate=0.002, folds=2)
    assert discounted.best.unwarned_share == 0.05


@pytest.mark.parametrize(("failure", "action"), [(40, "use"), (11, "keep")])
def test_the_advice_stands_over_its_range_of_failure_costs_and_no_further(failure, action):
    predictions = fleet(units=60, sudden=1)

    def at(cost):
        return rw.optimize(predictions, costs=rw.Costs(cost, 10, 0.15), folds=3).best

    best = at(failure)
    low, high = best.failure_cost_range
    assert low <= failure <= high
    assert low < high
    *inside, outside = (at(x) for x in (low, high, low / 1.15 if action == "use" else high * 1.15))
    stated = action, best.advice.against
    assert [(x.advice.action, x.advice.against) for x in (best, *inside)] == [stated] * 3
    assert (outside.advice.action, outside.advice.against) != stated


def test_a_model_is_used_only_if_it_surely_covers_its_own_cost():
    predictions = fleet()
    low, _ = (free := rw.optimize(predictions, costs=COSTS).advice).saving_interval
    years = -np.expm1(-0.05 * 4) / 0.05

    def at(hurdle):
        terms = {"fleet_size": 10, "time_per_year": 50, "yearly_cost": 200 * hurdle, "years": 4}
        return rw.optimize(predictions, costs=COSTS, investment=300 * hurdle * 4, **terms).advice

    assert [at(x).action for x in (0.99 * low, 1.01 * low, 1.01 * free.saving)] == [
        "use",
        "try",
        "keep",
    ]
    terms = Terms(10, 50, 200, 300 * years, 4, None)
    assert terms.hurdle(0.001) == approx(1)


@pytest.mark.parametrize("analysis", [rw.optimize, rw.life_cycle_cost])
def test_swapped_costs_get_a_warning(analysis):
    result = analysis(fleet(units=12), costs=rw.Costs(10, 100))
    assert "failure_cheaper" in codes(result, "warning")
    assert (result.advice.action, result.advice.against) == ("keep", "run_to_failure")
    assert "failure_cheaper" not in codes(analysis(fleet(units=12), costs=rw.Costs(10, 10)))
