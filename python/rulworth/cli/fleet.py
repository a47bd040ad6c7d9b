"""``rulworth fleet``."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import rulworth as rw
from rulworth._errors import no_effect
from rulworth._plain import given
from rulworth.analyses.result import Result
from rulworth.cli.costing import CostFlags, costing
from rulworth.cli.fit_lives import LivesFlags, fit_for_decision
from rulworth.cli.flags import Flags, refuse_any, with_costs
from rulworth.cli.output import PlotOutput
from rulworth.cli.reading import ReadFlags
from rulworth.cli.simulated import CampaignFlags


class WorkshopFlags(Flags, title="The workshop and the spares", sort_key=15):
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


class FleetPolicyFlags(Flags, title="The policies", sort_key=20):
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


class LifeFlags(Flags, title="Lives, in place of predictions", sort_key=30):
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
    policies: FleetPolicyFlags = FleetPolicyFlags(),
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
    from rulworth.degradation.cluster import dask_executor

    if costs.discount_rate is not None:
        raise no_effect("fleet_has_no_discount", "discount_rate")
    saved, local = rw.read_rule(rule) if rule else None, replace(simulation, scheduler=None)
    settings = given(fleet_size=fleet_size, rule=saved, replications=replications)
    settings |= workshop.given() | policies.given() | given(seed=local.seed, threads=local.threads)
    with dask_executor(simulation.scheduler) as executor:
        if not (file or simulation.predictor or simulation.model):
            refuse_any("flag_needs_predictions", local.of_campaign())
            refuse_any("flag_needs_predictions", given(confirm_cost=costs.confirm_cost))
            settings |= with_costs(costs.given()) | _lives(life, reading)
            return rw.simulate_fleet(executor=executor, **settings)
        refuse_any("flag_needs_lives_alone", life.given())
        files, campaign = ([file], local) if file else ([], local.of_one())
        with costing(files, costs, reading, campaign, saved) as case:
            data, settings = case.data, settings | case.costs
            if isinstance(data, list):
                data = [replace(each, executor=executor) for each in data]
            return case.remarked(rw.simulate_fleet(data, executor=executor, **settings))


def _lives(life: LifeFlags, reading: ReadFlags) -> dict[str, Any]:
    """The lives as the library takes them. A file of lives shares two of the flags for reading."""
    others = replace(reading, lives=None, time_column=None, time_unit=None)
    refuse_any("flag_needs_predictions", others.given())
    columns = LivesFlags(
        time_column=reading.time_column,
        time_unit=reading.time_unit,
        failed_column=life.failed_column,
        failed_value=life.failed_value,
    )
    fit = fit_for_decision(reading.lives, life.family, columns)
    return {"lives": fit, "shape": life.shape, "scale": life.scale, "family": life.family}
