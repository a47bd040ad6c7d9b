"""The likelihood of readings under a Paris-Erdogan law with a wandering factor.

In the coordinate u = ∫ dx / (√x)^exponent a crack grows at a rate that does not depend on its
length. The growth between two readings is taken as lognormal, and made linear around its likeliest
value, so that a Kalman recursion on (u, log factor) gives the likelihood. Times and lengths here
are in units that make them near 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from rulworth._types import Bools, Floats, Ints

_LEAST_VARIANCE = 1e-12
"""Of a log length, so that readings with no scatter at all still have a likelihood."""
_LEAST_GROWTH = 0.1
"""The lognormal is made linear at no less than this share of the expected growth."""


class Parameters(NamedTuple):
    """The law in continuous time. Each is a number, or a column of trial values."""

    log_rate: Floats
    """Of the mean growth of all units at length 1."""
    exponent: Floats
    roughness: Floats
    """The variance that the steps' own scatter adds to the growth in a unit of time, at rate 1."""
    factor_variance: Floats
    log_wander: Floats
    """The log factor keeps exp(−wander·t) of itself over the time t."""
    noise_variance: Floats


def position(log_length: Floats, exponent: Floats | float) -> Floats:
    """u, which is 0 at length 1."""
    return np.asarray(log_length * exprel((1 - exponent / 2) * log_length))


def lasting_share(span: Floats) -> Floats:
    """The variance of the log factor's mean over `span` = wander·time, over the factor's own."""
    span = np.maximum(span, 1e-7)
    return np.asarray(2 * (span + np.expm1(-span)) / span**2)


@dataclass(frozen=True)
class Column:
    """The k-th readings of the units that have so many, which are the first few."""

    rows: Ints
    gap: Floats
    log_length: Floats
    counts: Bools


class ParisLikelihood:
    """Readings in order of unit and time, of which the changes that `counts` marks are used."""

    def __init__(self, unit: Ints, time: Floats, log_length: Floats, counts: Bools) -> None:
        sizes = np.bincount(unit)
        used = np.flatnonzero(np.bincount(unit, counts))
        used = used[np.argsort(-sizes[used], kind="stable")]
        starts, sizes = (np.cumsum(sizes) - sizes)[used], sizes[used]
        gap = np.diff(time, prepend=0)
        rows = (starts[sizes > k] + k for k in range(1, sizes[0]))
        self.units, self._rows = len(used), len(unit)
        self._first = log_length[starts]
        self._columns = [Column(r, gap[r], log_length[r], counts[r]) for r in rows]

    def deviations(self, values: Floats) -> Floats:
        """By how many standard deviations each reading departs from what was foretold for it."""
        deviations = np.zeros(self._rows)
        answers = self.innovations(values[None])
        for column, (error, variance) in zip(self._columns, answers, strict=True):
            deviations[column.rows] = error[0] / np.sqrt(variance[0])
        return deviations

    def innovations(self, trials: Floats) -> Iterator[tuple[Floats, Floats]]:
        """For each k, the errors in foretelling the k-th log lengths, and their variances.

        `trials` has a row of `Parameters` for each row of the answers, whose columns are units.
        A change that does not count has error 0 and variance 1.
        """
        law = Parameters(*trials.T[:, :, None])
        u, _, blur = _read(law, self._first)
        belief = _Belief(u, 0 * u, blur, 0 * u, law.factor_variance + 0 * u)
        for column in self._columns:
            seen, slope, blur = _read(law, column.log_length)
            belief = _Belief(*(each[:, : len(column.gap)] for each in belief))
            u, factor, uu, uf, ff = _grown(law, belief, column.gap, seen, blur)
            error, total = seen - u, np.maximum(uu, 0) + blur
            yield (
                np.where(column.counts, error / slope, 0),
                np.where(column.counts, total / slope**2, 1),
            )
            # A change that does not count moves the length to the reading, and teaches nothing.
            gain, left = column.counts * uf / total, column.counts * blur / total
            belief = _Belief(
                seen - left * error,
                factor + gain * error,
                blur * (1 - left),
                uf * left,
                ff - gain * uf,
            )


class _Belief(NamedTuple):
    """The means of u and of the log factor, and their covariances."""

    u: Floats
    factor: Floats
    uu: Floats
    uf: Floats
    ff: Floats


def _read(law: Parameters, log_length: Floats) -> tuple[Floats, Floats, Floats]:
    """Readings as u, its slope against the log length, and the variance of its error."""
    slope = np.exp((1 - law.exponent / 2) * log_length)
    blur = (law.noise_variance + _LEAST_VARIANCE) * slope**2
    return position(log_length, law.exponent), slope, blur


def _grown(law: Parameters, belief: _Belief, gap: Floats, seen: Floats, blur: Floats) -> _Belief:
    """The belief one gap later. The coming reading only chooses where growth is made linear."""
    u, factor, uu, uf, ff = belief
    span = np.exp(law.log_wander) * gap
    kept, carried, excess = np.exp(-span), exprel(-span), ff - law.factor_variance
    scatter = law.factor_variance * lasting_share(span) + np.log1p(law.roughness / gap)
    log_median = law.log_rate + np.log(gap) - scatter / 2 + carried * factor
    log_variance = np.maximum(scatter + carried**2 * excess, 0)

    expected = np.exp(log_median + log_variance / 2)
    weight = (uu + blur) / (uu + blur + expected**2 * np.expm1(log_variance))
    growth = np.maximum(weight * expected + (1 - weight) * (seen - u), _LEAST_GROWTH * expected)
    unknown = weight * log_variance
    shared = carried * (kept * excess + law.factor_variance)
    return _Belief(
        u=u + growth * (1 + log_median - np.log(growth) + unknown / 2),
        # The update finds the factor's mode, which lies this far above its mean.
        factor=kept * factor - weight * (1 - weight) * shared,
        uu=uu
        + 2 * growth * carried * uf
        + growth**2 * (log_variance + np.expm1(unknown) - unknown),
        uf=kept * uf + growth * shared,
        ff=law.factor_variance + kept**2 * excess,
    )
