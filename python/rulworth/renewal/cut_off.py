"""What a record of removals cannot tell: how long the removed units would have lasted.

A rule that alarms before each removal needs none of that. A bolder rule and the baselines do, so
their intervals reach from no life left at removal to several times what was expected, and to plain
censoring, where a removal says nothing of the life.
"""

import dataclasses
from typing import Self

import numpy as np

from rulworth._errors import InputError
from rulworth._plain import Interval
from rulworth._types import Floats
from rulworth.domain.advice import Saving
from rulworth.domain.checks import ROUNDING, checks_until, life_bins
from rulworth.domain.replay import Replay
from rulworth.renewal.baselines import rival_rates
from rulworth.renewal.courses import lives_of
from rulworth.renewal.incomplete import renewals_of
from rulworth.renewal.removals import NO_LIFE_LEFT
from rulworth.renewal.replacement import TIE
from rulworth.renewal.settings import Settings

SEVERAL = 3
"""The most life left, in multiples of the expected life left, or of the interval if longer."""


def as_expected(replay: Replay) -> Replay:
    """The units that left before any alarm, with one when their expected life left says so.

    A score does not count down, so nothing says that it would have alarmed.
    """
    return replay if replay.rule.alarm_when else _alarmed(replay, replay.rule.threshold)


def extremes(replay: Replay) -> tuple[Replay, Replay]:
    """The units as they would be if the removed ones had no life left, and several times more."""
    left_at, interval, recorded = replay.last_seen, replay.interval, _as_recorded(replay)
    short = _lasting(recorded, left_at * (1 + NO_LIFE_LEFT))
    long = _lasting(recorded, left_at + SEVERAL * np.maximum(replay.life - left_at, interval))
    return short, _alarmed(long, replay.rule.notice)


def as_censored(replay: Replay) -> Replay:
    """The units as they would be if a removal said nothing of the life.

    Where too few failed to give any lives that way, the removed units far outlast the record.
    """
    recorded = _as_recorded(replay)
    watched = np.where(replay.estimated, replay.last_seen, replay.watched)
    censored = dataclasses.replace(recorded, estimated_life=None, watched=watched, whole=None)
    if replay.failures and _can_be_priced(censored):
        return censored
    lasting = _lasting(recorded, replay.last_seen + replay.last_seen.max())
    return _alarmed(lasting, replay.rule.notice)


def _can_be_priced(replay: Replay) -> bool:
    try:
        renewals_of(replay)
        if not replay.is_window:
            lives_of(replay)
    except InputError:
        return False
    return True


def possibilities(replay: Replay) -> tuple[Replay, ...]:
    """The units as they were estimated, and then at each end of what they may have been."""
    return replay, *extremes(replay), as_censored(replay)


@dataclasses.dataclass(frozen=True)
class CutOff:
    """How far from its estimate each cost rate lies, in each of the other `possibilities`."""

    model: Floats
    rivals: dict[str, Floats]

    @classmethod
    def of(cls, replay: Replay, settings: Settings) -> Self | None:
        """For units as they were estimated; None if none was removed on condition."""
        if not replay.estimated.any():
            return None
        cases = possibilities(replay)
        model = np.array([settings.cost_rate(renewals_of(each)) for each in cases])
        own, *others = (rival_rates(each, settings) for each in cases)
        rivals = {key: np.array([x[key] for x in others]) - rate for key, rate in own.items()}
        return cls(model[1:] - model[0], rivals)

    def around(self, interval: Interval, scale: float = 1.0) -> Interval:
        """An interval of the rule's cost rate, or of `scale` times it, over the whole range."""
        down, up = _span((0.0, 0.0), self.model * scale)
        return max(interval[0] + down, 0.0), interval[1] + up

    def around_rival(self, key: str, interval: Interval, rate: float) -> Interval:
        """An interval of a baseline that costs `rate`, likewise."""
        factors = np.maximum(1 + np.append(self.rivals[key], 0) / (rate or np.inf), 0)
        return interval[0] * float(factors.min()), interval[1] * float(factors.max())

    def saving(self, saving: Saving, rival: float) -> Saving:
        """The same saving on a baseline that costs `rival`, with intervals over the whole range.

        In each possibility, the ratio of the two costs is as uncertain as it is in the estimate.
        """
        own, shift = rival - saving.saving, self.rivals[saving.against]
        if not (saving.saving_interval and saving.saving_share_interval and min(own, rival) > 0):
            return saving
        moved = np.abs(shift) + np.abs(self.model) > TIE * rival
        rivals = np.maximum(rival + shift[moved], TIE * rival)[:, None]
        errors = (1 - np.array(saving.saving_share_interval)) * rival / own
        saved = rivals - np.maximum(own + self.model[moved], 0)[:, None] * errors
        return dataclasses.replace(
            saving,
            saving_interval=_span(saving.saving_interval, saved),
            saving_share_interval=_span(saving.saving_share_interval, saved / rivals),
            hidden=_span((0.0, 0.0), shift - self.model),
        )


def _span(interval: Interval, others: Floats) -> Interval:
    return float(others.min(initial=interval[0])), float(others.max(initial=interval[1]))


def _as_recorded(replay: Replay) -> Replay:
    """Without the alarms that were assumed."""
    is_assumed = replay.estimated & (replay.alarm > checks_until(replay.last_seen, replay.interval))
    return dataclasses.replace(replay, alarm=np.where(is_assumed, 0, replay.alarm))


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
