"""Values that can be read as they stand, but are more likely a mistake that changes the cost."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rulworth._types import Bools, Floats
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import Remark, warning
from rulworth.io.predictions.ages import Ages
from rulworth.io.predictions.roles import Roles
from rulworth.io.predictions.rows import Rows

_OTHER_SCALE = 5
"""The factor between predictions and truth beyond which they hardly share a unit of measure."""
_FAR_FROM_FAILURE = 0.2
"""A last prediction, as a share of the unit's highest, that does not look like a failure."""
_SAMPLED_ROWS = 10_000


def implausible_predictions(model: ModelPredictions) -> list[Remark]:
    """Warnings of placeholders among the predictions, or of another unit of measure."""
    return _placeholders(model) or _other_scale(model)


def implausible_lives(rows: Rows, roles: Roles, ages: Ages, life: Floats) -> list[Remark]:
    """Warnings of times that are no ages, of lives with no length, and of misspelled units."""
    warnings, age = [], ages.time
    first, counts = age[rows.first], np.diff(rows.offsets)
    from_new = ages.entry is None and ages.origin is None
    starts_late = (first > 0.9 * age[rows.last])[counts > 1]
    if from_new and 2 * starts_late.sum() > len(starts_late):
        warnings.append(warning("time_may_not_be_age", column=roles.time))
    if (at_once := (life <= first) & (counts > 1)).any():
        warnings.append(warning("fails_at_first_row", unit=rows.label(int(at_once.argmax()))))
    lone = np.isfinite(life) & (counts == 1)
    if ages.entry is None and lone.any() and np.median(counts) >= 10:
        step, usual = np.median(rows.steps(age)), np.median(first)
        start_alike = np.mean(abs(first - usual) <= step) > 0.8
        # A unit that failed right after its first row has a right to be alone.
        lone &= (life - first > 1.5 * step) | (start_alike & (first > usual + step))
        if lone.any():
            warnings.append(warning("unit_with_one_row", unit=rows.label(int(lone.argmax()))))
    return warnings + _similar_names(rows.units)


def unfinished_lives(rows: Rows, age: Floats, predicted: Floats, failed: Bools) -> list[Remark]:
    """A warning if units that are said to fail at their last row are then predicted to last."""
    finite = np.where(np.isfinite(predicted), predicted, np.nan)
    last, highest, steps = finite[rows.last], rows.highest(finite), rows.steps(age)
    known = failed & ~np.isnan(last) & (highest > 0)
    if not known.any() or not steps.size:
        return []
    left = np.median(last[known])
    share = np.median(last[known] / highest[known])
    far = share > _FAR_FROM_FAILURE and left > 1.5 * np.median(steps)
    return [warning("last_predictions_far_from_zero", median=left)] if far else []


def _similar_names(units: NDArray[np.str_]) -> list[Remark]:
    """A warning if two labels differ only in case, spaces or leading zeros."""
    plain = pl.Series(units).str.to_lowercase().str.replace_all(r"(^|[^0-9.])0+([0-9])", "$1$2")
    plain = plain.str.replace_all(" ", "", literal=True)
    if plain.n_unique() == len(units):
        return []
    alike = units[(plain == plain.filter(plain.is_duplicated())[0]).to_numpy()]
    return [warning("similar_unit_names", units=alike.tolist())]


def _placeholders(model: ModelPredictions) -> list[Remark]:
    """One value of 0 or less, again and again, while most of the life is still to come."""
    rows = np.flatnonzero(model.predicted <= 0)
    unit = np.searchsorted(model.offsets, rows, side="right") - 1
    early = rows[model.time[rows] < model.last_seen[unit] / 2]
    values, counts = np.unique(model.predicted[early], return_counts=True)
    if counts.max(initial=0) < 3:
        return []
    value, count = values[counts.argmax()], counts.max()
    return [warning("placeholder_predictions", model=model.name, value=value, rows=count)]


def _other_scale(model: ModelPredictions) -> list[Remark]:
    every = len(model.time) // _SAMPLED_ROWS | 1
    predicted, true = model.predicted[::every], model.true_rul[::every]
    known = np.isfinite(predicted) & (true > 0)
    if not known.any():
        return []
    said, truth = (np.quantile(each[known], [0.5, 0.95]) for each in (predicted, true))
    if np.any((truth / _OTHER_SCALE <= said) & (said <= truth * _OTHER_SCALE)):
        return []
    medians = {"predicted": said[0], "true": truth[0]}
    return [warning("predictions_on_other_scale", model=model.name, **medians)]
