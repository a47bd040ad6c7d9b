"""The renewals of a fleet in which some units were cut short, or have not yet failed.

A unit cut short is shared out over the checks that it missed. A running unit hands its weight to
the units that were seen for longer, by a product-limit estimate.
"""

import math
from dataclasses import replace

import numpy as np

from rulworth._errors import InputError, refusal
from rulworth._types import Floats, Ints
from rulworth.domain.checks import ROUNDING, life_bins
from rulworth.domain.replay import Replay
from rulworth.lifetimes.empirical import kaplan_meier
from rulworth.renewal.courses import Courses, ended_and_outliving, lives_of
from rulworth.renewal.renewals import Renewals
from rulworth.renewal.sums import from_here_on, totals
from rulworth.renewal.window import under_alarms

_LIKELY_LIVES = 64
"""Equal ranges of life over which a running unit is shared out, if its rows stop early."""


def renewals_of(replay: Replay) -> Renewals:
    """How the units end under the rule, once all that the record lacks is allowed for."""
    if replay.is_window:
        return _with_looks(under_alarms(replay), replay.alarm, replay)
    units, extrapolated = Courses.of(replay), 0.0
    if not replay.complete:
        units = _through_missed_checks(_with_likely_lives(units, replay), replay)
    if replay.has_partial_lives:
        ended, outliving = ended_and_outliving(_settle_waits(units, replay), replay)
        beyond = _through_missed_checks(_given_no_alarm(outliving, replay), replay)
        units, extrapolated = Courses.joined(ended, beyond), float(outliving.weight.sum())
    renewals = Renewals.of(units.life, units.alarm, units.weight, replay.rule)
    return _with_looks(replace(renewals, extrapolated=extrapolated), units.alarm, replay)


def _with_looks(renewals: Renewals, alarm: Ints, replay: Replay) -> Renewals:
    """A renewal that was estimated has as many false alarms as the units that were seen to end."""
    if (false_alarms := replay.false_alarms) is None:
        return renewals
    if replay.complete or replay.is_window:
        return replace(renewals, looks=false_alarms + (alarm > 0))
    if replay.has_late_entry:  # a unit shows only some of its false alarms, but a check its own
        last_check = np.where(replay.alarm > 0, replay.alarm, replay.checks)
        passed = float(np.maximum(last_check - replay.joins, 0) @ replay.fleet_count)
        per_check = false_alarms @ replay.fleet_count / max(passed, 1)
        usual = per_check * renewals.mean(renewals.inspections)
    else:
        is_whole = (replay.alarm > 0) | (replay.watched == replay.life)
        ended = is_whole if is_whole.any() else ~replay.censored
        usual = np.asarray(np.average(false_alarms, weights=replay.fleet_count * ended))
    return replace(renewals, looks=usual + (alarm > 0))


def _with_likely_lives(units: Courses, replay: Replay) -> Courses:
    """Share out each running unit whose rows stop early over the lives that it may yet have.

    It is then cut short like the failed ones. To end its record at its last row, while theirs
    are completed, would keep the failures of those ages and lose the survivors.
    """
    stops_early = replay.censored & (replay.watched < replay.last_seen) & (replay.alarm == 0)
    if not stops_early.any():
        return units
    # The fleet's lives in a few ranges, each with its weight and its mean life.
    lives = lives_of(replay)
    bins = life_bins(lives.life, replay.interval)
    span = bins // (bins.max() // _LIKELY_LIVES + 1)
    weight, total_life = totals(span, lives.weight), totals(span, lives.weight * lives.life)
    life, weight = total_life[weight > 0] / weight[weight > 0], weight[weight > 0]
    # By unit and range: the weight that lies beyond the unit's age, and would not have alarmed.
    surviving = lives.survival(replay.last_seen[stops_early])
    in_later_ranges = np.append(from_here_on(weight)[1:], 0)
    share = np.clip(surviving[:, None] - in_later_ranges, 0, weight)
    share[surviving == 0, -1] = 1
    passed, alike = np.unique(units.checks[stops_early], return_inverse=True)
    life = np.maximum(life, (passed[:, None] + 1) * replay.interval)
    share *= _chance_of_silence(replay, life, passed[:, None])[alike]
    # Units that passed as many checks are pooled.
    pooled = np.zeros(life.shape)
    np.add.at(pooled, alike, share * (units.weight[stops_early] / share.sum(axis=1))[:, None])
    checks = np.repeat(passed, life.shape[1])
    no_alarm = np.zeros_like(checks)
    likely = Courses(life.ravel(), checks * replay.interval, checks, no_alarm, pooled.ravel())
    return Courses.joined(units.take(~stops_early), likely)


def _chance_of_silence(replay: Replay, life: Floats, checks: Ints) -> Floats:
    """That a unit with this life passes its first checks. Never quite 0, since one did."""
    passes = np.maximum(1 - np.nan_to_num(_first_alarm_hazard(replay)), 1e-12)
    log_passing_last = np.append(0, np.cumsum(np.log(passes)))  # by the number of last checks
    met = life_bins(life, replay.interval)
    log = log_passing_last.take(met, mode="clip") - log_passing_last.take(met - checks, mode="clip")
    return np.asarray(np.exp(np.maximum(log, -500)))


def _through_missed_checks(units: Courses, replay: Replay) -> Courses:
    """Take each unit that was cut short before any alarm through the checks that it missed."""
    is_cut = (units.watched < units.life) & (units.alarm == 0)
    if not is_cut.any():
        return units
    cut, interval, lead_time = units.take(is_cut), replay.interval, replay.rule.lead_time
    # Counted to whole intervals after the last moment for an alarm, so that the alarms with as
    # many intervals left are all in time or all too late.
    wait = math.ceil(lead_time / interval - ROUNDING)
    shift = min(max(wait * interval - lead_time, 0), interval)
    met, bins = life_bins(cut.life, interval), life_bins(cut.life + shift, interval)
    hazard, silent = _first_alarm_hazard(replay, shift), cut.weight.copy()
    saved_by_check, too_late = np.zeros(bins.max() + 1), []
    for left in np.flatnonzero(hazard)[::-1]:
        check = bins - left
        rows = np.flatnonzero((cut.checks < check) & (check <= met) & (silent > 0))
        if len(rows) and math.isnan(hazard[left]):
            raise _nothing_near_failure(replay)
        alarmed = silent[rows] * hazard[left]
        silent[rows] -= alarmed
        if left >= wait:  # in time, so the life no longer matters
            np.add.at(saved_by_check, check[rows], alarmed)
        else:
            too_late.append(cut.take(rows)._replace(alarm=check[rows], weight=alarmed))
    at = np.flatnonzero(saved_by_check)
    saved = Courses(np.full(len(at), np.inf), np.zeros(len(at)), at, at, saved_by_check[at])
    unwarned = cut._replace(checks=met, weight=silent)
    return Courses.joined(units.take(~is_cut), saved, *too_late, unwarned)


def _given_no_alarm(outliving: Courses, replay: Replay) -> Courses:
    """Weigh each fitted life by the chance that a unit with it passes all the checks so far.

    A unit that has just passed a check is less likely to be about to fail than its age says.
    """
    if not len(outliving.life):
        return outliving
    silent = _chance_of_silence(replay, outliving.life, outliving.checks)
    return outliving._replace(weight=outliving.weight * silent / np.mean(silent))


def _first_alarm_hazard(replay: Replay, shift: float = 0.0) -> Floats:
    """By whole intervals until `shift` after failure, the chance that a silent unit alarms.

    Where every unit seen had alarmed before, their share of alarms serves. It is NaN closer to
    failure than any unit was seen, and 0 further from it.
    """
    units = Courses.of(replay)
    known = ~replay.censored & (units.weight > 0)
    if not known.any():  # every unit that failed entered late, and alarmed at its first check
        return _filled_in(np.full(1, np.nan) if replay.alarm_share is None else replay.alarm_share)
    units, joins = units.take(known), replay.joins[known]
    bins = life_bins(units.life + shift, replay.interval)
    size, alarmed = bins.max() + 1, units.alarm > 0

    def passing(weight: Floats) -> Floats:
        """By intervals left, the weight that passed a check."""
        nearest = totals(bins - units.passed, weight, size)
        return np.cumsum(nearest - totals(bins - joins, weight, size))

    any_passed = passing(np.ones(len(bins))) > 0  # whole numbers leave no rounding error
    passed = np.where(any_passed, np.maximum(passing(units.weight), 0), 0)
    raised = totals((bins - units.alarm)[alarmed], units.weight[alarmed], size)
    hazard = np.full(size, np.nan)
    if replay.alarm_share is not None:
        hazard[: len(replay.alarm_share)] = replay.alarm_share[:size]
    np.divide(raised, raised + passed, out=hazard, where=raised + passed > 0)
    return _filled_in(hazard)


def _filled_in(hazard: Floats) -> Floats:
    seen = np.flatnonzero(~np.isnan(hazard))
    if not len(seen):
        return hazard
    return np.interp(np.arange(len(hazard)), seen, hazard[seen], left=np.nan, right=0)


def _nothing_near_failure(replay: Replay) -> InputError:
    gaps = (replay.life - replay.watched)[replay.cut_short & (replay.watched > 0)]
    if not len(gaps):
        return refusal("nothing_predicted_before_failure")
    closest = float(gaps.min())
    digit = 10.0 ** (math.floor(math.log10(closest)) - 2)
    enough = math.ceil(closest / digit - ROUNDING) * digit
    return refusal(
        "predictions_stop_early", closest=closest, interval=replay.interval, enough=enough
    )


def _settle_waits(units: Courses, replay: Replay) -> Courses:
    """Decide whether the running units that alarmed last until their removal.

    Those last seen while they waited fail as often as the other alarmed units did in the rest of
    the wait (Kaplan-Meier), and do so half way through it.
    """
    rule, rounding = replay.rule, ROUNDING * replay.interval
    running_alarmed = np.isnan(units.life) & (units.alarm > 0)
    settled = units._replace(life=np.where(running_alarmed, np.inf, units.life))
    removal = rule.removal_age(units.alarm)
    waiting = running_alarmed & (units.watched < removal - rounding)
    if not waiting.any():
        return settled
    alarmed = replay.alarm > 0
    lasted = (replay.least_life - rule.schedule.age_at(replay.alarm))[alarmed]
    failed_in_wait = ~replay.censored[alarmed] & (lasted <= rule.lead_time + rounding)
    times, survival = kaplan_meier(lasted, failed_in_wait, replay.fleet_count[alarmed])
    waited = (units.watched - rule.schedule.age_at(units.alarm))[waiting]
    lasts = np.ones(len(waiting))
    lasts[waiting] = survival[-1] / survival[np.searchsorted(times, waited, side="right")]
    failing = units._replace(life=(units.watched + removal) / 2, weight=units.weight * (1 - lasts))
    return Courses.joined(settled._replace(weight=units.weight * lasts), failing)
