"""A predictor's metrics, and the chance of an alarm that they imply at each prediction."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self, TypeAlias

import numpy as np
from scipy.special import ndtr

from rulworth import _validate
from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth.analyses.metrics.over_life import errors_over_life
from rulworth.domain.checks import ROUNDING
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import Remark, warning

OverLife: TypeAlias = float | Sequence[float] | Floats
"""One value, or one for each equal part of λ."""

MOST_PARTS = 1000
_WIDEST = 1e6
"""Any spread or inaccuracy beyond this has the same effect."""


_accuracy = partial(_validate.between, low=-_WIDEST, high=1)
_spread = partial(_validate.between, low=0, high=_WIDEST)
_CHECKS: dict[str, tuple[str, Callable[[str, object], float]]] = {
    "false_positive": ("false-positive rate", _validate.share),
    "accuracy": ("accuracy", _validate.share),
    "spread": ("spread", _spread),
    "over_accuracy": ("accuracy of overestimates", _accuracy),
    "over_spread": ("spread of overestimates", _spread),
}


@dataclass(frozen=True, kw_only=True)
class Metrics:
    """A predictor's errors in each equal part of life, as the ratio r of predicted to true RUL."""

    false_positive: tuple[float, ...] = (0.3, 0.4, 0.5, 0.6)
    """The share of predictions that are underestimates (fp)."""
    accuracy: tuple[float, ...] = (0.75, 0.8, 0.85, 0.9)
    """The mean of r over underestimates (ra)."""
    spread: tuple[float, ...] = (0.2, 0.15, 0.1, 0.05)
    """The standard deviation of r over them."""
    over_accuracy: tuple[float, ...] | None = None
    """The mean of 2 - r over overestimates; None for the same as `accuracy`."""
    over_spread: tuple[float, ...] | None = None

    def updated(self, **given: OverLife | None) -> Self:
        """With those of the metrics that are not None, checked."""
        checked = {
            name: _checked(*_CHECKS[name], values)
            for name, values in given.items()
            if values is not None
        }
        return dataclasses.replace(self, **checked)

    @classmethod
    def measured(cls, model: ModelPredictions, parts: int) -> tuple[Self, list[Remark]]:
        """The metrics of real predictions, and any warnings."""
        errors = errors_over_life(model, _validate.whole("number of bins", parts, most=MOST_PARTS))
        if not errors.rows.all():
            part = int(errors.rows.argmin()) + 1
            raise refusal("part_of_life_empty", part=part, parts=parts, model=model.name)

        def tidy(values: Floats, missing: float) -> tuple[float, ...]:
            """A side with no rows has no weight, so any value will do for it."""
            return tuple(np.nan_to_num(values, nan=missing).clip(-_WIDEST, _WIDEST).tolist())

        metrics = cls(
            false_positive=tidy(errors.false_positive, 0),
            accuracy=tidy(errors.under_accuracy, 1),
            spread=tidy(errors.under_spread, 0),
            over_accuracy=tidy(errors.over_accuracy, 1),
            over_spread=tidy(errors.over_spread, 0),
        )
        is_boundless = np.isinf(errors.over_accuracy).any()
        warnings = [warning("overestimates_boundless")] if is_boundless else []
        if (fewest := int(errors.rows.min())) < 30:
            warnings.append(warning("part_of_life_sparse", rows=fewest))
        return metrics, warnings

    def spelled_out(self) -> Self:
        """With all five given, over the same parts."""
        own = vars(self) | {
            "over_accuracy": self.over_accuracy or self.accuracy,
            "over_spread": self.over_spread or self.spread,
        }
        parts = math.lcm(*map(len, own.values()))
        if parts > MOST_PARTS:
            raise refusal("too_many_parts_of_life", parts=parts, most=MOST_PARTS)
        repeated = {name: np.repeat(v, parts // len(v)).tolist() for name, v in own.items()}
        return type(self)(**{name: tuple(values) for name, values in repeated.items()})

    def chances(self, alarm_steps: int, width: int) -> tuple[Floats, Floats]:
        """The chance of an alarm by part of λ and by whole intervals left, from 0 up to `width`.

        First by the one-sided Chebyshev bounds (eq. 14, 15, 19 and 20), then for normal errors.
        """
        false_positive, accuracy, spread, over_accuracy, over_spread = (
            np.array(values)[:, None] for values in vars(self.spelled_out()).values()
        )
        left = np.arange(width)
        alarming = alarm_steps / np.maximum(left, 1)  # the r at or under which there is an alarm
        early = left > alarm_steps
        under = _standard(alarming - accuracy, spread)
        over = _standard(alarming - (2 - over_accuracy), over_spread)

        def chance(if_under: Floats, if_over: Floats) -> Floats:
            timely = false_positive + (1 - false_positive) * if_over
            either: Floats = np.where(early, false_positive * if_under, timely)
            return either.clip(0, 1)

        at_most = 1 / (1 + np.minimum(under, 0) ** 2)
        at_least = 1 - 1 / (1 + np.maximum(over, 0) ** 2)
        return chance(at_most, at_least), chance(ndtr(under), ndtr(over))


def _standard(distance: Floats, spread: Floats) -> Floats:
    """In standard deviations. With no spread, a prediction that just meets the limit alarms."""
    sure = np.where(distance >= -ROUNDING, np.inf, -np.inf)
    return np.divide(distance, spread, out=sure, where=spread > 1e-12)


def _checked(
    name: str, check: Callable[[str, object], float], values: OverLife
) -> tuple[float, ...]:
    listed = values.tolist() if isinstance(values, np.ndarray) else values
    each = listed if isinstance(listed, list | tuple) else [listed]
    if not 1 <= len(each) <= MOST_PARTS:
        raise refusal("metric_value_count", most=MOST_PARTS, name=name, count=len(each))
    return tuple(check(name, value) for value in each)
