"""How well a health indicator foretells its events: Table 1 of the health-indicator paper."""

import dataclasses
import math

import numpy as np

from rulworth._errors import no_effect
from rulworth._types import Floats, Ints
from rulworth._validate import whole
from rulworth.analyses.indicator.example import synthetic_signal
from rulworth.analyses.indicator.result import IndicatorScore, Traces
from rulworth.analyses.indicator.window import Window, WindowSettings, fitted_settings, standardised
from rulworth.domain.remark import warning
from rulworth.io.signals import Signal, SignalColumns, read_signal
from rulworth.io.tables.read import Source

_FEW_EVENTS = 5
_PLOTTED_EVENTS = 30


def score_indicator(
    signal: Source = None,
    *,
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
) -> IndicatorScore:
    """Score a health indicator by how it behaves before its events.

    Parameters
    ----------
    signal
        A file, frame or dict with the columns `time`, `value`, `event` and optionally `unit`.
        Without one, the paper's synthetic signal, drawn from `seed` (default 0).
    window, lead_time
        The indicator is judged from `window` down to `lead_time` samples before each event. The
        default window is 500, or 40% of the median life where 500 does not fit.
    weight
        How the value of a warning grows over the window: "linear", "sigmoid" or "step".
    settling_time
        The paper's Δt, in samples, for recovery and stability. Default: a tenth of the window.
    direction
        "rising" or "falling" towards an event. Default: as the data show.
    unit_column, time_column, value_column, event_column
        A column's name or position, where it is not recognised.
    ends_in_failure
        Each unit fails at its last row.
    time_unit
        What to count dates in, such as "hours".
    """
    columns = SignalColumns(
        unit_column, time_column, value_column, event_column, ends_in_failure, time_unit
    )
    data = signal_from(signal, columns, seed)
    settings = fitted_settings(data, window, lead_time, weight, settling_time, direction)
    score = measure(data, data.value, settings)
    remarks = (*data.remarks, *settings.remarks, *score.remarks)
    return dataclasses.replace(score, remarks=remarks, sources=data.sources)


def signal_from(source: Source, columns: SignalColumns, seed: int | None) -> Signal:
    """The user's signal, or else the synthetic one."""
    if source is None:
        for name, value in columns._asdict().items():
            if value is not None and value is not False:
                raise no_effect("setting_needs_signal", name)
        return synthetic_signal(0 if seed is None else whole("seed", seed, least=0))
    if seed is not None:
        raise no_effect("seed_with_signal", "seed")
    return read_signal(source, columns)


def direction_of(window: Window, z: Floats, settings: WindowSettings) -> str:
    """The direction that was set, else that of the mean trace's slope, else of its level."""
    trace = window.trace(z)
    return settings.direction or ("falling" if (window.slope(trace) or trace[-1]) < 0 else "rising")


def measure(
    signal: Signal, values: Floats, settings: WindowSettings, rul: Floats | None = None
) -> IndicatorScore:
    """Score `values`, one for each row of the signal. `rul` replaces the RUL fitted to them."""
    window, z = Window(signal, settings), standardised(values)
    trace, line = window.trace(z), window.line(z)
    direction = direction_of(window, z, settings)
    errors = (line.rul(z) if rul is None else rul) - window.true_rul
    mean_errors, ahead = window.trace(errors), window.times > 0
    failed = signal.life[signal.starts][signal.before[signal.starts] >= 0]
    sign = 1 if direction == "rising" else -1
    remarks = [warning("few_events", events=len(failed))] if len(failed) < _FEW_EVENTS else []
    if line.slope * sign < 0:
        remarks.append(warning("wrong_direction", direction=direction))
    settled = z[signal.after == settings.settling_time]
    return IndicatorScore(
        critical_z=line.critical_z,
        score=window.score(trace),
        correlation=_known(window.correlation(trace)),
        trend_p_value=_known(window.trend_p_value(z)),
        recovery=line.critical_z - float(settled.mean()) if settled.size else None,
        nominal_stability=_nominal_stability(signal, z, settings),
        monotonicity=float(np.mean(np.diff(trace) * sign > 1e-12)),
        estimate_uncertainty=_known(line.error / abs(line.critical_z or math.nan)),
        error=_known(line.error),
        slope=line.slope,
        rul_uncertainty=_known(line.error / abs(line.slope or math.nan)),
        rul_mae=_known(np.abs(mean_errors).mean()),
        rul_mape=_known(100 * np.abs(mean_errors[ahead] / window.times[ahead]).mean()),
        rul_rmse=_known(np.sqrt(np.mean(mean_errors**2))),
        event_rul_rmse=_known(np.sqrt(np.mean(errors[window.rows] ** 2))),
        direction=direction,
        events=len(failed),
        mean_life=float(signal.failure_age[failed].mean()),
        window=settings.window,
        lead_time=settings.lead_time,
        weight=settings.weight,
        traces=Traces(window.lags, trace, window.weights, _single_events(signal, z, window)),
        remarks=tuple(remarks),
    )


def _nominal_stability(signal: Signal, z: Floats, settings: WindowSettings) -> float | None:
    early = signal.before - settings.window
    rows = (early >= 0) & (early <= settings.settling_time)
    _, places, counts = np.unique(early[rows], return_inverse=True, return_counts=True)
    return float((np.bincount(places, z[rows]) / counts).std()) if len(counts) > 1 else None


def _single_events(signal: Signal, z: Floats, window: Window) -> tuple[tuple[Ints, Floats], ...]:
    breaks = np.flatnonzero(np.diff(signal.life[window.rows])) + 1
    events = np.split(window.rows, breaks[:_PLOTTED_EVENTS])[:_PLOTTED_EVENTS]
    return tuple((signal.before[rows], z[rows]) for rows in events)


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
