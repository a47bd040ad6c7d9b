"""How units would end if the model made fewer mistakes, under either estimator."""

import dataclasses
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Bools, Ints
from rulworth.domain.checks import life_bins
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.replay import Replay
from rulworth.domain.rule import Rule
from rulworth.renewal.binned import BinnedRates
from rulworth.renewal.contributions import Contributions
from rulworth.renewal.incomplete import renewals_of
from rulworth.renewal.renewals import Renewals
from rulworth.renewal.settings import Settings

FALSE_FROM = 2
"""An alarm with this many whole intervals left, or more, is a false one."""


@dataclass(frozen=True)
class Scope:
    """Which mistakes are cut: all, those at one check, or those at one α."""

    check: int | None = None
    left: int | None = None
    """The i of α = (i - 1)/i. It is 1 for α = 0, which holds the misses."""

    def covers(self, check: Ints, left: Ints | int) -> Bools:
        at_check = np.logical_or(self.check is None, check == self.check)
        return np.asarray(at_check & (self.left is None or np.maximum(left, 1) == self.left))


class Improvable(Protocol):
    def renewals(self, delta: float, scope: Scope) -> Renewals | None:
        """The renewals with a share δ of these mistakes cut; None if there is no such mistake."""

    def outcomes(
        self, delta: float, settings: Settings
    ) -> tuple[Contributions, Contributions] | None:
        """How each unit fares before and after all are cut; None without records of units."""


@dataclass(frozen=True, kw_only=True, eq=False)
class UnitRecords:
    """Each unit's own alarms. With a lead time, "intervals left" means left after it."""

    replay: Replay
    last_chance: Ints
    """Each unit's last check at which an alarm is in time; a lower bound for a running unit."""
    false_alarms: Ints
    """How many each unit has."""
    starts: Ints
    alarms: Ints
    """From ``starts[u]``: unit u's false alarms in order, then its next alarm or 0 for none."""
    missed: Bools
    """Whether that next alarm is missing or too late, at a check that was seen."""

    @classmethod
    def of(cls, model: ModelPredictions, rule: Rule) -> Self:
        replay = Replay.by_unit(model, rule)
        if bolder := int(replay.left_unalarmed.sum()):
            raise refusal("improve_bolder_than_record", units=bolder)
        checks = replay.recorded_checks
        offsets = np.cumsum(checks) - checks
        raised = np.flatnonzero(rule.alarms(model, checks) & replay.could_stand(model, checks))
        unit = np.searchsorted(offsets, raised, side="right") - 1
        return cls.of_alarms(replay, unit, raised - offsets[unit] + 1)

    @classmethod
    def of_alarms(cls, replay: Replay, unit: Ints, check: Ints) -> Self:
        """From the unit, or group of like units, and the check of every alarm, in order."""
        checks, count = replay.recorded_checks, len(replay.life)
        last_chance = life_bins(replay.last_seen - replay.rule.lead_time, replay.interval)
        false_alarms = np.bincount(unit[last_chance[unit] - check >= FALSE_FROM], minlength=count)
        rank = np.arange(len(unit)) - np.searchsorted(unit, unit)
        kept = rank <= false_alarms[unit]
        starts = np.cumsum(false_alarms + 1) - (false_alarms + 1)
        alarms = np.zeros(false_alarms.sum() + count, np.int64)
        alarms[(starts[unit] + rank)[kept]] = check[kept]
        deciding = alarms[starts + false_alarms]
        seen = replay.failed & (last_chance >= 1) & (last_chance <= checks)
        return cls(
            replay=replay,
            last_chance=last_chance,
            false_alarms=false_alarms,
            starts=starts,
            alarms=alarms,
            missed=seen & ((deciding == 0) | (deciding > last_chance)),
        )

    def renewals(self, delta: float, scope: Scope) -> Renewals | None:
        """Each false alarm is ignored, and each miss becomes an alarm, with probability δ."""
        branches = self._branches(delta, scope)
        return branches and renewals_of(branches[1])

    def outcomes(self, delta: float, settings: Settings) -> tuple[Contributions, Contributions]:
        """How each unit fares now, and how it would be expected to with all mistakes cut by δ."""
        now = Contributions.under_rule(self.replay, settings.ledger)
        branches = self._branches(delta, Scope())
        if branches is None:
            return now, now
        unit, replay = branches
        ways = Contributions.under_rule(replay, settings.ledger).by_unit * replay.count
        by_unit = np.array([np.bincount(unit, each) for each in ways]) / now.count
        next_unit = now.next_unit @ [[1 - delta, 0], [delta, 1]]
        return now, dataclasses.replace(now, by_unit=by_unit, next_unit=next_unit)

    def _branches(self, delta: float, scope: Scope) -> tuple[Ints, Replay] | None:
        """Every way in which a unit may now end, and whose each is."""
        ignorable = self._ignorable(scope)
        catchable = self.missed & (ignorable == self.false_alarms)
        catchable &= scope.covers(self.last_chance, 0)
        replay = self.replay
        if replay.false_alarms is not None and scope == Scope():  # fewer closer looks are needed
            replay = dataclasses.replace(replay, false_alarms=replay.false_alarms * (1 - delta))
        elif not (ignorable.any() or catchable.any()):
            return None
        unit = np.repeat(np.arange(len(ignorable)), ignorable + 1)
        last = np.cumsum(ignorable + 1) - 1
        rank = np.arange(len(unit)) - (last - ignorable)[unit]
        weight = delta**rank * (1 - delta)
        weight[last] = delta**ignorable * np.where(catchable, 1 - delta, 1)
        alarm = np.append(self.alarms[self.starts[unit] + rank], self.last_chance[catchable])
        unit = np.append(unit, np.flatnonzero(catchable))
        weight = np.append(weight, delta ** (ignorable[catchable] + 1))
        real = weight > 1e-15
        unit, alarm, weight = unit[real], alarm[real], weight[real]
        return unit, dataclasses.replace(
            replay.take(unit), alarm=alarm, count=weight * replay.count[unit]
        )

    def _ignorable(self, scope: Scope) -> Ints:
        """How many of each unit's alarms, from its first, may be ignored."""
        if scope == Scope():
            return self.false_alarms
        first = self.alarms[self.starts]
        covered = scope.covers(first, self.last_chance - first) & (self.false_alarms > 0)
        if scope.left is not None:
            covered &= self.replay.failed  # their α is not known
        return covered.astype(np.int64)


@dataclass(frozen=True, eq=False)
class RateTables:
    """The paper's rule: fp at α > 0 and fn fall by δ, and fp at α = 0 rises by δ, up to 1."""

    rates: BinnedRates

    def outcomes(self, delta: float, settings: Settings) -> None:
        """Tables have no units to draw intervals from."""

    def renewals(self, delta: float, scope: Scope) -> Renewals | None:
        rates, left = self.rates, self.rates.left
        alarms = scope.covers(np.arange(left.shape[1])[None, :], left) & (rates.alarm > 0)
        misses = scope.covers(rates.bins, 0) & (rates.bins > 0) & (rates.miss > 0)
        if not (alarms.any() or misses.any()):
            return None
        factor = 1 + alarms * np.where(left >= FALSE_FROM, -delta, delta)
        return dataclasses.replace(
            rates, alarm=np.minimum(rates.alarm * factor, 1), miss=rates.miss * (1 - delta * misses)
        ).renewals()
