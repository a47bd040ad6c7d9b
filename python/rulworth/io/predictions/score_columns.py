"""Columns of scores or probabilities, and the direction in which each moves towards failure."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rulworth._types import Floats
from rulworth.domain.forecasts import AlarmWhen, Stated
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import Remark, note, warning
from rulworth.domain.roc import Roc
from rulworth.io import vocabulary as v
from rulworth.io.roles import Candidate, Role
from rulworth.io.vocabulary import Header

_CHANCE = v.PROBABILITY | {"p", "chance", "pof"}
_OF_A_MODEL = frozenset({"phm", "phm08", "nasa", "error", "loss", "f", "r", "threshold", "rank"})
"""Beside these words, "score" says how good a prediction was."""
_MOST_ROWS = 200_000
"""From which a direction is taken."""


@dataclass(frozen=True)
class ScoreColumn:
    """One model's score. Unless the user gave its direction, `with_direction` finds it."""

    alarm_when: AlarmWhen | None
    is_rul = False
    offered = ()

    def title(self, name: str) -> str:
        return name

    def describe(self) -> list[str]:
        return []

    def stated(
        self, name: str, column: Callable[[str], Floats], model: str
    ) -> tuple[Stated, list[Remark]]:
        score, named = column(name), Header(name).has(_CHANCE)
        fits = not ((score < 0) | (score > 1)).any()
        remarks = [note("probability_out_of_range", column=name)] if named and not fits else []
        side = self.alarm_when or "above"
        return Stated(score, alarm_when=side, is_probability=named and fits), remarks


def is_named_as_score(header: Header) -> bool:
    """Whether a name says a probability, a score or a health index, and not a RUL or a truth."""
    health = header.has({"health"}) and header.has({"index", "indicator"})
    failure = header.has(_CHANCE) and header.has(v.FAULTY | v.RUL)
    plain = header.has(v.SCORE) and not header.has(v.RUL)
    named = plain or health or failure or header.is_named("hi")
    return named and not header.has(v.TRUE | _OF_A_MODEL)


def _is_chance_of_no_failure(column: Candidate) -> bool:
    """Whether it is that of class 0, among a classifier's probabilities that add up to 1."""
    if not (column.has(_CHANCE) and column.numbers == ("0",)):
        return False
    classes = [x for x in column.table.free if x.has(_CHANCE) and len(x.numbers) == 1]
    total = sum(each.sample for each in classes if each.is_number)
    return len(classes) > 1 and not np.any(np.abs(total - 1) > 0.02)


SCORE = Role(
    name="score",
    headings=[_is_chance_of_no_failure, is_named_as_score],
    fits=lambda column: column.is_number,
    merits=lambda column, rivals: [column.distinct_filled > 2],
)


def with_direction(
    model: ModelPredictions, given: AlarmWhen | None
) -> tuple[ModelPredictions, list[Remark]]:
    """The model, alarming on the given side or else on that to which it moves before failure."""
    area, error = _separation(model)
    side: AlarmWhen = given or ("below" if area < 0.5 else "above")
    area = area if side == "above" else 1 - area
    kind = "probability" if model.forecast.stated.is_probability else "score"
    said = [note("score_rises" if side == "above" else "score_falls", model=model.name, kind=kind)]
    if given is None and area < 0.5 + error:
        said.append(warning("score_direction_unclear", model=model.name, area=area, side=side))
    elif area < 0.5 - error:
        said.append(warning("score_direction_contradicted", model=model.name, area=area))
    return model.alarming(side), said


def _separation(model: ModelPredictions) -> tuple[float, float]:
    """The ROC area of the rows nearest to a failure against the rest, and what chance would add.

    Rows of one unit are alike, so that margin counts the units. The area is NaN with no failure.
    """
    step = len(model.time) // _MOST_ROWS + 1
    left = np.fmin(model.per_row(model.life) - model.time, model.true_rul)[::step]
    near = failed = ~np.isnan(left)
    if failed.any() and not model.is_one_decision:
        near = left <= np.quantile(left[failed], 0.25)
    units = max(min(int(model.failures), int(near.sum())), 1)
    return Roc.of(model.forecast.point[::step], near, ~near).area, math.sqrt(1 / 3 / units)
