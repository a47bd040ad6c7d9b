"""Several rows of a unit at one time, such as the windows within a cycle, joined into one."""

import dataclasses

import numpy as np
import polars as pl

from rulworth._types import Floats
from rulworth.domain.predictions import ModelPredictions

WAYS = {"mean": "mean", "median": "median", "lowest": "min", "highest": "max", "last": "last"}
"""Each with its name in polars."""


def joined_rows(model: ModelPredictions, way: str) -> ModelPredictions:
    """One row for each unit and time. Each column of the forecast is joined in the same way."""
    fresh = np.append(True, np.diff(model.time) != 0)
    fresh[model.offsets[:-1][model.offsets[:-1] < len(fresh)]] = True
    times, how = pl.Series("time", np.cumsum(fresh)), getattr(pl.all(), WAYS[way])()

    def joined(values: Floats) -> Floats:
        groups = pl.from_numpy(values, orient="row").group_by(times, maintain_order=True)
        return groups.agg(how).drop("time").to_numpy().reshape(-1, *values.shape[1:])

    return dataclasses.replace(model.keep_rows(fresh), forecast=model.forecast.map_rows(joined))
