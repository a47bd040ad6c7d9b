"""The cost model of the investment paper, for one life distribution and one set of costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth._validate import LARGEST, non_negative, positive
from rulworth.analyses.chosen_life import ChosenLife
from rulworth.domain.costs import Costs, checked_costs, swapped_costs
from rulworth.domain.life import LifeDistribution
from rulworth.domain.remark import Remark, note, warning
from rulworth.renewal.cycle import Cycle
from rulworth.renewal.replacement import Optimum, best_age, failure_rate

Rate = TypeVar("Rate", float, Floats)

WIDEST_COST_RATIO = 1e12
_STEEP_DISCOUNT, _STEEPEST_DISCOUNT = 7, 200
"""The discount rate times the median life: above the first a warning, above the second refused."""


@dataclass(frozen=True)
class InvestmentTerms:
    """The discount rate, and what the model and the planning cost for one unit in each period."""

    discount_rate: float | None = None
    investment: float | None = None
    planning_cost: float | None = None
    period: float | None = None


class Economics:
    """Everything but the classifier, checked. Rates are per unit of time."""

    def __init__(self, chosen: ChosenLife, costs: Costs | None, terms: InvestmentTerms) -> None:
        self.chosen, self.life, self._terms = chosen, chosen.life, terms
        self.costs = _checked_costs(costs)
        self.discount_rate = _amount("discount rate", terms.discount_rate)
        if self.discount_rate * self.life.quantile(0.5) > _STEEPEST_DISCOUNT:
            raise refusal("discount_far_too_high")
        self.investment = _amount("investment", terms.investment)
        self.period = None if terms.period is None else positive("period", terms.period)
        period = self.period or 1
        self.investment_rate = _amount("investment per unit of time", self.investment / period)
        self.planning_rate = _amount("planning cost", terms.planning_cost) / period
        if self.period is None and (self.investment or self.planning_rate):
            raise refusal("investment_needs_period")
        self.failure_rate = failure_rate(self.life, self.discount_rate)
        self.run_to_failure = self.costs.failure * self.failure_rate
        self.age = best_age(self.life, self.costs, self.discount_rate)
        """The best age replacement, before the cost of planning it."""
        self.baseline = self.planned(self.age)
        """The same with its planning: what predictive maintenance has to beat."""

    def under(self, life: LifeDistribution, family: str | None = None) -> "Economics | None":
        """The same case with another life; None if that one is too long to have a cost rate."""
        median = life.quantile(0.5)
        if not 1 / LARGEST < median < LARGEST or not life.mean < LARGEST:
            return None
        if self.discount_rate * median > _STEEPEST_DISCOUNT:
            return None
        return Economics(ChosenLife(life=life, family=family), self.costs, self._terms)

    def planned(self, optimum: Optimum) -> Optimum:
        """A policy with the cost of planning; "never", which needs no plan, if that is cheaper."""
        rate = optimum.cost_rate + self.planning_rate
        if optimum.time is None or rate >= self.run_to_failure:
            return Optimum(None, self.run_to_failure)
        return Optimum(optimum.time, rate)

    def operating_rate(self, hit_rate: Rate, false_alarms: Rate) -> Rate:
        """Eq. 3 without the investment. `false_alarms` are per unit of time."""
        hits = hit_rate * self.failure_rate
        per_time = Cycle(self.failure_rate - hits, hits + false_alarms, service=1.0)
        rate: Any = per_time.cost_rate(self.costs)
        return rate  # type: ignore[no-any-return]

    def predictive_rate(self, hit_rate: Rate, false_alarms: Rate) -> Rate:
        """Eq. 3."""
        return self.operating_rate(hit_rate, false_alarms) + self.investment_rate

    def saving(self, hit_rate: Rate, false_alarms: Rate) -> Rate:
        """The share of the baseline's cost that predictive maintenance saves."""
        return 1 - self.predictive_rate(hit_rate, false_alarms) / self.baseline.cost_rate

    def affordable_rate(self, hit_rate: Rate, false_alarms: Rate) -> Rate:
        """The investment per unit of time at which the saving is 0."""
        return self.baseline.cost_rate - self.operating_rate(hit_rate, false_alarms)

    def break_even_hit_rate(self, false_alarms: float) -> float | None:
        """The hit rate at which the saving is 0; None if even 1 is too low."""
        gain = (self.costs.failure - self.costs.preventive) * self.failure_rate
        shortfall = self.predictive_rate(0.0, false_alarms) - self.baseline.cost_rate
        return max(shortfall, 0) / gain if gain > 0 and shortfall <= gain else None

    def remarks(self) -> Iterator[Remark]:
        """What was fitted or assumed, and what makes the answer doubtful."""
        yield from self.chosen.remarks
        yield from swapped_costs(self.costs)
        if self.discount_rate * self.life.quantile(0.5) > _STEEP_DISCOUNT:
            yield warning("discount_hides_failures")
        if (fit := self.chosen.fit) and fit.weibull_shape and self.baseline.time is not None:
            low = fit.weibull_shape[1]
            if low <= 1 and not any(mode.wears_out for mode in fit.modes):
                yield warning("wear_out_unproven", low=low)
        if self.age.time is not None and self.baseline.time is None:
            yield note("planning_outweighs_saving", age=self.age.time)
        if self.discount_rate and (self.investment_rate or self.planning_rate):
            yield note("paid_evenly")


def _amount(name: str, value: float | None) -> float:
    return 0.0 if value is None else non_negative(name, value)


def _checked_costs(costs: Costs | None) -> Costs:
    if costs is None:
        raise refusal("investment_needs_costs")
    costs = checked_costs(costs)
    if costs.inspection:
        raise refusal("investment_has_no_inspections")
    ratio = positive("failure cost", costs.failure) / positive("preventive cost", costs.preventive)
    if not 1 / WIDEST_COST_RATIO <= ratio <= WIDEST_COST_RATIO:
        raise refusal("costs_too_far_apart")
    return costs
