"""How units end under the policies that need no model: a fixed age, failure, and today's way."""

import math

import numpy as np

from rulworth._types import Floats
from rulworth.domain.checks import ROUNDING, life_bins
from rulworth.domain.record import Record
from rulworth.domain.replay import Replay
from rulworth.lifetimes.empirical import EmpiricalLife, kaplan_meier
from rulworth.renewal.courses import lives_of
from rulworth.renewal.renewals import Renewals
from rulworth.renewal.replacement import age_step
from rulworth.renewal.settings import Settings
from rulworth.renewal.window import window_renewals


def at_age(lives: EmpiricalLife, interval: float, age: float | None) -> Renewals:
    """Replacement at this age, or never. It is planned, so it has no checks and no lead time."""
    removal = age or math.inf
    return Renewals(
        interval=interval,
        weight=lives.weight,
        time=np.minimum(lives.life, removal),
        failed=lives.life <= removal + ROUNDING * age_step(lives),
        inspections=np.zeros(len(lives.life), np.int64),
    )


def by_age(replay: Replay, age: float | None) -> Renewals:
    """These units, replaced at an age or never. A window shows only the second."""
    if replay.is_window:
        return window_renewals(
            replay, np.full(len(replay.life), np.inf), np.zeros_like(replay.alarm)
        )
    return at_age(lives_of(replay), replay.interval, age)


def shows_today(record: Record, settings: Settings) -> bool:
    """Whether the fleet's present practice is known: from its fixed age, or its replacements."""
    return settings.current_age is not None or bool(record.replaced.any())


def removals_today(record: Record, settings: Settings) -> Floats:
    """The age at which today's practice removes each unit."""
    if settings.current_age is not None:
        return np.full(len(record.life), settings.current_age)
    return np.where(record.replaced, record.last_seen, np.inf)


def as_today(replay: Replay, settings: Settings) -> Renewals:
    """At the fleet's fixed age, or else with the record's failures and removals as they happened.

    A fleet that removes units on condition pays for its checks.
    """
    if settings.current_age is not None:
        return by_age(replay, settings.current_age)
    time, failed, weight = replay.last_seen, replay.failed, replay.fleet_count
    passed = np.where(replay.removed.any(), life_bins(time, replay.interval), 0)
    if replay.is_window:
        return window_renewals(replay, removals_today(replay, settings), passed)
    if not (failed | replay.replaced).all() or replay.has_late_entry:
        weight = _product_limit_weights(replay)
        # The share that outlasts the record ends at its last age, and fails as often as the rest.
        outlasting, failing = max(1 - weight.sum(), 0), weight[failed].sum() / (weight.sum() or 1)
        weight = np.append(weight, [outlasting * failing, outlasting * (1 - failing)])
        failed = np.append(failed, [True, False])
        time = np.append(time, [time.max(), time.max()])
        passed = np.append(passed, [passed.max(), passed.max()])
    return Renewals(
        interval=replay.interval, weight=weight, time=time, failed=failed, inspections=passed
    )


def _product_limit_weights(record: Record) -> Floats:
    """Each drop in the Kaplan-Meier curve, shared among the units that ended at its age."""
    time, entry = record.last_seen, record.entry if record.has_late_entry else None
    count = record.fleet_count if entry is None else np.where(time > entry, record.fleet_count, 0)
    ended = (record.failed | record.replaced) & (count > 0)
    ages, survival = kaplan_meier(time, ended, count, entry)
    step, weight = ages.searchsorted(time[ended]), np.zeros(len(time))
    weight[ended] = count[ended] * (-np.diff(survival) / np.bincount(step, count[ended]))[step]
    return weight
