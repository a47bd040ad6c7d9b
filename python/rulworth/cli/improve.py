"""``rulworth improve``."""

from pathlib import Path
from typing import Literal

import rulworth as rw
from rulworth._plain import given
from rulworth.analyses.result import Result
from rulworth.cli.costing import CheckFlags, CostFlags, costing
from rulworth.cli.output import PlotOutput
from rulworth.cli.reading import ReadFlags
from rulworth.cli.simulated import CampaignFlags


def improve(
    file: Path | None = None,
    /,
    *,
    delta: float = 0.5,
    target_cost: float | None = None,
    target_measure: Literal["cost_rate", "lcc"] | None = None,
    costs: CostFlags = CostFlags(),
    checks: CheckFlags = CheckFlags(),
    reading: ReadFlags = ReadFlags(),
    simulation: CampaignFlags = CampaignFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """What fewer false alarms and misses would save.

    Example: `rulworth improve model_b.csv --interval 10 --failure-cost 100 --preventive-cost 10`

    The saving is given overall, by check and by α, the share by which a false alarm
    underestimates the RUL. Without a file, the bogie is simulated with one predictor, by default
    the particle filter.

    Parameters
    ----------
    file
        A predictions file.
    delta
        The share of the mistakes that is cut.
    target_cost
        A cost rate or life-cycle cost to reach: how much better must the model get?
    target_measure
        Which of the two the target is. Default: the one that is nearer in size.
    """
    if file is None:
        if len(set(simulation.predictor or ())) > 1:
            raise rw.InputError("A simulation improves one model: name it with one --predictor.")
        simulation = simulation.of_one()
    aim = given(delta=delta, target_cost=target_cost, target_measure=target_measure)
    with costing([file] if file else [], costs, reading, simulation) as case:
        return case.remarked(rw.improve(case.data, **aim, **case.costs, **checks.given()))
