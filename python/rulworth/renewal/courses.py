"""The product-limit estimate over checks, for units that are still running or entered late.

Each check is two steps: the alarms at it, and then the failures before the next. A unit is at risk
in the steps that it was seen to reach.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rulworth._errors import InputError, refusal
from rulworth._types import Bools, Floats, Ints
from rulworth.domain.checks import MOST_CHECKS_A_LIFE, ROUNDING
from rulworth.domain.life import even_shares
from rulworth.domain.replay import Replay
from rulworth.lifetimes.empirical import EmpiricalLife, product_limit
from rulworth.renewal.sums import from_here_on, totals

_TAIL_SLICES = 256
"""Equally likely lives that stand for the fitted tail beyond the data."""
_NOBODY = 1e-13
"""The share of the units that rounding error can leave in an empty risk set."""
_LIFE_STEPS = 200
"""The fewest in the longest record, for the product-limit estimate of the lives. Each is a power
of ten, so that round ages that tie are counted as by Kaplan and Meier."""


class Courses(NamedTuple):
    """Weighted ways that a unit may go, into which an estimate shares out the units on record."""

    life: Floats
    """NaN if it is not known, and infinite if it does not matter."""
    watched: Floats
    checks: Ints
    alarm: Ints
    weight: Floats

    @classmethod
    def of(cls, replay: Replay) -> "Courses":
        """A unit that entered late has no weight unless it passed its first check."""
        units = cls(replay.life, replay.watched, replay.checks, replay.alarm, replay.fleet_count)
        if not replay.has_late_entry:
            return units
        return units._replace(weight=np.where(units.passed >= replay.joins, units.weight, 0))

    @classmethod
    def joined(cls, *parts: "Courses") -> "Courses":
        """All of these that have any weight."""
        units = cls(*map(np.concatenate, zip(*parts, strict=True)))
        return units.take(units.weight > 0)

    @property
    def passed(self) -> Ints:
        """How many checks each passed with no alarm."""
        return np.where(self.alarm > 0, self.alarm - 1, self.checks)

    def take(self, rows: np.ndarray) -> "Courses":
        return Courses(*(column[rows] for column in self))


def lives_of(replay: Replay) -> EmpiricalLife:
    """How long the units would last if none were removed."""
    if not (replay.censored.any() or replay.has_late_entry):
        return EmpiricalLife(replay.life, replay.fleet_count / replay.fleet_count.sum())
    # A unit that was removed on condition leaves the risk set when it left the fleet, since its
    # life would not be on record had it come a little later.
    leaves = np.where(replay.estimated, np.maximum(replay.recorded_checks, 1), 0)
    silent = replace(replay, watched=replay.least_life, alarm=leaves)
    if not (replay.has_late_entry or leaves.any()):  # then the checks have no part in the lives
        step = 10.0 ** math.floor(math.log10(replay.last_seen.max() / _LIFE_STEPS))
        silent = replace(silent, rule=replay.rule.changed(interval=min(step, replay.interval)))
    ended, outliving = ended_and_outliving(Courses.of(silent), silent)
    units = Courses.joined(ended, outliving)
    return EmpiricalLife(units.life, units.weight, float(outliving.weight.sum()))


def ended_and_outliving(units: Courses, replay: Replay) -> tuple[Courses, Courses]:
    """The units that ended and the lives that outlast the data, with weights that sum to 1."""
    units = Courses.joined(units)
    if not len(units.life):
        raise refusal("nobody_passes_a_check")
    alarmed, running = units.alarm > 0, np.isnan(units.life)
    last_check = np.where(alarmed, units.alarm, units.checks)

    def by_last_check(share: Floats | Bools | float) -> Floats:
        return totals(last_check, units.weight * share)

    seen = from_here_on(by_last_check(1.0))
    joining = np.zeros(len(seen))
    if replay.has_late_entry:  # a unit is at risk only after the first check that it passed
        late_weight = np.where(replay.joins > 0, Courses.of(replay).weight, 0)
        joining = totals(replay.joins, late_weight, len(seen))[: len(seen)]
    seen_at_next = np.append(seen[1:] - from_here_on(joining)[1:], 0)
    alarms, failures = by_last_check(alarmed), by_last_check(~alarmed & ~running)
    pass_check = seen_at_next + by_last_check(~alarmed) - joining
    share_seen = units.watched / replay.interval - units.checks  # of its last interval
    last_interval = by_last_check(np.where(running & (share_seen > ROUNDING), share_seen, 0))
    ending = np.column_stack([alarms, failures]).ravel()
    passing = np.column_stack([pass_check, seen_at_next + last_interval]).ravel()
    passing[passing < _NOBODY * seen[0]] = 0
    reach = product_limit(ending, passing)
    at_risk = np.maximum(ending + passing, np.finfo(float).tiny)
    ended, step = units.take(~running), step_of(last_check, alarmed)[~running]
    ended = ended._replace(weight=ended.weight / at_risk[step] * reach[step])
    if not reach[-1]:
        return ended, ended.take(np.zeros(0, np.int64))
    # A failure in the last interval means that its hazard has been applied to the whole of it.
    age = len(seen) * replay.interval if failures[-1] else float(units.watched[running].max())
    return ended, _outliving(replay, age, len(seen) - 1, float(reach[-1]))


def step_of(check: Ints, at_check: Bools) -> Ints:
    """The number of the step: that of a check itself, or of the interval that follows it."""
    return np.where(at_check, 2 * check, 2 * check + 1)


def _outliving(replay: Replay, age: float, checks: int, weight: float) -> Courses:
    """Lives beyond `age`, from a family fitted to all the units, as cut short there."""
    from rulworth.lifetimes.tail import tail_life

    try:
        tail = tail_life(replay.for_fitting(), replay.whole)
    except InputError as error:
        raise refusal("no_tail_fits", reason=str(error)) from None
    longest = 0.99 * MOST_CHECKS_A_LIFE * replay.interval
    life = np.minimum(tail.beyond(age, even_shares(_TAIL_SLICES)), longest)
    return Courses(
        life=np.maximum(life, age + 2 * ROUNDING * replay.interval),
        watched=np.full(_TAIL_SLICES, age),
        checks=np.full(_TAIL_SLICES, checks),
        alarm=np.zeros(_TAIL_SLICES, np.int64),
        weight=np.full(_TAIL_SLICES, weight / _TAIL_SLICES),
    )
