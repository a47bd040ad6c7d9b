"""``rulworth fit degradation``."""

from pathlib import Path

import rulworth as rw
from rulworth.analyses.result import Result
from rulworth.cli.flags import Flags
from rulworth.cli.output import PlotOutput
from rulworth.io.files import check_output


class ReadingsFlags(Flags, title="Columns of the readings file", sort_key=60):
    unit_column: str | None = None
    """The unit's id. A name or a position."""
    time_column: str | None = None
    """The unit's age at the reading, or the date."""
    time_unit: str | None = None
    """What to count ages in, such as hours or days, where times are dates."""


class SignalFlags(ReadingsFlags, title="Columns of the readings file", sort_key=60):
    value_column: str | None = None
    """The signal, or a crack's length; blank where there is no reading."""


class LawFlags(Flags, title="The law", sort_key=10):
    law: str = "best"
    """`paris`, `wiener` or `gamma`; or `best`, the one that best predicts units held out."""
    start: float | None = None
    """Every unit's signal at age 0, where it is known but the readings begin later."""
    time_exponent: float | None = None
    """The b of the time scale t^b. Default: estimated, if it is clearly not 1."""
    noise: float | None = None
    """The standard deviation of a reading's error. Default: estimated, if it is clearly not 0."""
    same_pace: bool = False
    """Give all units one pace."""


class GroupFlags(Flags, title="Groups of units", sort_key=20):
    group_column: str | None = None
    """Fit each group of this column apart. Default: a column that sorts the units by pace."""
    group: str | None = None
    """Fit only this group."""
    pool: bool = False
    """Fit one law to all groups."""


def fit_degradation(
    file: Path,
    /,
    *,
    limit: float | None = None,
    out: Path | None = None,
    laws: LawFlags = LawFlags(),
    groups: GroupFlags = GroupFlags(),
    columns: SignalFlags = SignalFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """Fit a degradation law to any rising or falling signal.

    Example: `rulworth fit degradation capacity.csv --limit 80 --out model.toml`

    Tries the Paris, Wiener and gamma laws, and chooses by how they predict units held out.
    `--plot` draws the paths and the fit.

    Parameters
    ----------
    file
        A table with the columns `unit`, `time` and `value`, or with a column for each unit.
    limit
        Where a unit fails. Default: the median of the units' last readings.
    out
        The TOML model file to write, for `--model` in `predict` and the simulating commands.
    """
    if out:
        check_output(out, suffixes=(".toml",))
    fit = rw.fit_degradation(file, limit=limit, **laws.given(), **groups.given(), **columns.given())
    if out:
        fit.write(out)
    return fit
