"""A scale for any score that depends only on its order, and behaves as a RUL does.

A score's place on it is the time that the fleet spends at that score or a worse one, for each
failure. For a true RUL of x that time is x itself. So a threshold can be tuned on this scale by
the methods that serve a RUL, and gives the same rule however the score was stretched or squeezed.
"""

import dataclasses
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from rulworth._types import Floats
from rulworth.domain.checks import alarm_limit
from rulworth.domain.forecasts import AlarmWhen, Forecast
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.rule import Rule


class _TimeInAlarm(Forecast):
    """Still a score: it is not counted down, and does not say how much life is left."""

    counts_down = False

    @property
    def alarm_when(self) -> AlarmWhen:
        return "below"


@dataclass(frozen=True, eq=False)
class ScoreScale:
    """A model's scores as times, and the way back."""

    model: ModelPredictions
    """The same rows, with the times as their scores. Its rules alarm "below"."""
    times: Floats
    """Of each distinct score, rising."""
    urgencies: Floats
    """Those scores, from the worst, signed so that they fall."""
    scores: Forecast
    """As the model gave them."""
    interval: float

    @classmethod
    def of(cls, model: ModelPredictions, interval: float) -> Self:
        lives = model.weight[~model.censored].sum() or 1.0
        negated, rank = np.unique(-model.forecast.urgency, return_inverse=True)
        # Every row moves the scale, so that no two scores fall within rounding error on it.
        shares = np.maximum(model.per_row(model.weight) / lives, 1e-7)
        times = np.cumsum(np.bincount(rank, shares), dtype=np.float64) * (
            model.row_spacing or interval
        )
        times[negated == -np.inf], times[negated == np.inf] = 0, np.inf  # always, and never
        scaled = dataclasses.replace(model, forecast=_TimeInAlarm(times[rank]))
        return cls(scaled, times, -negated, model.forecast, interval)

    def threshold(self, time: float) -> float:
        """A round threshold on the score that alarms at the same rows as this time."""
        reached = int(np.searchsorted(self.times, alarm_limit(time, self.interval), side="right"))
        sign = 1 if self.scores.alarm_when == "above" else -1
        if reached == len(self.times):
            return sign * threshold_between(self.urgencies[-1], -math.inf) + 0.0
        start = self.times[reached - 1] if reached else 0
        alarming = self.urgencies[reached - 1] if reached else math.inf
        along = max(time - start, 0) / (self.times[reached] - start)
        return sign * threshold_between(alarming, self.urgencies[reached], along) + 0.0

    def in_time(self, rule: Rule) -> Rule:
        """The rule that alarms at the same rows on this scale as that one does on the scores."""
        time = self.model.predicted[rule.is_met(self.scores)].max(initial=0)
        return rule.changed(threshold=time, alarm_when="below")


def threshold_between(alarming: float, silent: float, along: float = 0.5) -> float:
    """A number of few digits above `silent` and at most `alarming`, near this share of the way.

    An infinite end stands for no score on that side.
    """
    alarming, silent, along = float(alarming), float(silent), float(along)
    if math.isinf(alarming) and math.isinf(silent):
        return 0.0
    if math.isinf(silent):
        silent = alarming - (abs(alarming) or 1) / 10
    elif math.isinf(alarming):
        alarming = silent + (abs(silent) or 1) / 10
    target = alarming + along * (silent - alarming)
    clear = silent + 8 * math.ulp(silent)
    coarsest = -math.floor(math.log10(max(abs(alarming), abs(silent))))
    for digits in range(coarsest, min(coarsest + 16, 308)):
        step, near = 10.0**-digits, round(target, digits)
        tried = (near, round(near + step, digits), round(near - step, digits))
        if fits := [each for each in tried if clear < each <= alarming]:
            return fits[0]
    return alarming
