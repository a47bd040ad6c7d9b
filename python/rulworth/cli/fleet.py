"""``rulworth fleet``."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cyclopts import Group, Parameter

import rulworth as rw
from rulworth._plain import given
from rulworth.analyses.result import Result
from rulworth.cli.costing import CostFlags, data_to_cost
from rulworth.cli.fit_lives import LivesFlags, fit_for_decision
from rulworth.cli.output import PlotOutput
from rulworth.cli.reading import ReadFlags
from rulworth.cli.simulated import CampaignFlags
from rulworth.cli.values import as_flag, typed, with_costs


@Parameter(name="*", group=Group("The workshop and the spares", sort_key=15))
@dataclass(frozen=True, kw_only=True)
class WorkshopFlags:
    bays: int | None = None
    """The jobs that can go on at once. Default: no limit."""
    spares: int | None = None
    """The stock of spares. Each one used is ordered again. Default: no limit, or the best."""
    spare_lead_time: float | None = None
    """From the order of a spare to its delivery. Default: 0."""
    preventive_time: float | None = None
    """How long a planned replacement takes. Default: 0."""
    corrective_time: float | None = None
    """How long a replacement takes after a failure. Default: 0."""
    downtime_cost: float | None = None
    """The cost of one position down, for one unit of time. Default: 0."""
    holding_cost: float | None = None
    """The cost of one spare on the shelf, for one unit of time. Default: 0."""


@Parameter(name="*", group=Group("The policies", sort_key=20))
@dataclass(frozen=True, kw_only=True)
class PolicyFlags:
    interval: float | None = None
    """Time between checks. Default: the file's usual row spacing, or 30 for the bogie."""
    threshold: float | None = None
    """An alarm is a predicted RUL of at most this, or a score that reaches it. Default: the
    interval, or 0.5 for a probability."""
    risk: float | None = None
    """Alarm when P(RUL ≤ threshold) reaches this. Needs quantiles, bounds or a std."""
    lead_time: float | None = None
    """The least time from an alarm to the removal, in which the unit may fail. Default: 0."""
    confirm_window: float | None = None
    """Check each alarm first, and remove the unit only if its true RUL is at most this."""
    age: float | None = None
    """The fixed age to compare with. Default: the best in this workshop."""
    optimize: bool = False
    """Choose whichever of the threshold, the age and the stock is not given."""


@Parameter(name="*", group=Group("Lives, in place of predictions", sort_key=30))
@dataclass(frozen=True, kw_only=True)
class LifeFlags:
    shape: float | None = None
    """The shape of a Weibull life."""
    scale: float | None = None
    """Its scale, whose unit of time is that of every other flag."""
    family: str | None = None
    """The family to fit to --lives, or product-limit for none. Default: the best."""
    failed_column: str | None = None
    """The column of --lives that says whether a unit failed."""
    failed_value: str | None = None
    """The status in it that means a failure."""


def fleet(
    file: Path | None = None,
    /,
    *,
    fleet_size: int | None = None,
    rule: Path | None = None,
    replications: int | None = None,
    workshop: WorkshopFlags = WorkshopFlags(),
    costs: CostFlags = CostFlags(),
    policies: PolicyFlags = PolicyFlags(),
    life: LifeFlags = LifeFlags(),
    reading: ReadFlags = ReadFlags(),
    simulation: CampaignFlags = CampaignFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """What a rule costs when jobs wait for bays and spares.

    Example: `rulworth fleet model_b.csv --failure-cost 100 --preventive-cost 10 --fleet-size 20
    --spare-lead-time 30 --downtime-cost 5 --holding-cost 0.1 --optimize`

    Simulates a fleet that shares a workshop and a stock, under the rule, under a fixed age and
    running to failure. An alarm lets the spare be ordered in time, so predictions can save stock
    as well as failures. Without a file, give `--lives`, `--shape` and `--scale`, or `--predictor`.

    Parameters
    ----------
    file
        A predictions file.
    fleet_size
        Units in service.
    rule
        A rule file from `optimize --save-rule`. It gives the checks and the costs.
    replications
        Independent runs of the fleet. Four times as many halve the errors. Default: 32.
    """
    settings = typed(locals(), "rule", "costs", "life", "reading", "simulation")
    settings |= given(seed=simulation.seed, threads=simulation.threads)
    if costs.discount_rate is not None:
        raise rw.InputError("A fleet's costs are long-run rates. Leave out --discount-rate.")
    from rulworth.degradation.cluster import dask_executor

    with dask_executor(simulation.scheduler) as executor:
        settings |= {"executor": executor, "rule": (saved := rw.read_rule(rule) if rule else None)}
        local = replace(simulation, scheduler=None)
        if not (file or simulation.predictor or simulation.model):
            _refuse_without_predictions(typed({"flags": local}), "seed", "threads")
            settings |= with_costs(given(**vars(costs))) | _lives(life, reading)
            return rw.simulate_fleet(**settings)
        _refuse(given(**vars(life)), "is for lives, but there are predictions")
        settings |= costs.keywords(
            simulated=not file, usual=saved.costs if saved else None, model=simulation.model
        )
        if saved and file:
            side, unit = (
                reading.alarm_when or saved.alarm_when,
                saved.unit_of_time(reading.time_unit),
            )
            reading = replace(reading, alarm_when=side, time_unit=unit)
        local = replace(local, predictor=local.predictor or (None if file else ["pf"]))
        with data_to_cost([file] if file else [], reading, local) as data:
            if not isinstance(data, list):
                return rw.simulate_fleet(data, **settings)
            result = rw.simulate_fleet([replace(x, executor=executor) for x in data], **settings)
        return result if saved else costs.with_borrowed_costs(result, settings, simulation.model)


def _lives(life: LifeFlags, reading: ReadFlags) -> dict[str, Any]:
    """The lives as the library takes them. A file of lives shares two of the flags for reading."""
    flags, path = {name: x for name, x in vars(reading).items() if x}, reading.lives
    shared = {name: flags.pop(name, None) for name in ("time_column", "time_unit")}
    _refuse_without_predictions(flags, "lives")
    columns = LivesFlags(**shared, failed_column=life.failed_column, failed_value=life.failed_value)
    if path is None:
        _refuse(given(**vars(columns)), "describes a lives file, but --lives was not given")
    fit = fit_for_decision(path, life.family, columns) if path else None
    return {"lives": fit, "shape": life.shape, "scale": life.scale, "family": life.family}


def _refuse_without_predictions(flags: dict[str, Any], *but: str) -> None:
    others = {name: value for name, value in flags.items() if name not in but}
    _refuse(others, "is for predictions, but neither a file of them nor --predictor was given")


def _refuse(flags: dict[str, Any], reason: str) -> None:
    if flags:
        raise rw.InputError(f"{as_flag(next(iter(flags)))} {reason}. Leave it out.")
