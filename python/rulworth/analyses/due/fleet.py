"""The units in service at one moment, each with its latest prediction."""

import numbers
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rulworth import _validate
from rulworth._errors import refusal
from rulworth._types import Bools, Floats
from rulworth.domain.checks import ROUNDING
from rulworth.domain.forecasts import Forecast
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.record import Ending
from rulworth.domain.remark import Remark, note, warning
from rulworth.io.predictions.collection import Predictions
from rulworth.io.rule_file import SavedRule
from rulworth.io.tables import dates
from rulworth.io.tables.clock import Clock
from rulworth.io.time_units import clock_of
from rulworth.renewal.demand import InService


@dataclass(frozen=True, kw_only=True, eq=False)
class Fleet:
    """Every array has one entry for each unit in service."""

    model: ModelPredictions
    """Their rows up to now, as the rule reads them."""
    now: float | str | None
    time: Floats
    """The age now."""
    elapsed: Floats
    """The time since the latest row."""
    prediction: Floats
    """The latest, aged to now."""
    alarms: Bools
    """Whether that meets the rule."""
    state: InService
    remarks: tuple[Remark, ...]

    @property
    def labels(self) -> NDArray[np.str_]:
        return self.model.units


def fleet_at(
    predictions: Predictions, rule: SavedRule, now: object, time_unit: str | None
) -> Fleet:
    """One model's units that are still in service, as they stand `now`."""
    model, remarks = rule.rule.trigger.read(predictions.models[0]), []
    if (cause := model.no_cost) and cause.code != "no_unit_column":
        raise refusal(cause.code, **cause.values)
    needs_ages = rule.summary is not None and rule.estimator != "window"
    ages_known = needs_ages and _ages_known(predictions)
    age, shown = _ages_now(model, now, clock_of(predictions.remarks), time_unit)
    slack = max(ROUNDING * rule.interval, 1e-6 * (model.start is not None))
    if (later := model.time > model.per_row(age) + slack).any():
        model = model.keep_rows(~later)
        remarks.append(note("rows_after_now", rows=later.sum()))
    gone = model.life <= age + slack
    if now is None and model.marked is not None:  # it may have failed after its last row
        gone |= model.marked & model.failed
    gone |= model.replaced & (model.last_seen <= age + slack)
    if gone.any():
        remarks.append(note("units_out_of_service", units=gone.sum()))
    unread = ~gone & (np.diff(model.offsets) == 0)
    if (silent := unread & (age >= 0)).any():
        remarks.append(warning("units_unpredicted", count=silent.sum(), units=model.units[silent]))
    if (left_out := gone | unread).all():
        raise refusal("no_units_in_service")
    if left_out.any():
        model, age = model.take(~left_out), age[~left_out]
    elapsed = np.where((since := age - model.last_row_time) > slack, since, 0)
    latest = model.forecast.map_rows(lambda values: values[model.offsets[1:] - 1])
    if latest.counts_down:
        latest = Forecast(latest.point - elapsed)
    if model.start is not None and now is None:
        remarks.append(note("now_is_latest_date", date=shown))
    remarks += [note("weights_not_counted")] if model.is_sampled else []
    remarks += [note("ages_not_used")] if needs_ages and not ages_known else []
    due = rule.rule.is_met(latest)
    return Fleet(
        model=model,
        now=shown,
        time=age,
        elapsed=elapsed,
        prediction=latest.point,
        alarms=due,
        state=InService(
            -latest.urgency, age if ages_known else None, due & (rule.confirm_window is None)
        ),
        remarks=tuple(remarks),
    )


def _ages_known(predictions: Predictions) -> bool:
    """Ages that are counted from a unit's first row mean nothing if most units begin together."""
    codes, (model,) = {each.code for each in predictions.remarks}, predictions.models
    if "ages_from_dates" not in codes or model.start is None:
        return "no_ages" not in codes
    together = model.start <= model.start.min() + model.row_spacing
    return not model.is_snapshot and together.mean() <= 0.5


def _ages_now(
    model: ModelPredictions, now: object, clock: Clock, time_unit: str | None
) -> tuple[Floats, float | str | None]:
    """Each unit's age now, and that moment as the user would write it."""
    if isinstance(now, str) and not dates.is_date(now.strip()):
        try:
            now = float(now)
        except ValueError:
            raise refusal("unreadable_now", value=now) from None
    if model.start is not None and time_unit is None:
        raise refusal("dated_rows_need_time_unit")
    # A row with no prediction still tells that its unit has aged.
    latest = np.where(model.ending == Ending.RUNNING, model.last_seen, model.last_row_time)
    if model.start is None:
        if now is None:
            return latest, None
        if not isinstance(now, numbers.Real):
            raise refusal("now_needs_dates")
        time = _validate.non_negative("time now", now)
        return np.full(len(model.units), time), time
    if isinstance(now, numbers.Real):
        raise refusal("now_is_no_date", value=now)
    moment = (model.start + latest).max()
    if now is not None:
        rows = np.append(model.per_row(model.start) + model.time, model.start + model.last_seen)
        if (moment := clock.moment(now, rows, time_unit)) is None:
            raise refusal("unreadable_now", value=str(now))
    return np.round(moment - model.start, 6), clock.written(moment, time_unit)
