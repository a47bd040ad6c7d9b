"""A saved rule applied to today's predictions, which have no truth."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from rulworth import _fork, _validate
from rulworth._errors import refusal
from rulworth._plain import PathLike
from rulworth._types import Floats
from rulworth.analyses.due.diagnostics import check_fleet
from rulworth.analyses.due.fleet import Fleet, fleet_at
from rulworth.analyses.due.result import Due
from rulworth.domain.remark import note, warning
from rulworth.io.columns import Column
from rulworth.io.predictions.choices import Choices
from rulworth.io.predictions.collection import Predictions
from rulworth.io.predictions.read import read_with
from rulworth.io.roles import several
from rulworth.io.rule_file import SavedRule, as_rule
from rulworth.io.tables.clock import Clock
from rulworth.io.tables.read import Source
from rulworth.io.time_units import assumed_time_unit, clock_of
from rulworth.renewal.demand import Demand, demand_of


def due(
    predictions: Predictions | Source,
    *,
    rule: SavedRule | PathLike,
    now: float | str | datetime.date | None = None,
    within: float | None = None,
    service_level: float = 0.95,
    unit_column: Column | Sequence[Column] | None = None,
    time_column: Column | None = None,
    predicted_column: Column | None = None,
    score_column: Column | None = None,
    model_column: Column | None = None,
    time_unit: str | None = None,
    bounds_level: float | None = None,
    join_rows: str | None = None,
) -> Due:
    """List the units in service by urgency, and forecast removals, failures and spares.

    Parameters
    ----------
    predictions
        A file or frame with each unit's latest prediction. Earlier rows may be there too.
    rule
        The `rule` of a result of `optimize`, one from `read_rule`, or the path of a rule file.
    now
        A date, or a time on the clock of the time column. Later rows are left out, and a RUL is
        aged to it. A date covers its whole day. Default: the file's latest date or, for plain
        numbers, each unit's last row.
    within
        The time ahead that the forecast covers. Default: the rule's interval and its lead time.
    service_level
        The chance that the spares suffice.
    unit_column, time_column, predicted_column, score_column, model_column, bounds_level, join_rows
        As in `read_predictions`.
    time_unit
        What the rule counts time in. Default: the rule's own, if it was saved with one.
    """
    _fork.check()
    rule = as_rule(rule)
    service_level = _validate.share("service level", service_level, ends=False)
    if within is not None and rule.summary is None:
        raise refusal("rule_without_summary")
    ahead = _validate.positive("time ahead", rule.rule.notice if within is None else within)
    time_unit = rule.unit_of_time(time_unit)
    columns = Choices(
        unit=several(unit_column),
        time=time_column,
        predicted=several(predicted_column),
        score=several(score_column),
        model=model_column,
        bounds_level=bounds_level,
        join_rows=join_rows,
    )
    if not isinstance(predictions, Predictions) or columns != Choices():
        told = replace(columns, alarm_when=rule.alarm_when, time_unit=time_unit, in_service=True)
        predictions = read_with([predictions], told)
    time_unit = time_unit or assumed_time_unit(predictions.remarks)
    chosen, remarks = rule.model_among(predictions.names)
    fleet = fleet_at(predictions.select(chosen), rule, now, time_unit)
    demand = None
    if rule.summary is not None:
        demand = demand_of(fleet.state, rule.rule, rule.summary, ahead, service_level)
        remarks += [note("within_assumed", within=ahead)] if within is None else []
    remarks += [warning("rule_edited")] if rule.is_edited else []
    return Due(
        model=chosen,
        now=fleet.now,
        within=ahead,
        service_level=service_level,
        in_service=len(fleet.labels),
        remove_now=int(fleet.alarms.sum()),
        removals=demand.removals if demand else None,
        failures=demand.failures if demand else None,
        spares=demand.spares if demand else None,
        frame=_by_urgency(fleet, rule, demand, clock_of(predictions.remarks), time_unit),
        rule=rule,
        time_unit=time_unit,
        remarks=(*predictions.remarks, *fleet.remarks, *remarks, *check_fleet(fleet, rule)),
        sources=(*predictions.sources, *rule.sources),
    )


def _by_urgency(
    fleet: Fleet, rule: SavedRule, demand: Demand | None, clock: Clock, time_unit: str | None
) -> pl.DataFrame:
    """The units that are due, and then the others, each by their predictions and their ages."""
    state, unknown = fleet.state, np.full(len(fleet.labels), np.nan)
    columns = {
        "unit": pl.Series(fleet.labels.tolist(), dtype=pl.String),
        "time": fleet.time,
        "prediction": fleet.prediction,
        "action": pl.Series(["keep", rule.rule.response.action]).gather(
            fleet.alarms.astype(np.int64)
        ),
        "due_in": np.where(fleet.alarms, 0, _due_in(state.margin, rule)),
        "chance": demand.chance if demand else unknown,
        "since_last_row": fleet.elapsed,
    }
    order = np.lexsort((-fleet.time, state.margin, ~fleet.alarms))
    frame = pl.DataFrame(columns)[order].fill_nan(None)
    if not isinstance(fleet.now, str):
        return frame
    now = clock.moment(fleet.now, np.empty(0), time_unit)
    seconds = clock.seconds_at(now + frame["due_in"].clip(0).to_numpy(), time_unit)
    date = pl.from_epoch(pl.Series(seconds, nan_to_null=True).round().cast(pl.Int64))
    return frame.with_columns(due_date=date.dt.to_string("%Y-%m-%d"))


def _due_in(margin: Floats, rule: SavedRule) -> Floats:
    """The median time that units with these predictions took to meet the rule or to fail.

    With no summary to say so, a RUL is taken at its word.
    """
    if rule.summary is None:
        counts_down = np.isfinite(margin) & (rule.alarm_when is None)
        return np.where(counts_down, margin - rule.threshold, np.nan)
    margins, times = np.array([rule.summary.margins, rule.summary.due_in])
    finite = np.isfinite(margins)
    if not finite.any():
        return margin * np.nan
    with np.errstate(invalid="ignore"):
        found = np.interp(margin, margins[finite], times[finite])
    found = np.where(margin == np.inf, times[-1], found)
    return np.where(np.isfinite(found), found, np.nan)
