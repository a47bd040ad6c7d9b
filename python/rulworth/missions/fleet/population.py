"""The units that a fleet draws from: each with a life, a first alarm and a weight.

A removal that has to wait makes the life after the alarm matter, which a cost rate can forget.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth.domain.checks import ROUNDING, life_bins
from rulworth.domain.costs import Costs
from rulworth.domain.life import LifeDistribution, even_shares
from rulworth.domain.replay import Replay
from rulworth.lifetimes.empirical import EmpiricalLife
from rulworth.missions.fleet.workshop import Workshop
from rulworth.renewal.incomplete import renewals_of
from rulworth.renewal.renewals import Renewals

_TAIL = np.geomspace(1e-9, 0.02, 400)
_SLICES = np.unique([0, *_TAIL, *np.linspace(0.02, 0.98, 2048), *(1 - _TAIL), 1])
"""The shares at which a distribution is cut into lives. Its two ends are cut finely."""
_LATER_WAITS = 5
"""The waits at which the life that is left after an alarm is estimated."""
_ADDED_LIVES = 16


@dataclass(frozen=True, eq=False)
class Population:
    """In order of life, so that one random number draws a like life under every policy."""

    life: Floats
    alarm: Floats
    """The age at the first alarm; infinity for none."""
    checks: Floats
    """What the unit's checks cost."""
    weight: Floats

    def __post_init__(self) -> None:
        order = np.argsort(self.life, kind="stable")
        order = order[self.weight[order] > 0]
        vars(self).update({name: column[order] for name, column in vars(self).items()})
        vars(self)["weight"] = self.weight / self.weight.sum()

    @classmethod
    def of_lives(cls, lives: LifeDistribution) -> Self:
        """Units that are never checked."""
        if isinstance(lives, EmpiricalLife):
            life, weight = lives.life, lives.weight
        else:
            weight = np.diff(_SLICES)
            life = np.maximum(lives.quantile(_SLICES[1:] - weight / 2), 0)
        if not (0 < lives.mean < np.inf and np.isfinite(life).all()):
            raise refusal("not_a_distribution", name="life")
        return cls(life, np.full(len(life), np.inf), np.zeros(len(life)), weight)

    @classmethod
    def of_units(cls, replay: Replay, costs: Costs, workshop: Workshop) -> Self:
        """Units under a rule, with incomplete records estimated just as `lcc` does.

        Where no job waits for a bay, `lcc`'s renewals at the longest wait hold all that matters.
        The units that outlast that wait share the remaining lives that longer waits show.
        """
        lead_time = replay.rule.lead_time
        longest = 2 * float(replay.least_life.max()) + lead_time
        wait = longest if replay.complete else max(lead_time, workshop.spare_delay)
        renewals = _after_wait(replay, wait)
        saved, interval = ~renewals.failed, replay.interval
        has_alarm = saved | (renewals.inspections < life_bins(renewals.time, interval))
        alarm = np.where(has_alarm, (renewals.inspections + 1.0) * interval, np.inf)
        checks = renewals.cycles().cost(replace(costs, failure=0, preventive=0))
        left, share = np.array([longest]), np.ones(1)
        if saved.any() and (workshop.can_queue or workshop.spare_delay):
            beyond = np.geomspace(min(interval, longest / 8), longest / 2, _LATER_WAITS)
            left, share = _left_after_removal(replay, renewals, wait, beyond)
        rows = np.concatenate([np.flatnonzero(~saved), np.repeat(np.flatnonzero(saved), len(left))])
        more = np.append(np.zeros((~saved).sum()), np.tile(left, saved.sum()))
        part = np.append(np.ones((~saved).sum()), np.tile(share, saved.sum()))
        life, weight = renewals.time[rows] + more, renewals.weight[rows] * part
        return cls(life, alarm[rows], checks[rows], weight)

    @property
    def scatter(self) -> float:
        """The lives' variance over the square of their mean, which is 1 if they are exponential."""
        return float(self.weight @ (self.life / (self.weight @ self.life) - 1) ** 2)

    def service(self, wait: float, age: float | None = None) -> float:
        """The mean time in service, if each job starts this long after its alarm, or at an age."""
        return float(self.weight @ np.minimum(self.life, age or self.alarm + wait))

    def failure_share(self, wait: float, age: float | None = None) -> float:
        """The share of units that then fail."""
        return float(self.weight @ (self.life * (1 - ROUNDING) <= (age or self.alarm + wait)))

    def with_failures(self, waits: Sequence[float], added: Floats) -> Self:
        """The same units, but that `added[i]` more of them fail within `waits[i]` of their alarm.

        The waits rise. A unit with no alarm fails within any wait, and `added` may be negative.
        """
        band = np.searchsorted(waits, self.life * (1 - ROUNDING) - self.alarm)
        seen = np.bincount(band, self.weight, len(waits) + 1)
        within = np.maximum.accumulate(np.clip(np.cumsum(seen)[:-1] + added, 0, 1))
        wanted = np.diff(within, prepend=0, append=1)
        more = np.maximum(wanted - seen, 0)[:-1]
        kept = np.divide(wanted - np.append(more, 0), seen, out=0 * seen, where=seen > 0)
        warning = np.append(-np.inf, np.add(waits[:-1], waits[1:]) / 2)
        typical = np.tile(
            np.cumsum(self.weight).searchsorted(even_shares(_ADDED_LIVES)), len(waits)
        )
        life = self.life[typical]
        alarm = life - np.repeat(warning, _ADDED_LIVES)
        added_units = (
            life,
            np.where(alarm > 0, alarm, np.inf),
            self.checks[typical],
            np.repeat(more, _ADDED_LIVES) / _ADDED_LIVES,
        )
        old = (self.life, self.alarm, self.checks, self.weight * kept[band])
        return type(self)(*map(np.append, old, added_units))

    def with_early_failures(self, age: float, added: float) -> Self:
        """The same unchecked units, but that this share more of them fail before an age."""
        early = self.life * (1 - ROUNDING) <= age
        seen = float(self.weight @ early)
        wanted = min(max(seen + added, 0), 1)
        if seen >= 1 - ROUNDING:
            return self
        kept = np.where(early, min(wanted / (seen or 1), 1), (1 - wanted) / (1 - seen))
        columns = (0.9 * age, np.inf, 0, max(wanted - seen, 0))
        old = (self.life, self.alarm, self.checks, self.weight * kept)
        return type(self)(*map(np.append, old, columns))


def _after_wait(replay: Replay, wait: float) -> Renewals:
    return renewals_of(replace(replay, rule=replay.rule.changed(lead_time=wait)))


def _left_after_removal(
    replay: Replay, renewals: Renewals, wait: float, beyond: Floats
) -> tuple[Floats, Floats]:
    """Lives that are left to the units that outlast this wait, and the share that has each."""

    def saved(each: Renewals) -> float:
        return float(each.mean(~each.failed))

    later = [saved(_after_wait(replay, wait + more)) for more in beyond]
    survival = np.minimum.accumulate([saved(renewals), *later]) / saved(renewals)
    edges = np.append(0, beyond)
    left = edges[:-1, None] + np.diff(edges)[:, None] * even_shares(4)
    share = np.repeat(-np.diff(survival) / 4, 4)
    return np.append(left, beyond[-1]), np.append(share, survival[-1])
