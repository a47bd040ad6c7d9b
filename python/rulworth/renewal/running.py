"""How long running units are known to have lasted, where that is beyond their last row.

A product-limit estimate compares the units that failed at an age with those that passed it. If a
file tells of failures at ages at which it could not have shown a survivor, lives look too short.
"""

import dataclasses

import numpy as np

from rulworth._types import Floats
from rulworth.domain.checks import ROUNDING
from rulworth.domain.predictions import ModelPredictions


def with_known_ages(model: ModelPredictions) -> ModelPredictions:
    """The model with each running unit last seen at the age that the file implies."""
    running = model.censored
    if running.all() or not running.any():
        return model
    model = dataclasses.replace(model, last_seen=_past_the_cap(model))
    return dataclasses.replace(model, last_seen=_to_the_end_of_the_study(model))


def _past_the_cap(model: ModelPredictions) -> Floats:
    """Add the cap to the age of a running unit whose last true RUL is capped.

    This holds only in a file that knows lives beyond its rows.
    """
    last_row, running = model.last_row_time, model.censored
    if not np.any(model.life - last_row > model.longest_silence * (1 + ROUNDING)):
        return model.last_seen
    cap = np.fmax.reduce(model.true_rul[~model.per_row(running)], initial=0)
    capped = running & (np.diff(model.offsets) > 0) & (model.true_rul[model.offsets[1:] - 1] == cap)
    return np.where(capped, np.maximum(model.last_seen, last_row + cap), model.last_seen)


def _to_the_end_of_the_study(model: ModelPredictions) -> Floats:
    """Age the units that were running when the study ended to its last failure.

    The study is taken to have ended if two or more running units were not yet due another row.
    A failure after all their rows shows that units are not replaced at a row. So the younger ones
    that were replaced get half the time to their next.
    """
    due = model.last_seen + model.row_spacing * (1 - ROUNDING)
    stopped = model.censored & (model.last_seen == model.last_row_time)
    stopped &= due > model.last_seen.max()
    if stopped.sum() < 2:
        return model.last_seen
    last_failure, age = np.nanmax(model.life), model.last_seen
    if last_failure > age[stopped].max():
        at_a_row = model.replaced & (age == model.last_row_time)
        age = np.where(at_a_row, np.minimum(age + model.row_spacing / 2, last_failure), age)
    return np.where(stopped, np.maximum(age, last_failure), age)
