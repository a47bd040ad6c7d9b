"""Units that were removed because they looked worn, and the lives that this cut off.

Such a unit is not merely still running: it was about to fail. So it is given the life that the
model expected of it. That trusts the model, and `cut_off.py` gives the range that does not.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np
from scipy.special import xlogy

from rulworth._types import Bools, Floats
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.record import Ending
from rulworth.domain.remark import Remark, note
from rulworth.renewal.running import with_known_ages

NO_LIFE_LEFT = 1e-6
"""As a share of a unit's age: it met the check at which it was removed, and no more."""
_EVIDENCE = 9.0
"""The log of the likelihood ratio from which units are taken to have left on condition."""
_LEAST_EXCESS = 3
"""How many times as often as their age explains they must have left with a bad prediction."""
_RECENT = 0.2
"""The share of a removed unit's service whose predictions give its life."""
_AT_AGE_LIMIT = 0.2
"""The share of the removals that must fall at the oldest age for it to be a fixed age."""


def with_lives(models: Sequence[ModelPredictions]) -> list[tuple[ModelPredictions, list[Remark]]]:
    """Each model with a life for the units removed on condition, and notes.

    Models of the same unit share one life for it, so that they are compared on the same lives.
    """
    if all(model.failed.all() for model in models):
        return [(model, []) for model in models]
    # Each model's units are numbered, so that one with the same label and age has the same number.
    keys = [np.char.add(m.units, np.char.mod(" %.9g", m.last_seen)) for m in models]
    number = np.unique(np.concatenate(keys), return_inverse=True)[1]
    numbered = list(zip(models, np.split(number, np.cumsum([*map(len, keys)])), strict=False))
    removed = np.bincount(number, np.concatenate([_left_on_condition(x) for x in models])) > 0
    lives = np.concatenate([_expected_lives(model, removed[own]) for model, own in numbered])
    foretold = np.bincount(number, ~np.isnan(lives))
    mean_life = np.bincount(number, np.nan_to_num(lives)) / np.where(foretold, foretold, np.nan)
    return [_given_lives(model, removed[own], mean_life[own]) for model, own in numbered]


def _given_lives(
    model: ModelPredictions, on_condition: Bools, expected: Floats
) -> tuple[ModelPredictions, list[Remark]]:
    """A unit that was replaced, but not on condition, was replaced by a schedule."""
    known, removed = with_known_ages(model), on_condition & ~model.failed
    # A score gives no life. Its unit is taken to have had half the time to the next row.
    life = np.where(np.isnan(expected), model.last_seen + model.row_spacing / 2, expected)
    life = np.maximum(life, model.last_seen * (1 + NO_LIFE_LEFT))
    made = dataclasses.replace(
        known,
        ending=np.select(
            [removed, model.replaced], [Ending.REMOVED, Ending.SCHEDULED], model.ending
        ),
        last_seen=np.where(removed, model.last_seen, known.last_seen),
        estimated_life=np.where(removed, life, np.nan),
    )
    if model.tells_removals or not removed.any():
        return made, []
    unfailed = int(np.sum(~model.failed))
    return made, [note("left_on_condition", removed=int(removed.sum()), unfailed=unfailed)]


def _left_on_condition(model: ModelPredictions) -> Bools:
    """By the record's status, less those at a fixed age; without one, by the last predictions."""
    if not model.tells_removals:
        has_rows = np.diff(model.offsets) > 0
        return _looked_worn(model, has_rows & (model.last_seen == model.last_row_time))
    oldest = model.last_seen.max(initial=0, where=model.removed)
    at_limit = model.removed & (model.last_seen > oldest - model.row_spacing / 2)
    is_fixed_age = at_limit.sum() >= max(_AT_AGE_LIMIT * model.removed.sum(), 3)
    is_fixed_age &= not np.any(model.last_seen > oldest + model.row_spacing)
    return np.asarray(model.removed & ~(at_limit & is_fixed_age) & (model.last_seen > 0))


def _looked_worn(model: ModelPredictions, ends_at_row: Bools) -> Bools:
    """The unfailed units whose rows end with a prediction too bad for that to be chance.

    If records end for reasons that have nothing to do with wear, each row of one age is as likely
    to be a last row as any other. The cut is the prediction at which that fits worst.
    """
    leaves = ~model.failed & ends_at_row
    if leaves.sum() < 3 or not model.row_spacing:
        return np.zeros(len(leaves), bool)
    last_row, margin = model.offsets[1:][leaves] - 1, -model.forecast.urgency
    step = max(model.row_spacing, model.time.max() / len(model.time))
    age = np.round(model.time / step).astype(np.int64)
    rows_by_age = np.bincount(age)
    leaving_by_age = np.bincount(age[last_row], minlength=len(rows_by_age))
    chance_of_last = (leaving_by_age / np.maximum(rows_by_age, 1))[age]
    # At each cut: the last rows at or under it, as seen and as their ages alone would have it.
    cuts, ties = np.unique(margin[last_row], return_counts=True)
    seen = np.cumsum(ties)
    expected = np.cumsum(np.bincount(cuts.searchsorted(margin), chance_of_last))[: len(cuts)]
    seen_above, expected_above = len(last_row) - seen, np.maximum(len(last_row) - expected, 1e-9)
    evidence = xlogy(seen, seen / expected) + xlogy(seen_above, seen_above / expected_above)
    evidence[seen < _LEAST_EXCESS * expected] = 0
    if evidence.max() < _EVIDENCE:
        return np.zeros(len(leaves), bool)
    leaves[leaves] = margin[last_row] <= cuts[evidence.argmax()]
    return leaves


def _expected_lives(model: ModelPredictions, removed: Bools) -> Floats:
    """The age at failure that each removed unit's last row foretells; NaN for a score.

    A unit leaves when its prediction errs low. So all are moved by as much as their recent rows,
    on the whole, foretell longer lives than their last.
    """
    lives = np.full(len(model.life), np.nan)
    if model.alarm_when:
        return lives
    owner = model.per_row(np.arange(len(lives)))
    recent = model.time >= (1 - _RECENT) * model.last_row_time[owner]
    recent &= removed[owner] & np.isfinite(model.predicted)
    if not recent.any():
        return lives
    foretold = (model.time + model.predicted)[recent]
    units, first, rows = np.unique(owner[recent], return_index=True, return_counts=True)
    last = foretold[first + rows - 1]
    lives[units] = last + np.mean(np.add.reduceat(foretold, first) / rows - last)
    return lives
