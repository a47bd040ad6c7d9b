"""Where the availability model's lives come from: a crack, a file or a distribution."""

import numbers
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from rulworth import _validate
from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth.domain.life import even_shares
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import Remark, Remarked, warning
from rulworth.domain.replay import Replay
from rulworth.lifetimes.from_scipy import as_life, is_distribution
from rulworth.missions.engine import WalledCrack, age_at, many_lives, pilot_lives
from rulworth.renewal.courses import lives_of
from rulworth.renewal.recorded import RecordedUnits

_QUANTILES = 2**14
"""A distribution is drawn from through this many evenly spaced quantiles."""
_MOST_NEGATIVE = 0.05


@dataclass(frozen=True, kw_only=True, eq=False)
class LifeSource(Remarked):
    """A crack to simulate, or else lives to draw from with replacement."""

    lives: Floats
    """With a crack, only a sample for their scale."""
    starts: Floats = field(default_factory=lambda: np.empty(0))
    """The age at which each listed life has its first prediction."""
    crack: WalledCrack | None = None

    @classmethod
    def simulated(cls, crack: WalledCrack, threads: int) -> Self:
        return cls(lives=pilot_lives(crack, threads), crack=crack)

    @classmethod
    def distributed(cls, distribution: Any) -> Self:
        lives, remarks = _quantiles("life", distribution)
        if not lives.mean() > 0:
            raise refusal("not_a_distribution", name="life")
        return cls(lives=lives, starts=np.zeros_like(lives), remarks=remarks)

    @classmethod
    def recorded(cls, model: ModelPredictions, interval: float | None = None) -> Self:
        """The lives that `lcc` finds at this interval, each starting like a unit of that age."""
        (units,) = RecordedUnits.of([model], "exact")
        model, running = units.model, int(units.model.censored.sum())
        if running == len(model.life):
            raise refusal("no_failures")
        first_row = np.append(model.time, 0)[model.offsets[:-1]].clip(0)
        starts = np.where(np.diff(model.offsets) > 0, first_row, model.least_life)
        if model.has_late_entry:  # the record started late, but the next units' will not
            starts = np.where(model.entry > 0, starts.min(), starts)
        elif not running and not model.is_sampled:
            return cls(
                lives=np.ascontiguousarray(model.life), starts=starts, remarks=units.inferred
            )
        step = model.row_spacing if interval is None else _validate.positive("interval", interval)
        life = lives_of(Replay.unmonitored(model, step))
        lives = life.quantile(even_shares(_QUANTILES))
        order = np.argsort(ages := model.least_life)
        first, last = (ages[order].searchsorted(lives, side) for side in ("left", "right"))
        alike = order.take(first + np.arange(_QUANTILES) % np.maximum(last - first, 1), mode="clip")
        said = warning("lives_of_running_units", running=running, units=len(model.life))
        remarks = (*units.inferred, said) if running else units.inferred
        return cls(lives=lives, starts=starts[alike], remarks=remarks)

    @property
    def mean(self) -> float:
        return float(self.lives.mean())

    @property
    def longest(self) -> float:
        """For a crack, a life that next to none will pass."""
        return float(self.lives.max()) * (2 if self.crack else 1)

    def age_at(self, share: float, threads: int) -> float:
        return age_at(many_lives(self.crack, threads) if self.crack else self.lives, share)


def delays_of(delay: Any) -> tuple[Floats, tuple[Remark, ...]]:
    """The detection delays to draw from, and any warnings."""
    if is_distribution(delay):
        return _quantiles("detection delay", delay)
    if not isinstance(delay, numbers.Real):
        raise refusal("not_a_delay", delay=delay)
    return np.array([_validate.non_negative("detection delay", delay)]), ()


def _quantiles(name: str, distribution: Any) -> tuple[Floats, tuple[Remark, ...]]:
    values = as_life(distribution, name).quantile(even_shares(_QUANTILES))
    if not (np.abs(values) < _validate.LARGEST).all():
        raise refusal("not_a_distribution", name=name)
    if (share := float(np.mean(values < 0))) > _MOST_NEGATIVE:
        raise refusal("distribution_below_zero", name=name, share=share)
    cut = warning("distribution_cut_at_zero", name=name, share=share)
    return values[values >= 0], (cut,) if share > 0.001 else ()
