"""``rulworth policies``."""

from pathlib import Path
from typing import Literal

import rulworth as rw
from rulworth._plain import given
from rulworth.analyses.result import Result
from rulworth.cli.availability import MissionFlags
from rulworth.cli.flags import Flags, numbers
from rulworth.cli.output import PlotOutput
from rulworth.cli.simulated import RandomFlags, model_from


class CrackFlags(Flags, title="The crack and its sensor", sort_key=10):
    sigma: float | None = None
    """The scatter of the crack's growth. Default: 1.7, or the model file's."""
    wall_spread: float | None = None
    """Units fail at up to this share over the failure length. Default: 0.1, or 0 for a model."""
    sensor: Literal["logit", "log"] | None = None
    """The paper's sensor, or one with a relative error. Default: logit, or log for a model."""
    noise: float | None = None
    """The standard deviation of a reading. Default: 0.47 for logit; for log, the model file's."""
    interval: float | None = None
    """The time between readings. Default: 20."""


class PolicyFlags(Flags, title="The policies", sort_key=20):
    age: float | None = None
    """When the age policy replaces a unit. Default: the 10th percentile of life."""
    safety_threshold: float | None = None
    """The reading at which the condition policy does. Default: 90% of the way to failure."""
    risk: float | None = None
    """The chance of failure at which the predictive policy does. Default: 0.1."""
    particles: int | None = None
    """Particles in the predictive policy's filter. Default: 1,000."""
    optimize: bool = False
    """First tune whichever of the age, the threshold and the risk is not given."""


def policies(
    *,
    model: Path | None = None,
    limit: float | None = None,
    policy: list[Literal["corrective", "age", "condition", "predictive"]] | None = None,
    sweep: str | None = None,
    values: str | None = None,
    crack: CrackFlags = CrackFlags(),
    rules: PolicyFlags = PolicyFlags(),
    mission: MissionFlags = MissionFlags(),
    random: RandomFlags = RandomFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """Compare four maintenance policies on simulated units.

    Example: `rulworth policies --missions 100 --particles 200`

    A unit is replaced when it fails, at a fixed age, when a reading passes a threshold, or when a
    particle filter finds the risk of failure too high. All four meet the same units.

    Parameters
    ----------
    model
        A model file from `fit degradation`. Default times are then scaled to its mean life.
    limit
        Where a unit fails. Default: the model file's.
    policy
        Simulate only this policy; repeatable. Default: all four.
    sweep
        Try several values of `sigma`, `interval`, `noise`, `threshold`, `risk`, `age` or
        `corrective-time`.
    values
        The values to sweep, separated by commas. Default: the paper's.
    """
    settings = given(
        policies=policy, **crack.given(), **rules.given(), **mission.given(), **random.given()
    )
    fitted = model_from(model, limit)
    if sweep is not None:
        return rw.sweep_policies(sweep, fitted, values=numbers("--values", values), **settings)
    if values is not None:
        raise rw.InputError("--values lists what a sweep tries. Add --sweep NAME, or leave it out.")
    return rw.compare_policies(fitted, **settings)
