"""Fit any law of a signal to measured paths."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from rulworth._errors import InputError
from rulworth._types import Bools
from rulworth.degradation.changes import Changes
from rulworth.degradation.crossings import smoothed, spikes
from rulworth.degradation.laws.model import Estimate, Fixed, SignalModel
from rulworth.io.readings import Readings

FEWEST_CHANGES = 3
_LONG_GAPS_A_UNIT = 12
_ENOUGH, _ENOUGH_A_UNIT = 4000, 50
"""Readings are thinned to about the greater of these counts."""
_WELL_PAST, _REPAIR = 1.25, 0.25
"""As shares of the way to the limit."""
_FAR = 6
_UNLIKE = 3.0
"""Standard errors by which the scatter over long gaps must differ from that over short ones."""


@dataclass(frozen=True)
class Fitted:
    """A model, and what it was fitted to."""

    model: SignalModel
    log_likelihood: float | None
    spacing: float | None
    """The time between the readings that were used, if close ones had to be passed over."""


def usable(paths: Readings, limit: float) -> tuple[Readings, Bools, Bools]:
    """The readings to fit to, the spikes left out, and the repairs at which units are cut short.

    What a signal does well past its limit has no bearing on a life, and is left out too.
    """
    start = np.median(paths.value[paths.is_first])
    progress = (smoothed(paths) - start) / (limit - start)
    back = -np.diff(progress, prepend=0) * ~paths.is_first
    usual = np.median(np.abs(back[~paths.is_first])) if not paths.is_first.all() else 0
    repaired = back > max(_REPAIR * min(np.ptp(progress), 1), _FAR * usual)
    past = np.r_[False, progress[:-1] > _WELL_PAST] & ~paths.is_first
    ended = np.maximum.accumulate(np.where(repaired | past, paths.unit, -1)) == paths.unit
    spiked = spikes(paths) & ~ended
    return paths.take(~ended & ~spiked), spiked, repaired


def fit_law(law: type[SignalModel], paths: Readings, limit: float, fixed: Fixed) -> Fitted | None:
    """The law's fit to readings with no missing value, or None if it cannot give them.

    A life depends on the scatter over long times. Where close readings misjudge that, as they do
    for a smooth or a self-correcting signal, readings far apart decide.
    """
    direction = float(np.sign(limit - np.median(paths.value[paths.is_first])))
    if (~paths.is_first).sum() < FEWEST_CHANGES:
        return None
    if not fixed.alike and len(np.unique(paths.unit[~paths.is_first])) < 2:
        return None
    gap = float(np.bincount(paths.unit, np.diff(paths.time, prepend=0) * ~paths.is_first).max())
    if len(paths.time) > _ENOUGH:
        paths = paths.take(_spaced(paths, gap / max(_ENOUGH / len(paths.labels), _ENOUGH_A_UNIT)))
    estimate = law._estimate(Changes.of(paths, direction), fixed)
    spaced = paths.take(_spaced(paths, gap / _LONG_GAPS_A_UNIT))
    close = _with_start(law, estimate, paths, limit)
    if 2 * len(spaced.time) > len(paths.time):
        return close
    changes = Changes.of(spaced, direction)
    if close and _explains(close.model, changes):
        return close
    noise = close.model.noise if close and fixed.noise is None else fixed.noise
    estimate = law._estimate(changes, dataclasses.replace(fixed, noise=noise))
    far = _with_start(law, estimate, paths, limit)
    return far and dataclasses.replace(far, spacing=gap / _LONG_GAPS_A_UNIT)


def _spaced(paths: Readings, gap: float) -> Bools:
    """The first reading in each `gap` of age, and each unit's last."""
    ends = paths.is_first | np.r_[paths.is_first[1:], True]
    return np.asarray(ends | (np.diff(paths.time // gap, prepend=0) != 0))


def _explains(model: SignalModel, changes: Changes) -> bool:
    """Whether the changes scatter around each unit's own pace as much as the model says."""
    if (freedom := len(changes) - changes.units) < 1:
        return True
    spans = changes.spans(model.time_exponent) * changes.time_scale**model.time_exponent
    growth = changes.growth * abs(changes.size)
    rest = growth - spans * (changes.by_unit(growth) / changes.by_unit(spans))[changes.unit]
    ratio = (rest**2 / (model._motion().sd ** 2 * spans + 2 * model.noise**2)).sum() / freedom
    return bool(abs(np.log(max(ratio, 1e-300))) < _UNLIKE * np.sqrt(2 / freedom))


def _with_start(
    law: type[SignalModel], estimate: Estimate | None, paths: Readings, limit: float
) -> Fitted | None:
    """The whole model, with each unit's first reading traced back to age 0 at its own pace."""
    if estimate is None:
        return None
    first, last = paths.is_first, np.r_[paths.is_first[1:], True]
    clock = paths.time ** estimate.values["time_exponent"]
    spans = clock[last] - clock[first]
    pace = (paths.value[last] - paths.value[first])[spans > 0] / spans[spans > 0]
    starts = paths.value[first][spans > 0] - pace * clock[first][spans > 0]
    variance = starts.var(ddof=1) - estimate.values["noise"] ** 2 if len(starts) > 1 else 0
    values = {"start": starts.mean(), "start_sd": max(variance, 0) ** 0.5, **estimate.values}
    rounded = {name: float(f"{value:.7g}") for name, value in values.items()}
    if not np.ptp(starts):
        rounded |= {"start": float(starts[0]), "start_sd": 0.0}
    try:
        model = law(limit=limit, units=len(starts), time_unit=None, **rounded)
    except InputError:  # the trend is lost in the scatter, or leads away from the limit
        return None
    return Fitted(model, estimate.log_likelihood, None)
