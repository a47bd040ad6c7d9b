"""The cost at every fixed age, as a curve that is chosen from just as a model's is."""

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
from rulworth.tuning.tail import Tail

_MOST_AGES = 2000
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
    for row, lives in enumerate(rows):
        if lives is not None:
            means[:, row] = age_ledger(lives, ages, step, settings.costs, settings.discount_rate)
            tails[row] = _tail(lives, round(units[row]), step, settings)
    return Curve.of(-ages, means, units, tails)


def _tail(lives: EmpiricalLife, units: int, step: float, settings: Settings) -> Tail | None:
    if units > _MOST_UNITS:
        return None
    tail = Tail.fit(-lives.quantile(even_shares(units)), step, top=0)
    assert tail is not None
    failures = lives.up_to(np.nextafter(-tail.start, 0), settings.discount_rate)[1]
    return tail.weighed(tail.start, float(failures))
