"""Age and block replacement: their cost rates, and the times that make them cheapest."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rulworth._types import Floats
from rulworth.domain.checks import ROUNDING
from rulworth.domain.costs import Costs
from rulworth.domain.life import LifeDistribution, service
from rulworth.lifetimes.continuous import ContinuousLife
from rulworth.renewal.cycle import Cycle, cost_rate

TIE = 1e-9
"""The share by which two costs may differ and still be the same."""

_MOST_AGES = 100_000
_LEAST_BLOCK_SAVING = 1e-5
"""Smaller savings on running to failure are within the error of the renewal equation."""
_LONGEST_BLOCK = 4
"""In mean lives. By then the renewal density has settled, and a longer block gains nothing."""


class Optimum(NamedTuple):
    """The best time to replace, None for never, and its cost rate."""

    time: float | None
    cost_rate: float


def first_lowest(rates: Floats) -> int:
    """The first position that is lowest but for rounding error."""
    lowest = np.nanmin(rates)
    return int(np.argmax(rates <= lowest + TIE * abs(lowest)))


def age_cycle(life: LifeDistribution, age: ArrayLike, discount_rate: float = 0.0) -> Cycle:
    """Each unit is replaced at this age, or at its failure if that comes first."""
    served, failures = life.up_to(age, discount_rate)
    return Cycle(failures, np.exp(-discount_rate * np.asarray(age)) * life.survival(age), served)


def failure_rate(life: LifeDistribution, discount_rate: float = 0.0) -> float:
    """Discounted failures per discounted time when every unit runs to failure."""
    served, failures = life.up_to(life.ages[-1], discount_rate) if discount_rate else (life.mean, 1)
    return float(failures / served)


def age_step(life: LifeDistribution) -> float:
    """The round step of which a fixed age is a multiple: near a hundredth of the mean life."""
    wanted = math.log10(life.mean / 100)
    steps = (float(f"{digit}e{math.floor(wanted)}") for digit in (1, 2, 5, 10))
    return min(steps, key=lambda step: abs(math.log10(step) - wanted))


def round_ages(life: LifeDistribution, step: float, most: int) -> Floats:
    """The fixed ages worth trying: the first `most` multiples of `step` that some unit outlives."""
    count = min(math.ceil(life.ages[-1] / step - ROUNDING) - 1, most)
    return (np.arange(1.0, count + 1) * step).round(12 - math.floor(math.log10(step)))


def age_ledger(
    life: LifeDistribution, ages: Floats, step: float, costs: Costs, discount_rate: float
) -> Floats:
    """A column for each age, and infinity for never. A unit that fails at the age has failed."""
    ends = np.minimum(ages + ROUNDING * step, life.ages[-1])
    return age_cycle(life, ends, discount_rate).ledger(costs)


def best_age(
    life: LifeDistribution, costs: Costs, discount_rate: float = 0.0, step: float = 0.0
) -> Optimum:
    """The cheapest age to replace at, or the cheapest multiple of `step`; never, on a tie."""
    if step:
        ages = round_ages(life, step, _MOST_AGES)
    elif isinstance(life, ContinuousLife):
        ages = _local_minima(life, costs, discount_rate)
    else:
        ages = life.ages
    never = costs.failure * failure_rate(life, discount_rate)
    ledger = age_ledger(life, ages, step, costs, discount_rate)
    rates = np.append(never, cost_rate(ledger, costs.failure))
    best = first_lowest(rates)
    return Optimum(float(ages[best - 1]) if best else None, float(rates[best]))


def _local_minima(life: ContinuousLife, costs: Costs, discount_rate: float) -> Floats:
    from scipy.optimize import brentq

    def rising(age: ArrayLike) -> Floats:
        """A function with the sign of the cost rate's derivative."""
        served, failures = life.up_to(age, discount_rate)
        gap = max(costs.failure - costs.preventive, 0)
        spent = gap * failures + costs.preventive
        return gap * life.density(age) * served - life.survival(age) * spent

    def root(low: float, high: float) -> float:
        bracketed = rising(low) < 0 < rising(high)
        return (
            brentq(lambda t: float(rising(t)), low, high, xtol=low * 1e-14) if bracketed else high
        )

    signs = rising(life.ages)
    cells = np.flatnonzero((signs[:-1] < 0) & (signs[1:] >= 0))
    return np.array([root(*life.ages[cell : cell + 2]) for cell in cells])


def block_cycle(
    life: LifeDistribution, interval: float, discount_rate: float = 0.0, steps: int = 2000
) -> Cycle:
    """Every unit is replaced at each multiple of `interval`, and at each failure between.

    The failures in each of `steps` steps solve the renewal equation, by the midpoint rule.
    """
    from scipy.signal import lfilter

    times = np.linspace(0, interval, 2 * steps + 1)
    failed, discount = life.failed(times), np.exp(-discount_rate * times)
    renewal = -np.diff(failed[1::2], prepend=1)  # 1 − F(h/2), then the steps of F, negated
    failures = lfilter([1.0], renewal, np.diff(failed[2::2], prepend=0))
    return Cycle(failures @ discount[1::2], discount[-1], service(times[-1], discount_rate))


def best_block(
    life: LifeDistribution, costs: Costs, age: Optimum, discount_rate: float = 0.0
) -> Optimum:
    """The cheapest interval. Blocks never beat the best `age`, so they pay only where it does."""
    from scipy.optimize import minimize_scalar

    def rate_at(interval: float, steps: int = 2000) -> float:
        return float(block_cycle(life, interval, discount_rate, steps).cost_rate(costs))

    never = Optimum(None, costs.failure * failure_rate(life, discount_rate))
    if age.time is None:
        return never
    longest = _LONGEST_BLOCK * life.mean
    shortest = min(age.time, life.mean) / 20
    quantiles = life.ages[(life.ages > shortest) & (life.ages < longest)]
    some = quantiles[:: max(3, len(quantiles) // 100)]
    scan = np.unique([*np.geomspace(shortest, longest, 40), *some, min(age.time, longest)])
    place = int(np.argmin([rate_at(each, steps=400) for each in scan]))
    low, high = scan[max(place - 1, 0)], scan[min(place + 1, len(scan) - 1)]
    found = minimize_scalar(
        lambda share: rate_at(low + share * (high - low)) / never.cost_rate,
        bounds=(0, 1),
        options={"xatol": 1e-6},
    )
    candidates = (float(low + found.x * (high - low)), float(scan[place]))
    rate, interval = min((rate_at(each), each) for each in candidates)
    pays = math.isfinite(rate) and rate < never.cost_rate * (1 - _LEAST_BLOCK_SAVING)
    return Optimum(interval, max(rate, age.cost_rate)) if pays else never
