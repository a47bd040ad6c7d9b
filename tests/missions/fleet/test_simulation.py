"""The core's fleet against an independent model in SimPy, and its standard errors."""

import dataclasses
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from rulworth.missions.fleet.population import Population
from rulworth.missions.fleet.search import lowest
from rulworth.missions.fleet.simulation import FleetScenario, Replications, mean_and_error
from rulworth.missions.fleet.workshop import Workshop
from tests.missions.fleet.simpy_fleet import Fleet

BUSY = Workshop(
    fleet_size=12, bays=2, spares=3, spare_lead_time=30, preventive_time=9, corrective_time=21
)
"""Jobs often wait for both, and alarmed units often fail in either line."""
FEW = Replications(count=8, seed=0, threads=1)


def made_up_units(count=500):
    random = np.random.default_rng(0)
    life = 100 * random.weibull(3, count)
    alarm = life - random.exponential(20, count)
    return life, np.where((alarm > 0) & (random.random(count) < 0.85), alarm, np.inf)


def scenario(shop=BUSY, *, alarms=True, **policy):
    life, alarm = made_up_units()
    alarm = alarm if alarms else np.full(len(life), np.inf)
    return FleetScenario(
        population=Population(life, alarm, 0 * life, 0 * life + 1), workshop=shop, **policy
    )


@pytest.mark.parametrize(
    ("alarms", "policy"),
    [(True, {"lead_time": 4.0}), (True, {}), (False, {"age": 65.0}), (False, {})],
)
def test_a_busy_fleet_agrees_with_simpy(alarms, policy):
    ours = scenario(alarms=alarms, **policy)
    (totals,) = FEW.run([ours])
    units = list(zip(ours.population.life.tolist(), ours.population.alarm.tolist(), strict=True))
    theirs = [Fleet(units, BUSY, seed=seed, **policy).rates(1000, 12_000) for seed in range(12)]
    for name in ("failures", "preventive", "down", "shelved", "in_bay", "spare_wait", "bay_wait"):
        mine, error = mean_and_error(getattr(totals, name))
        other = np.array([each[name] for each in theirs], float)
        both = math.hypot(error, other.std(ddof=1) / math.sqrt(len(other)))
        assert abs(mine - other.mean()) <= 4 * both, name
    assert min(totals.spare_wait.mean(), totals.bay_wait.mean()) > 0


def test_threads_and_executors_change_nothing_and_seeds_do():
    scenarios, runs = [scenario(), scenario(age=60.0)], dataclasses.replace(FEW, count=3)
    with ThreadPoolExecutor(2) as executor:
        one, three, split, other = (
            np.array(dataclasses.replace(runs, **change).run(scenarios))
            for change in ({}, {"threads": 3}, {"executor": executor}, {"seed": 1})
        )
    assert np.array_equal(one, three)
    assert np.array_equal(one, split)
    assert not np.array_equal(one, other)


def test_scenarios_share_their_random_numbers():
    calm = scenario(dataclasses.replace(BUSY, bays=None, spares=6))
    six, seven = dataclasses.replace(FEW, count=16).run([calm, calm.stocked(7)])
    apart = math.hypot(six.failures.std(), seven.failures.std())
    assert (six.failures - seven.failures).std() < 0.5 * apart


def test_a_large_fleet_of_like_units_is_in_its_steady_state():
    """They would stay in step for ever, if they started together."""
    alike = Population(*np.array([[100.0], [np.inf], [0.0], [1.0]]))
    shop = Workshop(fleet_size=1000, corrective_time=10)
    (totals,) = dataclasses.replace(FEW, count=2).run(
        [FleetScenario(population=alike, workshop=shop)]
    )
    assert totals.down == pytest.approx(10 / 110, rel=2e-3)


@pytest.mark.parametrize("best", [0, 1, 17, 40])
def test_the_search_finds_the_bottom_of_a_valley(best):
    assert lowest(lambda place: abs(place - best), [25], last=40, step=4) == best


def test_added_failures_fall_within_their_waits():
    units, waits = scenario().population, [0.0, 10.0, 30.0]
    for added in ([0.01, 0.03, 0.02], [-0.05, -0.04, -0.1]):
        changed = units.with_failures(waits, np.array(added))
        more = [changed.failure_share(wait) - units.failure_share(wait) for wait in waits]
        assert more == pytest.approx(added, abs=0.002)
