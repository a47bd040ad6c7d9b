"""When checks happen, which of them were seen, and what was predicted at each.

Check s ≥ 1 is at time s·τ. It uses the unit's latest row at or before it, less the time since
if that is a RUL; before its first row a unit passes. Times within a billionth of τ count as equal.
"""

import numpy as np

from rulworth import _core
from rulworth._errors import refusal
from rulworth._types import Bools, Floats, Ints
from rulworth.domain.alarm import ROUNDING as ROUNDING
from rulworth.domain.alarm import alarm_limit as alarm_limit
from rulworth.domain.alarm import is_alarm as is_alarm
from rulworth.domain.predictions import ModelPredictions

MOST_CHECKS_A_LIFE = 1_000_000


def life_bins(life: Floats, interval: float) -> Ints:
    """The m with m·τ < T ≤ (m + 1)·τ, which is also the number of checks that a life meets."""
    bins = np.ceil(_in_intervals(life, interval) - ROUNDING) - 1
    return np.asarray(np.maximum(bins, 0), np.int64)


def checks_until(time: Floats, interval: float) -> Ints:
    """The number of checks at or before each time."""
    return np.maximum(np.floor(_in_intervals(time, interval) + ROUNDING), 0).astype(np.int64)


def check_predictions(model: ModelPredictions, interval: float, checks: Ints) -> Floats:
    """The prediction at checks 1 to ``checks[u]`` of each unit u in turn; +inf before any row."""
    if model.forecast.counts_down:
        return _core.check_predictions(model.offsets, model.time, model.predicted, checks, interval)
    # A score stands until the next row. Each row is counted at the first check that can use it, so
    # the running count of rows is the position of the latest, from 1.
    first_place = np.cumsum(checks) - checks
    checks_before = np.minimum(life_bins(model.time, interval), model.per_row(checks))
    arriving = np.bincount(model.per_row(first_place) + checks_before, minlength=checks.sum() + 1)
    latest = np.cumsum(arriving)[:-1]
    is_own_row = latest > np.repeat(model.offsets[:-1], checks)
    return np.append(np.inf, model.predicted)[np.where(is_own_row, latest, 0)]


def watched_until(model: ModelPredictions, interval: float) -> Floats:
    """Each unit's last known age or, if its rows stop well before that, the age at its last row."""
    last_row = model.last_row_time
    gap = model.least_life - last_row - ROUNDING * interval
    cut = gap > interval
    if cut.any():
        cut &= gap > model.longest_silence
    return np.where(cut, last_row, model.least_life)


def checks_seen(life: Floats, watched: Floats, interval: float) -> Ints:
    """The checks up to `watched` that each unit met alive."""
    return np.where(watched == life, life_bins(watched, interval), checks_until(watched, interval))


def watched_to_failure(model: ModelPredictions, interval: float) -> Bools:
    """The units whose life is known and whose rows were not cut short."""
    return np.asarray(watched_until(model, interval) == model.life)


def check_numbers(checks: Ints) -> Ints:
    """1 to ``checks[u]`` for each unit u in turn."""
    return np.arange(1, checks.sum() + 1) - np.repeat(np.cumsum(checks) - checks, checks)


def _in_intervals(time: Floats, interval: float) -> Floats:
    longest = float(np.max(time, initial=0))
    if longest > MOST_CHECKS_A_LIFE * interval:
        raise refusal(
            "too_many_checks_in_a_life",
            life=longest,
            most=MOST_CHECKS_A_LIFE,
            interval=interval,
            least=longest / MOST_CHECKS_A_LIFE,
        )
    return np.asarray(time / interval)
