"""``rulworth fit crack``."""

from pathlib import Path

import rulworth as rw
from rulworth.analyses.result import Result
from rulworth.cli.fit_degradation import ReadingsFlags
from rulworth.cli.output import PlotOutput
from rulworth.io.files import check_output


class LengthFlags(ReadingsFlags, title="Columns of the readings file", sort_key=60):
    length_column: str | None = None
    """The crack's length; blank or 0 where there is no reading."""


def fit_crack(
    file: Path,
    /,
    *,
    out: Path | None = None,
    failure_length: float | None = None,
    initial_length: float | None = None,
    columns: LengthFlags = LengthFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """Fit a Paris-Erdogan growth law to crack readings.

    Example: `rulworth fit crack readings.csv --failure-length 30 --out model.toml`

    Gives the coefficient, the exponent, the scatter within a unit and the spread between units,
    with 95% intervals. `--plot` draws growth rate against length.

    Parameters
    ----------
    file
        A table with the columns `unit`, `time` and `length`.
    out
        The TOML model file to write, for `--model` in `predict` and the simulating commands.
    failure_length
        Where a unit fails. Default: the median of the units' last readings.
    initial_length
        The length at age 0. Default: from the units' first readings.
    """
    if out:
        check_output(out, suffixes=(".toml",))
    fit = rw.fit_crack(
        file, failure_length=failure_length, initial_length=initial_length, **columns.given()
    )
    if out:
        fit.write(out)
    return fit
