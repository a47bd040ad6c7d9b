"""How often a new unit would fail at a threshold, from the units' critical thresholds.

A unit's critical threshold is the lowest that would have saved it. The share of units at hand
above a threshold drops to 0 at the highest of them, which new units do not respect. So the few
highest are taken as draws from a generalised Pareto law, the limit of nearly every upper tail,
and its shape and scale are averaged over their posterior. Few units then mean a wide margin.

A unit that fails with no sign has a critical threshold anywhere up to a new unit's prediction.
It says nothing of the tail, so such units are set apart first. Where a few of them happen to lie
is mostly chance, so a threshold is not raised to catch them unless there are many.
"""

import dataclasses
import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import softmax

from rulworth._types import Floats

TAIL_UNITS, _TAIL_SHARE = 10, 0.4
_FEWEST_IN_TAIL, _GAP_CHANCE = 3, 0.005
_LEAST_SPACING = 5
"""In steps. Units that lie closer than this do so by chance, and make no gap look wide."""
_SHAPES = np.linspace(-0.75, 1.45, 12)[:, None, None]  # none is 0, a case of its own
_SHAPE_PRIOR_MEAN, _SHAPE_PRIOR_SD = -0.1, 0.3
"""Between a normal tail and an exponential one, 0. It reaches one as heavy as Student's t(2)."""
_SCALES = np.exp(np.linspace(-3, 3, 31))[None, :, None]
"""Multiples of the median excess, so that no result depends on the unit of time."""
_UNLIKELY = 1e-7

_UNWARNED = np.array([0, 0.005, 0.01, 0.02, 0.04, 0.08, 0.16])
_UNWARNED_PRIOR = np.array([0.5, 0.1, 0.1, 0.1, 0.1, 0.06, 0.04])
"""The share of a fleet that fails with no sign, and its prior: half of all fleets have none."""
_BULK_SHAPES, _BULK_SHAPE_SD = np.linspace(-0.45, 0.55, 6)[:, None, None], 0.2
_BULK_SCALES = np.exp(np.linspace(-1, 1.4, 13))[None, :, None]
_EVEN_SPREAD = 10
"""In units: the weight of the prior that those with no sign lie evenly up to `top`."""
_MOST_EVIDENCE = 100
"""In units. The upper half of a larger fleet is not so nearly Pareto as its size would claim."""


@dataclass(frozen=True, eq=False)
class Tail:
    """The predictive law of a new unit's critical threshold, from `start` upwards."""

    critical: Floats
    """Those of the units, rising; infinity where no threshold saves one."""
    start: float
    highest: float
    """The highest that belongs to the tail. Units above it failed with no sign."""
    top: float
    units: int
    """In the tail."""
    shapes: Floats
    scales: Floats
    posterior: Floats
    """Over those pairs of a shape and a scale."""
    weight: float
    """What one of the units stands for, as a share of the fleet."""

    @classmethod
    def fit(cls, critical: Floats, step: float, top: float) -> Self | None:
        """The tail of these critical thresholds; None if no unit could be saved.

        `step` is the time between two chances of removal, and `top` the threshold at which the
        usual unit is removed when new.
        """
        critical = np.sort(critical)
        saved = critical[np.isfinite(critical)]
        if not len(saved):
            return None
        warned = saved[: len(saved) - _unwarned(saved, step, top)]
        count = min(TAIL_UNITS, math.ceil(_TAIL_SHARE * len(warned)))
        start, excess = _excess(warned, _above_any_gap(warned, count, step), step)
        if len(excess) < 2:  # ties show no spread, but a failure can fall anywhere between checks
            excess = np.append(excess, step / 2)
        scale = float(np.median(excess))
        fit = _log_density(excess / scale, _SHAPES, _SCALES).sum(axis=2, keepdims=True)
        posterior = softmax(fit - ((_SHAPES - _SHAPE_PRIOR_MEAN) / _SHAPE_PRIOR_SD) ** 2 / 2)
        likely = posterior > _UNLIKELY
        shapes, scales = (x[likely] for x in np.broadcast_arrays(_SHAPES, _SCALES * scale))
        return cls(
            critical=critical,
            start=start,
            highest=float(warned[-1]),
            top=max(top, saved[-1] + step),
            units=min(len(excess), len(warned)),
            shapes=shapes,
            scales=scales,
            posterior=posterior[likely] / posterior[likely].sum(),
            weight=1 / len(critical),
        )

    def weighed(self, threshold: float, failures: float) -> Self:
        """The same, for a fleet with this estimated share of failures at a threshold.

        That carries over a discount, and the weight of units that were not seen to their end.
        """
        above = int(self._above(np.array(threshold)))
        return dataclasses.replace(self, weight=failures / above) if above and failures else self

    def counted(self, thresholds: Floats) -> Floats:
        """Of the failures seen at each threshold, the share that the fitted law leaves alone."""
        above = self._above(thresholds)
        unwarned = self._above(np.maximum(thresholds, self.highest))
        return np.where((thresholds < self.start) | (above == 0), 1, unwarned / above.clip(1))

    @property
    def unwarned(self) -> int:
        """The units that failed with no sign."""
        return int(self._above(np.array(self.highest)))

    def unseen(self, thresholds: Floats, seen: Floats) -> Floats:
        """How much more often new units will fail at each threshold than the share `seen`."""
        inside, from_law = thresholds >= self.start, np.zeros(len(thresholds))
        from_law[inside] = self.units * self.posterior @ self._survival(thresholds[inside])
        # The units with no sign that some threshold would save are taken to lie more evenly.
        hopeless = np.sum(self.critical == np.inf)
        savable = self.unwarned - hopeless
        evenly = np.interp(thresholds, [self.highest, self.top], [savable, 0])
        as_seen = self._above(np.maximum(thresholds, self.highest)) - hopeless
        evened_out = (evenly - as_seen) * _EVEN_SPREAD / (_EVEN_SPREAD + savable)
        replaced_by_law = seen * (1 - self.counted(thresholds))
        return np.asarray((from_law + evened_out) * self.weight - replaced_by_law)

    def drawn_failures(self, threshold: float, random: np.random.Generator, draws: int) -> Floats:
        """Draws of the chance of a failure from the fitted law, at a threshold within the tail."""
        survival = self._survival(np.array([threshold])).ravel()
        beyond = random.choice(survival, draws, p=self.posterior)
        return np.asarray(random.gamma(self.units, size=draws) * self.weight * beyond)

    def _above(self, thresholds: Floats) -> Floats:
        return np.asarray(len(self.critical) - self.critical.searchsorted(thresholds, "right"))

    def _survival(self, thresholds: Floats) -> Floats:
        return np.exp(
            _log_survival(thresholds - self.start, self.shapes[:, None], self.scales[:, None])
        )


def _above_any_gap(rising: Floats, count: int, step: float) -> int:
    """How many units form the tail: the `count` highest, or half of those above a gap among them.

    A fleet of two kinds has such a gap, and a law that spans it fits neither. In an exponential
    tail, the k-th gap from the top times k has one law for every k (Rényi), which gives the test.
    """
    gaps = np.diff(rising)[::-1][:count]
    spacings = gaps * np.arange(1, len(gaps) + 1)
    for above in range(_FEWEST_IN_TAIL, len(gaps)):
        total = max(spacings[:above].sum(), above * _LEAST_SPACING * step)
        if (1 + spacings[above] / total) ** -above < _GAP_CHANCE:
            return max(math.ceil(above / 2), _FEWEST_IN_TAIL)
    return count


def _excess(rising: Floats, count: int, step: float) -> tuple[float, Floats]:
    """The value below the `count` highest, and by how much those that differ from it exceed it."""
    start = float(rising[max(len(rising) - count - 1, 0)])
    return start, rising[rising > start + 1e-9 * step] - start


def _unwarned(rising: Floats, step: float, top: float) -> int:
    """How many of the highest are more likely to have failed with no sign than not.

    The upper half of the units is taken as a mixture of a Pareto tail and a uniform law to `top`.
    """
    start, excess = _excess(rising, math.ceil(len(rising) / 2), step)
    if not len(excess):
        return 0
    scale = min(float(np.median(excess)), max(float(start - rising[len(rising) // 4]), step))
    span = max(top - start, excess[-1], 4 * scale) / scale
    log_levels, count = np.unique(np.round(np.log(excess / scale).clip(-3), 1), return_counts=True)
    # The axes are the share with no sign, the tail's shape, its scale, and the level of excess.
    no_sign = np.minimum(_UNWARNED * len(rising) / len(excess), 0.9)[:, None, None, None]
    tail = np.exp(_log_density(np.exp(log_levels), _BULK_SHAPES, _BULK_SCALES))
    density = np.maximum((1 - no_sign) * tail + no_sign / span, np.finfo(float).tiny)
    log_likelihood = np.log(density) @ count * min(_MOST_EVIDENCE / len(excess), 1)
    shape_prior = -((_BULK_SHAPES[..., 0] / _BULK_SHAPE_SD) ** 2) / 2
    posterior = softmax(log_likelihood + np.log(_UNWARNED_PRIOR)[:, None, None] + shape_prior)
    chance_of_no_sign = np.tensordot(posterior, no_sign / span / density, axes=3)
    from_the_top = np.logical_and.accumulate(chance_of_no_sign[::-1] > 0.5)
    return int(count[::-1][from_the_top].sum())


def _log_survival(excess: Floats, shapes: Floats, scales: Floats) -> Floats:
    """By shape, scale and excess. SciPy's `genpareto` is ten times slower, and this runs often."""
    with np.errstate(divide="ignore"):  # past the end of a tail that ends
        return np.asarray(-np.log1p(np.maximum(shapes * excess / scales, -1)) / shapes)


def _log_density(excess: Floats, shapes: Floats, scales: Floats) -> Floats:
    return np.asarray((1 + shapes) * _log_survival(excess, shapes, scales) - np.log(scales))
