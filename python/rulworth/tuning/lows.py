"""The checks at which a unit's prediction is its lowest so far: all that a threshold can meet."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rulworth._types import Floats, Ints
from rulworth.domain.checks import alarm_limit, check_numbers
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.replay import Replay
from rulworth.renewal.cycle import FAILURES
from rulworth.renewal.renewals import Renewals
from rulworth.renewal.settings import Settings

MOST_CHECKS = 20_000_000
"""Over all of a model's units; each takes about 100 bytes while its curve is made."""

_DECADE = np.concatenate([np.arange(100, 500, 5), np.arange(500, 1000, 10)]) / 100
_COARSE_DECADE = np.concatenate([np.arange(10, 40, 2), np.arange(40, 100, 5)]) / 10


@dataclass(frozen=True, eq=False)
class Lows:
    """The record lows of all the units, sorted by their prediction.

    No other check can be a first alarm. As the threshold falls past a low, its unit's renewal
    changes, so the cost at every threshold is one running sum of those changes. The sum runs
    downwards, so that the failures never have to cancel.
    """

    replay: Replay
    unit: Ints
    value: Floats
    change: Floats
    """What the ledger gains as the threshold falls past each low."""
    eager: Floats
    """Each unit's ledger at the highest threshold."""
    critical: Floats
    """Each unit's lowest threshold that saves it; infinity if none does, and NaN if not known."""
    top: float
    """The usual unit's first prediction."""

    @classmethod
    def of(cls, model: ModelPredictions, settings: Settings) -> Self:
        replay = Replay.by_unit(model, settings.rule.at(0))
        unit, check, value = _new_lows(model, replay)
        life, was_watched = replay.least_life, replay.watched == replay.life
        no_alarm = Renewals.of(life, np.zeros_like(replay.alarm), replay.count, replay.rule)
        silent = settings.ledger(no_alarm)
        silent[FAILURES] *= was_watched
        at_low = Renewals.of(life[unit], check, replay.count[unit], replay.rule)
        alarmed = settings.ledger(at_low)
        # Below a low, its unit alarms at its next low or, after its last, not at all.
        is_last = np.diff(unit, append=-1) != 0
        change = np.where(is_last, silent.take(unit, 1), np.roll(alarmed, -1, 1)) - alarmed
        is_first, eager = np.roll(is_last, 1), silent
        eager[:, unit[is_first]] = alarmed[:, is_first]
        critical = np.where(was_watched, np.inf, np.nan)
        saves = was_watched[unit] & ~at_low.failed
        np.minimum.at(critical, unit[saves], value[saves])
        top = float(np.median(value[is_first])) if len(value) else settings.interval
        order = np.argsort(value)
        return cls(replay, unit[order], value[order], change.take(order, 1), eager, critical, top)

    def round_thresholds(self) -> Floats:
        """0, and round multiples of the interval over the range of the predictions."""
        interval = self.replay.interval
        above = np.clip(self.value[self.value > 0], 1e-6 * interval, 1e12 * interval) / interval
        if not len(above):
            above = np.ones(1)
        least = min(max(above[0], np.median(above) / 1000), 1)
        powers = np.arange(np.floor(np.log10(least)), np.log10(above[-1]) + 2)
        decade = _DECADE if self.replay.is_plain else _COARSE_DECADE
        steps = np.outer(10.0**powers, decade).ravel()
        steps = steps[(steps >= least) & (steps <= 2 * max(above[-1], 1))]
        return np.array([0.0, *(float(f"{step * interval:.12g}") for step in steps)])

    def means_of_all(self, thresholds: Floats) -> Floats:
        """The mean ledger of all the units, with a column for each threshold."""
        totals = _from_the_end(np.column_stack([self.change, self.eager.sum(axis=1)]))
        limits = alarm_limit(thresholds, self.replay.interval)
        reached = np.searchsorted(self.value, limits, side="right")
        return np.asarray(np.maximum(totals.take(reached, 1), 0) / len(self.critical))

    def means(self, thresholds: Floats, folds: Ints) -> Floats:
        """The mean ledger, as a `Curve` has it, at these rising thresholds."""
        own_row, rows, columns = folds + 1, folds.max() + 2, len(thresholds) + 1
        limits = alarm_limit(thresholds, self.replay.interval)
        cell = own_row[self.unit] * columns + np.searchsorted(limits, self.value)
        counts_fold = 1 - np.diag(np.arange(rows) > 0)  # each row has all the folds but its own
        units, means = counts_fold @ np.bincount(own_row), []
        for change, eager in zip(self.change, self.eager, strict=True):
            changes = np.bincount(cell, change, rows * columns).reshape(rows, columns)
            by_fold = _from_the_end(changes[:, 1:]) + np.bincount(own_row, eager)[:, None]
            means.append(counts_fold @ by_fold / units[:, None])
        return np.maximum(means, 0)


def _from_the_end(changes: np.ndarray) -> Floats:
    return np.cumsum(changes[:, ::-1], axis=1, dtype=np.float64)[:, ::-1]


def _new_lows(model: ModelPredictions, replay: Replay) -> tuple[Ints, Ints, Floats]:
    """The unit, the check and the value of each low, unit by unit."""
    checks = replay.recorded_checks
    value = replay.rule.margins(model, checks, MOST_CHECKS)
    if replay.rule.response.looks_closer:
        value = np.where(replay.could_stand(model, checks), value, np.inf)
    unit = np.repeat(np.arange(len(checks)), checks)
    # Complex numbers compare by their real part first, so the running minimum restarts each unit.
    keyed = np.empty(len(unit), complex)
    keyed.real, keyed.imag = -unit, value
    lowest = np.minimum.accumulate(keyed)
    is_new = value < np.inf
    is_new[1:] &= lowest[1:] != lowest[:-1]
    return unit[is_new], check_numbers(checks)[is_new], value[is_new]
