"""Lives and times from a column of true RULs, which may be capped, rounded or run past failure."""

from dataclasses import dataclass

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Bools, Floats
from rulworth.domain.remark import Remark, note, warning
from rulworth.io.predictions.rows import Rows

PRECISION = 1e-6
"""The relative error that single-precision numbers may have."""


@dataclass(frozen=True, kw_only=True)
class ImpliedLives:
    """What the true RULs say of each series' life."""

    life: Floats
    """NaN where they do not give it."""
    capped: Bools
    """Whether a series has rows at a cap."""
    slack: float = 0.0
    """How far rounding lets two statements of one life differ."""
    remarks: tuple[Remark, ...] = ()


def implied_lives(rows: Rows, time: Floats, truth: Floats, column: str) -> ImpliedLives:
    """Time plus true RUL, from the rows below any cap. Rows that disagree are refused."""
    ends = time + truth
    low, high = rows.lowest(ends), rows.highest(ends)
    if not (high - low > PRECISION * np.abs(high)).any():
        return _consistent(rows, truth, np.where(np.isnan(ends[rows.last]), high, ends[rows.last]))
    capped, caps = _capped_rows(rows, ends, truth)
    telling = (truth > 0) & ~capped
    life = _middle(rows, np.where(telling, ends, np.nan))
    life = np.where(np.isnan(life), rows.lowest(np.where(truth <= 0, ends, np.nan)), life)
    own_life = rows.spread(life)
    gap, noise = ends - own_life, PRECISION * np.abs(own_life)
    uneven = int((telling & (np.abs(gap) > noise)).sum())
    slack = _rounding(rows, time, truth, uneven > max(1, telling.sum() / 10)) if uneven else 0.0
    allowed = slack + noise
    wrong = np.where(capped, gap > allowed, np.abs(gap) > allowed) & ~((truth == 0) & (gap > 0))
    if wrong.any():
        if np.mean(rows.steps(truth) > 0) > 0.8:
            raise refusal("truth_rises", column=column, table=rows.sheet.label)
        lives = {"life": ends[wrong][0], "usual": own_life[wrong][0]}
        raise rows.refusal(column, wrong, "truth_contradicts_itself", **lives)
    notes = [_cap_note(caps)] if caps.size else []
    if uneven:
        notes.append(note("truth_rounded", slack=slack))
    return ImpliedLives(life=life, capped=rows.count(capped) > 0, slack=slack, remarks=tuple(notes))


def on_wall_clock(rows: Rows, time: Floats, truth: Floats, hour: float) -> Floats:
    """True RULs less the hour by which summer time puts some of them off the wall clock."""
    ends = time + truth
    gap = rows.spread(ends[rows.last]) - ends
    return np.where(np.abs(np.abs(gap) - hour) < hour / 2, truth + gap, truth)


def times_from_truth(rows: Rows, truth: Floats) -> tuple[Floats, list[Remark]]:
    """Each row's time since its unit's first row, and the warnings that go with that."""
    repeats = rows.repeats(truth)
    left = truth
    warnings = [warning("time_from_truth")] if len(truth) > len(rows.first) else []
    within_cycle = repeats & (truth > 0) & (truth < truth.max())
    if repeats.any() and not within_cycle.any():  # only the order tells the time at a cap or at 0
        falls = -rows.steps(truth)
        step = float(np.median(falls[falls > 0])) if (falls > 0).any() else 1.0
        place = np.arange(len(truth))
        at_cap = repeats & (truth > 0)
        plateau_end = rows.spread(rows.first + rows.count(at_cap))
        first_zero = rows.spread(rows.first + rows.count(truth > 0))
        left = truth + step * np.maximum(plateau_end - place, 0)
        left -= step * np.where(truth == 0, place - first_zero, 0)
        if at_cap.any():
            warnings.append(warning("capped_rows_in_order", step=step))
    return rows.spread(rows.across_models(np.fmax, left[rows.first])) - left, warnings


def refuse_rising(rows: Rows, column: str) -> None:
    """Refuse a truth that grows unevenly down each unit's rows, in a table with no time."""
    series = rows.spread(np.arange(len(rows.first)))
    index = rows.indexes(np.arange(len(series)))
    rises = rows.steps(rows.sheet.numbers(column)[index[np.lexsort((index, series))]])
    if len(rises) >= 10 and np.mean(rises > 0) > 0.8:
        is_step = np.isclose(rises, np.median(rises), rtol=0.01, atol=0)
        if is_step.mean() < 0.5:  # a RUL in reverse order rises by a regular step
            raise refusal("truth_rises", column=column, table=rows.sheet.label)


def _consistent(rows: Rows, truth: Floats, life: Floats) -> ImpliedLives:
    """No row contradicts another. A cap can still show in a snapshot, as a crowded top value."""
    capped = np.zeros(len(life), bool)
    if len(truth) == len(life):
        top = truth == np.fmax.reduce(truth)
        if 3 <= rows.count_units(top) < len(rows.units):
            capped = top
    notes = (_cap_note(truth[capped][:1]),) if capped.any() else ()
    return ImpliedLives(life=np.where(capped, np.nan, life), capped=capped, remarks=notes)


def _capped_rows(rows: Rows, ends: Floats, truth: Floats) -> tuple[Bools, Floats]:
    """The rows at a cap, and the caps: the file's top value, or plateaus from which units fall."""
    top = rows.highest(truth)
    at_top = truth == rows.spread(top)
    length = rows.count(at_top)
    caps = top[(length >= 3) & (rows.lowest(truth) < top)]
    highest = top == np.fmax.reduce(top)
    below = rows.highest(np.where(~at_top & (truth > 0), ends, np.nan))
    falls_short = rows.highest(np.where(at_top, ends, np.nan)) < below * (1 - PRECISION)
    if (length[highest] > 1).any() or (highest.sum() > 1 and falls_short[highest].any()):
        caps = np.append(caps, top[highest][0])
    caps = np.unique(caps[caps > 0])
    return at_top & rows.spread(np.isin(top, caps)), caps


def _middle(rows: Rows, values: Floats) -> Floats:
    """Each series' median value, so that a wrong row is blamed and not its neighbours."""
    middle = rows.highest(values)
    differs = middle > rows.lowest(values)
    if differs.any():
        known = np.flatnonzero(rows.spread(differs) & ~np.isnan(values))
        series = rows.spread(np.arange(len(middle)))[known]
        ordered = values[known][np.lexsort((values[known], series))]
        counts = np.bincount(series)[np.flatnonzero(differs)]
        middle[differs] = ordered[np.cumsum(counts) - counts + (counts - 1) // 2]
    return middle


def _rounding(rows: Rows, time: Floats, truth: Floats, widespread: bool) -> float:
    """One in the last digit of the coarser column, but well under the time between rows.

    Where both columns have the same digits, a few uneven rows are mistakes and not rounding.
    """
    every = len(time) // 10_000 | 1
    digits = {_last_digit(time[::every]), _last_digit(truth[::every])}
    if len(digits) == 1 and not widespread:
        return 0.0
    return min(max(digits), 0.4 * float(np.median(rows.steps(time)[::every])))


def _last_digit(values: Floats) -> float:
    known = values[~np.isnan(values)]
    exact = (d for d in range(9) if np.allclose(known, known.round(d), rtol=1e-7, atol=0))
    return 10.0 ** -next(exact, 9)


def _cap_note(caps: Floats) -> Remark:
    code = "truth_capped_by_unit" if caps[1:].size else "truth_capped"
    return note(code, cap=caps[-1], levels=len(caps))
