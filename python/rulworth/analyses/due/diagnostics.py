"""Warnings that today's predictions are old, stuck, or unlike those that the rule was tuned on."""

import math
from collections.abc import Iterator

import numpy as np

from rulworth._types import Bools, Floats
from rulworth.analyses.due.fleet import Fleet
from rulworth.domain.checks import ROUNDING, checks_until
from rulworth.domain.outlook import TYPICAL_LEVELS, Outlook
from rulworth.domain.remark import Remark, note, warning
from rulworth.io.rule_file import SavedRule

_NOTABLE = 0.15
"""The share of the units by which a difference must exceed what is usual, to matter."""
_ERRORS = 3.0
_FAR_OLDER = 1.5
_FEW_UNITS = 20
_FEWEST_REPEATS, _BY_CHANCE = 3, 0.05


def check_fleet(fleet: Fleet, rule: SavedRule) -> Iterator[Remark]:
    """What the planner should know before acting on the list."""
    summary, model = rule.summary, fleet.model
    usual = max(rule.interval, summary.row_spacing if summary else model.row_spacing)
    if (stale := fleet.elapsed > usual * (1 + ROUNDING)).any():
        oldest = fleet.labels[stale][np.argsort(-fleet.elapsed[stale], kind="stable")[:5]]
        longest = fleet.elapsed.max()
        yield warning("stale_rows", count=stale.sum(), usual=usual, longest=longest, units=oldest)
    if (stuck := _stuck(fleet, summary)).any():
        yield warning("predictions_stuck", count=stuck.sum(), units=fleet.labels[stuck])
    checks = checks_until(model.last_row_time, rule.interval)
    alarmed = rule.rule.first_alarms(model, checks) > 0
    if (relapsed := alarmed & ~fleet.alarms).any() and rule.confirm_window is None:
        yield note("met_rule_earlier", count=relapsed.sum(), units=fleet.labels[relapsed])
    if summary is None:
        return
    if rule.expected and rule.expected.bolder_than_record:
        yield warning("failures_unknown")
    if summary.units < _FEW_UNITS:
        yield warning("few_units_tuned", units=summary.units)
    weight = model.weight
    if rule.estimator == "window":
        yield from _drift(fleet.state.margin, 0 * fleet.time, weight, summary)
    elif (age := fleet.state.age) is not None:
        older = age > _FAR_OLDER * summary.ages[-1]
        if older.mean() > _NOTABLE:
            yield warning("older_than_tuned", share=older.mean(), age=summary.ages[-1])
        yield from _drift(fleet.state.margin[~older], age[~older], weight[~older], summary)


def _stuck(fleet: Fleet, summary: Outlook | None) -> Bools:
    """The units that are not due, and whose last rows repeat one prediction beyond all chance.

    A model may rest at its least urgent value, such as a cap on the RUL. That counts only where
    units of that age had mostly moved on.
    """
    model = fleet.model
    margin, first, last = -model.forecast.urgency, model.offsets[:-1], model.offsets[1:] - 1
    repeats = np.append(False, margin[1:] == margin[:-1])
    repeats[first] = False
    row = np.arange(len(margin))
    run_start = np.maximum.reduceat(np.where(repeats, 0, row), first)
    # How often this model repeats itself anyway, as a tree or a rounded score does.
    is_resting = margin == margin.max()
    could_repeat = (row > model.per_row(first)) & (row <= model.per_row(run_start))
    could_repeat &= ~np.roll(is_resting, 1)
    usual = (repeats[could_repeat].sum() + 1) / (could_repeat.sum() + _FEWEST_REPEATS + 1)
    run = last - run_start
    stuck = (run >= _FEWEST_REPEATS) & (usual**run * len(run) < _BY_CHANCE) & ~fleet.alarms
    if summary is None or fleet.state.age is None:
        return np.asarray(stuck & ~is_resting[last])
    with np.errstate(invalid="ignore"):
        is_late = margin[last] > np.interp(fleet.state.age, summary.ages, summary.high)
    return np.asarray(stuck & (is_late | ~is_resting[last]))


def _drift(margin: Floats, age: Floats, weight: Floats, summary: Outlook) -> Iterator[Remark]:
    """Whether far more units lie beyond a usual prediction for their age than did in tuning."""
    if not len(age):
        return
    with np.errstate(invalid="ignore"):
        low, median, high = (
            np.interp(age, summary.ages, each)
            for each in (summary.low, summary.median, summary.high)
        )
    tail = TYPICAL_LEVELS[0]
    for code, beyond, usual in (
        ("predictions_more_urgent", margin < low, tail),
        ("predictions_less_urgent", margin > high, tail),
        ("predictions_more_urgent", margin < median, 0.5),
        ("predictions_less_urgent", margin > median, 0.5),
    ):
        error = math.sqrt(usual * (1 - usual) * (1 / len(age) + 1 / summary.units))
        if (share := np.average(beyond, weights=weight)) > usual + _NOTABLE + _ERRORS * error:
            yield warning(code, share=share, usual=usual)
            return
