"""The cost at every fixed age, as a curve that is chosen from just as a model's is."""

from dataclasses import replace

import numpy as np

from rulworth._types import Floats, Ints
from rulworth.domain.life import LifeDistribution, even_shares
from rulworth.domain.replay import Replay
from rulworth.lifetimes.empirical import EmpiricalLife
from rulworth.renewal.courses import lives_of
from rulworth.renewal.replacement import age_ledger, age_step, round_ages
from rulworth.renewal.settings import Settings
from rulworth.renewal.unaided import by_age
from rulworth.tuning.curve import Curve, by_fold, ledgers_by_fold, units_by_row
from rulworth.tuning.tail import TAIL_UNITS, Tail

_MOST_AGES = 2000
_LUCK = 0.4
"""In standard errors of the share that fails."""
_MOST_UNITS = 20_000
"""For a tail. In a larger fleet it lies far below any age that could be chosen."""


def ages_to_try(life: LifeDistribution) -> Floats:
    """From the boldest, which is never to replace, to the most cautious."""
    return np.append(np.inf, round_ages(life, age_step(life), _MOST_AGES)[::-1])


def age_curve(replay: Replay, settings: Settings, folds: Ints) -> Curve:
    """An age is a threshold on minus the time, so minus its life is a unit's critical threshold."""
    units = units_by_row(replay.count, folds)
    if replay.is_window:  # no whole life is seen, so never is the only candidate
        never = ledgers_by_fold(replay, folds, lambda each: by_age(each, None), settings)
        return Curve.of(np.array([-np.inf]), never[..., None], units)
    rows = by_fold(replay, folds, lives_of)
    assert rows[0] is not None
    ages, step = ages_to_try(rows[0]), age_step(rows[0])
    means = np.full((3, len(rows), len(ages)), np.nan)
    tails: list[Tail | None] = [None for _ in rows]
    luck = np.zeros(means.shape[1:])
    for row, lives in enumerate(rows):
        if lives is None:
            continue
        means[:, row] = age_ledger(lives, ages, step, settings.costs, settings.discount_rate)
        count = _as_many_as(lives, replay) if replay.has_partial_lives else round(units[row])
        if count <= _MOST_UNITS:
            sample = lives.quantile(even_shares(count))
            tails[row] = tail = _tail(lives, sample, step, settings)
            later = (ages > -tail.start) & (ages < sample[-1])
            worth = np.exp(-settings.discount_rate * ages[later])
            luck[row, later] = worth * _luck(sample, ages[later])
    curve = Curve.of(-ages, means, units, tails)
    return replace(curve, unseen=curve.unseen + luck)


def _as_many_as(lives: EmpiricalLife, replay: Replay) -> int:
    """How many whole lives would tell as much of early failures as these partial ones do."""
    earliest = np.argsort(lives.life)[: min(TAIL_UNITS, int(np.sum(~replay.censored)))]
    return int(np.clip(round(1 / lives.weight[earliest].mean()), 1, replay.unit_count))


def _tail(lives: EmpiricalLife, sample: Floats, step: float, settings: Settings) -> Tail:
    tail = Tail.fit(-sample, step, top=0)
    assert tail is not None
    failures = lives.up_to(np.nextafter(-tail.start, 0), settings.discount_rate)[1]
    return tail.weighed(tail.start, float(failures))


def _luck(sample: Floats, ages: Floats) -> Floats:
    """How much more often new units will fail by each age than these did, if it is chosen.

    A new life is as likely to fall in any of the gaps between these. And of many ages, one that
    looks cheapest has probably had fewer failures than its due.
    """
    count = len(sample)
    seen = sample.searchsorted(ages, "right") / count
    due = np.interp(ages, sample, np.arange(1, count + 1) / (count + 1))
    return np.maximum(due - seen + _LUCK * np.sqrt(seen * (1 - seen) / count), 0)
