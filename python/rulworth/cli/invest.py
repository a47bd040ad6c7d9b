"""``rulworth invest``."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Group, Parameter

import rulworth as rw
from rulworth._plain import given
from rulworth.analyses.result import Result
from rulworth.cli.fit_lives import LivesFlags, fit_for_decision
from rulworth.cli.output import PlotOutput
from rulworth.cli.values import OLD_NAME, renamed, typed, with_costs


@Parameter(name="*", group=Group("The model", sort_key=10))
@dataclass(frozen=True, kw_only=True)
class ClassifierFlags:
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


def invest(
    *,
    shape: float | None = None,
    scale: float | None = None,
    lives: Path | None = None,
    family: str | None = None,
    failure_cost: float | None = None,
    preventive_cost: float | None = None,
    discount_rate: float | None = None,
    scoring_rate: float | None = None,
    investment_per_period: float | None = None,
    investment: Annotated[float | None, OLD_NAME] = None,
    planning_cost: float | None = None,
    period: float | None = None,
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
    shape
        The shape of the Weibull life. Above 1, units wear out.
    scale
        The scale of the Weibull life. Its unit of time is that of every other flag.
    lives
        A table of the units' lives to fit, as `fit lives` does, in place of a shape and a scale.
    family
        The family to take for --lives, or product-limit for none. Default: the best.
    failure_cost
        The cost of one failure.
    preventive_cost
        The cost of one planned replacement.
    discount_rate
        Continuous, per unit of time. Default: 0.
    scoring_rate
        Scorings of one unit per unit of time. False alarms need it.
    investment_per_period
        What the model costs for one unit in each period. Default: 0.
    planning_cost
        What planning replacements by time costs for one unit in each period. Default: 0.
    period
        The time that the investment and the planning cost pay for.
    map
        Map the saving over all hit rates and false-alarm rates. With no life and no costs, for
        the 36 cases of the paper.
    """
    settings = with_costs(typed(locals(), "lives", "map", "classifier", "columns"))
    settings = renamed(settings, "investment", "investment_per_period")
    if lives is None:
        _refuse(given(**vars(columns)), "describes a lives file, but --lives was not given")
    life = fit_for_decision(lives, family, columns) if lives else None
    if map:
        _refuse(given(**vars(classifier)), "describes one model, but --map covers them all")
        return rw.map_investment(life, **settings)
    if "costs" not in settings:
        raise rw.InputError("Give both --failure-cost and --preventive-cost.")
    return rw.evaluate_investment(life, **settings, **vars(classifier))


def _refuse(flags: dict[str, Any], reason: str) -> None:
    if flags:
        raise rw.InputError(f"--{next(iter(flags)).replace('_', '-')} {reason}. Leave it out.")
