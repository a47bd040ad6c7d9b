"""Which units were removed because they looked worn, and not by the calendar.

People write "removed" for both. A unit that the calendar took has a last prediction like those of
the other units of its age, and is only known to have lasted that long. One that looked worn was
near its failure, and is given a life by `foretold.py`.
"""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from rulworth._types import Bools, Floats, Ints
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.record import Ending
from rulworth.domain.remark import Remark, note, warning
from rulworth.renewal.foretold import foretold_lives
from rulworth.renewal.running import with_known_ages

NO_LIFE_LEFT = 1e-6
"""As a share of a unit's age: it met the check at which it was removed, and no more."""
_EVIDENCE = 9.0
"""The log of the likelihood ratio from which units are taken to have left on condition."""
_LEAST_EXCESS = 3
"""How many times as often as their age explains they must have left with a bad prediction."""
_EVIDENCE_OF_CALENDAR = 3.0
"""The log of the likelihood ratio from which removals are taken to have ignored the predictions."""
_LATER = 0.2
"""How much more often than not a removal at an age limit comes after one on condition."""
_SCATTERED = 0.25
"""The middle half of the ages at removal, over their median, beyond which they are no fixed age."""
_AT_AGE_LIMIT = 0.2
"""The share of the removals that must fall at the oldest age for it to be a fixed age."""


class _OnCondition(NamedTuple):
    units: Bools
    evidence: float
    """That they left for this model's predictions."""


def with_lives(models: Sequence[ModelPredictions]) -> list[tuple[ModelPredictions, list[Remark]]]:
    """Each model with a life for the units removed on condition, and notes.

    Models of the same unit share one ending and one life for it, so that they are compared on the
    same lives. Those come from the model that the removals follow most closely.
    """
    if all(model.failed.all() for model in models):
        return [(model, []) for model in models]
    # Each model's units are numbered, so that one with the same label and age has the same number.
    keys = [np.char.add(m.units, np.char.mod(" %.9g", m.last_seen)) for m in models]
    distinct, number = np.unique(np.concatenate(keys), return_inverse=True)
    numbers = np.split(number, np.cumsum([*map(len, keys)])[:-1])
    found = [_left_on_condition(model) for model in models]
    is_settled, removed = np.zeros((2, len(distinct)), bool)
    life = np.full(len(distinct), np.nan)
    for place in sorted(range(len(models)), key=lambda x: (-found[x].evidence, models[x].name)):
        if (new := ~is_settled[own := numbers[place]]).any():
            removed[own[new]] = found[place].units[new]
            life[own[new]] = foretold_lives(models[place], removed[own])[new]
            is_settled[own] = True
    return [
        _given_lives(x, removed[own], life[own]) for x, own in zip(models, numbers, strict=True)
    ]


def _given_lives(
    model: ModelPredictions, on_condition: Bools, expected: Floats
) -> tuple[ModelPredictions, list[Remark]]:
    """A unit that was replaced, but not on condition, was replaced by a schedule."""
    known, removed = with_known_ages(model), on_condition & ~model.failed
    # Where no life is foretold, the unit is taken to have had half the time to the next row.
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
    if (scheduled := model.removed & ~removed).any():
        counts = {"scheduled": int(scheduled.sum()), "removed": int(model.removed.sum())}
        low, median, high = np.quantile(model.last_seen[scheduled], [0.25, 0.5, 0.75])
        if high - low > _SCATTERED * median:
            return made, [warning("removals_unexplained", **counts)]
        return made, [note("removed_by_calendar", **counts)]
    if model.tells_removals or not removed.any():
        return made, []
    unfailed = int(np.sum(~model.failed))
    return made, [note("left_on_condition", removed=int(removed.sum()), unfailed=unfailed)]


def _left_on_condition(model: ModelPredictions) -> _OnCondition:
    """A status of "removed" is believed unless the record shows otherwise. Without a status, the
    last predictions must show it."""
    has_rows = np.diff(model.offsets) > 0
    if not model.tells_removals:
        ends_at_row = has_rows & (model.last_seen == model.last_row_time)
        return _looked_worn(model, ends_at_row & ~model.failed)
    removed = model.removed & (model.last_seen > 0) & ~_at_fixed_age(model)
    worn = _looked_worn(model, removed & has_rows)
    rest = removed & has_rows & ~worn.units
    if _looked_like_others(model, rest) and _came_later(model.last_seen, rest, worn.units):
        return worn
    return worn._replace(units=removed)


def _came_later(age: Floats, rest: Bools, worn: Bools) -> bool:
    """Whether the rest left at an age limit, which takes the units that no alarm took before.

    If they left at the same ages as the worn ones, they were worn too, and this model missed it.
    """
    if not worn.any():
        return True
    ages = np.sort(age[worn])
    younger = (ages.searchsorted(age[rest]) + ages.searchsorted(age[rest], "right")) / 2
    error = 1 / np.sqrt(12 * rest.sum())  # of the mean of so many even shares
    return bool(younger.mean() / len(ages) > 0.5 + max(_LATER, 2 * error))


def _at_fixed_age(model: ModelPredictions) -> Bools:
    """The removals at an age that no unit passed, if there are many."""
    oldest = model.last_seen.max(initial=0, where=model.removed)
    at_limit = model.removed & (model.last_seen > oldest - model.row_spacing / 2)
    is_fixed_age = at_limit.sum() >= max(_AT_AGE_LIMIT * model.removed.sum(), 3)
    is_fixed_age &= not np.any(model.last_seen > oldest + model.row_spacing)
    return np.asarray(at_limit & is_fixed_age)


def _looked_worn(model: ModelPredictions, leaves: Bools) -> _OnCondition:
    """Those of these units whose rows end with a prediction too bad for that to be chance.

    If records end for reasons that have nothing to do with wear, each row of one age is as likely
    to be a last row as any other. The cut is the prediction at which that fits worst.
    """
    worn = np.zeros(len(leaves), bool)
    if leaves.sum() < 3 or not model.row_spacing:
        return _OnCondition(worn, 0.0)
    last_row, margin, age = model.offsets[1:][leaves] - 1, -model.forecast.urgency, _ages(model)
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
    if evidence.max() >= _EVIDENCE:
        worn[leaves] = margin[last_row] <= cuts[evidence.argmax()]
    return _OnCondition(worn, float(evidence.max()))


def _looked_like_others(model: ModelPredictions, leaves: Bools) -> bool:
    """Whether the last predictions of these units rank evenly among all those of their age.

    The other possibility is that each is as bad as the worst of three.
    """
    if not (leaves.any() and model.row_spacing):
        return False
    level = np.unique(-model.forecast.urgency, return_inverse=True)[1]
    first_of_age = _ages(model) * len(level)
    ordered, last_row = np.sort(first_of_age + level), model.offsets[1:][leaves] - 1
    own, first = (first_of_age + level)[last_row], first_of_age[last_row]
    place = (ordered.searchsorted(own) + ordered.searchsorted(own, "right")) / 2
    start, end = ordered.searchsorted([first, first + len(level)])
    better = np.maximum((end - place) / (end - start), 0.1)  # so that no one unit decides it
    return bool(-np.log(3 * better**2).sum() >= _EVIDENCE_OF_CALENDAR)


def _ages(model: ModelPredictions) -> Ints:
    """Each row's age, in whole times between rows."""
    step = max(model.row_spacing, model.time.max() / len(model.time))
    return np.round(model.time / step).astype(np.int64)
