"""A file's units as a `PredictionSource`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from rulworth._errors import refusal
from rulworth.domain.checks import ROUNDING, checks_seen, life_bins, watched_until
from rulworth.domain.forecasts import AlarmWhen
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import Remark, warning
from rulworth.domain.replay import Replay
from rulworth.domain.rule import Rule
from rulworth.domain.tally import AlarmCounts, count_alarms
from rulworth.renewal.courses import lives_of
from rulworth.renewal.removals import with_lives
from rulworth.renewal.settings import HORIZON_IN_LIVES, NOTABLE_SHARE, refuse_long_binned
from rulworth.renewal.window import in_window, is_short_window, spans_a_life

_RISKS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5)
_LATE_START = 0.25
"""The share of the median life after which a first row is late."""


@dataclass(frozen=True)
class RecordedUnits:
    """Units whose predictions are all at hand."""

    model: ModelPredictions
    inferred: tuple[Remark, ...] = ()
    """What was made of the record."""
    origin = ()
    quantile = None
    default_costs = None

    @classmethod
    def of(cls, models: Sequence[ModelPredictions], estimator: str | None = None) -> list[Self]:
        """From models as they were read, with what their records imply of each unit's life.

        With no estimator named, a short window is priced as one if the record marks it so. Where
        its units are of all ages, they show whole lives between them, and are priced on those.
        """
        found, known = [], with_lives(models)
        is_short = all(x.censored.any() and is_short_window(x) for x, _ in known)
        is_marked = all(x.has_late_entry or x.is_sampled for x in models)
        is_short = is_short and not all(spans_a_life(x) for x, _ in known)
        for model, remarks in known:
            if estimator == "window" or (estimator is None and is_short and is_marked):
                model, said = in_window(model)
                remarks += said
            elif is_short:
                remarks.append(warning("short_window"))
            found.append(cls(model, tuple(remarks)))
        return found

    @property
    def name(self) -> str:
        return self.model.name

    @property
    def risks(self) -> tuple[float, ...]:
        model = self.model
        return tuple(x for x in _RISKS if model.has_uncertainty and x >= model.lowest_risk)

    @property
    def alarm_when(self) -> AlarmWhen | None:
        return self.model.alarm_when

    def default_threshold(self, interval: float) -> float | None:
        return self.model.forecast.default_threshold(interval)

    @property
    def is_window(self) -> bool:
        return self.model.is_window

    def default_interval(self) -> float:
        return self.model.row_spacing

    def default_horizon(self, interval: float) -> float:
        if self.is_window:
            return float(self.model.least_life.max())
        return HORIZON_IN_LIVES * lives_of(Replay.unmonitored(self.model, interval)).mean

    def check(self, interval: float | None) -> None:
        if self.model.is_one_decision and not self.model.no_cost:
            raise refusal("one_decision_has_no_rate", model=self.name)
        if cause := self.model.no_cost:
            raise refusal(cause.code, **cause.values)
        if self.model.is_snapshot and not (interval and _has_every_check(self.model, interval)):
            raise refusal("snapshot_has_no_cost", model=self.name)
        if not np.any(self.model.life > 0):
            raise refusal("no_failure_seen", model=self.name)

    def at_risk(self, risk: float | None) -> Self:
        return type(self)(self.model.at_risk(risk), self.inferred)

    def replay(self, rule: Rule, bins: int | Literal["auto"] | None = None) -> Replay:
        model = rule.trigger.read(self.model)
        replay = Replay.of(model, rule)
        remarks = () if model.is_window else _late_starts(model, rule.interval)
        if bins and (replay.replaced.any() or replay.has_late_entry or replay.is_sampled):
            raise refusal("binned_with_service_record")
        if np.any(replay.cut_short & (replay.alarm == 0)) and model.is_uneven:
            remarks += (warning("uneven_rows"),)
        counts = _alarm_counts(model, rule, bins) if bins else None
        return replace(replay, alarm_counts=counts, remarks=remarks)

    def rows(
        self, interval: float, risks: Sequence[float] = (), most_units: int | None = None
    ) -> tuple[ModelPredictions, tuple[Remark, ...]]:
        return self.model, ()

    def scanner(self, rule: Rule) -> None:
        """The rows are at hand."""

    def detached(self) -> Self:
        return self

    def paths(self, units: int) -> None:
        """A predictions file does not show the degradation."""


def _has_every_check(snapshot: ModelPredictions, interval: float) -> bool:
    """Whether the rows are all at the first check, and no unit lives to see a second."""
    at_first = np.all(np.abs(snapshot.time - interval) <= ROUNDING * interval)
    return bool(at_first and np.all(snapshot.life <= (2 + ROUNDING) * interval))


def _late_starts(model: ModelPredictions, interval: float) -> tuple[Remark, ...]:
    """Warnings of rows that start late with no entry age, or of entry ages that mislead."""
    first = model.time[model.offsets[:-1][np.diff(model.offsets) > 0]]
    wait = max(_LATE_START * float(np.median(model.least_life)), interval, model.row_spacing)
    late = int(np.sum(first > wait * (1 + ROUNDING)))
    if late <= NOTABLE_SHARE * len(first):
        return ()
    if model.has_late_entry:
        spans = model.life - model.first_row_time
        if len(spans) > 2 and np.ptp(spans) <= max(interval, model.row_spacing) * (1 + ROUNDING):
            return (warning("entry_follows_life"),)
        youngest = float(model.entry.min())
        return (warning("no_young_units", age=youngest),) if youngest > wait else ()
    return (warning("late_first_rows", late=late, units=len(model.life), age=wait),)


def _alarm_counts(model: ModelPredictions, rule: Rule, bins: int | Literal["auto"]) -> AlarmCounts:
    """The counts behind fp and fn, from the checks that were seen."""
    longest = int(life_bins(model.life[~model.censored], rule.interval).max()) + 1
    refuse_long_binned(longest)
    checks = checks_seen(model.life, watched_until(model, rule.interval), rule.interval)
    count = longest if bins == "auto" else bins
    return count_alarms(model, rule.interval, rule.threshold, checks, count)[1]
