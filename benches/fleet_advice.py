"""How good `fleet --optimize` is on simulated fleets whose truth is known.

Run it to print the table of docs/validation.md. Each choice is priced on 40,000 new units, and set
against the best of a full grid of thresholds and stocks on those.
"""

import functools
import sys
from unittest import mock

import numpy as np

import rulworth as rw
from benches.service_records import COSTS, INTERVAL, as_record, whole_lives
from rulworth.domain.replay import Replay
from rulworth.domain.rule import Rule
from rulworth.missions.fleet.population import Population
from rulworth.missions.fleet.search import FleetSearch
from rulworth.missions.fleet.simulation import FleetScenario, Replications
from rulworth.missions.fleet.workshop import Workshop
from rulworth.renewal.courses import lives_of

SHOP = {
    "fleet_size": 20,
    "bays": 2,
    "spare_lead_time": 30,
    "preventive_time": 1,
    "corrective_time": 6,
    "downtime_cost": 3,
    "holding_cost": 0.05,
}
(TRUTH,) = rw.read_predictions(as_record(whole_lives(40_000, 99))).models
JUDGE = FleetSearch(COSTS, Replications(count=8, seed=99, threads=1), is_stock_free=False)


@functools.cache
def units_under(threshold):
    return Replay.of(TRUTH, Rule.of(interval=INTERVAL, threshold=threshold))


@functools.cache
def true_cost(threshold, age, spares):
    shop, units = Workshop(**SHOP, spares=spares), units_under(threshold or 0)
    if threshold is None:
        population = Population.of_lives(lives_of(units))
    else:
        population = Population.of_units(units, COSTS, shop)
    return JUDGE.cost(FleetScenario(population=population, workshop=shop, age=age))


def tuned(units, seed):
    record = rw.read_predictions(as_record(whole_lives(units, seed)))
    return rw.simulate_fleet(
        record, costs=COSTS, interval=INTERVAL, optimize=True, replications=16, threads=1, **SHOP
    )


def cost_of_rule(result):
    return true_cost(result.rule.threshold, None, result.predictive.spares)


def main(fleets):
    grid = [(threshold, None, spares) for threshold in range(15, 80, 4) for spares in range(10)]
    best = min(grid, key=lambda each: true_cost(*each))
    print(f"The best of the grid: threshold {best[0]}, {best[2]} spares, {true_cost(*best):.4g}")
    print("units, mean excess cost, the worst, the mean with no guard, intervals that cover")
    for units in (20, 100):
        excess, unguarded, covered = [], [], 0
        for seed in range(fleets):
            result = tuned(units, seed)
            rival = getattr(result, result.advice.against)
            low, high = result.advice.saving_interval
            covered += (
                low <= true_cost(None, rival.age, rival.spares) - cost_of_rule(result) <= high
            )
            excess.append(cost_of_rule(result) / true_cost(*best) - 1)
            with mock.patch.object(Population, "with_failures", lambda self, *_: self):
                unguarded.append(cost_of_rule(tuned(units, seed)) / true_cost(*best) - 1)
        shares = (f"{each:.1%}" for each in (np.mean(excess), max(excess), np.mean(unguarded)))
        print(units, *shares, f"{covered} of {fleets}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
