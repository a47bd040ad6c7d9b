"""95% intervals for a policy's cost, and for the difference between two on the same units.

Units are grouped by the policies under which they fail. The groups' shares are drawn as in a
Bayesian bootstrap, since failures are few and dear, and the means within them from Student's t.
That alone would take a fleet with no failure for one with no risk. So every draw has one more
unit, which fails in half of them. For the share of units that fail, these are the mid-p bounds.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rulworth._plain import Interval
from rulworth._types import Bools, Floats, Ints
from rulworth.domain.advice import Saving
from rulworth.domain.replay import Replay
from rulworth.renewal.chain import Chain
from rulworth.renewal.contributions import Contributions
from rulworth.renewal.cycle import FAILURES, ROUTINE, SERVICE, cost_rate
from rulworth.renewal.renewals import Renewals

_DRAWS = 4000
_LEAST_SERVICE = 0.05
"""Of the mean. With two or three units, Student's t reaches below nothing."""


class Pairs(NamedTuple):
    """Where the units that two policies share are among the units of each."""

    first: Ints
    second: Ints


def rate_interval(units: Contributions, failure_cost: float) -> Interval:
    """The interval of a policy's cost rate."""
    return _ends(_rates(_resampled([units])[0], failure_cost))


def lcc_contributions(replay: Replay, chain: Chain) -> Contributions:
    """With two rows below the ledger: the change in the LCC, and the steps taken up."""
    influence = chain.influence()

    def measure(renewals: Renewals) -> Floats:
        return np.vstack([chain.settings.ledger(renewals), *influence.of(renewals)])

    return Contributions.under_rule(replay, measure)


def lcc_interval(units: Contributions, lcc: float) -> Interval:
    """The interval of the life-cycle cost, from `lcc_contributions`.

    A draw's life-cycle cost is the estimate, plus its first-order change, scaled by how many more
    units the draw uses up. This is exact for short and for long horizons.
    """
    *_, change, steps = units.means
    *_, drawn_change, drawn_steps = _resampled([units])[0]
    used_up = steps / np.maximum(drawn_steps, _LEAST_SERVICE * steps)
    return _ends(np.maximum(lcc + (drawn_change - change) * used_up, 0))


def excess_intervals(
    first: Contributions,
    second: Contributions,
    failure_cost: float,
    pairs: Pairs | None = None,
    *,
    same_risk: bool = False,
) -> tuple[Interval, Interval]:
    """The first cost rate less the second, and the same as a share of the first.

    Without `pairs`, the two have the same units in the same order. With `same_risk`, a failure
    that was not seen would strike both.
    """
    mine, theirs = (_rates(x, failure_cost) for x in _resampled([first, second], pairs, same_risk))
    share = np.divide(mine - theirs, mine, out=np.zeros(_DRAWS), where=mine > 0)
    return _ends(mine - theirs), _ends(share)


def saving_against(
    key: str, rates: tuple[float, float], units: Sequence[Contributions] | None, failure_cost: float
) -> Saving:
    """From the cost rates and the contributions of a baseline and of a model, in that order."""
    if units is None:
        return Saving.of(key, *rates, None)
    baseline, model = units
    same_risk = bool(baseline.unseen and model.unseen)  # beyond both tails, a failure is sudden
    intervals = excess_intervals(baseline, model, failure_cost, same_risk=same_risk)
    return Saving.of(key, *rates, *intervals)


def _rates(means: Floats, failure_cost: float) -> Floats:
    return np.maximum(cost_rate(means, failure_cost), 0)


def _ends(draws: Floats) -> Interval:
    low, high = np.quantile(draws, [0.025, 0.975])
    return float(low), float(high)


def _resampled(
    policies: Sequence[Contributions], pairs: Pairs | None = None, same_risk: bool = False
) -> list[Floats]:
    """For each policy, the mean ledger of every draw, by row and draw."""
    random = np.random.default_rng(0)
    table, count, failed, present = _side_by_side(policies, pairs)
    traits = np.vstack([failed, present])[::-1]
    group = np.ravel_multi_index(tuple(traits), (2,) * len(traits))
    drawn = np.split(_drawn_means(table, count, group, random), [len(policies[0].by_unit)])
    # Where both have a fitted tail, a failure beyond it is a sudden one, which neither foresees.
    # But two that were counted under one policy alone show that each has failures of its own.
    under_one_alone = count[failed[0] != failed[-1]].sum()
    is_shared = same_risk or (all(each.unseen for each in policies) and under_one_alone < 2)
    found = []
    for place, (each, means) in enumerate(zip(policies, drawn, strict=False)):
        if not (place and is_shared):
            # The next unit fails in exactly half of the draws, and its size is an exponential
            # draw at even quantiles. That leaves less noise than chance would.
            rank, is_removed = np.divmod(random.permutation(_DRAWS), 2)
            size = -np.log((rank + 0.5) / (_DRAWS // 2))
        weight = -np.expm1(-size / max(each.ended, 1))
        means = (1 - weight) * means + weight * each.next_unit[:, is_removed]
        if each.unseen:
            means[[ROUTINE, SERVICE, FAILURES]] += each.unseen(random, _DRAWS)
        means[SERVICE] = np.maximum(means[SERVICE], _LEAST_SERVICE * each.means[SERVICE])
        found.append(means)
    return found


def _side_by_side(
    policies: Sequence[Contributions], pairs: Pairs | None
) -> tuple[Floats, Floats, Bools, Bools]:
    """The policies' ledgers over all their units, and each unit's count. Then, by policy and unit,
    whether it failed and whether the policy has it.

    A unit that a policy lacks has that policy's mean ledger, and so no pull on it.
    """
    if pairs is None:
        failed = np.array([each.failed for each in policies])
        table = np.vstack([each.by_unit for each in policies])
        return table, policies[0].count, failed, np.ones_like(failed)
    first, second = policies
    places = np.full(len(second.count), -1)
    places[pairs.second] = pairs.first
    alone = places < 0
    places[alone] = len(first.count) + np.arange(alone.sum())
    count = np.append(first.count, second.count[alone])
    tables, (failed, present) = [], np.zeros((2, 2, len(count)), bool)
    for row, (each, where) in enumerate([(first, np.arange(len(first.count))), (second, places)]):
        table, means = np.zeros((len(each.by_unit), len(count))), each.means[:, None]
        table[:, where] = (each.by_unit - means) * count.sum() / each.count.sum()
        tables.append(table + means)
        failed[row, where], present[row, where] = each.failed, True
    return np.vstack(tables), count, failed, present


def _drawn_means(table: Floats, count: Floats, group: Ints, random: np.random.Generator) -> Floats:
    """By row and draw. Only sums over the units enter, so their order does not matter."""
    group = np.unique(group, return_inverse=True)[1]
    sizes, units = np.bincount(group, count), count.sum()
    group_means = np.array([np.bincount(group, row * count) / sizes for row in table])
    # The covariance of the mean within the groups, with rows scaled to a like size for its root.
    scale = np.abs(table) @ count / units
    scale[scale == 0] = 1
    residual = (table - group_means[:, group]) / scale[:, None]
    freedom = max(units - len(sizes), 1)
    values, vectors = np.linalg.eigh((residual * count) @ residual.T / (freedom * units))
    root = scale[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    normal = random.standard_normal((len(table), _DRAWS))
    student = normal * np.sqrt(freedom / random.chisquare(freedom, _DRAWS))
    group_shares = random.dirichlet(sizes, _DRAWS).T
    return np.asarray(group_means @ group_shares + root @ student)
