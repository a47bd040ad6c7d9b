"""What each unit adds to a policy's ledger: all that an interval needs of the units.

A unit that was watched to its failure adds its own renewal. Among incomplete lives a unit has its
pseudo-value: what it adds to the estimated totals when it counts a little more.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np

from rulworth._types import Bools, Floats, Ints
from rulworth.domain.checks import life_bins
from rulworth.domain.replay import Replay
from rulworth.renewal.incomplete import renewals_of
from rulworth.renewal.renewals import Renewals
from rulworth.renewal.settings import Settings
from rulworth.renewal.unaided import as_today, by_age, removals_today

Measure: TypeAlias = Callable[[Renewals], Floats]
"""Rows of figures with a column for each renewal, such as `Settings.ledger` gives."""

_STRATA, _FEW_STRATA, _MANY_UNITS = 32, 8, 1000
_NUDGE, _NUDGE_WITH_TAIL = 1e-4, 0.03
"""The second is large enough to step over the kinks that a fitted tail leaves in an estimate."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Contributions:
    """One policy's ledger, with a column for each unit or group of like units."""

    by_unit: Floats
    count: Floats
    failed: Bools
    """The units that were seen to fail under the policy, and are counted as failures."""
    ended: float
    """How many units were seen to their removal or their failure."""
    next_unit: Floats
    """Two columns: the ledger of one more unit if it fails early, and if it is removed."""
    unseen: Callable[[np.random.Generator, int], Floats] | None = None
    """Draws from a fitted tail: what failures that are not counted add to the mean ledger."""

    @classmethod
    def under_rule(cls, replay: Replay, measure: Measure) -> Self:
        """Each unit is removed after its first alarm."""
        is_unknown = replay.cut_short & (replay.alarm == 0)
        removal = np.where(is_unknown, np.nan, replay.rule.removal_age(replay.alarm))
        return cls._of(replay, renewals_of, removal, measure)

    @classmethod
    def at_age(cls, replay: Replay, settings: Settings, age: float | None) -> Self:
        """Each unit is removed at this age, or never."""
        removal = np.full(len(replay.count), age or np.inf)
        found = cls._of(replay, lambda units: by_age(units, age), removal, settings.ledger)
        if age is not None or replay.is_window:
            return found
        return replace(found, next_unit=np.column_stack([found.means, found.means]))

    @classmethod
    def today(cls, replay: Replay, settings: Settings) -> Self:
        """Each unit is removed as the fleet's present practice removes it."""
        removal = removals_today(replay, settings)
        return cls._of(replay, lambda units: as_today(units, settings), removal, settings.ledger)

    @classmethod
    def _of(
        cls, replay: Replay, policy: Callable[[Replay], Renewals], removal: Floats, measure: Measure
    ) -> Self:
        """Under any policy. `removal` is the age at which it removes each unit; NaN if unknown."""
        renewals = policy(replay)
        by_renewal = measure(renewals)
        means = renewals.mean(by_renewal)
        if (replay.complete or replay.is_window) and len(renewals.time) == len(removal):
            by_unit, failed = by_renewal, renewals.failed
            if replay.is_sampled:  # a unit pulls on the means by its weight
                pull = replay.weight * replay.count.sum() / replay.fleet_count.sum()
                by_unit = means[:, None] + (by_unit - means[:, None]) * pull
        else:
            by_unit, failed = np.empty((len(means), len(removal))), replay.life <= removal
            nudge = _NUDGE_WITH_TAIL if renewals.extrapolated else _NUDGE
            for like in _strata(replay, removal, failed):
                count = replay.count.copy()
                count[like] *= 1 + nudge
                nudged = policy(replace(replay, count=count))
                added_share = nudge * replay.count[like].sum() / count.sum()
                change = nudged.mean(measure(nudged)) - means
                by_unit[:, like] = (means + change / added_share)[:, None]
            by_unit += (means - np.average(by_unit, axis=1, weights=replay.count))[:, None]
        if replay.is_window:
            ended = replay.fleet_count.sum()
        else:
            ended = replay.count[failed | (removal <= replay.least_life)].sum()
        return cls(
            by_unit=by_unit,
            count=replay.count,
            failed=failed,
            ended=float(ended),
            next_unit=measure(_next_unit(renewals)),
        )

    @property
    def means(self) -> Floats:
        return np.asarray(self.by_unit @ self.count / self.count.sum())


def _next_unit(renewals: Renewals) -> Renewals:
    """One unit that fails as early as any did, and one that is removed at the mean age."""
    time = np.array([renewals.time.min(), renewals.mean(renewals.time)])
    return Renewals(
        interval=renewals.interval,
        weight=np.ones(2),
        time=time,
        failed=np.array([True, False]),
        inspections=np.minimum(life_bins(time, renewals.interval), renewals.inspections.max()),
        in_service=None if renewals.in_service is None else np.zeros(2, bool),
    )


def _strata(replay: Replay, removal: Floats, failed: Bools) -> list[Ints]:
    """Units that end in the same way at nearly the same age; a few units stay one by one."""
    removed = (removal <= replay.least_life) & ~failed
    fates = removed & ~replay.censored, removed, failed, replay.censored
    fate = np.select(fates, range(len(fates)), default=len(fates))  # the last is cut short
    is_heavy = replay.weight > replay.weight.min()
    end = np.fmin(removal, replay.least_life)
    rows = np.lexsort((end, fate, is_heavy))
    other_kind = (np.diff(fate[rows]) != 0) | np.diff(is_heavy[rows])
    differs = np.append(True, other_kind | (np.diff(end[rows]) != 0))
    rank = np.maximum.accumulate(np.where(differs, np.arange(len(rows)), 0))  # equal units share it
    stratum = rank * (_STRATA if len(rows) <= _MANY_UNITS else _FEW_STRATA) // len(rows)
    return np.split(rows, np.flatnonzero(other_kind | (np.diff(stratum) != 0)) + 1)
