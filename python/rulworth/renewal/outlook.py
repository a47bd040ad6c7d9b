"""A record's units, summed up so that a unit in service can be set beside those like it.

Rows are grouped by their prediction and age. In each group, an Aalen-Johansen estimate over the
checks that follow gives the chances of an alarm and of a failure, so running units count too.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rulworth._types import Bools, Floats, Ints
from rulworth.domain.checks import ROUNDING, checks_until, life_bins
from rulworth.domain.outlook import TYPICAL_LEVELS, Group, Incidence, Outlook
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.replay import Replay
from rulworth.domain.rule import Rule
from rulworth.renewal.courses import step_of
from rulworth.renewal.cut_off import as_expected
from rulworth.renewal.incomplete import renewals_of
from rulworth.renewal.sums import from_here_on, totals

_BANDS = (0.002, 0.006, 0.02, 0.05, 0.1, 0.15, 0.2, 0.27, 0.35, 0.45, 0.55, 0.7, 0.85)
"""Shares of the rows. Bands are narrow near the threshold, where the next alarms come from."""
_GROUPS, _MOST_AGE_GROUPS, _FEWEST_ROWS = 32, 12, 30
_AGES = np.linspace(0.02, 0.98, 13)
_MOST_ROWS = 2_000_000
_KNOTS, _NEW_KNOTS = 10, 24
_SHORTFALL = 0.5
"""Over the number of units: about the share by which a small record foretells too few removals."""
_STILL_FOLLOWED = 0.05
"""An estimate stops where less than this share of its rows could still be followed."""


class _Ends(NamedTuple):
    """How units or rows end, counted from some moment."""

    check: Ints
    """The check of the alarm, or else the last that was passed."""
    alarmed: Bools
    failed: Bools
    """With neither, it was last seen in the interval after that check."""
    exposure: Floats
    """The share of that interval for which it was seen; 1 if it ended."""
    weight: Floats

    def take(self, rows: np.ndarray) -> "_Ends":
        return _Ends(*(column[rows] for column in self))


def outlook_of(model: ModelPredictions, rule: Rule, failure_share: float) -> Outlook:
    """The summary of a model's units under a rule, by which `failure_share` of new ones fail."""
    model, interval = rule.trigger.read(model), rule.interval
    replay = as_expected(Replay.by_unit(model, rule))
    ends, end_age = _unit_ends(model, replay)
    owner = model.per_row(np.arange(len(end_age)))
    rows = np.flatnonzero(model.time <= end_age[owner] + ROUNDING * interval)
    rows = rows[:: len(rows) // _MOST_ROWS + 1] if len(rows) else np.arange(len(owner))
    age, margin = model.time[rows], -model.forecast.urgency[rows]
    ahead, kept = _from_rows(ends.take(owner[rows]), age, rule.is_met(model.forecast)[rows], rule)
    since_check = (age - checks_until(age, interval) * interval)[kept].clip(0)
    usual_share = since_check.sum() / max(len(since_check), 1) / interval
    usually_since = min(round(usual_share, 2), 0.99) * interval
    if model.is_window:  # it has a clock of its own, and shows no ages
        age = np.zeros(len(age))
    service = np.maximum(end_age - model.entry, 0)
    exposure = float(service @ ends.weight) or interval
    alarms, failures = ends.weight[ends.alarmed].sum(), ends.weight[ends.failed].sum()
    surprise = (ends.alarmed | ends.failed) - service * (alarms + failures) / exposure
    error = np.linalg.norm(ends.weight * surprise) / (alarms + failures or 1)
    return Outlook(
        units=len(end_age),
        row_spacing=model.row_spacing,
        alarm_rate=_round(alarms / exposure),
        failure_rate=_round(failures / exposure),
        rate_error=_round(error + _SHORTFALL / len(end_age), 2),
        **_new_units(replay, failure_share, failures / (alarms + failures or 1)),
        **_grouped(ahead.take(kept), age[kept], margin[kept], interval, usually_since),
        **_typical(age, margin, ahead.weight),
    )


def _unit_ends(model: ModelPredictions, replay: Replay) -> tuple[_Ends, Floats]:
    """Each unit's first alarm, its failure or the end of its record, and its age then."""
    alarmed, interval = replay.alarm > 0, replay.interval
    # A score stands until the next row, but a RUL says nothing of checks long after its last.
    failed = ~alarmed & ~replay.censored & ~(replay.cut_short & model.forecast.counts_down)
    age = np.where(failed, replay.life, replay.watched)
    passed = np.where(failed, life_bins(age, interval), replay.checks)
    exposure = np.where(alarmed | failed, 1, np.clip(age / interval - passed, 0, 1))
    ends = _Ends(np.where(alarmed, replay.alarm, passed), alarmed, failed, exposure, model.weight)
    return ends, np.where(alarmed, replay.rule.schedule.age_at(replay.alarm), age)


def _from_rows(ends: _Ends, age: Floats, meets_rule: Bools, rule: Rule) -> tuple[_Ends, Bools]:
    """The same ends, counted from rows at these ages, and the rows that have them still ahead."""
    check = ends.check - checks_until(age, rule.interval)
    alarms_now = ends.alarmed & (check == 0)
    if rule.response.looks_closer:  # a unit that meets the rule may yet be found sound
        return ends._replace(check=np.where(alarms_now, 1, check)), check >= 0
    return ends._replace(check=check), (check >= 0) & ~alarms_now & ~meets_rule


def _new_units(replay: Replay, failure_share: float, unwarned: float) -> dict[str, Any]:
    """A new unit's course, and the late alarms that make up the expected share of failures."""
    new = Incidence()  # a window shows no whole life, so a new unit is like any other
    if not replay.is_window:
        at_once = renewals_of(replace(replay, rule=replay.rule.changed(lead_time=0)))
        passed, failed = life_bins(at_once.time, replay.interval), at_once.failed
        check = np.where(failed, passed, passed + 1)
        ends = _Ends(check, ~failed, failed, np.ones(len(check)), at_once.weight)
        curve = _incidence(ends, replay.interval)
        _, _, failing = curve
        new, unwarned = Incidence(**_thinned(curve, _NEW_KNOTS)), float(failing[-1])
    late = np.clip((failure_share - unwarned) / max(1 - unwarned, ROUNDING), 0, 1)
    return {"new": new, "too_late": _round(late)}


def _grouped(
    ends: _Ends, age: Floats, margin: Floats, interval: float, since_check: float
) -> dict[str, Any]:
    """The bands of margins, and the groups by age within them."""
    if not len(age):  # every unit alarms at its first check
        at_once = Group(band=0, age=0, share=1, within=(interval,), alarmed=(1,), failed=(0,))
        return {"edges": (), "margins": (0,), "due_in": (interval,), "groups": (at_once,)}
    edges = _cuts(margin, _BANDS)
    band, groups, margins, due_in = np.searchsorted(edges, margin), [], [], []
    for index in range(len(edges) + 1):
        rows = np.flatnonzero(band == index)
        count = int(np.clip(round(_GROUPS * len(rows) / len(age)), 1, _MOST_AGE_GROUPS))
        starts = [0.0, *(-x for x in _cuts(-age[rows], np.arange(1, count) / count)[::-1])]
        for start, stop in zip(starts, [*starts[1:], np.inf], strict=True):
            own = ends.take(rows[(age[rows] >= start) & (age[rows] < stop)])
            curve = _thinned(_incidence(own, interval, since_check), _KNOTS)
            share = _round(own.weight.sum() / ends.weight.sum(), 3)
            groups.append(Group(band=index, age=start, share=share, **curve))
        margins.append(_round(_quantiles(margin[rows], np.ones(len(rows)), [0.5])[0], 12))
        due_in.append(_median_time(_incidence(ends.take(rows), interval, since_check)))
    due = map(_round, np.maximum.accumulate(due_in))
    return {"edges": edges, "margins": margins, "due_in": tuple(due), "groups": tuple(groups)}


def _cuts(values: Floats, shares: Any) -> list[float]:
    """Short numbers near these quantiles, each with enough values up to it and after it."""
    ordered, cuts, below = np.sort(values), list[float](), 0
    for share in shares:
        exact = ordered[int(share * (len(ordered) - 1))]
        wanted = np.searchsorted(ordered, exact, side="right")
        for cut in (_round(exact, 4), _round(exact, 7), float(exact)):
            if abs((upto := int(np.searchsorted(ordered, cut, side="right"))) - wanted) <= 2:
                break
        if min(upto - below, len(ordered) - upto) >= _FEWEST_ROWS:
            cuts, below = [*cuts, cut], upto
    return cuts


def _incidence(ends: _Ends, interval: float, since_check: float = 0.0) -> Floats:
    """Three rows: the time to each check, and the shares that have alarmed and failed by then."""
    step, size = step_of(ends.check, ends.alarmed), 2 * int(ends.check.max()) + 3
    unseen = totals(step, ends.weight * (1 - ends.exposure), size)
    at_risk = from_here_on(totals(step, ends.weight, size)) - unseen
    events = totals(step, ends.weight * (ends.alarmed | ends.failed), size)
    hazard = np.divide(events, at_risk, out=np.zeros(size), where=events > 0).clip(0, 1)
    reaching = np.cumprod(np.append(1, 1 - hazard[:-1]))
    # After check 0, each pair of steps is the failures in an interval and the alarms at its end.
    failed, alarmed = np.cumsum((reaching * hazard)[1:].reshape(-1, 2), axis=0).T
    time = np.arange(1, len(failed) + 1) * interval - since_check
    too_few = (at_risk < _STILL_FOLLOWED * reaching * ends.weight.sum()) & (reaching > ROUNDING)
    followed = (int(too_few.argmax()) - 1 if too_few.any() else size) // 2
    return np.array([time, alarmed, failed])[:, : max(followed, 1)]


def _thinned(curve: Floats, most: int) -> dict[str, Any]:
    """The few points between which straight lines follow the curve best."""
    whole = np.column_stack([np.zeros(3), curve])
    time, shares = whole[0], whole[1:]
    ended = shares.sum(axis=0)
    knots = sorted({0, 1, len(time) - 1})
    while len(knots) <= most:
        off = sum(np.abs(np.interp(time, time[knots], each[knots]) - each) for each in shares)
        off = off / np.sqrt(ended + 0.01 * ended[-1] + ROUNDING)  # early ones matter
        if off.max() < 1e-4:
            break
        knots = sorted([*knots, int(off.argmax())])
    alarmed, failed = ([_round(x) for x in each[knots[1:]]] for each in shares)
    return {
        "within": [_round(x, 9) for x in time[knots[1:]]],
        "alarmed": alarmed,
        "failed": failed if any(failed) else (),
    }


def _median_time(curve: Floats) -> float:
    time, alarmed, failed = np.column_stack([np.zeros(3), curve])
    if (ended := alarmed + failed)[-1] < 0.5:
        return np.inf
    after = int(np.argmax(ended >= 0.5))
    return float(np.interp(0.5, ended[after - 1 : after + 1], time[after - 1 : after + 1]))


def _typical(age: Floats, margin: Floats, weight: Floats) -> dict[str, Any]:
    """The usual margins among the rows nearest to each of some ages."""
    ages, found = np.unique(np.quantile(age, _AGES, method="nearest")), []
    for each in ages:
        near = (away := np.abs(age - each)) <= np.quantile(away, min(0.04 + 20 / len(age), 1))
        found.append(
            [_round(x, 12) for x in _quantiles(margin[near], weight[near], TYPICAL_LEVELS)]
        )
    low, median, high = zip(*found, strict=True)
    return {"ages": [_round(x, 6) for x in ages], "low": low, "median": median, "high": high}


def _quantiles(values: Floats, weight: Floats, levels: Any) -> Floats:
    order = np.argsort(values)
    return np.asarray(
        values[order][np.searchsorted(np.cumsum(weight[order]), np.multiply(levels, weight.sum()))]
    )


def _round(value: float, digits: int = 4) -> float:
    return float(f"{value:.{digits}g}")
