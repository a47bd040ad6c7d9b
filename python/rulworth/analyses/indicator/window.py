"""The samples before each event, their mean over events, and the RUL read from that mean."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, stdtr

from rulworth._errors import refusal
from rulworth._types import Floats, Ints
from rulworth._validate import one_of, whole
from rulworth.domain.remark import Remark, note, warning
from rulworth.io.signals import Signal

WEIGHTS = ("linear", "sigmoid", "step")
DIRECTIONS = ("rising", "falling")
_PAPER_WINDOW = 500
_PAPER_SHARE = 0.4
"""The paper's window as a share of its mean life."""
_FEWEST_STEPS = 2
_STEEPNESS = 10


@dataclass(frozen=True)
class WindowSettings:
    """How an indicator is judged. Lengths are in samples."""

    window: int
    lead_time: int
    weight: str
    settling_time: int
    direction: str | None
    remarks: tuple[Remark, ...]


def fitted_settings(
    signal: Signal,
    window: int | None,
    lead_time: int,
    weight: str,
    settling: int | None,
    direction: str | None,
) -> WindowSettings:
    """The settings, checked, with a window that fits this signal's lives."""
    histories = signal.before[signal.starts]
    histories = np.sort(histories[histories >= 0])
    median, longest = int(histories[(len(histories) - 1) // 2]), int(histories[-1])
    lead_time, remarks = whole("lead time in samples", lead_time, least=0), []
    if window is None and median >= _PAPER_WINDOW:
        window = _PAPER_WINDOW
    elif window is None:
        span = max(round(_PAPER_SHARE * (median - lead_time)), _FEWEST_STEPS)
        window = min(lead_time + span, median)
        remarks.append(warning("window_shortened", default=_PAPER_WINDOW, window=window))
    elif (window := whole("window in samples", window)) > longest:
        raise refusal("window_too_long", window=window, longest=longest, median=median)
    if window < lead_time + _FEWEST_STEPS:
        raise refusal("window_too_short", window=window, least=_FEWEST_STEPS, lead_time=lead_time)
    if short := int((histories < window).sum()):
        say = warning if window > median else note
        remarks.append(say("short_histories", short=short, events=len(histories)))
    settling = max(window // 10, 2) if settling is None else settling
    return WindowSettings(
        window,
        lead_time,
        one_of("weight", weight, WEIGHTS),
        whole("settling time in samples", settling, most=10**9),
        None if direction is None else one_of("direction", direction, DIRECTIONS),
        tuple(remarks),
    )


def weights(name: str, progress: Floats) -> Floats:
    """V, which runs from 0 at the window's start to 1 at the lead time, as `progress` does."""
    if name == "step":
        return (progress >= 0.5).astype(float)
    if name == "sigmoid":
        floor = expit(-_STEEPNESS / 2)
        return np.asarray((expit(_STEEPNESS * (progress - 0.5)) - floor) / (1 - 2 * floor))
    return progress


@dataclass(frozen=True)
class RulLine:
    """Eq. 10 and 13: the RUL that a value of Z stands for, and its uncertainty."""

    critical_z: float
    lead: float
    """The lead time, in units of time."""
    slope: float
    error: float
    slope_error: float

    def rul(self, z: Floats) -> Floats:
        """The time until Z is critical, and then the lead time. NaN if the trace is level."""
        return (self.critical_z - z) / (self.slope or math.nan) + self.lead

    def uncertainty(self, z: Floats) -> Floats:
        """ΔRUL = (ΔZ + ΔZ′ × the time until Z is critical) / Z′."""
        margin = np.maximum(self.rul(z) - self.lead, 0)
        return (self.error + self.slope_error * margin) / abs(self.slope or math.nan)


class Window:
    """Which rows of a signal lie in the window. Its methods take one value for each row."""

    def __init__(self, signal: Signal, settings: WindowSettings) -> None:
        first, last = settings.window, settings.lead_time
        self.rows: Ints = np.flatnonzero((signal.before <= first) & (signal.before >= last))
        self.critical_rows: Ints = np.flatnonzero(signal.before == last)
        lags, self._places, self._counts = np.unique(
            -signal.before[self.rows], return_inverse=True, return_counts=True
        )
        if not self.critical_rows.size or len(lags) <= _FEWEST_STEPS:
            raise refusal("empty_window", first=first, last=last)
        self.lags: Ints = -lags
        self.weights = weights(settings.weight, (first - self.lags) / (first - last))
        self.true_rul = signal.true_rul
        self.times = self.trace(self.true_rul)
        """The mean time to the event at each lag."""
        self._lives = np.unique(signal.life[self.rows], return_inverse=True)[1]

    def trace(self, values: Floats) -> Floats:
        """Eq. 7: the mean over events at each of `lags`, from the window's start onwards."""
        return np.bincount(self._places, values[self.rows]) / self._counts

    def score(self, trace: Floats) -> float:
        """Eq. 9."""
        return float(trace @ self.weights / (self.weights @ self.weights))

    def correlation(self, trace: Floats) -> float:
        """Pearson's, between a trace and the weights; NaN if either is level."""
        if min(np.ptp(trace), np.ptp(self.weights)) < 1e-12:
            return math.nan
        return float(np.corrcoef(trace, self.weights)[0, 1])

    def slope(self, trace: Floats) -> float:
        """Z′: the least-squares growth of a trace per unit of time."""
        elapsed = self.times.mean() - self.times
        if np.ptp(trace) < 1e-12 or not elapsed.any():
            return 0.0
        return float(elapsed @ (trace - trace.mean()) / (elapsed @ elapsed))

    def spread(self, z: Floats) -> float:
        """ΔZ: the standard deviation between events at the lead time; NaN for one event."""
        return _deviation(z[self.critical_rows])

    def pooled_spread(self, z: Floats, trace: Floats) -> float:
        """The same, pooled over the last tenth of the window, where chance plays less part."""
        first = len(self.lags) - max(len(self.lags) // 10, 1)
        near = self._places >= first
        departures = z[self.rows[near]] - trace[self._places[near]]
        return math.sqrt(departures @ departures / max((self._counts[first:] - 1).sum(), 1))

    def line(self, z: Floats) -> RulLine:
        """The conversion from Z to RUL that these events give."""
        trace = self.trace(z)
        slope, slope_error = self.slope(trace), _deviation(self._own_slopes(z))
        return RulLine(float(trace[-1]), float(self.times[-1]), slope, self.spread(z), slope_error)

    def trend_p_value(self, z: Floats) -> float:
        """Of a two-sided t test that the events' own slopes average 0; NaN for one event."""
        slopes = self._own_slopes(z)
        if len(slopes) < 2:
            return math.nan
        if not self.slope(self.trace(z)):
            return 1.0
        error = _deviation(slopes) / math.sqrt(len(slopes))
        return 2 * float(stdtr(len(slopes) - 1, -abs(slopes.mean()) / error)) if error else 0.0

    def _own_slopes(self, z: Floats) -> Floats:
        """The least-squares slope of each event that has three readings or more."""
        lives, times = self._lives, self.true_rul[self.rows]
        counts = np.bincount(lives)
        elapsed = (np.bincount(lives, times) / counts)[lives] - times
        rises, runs = np.bincount(lives, elapsed * z[self.rows]), np.bincount(lives, elapsed**2)
        usable = (counts > _FEWEST_STEPS) & (runs > 0)
        return np.asarray(rises[usable] / runs[usable], dtype=float)


def standardised(values: Floats) -> Floats:
    """Eq. 8: Z, from the mean and the standard deviation of the whole signal."""
    if not np.ptp(values) > 1e-150:
        raise refusal("constant_indicator")
    return (values - float(values.mean())) / float(values.std())


def _deviation(values: Floats) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else math.nan
