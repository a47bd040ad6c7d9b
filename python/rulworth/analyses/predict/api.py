"""RUL predictions for measured units, from the particle filter."""

import os

import numpy as np

from rulworth import _validate
from rulworth._errors import refusal
from rulworth._plain import PathLike
from rulworth._types import Floats
from rulworth.analyses.fit_crack.result import CrackFit
from rulworth.analyses.fit_degradation.result import DegradationFit
from rulworth.analyses.predict.diagnostics import check_model, check_readings
from rulworth.analyses.predict.result import CrackForecast, summarise
from rulworth.degradation import settings
from rulworth.degradation.follow import LEVELS, Filtering, MeasuredModel
from rulworth.degradation.model_file import read_model
from rulworth.degradation.paris.model import CrackModel
from rulworth.degradation.stored_model import check_time_unit
from rulworth.domain.forecasts.quantiles import Quantiles
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.record import failed_or_running
from rulworth.domain.remark import note
from rulworth.io.predictions.collection import Predictions
from rulworth.io.readings import ReadingColumns, Readings, read_readings
from rulworth.io.tables.read import Source

FEWEST_PARTICLES = 100


def predict_rul(
    readings: Source,
    model: MeasuredModel | DegradationFit | CrackFit | PathLike,
    *,
    limit: float | None = None,
    failure_length: float | None = None,
    noise: float | None = None,
    particles: int = 4000,
    seed: int = 0,
    threads: int | None = None,
    unit_column: str | int | None = None,
    time_column: str | int | None = None,
    value_column: str | int | None = None,
    length_column: str | int | None = None,
    time_unit: str | None = None,
) -> CrackForecast:
    """Predict each unit's RUL at each of its readings, from that reading and its earlier ones.

    Parameters
    ----------
    readings
        A file, frame or dict with the columns `unit`, `time` and `value`, in the model's units.
    model
        A model, a `CustomLaw`, a result of `fit_degradation` or `fit_crack`, or a model file.
    limit, noise
        Where a unit fails, and the sd of a reading's error (for a crack, of its logarithm).
        Default: the model's.
    particles
        The particles in the filter.
    seed, threads
        One seed gives one result, on any number of threads. Default: all cores.
    unit_column, time_column, value_column
        A column's name or position, where it is not recognised.
    failure_length, length_column
        A crack's names for `limit` and `value_column`.
    time_unit
        The model's unit of time, such as "hours", where the times are dates.
    """
    if None not in (limit, failure_length):
        raise refusal("given_twice", name="limit", alias="failure_length")
    if None not in (value_column, length_column):
        raise refusal("given_twice", name="value_column", alias="length_column")
    fitted, model_files = _model(model)
    law = fitted._with(failure_length if limit is None else limit, noise)
    check_time_unit(law, time_unit)
    count = _validate.whole(
        "number of particles", particles, least=FEWEST_PARTICLES, most=settings.MOST_PARTICLES
    )
    filtering = Filtering(count, settings.seed(seed), settings.threads(threads))
    value = length_column if value_column is None else value_column
    named = ReadingColumns(unit=unit_column, time=time_column, value=value, time_unit=time_unit)
    data = read_readings(readings, named, cracks=isinstance(law, CrackModel))
    if (own := getattr(law, "time_unit", None)) and data.time_unit not in (None, own):
        raise refusal("model_in_other_time_unit", own=own, given=data.time_unit)
    followed = law._follow(data, filtering)
    alive = ~(data.time >= followed.life[data.unit])
    if not alive.any():
        raise refusal("all_start_failed", limit=law.limit)
    predictions = Predictions(
        models=(_as_model(data.take(alive), followed.quantiles[alive], followed.life),),
        remarks=(
            *data.remarks,
            *check_model(data, fitted, law),
            *check_readings(data, alive, followed, law),
            note("limit_used", limit=law.limit),
        ),
        sources=(*data.sources, *model_files),
    )
    return summarise(predictions, data.take(alive))


def _model(model: object) -> tuple[MeasuredModel, tuple[str, ...]]:
    """The model, and the file that it came from."""
    if isinstance(model, CrackFit | DegradationFit):
        return model.model, ()
    if isinstance(model, MeasuredModel):
        return model, ()
    if not isinstance(model, str | os.PathLike):
        raise refusal("not_a_model", given=model)
    return read_model(model), (str(model),)


def _as_model(rows: Readings, quantiles: Floats, life: Floats) -> ModelPredictions:
    has_rows = np.diff(rows.offsets) > 0
    offsets = np.unique(rows.offsets)
    return ModelPredictions(
        name="pf",
        units=rows.labels[has_rows],
        offsets=offsets,
        ending=failed_or_running(~np.isnan(life[has_rows])),
        last_seen=np.fmax(life[has_rows], rows.time[offsets[1:] - 1]),
        time=rows.time,
        forecast=Quantiles(quantiles[:, LEVELS.index(0.5)].copy(), LEVELS, quantiles),
        true_rul=life[rows.unit] - rows.time,
    )
