"""A filter and a RUL fitted to some lives, and applied to the others."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from rulworth._errors import refusal
from rulworth._progress import report
from rulworth._types import Floats, Ints
from rulworth.analyses.indicator.filter import Smoother, best_smoother
from rulworth.analyses.indicator.result import TunedFilter
from rulworth.analyses.indicator.score import direction_of
from rulworth.analyses.indicator.window import RulLine, Window, WindowSettings, standardised
from rulworth.domain.remark import Remark, note
from rulworth.io.signals import Signal

_MOST_FOLDS = 10
_FEWEST_TO_TUNE = 2
_LONGEST_MEMORY = 0.25
"""As a share of the window. A slower filter would draw a ramp of its own out of any noise."""
_LEAST_SPREAD = 1e-6


@dataclass(frozen=True)
class Fit:
    """All that is learnt from some lives, to be applied to others."""

    smoother: Smoother
    start: float
    mean: float
    deviation: float
    """`mean` and `deviation` are those of the filtered signal, less `start`."""
    sign: int
    line: RulLine

    @classmethod
    def to(cls, signal: Signal, settings: WindowSettings, objective: str) -> "Fit":
        """Tune the filter for `objective`, then fit the RUL to its output."""
        window, z, starts = Window(signal, settings), standardised(signal.value), signal.starts
        sign = 1 if direction_of(window, z, settings) == "rising" else -1
        smoother = best_smoother(
            lambda each: _merit(objective, window, sign * standardised(each.apply(z, starts))),
            max(_LONGEST_MEMORY * (settings.window - settings.lead_time), 1),
        )
        start = float(signal.value.mean())
        output = smoother.apply(signal.value - start, starts)
        line = window.line(standardised(output))
        if line.slope * sign <= 0:  # no trend in its direction, and so no RUL
            line = dataclasses.replace(line, slope=0.0)
        return cls(smoother, start, float(output.mean()), float(output.std()), sign, line)

    def z(self, signal: Signal) -> Floats:
        """The filtered signal, on the scale of the lives that were fitted."""
        output = self.smoother.apply(signal.value - self.start, signal.starts)
        return (output - self.mean) / self.deviation

    def description(self) -> TunedFilter:
        """The fit in the signal's own units, for use elsewhere."""
        line = self.line
        a, b = self.smoother.coefficients()
        at_failure = self.mean + self.deviation * (line.critical_z + line.slope * line.lead)
        return TunedFilter(
            a=a,
            b=b,
            poles=self.smoother.poles,
            start=self.start,
            failure_level=self.start + at_failure if line.slope else None,
            rul_per_value=1 / (line.slope * self.deviation) if line.slope else None,
        )


def _merit(objective: str, window: Window, z: Floats) -> float:
    """What tuning maximises, for a Z that should rise."""
    trace = window.trace(z)
    if objective == "score":
        # A few events can agree at one sample by luck, and the search would seek that luck out.
        spread = max(window.spread(z), window.pooled_spread(z, trace), _LEAST_SPREAD)
        return window.score(trace) / spread
    if objective == "correlation":
        return window.correlation(trace)
    if (slope := window.slope(trace)) <= 0:
        return math.nan
    errors = (trace[-1] - trace) / slope + window.times[-1] - window.times
    return -math.sqrt(np.mean(errors**2))


def deal_folds(signal: Signal, settings: WindowSettings) -> tuple[Ints, Remark]:
    """Each row's fold, and a note. Whole units are held out if the rest leave enough to tune on."""
    critical = signal.before == settings.lead_time
    for code, groups in (
        ("units_held_out", signal.units[signal.life]),
        ("lives_held_out", signal.life),
    ):
        _, first, group, sizes = np.unique(
            groups, return_index=True, return_inverse=True, return_counts=True
        )
        events = np.bincount(group, critical)
        count = min(int((events > 0).sum()), _MOST_FOLDS)
        # Dealt out by what they hold, so that names and the order of rows play no part.
        order = np.lexsort((signal.value[first], sizes, events == 0))
        folds = (np.argsort(order) % count)[group]
        if critical.sum() - np.bincount(folds, critical).max() >= _FEWEST_TO_TUNE:
            return folds, note(code, folds=count)
    raise refusal("too_few_events_to_tune", least=_FEWEST_TO_TUNE + 1, events=critical.sum())


def held_out_estimates(
    signal: Signal, folds: Ints, settings: WindowSettings, objective: str
) -> Floats:
    """Each row's Z (made to rise), RUL and uncertainty, by a fit to the other folds."""
    estimates, count = np.empty((3, len(folds))), int(folds.max()) + 1
    for fold in range(count):
        rows = folds == fold
        fit = Fit.to(signal.take(~rows), settings, objective)
        z = fit.z(signal.take(rows))
        estimates[:, rows] = fit.sign * z, fit.line.rul(z), fit.line.uncertainty(z)
        report("Tuning", fold + 1, count + 1)
    return estimates
