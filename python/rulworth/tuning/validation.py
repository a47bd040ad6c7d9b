"""Cross-validation: choose a policy without some units, and price it on them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rulworth._types import Floats, Ints
from rulworth.domain.costs import Costs
from rulworth.domain.predictions import ModelPredictions
from rulworth.renewal.cycle import FAILURES, ROUTINE, SERVICE
from rulworth.renewal.intervals import Pairs
from rulworth.renewal.replacement import first_lowest
from rulworth.tuning.curve import Curve, no_folds

_ANOTHER_LIFE = 1e-6
"""The share by which two ages differ when their label does not name the same unit."""
_NO_FAILURE = 1e-9


class Choice(NamedTuple):
    """Which of several curves, and which candidate on it."""

    curve: int
    place: int


def deal(model: ModelPredictions, folds: int) -> Ints:
    """Each unit's fold, or -1 for a unit alone. Units are dealt out in order of their lives.

    So the folds are alike, and depend on no seed, name or order of rows. Partial lives get none:
    a fold of them has no cost of its own, and a jackknife of the product limit jumps about.
    """
    units = len(model.life)
    if units < 2 or model.has_partial_lives:
        return no_folds(units)
    owner = model.per_row(np.arange(units))
    size = np.bincount(owner, np.where(np.isfinite(model.predicted), model.predicted, 0), units)
    return np.argsort(np.lexsort((size, model.least_life, model.life))) % folds


def choose(
    curves: Sequence[Curve], costs: Costs, handicaps: Sequence[float]
) -> list[Choice | None]:
    """For each row of the curves, the candidate whose expected cost times its handicap is least."""
    expected = [each.expected(costs) for each in curves]
    found: list[Choice | None] = []
    for row in range(len(curves[0].units)):
        known = [index for index, each in enumerate(expected) if not np.isnan(each[row]).all()]
        choices = [Choice(index, first_lowest(expected[index][row])) for index in known]
        rates = [expected[index][row, place] * handicaps[index] for index, place in choices]
        found.append(choices[first_lowest(np.array(rates))] if choices else None)
    return found


def held_out(curves: Sequence[Curve], choices: Sequence[Choice | None]) -> Floats | None:
    """The mean ledger with each fold under the choice made without it; None unless all have one.

    A fold's total is that of all the units less that of the others. With incomplete lives this is
    a jackknife, so only the change from the choice on all the units is taken from it.
    """
    made = [each for each in choices if each is not None]
    if len(made) < max(len(choices), 2):
        return None

    def of_fold(choice: Choice, row: int) -> Floats:
        means, units = curves[choice.curve].means[..., choice.place], curves[choice.curve].units
        return np.asarray(means[:, 0] - means[:, row] * units[row] / units[0])

    means = curves[made[0].curve].means[:, 0, made[0].place].copy()
    for row, choice in enumerate(made[1:], start=1):
        means += of_fold(choice, row) - of_fold(made[0], row)
    means[FAILURES] *= means[FAILURES] > _NO_FAILURE
    is_possible = means[ROUTINE] >= -_NO_FAILURE * abs(means).max() and means[SERVICE] > 0
    return means if is_possible else None


def shared_units(first: ModelPredictions, second: ModelPredictions) -> Pairs:
    """The units that have the same label and age in both."""
    if np.array_equal(first.units, second.units):
        mine = theirs = np.arange(len(first.units))
    else:
        _, mine, theirs = np.intersect1d(first.units, second.units, return_indices=True)
    same = np.isclose(first.least_life[mine], second.least_life[theirs], _ANOTHER_LIFE, 0)
    return Pairs(mine[same], theirs[same])
