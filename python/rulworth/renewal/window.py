"""A short window on long lives: what was spent in the window, over the time in service in it.

No whole life is seen, so there is no chain and no fixed age. A replacement is taken to be no safer
than the rest of the fleet.
"""

import dataclasses

import numpy as np

from rulworth._types import Floats, Ints
from rulworth.domain.checks import ROUNDING, checks_until
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.record import Ending
from rulworth.domain.remark import Remark, note
from rulworth.domain.replay import Replay
from rulworth.renewal.renewals import Renewals

_SHORT = 0.05
"""Of the time in service for each failure: a window too short to show how lives are spread."""


def is_short_window(model: ModelPredictions) -> bool:
    """Whether the usual unit was watched for only a sliver of a life."""
    return bool(np.quantile(_spans(model), 0.9) < _SHORT * _service_per_life(model))


def spans_a_life(model: ModelPredictions) -> bool:
    """Whether all of a fleet is on record, with ages that reach from new to beyond a usual life."""
    if model.is_sampled or not model.has_late_entry or model.is_snapshot:
        return False
    youngest, oldest = np.quantile(model.entry, [0.01, 0.99])
    return bool(youngest < _SHORT * oldest and oldest > _service_per_life(model))


def _spans(model: ModelPredictions) -> Floats:
    until = np.fmin(model.least_life, model.last_row_time + model.row_spacing)
    return np.asarray(until - model.first_row_time)


def _service_per_life(model: ModelPredictions) -> float:
    lives = model.weight[~model.censored].sum()
    return float(model.weight @ _spans(model) / lives) if lives else np.inf


def in_window(model: ModelPredictions) -> tuple[ModelPredictions, list[Remark]]:
    """The same rows on a clock that starts with the window, less the failures after its end.

    A unit's service counts from its first row, or from new if that is no more than one row before.
    Where the record tells of later failures, the last row of a sound unit stands for the time
    until the next row would have come, since a failure in that time would be known.
    """
    spacing, first = model.row_spacing, model.first_row_time
    from_new = (first > 0) & (first <= spacing * (1 + ROUNDING)) & (model.entry == 0)
    shift = np.where(from_new, 0, spacing - first)
    life, last_row = model.life + shift, model.last_row_time + shift
    # The window ends with the last row on the calendar or, without dates, with the longest record.
    start = np.zeros(len(life)) if model.start is None else model.start - shift
    end = np.nanmax(start + last_row) - start if model.censored.any() else np.inf
    is_followed_up = np.any(life > end + spacing * (1 - ROUNDING))
    late = model.failed & (life > end + spacing * (1 + ROUNDING))
    sound_until = last_row + spacing * (1 - 10 * ROUNDING) if is_followed_up else last_row
    made = dataclasses.replace(
        model,
        time=model.time + model.per_row(shift),
        ending=np.where(late, Ending.RUNNING, model.ending),
        last_seen=np.where(model.censored | late, sound_until, model.last_seen + shift),
        estimated_life=np.where(model.estimated, life, np.nan),
        entry=np.where(from_new, 0, spacing),
        is_window=True,
    )
    after = [note("failures_after_window", failures=int(late.sum()))] if late.any() else []
    return made, [note("window_estimator"), *after]


def window_renewals(replay: Replay, removal: Floats, passed: Ints) -> Renewals:
    """Each unit until this removal, its failure or its last row, with the checks that it passed.

    A removal that is ordered in the window is paid for, even if it would come after the last row.
    """
    failed = replay.life - ROUNDING * replay.interval <= removal
    return Renewals(
        interval=replay.interval,
        weight=replay.fleet_count,
        time=np.maximum(np.fmin(removal, replay.least_life) - replay.entry, 0),
        failed=failed,
        inspections=passed,
        in_service=~failed & np.isinf(removal),
    )


def under_alarms(replay: Replay) -> Renewals:
    """Each unit is removed after its first alarm."""
    passed = np.where(replay.alarm > 0, replay.alarm - 1, replay.checks)
    return window_renewals(replay, replay.rule.removal_age(replay.alarm), passed)


def without_backlog(replay: Replay) -> Replay:
    """Less the units that were not new and alarm at their first check.

    Had the rule been in force, most of them would have left before the window.
    """
    first = np.maximum(checks_until(replay.entry, replay.interval), 1)
    return replay.take((replay.alarm != first) | (replay.entry == 0))
