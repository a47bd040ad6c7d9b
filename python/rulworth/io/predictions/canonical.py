"""Predictions as a table with the canonical columns."""

import dataclasses
from collections.abc import Sequence

import numpy as np
import polars as pl

from rulworth import _fork
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.record import Ending

_ALONG_A_LIFE = ("time", "true_rul", "life", "failed", "status")


def canonical_frame(predictions: Sequence[ModelPredictions]) -> pl.DataFrame:
    """One row a prediction. The optional columns appear only where they are needed."""
    _fork.check()
    models = [_with_every_unit(model) for model in predictions]
    running = any(model.censored.any() for model in models)
    with_life = not all(map(_truth_gives_life, models))
    with_status = any(model.tells_removals for model in models)
    frames = []
    for model in models:
        owner = model.per_row(np.arange(len(model.units)))
        columns = {
            "unit": pl.Series(model.units).gather(owner),
            "time": pl.Series(model.time),
            "true_rul": pl.Series(model.true_rul, nan_to_null=True),
            **{k: pl.Series(v, nan_to_null=True) for k, v in model.forecast.columns().items()},
        }
        if with_life:
            columns["life"] = pl.Series(model.life[owner], nan_to_null=True)
        if with_status:
            columns["status"] = _status(model).gather(owner)
        elif running:
            failed = model.failed[owner]
            capped = ~failed & ~np.isnan(model.true_rul)  # a 0 would disown its true RUL
            columns["failed"] = pl.Series(failed.astype(np.int8)).set(pl.Series(capped), None)
        if model.is_one_decision:
            columns["outcome"] = pl.Series(model.failed.astype(np.int8))
            columns = {k: v for k, v in columns.items() if k not in _ALONG_A_LIFE}
        if any(each.has_late_entry for each in models):
            columns["entry"] = pl.Series(model.entry[owner])
        if any(each.is_sampled for each in models):
            columns["weight"] = pl.Series(model.weight[owner])
        frame = pl.DataFrame(columns)
        frames.append(frame.select(pl.lit(model.name).alias("model"), pl.all()))
    frame = pl.concat(frames, how="diagonal")
    return frame if len(models) > 1 else frame.drop("model")


def _status(model: ModelPredictions) -> pl.Series:
    """Each unit's status. It is blank where "running" would disown a capped true RUL."""
    status = pl.Series([Ending(each).name.lower() for each in model.ending.tolist()])
    capped = model.censored & ~np.isnan(model.true_rul[model.offsets[:-1]])
    return status.set(pl.Series(capped), None)


def _truth_gives_life(model: ModelPredictions) -> bool:
    """Whether time plus true RUL is the life in every row of a failed unit: no cap, no blank."""
    life = model.per_row(model.life)
    return bool((np.isclose(model.time + model.true_rul, life) | np.isnan(life)).all())


def _with_every_unit(model: ModelPredictions) -> ModelPredictions:
    """Add a row with no prediction where a life, or a running unit's age, would else be lost."""
    counts = np.diff(model.offsets)
    needs = (counts == 0) | (model.censored & (model.last_seen > model.last_row_time))
    if not needs.any():
        return model
    at = model.offsets[1:][needs]
    return dataclasses.replace(
        model,
        offsets=model.offsets + np.concatenate([[0], np.cumsum(needs)]),
        time=np.insert(model.time, at, model.last_seen[needs]),
        forecast=model.forecast.map_rows(lambda values: np.insert(values, at, np.nan, axis=0)),
        true_rul=np.insert(model.true_rul, at, (model.life - model.last_seen)[needs]),
    )
