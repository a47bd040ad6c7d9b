"""The last step of reading: each model's own rows, less those that hold no prediction."""

import dataclasses
import functools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth.domain.forecasts import forecast_of
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import Remark, note, warning
from rulworth.io import vocabulary as v
from rulworth.io.predictions.choices import Choices
from rulworth.io.predictions.histories import Histories
from rulworth.io.predictions.plausibility import implausible_predictions
from rulworth.io.predictions.roles import Roles
from rulworth.io.predictions.rows import Rows
from rulworth.io.predictions.sample_columns import as_one_forecast
from rulworth.io.predictions.score_columns import with_direction
from rulworth.io.vocabulary import Header


def assemble(
    rows: Rows, roles: Roles, history: Histories, choices: Choices
) -> list[tuple[ModelPredictions, list[Remark]]]:
    """Each model with the remarks on it. A model column that numbers samples makes one model."""
    found = list(_each_model(rows, roles, history, choices))
    column = roles.model[0] if len(roles.model) == len(roles.predicted) == 1 else ""
    rivals = choices.separate_models or choices.model is not None or len(found) < 2
    if rivals or not Header(column).has(v.SAMPLE):
        return found
    one = as_one_forecast([model for model, _ in found], _file_stem(rows.sheet.sources))
    joined = note("members_joined", count=len(found), column=column)
    return [(one, [joined, *(remark for _, said in found for remark in said)])] if one else found


def _each_model(
    rows: Rows, roles: Roles, history: Histories, choices: Choices
) -> Iterator[tuple[ModelPredictions, list[Remark]]]:
    """A model, and remarks on it, for each prediction column and each value of the model column."""
    sheet = rows.sheet
    column = functools.cache(functools.partial(_sorted_column, rows))
    edges = np.searchsorted(rows.model, np.arange(len(rows.models) + 1))
    # Where some models give a RUL and others a score, each fills only the column of its kind.
    mixed = bool(roles.model) and len({each.is_rul for each in roles.predicted.values()}) > 1
    for name, columns in roles.predicted.items():
        for label, start, stop in zip(rows.models.tolist(), edges, edges[1:], strict=False):
            offsets = rows.offsets[start : stop + 1]
            own = slice(offsets[0], offsets[-1])
            cells = functools.partial(_cells, column, own)
            filled = [x for x in roles.predicted if not (mixed and np.isnan(cells(x)).all())]
            if filled and name not in filled:
                continue
            parts = [label, columns.title(name) if len(filled) > 1 else ""]
            title = "/".join(filter(None, parts)) or _file_stem(sheet.sources)
            stated, remarks = columns.stated(name, cells, title)
            model = ModelPredictions(
                name=title,
                units=rows.units[rows.unit[start:stop]],
                offsets=offsets - offsets[0],
                time=history.time[own],
                forecast=forecast_of(stated),
                true_rul=history.true_rul[own],
                **history.record.take(np.arange(start, stop)).columns(),
                marked=None if history.marked is None else history.marked[start:stop],
                tells_removals=history.tells_removals,
                no_cost=history.no_cost,
            )
            if history.alive is not None:
                model = model.keep_rows(history.alive[own])
            model, blank = _without_blanks(model, sheet.label)
            model, said = (
                _usable(model) if columns.is_rul else with_direction(model, choices.alarm_when)
            )
            yield model, [*remarks, *blank, *said]


def _sorted_column(rows: Rows, name: str) -> Floats:
    values = rows.sheet.numbers(name, missing=True, infinite=True)
    if Header(name).has(v.STD | v.VARIANCE):
        rows.sheet.refuse_where(values < 0, name, "negative_spread")
    return rows.sort(values)


def _cells(column: Callable[[str], Floats], own: slice, name: str) -> Floats:
    return column(name)[own]


def _file_stem(sources: Sequence[str]) -> str:
    """The name of a model that has a table to itself."""
    return Path(sources[0]).stem if sources else "model"


def _without_blanks(model: ModelPredictions, label: str) -> tuple[ModelPredictions, list[Remark]]:
    """The model less the rows that have no prediction."""
    missing = np.isnan(model.forecast.point)
    if missing.all():
        raise refusal("no_predictions", table=label, model=model.name)
    skipped = [warning("blank_predictions", model=model.name, rows=missing.sum())]
    return (model.keep_rows(~missing), skipped) if missing.any() else (model, [])


def _usable(model: ModelPredictions) -> tuple[ModelPredictions, list[Remark]]:
    """Predicted RULs, with their uncertainty only if every row has it."""
    silent, stated = np.isinf(model.predicted), model.forecast.stated
    warnings = implausible_predictions(model)
    if silent.any():
        warnings.insert(0, warning("infinite_predictions", model=model.name, rows=silent.sum()))
    fills = {"std": 0, "quantiles": np.inf, "samples": np.inf}
    given = {kind: values for kind in fills if (values := getattr(stated, kind)) is not None}
    filled: dict[str, Any] = {kind: _filled(given[kind], silent, fills[kind]) for kind in given}
    blank = max(map(_count_blank, filled.values()), default=0)
    if 0 < blank < len(model.time):
        warnings.append(warning("blank_uncertainty", model=model.name, rows=blank))
    if blank:
        return model.with_point(model.predicted), warnings
    forecast = forecast_of(stated._replace(**filled))
    return dataclasses.replace(model, forecast=forecast), warnings


def _filled(values: Floats, rows: np.ndarray, fill: float) -> Floats:
    """A row that predicts no failure needs no uncertainty."""
    if not rows.any():
        return values
    return np.where(np.isnan(values.T) & rows, fill, values.T).T


def _count_blank(values: Floats) -> int:
    return int(np.isnan(values if values.ndim == 1 else values[:, -1]).sum())
