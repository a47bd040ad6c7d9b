"""A record replayed under one rule: all that a cost needs of the rows."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rulworth._types import Bools, Floats, Ints
from rulworth.domain.checks import (
    check_numbers,
    checks_seen,
    checks_until,
    is_alarm,
    life_bins,
    watched_until,
)
from rulworth.domain.life_left import likely_lives
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.record import Ending, Record
from rulworth.domain.remark import Remark
from rulworth.domain.rule import Rule
from rulworth.domain.tally import AlarmCounts, Tally


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Replay(Record):
    """Each life, or group of like lives, with the first alarm that the rule gives it."""

    rule: Rule
    alarm: Ints
    """The check of the first alarm; 0 for none among the checks that were seen."""
    watched: Floats
    """The age up to which the alarms are known: `least_life`, unless the rows were cut short."""
    false_alarms: Floats | None = None
    """Where alarms get a closer look, how many of each unit's came to nothing before `alarm`."""
    alarm_share: Floats | None = None
    """By whole intervals left, the share of all checks that alarm; NaN where none was seen."""
    alarm_counts: AlarmCounts | None = None
    """For the binned estimator."""
    whole: Record | None = None
    """The lives of all the units, of which these may be a fold or a resample."""
    remarks: tuple[Remark, ...] = ()

    BY_LIFE = (*Record.BY_LIFE, "alarm", "watched", "false_alarms")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.whole is None and self.censored.any():
            object.__setattr__(self, "whole", self.for_fitting())

    @classmethod
    def of(cls, model: ModelPredictions, rule: Rule) -> Self:
        """A model's units, in an order that depends on no name, so that no resample does."""
        units = cls.by_unit(model, rule)
        if units.is_plain and units.failed.all():
            return cls.of_tally(Tally.of(units.life, units.alarm), rule)
        false_alarms = () if units.false_alarms is None else (units.false_alarms,)
        replaced_at = np.where(units.replaced, units.last_seen, np.nan)
        least_important_first = (
            *(units.alarm, *false_alarms, units.weight, units.entry),
            *(replaced_at, units.watched, units.least_life, units.life),
        )
        return units.take(np.lexsort(least_important_first))

    @classmethod
    def by_unit(cls, model: ModelPredictions, rule: Rule) -> Self:
        """A model's units in its own order. The rule's trigger must have `read` the model."""
        units = replace(cls.unmonitored(model, rule.interval), rule=rule)
        if not model.is_window:
            watched = np.where(model.estimated, model.life, watched_until(model, rule.interval))
            units = replace(units, watched=watched)
        false_alarms = share = None
        if rule.response.looks_closer:
            alarm, false_alarms = units._confirmed_alarms(model)
        else:
            alarm = rule.first_alarms(model, units.recorded_checks)
        if not (np.all(units.watched == units.life) or model.is_window):
            share = units._alarm_share(model)
        return replace(units, alarm=alarm, false_alarms=false_alarms, alarm_share=share)

    @classmethod
    def of_tally(cls, tally: Tally, rule: Rule) -> Self:
        """Units that were all watched to their failure."""
        return cls(
            ending=np.full(len(tally.life), Ending.FAILED),
            last_seen=tally.life,
            count=tally.count.astype(np.float64),
            rule=rule,
            alarm=tally.alarm,
            watched=tally.life,
            alarm_counts=tally.alarm_counts,
        )

    @classmethod
    def unmonitored(cls, model: ModelPredictions, interval: float) -> Self:
        """A model's units with no alarms, for their lives alone."""
        entry = model.entry
        if model.has_late_entry:  # nothing is known of a unit's alarms before its first row
            entry = np.where(entry > 0, np.maximum(entry, model.first_row_time), 0)
            if not (model.is_window or life_bins(entry, interval).any()):
                entry = np.zeros(len(entry))  # no unit missed a check
        return cls(
            **model.columns(entry=entry),
            rule=Rule.of(interval, threshold=0),
            alarm=np.zeros(len(entry), np.int64),
            watched=model.least_life,
        )

    @property
    def interval(self) -> float:
        return self.rule.interval

    @property
    def cut_short(self) -> Bools:
        """The units whose rows stop well before their known life."""
        return self.watched < self.life

    @property
    def left_unalarmed(self) -> Bools:
        """The units that the fleet removed on condition before this rule would have."""
        return np.asarray(self.estimated & (self.alarm == 0))

    @property
    def complete(self) -> bool:
        """Whether every unit was watched from new to its failure."""
        from_new = not (self.is_window or self.has_late_entry)
        return from_new and bool(np.all(self.watched == self.life))

    @property
    def is_plain(self) -> bool:
        """Whether a unit's life and first alarm alone give what it adds to the cost."""
        return self.complete and not self.is_sampled and self.false_alarms is None

    @property
    def checks(self) -> Ints:
        """How many checks each unit met while it was watched."""
        return checks_seen(self.life, self.watched, self.interval)

    @property
    def recorded_checks(self) -> Ints:
        """How many of those have a prediction: none has, after the unit was replaced."""
        if not self.replaced.any():
            return self.checks
        in_service = checks_until(np.minimum(self.last_seen, self.watched), self.interval)
        return np.minimum(self.checks, in_service)

    @property
    def joins(self) -> Ints:
        """The first check of each unit that entered late; 0 for one that was watched from new."""
        missed = life_bins(self.entry, self.interval)
        return np.where(missed > 0, missed + 1, 0)

    def for_fitting(self) -> Record:
        """The lives to fit a family to, with those that were estimated as if they had been seen."""
        age = self.least_life
        count, entry = self.fleet_count * (age > self.entry), np.minimum(self.entry, age)
        return Record.of_ages(age, ~self.censored, count=count, entry=entry)

    def could_stand(self, model: ModelPredictions, checks: Ints) -> Bools:
        """At checks 1 to ``checks[u]`` of each unit u in turn, whether an alarm would remove it.

        It would not after the unit left the record, or if a closer look would find no fault. These
        must be the model's units in its own order.
        """
        number = check_numbers(checks)
        stands = number <= np.repeat(self.recorded_checks, checks)
        if (window := self.rule.confirm_window) is not None:
            life = np.repeat(likely_lives(model, window), checks)
            stands &= is_alarm(life - self.rule.schedule.age_at(number), window, self.interval)
        return stands

    def take(self, lives: Ints | Bools) -> Self:
        taken = super().take(lives)
        if self.alarm_share is None:
            return taken
        longest = life_bins(np.nan_to_num(taken.life), self.interval).max(initial=0)
        return replace(taken, alarm_share=self.alarm_share[: longest + 1])

    def _confirmed_alarms(self, model: ModelPredictions) -> tuple[Ints, Floats]:
        """Each unit's first alarm that a closer look confirms, and its false alarms before that."""
        checks, size = self.recorded_checks, len(self.life)
        alarms, stands = self.rule.alarms(model, checks), self.could_stand(model, checks)
        unit, first = np.repeat(np.arange(size), checks), np.zeros(size, np.int64)
        alarmed, places = np.unique(unit[alarms & stands], return_index=True)
        first[alarmed] = check_numbers(checks)[alarms & stands][places]
        return first, np.bincount(unit[alarms & ~stands], minlength=size).astype(np.float64)

    def _alarm_share(self, model: ModelPredictions) -> Floats:
        """A search asks for this at every threshold, so it makes few passes over the checks."""
        checks = np.where(self.censored, 0, self.checks)
        unwatched = np.clip(self.joins - 1, 0, checks)
        alarms = self.rule.alarms(model, checks)
        if self.replaced.any() or self.rule.response.looks_closer:
            alarms &= self.could_stand(model, checks)
        if unwatched.any():
            alarms &= check_numbers(checks) > np.repeat(unwatched, checks)
        # A unit was seen once with each number of intervals left, from its nearest to its furthest.
        bins = life_bins(np.nan_to_num(self.life), self.interval)
        size = bins.max() + 1
        nearest = np.bincount(bins - checks, minlength=size)
        past_furthest = np.bincount(bins - unwatched, minlength=size)
        seen = np.cumsum(nearest - past_furthest)
        # Among all the checks, a unit's last before its failure would stand at `last_place`.
        last_place, places = np.cumsum(checks) - checks + bins - 1, np.flatnonzero(alarms)
        raised = np.bincount(np.repeat(last_place, checks)[places] - places, minlength=size)
        return np.where(seen > 0, raised / np.maximum(seen, 1), np.nan)
