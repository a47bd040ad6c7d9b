"""The removals and failures to come in a fleet whose units are replaced as they leave.

Each position is a delayed renewal process: its unit's own course, and then new units' courses.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from scipy.special import stdtrit

from rulworth._errors import refusal
from rulworth._types import Bools, Floats, Ints
from rulworth.domain.checks import ROUNDING
from rulworth.domain.outlook import Incidence, Outlook
from rulworth.domain.rule import Rule

MOST_LIVES = 20
"""The longest forecast, in mean times between replacements."""
_POINTS = 1500
_MOST_PHASES = 32
_LATE = (0.35, 0.61, 0.79, 0.94)
"""Equally likely moments of a failure in the lead time, if its chance rises evenly from 0."""
_FLATTERED = 1.25
"""A rule was chosen for serving long on its record, which so errs by more than a random one."""
_LEAST_FREEDOM, _MOST_DOUBT = 4, 1.0
"""Bounds for a record of a few units, whose margin would otherwise be of no use to anyone."""
_LEAST_LEVEL = 0.75
"""The lowest level at which the error's tail is measured. At a half it would be 0 over 0."""
_NORMAL_FROM = 20
"""The standard deviation from which a count is taken as normal."""


@dataclass(frozen=True, eq=False)
class Demand:
    """What is expected of the whole fleet, replacement units included."""

    removals: float
    failures: float
    spares: int
    chance: Floats
    """That each unit now in service leaves within the time."""


@dataclass(frozen=True, eq=False)
class InService:
    """Units as they are now. `age` is None where it is not known."""

    margin: Floats
    age: Floats | None
    is_due: Bools
    """Whether it is certain to be taken out."""


def demand_of(
    units: InService, rule: Rule, outlook: Outlook, within: float, service_level: float
) -> Demand:
    """The expected removals and failures `within` this time, and the spares that cover them."""
    if within * (rate := outlook.alarm_rate + outlook.failure_rate) > MOST_LIVES:
        raise refusal("within_too_long", lives=MOST_LIVES, most=MOST_LIVES / rate)
    step = rule.interval * 2.0 ** math.ceil(math.log2(within / _POINTS / rule.interval))
    time = np.append(np.arange(math.floor(within / step + ROUNDING) + 1) * step, within)
    kind, leaving = _first_ends(units, rule, outlook, time)
    count = np.bincount(kind)
    new = _ends_by(outlook.new, np.array([rule.interval]), rule, outlook, time[:-1])[:, 0]
    added, at_least = _successors(new)
    # A position's first unit leaves in some step of time, and its successors have the rest.
    first = np.diff(leaving.sum(axis=0), prepend=0)
    steps_left = np.append(np.arange(new.shape[1])[::-1], 0)
    removals, failures = leaving[:, :, -1] @ count + added[:, steps_left] @ (count @ first)
    needs_at_least = np.column_stack([np.ones(len(count)), first @ at_least[:, steps_left].T])
    chances = -np.diff(needs_at_least, append=0)
    spares = _covering(chances, count, service_level, outlook, int(units.is_due.sum()))
    return Demand(float(removals), float(failures), spares, needs_at_least[kind, 1].clip(0, 1))


def _successors(new: Floats) -> tuple[Floats, Floats]:
    """From a new unit's chances of a removal and of a failure by each time: how many of each it
    and its successors add, and the chance that at least 0, 1, 2… of them have left."""
    renewal = np.diff(new.sum(axis=0), prepend=0)
    generation, added, at_least = new, new.copy(), [np.ones(new.shape[1]), new.sum(axis=0)]
    while at_least[-1][-1] > 1e-10 and len(at_least) < 100 * MOST_LIVES:
        generation = np.array([np.convolve(each, renewal)[: len(each)] for each in generation])
        added += generation
        at_least.append(generation.sum(axis=0))
    return added, np.array(at_least)


def _first_ends(
    units: InService, rule: Rule, outlook: Outlook, time: Floats
) -> tuple[Ints, Floats]:
    """Each unit's kind, and by kind and time the chances that it was removed and that it failed."""
    if units.age is None:
        place, waits = outlook.band_of(units.margin), np.array([rule.interval])
        phase = np.zeros_like(place)
    else:
        place = outlook.group_of(units.margin, units.age)
        phase, waits = _next_checks(units.age, rule.interval)
    # Units of one group with the same wait are of one kind. Those that are due come first.
    code = np.where(units.is_due, -1, place * len(waits) + phase)
    codes, kind = np.unique(code, return_inverse=True)
    its_place, its_phase = np.divmod(codes, len(waits))
    leaving = np.zeros((2, len(codes), len(time)))
    if units.is_due.any() and rule.lead_time:
        rounding = ROUNDING * rule.interval
        leaving[:, 0] = _after_alarms(lambda by: by >= -rounding, rule, outlook, time)
    elif units.is_due.any():  # it is removed at once, and is known to be running
        leaving[:, 0] = [[1], [0]]
    for index, group in enumerate(outlook.groups):
        own, weight = its_place == index, 1.0
        if units.age is None:  # it may be in any group of its band
            in_band = sum(each.share for each in outlook.groups if each.band == group.band)
            own, weight = its_place == group.band, group.share / in_band
        leaving[:, own] += weight * _ends_by(group, waits[its_phase[own]], rule, outlook, time)
    return kind, leaving


def _next_checks(age: Floats, interval: float) -> tuple[Ints, Floats]:
    """Each unit's place among a few times to the next check, and those times."""
    wait = np.round(1 - (age / interval + ROUNDING) % 1 + ROUNDING, 10)
    waits, place = np.unique(wait, return_inverse=True)
    if len(waits) <= _MOST_PHASES:
        return place, waits * interval
    place = np.unique(np.ceil(wait * _MOST_PHASES), return_inverse=True)[1]
    return place, np.bincount(place, wait) / np.bincount(place) * interval


def _ends_by(curve: Incidence, waits: Floats, rule: Rule, outlook: Outlook, time: Floats) -> Floats:
    """The chances of a removal and of a failure, by the time to the first check and by time."""

    def alarmed(by: Floats) -> Floats:
        checks = np.floor((by - waits[:, None]) / rule.interval + ROUNDING)
        last_check = np.where(checks >= 0, waits[:, None] + checks * rule.interval, 0)
        return outlook.shares(curve, last_check)[0]

    ends = _after_alarms(alarmed, rule, outlook, time)
    ends[1] += outlook.shares(curve, time)[1]
    return ends


def _after_alarms(
    alarmed: Callable[[Floats], np.ndarray], rule: Rule, outlook: Outlook, time: Floats
) -> Floats:
    """The removals and the failures that follow the share `alarmed` by each time."""
    lead, late = rule.lead_time, outlook.too_late
    failed = np.mean([alarmed(time - lead * share) for share in (_LATE if lead else [0])], axis=0)
    return np.array([(1 - late) * alarmed(time - lead), late * failed])


def _covering(chances: Floats, count: Ints, level: float, outlook: Outlook, due: int) -> int:
    """A quantile of the total, of which `due` are certain and the rest come from the `outlook`.

    `count[g]` positions each need n spares with the chance `chances[g, n]`.
    """
    needs = np.arange(chances.shape[1])
    means = chances @ needs
    mean, variance = float(count @ means), float(count @ (chances @ needs**2 - means**2))
    sd = math.sqrt(max(variance, 0))
    if sd >= _NORMAL_FROM:
        quantile = mean + NormalDist().inv_cdf(level) * sd
    else:  # the exact law of the sum, by Fourier transform, on a window about its mean
        size = 32 * _NORMAL_FROM + len(needs)
        start = max(round(mean) - size // 2, 0)
        spectrum = np.prod(np.fft.rfft(chances, size) ** count[:, None], axis=0)
        below = np.cumsum(np.roll(np.fft.irfft(spectrum, size), -start).clip(0))
        whole = min(int(np.searchsorted(below, level)), size - 1)
        under = below[whole - 1] if whole else 0
        quantile = start + whole - 0.5 + (level - under) / max(below[whole] - under, 1e-12)
    widening = math.hypot(1, _record_error(mean - due, sd, level, outlook) / max(sd, 1))
    return max(math.ceil(mean + (quantile - mean) * widening - 0.5 - 1e-6), 0)


def _record_error(expected: float, sd: float, level: float, outlook: Outlook) -> float:
    """The standard error of an `expected` count, from the record's luck. All positions share it.

    The record's rate of replacement may be out. And its units are a stretch of service like the
    one ahead, whose count has this `sd`, so its chances may be out by as much as that implies.
    """
    if expected <= 0 or not outlook.rate_error:
        return 0.0
    share = _FLATTERED * max(outlook.rate_error, sd / math.sqrt(expected * outlook.units))
    # A rate errs by a factor, and its error is itself estimated. So its upper tail is long.
    level = max(level, _LEAST_LEVEL)
    deviate = stdtrit(max(outlook.units - 1, _LEAST_FREEDOM), level)
    return expected * math.expm1(min(deviate * share, _MOST_DOUBT)) / NormalDist().inv_cdf(level)
