"""What a rule saves in a fleet, with an interval that allows for the units being a sample.

The fleet is run again on reweighted units, as in a Bayesian bootstrap. That alone would take a
sample with no failure for one with no risk, so half of the draws have one more unit that fails.
Where units were removed on condition, the interval also spans the lives that they may have had.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from rulworth._types import Floats
from rulworth.analyses.fleet.policies import StockedPolicy, scenario_of
from rulworth.domain.advice import Saving
from rulworth.domain.replay import Replay
from rulworth.missions.fleet.population import Population
from rulworth.missions.fleet.search import FleetSearch
from rulworth.missions.fleet.simulation import FleetScenario
from rulworth.renewal.courses import lives_of
from rulworth.renewal.cut_off import CutOff, possibilities
from rulworth.renewal.settings import Settings

_RESAMPLES, _DRAWS = 32, 4000
_NUDGE = 0.02
"""The share of added failures from which the cost of one is found."""


def savings_of(
    policies: Mapping[str, StockedPolicy],
    rates: Floats,
    replay: Replay,
    settings: Settings,
    search: FleetSearch,
) -> list[Saving]:
    """Of the first policy on each of the others. `rates` are by policy and replication."""
    random, scenarios = np.random.default_rng(0), [each.scenario for each in policies.values()]
    once = replace(search, replications=replace(search.replications, count=1))

    def on(units: Replay) -> Iterator[FleetScenario]:
        yield scenario_of(units, settings.costs, scenarios[0].workshop)
        lives = Population.of_lives(lives_of(units))
        yield from (replace(each, population=lives) for each in scenarios[1:])

    counts = random.gamma(replay.count, size=(_RESAMPLES, len(replay.count)))
    again = [each for count in counts for each in on(replace(replay, count=count))]
    resampled = once.costs_of(again, "Resampling the units").reshape(_RESAMPLES, -1)
    guard, one_more = np.array([_unseen(each, search) for each in policies.values()]).T
    ended = max(float(replay.count[~replay.censored].sum()), 1)
    unseen = random.exponential(size=(_DRAWS, len(guard))) * random.integers(2, size=(_DRAWS, 1))
    drawn = np.maximum(
        rates.mean(axis=1)
        + _like(resampled, min(_RESAMPLES, replay.unit_count) - 1, random)
        + _like(rates.T, rates.shape[1] - 1, random) / np.sqrt(rates.shape[1])
        + unseen * np.maximum(2 * guard, one_more / ended),
        0,
    ).T
    expected, found = rates.mean(axis=1) + guard, []
    for place, key in list(enumerate(policies))[1:]:
        saved = drawn[place] - drawn[0]
        share = np.divide(saved, drawn[place], out=np.zeros(_DRAWS), where=drawn[place] > 0)
        ends = [_ends(each) if replay.unit_count > 1 else None for each in (saved, share)]
        found.append(Saving.of(key, float(expected[place]), float(expected[0]), *ends))
    if not replay.estimated.any():
        return found
    cases = [each for units in possibilities(replay) for each in on(units)]
    own, *others = search.costs_of(cases).reshape(-1, len(policies))
    model, *rivals = (np.array(others) - own).T
    cut_off = CutOff(model, dict(zip(list(policies)[1:], rivals, strict=True)))
    return [cut_off.saving(each, rate) for each, rate in zip(found, expected[1:], strict=True)]


def _unseen(policy: StockedPolicy, search: FleetSearch) -> tuple[float, float]:
    """What the guard adds to the cost rate, and what it gains for each share of added failures."""
    seen, units = policy.scenario, policy.scenario.population
    if seen.age is None:
        nudged = units.with_failures([seen.lead_time], np.array([_NUDGE]))
    else:
        nudged = units.with_early_failures(seen.age, _NUDGE)
    guarded = replace(policy.guarded, workshop=seen.workshop) if policy.guarded else seen
    plain, with_guard, worse = search.costs_of([seen, guarded, replace(seen, population=nudged)])
    return with_guard - plain, max(worse - plain, 0) / _NUDGE


def _like(samples: Floats, freedom: int, random: np.random.Generator) -> Floats:
    """Draws from Student's t around 0, with the covariance of these rows."""
    scatter = (samples - samples.mean(axis=0)) / np.sqrt(len(samples) - 1)
    root = np.linalg.qr(scatter, mode="r")
    width = np.sqrt(max(freedom, 1) / random.chisquare(max(freedom, 1), (_DRAWS, 1)))
    return np.asarray(width * random.standard_normal((_DRAWS, len(root))) @ root)


def _ends(draws: Floats) -> tuple[float, float]:
    low, high = np.quantile(draws, [0.025, 0.975])
    return float(low), float(high)
