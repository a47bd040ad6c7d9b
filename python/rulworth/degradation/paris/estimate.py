"""The growth law as it is estimated, in continuous time, and as it is kept, in steps."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth.degradation.paris.likelihood import (
    Parameters,
    ParisLikelihood,
    lasting_share,
    position,
)
from rulworth.degradation.paris.screen import Screened
from rulworth.degradation.paris.search import (
    HIGHEST,
    LOWEST,
    ParisEstimate,
    Prior,
    log_posterior,
    maximise,
)

FEWEST_CHANGES = 5
MOST_CHANGES = 1_000_000
STEPS_A_LIFE = 1000
MOST_SIGMA = 2.0

_PRIOR = Prior(np.zeros(6), np.array([0, 0, 0, 0, 1 / 2**2, 0]))
"""Few readings cannot tell the wander. It then stays near a memory as long as a unit's history."""
_LONG_GAPS_A_UNIT = 12
_FEWEST_LONG_GAPS = 120
_REJECTED = 11.07
"""The 95% point of chi-squared with five degrees of freedom."""


@dataclass(frozen=True)
class GrowthLaw:
    """The estimate, and the units of time and length that it is in."""

    estimate: ParisEstimate
    time_scale: float
    length_scale: float
    units: int
    changes: int
    spacing: float | None
    """The time between the readings that were used, if close ones had to be passed over."""
    deviations: Floats
    """Each reading's departure from the law, in standard deviations."""

    @property
    def best(self) -> Parameters:
        return Parameters(*self.estimate.values)

    def ages(self, lengths: Floats) -> Floats:
        """The time from the length scale to each length, at the mean rate."""
        way = position(np.log(lengths) - math.log(self.length_scale), self.best.exponent)
        return np.asarray(way * np.exp(-self.best.log_rate) * self.time_scale)

    def life(self, initial: float, failure: float) -> float:
        """About the mean life: units at the mean rate, allowing for the slower ones."""
        with np.errstate(over="ignore", invalid="ignore"):
            life = float(np.diff(self.ages(np.array([initial, failure])))[0])
        if not 1e-6 < life / self.time_scale < 1e6:
            raise refusal("life_out_of_scale", initial=initial, failure=failure)
        span = np.exp(self.best.log_wander) * life / self.time_scale
        return life * float(np.exp(self.best.factor_variance * lasting_share(span)))


def estimate_law(screened: Screened) -> GrowthLaw:
    """The law of greatest likelihood."""
    data, counts = screened.readings, screened.counts
    if not FEWEST_CHANGES <= (changes := int(counts.sum())) <= MOST_CHANGES:
        code = "too_few_changes" if changes < FEWEST_CHANGES else "too_many_changes"
        raise refusal(code, changes=changes, least=FEWEST_CHANGES, most=MOST_CHANGES)
    logs = np.log(data.value)
    gap, growth = np.diff(data.time, prepend=0)[counts], np.diff(logs, prepend=0)[counts]
    if growth.sum() <= 1e-6 * changes:
        raise refusal("no_growth")
    spans = np.bincount(data.unit[counts], gap)
    time_scale, centre = float(spans[spans > 0].mean()), float(logs[counts].mean())
    if gap.min() < 1e-12 * time_scale:
        raise refusal("times_out_of_scale")

    def likelihood(of: Screened) -> ParisLikelihood:
        rows = of.readings
        return ParisLikelihood(
            rows.unit, rows.time / time_scale, np.log(rows.value) - centre, of.counts
        )

    rate = growth.sum() / gap.sum()
    noise = np.mean((growth - rate * gap) ** 2) / 4
    start = np.array([np.log(rate * time_scale), 2, 1e-3, 0.05, 0, noise])
    whole = likelihood(screened)
    close = maximise(whole, _PRIOR, start)
    spacing = time_scale / max(_LONG_GAPS_A_UNIT, _FEWEST_LONG_GAPS / whole.units)
    spaced = screened.spaced(spacing)
    far = _over_long_gaps(likelihood(spaced), close) if spaced.counts.sum() < changes else None
    return GrowthLaw(
        estimate=far or close,
        time_scale=time_scale,
        length_scale=math.exp(centre),
        units=whole.units,
        changes=changes,
        spacing=spacing if far else None,
        deviations=whole.deviations(close.values),
    )


def _over_long_gaps(likelihood: ParisLikelihood, close: ParisEstimate) -> ParisEstimate | None:
    """The fit to readings far apart, if they reject the fit to all. It keeps that fit's noise.

    The factor has one memory, and real cracks have several. Close readings would give it to the
    shortest, on which a life depends least.
    """
    noise = np.array(Parameters._fields) == "noise_variance"
    precision = max(close.error(1.0 * noise), 1e-16) ** -2
    prior = Prior(noise * close.values, _PRIOR.precision + noise * precision)
    far = maximise(likelihood, prior, close.values)
    gain = np.diff(log_posterior(likelihood, prior, np.array([close.values, far.values])))[0]
    return far if 2 * gain > _REJECTED else None


@dataclass(frozen=True)
class SteppedLaw:
    """The continuous law as one that takes steps of this length."""

    law: GrowthLaw
    step: float
    initial: float
    failure: float

    def values(self, parameters: Floats) -> dict[str, float]:
        """The fields of a `CrackModel` that stand for the `Parameters`, in their order."""
        fit, tick = Parameters(*parameters), self.step / self.law.time_scale
        passing = fit.factor_variance * (1 - lasting_share(np.exp(fit.log_wander)))
        variance = min(float(np.log1p(fit.roughness / tick / np.exp(passing))), MOST_SIGMA**2)
        # A step grows at the rate of its start, which delays failure by this many steps.
        lag = fit.exponent / 4 * math.exp(variance) * math.log(self.failure / self.initial)
        log_coefficient = (
            fit.log_rate
            + math.log(tick)
            + (1 - fit.exponent / 2) * math.log(self.law.length_scale)
            - (variance + fit.factor_variance) / 2
            - np.log1p(-min(float(lag) / STEPS_A_LIFE, 0.25))
        )
        return {
            "coefficient": math.exp(np.clip(log_coefficient, -700, 700)),
            "exponent": float(fit.exponent),
            "sigma": math.sqrt(variance),
            "unit_spread": math.sqrt(fit.factor_variance),
            "wander": min(math.exp(fit.log_wander) * tick, 100),
            "noise": math.sqrt(fit.noise_variance),
        }

    def intervals(self) -> dict[str, tuple[float, float]]:
        """95% intervals, with Student's t for the number of units."""
        estimate, best = self.law.estimate, self.law.estimate.values
        freedom = (self.law.units if self.law.units > 1 else self.law.changes) - 1
        t, axes = float(stdtrit(freedom, 0.975)), np.eye(len(best))
        reach = t * np.array([estimate.error(axis) for axis in axes])
        # A variance is the less certain the larger it is, so its interval leans upwards.
        lean = np.minimum(reach / np.maximum(best, 1e-300), 1).clip(1e-9)
        upwards = reach * np.where([0, 0, 1, 1, 0, 1], np.expm1(lean) / lean, 1)
        low, high = (best - reach).clip(LOWEST), (best + upwards).clip(max=HIGHEST)
        values = self.values(best)
        intervals = {
            name: (
                self.values(np.where(axis, low, best))[name],
                self.values(np.where(axis, high, best))[name],
            )
            for name, axis in zip(values, axes, strict=True)
        }
        nudges = 1e-7 * (HIGHEST - LOWEST)
        nudged = [self.values(best + each)["coefficient"] for each in np.diag(nudges)]
        gradient = np.log(np.array(nudged) / values["coefficient"]) / nudges
        factor = math.exp(min(t * estimate.error(gradient), 200))
        intervals["coefficient"] = values["coefficient"] / factor, values["coefficient"] * factor
        return intervals
