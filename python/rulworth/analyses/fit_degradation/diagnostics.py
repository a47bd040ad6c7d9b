"""Refusals of readings that no law can fit, and warnings about the law that was chosen."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtr

from rulworth._errors import InputError, refusal
from rulworth._types import Floats
from rulworth.degradation.choice import FEWEST_HELD_OUT, FittedLaw, LawChoice
from rulworth.degradation.crossings import crossing_times, farthest
from rulworth.degradation.laws.fit import FEWEST_CHANGES, usable
from rulworth.degradation.laws.model import SignalModel
from rulworth.degradation.paris.fit import FEW_UNITS
from rulworth.domain.remark import Remark, note, warning
from rulworth.io.readings import Readings

_POOR_COVERAGE = 0.7
_FAR_BEYOND = 2
"""A mean life this many times the greatest age read is far beyond the data."""
_NEAR_LIMIT = 0.75
_LAWS_DISAGREE = 1.5
_OTHER_SCATTER, _CHANCE = 2, 0.025
"""The ratio of two sds of life that is worth a warning, unless it may be chance."""
_WIDE_SPREAD = 0.4
_AGES = 9
_STRAYS = 0.08
"""Of a unit's whole change."""


def refuse_unfit(paths: Readings, limit: float) -> InputError | None:
    """Why no law can be fitted to these readings, if that is plain before trying."""
    first, last = paths.is_first, np.r_[paths.is_first[1:], True]
    if (changes := int((~first).sum())) < FEWEST_CHANGES:
        return refusal("too_few_changes", changes=changes, least=FEWEST_CHANGES)
    start, end = (float(np.median(paths.value[rows & ~(first & last)])) for rows in (first, last))
    moved = (paths.value[last] - paths.value[first])[~last[first]] * np.sign(limit - start)
    steps = np.diff(paths.value)[~first[1:]]
    error = np.median(np.abs(steps - np.median(steps))) * 1.4826 / np.sqrt(len(moved))
    if limit == start:
        return refusal("limit_at_start", limit=limit)
    if abs(moved.mean()) <= 2 * error:
        return refusal("no_trend", column=paths.value_name)
    return (
        refusal("away_from_limit", start=start, end=end, limit=limit) if moved.mean() < 0 else None
    )


def check_paths(paths: Readings, limit: float, chosen: FittedLaw) -> Iterator[Remark]:
    """Units that start failed, what a signal's fit left out, and where the paths stray from it."""
    first = paths.value[paths.is_first]
    if (past := (first - limit) * (limit - np.median(first)) >= 0).any():
        units = paths.labels[paths.unit[paths.is_first][past]]
        yield warning("start_past_limit", count=past.sum(), units=units, limit=limit)
    if not isinstance(model := chosen.model, SignalModel):
        return
    used, spiked, repaired = usable(paths, limit)
    if spiked.any():
        yield warning("spikes_left_out", rows=paths.name_rows(spiked))
    if repaired.any():
        yield warning("repairs_cut_short", rows=paths.name_rows(repaired))
    if model.units < FEW_UNITS:
        yield warning("few_units_fitted", units=model.units)
    if (spread := model._law().unit_spread) > _WIDE_SPREAD:
        yield warning("paces_differ_widely", spread=spread)
    yield from _shape(used, model.time_exponent)


def _shape(paths: Readings, time_exponent: float) -> Iterator[Remark]:
    """The part of their histories at which the units, as one, are furthest from the law's curve."""
    shares, gaps, ages = np.linspace(0, 1, _AGES + 2)[1:-1], [], []
    for time, value in zip(
        *(np.split(x, paths.offsets[1:-1]) for x in (paths.time, paths.value)), strict=True
    ):
        if len(time) > 3 and value[-1] != value[0]:
            clock = (time / time[-1]) ** time_exponent
            gap = (value - value[0]) / (value[-1] - value[0]) - (clock - clock[0]) / np.ptp(clock)
            ages.append(time[0] + shares * np.ptp(time))
            gaps.append(np.interp(ages[-1], time, gap))
    if len(gaps) >= FEWEST_HELD_OUT:
        mean, error = np.mean(gaps, axis=0), np.std(gaps, axis=0, ddof=1) / np.sqrt(len(gaps))
        bar = 3 + 6 / len(gaps)
        if (size := np.abs(mean) * (np.abs(mean) > bar * error)).max() > _STRAYS:
            age = np.median(ages, axis=0)[size.argmax()]
            yield warning("paths_stray_from_law", age=age, share=size.max())


def check_fit(paths: Readings, choice: LawChoice, each: list[Floats]) -> Iterator[Remark]:
    """How far the life rests on the law's form, and how badly the law predicted.

    `each` has the simulated lives of each law.
    """
    lives, means = each[0], [float(x.mean()) for x in each]
    (chosen, accuracy), start = choice.laws[0], np.median(paths.value[paths.is_first])
    limit, oldest = chosen.model.limit, paths.time.max()
    reached = (farthest(paths, np.sign(limit - start)) - start) / (limit - start)
    if reached.max() < _NEAR_LIMIT or lives.mean() > _FAR_BEYOND * oldest:
        share, ratio = min(reached.max(), 1), lives.mean() / oldest
        yield warning("limit_far_beyond_readings", share=share, ratio=ratio)
        if max(means) > _LAWS_DISAGREE * min(means):
            yield warning("laws_disagree", low=min(means), high=max(means))
    yield from _scatter(crossing_times(paths, limit, limit - start), lives)
    if not (accuracy and choice.age_error is not None):
        yield warning("not_held_out", least=FEWEST_HELD_OUT)
        return
    if choice.level != limit:
        yield note("held_out_short_of_limit", level=choice.level)
    if any(other and other.loss.mean() < accuracy.loss.mean() for _, other in choice.laws):
        yield note("laws_tied")
    if (coverage := accuracy.coverage.mean()) < _POOR_COVERAGE:
        yield warning("no_law_fits", coverage=coverage)
    if accuracy.error.mean() >= choice.age_error:
        yield warning("no_better_than_age", error=accuracy.error.mean(), age=choice.age_error)


def _scatter(measured: Floats, simulated: Floats) -> Iterator[Remark]:
    """Where every unit has failed, a law whose lives scatter quite unlike theirs."""
    if len(measured) < FEWEST_HELD_OUT or np.isnan(measured).any() or not simulated.std():
        return
    seen, freedom = measured.std(ddof=1), len(measured) - 1
    ratio = seen / simulated.std()
    below = chdtr(freedom, freedom * ratio**2)
    if min(below, 1 - below) < _CHANCE and not 1 / _OTHER_SCATTER < ratio < _OTHER_SCATTER:
        yield warning("lives_scatter_unlike_law", law=simulated.std(), measured=seen)
