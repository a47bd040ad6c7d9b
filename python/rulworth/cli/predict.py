"""``rulworth predict``."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

import rulworth as rw
from rulworth._plain import given
from rulworth.analyses.result import Result
from rulworth.cli.fit_degradation import SignalFlags
from rulworth.cli.output import PlotOutput
from rulworth.cli.simulated import RandomFlags
from rulworth.io.files import check_output


def predict(
    file: Path,
    /,
    *,
    model: Path,
    out: Path | None = None,
    limit: float | None = None,
    failure_length: Annotated[float | None, Parameter(show=False)] = None,
    length_column: Annotated[str | None, Parameter(show=False)] = None,
    noise: float | None = None,
    particles: int | None = None,
    random: RandomFlags = RandomFlags(),
    columns: SignalFlags = SignalFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """Predict the RUL of measured units, with 90% bands.

    Example: `rulworth fit degradation readings.csv --limit 30 --out model.toml`, and then
    `rulworth predict readings.csv --model model.toml --out predictions.csv`

    A particle filter follows each unit and learns its own pace. No prediction uses a later
    reading. `--plot` draws the bands.

    Parameters
    ----------
    file
        A table with the columns `unit`, `time` and `value`, in the model's units.
    model
        A model file from `fit degradation` or `fit crack`.
    out
        The csv or parquet file of predictions to write, for `optimize`, `lcc` and `metrics`.
    limit
        Where a unit fails. Default: the model file's.
    noise
        The standard deviation of a reading (for a crack, of its log). Default: the model file's.
    particles
        Particles in the filter. Default: 4,000.
    """
    if out:
        check_output(out, suffixes=(".csv", ".parquet"))
    settings = given(limit=limit, noise=noise, particles=particles)
    settings |= given(failure_length=failure_length, length_column=length_column)
    forecast = rw.predict_rul(file, model, **settings, **random.given(), **columns.given())
    if out:
        forecast.write(out)
    return forecast
