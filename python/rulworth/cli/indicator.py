"""``rulworth indicator score``, ``tune`` and ``value``."""

from pathlib import Path
from typing import Literal

import rulworth as rw
from rulworth.analyses.result import Result
from rulworth.cli.flags import Flags, with_costs
from rulworth.cli.output import PlotOutput
from rulworth.io.files import check_output


class WindowFlags(Flags, title="The window", sort_key=10):
    window: int | None = None
    """Samples before each event to judge. Default: 500 if it fits, else 40% of a life."""
    lead_time: int = 0
    """Samples before the event by which a warning must come."""
    weight: Literal["linear", "sigmoid", "step"] = "linear"
    """How the value of a warning grows over the window."""
    settling_time: int | None = None
    """Samples over which recovery and stability are taken. Default: a tenth of the window."""
    direction: Literal["rising", "falling"] | None = None
    """How the indicator moves towards an event. Default: as the data show."""


class IndicatorFlags(Flags, title="The signal", sort_key=20):
    unit_column: str | None = None
    """The column of units, by name or position."""
    time_column: str | None = None
    """The column of times."""
    value_column: str | None = None
    """The column of the indicator."""
    event_column: str | None = None
    """The column that is 1 at each failure."""
    ends_in_failure: bool = False
    """Each unit fails at its last row."""
    time_unit: str | None = None
    """What to count dates in, such as hours or days."""
    seed: int | None = None
    """Draws the synthetic signal, when there is no file. Default: 0."""


def score(
    file: Path | None = None,
    /,
    *,
    judging: WindowFlags = WindowFlags(),
    reading: IndicatorFlags = IndicatorFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """Measure how well an indicator foretells failures.

    Example: `rulworth indicator score signal.csv --window 100 --plot before.png`

    Parameters
    ----------
    file
        A table of `time`, `value`, `event` and optionally `unit`. Default: a synthetic signal.
    """
    return rw.score_indicator(file, **judging.given(), **reading.given())


def tune(
    file: Path | None = None,
    /,
    *,
    objective: Literal["score", "correlation", "rul-rmse"] = "score",
    out: Path | None = None,
    judging: WindowFlags = WindowFlags(),
    reading: IndicatorFlags = IndicatorFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """Tune a filter to an indicator, and read the RUL from it.

    Example: `rulworth indicator tune signal.csv --out predictions.csv`

    Each event is also scored by a filter that was tuned without it.

    Parameters
    ----------
    file
        A table of `time`, `value`, `event` and optionally `unit`. Default: a synthetic signal.
    objective
        What the filter is tuned for.
    out
        Write the held-out RUL and its uncertainty to this csv or parquet file, for `lcc`.
    """
    if out:
        check_output(out, suffixes=(".csv", ".parquet"))
    result = rw.tune_indicator(file, objective=objective, **judging.given(), **reading.given())
    if out:
        result.predictions.write(out)
    return result


class WorthFlags(Flags, title="The unit, the costs and the indicator", sort_key=10):
    mtbur: float | None = None
    """Mean time between unscheduled removals: the mean life."""
    failure_cost: float | None = None
    """The cost of an unscheduled removal."""
    preventive_cost: float | None = None
    """The cost of a scheduled removal."""
    inspection_cost: float | None = None
    """The cost of one inspection, for the strategy of inspecting. Default: 0."""
    recall: float | None = None
    """The share of failures that the indicator foresees."""
    error: float | None = None
    """The indicator's uncertainty near the end of life, as `indicator tune` gives it."""
    slope: float | None = None
    """The indicator's change per unit of time, as `indicator tune` gives it."""
    confidence_factor: float | None = None
    """How many RUL uncertainties early a unit is removed."""
    lead_time: float | None = None
    """The time that it takes to schedule a removal."""
    life_value: float | None = None
    """The value of one unit of time of unused life."""
    interval: float | None = None
    """The time between inspections. Without it, inspecting is not compared."""
    inspection_effectiveness: float | None = None
    """The share of failures that inspections prevent. Default: 1."""


def value(
    *,
    worth: WorthFlags = WorthFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """Find what acting on an indicator saves.

    Example: `rulworth indicator value --mtbur 1350 --failure-cost 6000 --preventive-cost 1000
    --recall 0.75 --error 0.8 --slope 0.01 --confidence-factor 2 --lead-time 10 --life-value 5`

    A flag that is left out takes the value of the paper's example, and the output says so. With
    `--mtbur`, the costs must be your own, and the life value is 0 by default.
    """
    return rw.value_indicator(**with_costs(worth.given()))
