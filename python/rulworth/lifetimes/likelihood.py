"""The one likelihood of lives: exact, right-, left- and interval-censored, truncated, counted.

It is written in x, the logarithm of age less that of a typical failure, so that the unit of time
plays no part. A member of a family is then z = offset + slope·x. In those two parameters the
log-likelihood of most families is concave, unless units enter late.
"""

import math
from typing import NamedTuple

import numpy as np

from rulworth._types import Floats
from rulworth.domain.record import Record
from rulworth.lifetimes.families.family import Family
from rulworth.lifetimes.fitted import FamilyLife

_CONDENSE_FROM = 2000
_BINS_PER_SD = 32
_MOST_BINS = 1e6
_MOST_AT_ONCE = 1_000_000


class Points(NamedTuple):
    """Values of x, with their weights."""

    x: Floats
    weight: Floats


class Likelihood:
    """The log-likelihood of one set of records, which must hold a failure, under any family."""

    @np.errstate(divide="ignore")
    def __init__(self, records: Record) -> None:
        self.records = records = records.informative()
        failed, between, weight = records.failed, records.between, records.count
        logs, counts = np.log(records.middle_age[failed]), weight[failed]
        self.failures = float(counts.sum())
        self.pivot = float(logs @ counts / self.failures)
        self.sd = math.sqrt((logs - self.pivot) ** 2 @ counts / self.failures)

        def points(ages: Floats, rows: np.ndarray) -> Points:
            found = Points(np.log(ages[rows]) - self.pivot, weight[rows])
            return _condensed(found, self.sd / _BINS_PER_SD)

        self.exact = points(records.lower, failed & ~between)
        self.running = points(records.lower, ~failed)
        self.entering = points(records.entry, records.entry > 0)
        self._before = points(records.upper, between & (records.lower == 0))
        ranges = records.take(between & (records.lower > 0))
        pairs, pair = np.unique(ranges.lower + 1j * ranges.upper, return_inverse=True)
        self._ranges = np.log([pairs.real, pairs.imag]) - self.pivot
        self._range_weights = np.bincount(pair, ranges.count, len(pairs)).astype(np.float64)
        self._exact_failures = float(self.exact.weight.sum())
        self.constant = -float(self.exact.weight @ self.exact.x) - self._exact_failures * self.pivot
        """What brings the log-likelihood to the records' own unit of time."""

    @np.errstate(all="ignore")
    def __call__(self, family: Family, offset: Floats, slope: Floats) -> Floats:
        """The log-likelihood less `constant`, for each pair; -inf where it is no number."""
        if len(offset) > 1 and len(offset) * len(self._range_weights) > _MOST_AT_ONCE:
            return np.concatenate([self(family, *pair) for pair in np.c_[offset, slope][..., None]])
        total = self._exact_failures * np.log(slope)
        offset, slope, spread = offset[:, None], slope[:, None], 1 / slope[:, None]

        def log_survival(x: Floats) -> Floats:
            return family.log_survival(offset + slope * x, spread)

        total += family.log_density(offset + slope * self.exact.x, spread) @ self.exact.weight
        for sign, (x, weight) in ((1, self.running), (-1, self.entering)):
            if len(x):
                total += sign * log_survival(x) @ weight
        if len(self._before.x):
            total += np.log(-np.expm1(log_survival(self._before.x))) @ self._before.weight
        if len(self._range_weights):
            lower, upper = map(log_survival, self._ranges)
            total += (lower + np.log(-np.expm1(upper - lower))) @ self._range_weights
        return np.where(np.isfinite(total), total, -np.inf)

    def position(self, life: FamilyLife) -> tuple[float, float]:
        """The offset and the slope of a life."""
        return (self.pivot - life.centre) / life.spread, 1 / life.spread

    def life(self, family: Family, offset: float, slope: float, value: float) -> FamilyLife:
        """The life at this position, where the log-likelihood less `constant` is `value`."""
        return FamilyLife(family, self.pivot - offset / slope, 1 / slope, value + self.constant)

    def start(self, slope: float | None = None) -> tuple[float, float]:
        """A position to search from: about the best Weibull of this slope, or of a gentle one."""
        middles = Points(self._ranges.mean(axis=0), self._range_weights)
        x, weight = map(
            np.concatenate, zip(self.exact, self.running, self._before, middles, strict=True)
        )
        slope = slope or 1 / (max(self.sd, float(x.max()) / 3) or 1)
        exposure = weight @ np.exp(slope * (x - x.max()))
        return math.log(self.failures / exposure) - slope * float(x.max()), slope


def _condensed(points: Points, width: float) -> Points:
    """Many points as two in each narrow bin, with the bin's weight and first three moments.

    That is Gauss's rule: sums of a smooth function keep about nine digits. Every fit, interval
    and test after this one pass then costs the same for a million lives as for a thousand.
    """
    x, weight = points
    if len(x) < _CONDENSE_FROM:
        return points
    if np.ptp(x) >= _MOST_BINS * width:
        distinct, index = np.unique(x, return_inverse=True)
        return Points(distinct, np.bincount(index, weight).astype(np.float64))
    index = ((x - x.min()) / width).astype(np.int64)
    total = np.bincount(index, weight)
    used, divisor = total > 0, np.where(total > 0, total, 1)
    mean = np.bincount(index, weight * x) / divisor
    gap = x - mean[index]
    square = weight * gap * gap
    second, third = ((np.bincount(index, each) / divisor)[used] for each in (square, square * gap))
    second = np.maximum(second, (1e-9 * width) ** 2)
    lean = third / (2 * second)
    reach = np.sqrt(lean**2 + second)
    sides = np.array([[-1.0], [1.0]])
    weights = total[used] * (1 - sides * lean / reach) / 2
    return Points((mean[used] + lean + sides * reach).ravel(), weights.ravel())
