"""How well a score tells the rows that a failure soon follows from those that none does."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rulworth._types import Bools, Floats, Ints
from rulworth.analyses.metrics.rows import Metric, ScoredRows, ratio
from rulworth.domain.checks import ROUNDING, alarm_limit
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.roc import Roc
from rulworth.lifetimes.empirical import kaplan_meier

_CALIBRATION_EDGES = np.array([0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8, 0.9])
"""Closer near 0, where most probabilities of failure lie."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ProbabilityCalibration:
    """For each band of stated probability, its mean and the share that failed. Ideally equal."""

    rows: Ints
    stated: Floats
    observed: Floats


@dataclass(frozen=True, eq=False)
class FailuresAhead:
    """Whether a failure follows each of a model's rows within some time."""

    rows: ScoredRows
    left: Floats
    """The time to the failure; NaN if none was seen."""
    fails: Bools
    followed: Floats
    """How long after the row the unit's fate is known."""
    within: float

    @classmethod
    def of(cls, model: ModelPredictions, within: float | None) -> Self:
        """With one decision for each unit, the outcome is given and no time is needed."""
        model = model.as_recorded()
        left = model.per_row(model.life) - model.time
        if model.is_one_decision or within is None:
            return cls(ScoredRows(model), left, ~np.isnan(left), np.ones(len(left)), 1.0)
        # A record that holds failures some time after a unit's last row covers that time for all.
        covered = np.fmax.reduce(model.life - model.last_row_time, initial=0)
        known_until = np.maximum(model.last_seen, model.last_row_time + covered * ~model.replaced)
        followed = np.fmax(model.per_row(known_until) - model.time, model.true_rul)
        fails = left <= alarm_limit(within, within)
        return cls(ScoredRows(model), left, fails, np.where(np.isnan(left), followed, left), within)

    def weights(self, among: Bools | None = None) -> Floats:
        """The weight of each of these rows, and 0 for the rest.

        A row whose unit was lost from sight too soon has no outcome. Its weight passes to the rows
        that were followed for longer (inverse probability of censoring).
        """
        model = self.rows.model
        weight = model.per_row(model.weight)
        weight = weight if among is None else weight * among
        lost = np.isnan(self.left) & (self.followed < self.within * (1 - ROUNDING))
        if not weight[lost].any():
            return weight
        # At equal times a failure comes first, and so is not at risk of being lost.
        time = np.minimum(self.followed, self.within) - 2 * ROUNDING * self.within * self.fails
        times, still_seen = kaplan_meier(time, lost, weight)
        return np.nan_to_num(ratio(weight * ~lost, still_seen[np.searchsorted(times, time)]))

    def roc(self) -> Roc:
        weight = self.weights()
        return Roc.of(self.rows.model.forecast.urgency, weight * self.fails, weight * ~self.fails)

    def mean(self, values: Floats | Bools, weight: Floats) -> Metric:
        totals, counts = self.rows.sum(values * weight), self.rows.sum(weight)
        return Metric(float(ratio(totals.sum(), counts.sum())), ratio(totals, counts))


def ranking_metrics(outcomes: FailuresAhead) -> dict[str, Metric]:
    """Those that need no threshold: the ROC area and, for a probability, the Brier score."""
    model, weight = outcomes.rows.model, outcomes.weights()
    metrics = {
        "roc_area": Metric(outcomes.roc().area, np.full(len(model.life), np.nan)),
        "failing_share": outcomes.mean(outcomes.fails, weight),
    }
    if (chance := model.forecast.failure_chance) is not None:
        metrics["brier_score"] = outcomes.mean((chance - outcomes.fails) ** 2, weight)
    return metrics


def probability_calibration(outcomes: FailuresAhead) -> ProbabilityCalibration | None:
    """None unless the model states a probability."""
    if (chance := outcomes.rows.model.forecast.failure_chance) is None:
        return None
    band, weight = np.searchsorted(_CALIBRATION_EDGES, chance, side="right"), outcomes.weights()
    rows, total, stated, failing = (
        np.bincount(band, each)
        for each in (weight > 0, weight, weight * chance, weight * outcomes.fails)
    )
    used = rows > 0
    return ProbabilityCalibration(
        rows=rows[used].astype(np.int64),
        stated=stated[used] / total[used],
        observed=failing[used] / total[used],
    )


def row_alarm_metrics(outcomes: FailuresAhead, alarms: Bools) -> dict[str, Metric]:
    """Precision and recall over rows."""
    weight = outcomes.weights()
    return {
        "precision": outcomes.mean(outcomes.fails, outcomes.weights(alarms)),
        "recall": outcomes.mean(alarms, weight * outcomes.fails),
    }


def unit_alarm_metrics(outcomes: FailuresAhead, alarms: Bools) -> dict[str, Metric]:
    """Each unit counts once. An alarm at the moment of failure is no warning."""
    rows, model = outcomes.rows, outcomes.rows.model
    in_time = ~(outcomes.left <= ROUNDING * outcomes.within)
    alarms, due = alarms & in_time, outcomes.fails & in_time
    raised = np.flatnonzero(alarms)
    first = np.zeros(len(alarms), bool)
    first[raised[np.diff(rows.unit[raised], prepend=-1) > 0]] = True
    flagged, failing, caught = (rows.sum(each) > 0 for each in (alarms, due, alarms & due))
    weight = model.weight
    warning = np.where(
        flagged & (not model.is_one_decision), rows.sum(outcomes.left, first), np.nan
    )
    warned = ~np.isnan(warning)
    return {
        "flagged": Metric(int(flagged.sum()), flagged.astype(np.float64)),
        "caught": Metric(int(caught.sum()), caught.astype(np.float64)),
        "unit_precision": outcomes.mean(outcomes.fails, outcomes.weights(first)),
        "unit_recall": Metric(
            float(ratio(weight @ caught, weight @ failing)), ratio(caught, failing)
        ),
        "warning_time": Metric(_median(warning[warned], weight[warned]), warning),
    }


def _median(values: Floats, weight: Floats) -> float:
    if not len(values):
        return np.nan
    ends = (
        np.quantile(sign * values, 0.5, weights=weight, method="inverted_cdf") * sign
        for sign in (1, -1)
    )
    return float(sum(ends) / 2)
