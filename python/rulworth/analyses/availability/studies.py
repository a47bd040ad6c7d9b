"""How availability responds to one setting, and what metrics a required availability needs."""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from rulworth import _progress, _validate
from rulworth._errors import refusal
from rulworth.analyses.availability.alarms import Metrics
from rulworth.analyses.availability.api import estimate_availability
from rulworth.analyses.availability.model import AvailabilityModel, AvailabilityRequest
from rulworth.analyses.availability.record import check_failures, check_margin
from rulworth.analyses.availability.result import (
    AvailabilityMap,
    AvailabilitySweep,
    MapPoint,
    Need,
    SweepRow,
    at_setting,
)
from rulworth.missions.sweeps import keywords_of, swept_name, swept_values

_RAMPS = {
    "false_positive": (0.3, 0.4, 0.5, 0.6),
    "accuracy": (0.75, 0.8, 0.85, 0.9),
    "spread": (0.05, 0.1, 0.15, 0.2),
}
_LAST_PARTS = {"over_accuracy": (0.75, 0.8, 0.85, 0.9), "over_spread": (0.05, 0.1, 0.15, 0.2)}
_TIMINGS = ("lead_steps", "alarm_steps", "interval", "detection_delay")
_MOST_RAMP_VALUES = 20

MAP_FALSE_POSITIVES = (0.3, 0.45, 0.6)
MAP_ACCURACIES = (0.8, 0.85, 0.9, 0.95)
MAP_SPREADS = tuple(round(0.01 + 0.015 * step, 3) for step in range(11))


def sweep_availability(
    name: str, data: Any = None, *, values: Iterable[float] | None = None, **settings: Any
) -> AvailabilitySweep:
    """Run `estimate_availability` at several values of one setting, on the same units.

    Parameters
    ----------
    name
        "lead_steps", "alarm_steps", "interval" or "detection_delay". Or "false_positive",
        "accuracy" or "spread", which move evenly over four parts of λ from a first value to a last
        one, for each pair of the values in the order of the paper's Table I. Or "over_accuracy" or
        "over_spread", of which the last part alone changes.
    values
        Default: the paper's, or a range around the setting.
    data, settings
        As for `estimate_availability`.
    """
    name = swept_name(name, (*_TIMINGS, *_RAMPS, *_LAST_PARTS))
    if name not in _LAST_PARTS and settings.pop(name, None) is not None:
        raise refusal("swept_setting_given", name=name)
    keywords = keywords_of(estimate_availability, settings)
    if name in ("lead_steps", "alarm_steps"):  # any value that the other one allows
        keywords[name] = 1 if name == "lead_steps" else keywords["lead_steps"]
    model = AvailabilityModel.of(data, AvailabilityRequest(**keywords))
    tried = swept_values(_default_values(name, model) if values is None else values)
    if name in _TIMINGS:
        rows, warnings = [], []
        timings = [replace(model.timing, **{name: x}).checked(model.source.longest) for x in tried]  # type: ignore[arg-type]
        for value, timing in zip(tried, timings, strict=True):
            retimed = replace(model, timing=timing)
            with _progress.listening(None):
                baselines, (outcomes,) = retimed.simulate([model.metrics])
            rows.append(SweepRow(value=value, first=None, **outcomes))
            warnings += [x.of(at_setting(name, value)) for x in check_failures(retimed, outcomes)]
            _progress.report("Sweep", len(rows), len(tried))
    else:
        warnings = check_margin(model.timing)
        variants = _variants(name, tried, model.metrics)
        baselines, predicted = model.simulate(list(variants.values()))
        rows = [
            SweepRow(first=first, value=last, **outcomes)
            for (first, last), outcomes in zip(variants, predicted, strict=True)
        ]
    swept = (name, f"mean_{name}")
    return AvailabilitySweep(
        sweep=name,
        rows=tuple(rows),
        **baselines,
        settings={key: value for key, value in model.settings().items() if key not in swept},
        times=model.missions.times,
        remarks=(*model.remarks, *warnings),
        sources=model.sources,
    )


def map_availability(
    data: Any = None, *, required_availability: float | None = None, **settings: Any
) -> AvailabilityMap:
    """Find how accurate a predictor must be, from 132 combinations of constant metrics.

    Parameters
    ----------
    required_availability
        The share of time that a unit must be up. Default: what the better of scheduled and
        corrective maintenance gives.
    data, settings
        As for `estimate_availability`, without the metrics. Predictions give only their lives.
    """
    if required_availability is not None:
        required_availability = _validate.share("required availability", required_availability)
    if given := [name for name in (*vars(Metrics()), "bins") if settings.get(name) is not None]:
        raise refusal("map_sets_metrics", name=given[0])
    model = AvailabilityModel.of(
        data, AvailabilityRequest(**keywords_of(estimate_availability, settings))
    )
    model = replace(model, missions=replace(model.missions, points=0))
    grid = list(itertools.product(MAP_FALSE_POSITIVES, MAP_ACCURACIES, MAP_SPREADS))
    predictors = [Metrics(false_positive=(f,), accuracy=(a,), spread=(s,)) for f, a, s in grid]
    baselines, predicted = model.simulate(predictors)
    points = tuple(
        MapPoint(false_positive=f, accuracy=a, spread=s, **outcomes)
        for (f, a, s), outcomes in zip(grid, predicted, strict=True)
    )
    if required_availability is None:
        required_availability = 1 - min(each.unavailability for each in baselines.values())
    lines = itertools.groupby(points, lambda point: (point.false_positive, point.accuracy))
    return AvailabilityMap(
        points=points,
        needs=tuple(_need(list(line), required_availability) for _, line in lines),
        required_availability=required_availability,
        **baselines,
        settings=model.settings(),
        remarks=(*model.remarks, *check_margin(model.timing)),
        sources=model.sources,
    )


def _default_values(name: str, model: AvailabilityModel) -> Iterable[float]:
    timings: dict[str, Iterable[float]] = {
        "lead_steps": np.linspace(1, model.timing.alarm_steps, 10).round(),
        "alarm_steps": np.linspace(1, 4, 10) * model.timing.lead_steps // 1,
        "interval": [float(f"{model.timing.interval * by:.6g}") for by in (0.1, 1, 2.5, 5)],
        "detection_delay": [float(f"{model.source.mean * part / 10:.1g}") for part in range(5)],
    }
    return {**timings, **_RAMPS, **_LAST_PARTS}[name]


def _variants(
    name: str, values: list[float], metrics: Metrics
) -> dict[tuple[float | None, float], Metrics]:
    """The metrics to try, by their value in the first part, if that changes, and in the last."""
    if name in _LAST_PARTS:
        earlier = getattr(metrics.spelled_out(), name)[:-1]
        return {(None, last): metrics.updated(**{name: (*earlier, last)}) for last in values}
    if len(values) > _MOST_RAMP_VALUES:
        raise refusal("too_many_ramp_values", most=_MOST_RAMP_VALUES)
    pairs = itertools.combinations_with_replacement(values[:: -1 if name == "spread" else 1], 2)
    return {pair: metrics.updated(**{name: np.linspace(*pair, 4)}) for pair in pairs}


def _need(line: list[MapPoint], required: float) -> Need:
    """From the points of one false-positive rate and accuracy, in order of spread."""

    def widest(policy: str) -> float | None:
        meets = itertools.takewhile(
            lambda point: 1 - getattr(point, policy).unavailability >= required, line
        )
        return max((point.spread for point in meets), default=None)

    return Need(line[0].false_positive, line[0].accuracy, widest("chebyshev"), widest("normal"))
