"""A rule with all else that decides its cost, and the defaults that the data give them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, Self, TypeAlias

from rulworth._errors import refusal
from rulworth._plain import INLINE, or_else
from rulworth._types import Floats
from rulworth._validate import non_negative, one_of, positive, whole
from rulworth.domain.checks import ROUNDING
from rulworth.domain.costs import Costs, checked_costs
from rulworth.domain.rule import Response, Rule, Schedule, Trigger
from rulworth.domain.source import PredictionSource
from rulworth.renewal.renewals import Renewals

Estimator: TypeAlias = Literal["exact", "binned", "window"]

MOST_STEPS = 2_000_000
MOST_BINS = 3_000
HORIZON_IN_LIVES = 10
NOTABLE_SHARE = 0.05
"""The share of the units above which a flaw in their records gets a warning."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A rule, what its actions cost, and how they are counted. `life_cycle_cost` describes each."""

    rule: Rule = field(metadata=INLINE)
    horizon: float
    costs: Costs
    estimator: Estimator = "exact"
    bins: int | None = None
    steps: int | None = None
    discount_rate: float = 0.0
    current_age: float | None = None

    def __post_init__(self) -> None:
        checked_costs(self.costs)
        one_of("estimator", self.estimator, ("exact", "binned", "window"))
        vars(self).update(
            horizon=positive("horizon", self.horizon),
            discount_rate=non_negative("discount rate", self.discount_rate),
        )
        for name, most in (("bins", MOST_BINS), ("steps", MOST_STEPS)):
            if (count := getattr(self, name)) is not None:
                vars(self)[name] = whole(f"number of {name}", count, most=most)
        if not 1 <= self.states <= MOST_STEPS:
            code = "horizon_too_long" if self.states else "horizon_too_short"
            raise refusal(code, horizon=self.horizon, interval=self.interval, most=MOST_STEPS)
        if self.current_age is not None:
            vars(self)["current_age"] = positive("current age", self.current_age)
        if self.costs.confirm and not self.rule.response.looks_closer:
            raise refusal("confirm_cost_without_window")
        self._check_estimator()

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            """A result's settings have the rule's beside their own, as they do in the JSON."""
            if name in ("threshold", "risk", "lead_time", "confirm_window", "alarm_when"):
                return getattr(self.rule, name)
            raise AttributeError(name)

    @property
    def interval(self) -> float:
        return self.rule.interval

    @property
    def states(self) -> int:
        """The chain's working states, 0 to n: the whole intervals in the horizon."""
        return math.floor(self.horizon / self.interval + ROUNDING)

    @property
    def transitions(self) -> int:
        """The steps over which the life-cycle cost is summed."""
        return self.steps or self.states

    @property
    def lambda_bins(self) -> int | Literal["auto"] | None:
        """The bins of λ that the estimator needs, as `PredictionSource.replay` takes them."""
        return (self.bins or "auto") if self.estimator == "binned" else None

    def under(self, rule: Rule) -> Self:
        """The same for another rule. The binned estimator knows only one, so it becomes exact."""
        estimator: Estimator = "exact" if self.estimator == "binned" else self.estimator
        return replace(self, rule=rule, estimator=estimator, bins=None)

    def ledger(self, renewals: Renewals) -> Floats:
        """A column for each of these renewals, priced and discounted."""
        return renewals.cycles(self.discount_rate).ledger(self.costs)

    def mean_ledger(self, renewals: Renewals) -> Floats:
        return renewals.mean(self.ledger(renewals))

    def cost_rate(self, renewals: Renewals) -> float:
        return renewals.cost_rate(self.costs, self.discount_rate)

    def _check_estimator(self) -> None:
        rule = self.rule
        if self.estimator == "window" and self.current_age is not None:
            raise refusal("current_age_in_window")
        if self.estimator != "binned":
            if self.bins is not None:
                raise refusal("bins_without_binned")
        elif rule.alarm_when:
            raise refusal("binned_with_score")
        elif not math.isclose(rule.threshold, rule.interval):
            raise refusal("binned_with_threshold")
        elif unfit := [x for x in ("risk", "lead_time", "confirm_window") if getattr(rule, x)]:
            raise refusal("binned_with_setting", name=unfit[0])


@dataclass(frozen=True, kw_only=True)
class Request:
    """The settings as a user gave them. What is None takes its default from the data."""

    costs: Costs | None = None
    interval: float | None = None
    threshold: float | None = None
    risk: float | None = None
    lead_time: float | None = None
    confirm_window: float | None = None
    horizon: float | None = None
    estimator: Estimator | None = None
    bins: int | None = None
    steps: int | None = None
    discount_rate: float | None = None
    current_age: float | None = None

    def settings(self, sources: Sequence[PredictionSource], *, tuned: bool = False) -> Settings:
        """One set for all the models. A threshold that is to be `tuned` needs no default."""
        first = sources[0]
        interval = None if self.interval is None else positive("interval", self.interval)
        for source in sources:
            source.check(interval)
            if self.costs is None and source.default_costs is None:
                raise refusal("costs_needed")
        schedule = Schedule(interval or max(each.default_interval() for each in sources))
        horizon = self.horizon
        if horizon is None:
            horizon = max(first.default_horizon(schedule.interval), schedule.interval)
        if tuned and self.threshold is None:
            trigger = Trigger(schedule.interval, self.risk)
        else:
            trigger = self._shared_trigger(sources, schedule.interval)
        response = Response(or_else(self.lead_time, 0.0), self.confirm_window)
        settings = Settings(
            rule=Rule(schedule, trigger, response),
            horizon=horizon,
            costs=checked_costs(first.default_costs if self.costs is None else self.costs),
            estimator="window" if first.is_window else or_else(self.estimator, "exact"),
            bins=self.bins,
            steps=self.steps,
            discount_rate=or_else(self.discount_rate, 0.0),
            current_age=self.current_age,
        )
        for source in sources:
            source.at_risk(trigger.risk)  # refuses, before any work, one that states no uncertainty
        return settings

    def filled_in(self, rule: Rule, costs: Costs | None, discount_rate: float | None) -> Self:
        """The same, with these for what the user did not give."""
        usual = rule.to_dict()
        usual.update(costs=costs, discount_rate=discount_rate)
        del usual["alarm_when"]  # which is the model's own
        return replace(self, **{k: x for k, x in usual.items() if getattr(self, k) is None})

    def _shared_trigger(self, sources: Sequence[PredictionSource], interval: float) -> Trigger:
        first = sources[0]
        for source in sources:
            if source.alarm_when != first.alarm_when:
                raise refusal("one_threshold_for_unlike_models", models=[first.name, source.name])
            if self.threshold is None and source.default_threshold(interval) is None:
                raise refusal("score_needs_threshold", model=source.name)
        threshold = first.default_threshold(interval) if self.threshold is None else self.threshold
        assert threshold is not None
        return Trigger(threshold, self.risk, first.alarm_when)


def refuse_long_binned(intervals: int) -> None:
    """The binned estimator has a table of lives by checks, so it grows as their square."""
    if intervals > MOST_BINS:
        raise refusal("too_long_for_binned", most=MOST_BINS)
