"""Every metric of some predictions, for each model and each unit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rulworth import _validate
from rulworth._errors import nearest, refusal
from rulworth.analyses.metrics import scores
from rulworth.analyses.metrics.alarms import alarm_metrics, alarms_over_life, removal_metrics
from rulworth.analyses.metrics.calibration import calibration, stated_levels, uncertainty_metrics
from rulworth.analyses.metrics.over_life import errors_over_life
from rulworth.analyses.metrics.result import ModelMetrics, PredictionMetrics, UnitMetrics
from rulworth.analyses.metrics.rows import LastRowErrors, Metric, ScoredRows, error_metrics
from rulworth.analyses.metrics.trajectories import trajectory_metrics
from rulworth.domain.checks import watched_to_failure
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import Remark, distinct, note, warning
from rulworth.domain.rule import Trigger
from rulworth.io.predictions.collection import Predictions
from rulworth.io.predictions.read import read_predictions
from rulworth.io.tables.read import Source

MOST_BINS = 1000


def score_predictions(
    predictions: Predictions | Source,
    *,
    alpha: float = 0.2,
    at_lambda: float | None = None,
    interval: float | None = None,
    threshold: float | Mapping[str, float] | None = None,
    within: float | None = None,
    bins: int | None = None,
    per_unit: bool = False,
) -> PredictionMetrics:
    """Score predictions against the truth.

    Parameters
    ----------
    predictions
        A path, a frame, or the result of `read_predictions`.
    alpha
        The relative error that still counts as accurate (α).
    at_lambda
        How far from a unit's first row to its failure the α-λ and relative accuracy are taken (λ).
        Default: 0.5.
    interval
        The time between checks (τ). Default: the usual time between rows.
    threshold
        A predicted RUL at or under this is an alarm, and so is a score that reaches it. Default:
        the interval, or 0.5 for a probability. A dict gives each model its own.
    within
        For a score: an alarm is right if a failure follows within this time. Default: the interval.
    bins
        The number of equal parts of a life for the metrics over λ. Default: 4.
    per_unit
        Also give each unit's metrics, as `by_unit` and in the tables.
    """
    alpha = _validate.share("alpha", alpha)
    if not isinstance(predictions, Predictions):
        predictions = read_predictions(predictions)
    if (at_lambda, bins) != (None, None) and not any(map(_has_lives, predictions.models)):
        raise refusal("needs_trajectories")
    at_lambda = 0.5 if at_lambda is None else _validate.share("lambda", at_lambda)
    bins = 4 if bins is None else _validate.whole("number of bins", bins, most=MOST_BINS)
    if interval is None:
        interval = max(x.row_spacing * _has_lives(x) for x in predictions.models) or None
    else:
        interval = _validate.positive("interval", interval)
    models, remarks = predictions.models, list(predictions.remarks)
    timed = [model.name for model in models if model.alarm_when and not model.is_one_decision]
    if within is not None:
        within = _validate.positive("time within which a failure follows", within)
    elif timed and not (within := interval):
        raise refusal("within_needed", model=timed[0])
    elif timed:
        remarks.append(note("within_by_default", within=within))
    thresholds = _thresholds(models, threshold, interval)
    shared = _Settings(alpha, at_lambda, interval, None, within, bins, bool(per_unit))
    if len(caps := {_cap(x): x.name for x in models if not x.alarm_when}) > 1:
        remarks.append(warning("unequal_caps", models=list(caps.values())))
    results = []
    for model, own in zip(models, thresholds, strict=True):
        results.append(_score(model, settings := replace(shared, threshold=own)))
        remarks += _remarks(model, results[-1], settings)
    return PredictionMetrics(
        results=tuple(results),
        alpha=alpha,
        at_lambda=at_lambda,
        interval=interval,
        threshold=thresholds[0] if len(set(thresholds)) == 1 else None,
        within=within,
        predictions=predictions,
        remarks=distinct(remarks),
        sources=predictions.sources,
    )


def _has_lives(model: ModelPredictions) -> bool:
    """Whether its rows follow each unit through time."""
    return not model.is_snapshot and model.no_cost is None


def _thresholds(
    models: Sequence[ModelPredictions],
    given: float | Mapping[str, float] | None,
    interval: float | None,
) -> list[float | None]:
    """Each model's threshold, in its own units."""
    names = [model.name for model in models]
    if isinstance(given, Mapping):
        for name in given.keys() - set(names):
            raise refusal(
                "no_such_model", name=name, nearest=nearest(str(name), names), models=names
            )
    elif given is not None and (
        unlike := [x.name for x in models if x.alarm_when != models[0].alarm_when]
    ):
        raise refusal("one_threshold_for_unlike_models", models=[names[0], unlike[0]])
    found = []
    for model in models:
        own = given.get(model.name) if isinstance(given, Mapping) else given
        usual = model.forecast.default_threshold(interval or 0) or None
        found.append(usual if own is None else Trigger(own, None, model.alarm_when).threshold)
    return found


@dataclass(frozen=True)
class _Settings:
    alpha: float
    at_lambda: float
    interval: float | None
    threshold: float | None
    within: float | None
    bins: int
    per_unit: bool


def _score(model: ModelPredictions, settings: _Settings) -> ModelMetrics:
    scored = model if model.alarm_when else ScoredRows.of(model).model
    if not len(scored.time) or model.censored.all() & np.isnan(model.true_rul).all():
        raise refusal("no_true_rul_to_score", model=model.name)
    metrics, curves = (
        ({}, {}) if model.alarm_when else _of_ruls(model, ScoredRows(scored), settings)
    )
    if model.alarm_when or settings.within:
        outcomes = scores.FailuresAhead.of(model, settings.within)
        metrics |= scores.ranking_metrics(outcomes)
        curves["probability_calibration"] = scores.probability_calibration(outcomes)
        if settings.threshold is not None:
            alarms = model.forecast.alarms(settings.threshold, settings.interval or 0)
            metrics |= scores.row_alarm_metrics(outcomes, alarms)
            metrics |= {} if model.no_cost else scores.unit_alarm_metrics(outcomes, alarms)
    fields: dict[str, Any] = curves | {name: metric.overall for name, metric in metrics.items()}
    has_units = model.no_cost is None or not model.is_snapshot
    return ModelMetrics(
        name=model.name,
        rows=len(scored.time),
        units=int(np.count_nonzero(np.diff(scored.offsets))) if has_units else None,
        threshold=settings.threshold,
        alarm_when=model.alarm_when,
        **fields,
        by_unit=_by_unit(scored, metrics) if settings.per_unit else None,
    )


def _of_ruls(
    model: ModelPredictions, rows: ScoredRows, settings: _Settings
) -> tuple[dict[str, Metric], dict[str, Any]]:
    """The metrics that each unit has too, and the fields that only the model has."""
    alpha, interval, threshold = settings.alpha, settings.interval, settings.threshold
    metrics = error_metrics(rows)
    curves: dict[str, Any] = {"last_row": None if model.no_cost else LastRowErrors.of(rows.model)}
    if threshold is not None:
        metrics |= alarm_metrics(rows, threshold, interval or 0)
    if _has_lives(model) and interval is not None and threshold is not None:
        complete = watched_to_failure(model, interval)
        metrics |= trajectory_metrics(rows, alpha, settings.at_lambda, complete)
        metrics |= removal_metrics(model, interval, threshold)
        curves["errors_over_life"] = errors_over_life(model, settings.bins)
        curves["alarms_over_life"] = alarms_over_life(
            model, interval, threshold, alpha, settings.bins
        )
        curves["is_test_set"] = bool(2 * complete.sum() < model.failed.sum())
    if model.has_uncertainty:
        metrics |= uncertainty_metrics(rows)
        levels = stated_levels(model)
        curves["nominal_coverage"] = round(levels[-1] - levels[0], 12)
        curves["calibration"] = calibration(rows)
    return metrics, curves


def _by_unit(model: ModelPredictions, metrics: dict[str, Metric]) -> tuple[UnitMetrics, ...]:
    values = np.column_stack([metric.by_unit for metric in metrics.values()]).tolist()
    counts = np.diff(model.offsets).tolist()
    return tuple(
        UnitMetrics(name=unit, rows=count, **dict(zip(metrics, own, strict=True)))
        for unit, count, own in zip(model.units.tolist(), counts, values, strict=True)
    )


def _remarks(
    model: ModelPredictions, metrics: ModelMetrics, settings: _Settings
) -> Iterator[Remark]:
    if model.removed.any():
        yield warning("removed_units_not_scored", units=int(model.removed.sum()))
    if model.alarm_when and math.isnan(metrics.roc_area):
        which = "every" if metrics.failing_share > 0 else "no"
        yield warning(
            "no_outcome_to_tell_apart", model=model.name, which=which, within=settings.within or 0
        )
    if settings.threshold is None:
        yield note("no_alarm_threshold")
    if model.alarm_when:
        return
    if (mean := model.forecast.mean) is not None:
        yield note("rmse_of_mean", model=model.name, rmse=model.with_point(mean).rmse)
    if math.isinf(metrics.rmse):
        yield warning("infinite_errors", model=model.name)
    elif math.isinf(metrics.phm08_score):
        yield warning("phm08_overflow", model=model.name)
    if unknown := int(np.isnan(model.true_rul).sum()):
        yield note("rows_not_scored", rows=unknown)
    if model.no_cost:  # the reader has said what is missing
        return
    if model.is_snapshot or settings.interval is None:
        yield note("one_row_a_unit")
    elif cut := np.sum(model.failed & ~watched_to_failure(model, settings.interval)):
        yield note("short_histories_not_scored", units=int(cut))


def _cap(model: ModelPredictions) -> float | None:
    """The highest true RUL, if the truth is capped. That makes errors smaller."""
    capped = model.time + model.true_rul + model.row_spacing / 2 < model.per_row(model.life)
    return float(model.true_rul[capped].max()) if capped.any() and _has_lives(model) else None
