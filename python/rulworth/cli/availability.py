"""``rulworth availability``."""

from pathlib import Path
from typing import Any

import rulworth as rw
from rulworth._plain import given
from rulworth.analyses.result import Result
from rulworth.cli.flags import Flags, as_flag, numbers, refuse_any
from rulworth.cli.output import PlotOutput
from rulworth.cli.reading import ReadFlags
from rulworth.cli.simulated import RandomFlags


class MetricFlags(
    Flags, title="Metrics: one value, or a list over equal parts of life", sort_key=10
):
    accuracy: str | None = None
    """The mean of predicted over true RUL, among underestimates. Default: 0.75,0.8,0.85,0.9."""
    false_positive: str | None = None
    """The share of predictions that are underestimates. Default: 0.3,0.4,0.5,0.6."""
    spread: str | None = None
    """The standard deviation of predicted over true RUL. Default: 0.2,0.15,0.1,0.05."""
    over_accuracy: str | None = None
    """2 less the mean of that ratio, among overestimates. Default: the accuracy."""
    over_spread: str | None = None
    """The spread among overestimates. Default: the spread."""

    def keywords(self) -> dict[str, Any]:
        return {name: numbers(as_flag(name), text) for name, text in self.given().items()}


class TimingFlags(Flags, title="Alarms and the fixed age", sort_key=20):
    alarm_steps: int | None = None
    """A predicted RUL of at most this many intervals is an alarm (h). Default: 5."""
    lead_steps: int | None = None
    """The intervals from an alarm to the stop (j). Default: 3."""
    interval: float | None = None
    """The time between predictions. Default: 10, or the time between a file's rows."""
    detection_delay: float | None = None
    """How much later the predictions start. Default: 0."""
    age: float | None = None
    """When scheduled maintenance replaces a unit. Default: 650, or the 10th percentile of life."""


class MissionFlags(Flags, title="The mission", sort_key=25):
    horizon: float | None = None
    """The length of a mission. Default: 2,900 or a file's ten mean lives; 10,000 in `policies`."""
    preventive_time: float | None = None
    """How long a planned replacement takes. Default: 100."""
    corrective_time: float | None = None
    """How long a replacement takes after a failure. Default: 200."""
    missions: int | None = None
    """Missions to simulate. Default: 15,000; 1,000 in `policies`."""


class MissionCostFlags(Flags, title="Costs", sort_key=30):
    failure_cost: float | None = None
    """The cost of a replacement after a failure. Default: 800; none with a file."""
    preventive_cost: float | None = None
    """The cost of a planned replacement. Default: 500; none with a file."""
    downtime_cost: float | None = None
    """The cost of one unit of time down. Default: 50; 0 with a file."""

    def keywords(self, *, is_bogie: bool) -> dict[str, Any]:
        """The paper's cost stands in for a missing one in the paper's own case alone."""
        typed = given(failure=self.failure_cost, preventive=self.preventive_cost)
        if len(typed) == 1 and not is_bogie:
            raise rw.InputError("Give both --failure-cost and --preventive-cost.")
        costs = rw.Costs(**{"failure": 800, "preventive": 500} | typed) if typed else None
        return {"costs": costs, "downtime_cost": self.downtime_cost}


def availability(
    file: Path | None = None,
    /,
    *,
    model: Path | None = None,
    bins: int | None = None,
    sweep: str | None = None,
    values: str | None = None,
    map: bool = False,
    required_availability: float | None = None,
    metrics: MetricFlags = MetricFlags(),
    timing: TimingFlags = TimingFlags(),
    mission: MissionFlags = MissionFlags(),
    costs: MissionCostFlags = MissionCostFlags(),
    reading: ReadFlags = ReadFlags(),
    random: RandomFlags = RandomFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """The availability that a predictor's metrics promise.

    Example: `rulworth availability --accuracy 0.9 --spread 0.1,0.05`

    From the accuracy and the spread of RUL predictions come the downtime and the cost of a
    mission: a cautious bound, and the case of normal errors. They are set beside corrective and
    scheduled maintenance. Without a file, the lives are those of a cracked train bogie.

    Parameters
    ----------
    file
        A predictions file, which gives the metrics and the lives.
    model
        A crack model file from `fit crack`. Default times are then scaled to its mean life.
    bins
        The parts of life over which a file's metrics are measured. Default: 4.
    sweep
        Try several values of `lead-steps`, `alarm-steps`, `interval`, `detection-delay`,
        `false-positive`, `accuracy`, `spread`, `over-accuracy` or `over-spread`.
    values
        The values to sweep, separated by commas. Default: the paper's.
    map
        Try 132 combinations of the metrics, to see which give the required availability.
    required_availability
        For the map: the share of time up. Default: the best without predictions.
    """
    _refuse_if(file and model, "A predictions file has its own lives. Leave out --model.")
    _refuse_if(sweep is not None and map, "Give --sweep or --map, not both.")
    _refuse_if(values is not None and sweep is None, "--values needs --sweep NAME. Add it.")
    is_required = required_availability is not None
    _refuse_if(is_required and not map, "--required-availability needs --map. Add it.")
    keywords = metrics.keywords() | costs.keywords(is_bogie=not (file or model))
    settings = given(bins=bins, **keywords, **timing.given(), **mission.given(), **random.given())
    data: Any
    if file:
        data = reading.read([file])
    else:
        refuse_any("flag_needs_file", reading.given())
        data = rw.read_model(model) if model else None
    if map:
        return rw.map_availability(data, required_availability=required_availability, **settings)
    if sweep is not None:
        return rw.sweep_availability(sweep, data, values=numbers("--values", values), **settings)
    return rw.estimate_availability(data, **settings)


def _refuse_if(holds: object, message: str) -> None:
    if holds:
        raise rw.InputError(message)
