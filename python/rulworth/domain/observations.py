"""What was seen of each unit under one rule for alarms: all that a cost needs of the rows."""

import dataclasses
from dataclasses import dataclass
from typing import Self

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Bools, Floats, Ints
from rulworth.domain.checks import (
    check_numbers,
    check_predictions,
    checks_seen,
    checks_until,
    is_alarm,
    life_bins,
    watched_until,
)
from rulworth.domain.life_left import likely_lives
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.record import Record
from rulworth.domain.rule import Rule
from rulworth.domain.tally import Tally, first_alarms

MOST_CHECKS = 50_000_000
"""Over all units, where each check is held in memory."""
_BY_UNIT = "life", "last_seen", "watched", "removal", "entry", "weight", "false_alarms"


@dataclass(frozen=True, kw_only=True, eq=False)
class Observations:
    """The life, the last known age and the first alarm of each unit, or group of like units."""

    interval: float
    life: Floats
    """NaN for units that have not yet failed."""
    last_seen: Floats
    """The last known age."""
    watched: Floats
    """The age up to which the predictions are known: `last_seen`, unless they were cut short."""
    alarm: Ints
    """The check of the first alarm; 0 for none among the checks that were seen."""
    count: Floats
    alarm_share: Floats | None = None
    """By whole intervals left, the share of all checks that alarm; NaN where none was seen."""
    removal: Floats | None = None
    """The age at which the fleet removed each unit; NaN if it did not."""
    entry: Floats | None = None
    """The age from which each unit was watched, where some were not new."""
    weight: Floats | None = None
    """How many units of the fleet each stands for, where they were sampled."""
    false_alarms: Floats | None = None
    """Where alarms are checked first, how many of each unit's came to nothing before `alarm`."""
    is_window: bool = False
    whole: Record | None = None
    """The lives of all the units, of which these may be a fold or a resample."""

    def __post_init__(self) -> None:
        if self.whole is None and self.running.any():
            object.__setattr__(self, "whole", self.records)

    @classmethod
    def of(cls, model: ModelPredictions, rule: Rule) -> Self:
        """A model's units, in an order that depends on no name, so that no resample does."""
        units = cls.by_unit(model, rule)
        if units.is_plain and units.removal is None:
            return cls.of_tally(Tally.of(units.life, units.alarm), rule.interval)
        keys = [units.alarm, *(getattr(units, name) for name in reversed(_BY_UNIT))]
        order = np.lexsort([each for each in keys if each is not None])
        return units.take(order, units.alarm[order], units.count)

    @classmethod
    def by_unit(cls, model: ModelPredictions, rule: Rule) -> Self:
        """A model's units in its own order, each with its first alarm.

        The model is taken as it is: `at_risk` must have been applied for a rule on a risk.
        """
        units = cls.unmonitored(model, rule.interval)
        if not model.is_window:
            watched = np.where(units.cut_off, model.life, watched_until(model, rule.interval))
            units = dataclasses.replace(units, watched=watched)
        false_alarms = None
        if rule.confirm_window is None:
            alarm = first_alarms(model, rule.interval, rule.threshold, units.recorded_checks)
        else:
            alarm, false_alarms = _confirmed(model, rule, units)
        share = None
        if not (np.all(units.watched == units.life) or model.is_window):
            share = _alarm_share(model, rule, units)
        return dataclasses.replace(units, alarm=alarm, false_alarms=false_alarms, alarm_share=share)

    @classmethod
    def of_tally(cls, tally: Tally, interval: float) -> Self:
        """Units that were all watched to their failure."""
        life, count = tally.life, tally.count.astype(np.float64)
        return cls(
            interval=interval,
            life=life,
            last_seen=life,
            watched=life,
            alarm=tally.alarm,
            count=count,
        )

    @classmethod
    def unmonitored(cls, model: ModelPredictions, interval: float) -> Self:
        """A model's units, for their lives alone."""
        removal = entry = None
        if model.removed is not None and model.removed.any():
            left = np.where(np.isnan(model.life), model.last_seen, model.last_row_time)
            removal = np.where(model.removed, left, np.nan)
        if model.entry is not None:  # nothing is known of a unit's alarms before its first row
            entry = np.where(model.entry > 0, np.maximum(model.entry, model.first_row_time), 0)
            entry = entry if model.is_window or life_bins(entry, interval).any() else None
        return cls(
            interval=interval,
            life=model.life,
            last_seen=model.last_seen,
            watched=model.last_seen,
            alarm=np.zeros(len(model.life), np.int64),
            count=np.ones(len(model.life)),
            removal=removal,
            entry=entry,
            weight=model.weight,
            is_window=model.is_window,
        )

    @property
    def units(self) -> int:
        return round(float(self.count.sum()))

    @property
    def running(self) -> Bools:
        return np.isnan(self.life)

    @property
    def records(self) -> Record:
        """The lives alone, to fit a family to."""
        entry = np.zeros(len(self.life)) if self.entry is None else self.entry
        count = self.fleet_count * (self.last_seen > entry)
        return Record.of_ages(
            self.last_seen, ~self.running, count=count, entry=np.minimum(entry, self.last_seen)
        )

    @property
    def cut_short(self) -> Bools:
        return self.watched < self.life

    @property
    def cut_off(self) -> Bools:
        """The units that were removed on condition, and whose life is only expected."""
        if self.removal is None:
            return np.zeros(len(self.life), bool)
        return ~np.isnan(self.removal + self.life)

    @property
    def lasted(self) -> Floats:
        """The age that each unit is known to have reached."""
        return self.last_seen if self.removal is None else np.fmin(self.removal, self.last_seen)

    @property
    def complete(self) -> bool:
        """Whether every unit was watched from new to its failure."""
        return self.entry is None and bool(np.all(self.watched == self.life))

    @property
    def is_plain(self) -> bool:
        """Whether a unit's life and first alarm alone give what it adds to the cost."""
        return self.complete and self.weight is None and self.false_alarms is None

    @property
    def fleet_count(self) -> Floats:
        """The units of the fleet that each row stands for."""
        return self.count if self.weight is None else self.count * self.weight

    @property
    def checks(self) -> Ints:
        """How many checks each unit met while it was watched."""
        return checks_seen(self.life, self.watched, self.interval)

    @property
    def recorded_checks(self) -> Ints:
        """How many of those have a prediction: none has, after the unit was removed."""
        if self.removal is None:
            return self.checks
        until = checks_until(np.fmin(self.removal, self.watched), self.interval)
        return np.minimum(self.checks, until)

    @property
    def joins(self) -> Ints:
        """The first check of each unit that entered late; 0 for one that was watched from new."""
        if self.entry is None:
            return np.zeros(len(self.life), np.int64)
        before = life_bins(self.entry, self.interval)
        return before + (before > 0)

    def could_stand(self, model: ModelPredictions, rule: Rule, checks: Ints) -> Bools:
        """At checks 1 to ``checks[u]`` of each unit u in turn, whether an alarm would remove it.

        It would not after the unit left the record, or if a closer look would find no fault. These
        must be the model's units in its own order.
        """
        number = check_numbers(checks)
        stands = number <= np.repeat(self.recorded_checks, checks)
        if rule.confirm_window is not None:
            lives = likely_lives(model, rule.confirm_window)
            left = np.repeat(lives, checks) - number * self.interval
            stands &= is_alarm(left, rule.confirm_window, self.interval)
        return stands

    def take(self, rows: Ints, alarm: Ints, count: Floats) -> Self:
        """These rows, which may repeat, with other first alarms and counts."""
        own = {name: v[rows] for name in _BY_UNIT if (v := getattr(self, name)) is not None}
        share = self.alarm_share
        if share is not None:
            longest = life_bins(np.nan_to_num(own["life"]), self.interval).max(initial=0)
            share = share[: longest + 1]
        return dataclasses.replace(self, alarm=alarm, count=count, alarm_share=share, **own)


def alarms_at_checks(
    model: ModelPredictions, interval: float, threshold: float, checks: Ints
) -> Bools:
    """Whether there is an alarm at checks 1 to ``checks[u]`` of each unit u in turn."""
    if checks.sum() > MOST_CHECKS:
        raise refusal("too_many_checks", most=MOST_CHECKS, interval=interval)
    model, threshold = model.for_checks(threshold, interval)
    return is_alarm(check_predictions(model, interval, checks), threshold, interval)


def _confirmed(model: ModelPredictions, rule: Rule, units: Observations) -> tuple[Ints, Floats]:
    """Each unit's first alarm that a closer look confirms, and its false alarms before that."""
    checks, count = units.recorded_checks, len(units.life)
    alarms = alarms_at_checks(model, rule.interval, rule.threshold, checks)
    unit, stands = np.repeat(np.arange(count), checks), units.could_stand(model, rule, checks)
    first = np.zeros(count, np.int64)
    owners, places = np.unique(unit[alarms & stands], return_index=True)
    first[owners] = check_numbers(checks)[alarms & stands][places]
    return first, np.bincount(unit[alarms & ~stands], minlength=count).astype(np.float64)


def _alarm_share(model: ModelPredictions, rule: Rule, units: Observations) -> Floats:
    """A search asks for this at every threshold, so it makes few passes over the checks."""
    checks = np.where(units.running, 0, units.checks)
    bins = life_bins(np.nan_to_num(model.life), rule.interval)
    unwatched = np.clip(units.joins - 1, 0, checks)
    alarms = alarms_at_checks(model, rule.interval, rule.threshold, checks)
    if units.removal is not None or rule.confirm_window is not None:
        alarms &= units.could_stand(model, rule, checks)
    if unwatched.any():
        alarms &= check_numbers(checks) > np.repeat(unwatched, checks)
    size, places = bins.max() + 1, np.flatnonzero(alarms)
    # A unit was seen once with each number of intervals left, from the first of these to the other.
    nearest, beyond = (np.bincount(bins - x, minlength=size) for x in (checks, unwatched))
    seen = np.cumsum(nearest - beyond)
    left = np.repeat(bins + np.cumsum(checks) - checks - 1, checks)[places] - places
    return np.where(seen > 0, np.bincount(left, minlength=size) / np.maximum(seen, 1), np.nan)
