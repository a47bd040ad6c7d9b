"""The columns that hold each model's forecast, of whichever kind."""

from collections.abc import Callable
from typing import Protocol

from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth.domain.forecasts import Stated
from rulworth.domain.remark import Remark, note
from rulworth.io.predictions.choices import Choices
from rulworth.io.predictions.rul_columns import (
    PREDICTED,
    holds_ruls,
    no_prediction,
    other_predictions,
)
from rulworth.io.predictions.sample_columns import find_samples, with_samples
from rulworth.io.predictions.score_columns import SCORE, ScoreColumn
from rulworth.io.predictions.uncertainty import Uncertainty, find_uncertainty, states_uncertainty
from rulworth.io.roles import Columns


class ForecastColumns(Protocol):
    """How one kind of forecast is read from a model's main column and those that go with it."""

    @property
    def is_rul(self) -> bool: ...

    @property
    def offered(self) -> tuple[str, ...]:
        """The columns beside the main one."""

    def title(self, name: str) -> str:
        """The model's name among several, given that of its main column."""

    def describe(self) -> list[str]:
        """Phrases for the note on the columns used."""

    def stated(
        self, name: str, column: Callable[[str], Floats], model: str
    ) -> tuple[Stated, list[Remark]]:
        """What a model states in its rows, with NaN where a cell is blank."""


def find_forecasts(table: Columns, choices: Choices) -> dict[str, ForecastColumns]:
    """Each model's columns under the name of its main one.

    A score is taken unasked only where there is no predicted RUL, or in the rows that have none.
    """
    scores, ruls = table.all_of("score"), {}
    if table.get("predicted") or not scores:
        ruls = _find_ruls(table, choices)
    if ruls and not scores and (blank := table.every[next(iter(ruls))].cells.is_null()).any():
        scores = [x for x in table.best(SCORE) if not x.cells.filter(~blank).count()]
    if not (ruls or (scores := scores or table.best(SCORE))):
        raise no_prediction(table)
    if choices.alarm_when and not scores:
        raise refusal("alarm_when_without_score", table=table.sheet.label)
    table.give("score", *scores)
    return ruls | {column.name: ScoreColumn(choices.alarm_when) for column in scores}


def _find_ruls(table: Columns, choices: Choices) -> dict[str, ForecastColumns]:
    is_named, groups = bool(table.get("predicted")), find_samples(table.free)
    members = [table.every[name] for group in groups for name in group.offered]
    table.give("sample", *members)
    if choices.separate_models and members and not is_named:
        table.give("predicted", *members)
        groups, is_named = [], True
    points = table.choose_all(PREDICTED)
    beside = [*points, *filter(holds_ruls, filter(states_uncertainty, table.free))]
    spreads = find_uncertainty(beside, table.sheet.label, choices.bounds_level)
    shared = spreads.get(frozenset()) if len(points) == 1 else None
    models: dict[str, ForecastColumns] = {
        column.name: spreads.get(column.stem) or shared or Uncertainty() for column in points
    }
    if points and not is_named and (unused := other_predictions(table)):
        table.remarks.append(note("columns_not_used", columns=tuple(unused)))
    return models | with_samples(list(models), groups, alone=not is_named)
