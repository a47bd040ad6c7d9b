"""RUL predictions in the one form that every analysis takes."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rulworth import _validate
from rulworth._errors import refusal
from rulworth._types import Bools, Floats, Ints
from rulworth.domain.forecasts import AlarmWhen, Forecast, forecast_of
from rulworth.domain.record import Record
from rulworth.domain.remark import Remark

_UNEVEN = 0.1
"""The share of time in which the latest row is overdue, above which rows are uneven."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ModelPredictions(Record):
    """A record with one model's rows, sorted by unit and then by time, in contiguous arrays.

    Unit ``u`` owns rows ``offsets[u]:offsets[u + 1]``, which may be none. Time is the unit's age.
    """

    name: str
    units: NDArray[np.str_]
    """Each unit's label."""
    offsets: Ints
    time: Floats
    forecast: Forecast
    true_rul: Floats
    """The truth as given, cap and all; NaN where unknown."""
    marked: Bools | None = None
    """Whether a status column marks each unit as failed, where there is one."""
    tells_removals: bool = False
    """Whether the record tells a unit that was replaced from one that still runs."""
    no_cost: Remark | None = None
    """Why the rows can be scored one by one, but neither followed in time nor priced."""

    BY_LIFE = (*Record.BY_LIFE, "units", "marked")

    @property
    def predicted(self) -> Floats:
        """Each row's predicted RUL. Never NaN; +inf means "no alarm". A score has none."""
        if not self.forecast.is_time:
            raise refusal("needs_rul", model=self.name)
        return self.forecast.point

    @property
    def alarm_when(self) -> AlarmWhen | None:
        """The side of a threshold on which a score alarms; None if the model predicts a RUL."""
        return self.forecast.alarm_when

    @property
    def std(self) -> Floats | None:
        """Each row's standard deviation, where a normal describes its uncertainty."""
        return self.forecast.stated.std

    @property
    def levels(self) -> tuple[float, ...]:
        """The probabilities of `quantiles`."""
        return self.forecast.stated.levels

    @property
    def quantiles(self) -> Floats | None:
        """Rows by `levels`, each row sorted. Beside `std`, the bounds that it came from."""
        return self.forecast.stated.quantiles

    @property
    def lowest_risk(self) -> float:
        """The lowest risk that the model answers without extrapolation; 1 if it answers none."""
        return 1.0 if self.forecast.lowest_risk is None else self.forecast.lowest_risk

    @property
    def rmse(self) -> float | None:
        """Over the rows with a true RUL, if any. An infinite prediction makes it infinite."""
        if self.alarm_when:
            return None
        error = (self.predicted - self.true_rul)[~np.isnan(self.true_rul)]
        return float(np.sqrt(np.mean(error**2))) if len(error) else None

    @property
    def is_snapshot(self) -> bool:
        """Whether no unit has more than one row."""
        return bool(np.diff(self.offsets).max(initial=0) <= 1)

    @property
    def is_one_decision(self) -> bool:
        """Whether each unit has one score, and all that is known is whether a failure followed."""
        known = self.alarm_when and self.is_snapshot and self.failed.any()
        return bool(known and np.isnan(self.true_rul).all())

    @property
    def has_uncertainty(self) -> bool:
        """Whether `quantile` can be asked for."""
        return self.forecast.lowest_risk is not None

    @functools.cached_property
    def row_spacing(self) -> float:
        """The median time between a unit's rows, less any rounding error; 0 for a snapshot."""
        gaps = self.row_gaps()
        if not len(gaps) or gaps.min() == gaps.max():
            return float(gaps.max(initial=0))
        median = float(np.median(gaps, overwrite_input=True))
        alike = gaps[np.abs(gaps - median) < 1e-6 * median]
        spacing = float(alike.mean()) if len(alike) else median
        short = float(f"{spacing:.7g}")
        return short if abs(short - spacing) < 1e-11 * spacing else spacing

    @property
    def is_uneven(self) -> bool:
        """Whether the time between rows is often well above its median."""
        return self._overdue_share > _UNEVEN

    @functools.cached_property
    def longest_silence(self) -> float:
        """How long before a failure the rows may stop without being cut short.

        This is the row spacing, unless the rows are uneven and failures fall in their long gaps
        about as often as chance would have it. Then it is the longest gap.
        """
        silences = (self.life - self.last_row_time)[~self.censored]
        expected = self._overdue_share * len(silences)
        explained = np.sum(silences > self.row_spacing) <= 1.1 * expected + 3 * np.sqrt(expected)
        return float(self.row_gaps().max()) if self.is_uneven and explained else self.row_spacing

    @functools.cached_property
    def _overdue_share(self) -> float:
        """The share of the time in which the latest row is older than the row spacing."""
        gaps = self.row_gaps()
        if gaps.max(initial=0) <= self.row_spacing:
            return 0.0
        weight = 1 / np.maximum(1 - gaps / self.least_life.mean(), 0.5)  # a long gap seldom fits
        return float(
            np.sum(weight * np.maximum(gaps - self.row_spacing, 0)) / np.sum(weight * gaps)
        )

    def row_gaps(self) -> Floats:
        """The time from each row to the next of the same unit."""
        within_unit = np.ones(len(self.time) + 1, bool)
        within_unit[self.offsets] = False
        return np.diff(self.time)[within_unit[1:-1]]

    @property
    def first_row_time(self) -> Floats:
        """Each unit's age at its first row; 0 if it has none."""
        return np.where(np.diff(self.offsets) > 0, np.append(self.time, 0)[self.offsets[:-1]], 0)

    @property
    def last_row_time(self) -> Floats:
        """Each unit's age at its last row; 0 if it has none."""
        last = np.zeros(len(self.units))
        has_rows = np.diff(self.offsets) > 0
        last[has_rows] = self.time[self.offsets[1:][has_rows] - 1]
        return last

    def per_row(self, per_unit: NDArray[np.generic]) -> np.ndarray:
        """Each unit's value, repeated for each of its rows."""
        return np.repeat(per_unit, np.diff(self.offsets))

    def quantile(self, level: float) -> Floats:
        """Each row's RUL at this probability. P(RUL ≤ τ) ≥ risk is ``quantile(risk) <= τ``."""
        level = _validate.share("risk", level, ends=False)
        if not self.has_uncertainty:
            raise refusal("no_uncertainty", model=self.name)
        return self.forecast.quantile(level)

    def at_risk(self, risk: float | None) -> Self:
        """The model whose point prediction is its quantile at this risk; itself for None."""
        return self if risk is None else self.with_point(self.quantile(risk))

    def alarming(self, side: AlarmWhen | None) -> Self:
        """The same scores, alarming on this side of a threshold."""
        if side == self.alarm_when:
            return self
        stated = self.forecast.stated._replace(alarm_when=side)
        return dataclasses.replace(self, forecast=forecast_of(stated))

    def for_checks(self, threshold: float, interval: float) -> tuple[Self, float]:
        """RULs and a threshold that alarm at the same checks as this model at this threshold.

        A forecast that does not count down becomes 0 or infinity, which time takes across nothing.
        """
        if self.forecast.counts_down:
            return self, threshold
        return self.with_point(np.where(self.forecast.alarms(threshold, interval), 0, np.inf)), 0.0

    def with_point(self, predicted: Floats) -> Self:
        """The same rows with these point predictions, and no uncertainty."""
        return dataclasses.replace(self, forecast=Forecast(predicted))

    def take(self, lives: Ints | Bools) -> Self:
        chosen = np.arange(len(self.units))[lives]
        counts = np.diff(self.offsets)[chosen]
        offsets = np.concatenate([[0], np.cumsum(counts)])
        rows = np.arange(offsets[-1]) + np.repeat(self.offsets[chosen] - offsets[:-1], counts)
        return Record.take(self._with_rows(rows, offsets), chosen)

    def keep_rows(self, keep: Bools) -> Self:
        """The rows where `keep` holds. Every unit stays, with its life."""
        if keep.all():
            return self
        rows = np.flatnonzero(keep)
        return self._with_rows(rows, np.searchsorted(rows, self.offsets))

    def _with_rows(self, rows: Ints, offsets: Ints) -> Self:
        return dataclasses.replace(
            self,
            offsets=offsets,
            time=self.time[rows],
            forecast=self.forecast.map_rows(lambda values: values[rows]),
            true_rul=self.true_rul[rows],
        )

    def __repr__(self) -> str:
        return f"{self.name} ({len(self.units):,} units, {len(self.time):,} rows)"
