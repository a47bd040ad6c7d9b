"""A filter tuned to a health indicator, judged on events that it was not tuned on."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth._validate import one_of
from rulworth.analyses.indicator.fit import Fit, deal_folds, held_out_estimates
from rulworth.analyses.indicator.result import IndicatorTuning
from rulworth.analyses.indicator.score import measure, signal_from
from rulworth.analyses.indicator.window import Window, fitted_settings
from rulworth.domain.forecasts import Stated, forecast_of
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.record import failed_or_running
from rulworth.domain.remark import Remark, note, warning
from rulworth.io.predictions.collection import Predictions
from rulworth.io.signals import Signal, SignalColumns
from rulworth.io.tables.read import Source

OBJECTIVES = ("score", "correlation", "rul-rmse")
MOST_ROWS = 2_000_000
_NORMAL_95 = 1.959964
_LEAST_COVERAGE = 0.85


def tune_indicator(
    signal: Source = None,
    *,
    objective: str = "score",
    window: int | None = None,
    lead_time: int = 0,
    weight: str = "linear",
    settling_time: int | None = None,
    direction: str | None = None,
    seed: int | None = None,
    unit_column: str | int | None = None,
    time_column: str | int | None = None,
    value_column: str | int | None = None,
    event_column: str | int | None = None,
    ends_in_failure: bool = False,
    time_unit: str | None = None,
) -> IndicatorTuning:
    """Tune a causal filter to a health indicator, and read the RUL from the result.

    Parameters
    ----------
    objective
        What to tune for: "score" (over the spread between events), "correlation" or "rul-rmse".
    signal, window, lead_time, weight, settling_time, direction, seed
        As in `score_indicator`.
    unit_column, time_column, value_column, event_column, ends_in_failure, time_unit
        As in `score_indicator`.
    """
    objective = one_of("objective", objective, OBJECTIVES)
    columns = SignalColumns(
        unit_column, time_column, value_column, event_column, ends_in_failure, time_unit
    )
    data = signal_from(signal, columns, seed)
    settings = fitted_settings(data, window, lead_time, weight, settling_time, direction)
    if len(data.value) > MOST_ROWS:
        raise refusal("too_many_to_tune", most=MOST_ROWS, rows=len(data.value))
    raw = measure(data, data.value, settings)
    folds, how = deal_folds(data, settings)
    z, rul, uncertainty = held_out_estimates(data, folds, settings, objective)
    fit = Fit.to(data, settings, objective)
    oriented = dataclasses.replace(settings, direction=raw.direction)
    held_out = measure(data, fit.sign * z, oriented, rul)
    usable = bool(np.isfinite(rul).all() and np.isfinite(uncertainty).all())
    rows = Window(data, settings).rows
    covered = (
        np.abs(rul - data.true_rul)[rows] <= _NORMAL_95 * uncertainty[rows] + 1e-9 * data.age[rows]
    )
    coverage = float(covered.mean()) if usable else None
    remarks = [*data.remarks, *settings.remarks, *raw.remarks, how]
    if coverage is not None:
        remarks += _warnings(data.true_rul[rows], rul[rows], coverage)
    if not any(fit.smoother.poles):
        remarks.append(note("no_filter_helps", objective=objective))
    return IndicatorTuning(
        raw=raw,
        filtered=measure(data, fit.z(data), oriented),
        held_out=held_out,
        filter=fit.description(),
        objective=objective,
        folds=int(folds.max()) + 1,
        coverage=coverage,
        _predictions=_as_predictions(data, rul, uncertainty) if usable else None,
        remarks=tuple(remarks),
        sources=data.sources,
    )


def _as_predictions(signal: Signal, rul: Floats, uncertainty: Floats) -> Predictions:
    """Each life as a unit."""
    offsets = np.r_[signal.starts, len(rul)]
    lives = signal.life[signal.starts]
    life = signal.failure_age[lives]
    model = ModelPredictions(
        name="indicator",
        units=signal.labels[lives],
        offsets=offsets,
        ending=failed_or_running(~np.isnan(life)),
        last_seen=np.fmax(life, signal.age[offsets[1:] - 1]),
        time=signal.age,
        forecast=forecast_of(Stated(np.maximum(rul, 0), uncertainty)),
        true_rul=signal.true_rul,
    )
    return Predictions(models=(model,), sources=signal.sources)


def _warnings(true: Floats, estimated: Floats, coverage: float) -> Iterator[Remark]:
    """What is wrong with the held-out RUL of the window's readings."""
    if (rmse := math.sqrt(np.mean((estimated - true) ** 2))) > true.std():
        yield warning("rough_indicator_rul", rmse=rmse, spread=true.std())
    near = true <= np.median(true)
    if (late := float(np.median((estimated - true)[near]))) > true[near].mean() / 2:
        yield warning("indicator_rul_too_long", excess=late)
    if coverage < _LEAST_COVERAGE:
        yield warning("indicator_bounds_too_narrow", coverage=coverage)
