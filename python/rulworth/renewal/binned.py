"""The paper's estimator: the chain from tables of false positives and false negatives."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rulworth._types import Floats, Ints
from rulworth.domain.checks import life_bins
from rulworth.domain.rule import Rule
from rulworth.domain.tally import AlarmCounts
from rulworth.lifetimes.empirical import EmpiricalLife
from rulworth.renewal.renewals import Renewals
from rulworth.renewal.settings import refuse_long_binned
from rulworth.renewal.sums import totals


@dataclass(frozen=True, kw_only=True, eq=False)
class BinnedRates:
    """The rates that a life of each bin meets at each of its checks."""

    interval: float
    bins: Ints
    """The life bins m that have any weight, in rising order."""
    chance: Floats
    """P(m)."""
    alarm: Floats
    """fp, by life bin and by check from 0; it is 0 at check 0 and after failure."""
    miss: Floats
    """fn, at each life bin's last check."""

    @classmethod
    def of(
        cls, false_positive: Floats, false_negative: Floats, lives: EmpiricalLife, interval: float
    ) -> Self:
        """From tables over equal bins of λ. Column j of `false_positive` is α = j/(j + 1)."""
        weights = totals(life_bins(lives.life, interval), lives.weight)
        refuse_long_binned(len(weights))
        bins = np.flatnonzero(weights)
        alarm = np.zeros((len(bins), bins[-1] + 1))
        for row, last in zip(alarm, bins.tolist(), strict=True):
            checks = np.arange(1, last + 1)
            column = np.maximum(last - checks - 1, 0)
            known = column < false_positive.shape[1]
            place = _bin_of_lambda(checks, last, len(false_positive))
            row[checks[known]] = false_positive[place[known], column[known]]
        miss = false_negative[_bin_of_lambda(bins, bins, len(false_negative))]
        miss = np.where(bins == 0, 1.0, miss)
        return cls(interval=interval, bins=bins, chance=weights[bins], alarm=alarm, miss=miss)

    @classmethod
    def of_counts(cls, counts: AlarmCounts, lives: EmpiricalLife, interval: float) -> Self:
        """From what was counted. An empty bin counts as 0."""
        false_positive = counts.early / np.maximum(counts.checks, 1)[:, None]
        return cls.of(false_positive, counts.missed / np.maximum(counts.due, 1), lives, interval)

    @property
    def left(self) -> Ints:
        """The whole intervals left, i, for each cell of `alarm`."""
        return self.bins[:, None] - np.arange(self.alarm.shape[1])

    def renewals(self) -> Renewals:
        """One cycle of the chain. A failure falls in the middle of its interval."""
        unflagged = np.maximum(1 - np.cumsum(self.alarm, axis=1), 0) * (self.left >= 0)
        passing = np.sum(self.chance[:, None] * unflagged, axis=0)
        failing = totals(self.bins, self.chance * self.miss)
        fails = np.minimum(_ratio(failing, passing), 1)
        moves_on = np.minimum(_ratio(np.append(passing[1:], 0), passing), 1 - fails)
        reaches = np.cumprod(np.append(1.0, moves_on[:-1]))
        states = np.arange(len(passing))
        return Renewals.of(
            np.append((states + 0.5) * self.interval, np.full(len(states), np.inf)),
            np.append(np.zeros_like(states), states + 1),
            np.append(reaches * fails, reaches * (1 - fails - moves_on)),
            Rule.of(self.interval, threshold=self.interval),
        )


def _bin_of_lambda(check: Ints, life_bin: Ints | int, count: int) -> Ints:
    """The bin of λ = s/(m + ½), in whole numbers so that no rounding can move it."""
    return 2 * check * count // (2 * life_bin + 1)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.zeros(len(whole)), where=whole > 0)
