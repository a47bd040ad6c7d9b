"""What a record of removals cannot tell: how long the removed units would have lasted.

A rule that alarms before each removal needs none of that. A bolder rule and the baselines do, so
their intervals reach from no life left at removal to several times what the model expected.
"""

import dataclasses
from typing import Self

import numpy as np

from rulworth._plain import Interval
from rulworth._types import Floats
from rulworth.domain.advice import Saving
from rulworth.domain.checks import ROUNDING, checks_until, life_bins
from rulworth.domain.replay import Replay
from rulworth.renewal.baselines import rival_rates
from rulworth.renewal.incomplete import renewals_of
from rulworth.renewal.removals import NO_LIFE_LEFT
from rulworth.renewal.settings import Settings

SEVERAL = 3
"""The most life left, in multiples of the expected life left, or of the interval if longer."""


def as_expected(replay: Replay) -> Replay:
    """The units that left before any alarm, with one when their expected life left says so.

    A score does not count down, so it is taken to alarm at the last check that is in time.
    """
    rule = replay.rule
    return _alarmed(replay, rule.notice if rule.alarm_when else rule.threshold)


def extremes(replay: Replay) -> tuple[Replay, Replay]:
    """The units as they would be if the removed ones had no life left, and several times more."""
    left_at, interval = replay.last_seen, replay.interval
    is_assumed = replay.estimated & (replay.alarm > checks_until(left_at, interval))
    recorded = dataclasses.replace(replay, alarm=np.where(is_assumed, 0, replay.alarm))
    short = _lasting(recorded, left_at * (1 + NO_LIFE_LEFT))
    long = _lasting(recorded, left_at + SEVERAL * np.maximum(replay.life - left_at, interval))
    return short, _alarmed(long, replay.rule.notice)


@dataclasses.dataclass(frozen=True)
class CutOff:
    """How far from its estimate each cost rate lies, with no life left and with several times."""

    model: Floats
    rivals: dict[str, Floats]

    @classmethod
    def of(cls, replay: Replay, settings: Settings) -> Self | None:
        """For units as they were estimated; None if none was removed on condition."""
        if not replay.estimated.any():
            return None
        cases = replay, *extremes(replay)
        model = np.array([settings.cost_rate(renewals_of(each)) for each in cases])
        own, *others = (rival_rates(each, settings) for each in cases)
        rivals = {key: np.array([x[key] for x in others]) - rate for key, rate in own.items()}
        return cls(model[1:] - model[0], rivals)

    def around(self, interval: Interval, scale: float = 1.0) -> Interval:
        """An interval of the rule's cost rate, or of `scale` times it, over the whole range."""
        low, high = _widened(interval, self.model * scale)
        return max(low, 0.0), high

    def saving(self, saving: Saving, rival: float) -> Saving:
        """The same saving on a baseline that costs `rival`, with intervals over the whole range."""
        if not (saving.saving_interval and saving.saving_share_interval):
            return saving
        shift = self.rivals[saving.against]
        shares = (saving.saving + shift - self.model) / np.maximum(rival + shift, 1e-9 * rival)
        low, high = _widened(saving.saving_share_interval, shares - saving.saving_share)
        return dataclasses.replace(
            saving,
            saving_interval=_widened(saving.saving_interval, shift - self.model),
            saving_share_interval=(low, min(high, 1.0)),
        )


def _widened(interval: Interval, shifts: Floats) -> Interval:
    return interval[0] + float(shifts.min(initial=0)), interval[1] + float(shifts.max(initial=0))


def _lasting(replay: Replay, life: Floats) -> Replay:
    return dataclasses.replace(
        replay,
        estimated_life=np.where(replay.estimated, life, np.nan),
        watched=np.where(replay.estimated, life, replay.watched),
    )


def _alarmed(replay: Replay, left: float) -> Replay:
    """Units that left with no alarm get one at their first later check with so much life left."""
    if not (rows := replay.left_unalarmed).any():
        return replay
    life, interval = replay.life[rows], replay.interval
    due = np.ceil((life - left) / interval - ROUNDING).clip(0).astype(np.int64)
    check = np.maximum(due, checks_until(replay.last_seen[rows], interval) + 1)
    alarm = replay.alarm.copy()
    alarm[rows] = np.where(check <= life_bins(life, interval), check, 0)
    return dataclasses.replace(replay, alarm=alarm)
