"""Warnings that the availability model may show too few failures."""

from collections.abc import Mapping

import numpy as np
from scipy.special import bdtrc

from rulworth._types import Bools
from rulworth.analyses.availability.model import AvailabilityModel, Timing
from rulworth.domain.checks import ROUNDING, is_alarm, watched_to_failure
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import Remark, warning
from rulworth.missions.engine import MissionOutcome

_UNLIKELY = 0.01


def check_margin(timing: Timing) -> list[Remark]:
    """Warn where alarms are timely only because the model rounds the true RUL down."""
    return [] if timing.lead_steps < timing.alarm_steps else [warning("no_alarm_margin")]


def check_failures(
    model: AvailabilityModel, outcomes: Mapping[str, MissionOutcome]
) -> list[Remark]:
    """Also warn where more of the file's units went unwarned than the model's failures allow."""
    warnings = check_margin(model.timing)
    if model.record is None:
        return warnings
    watched = watched_to_failure(model.record, model.timing.interval)
    if not (units := int(watched.sum())):
        return [*warnings, warning("no_rows_at_failure")]
    missed = int((watched & ~_alarms_in_time(model.record, model.timing)).sum())
    shares = {
        name: outcome.failures / actions
        for name, outcome in outcomes.items()
        if (actions := outcome.failures + outcome.preventive)
    }
    too_low = [
        f"{share:.1%} ({name})"
        for name, share in shares.items()
        if (missed and bdtrc(missed - 1, units, share) < _UNLIKELY)
        or (missed == units and share < 0.5)
    ]
    hopeful = warning("model_too_hopeful", shares=" or ".join(too_low), missed=missed, units=units)
    return [*warnings, hopeful] if too_low else warnings


def _alarms_in_time(model: ModelPredictions, timing: Timing) -> Bools:
    """For each unit, whether a prediction, counted down until the next, alarms soon enough."""
    unit = model.per_row(np.arange(len(model.units)))
    replaced = np.where(np.diff(unit, append=-1) == 0, np.roll(model.time, -1), np.inf)
    threshold, lead = (steps * timing.interval for steps in (timing.alarm_steps, timing.lead_steps))
    latest = model.life[unit] - lead
    stands_for = np.minimum(replaced - 2 * ROUNDING * timing.interval, latest) - model.time
    in_time = is_alarm(model.predicted - stands_for, threshold, timing.interval)
    in_time &= stands_for >= -ROUNDING * timing.interval
    return np.bincount(unit[in_time], minlength=len(model.units)) > 0
