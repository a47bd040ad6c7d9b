"""``rulworth invest``."""

from pathlib import Path
from typing import Annotated

import rulworth as rw
from rulworth.analyses.result import Result
from rulworth.cli.fit_lives import LivesFlags, fit_for_decision
from rulworth.cli.flags import OLD_NAME, Flags, refuse_any, with_costs
from rulworth.cli.output import PlotOutput


class ClassifierFlags(Flags, title="The model", sort_key=10):
    hit_rate: float | None = None
    """The share of failures that the model foresees."""
    false_alarm_rate: float | None = None
    """The share of scorings of a healthy unit that raise an alarm. Default: 0."""
    scores: Path | None = None
    """In place of the two rates: a table of `score` and `outcome` (1 if a failure followed)."""
    score_column: str | None = None
    """The column of scores, if it is not recognised."""
    outcome_column: str | None = None
    """The column of outcomes, if it is not recognised."""


class CaseFlags(Flags, title="The life and the costs", sort_key=5):
    shape: float | None = None
    """The shape of the Weibull life. Above 1, units wear out."""
    scale: float | None = None
    """The scale of the Weibull life. Its unit of time is that of every other flag."""
    family: str | None = None
    """The family to take for --lives, or product-limit for none. Default: the best."""
    failure_cost: float | None = None
    """The cost of one failure."""
    preventive_cost: float | None = None
    """The cost of one planned replacement."""
    discount_rate: float | None = None
    """Continuous, per unit of time. Default: 0."""
    scoring_rate: float | None = None
    """Scorings of one unit per unit of time. False alarms need it."""
    investment_per_period: float | None = None
    """What the model costs for one unit in each period. Default: 0."""
    investment: Annotated[float | None, OLD_NAME] = None
    planning_cost: float | None = None
    """What planning replacements by time costs for one unit in each period. Default: 0."""
    period: float | None = None
    """The time that the investment and the planning cost pay for."""


def invest(
    *,
    lives: Path | None = None,
    case: CaseFlags = CaseFlags(),
    map: bool = False,
    classifier: ClassifierFlags = ClassifierFlags(),
    columns: LivesFlags = LivesFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """Find whether predictive maintenance would repay its cost.

    Example: `rulworth invest --shape 2 --scale 2000 --failure-cost 5000 --preventive-cost 1000
    --hit-rate 0.9 --investment-per-period 800 --period 1760`

    Compares running to failure, the best age, the best block interval and a model that warns of
    failures, and gives the investment and the hit rate at which the model breaks even.

    Parameters
    ----------
    lives
        A table of the units' lives to fit, as `fit lives` does, in place of a shape and a scale.
    map
        Map the saving over all hit rates and false-alarm rates. With no life and no costs, for
        the 36 cases of the paper.
    """
    settings = with_costs(case.given())
    if "investment_per_period" in settings:  # the library has it under its old name
        if "investment" in settings:
            raise rw.InputError(
                "--investment is the old name of --investment-per-period. Give only one."
            )
        settings["investment"] = settings.pop("investment_per_period")
    life = fit_for_decision(lives, case.family, columns)
    if map:
        refuse_any("flag_beside_map", classifier.given())
        return rw.map_investment(life, **settings)
    if "costs" not in settings:
        raise rw.InputError("Give both --failure-cost and --preventive-cost.")
    return rw.evaluate_investment(life, **settings, **classifier.given())
