"""The Markov chain of one slot in a fleet, and its cost over the horizon.

State s is "has passed check s", for s from 0 to n, and state n + 1 is "has failed". A unit only
moves on or is renewed, so the sum of π₀Pᵏ is a renewal equation, solved here in O(N log N).
"""

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Bools, Floats, Ints
from rulworth.domain.checks import life_bins
from rulworth.renewal.renewals import Renewals
from rulworth.renewal.settings import Settings
from rulworth.renewal.sums import from_here_on, totals

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_LARGEST_DIRECT_PRODUCT = 250_000


@dataclass(frozen=True, eq=False)
class Chain:
    """The fate of a new unit, by state. The arrays stop at the last state that one reaches."""

    settings: Settings
    fails: Floats
    """The chance that it fails from each state."""
    removed: Floats
    """The chance that it is replaced from each state; state n replaces all that do not fail."""
    pays: Floats
    """The chance that it pays for an inspection on entering each state."""
    looks: Floats
    """The closer looks that it pays for on leaving from each state."""

    @classmethod
    def of(cls, renewals: Renewals, settings: Settings) -> Self:
        if renewals.in_service is not None:  # no whole life is seen, so every figure is NaN
            return cls(settings, *np.full((4, 1), np.nan))
        last, failed, paid = _within_horizon(renewals, settings)
        weight = renewals.weight / renewals.weight.sum()
        fails, removed = totals(last, weight * failed), totals(last, weight * ~failed)
        pays = from_here_on(totals(paid, weight, len(fails)))
        pays[0] = 0
        return cls(settings, fails, removed, pays, totals(last, weight * renewals.looks))

    @property
    def is_known(self) -> bool:
        """Whether there is a chain at all, as there is not for a window."""
        return not np.isnan(self.fails[0])

    @property
    def reaches(self) -> Floats:
        """The chance that a new unit reaches each state: D(s)/D(0)."""
        return from_here_on(self.fails + self.removed)

    def counts(self, discounted: bool = False) -> tuple[float, float, float]:
        """The expected failures, preventive removals and inspections within the horizon."""
        worth = self._worth(discounted)
        return (
            float(np.sum(self.fails * worth[1:])),
            float(np.sum(self.removed * worth[1:])),
            float(np.sum(self.pays * worth[:-1])),
        )

    def spending(self) -> tuple[float, float, float]:
        """The life-cycle cost of failures, of preventive removals and of inspections."""
        costs = self.settings.costs
        failures, removals, inspections = self.counts(discounted=True)
        checking = costs.inspection * inspections
        if costs.confirm:
            checking += costs.confirm * float(self.looks @ self._worth(discounted=True)[1:])
        return costs.failure * failures, costs.preventive * removals, checking

    def visits(self) -> Floats:
        """V: the expected visits to states 0 to n, and to failure."""
        visits = np.zeros(self.settings.states + 1)
        visits[: len(self.fails)] = self.reaches * self._worth(discounted=False)[:-1]
        visits[-1], visits[0], _ = self.counts()
        return visits

    def matrix(self) -> "csr_array":
        """P, with the failure state last. Its row equals row 0."""
        from scipy.sparse import csr_array

        if not self.is_known:
            raise refusal("window_has_no_chain")
        failure, reaches = self.settings.states, self.reaches
        live = np.flatnonzero(reaches > 0)
        chances = np.zeros((failure + 1, 3))
        chances[:, 0] = 1
        moves = np.column_stack([self.removed, np.append(reaches[1:], 0), self.fails])
        chances[live] = moves[live] / reaches[live, None]
        targets = np.zeros((failure + 1, 3), np.int64)
        targets[:, 1], targets[:, 2] = np.arange(1, failure + 2), failure
        chances[failure], targets[failure] = chances[0], targets[0]
        rows, columns = np.nonzero(chances)
        entries = chances[rows, columns], (rows, targets[rows, columns])
        return csr_array(entries, shape=(failure + 1, failure + 1))

    def influence(self) -> "Influence":
        """How the life-cycle cost answers to a change in the weights of the renewals."""
        costs, steps = self.settings.costs, self.settings.transitions
        by_age = np.append(0, costs.failure * self.fails + costs.preventive * self.removed)
        by_age[1:] += costs.confirm * self.looks
        by_age[:-1] += costs.inspection * self.pays
        starts = self._starts * self._discount
        by_step = _convolve(starts, _padded(by_age, steps + 1) * self._discount, steps + 1)
        successors = _convolve(starts, np.cumsum(by_step), steps + 1)
        states = self.settings.states + 1
        worth = _padded(self._discount * np.cumsum(starts)[::-1], states)
        return Influence(self.settings, worth, _padded(self._discount * successors[::-1], states))

    @functools.cached_property
    def _starts(self) -> Floats:
        """The chance that a new unit starts at each step, from 0 to N."""
        lengths = np.append(0, self.fails + self.removed)
        starts, size = np.ones(1), self.settings.transitions + 1
        while (known := len(starts)) < size:  # each pass doubles the steps that are known
            first_renewal = _convolve(starts, lengths, min(2 * known, size))[known:]
            starts = np.append(starts, _convolve(starts, first_renewal, len(first_renewal)))
        return starts

    @property
    def _discount(self) -> Floats:
        step = self.settings.discount_rate * self.settings.interval
        return np.asarray(np.exp(-step * np.arange(self.settings.transitions + 1)))

    def _worth(self, discounted: bool) -> Floats:
        """For each age in steps, how often something certain at that age is within the horizon."""
        factor = self._discount if discounted and self.settings.discount_rate else 1.0
        return _padded(factor * np.cumsum(self._starts * factor)[::-1], len(self.fails) + 1)


@dataclass(frozen=True, eq=False)
class Influence:
    """The derivative of the life-cycle cost by the chance of a renewal."""

    settings: Settings
    worth: Floats
    """By age in steps: what a cost of 1 at that age, in every unit, adds."""
    successors: Floats
    """By age in steps: what the units that follow one renewal at that age add."""

    def of(self, renewals: Renewals) -> tuple[Floats, Ints]:
        """Each renewal's derivative, and the steps of the horizon that it takes up."""
        costs = self.settings.costs
        last, failed, paid = _within_horizon(renewals, self.settings)
        action = np.where(failed, costs.failure, costs.preventive) + costs.confirm * renewals.looks
        action = action * self.worth[last + 1]
        checks = np.cumsum(self.worth[: paid.max() + 1])[paid] - self.worth[0]
        derivative = action + costs.inspection * checks + self.successors[last + 1]
        return derivative, np.minimum(last + 1, self.settings.transitions)


def _within_horizon(renewals: Renewals, settings: Settings) -> tuple[Ints, Bools, Ints]:
    """Each renewal's last state, whether it fails from there, and its last state that pays."""
    bins, n = life_bins(renewals.time, settings.interval), settings.states - 1
    paid = np.minimum(renewals.inspections, max(n - 1, 0))
    return np.minimum(bins, n), renewals.failed & (bins <= n), paid


def _padded(values: Floats, size: int) -> Floats:
    padded = np.zeros(size)
    padded[: len(values)] = values[:size]
    return padded


def _convolve(first: Floats, second: Floats, size: int) -> Floats:
    """The first `size` terms of the convolution of two sequences that are never negative."""
    first, second = first[:size], second[:size]
    if len(first) * len(second) <= _LARGEST_DIRECT_PRODUCT or len(second) < 64:
        return _padded(np.convolve(first, second), size)
    length = 1 << (len(first) + len(second) - 2).bit_length()
    product = np.fft.irfft(np.fft.rfft(first, length) * np.fft.rfft(second, length), length)
    return _padded(np.maximum(product, 0), size)
