"""The 95% intervals, against exact bounds and a plain bootstrap."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import rulworth as rw
from rulworth.domain.replay import Replay
from rulworth.domain.rule import Rule
from rulworth.renewal.chain import Chain
from rulworth.renewal.renewals import Renewals

COSTS = rw.Costs(100, 10)


@pytest.mark.parametrize(
    ("units", "failures"), [(15, 0), (15, 3), (500, 2), (20, 20), (40, 10), (6, 3)]
)
def test_equal_lives_give_the_mid_p_binomial_bounds(predictions_of, units, failures):
    # Every unit ends at an age of 30: a removal there, or a failure just after.
    fleet = [(30.001, (50, 50, 50 if unit < failures else 0)) for unit in range(units)]
    result = rw.life_cycle_cost(predictions_of(fleet), costs=COSTS)
    for end, level in zip(result.cost_rate_interval, (0.025, 0.975), strict=True):
        share = (30 * end - 10) / 90
        if failures == (0 if level < 0.5 else units):
            assert share == approx(failures / units, abs=1e-3)
        else:
            count = stats.binom(units, share)
            reached = count.sf(failures) + count.pmf(failures) / 2
            assert reached == approx(level, abs=4 * np.sqrt(level * (1 - level) / 4000))


@pytest.mark.parametrize(("horizon", "discount_rate"), [(70, 0), (150, 0.01), (2000, 0)])
def test_they_match_a_bootstrap_that_solves_the_chain_each_time(
    predictions_of, random_units, horizon, discount_rate
):
    predictions, random = predictions_of(random_units(1500)), np.random.default_rng(3)
    settings = {"costs": rw.Costs(40, 30, 5), "horizon": horizon, "discount_rate": discount_rate}
    result = rw.life_cycle_cost(predictions, **settings)
    fleet = Replay.by_unit(predictions.models[0], Rule.of(interval=10, threshold=10))

    def resample():
        rows = random.integers(1500, size=1500)
        endings = Renewals.of(fleet.life[rows], fleet.alarm[rows], fleet.count, fleet.rule)
        lcc = sum(Chain.of(endings, result.settings).spending())
        return lcc, endings.cost_rate(result.settings.costs, discount_rate)

    spread = np.std([resample() for _ in range(500)], axis=0, ddof=1)
    widths = np.ptp([result.lcc_interval, result.cost_rate_interval], axis=1)
    assert widths / 3.92 == approx(spread, rel=4 * np.sqrt(1 / 1000 + 1 / 2000))


def test_small_fleets_cover_the_truth(predictions_of, random_units):
    settings = {"costs": COSTS, "interval": 10, "horizon": 900, "threshold": 15}
    truth = rw.life_cycle_cost(predictions_of(random_units(10_000, seed=999)), **settings)
    results = [
        rw.life_cycle_cost(predictions_of(random_units(15, seed)), **settings) for seed in range(60)
    ]
    assert sum(each.failures == 0 for each in results) > 20
    for name in ("cost_rate", "lcc"):
        low, high = np.transpose([getattr(each, f"{name}_interval") for each in results])
        assert np.mean((low <= getattr(truth, name)) & (getattr(truth, name) <= high)) >= 0.9


def test_units_seen_only_when_new_do_not_narrow_the_interval(predictions_of):
    ended = [(35, (50, 50, 0))] * 10
    alone = rw.life_cycle_cost(predictions_of(ended), costs=COSTS)
    padded = rw.life_cycle_cost(predictions_of(ended + [(None, (50,))] * 200), costs=COSTS)
    assert padded.cost_rate_interval == approx(alone.cost_rate_interval, rel=0.1)
