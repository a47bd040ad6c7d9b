"""What a log that was kept under a rule leaves open, and the trial that would settle it.

Such a log shows a model only at the thresholds where it alarms before each unit left. At bolder
ones, the cost lies between all of the other units failing and none of them.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from rulworth._types import Floats
from rulworth.domain.costs import Costs
from rulworth.domain.predictions import ModelPredictions
from rulworth.renewal.cycle import FAILURES, ROUTINE, SERVICE, Cycle, cost_rate
from rulworth.renewal.replacement import TIE, first_lowest
from rulworth.tuning.search import Candidate, Search

WORTH_A_TRIAL = 0.1
"""The least share of the cost that a trial must be able to save, or to tell two models apart by."""
_FEWER = 0.25
"""The share of the failures that counts as avoiding some, and not as chance."""
_CHANCES = 2
"""The checks that a bolder rule leaves a unit in which to alarm."""
_PACE_SPAN = 0.7, 0.95
"""The shares of a removed unit's service between which the fall of its prediction is measured."""
_SLOWEST = 0.2
"""Predictions that fall more slowly than this are on a plateau, and show no pace."""


@dataclass(frozen=True, kw_only=True)
class Trial:
    """Units to run under a rule that the log does not show."""

    units: int
    """If none of so many fails, failures are too rare to undo the saving, with 95% confidence."""
    thresholds: dict[str, float]
    """By model. A unit is removed once every one of them has alarmed."""
    saving_share: float
    """The saving, or the difference between models, that the trial is sized to show."""

    @classmethod
    def of(
        cls, thresholds: dict[str, float], saving_share: float, means: Floats, costs: Costs
    ) -> Self:
        """`means` is the mean ledger of the rule to beat."""
        spent = means[ROUTINE] + costs.failure * means[FAILURES]
        units = 3 * (costs.failure - costs.preventive) / (saving_share * spent or math.inf)
        rounded = max(math.ceil(units / 10) * 10, 10)
        return cls(units=rounded, thresholds=thresholds, saving_share=saving_share)


@dataclass(frozen=True, kw_only=True)
class Unshown:
    """The best that a model could do, at the thresholds that the log hides."""

    slack: float
    """How much lower its best cost rate is if every unit that left before its alarm would have had
    one in time."""
    threshold: float
    """To try it at, in its own units: no bolder than would have removed half of those units."""

    @classmethod
    def of(cls, search: Search, candidate: Candidate, costs: Costs) -> Self | None:
        """None if no unit was removed on condition."""
        curve = candidate.curve
        if curve.assumed is None:
            return None
        spared = Cycle(failures=-curve.assumed, removals=curve.assumed, service=0.0).ledger(costs)
        rates = cost_rate(curve.means[:, 0] + spared, costs.failure)
        place = first_lowest(rates)
        like_today = int(np.argmax(curve.assumed <= curve.assumed[0] / 2))
        threshold = search.own_threshold(curve.candidates[max(place, like_today)])
        shown = curve.rates(costs)[0, ~curve.is_hidden | curve.is_hidden.all()]
        slack = float(np.nanmin(shown) - rates[place])
        return cls(slack=slack, threshold=threshold)


def bolder_trial(candidate: Candidate, place: int, costs: Costs, to_beat: float) -> Trial | None:
    """One that would use half of the life that the boldest rule on record seems to throw away.

    None unless that could cost clearly less than the cost rate `to_beat`, and none if the rule at
    this `place` on the curve, which was chosen, avoids failures by being more cautious.
    """
    curve, rule = candidate.curve, candidate.settings.rule
    if curve.assumed is None or rule.alarm_when or len(curve.candidates) == 1:
        return None
    model, edge = candidate.model.at_risk(rule.risk), int(np.argmin(curve.assumed))
    if curve.means[FAILURES, 0, place] < curve.means[FAILURES, 0, edge] * (1 - _FEWER) - TIE:
        return None
    threshold, pace = curve.candidates[edge], _pace(model)
    extra_service = (threshold / pace - rule.lead_time - _CHANCES * rule.interval) / 2
    hoped = curve.means[:, 0, edge].copy()
    hoped[SERVICE] += max(extra_service, 0) * model.estimated.sum() / np.sum(~model.censored)
    saving = 1 - float(cost_rate(hoped, costs.failure)) / (to_beat if to_beat > 0 else math.nan)
    if not (extra_service > 0 and saving >= WORTH_A_TRIAL):
        return None
    bolder = float(f"{threshold - pace * extra_service:.2g}")
    return Trial.of({model.name: bolder}, saving, hoped, costs)


def _pace(model: ModelPredictions) -> float:
    """How fast the predictions of the removed units were falling; 1 for a true RUL."""
    units = model.take(model.estimated & (np.diff(model.offsets) > 0))
    served = units.time / units.per_row(units.last_seen)
    rows_before = (np.add.reduceat(1 * (served < x), units.offsets[:-1]) for x in _PACE_SPAN)
    start, end = (units.offsets[:-1] + np.maximum(rows - 1, 0) for rows in rows_before)
    known = (end > start) & np.isfinite(units.predicted[start] + units.predicted[end])
    if not known.any():
        return 1.0
    start, end = start[known], end[known]
    falls = (units.predicted[start] - units.predicted[end]) / (units.time[end] - units.time[start])
    return float(np.median(falls)) if np.median(falls) > _SLOWEST else 1.0
