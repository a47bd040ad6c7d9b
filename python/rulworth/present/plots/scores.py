"""Scores in pictures: the ROC curve, calibration, alarms by threshold, and one decision's cost."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rulworth._types import Floats
from rulworth.analyses.decide.result import ThresholdChoice
from rulworth.analyses.metrics.result import ModelMetrics, PredictionMetrics
from rulworth.analyses.metrics.scores import FailuresAhead
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.roc import Roc
from rulworth.present.plots import draw
from rulworth.present.plots.style import BLACK, GREY, PALETTE, colour, panels
from rulworth.words.figures import percent, show

_MOST_POINTS, _BINS = 2000, 20


def score_figure(result: PredictionMetrics) -> Figure:
    """Every model's ROC curve, and the behaviour of the score that has the best."""
    pairs = list(zip(result.predictions.models, result.results, strict=True))[: len(PALETTE)]
    rocs = [FailuresAhead.of(model, result.within).roc() for model, _ in pairs]
    scores = [at for at, (model, _) in enumerate(pairs) if model.alarm_when] or [0]
    best = max(scores, key=lambda at: rocs[at].area)
    (model, metrics), shade = pairs[best], colour(best)
    calibrated = any(each.probability_calibration for _, each in pairs)
    figure, axes = panels(2 + (not model.is_one_decision) + calibrated)
    _rocs(axes[0], [each.name for each, _ in pairs], rocs)
    _by_threshold(axes[1], model, rocs[best], shade, metrics.threshold)
    if not model.is_one_decision:
        draw_towards_failure(axes[2], model, shade, metrics.threshold)
    if calibrated:
        _calibration(axes[-1], [each for _, each in pairs])
    return figure


@draw.register
def _choice(result: ThresholdChoice) -> Figure:
    figure, (cost, curve) = panels(2)
    shown, best = result.results[: len(PALETTE)], result.best
    for at, each in enumerate(shown):
        removed = each.roc.hits + each.roc.false_alarms
        cost.plot(*_thinned(removed, each.cost_curve), color=colour(at))
        cost.plot(each.removed_share, each.cost, "o", color=colour(at), mec="white", ms=7)
        curve.plot(each.false_alarm_rate, each.hit_rate, "o", color=colour(at), ms=7)
    rival = min(best.keep_all, best.remove_all)
    cost.axhline(rival, color=BLACK, ls="--", lw=1, label=best.advice.against.replace("_", " "))
    share = percent(best.removed_share, 2)
    cost.set(
        title=f"Removing {share} of the units costs {show(best.cost, 3)} a unit",
        xlabel="Share of units removed, worst score first",
        ylabel="Cost for each unit",
    )
    cost.xaxis.set_major_formatter(PercentFormatter(1))
    cost.legend()
    _rocs(curve, [each.name for each in shown], [each.roc for each in shown])
    return figure


def draw_towards_failure(
    axes: Axes, model: ModelPredictions, shade: str, threshold: float | None
) -> None:
    """The median and the middle 80% of the failed units' scores, by the time to their failure."""
    left, score = model.per_row(model.life) - model.time, model.forecast.point
    known = np.isfinite(left + score)
    left, score = left[known], score[known]
    if len(left):
        part = np.searchsorted(np.quantile(left, np.linspace(0, 1, _BINS + 1) ** 2), left)
        rows = [part == each for each in np.unique(part)]
        low, middle, high = np.array([np.quantile(score[r], (0.1, 0.5, 0.9)) for r in rows]).T
        where = [left[each].mean() for each in rows]
        axes.plot(where, middle, ".-", color=shade, label=f"median of {model.name[:28]}")
        axes.fill_between(where, low, high, color=shade, alpha=0.15, lw=0, label="middle 80%")
    if threshold is not None:
        axes.axhline(threshold, color=GREY, ls="--", label="threshold")
    moves = "rises" if model.alarm_when == "above" else "falls"
    axes.set(title=f"The score {moves} towards failure", xlabel="Time to failure", ylabel="Score")
    axes.xaxis.set_inverted(True)
    axes.legend()


def _thinned(*columns: Floats) -> list[Floats]:
    """Points of a long curve, closest where it starts."""
    count = len(columns[0])
    kept = np.unique(np.geomspace(1, count, _MOST_POINTS).round().astype(np.int64) - 1)
    return [column if count <= _MOST_POINTS else column[kept] for column in columns]


def _rocs(axes: Axes, names: Sequence[str], rocs: Sequence[Roc]) -> None:
    for at, (name, roc) in enumerate(zip(names, rocs, strict=True)):
        label = f" {name[:28]} ({roc.area:.3f})"  # the space keeps a name that starts with "_"
        axes.plot(*_thinned(roc.false_alarm_rates, roc.hit_rates), color=colour(at), label=label)
    axes.plot([0, 1], [0, 1], color=GREY, ls=":", label=" chance (0.5)")
    best = max(roc.area for roc in rocs)
    axes.set(
        title=f"The {'best ' if len(rocs) > 1 else ''}ROC area is {best:.3f}",
        xlabel="Share of sound cases that alarm",
        ylabel="Share of failing cases that alarm",
    )
    axes.legend(loc="lower right")


def _by_threshold(
    axes: Axes, model: ModelPredictions, roc: Roc, shade: str, threshold: float | None
) -> None:
    scores = roc.scores if model.alarm_when == "above" else -roc.scores
    alarms = (roc.hits + roc.false_alarms)[1:]
    precision = roc.hits[1:] / np.where(alarms > 0, alarms, np.nan)
    axes.plot(*_thinned(scores, roc.hit_rates[1:]), color=shade, ds="steps-post", label="recall")
    axes.plot(
        *_thinned(scores, precision), color=shade, ls="--", ds="steps-post", label="precision"
    )
    if threshold is not None:
        axes.axvline(threshold, color=GREY, lw=1, label="threshold")
    half = precision[np.searchsorted(roc.hits[1:], roc.hits[-1] / 2)]
    axes.set(
        title=f"At half recall, the precision is {percent(half, 3)}",
        xlabel=f"Threshold (alarm at or {model.alarm_when or 'below'} it)",
        ylabel=f"Share of the rows of {model.name[:28]}",
        ylim=(0, 1.02),
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend()


def _calibration(axes: Axes, models: Sequence[ModelMetrics]) -> None:
    curves = {
        at: x.probability_calibration for at, x in enumerate(models) if x.probability_calibration
    }
    for at, curve in curves.items():
        axes.plot(curve.stated, curve.observed, "o-", color=colour(at), ms=4)
    brier = min(models[at].brier_score for at in curves)
    axes.plot([0, 1], [0, 1], color=BLACK, lw=1, label="calibrated")
    axes.set(
        title=f"The {'best ' if len(curves) > 1 else ''}Brier score is {brier:.3g}",
        xlabel="Stated probability of failure",
        ylabel="Share that failed",
    )
    axes.legend(loc="upper left")
